"""Bounds from simulated repeats of a test."""

from collections.abc import Callable, Sequence
from typing import TypeVar

import attrs
import numpy as np
from scipy import special

from agewise.data.arrays import Array, Indices, Mask
from agewise.fitting.inference.estimands import Target, evaluated
from agewise.fitting.inference.fit import Fit, Resampler
from agewise.fitting.numerics.newton import Optima, maximise
from agewise.progress import spread, watched_by

T = TypeVar("T")
_HOLD = 0.03  # the width, in standard errors, of the penalty that holds a target


@attrs.frozen
class Refitting(Resampler):
    """For any likelihood that can simulate: the general optimiser refits a batch of replicates at once."""

    usual = 500

    def batch(self, fit: Fit) -> int:
        return int(np.clip(100_000 // fit.likelihood.size, 10, 500))

    def signed_roots(self, fit: Fit, point: Array, target: Target, random: np.random.Generator, count: int) -> Array:
        samples, value = fit.likelihood.samples(point, random, count), target.at(fit, point)
        gradient = target.gradient(attrs.evolve(fit, point=point))
        error = np.linalg.norm(gradient)
        narrow = fit.basis @ (np.eye(len(point)) - (1 - _HOLD) * np.outer(gradient, gradient) / error**2)
        held = _climbed(fit, samples, point, narrow, lambda x: ((target.at(fit, x) - value) / (_HOLD * error)) ** 2 / 2)
        free = _climbed(fit, samples, held.points, fit.basis)
        fall = np.maximum(free.values - held.values, 0) * (1 + _HOLD**2)
        return np.asarray(np.sign(target.at(fit, free.points) - value) * np.sqrt(2 * fall))

    def refits(self, fit: Fit, random: np.random.Generator, count: int) -> tuple[Array, Array, Mask]:
        found = _climbed(fit, fit.likelihood.samples(fit.point, random, count), fit.point, fit.basis)
        return found.points, found.bases, found.peaked


def _climbed(
    fit: Fit, samples: Array, start: Array, basis: Array, penalty: Callable[[Array], Array] | None = None
) -> Optima:
    def objective(points: Array, which: Indices) -> Array:
        return fit.likelihood(points, samples[which]) - (penalty(points) if penalty else 0)

    starts = np.broadcast_to(start, (len(samples), len(basis)))
    return maximise(objective, starts, np.tile(basis, (len(samples), 1, 1)), rough=True)


def in_batches(work: Callable[[np.random.Generator, int], T], replicates: int, batch: int, seed: int) -> list[T]:
    """Each batch has a seed of its own, so the numbers are the same for any number of workers."""

    def one(first: int) -> T:
        with np.errstate(all="ignore"):
            return work(np.random.default_rng([seed, first]), min(batch, replicates - first))

    return list(spread("simulating", one, range(0, replicates, batch)))


def by_pivots(fit: Fit, targets: Sequence[Target], chances: Array, replicates: int, seed: int) -> Array:
    """The (chances, targets) quantiles over the fit's pivots."""

    def work(random: np.random.Generator, count: int) -> Array:
        assert fit.pivots
        return evaluated(fit, targets, fit.pivots(random, count))

    batch = fit.resampler.batch(fit) if fit.resampler else 2000
    return _quantiles(np.concatenate(in_batches(work, replicates, batch, seed), axis=1), chances)


def by_bootstrap(
    fit: Fit, targets: Sequence[Target], chances: Array, replicates: int, seed: int
) -> tuple[Array, float]:
    """The (chances, targets) quantiles of (truth − estimate) / its error, and the share with no estimate.

    A replicate with no estimate counts as infinitely far off, on the side to which its likelihood was rising.
    """
    resampler, centres = fit.resampler or Refitting(), evaluated(fit, targets, fit.point)

    def work(random: np.random.Generator, count: int) -> Array:
        points, bases, found = resampler.refits(fit, random, count)
        reals = evaluated(fit, targets, np.concatenate([points[:, None], points[:, None] + 1e-4 * bases.mT], axis=1))
        misses, errors = (
            centres[:, None] - reals[..., 0],
            np.linalg.norm(reals[..., 1:] - reals[..., :1], axis=-1) / 1e-4,
        )
        return np.vstack([np.where(found, misses / errors, np.sign(misses) * np.inf), found])

    *ratios, found = np.concatenate(in_batches(work, replicates, resampler.batch(fit), seed), axis=1)
    return _quantiles(np.array(ratios), chances), 1 - float(found.mean())


def calibrated_roots(
    fit: Fit, targets: Sequence[Target], roots: Array, points: Array, replicates: int, seed: int
) -> Array:
    """For each target, the signed root that really is as rare as its one of `roots` is for a normal.

    Replicates are drawn at its one of `points`, the fit that is held to the bound. Those with no estimate are
    kept: their likelihood ratio has a limit.
    """
    resampler = fit.resampler or Refitting()
    batch = resampler.batch(fit)

    def one(index: int) -> float:
        def work(random: np.random.Generator, count: int) -> Array:
            return -resampler.signed_roots(fit, points[index], targets[index], random, count)

        with watched_by(None):
            found = np.concatenate(in_batches(work, replicates, batch, seed))
        return float(_quantiles(found[None], special.ndtr(roots[index : index + 1]))[0, 0])

    return np.array(list(spread("calibrating", one, range(len(targets)))))


def _quantiles(values: Array, chances: Array) -> Array:
    """Of each row. A NaN counts against the bound: as the lowest for a lower one, and the highest for an upper."""
    count, found = values.shape[1], []
    for chance in chances:
        place = int(np.clip(round(chance * (count + 1)) - 1, 0, count - 1))
        filled = np.where(np.isnan(values), np.inf if chance > 0.5 else -np.inf, values)
        found.append(np.partition(filled, place, axis=1)[:, place])
    return np.array(found)
