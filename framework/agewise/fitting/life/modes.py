"""Independent modes of failure as one fit, whose life is that of the modes in series.

The modes share no parameter. So the joint log-likelihood is the sum of theirs, its maximum is at their own
estimates, and its covariance is block-diagonal.
"""

import functools
from collections.abc import Callable, Mapping
from typing import Any

import attrs
import numpy as np
from scipy import linalg

from agewise.data.arrays import Array
from agewise.errors import NotEstimableError, at
from agewise.fitting.inference.fit import Fit
from agewise.fitting.inference.likelihood import Likelihood
from agewise.fitting.inference.posterior import Posterior, posterior_draws
from agewise.fitting.inference.series import InSeries
from agewise.fitting.inference.space import Key, Models, Space
from agewise.fitting.life.log_linear import ROLE
from agewise.models.prior import Prior


def role_of(mode: str, role: str) -> str:
    """What one mode's model is called in the joint fit, such as "distribution of wear"."""
    return f"{role} of {mode}"


def models_of(mode: str, models: Models) -> Models:
    """One mode's models among those of the joint fit, under the roles that they have in its own."""
    return {role: models[key] for role in (ROLE, "acceleration") if (key := role_of(mode, role)) in models}


def in_series(fits: Mapping[str, Fit], seed: int = 0) -> Fit:
    """The joint fit of some modes, given each one's own by its name."""
    joint = _JointLikelihood(fits)
    likelihood = Likelihood(
        _joint_space(fits),
        joint.value,
        size=sum(fit.likelihood.size for fit in fits.values()),
        observations=max(fit.likelihood.observations for fit in fits.values()),
        simulate=joint.simulate,
    )
    return Fit(
        likelihood,
        point=np.concatenate([fit.point for fit in fits.values()]),
        basis=linalg.block_diag(*(fit.basis for fit in fits.values())),
        log_likelihood=sum(fit.log_likelihood for fit in fits.values()),
        law=lambda models: InSeries(parts=[models[role_of(mode, ROLE)] for mode in fits]),
        units=min((fit.units for fit in fits.values() if len(fit.point)), default=0),  # any mode may decide a bound
        posterior=_joint_posterior(fits, seed) if any(fit.posterior for fit in fits.values()) else None,
    )


def _joint_posterior(fits: Mapping[str, Fit], seed: int) -> Posterior:
    """The modes' posteriors are independent, so their draws are paired at random. One with no prior has flat ones."""
    count = min(len(fit.posterior.draws) for fit in fits.values() if fit.posterior)
    random = np.random.default_rng(seed)
    draws, priors = [], dict[Key, Prior]()
    for mode, fit in fits.items():
        if fit.posterior:
            own = fit.posterior.draws
            priors |= {(role_of(mode, role), name): prior for (role, name), prior in fit.posterior.priors.items()}
        else:
            with at(f"Mode '{mode}'"):
                own = _with_flat_priors(fit, count, seed)
        draws.append(random.permutation(own)[:count])
    return Posterior(np.hstack(draws), priors, in_series({mode: fit.without_priors for mode, fit in fits.items()}))


def _with_flat_priors(fit: Fit, count: int, seed: int) -> Array:
    if reason := fit.why_improper():
        raise NotEstimableError(reason)
    if not len(fit.point):
        return np.zeros((count, 0))
    return posterior_draws(fit.likelihood, {}, fit.point, fit.basis, count, seed)


def _joint_space(fits: Mapping[str, Fit]) -> Space:
    """The modes' coordinates one after another."""

    def of_joint_models(mode: str, clock: Callable[[Models], Any]) -> Callable[[Models], Any]:
        return lambda models: clock(models_of(mode, models))

    models: dict[str, Any] = {}
    scales: dict[Key, float] = {}
    clocks: dict[str, Callable[[Models], Any]] = {}
    for mode, fit in fits.items():
        models |= {role_of(mode, role): model for role, model in fit.space.models.items()}
        scales |= {(role_of(mode, role), name): scale for (role, name), scale in fit.space.scales.items()}
        clocks |= {role_of(mode, role): of_joint_models(mode, clock) for role, clock in fit.space.clocks.items()}
    return Space(models, scales, clocks)


@attrs.frozen(eq=False)
class _JointLikelihood:
    """A simulated sample is the modes' own side by side, each censored at times like those in the test."""

    fits: Mapping[str, Fit]

    def value(self, models: Models, samples: Array | None) -> Array:
        of_modes = [None] * len(self.fits) if samples is None else np.split(samples, self._ends[:-1], axis=-1)
        pairs = zip(self.fits.items(), of_modes, strict=True)
        return np.asarray(sum(fit.likelihood.function(models_of(mode, models), own) for (mode, fit), own in pairs))

    def simulate(self, models: Models, random: np.random.Generator, count: int) -> Array:
        samples = []
        for mode, fit in self.fits.items():
            assert fit.likelihood.simulate
            samples.append(fit.likelihood.simulate(models_of(mode, models), random, count))
        return np.concatenate(samples, axis=-1)

    @functools.cached_property
    def _ends(self) -> Array:
        """Where each mode's part of a sample ends."""
        random = np.random.default_rng(0)
        return np.cumsum([fit.likelihood.samples(fit.point, random, 1).shape[-1] for fit in self.fits.values()])
