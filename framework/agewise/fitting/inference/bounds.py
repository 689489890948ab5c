"""Choosing how bounds are found, and finding them."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypeAlias

import attrs
import numpy as np
from scipy import special

from agewise.data.arrays import Array
from agewise.errors import Caution, StudyError
from agewise.fitting.inference.estimands import Target, linearised
from agewise.fitting.inference.estimates import Estimate, Method, Origin
from agewise.fitting.inference.fit import Fit
from agewise.fitting.inference.modified import USUAL_REPLICATES, corrections
from agewise.fitting.inference.profile import profile
from agewise.fitting.inference.resampling import Refitting, by_bootstrap, by_pivots, calibrated_roots

Interval: TypeAlias = Literal["auto", "wald", "likelihood", "modified-likelihood", "pivotal", "calibrated", "bootstrap"]

_MANY = 300  # failures or units: beyond this, a profile bound is within 1.5 points of its confidence
_FEW = 100
_AFFORDABLE = 3e6  # numbers for each replicate, over all targets: under a minute in all
_NEEDS = {
    "pivotal": "a log-location-scale life at constant stresses, log-linear acceleration, and complete data or "
    'censoring = "failure"',
    "": "a model that can simulate its data",
}


@attrs.frozen
class Bounds:
    """Estimates by their keys, and the interval that they got."""

    estimates: dict[Any, Estimate]
    interval: str
    cautions: tuple[Caution, ...] = ()


def estimate(fit: Fit, targets: Mapping[Any, Target], method: Method) -> Bounds:
    """Each target with its bounds. One that nothing fitted affects has none."""
    listed, level = list(targets.values()), method.level
    method = attrs.evolve(method, interval=_chosen(fit, method.interval, len(listed)))
    centres, gradients = linearised(fit, listed)
    errors, cautions = np.sqrt((gradients * gradients).sum(axis=1)), _too_few(fit, method.interval)
    signs = np.array([[-1.0], [1.0]][: 2 if level.sides == "both" else 1])
    quantile = float(special.stdtrit(fit.freedom, level.each_side)) if fit.freedom else np.inf
    with np.errstate(invalid="ignore"):
        reals = centres + signs * quantile * np.where(
            np.isfinite(centres), np.where(errors < np.inf, errors, np.inf), 0
        )
    varying = np.flatnonzero(np.isfinite(centres) & (errors != 0))
    if not quantile and method.interval not in ("wald", "likelihood"):
        quantile = 1e-3  # with few units, a bound that holds half the time is not the estimate
    if method.interval != "wald" and len(varying) and 0 < abs(quantile) < np.inf:
        some, roots = [listed[index] for index in varying], signs[:, 0] * fit.signed_root(quantile)
        reals[:, varying], more = _ends(fit, some, roots, method, centres[varying], errors[varying])
        cautions += more
    reals, found = np.where(np.isnan(reals), signs * np.inf, reals), {}  # what cannot be worked out is open
    with np.errstate(all="ignore"):
        for (key, target), centre, error, ends in zip(targets.items(), centres, errors, reals.T, strict=True):
            certain = not len(fit.point) or (error == 0 and np.isfinite(centre))
            values = target.values(np.array([centre] if certain else [centre, *ends]))
            found[key] = Estimate(*values, domain=target.domain, origin=Origin(fit, target, method))
    return Bounds(found, method.interval, tuple(cautions))


def _chosen(fit: Fit, interval: str, targets: int) -> str:
    simulates = fit.resampler is not None or fit.likelihood.simulate is not None
    if interval == "auto":
        if fit.units > _MANY or not (simulates or fit.pivots) or not len(fit.point):
            return "likelihood"
        if fit.pivots or fit.resampler:
            return "pivotal" if fit.pivots else "calibrated"
        work = fit.likelihood.size * (len(fit.point) + 1) * (2 * targets + 1)
        return "modified-likelihood" if work < _AFFORDABLE else "likelihood"
    if (
        interval not in ("wald", "likelihood")
        and len(fit.point)
        and not (fit.pivots if interval == "pivotal" else simulates)
    ):
        raise StudyError(f'interval = "{interval}" needs {_NEEDS.get(interval, _NEEDS[""])}. Use "auto".')
    return interval


def _too_few(fit: Fit, interval: str) -> list[Caution]:
    if interval in ("wald", "likelihood") and 0 < fit.units < _FEW and len(fit.point):
        better = "auto" if fit.resampler or interval == "wald" else "modified-likelihood"
        message = (
            f"With only {fit.units} failures or units, a {interval} bound may hold less often than it claims: with "
            f'five, a 90 % lower bound on life holds 70 to 80 % of the time. Use interval = "{better}".'
        )
        return [Caution("optimistic-bound", message)]
    if interval != "pivotal" and 0 < fit.units < 5 and len(fit.point):
        message = (
            f"With only {fit.units} failures or units, a {interval} bound may hold more or less often than it claims."
        )
        return [Caution("optimistic-bound", message)]
    return []


def _ends(
    fit: Fit, targets: Sequence[Target], roots: Array, method: Method, centres: Array, errors: Array
) -> tuple[Array, list[Caution]]:
    """The (sides, targets) real values of the bounds."""
    usual, shape = (fit.resampler or Refitting()).usual, (len(roots), len(targets))
    chances = np.array([1 - method.level.each_side, method.level.each_side])[: len(roots)]
    enough = int(min(20 / min(chances[0], 1 - chances[0]), 10**5))  # so that some replicates lie beyond the bound
    if method.interval == "pivotal":
        replicates = method.replicates or max(10_000 if fit.resampler else 2000, enough)
        return by_pivots(fit, targets, chances, replicates, method.seed), []
    if method.interval == "bootstrap":
        ratios, lost = by_bootstrap(fit, targets, chances, method.replicates or max(2 * usual, enough), method.seed)
        message = (
            f"{100 * lost:.3g} % of the simulated tests had no estimate. They count as extreme, which widens the "
            'bounds or opens them. interval = "calibrated" needs no estimate from them.'
        )
        return centres + ratios * errors, [Caution("replicates-without-estimate", message)] * (lost > 0.005)
    each, roots = [*targets] * len(roots), roots.repeat(len(targets))
    # r* is worked out once, so it is done near to where the bound will end up.
    ahead = 1 + min(len(fit.point) / (fit.units or np.inf), 0.7) / 2 if method.interval == "modified-likelihood" else 1
    reals, points = profile(fit, each, ahead * roots)
    closed = np.flatnonzero(np.isfinite(reals))
    if method.interval == "likelihood" or not len(closed):
        return reals.reshape(shape), []
    each, roots = [each[index] for index in closed], roots[closed]
    if method.interval == "calibrated":
        better = calibrated_roots(
            fit, each, roots, points[closed], method.replicates or max(usual, enough), method.seed
        )
    else:
        better = roots - corrections(
            fit, each, ahead * roots, points[closed], method.replicates or USUAL_REPLICATES, method.seed
        )
    # With very few units the right bound can lie across the estimate. It is kept on its own side, which is cautious.
    failed, signs = np.isnan(better), np.sign(roots)
    reals[closed] = profile(fit, each, signs * np.clip(signs * np.where(failed, ahead * roots, better), 0.05, 30))[0]
    failed &= [target.back is None or target.value(real) != 0 for target, real in zip(each, reals[closed], strict=True)]
    message = "The small-sample correction failed for some bounds, which may therefore be too near."
    return reals.reshape(shape), [Caution("optimistic-bound", message)] * bool(failed.any())
