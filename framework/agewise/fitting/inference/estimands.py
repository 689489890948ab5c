"""Targets: the functions of fitted models that are given bounds."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import attrs
import numpy as np

from agewise.data.arrays import Array
from agewise.fitting.inference.fit import Fit, Law
from agewise.fitting.inference.space import Models
from agewise.models import POSITIVE, PROBABILITY, REAL, Domain, LogLocationScale


@attrs.frozen(eq=False)
class Target:
    """A quantity, on the scale where its estimate is nearest to normal."""

    real: Callable[[Models], Any]
    """It on that scale. It must broadcast, as a model's formulas do."""
    domain: Domain = REAL
    back: Callable[[Any], Any] | None = None
    """The rising map from that scale, where it is not the domain's."""

    @classmethod
    def of(cls, function: Callable[[Models], Any], domain: Domain = REAL) -> "Target":
        """A quantity on its domain's own scale: the logarithm for a positive one."""
        return cls(lambda models: domain.to_real(function(models)), domain)

    def at(self, fit: Fit, points: Array) -> Array:
        """Its real values at (..., parameters) points."""
        return np.asarray(evaluated(fit, [self], points)[0])

    def values(self, reals: Array) -> list[float]:
        """The quantity itself, at each of some real values."""
        return np.asarray((self.back or self.domain.from_real)(reals), dtype=float).tolist()  # type: ignore[no-any-return]

    def value(self, real: Any) -> float:
        """The quantity itself."""
        with np.errstate(all="ignore"):
            return self.values(np.ravel(real))[0]

    def gradient(self, fit: Fit) -> Array:
        """Its change along each vector of the fit's basis. The length of that is its standard error."""
        return np.asarray(linearised(fit, [self])[1][0])


def evaluated(fit: Fit, targets: Sequence[Target], points: Array) -> Array:
    """The (targets, ...) real values at (..., parameters) points."""
    flat = points.reshape(math.prod(points.shape[:-1]), points.shape[-1])
    found, models = np.empty((len(targets), len(flat))), fit.space.models_at(flat)
    with np.errstate(all="ignore"):
        for row, target in zip(found, targets, strict=True):
            row[:] = np.ravel(target.real(models))
    return found.reshape(len(targets), *points.shape[:-1])


def linearised(fit: Fit, targets: Sequence[Target]) -> tuple[Array, Array]:
    """Each target's real value at the fit, and its gradient."""
    steps, size = 1e-4 * fit.basis.T, len(fit.point)
    values = evaluated(fit, targets, np.concatenate([fit.point[None], fit.point + steps, fit.point - steps]))
    up, down = values[:, 1 : size + 1], values[:, size + 1 :]
    with np.errstate(all="ignore"):
        return values[:, 0], np.where(up == down, 0.0, (up - down) / 2e-4)


def parameter_target(fit: Fit, role: str, name: str) -> Target:
    """One parameter."""
    declared = fit.space.free[role, name]
    if not declared.optional:
        return Target.of(lambda models: models[role].values()[name], declared.domain)
    # Only its square counts, so the search may have ended on either side of 0.
    sign = -1 if fit.models[role].values()[name] < 0 else 1
    return Target(lambda models: sign * models[role].values()[name], back=lambda real: np.maximum(real, 0))


def life_target(law: Law, fitted: Models, reliability: float) -> Target:
    """The life that a fraction survives."""

    def life(models: Models) -> Array:
        return law(models).evaluate("time_at", np.float64(reliability), trial=True)

    negative = law(fitted).allows_negative_life and law(fitted).evaluate("time_at", np.float64(reliability)) < 0
    return Target.of(life, REAL if negative else POSITIVE)


def reliability_target(law: Law, fitted: Models, time: float) -> Target:
    """The fraction that survives a time: through z for a log-location-scale law, else through ln(−ln R)."""
    at_fit, age = law(fitted), np.float64(time)
    if time == 0 and not at_fit.allows_negative_life:
        return Target(lambda _: np.inf, PROBABILITY)
    at_fit.evaluate("log_reliability", age)
    if isinstance(at_fit, LogLocationScale):
        return Target(
            lambda models: -law(models).evaluate("standardized", age, trial=True),
            PROBABILITY,
            lambda real: np.exp(at_fit.family.log_above(-real)),
        )

    def real(models: Models) -> Array:
        distribution = law(models)
        hazard = -distribution.evaluate("log_reliability", age, trial=True)
        return -np.where(hazard > 1e-12, np.log(hazard), distribution.evaluate("log_unreliability", age, trial=True))

    return Target(real, PROBABILITY, lambda real: np.exp(-np.exp(-real)))
