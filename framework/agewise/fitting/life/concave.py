"""Newton's method with analytic derivatives, for log-location-scale lives at constant stresses.

At each level z = γ·y − η, where y is ln time. The log-likelihood is concave in (η, γ), and so in any θ that they
are linear in. One array operation takes a step for every replicate at once.
"""

import functools

import attrs
import numpy as np

from agewise.data import Array, Groups
from agewise.data.arrays import Mask
from agewise.fitting.numerics.algebra import backward, cholesky, forward
from agewise.models import Family

_ROUNDS = 60
_CACHED = 8192  # rows of one sample that are worked through together


@attrs.frozen(eq=False)
class Sample:
    """Rows stand level by level. Arrays are (rows, replicates)."""

    family: Family
    levels: Groups
    y: Array
    failed: Array
    """1 for a failure and 0 for a survivor."""
    weight: Array | None = None
    """A column: how many units each row stands for."""

    def of_levels(self, which: Array) -> "Sample":
        """Some of the levels, rising."""
        if len(which) == len(self.levels):
            return self
        return self._of_rows(self.levels.repeated(np.isin(range(len(self.levels)), which)), self.levels.counts[which])

    def thinned(self, stride: int) -> "Sample":
        """About one unit in `stride`, of every level."""
        weight = np.ones_like(self.y) if self.weight is None else self.weight
        keep = weight[:, 0] > stride
        keep[::stride] = keep[self.levels.first] = True
        found = self._of_rows(keep, self.levels.sums(keep.astype(np.intp)))
        return attrs.evolve(found, weight=np.where(weight[keep] > stride, weight[keep] / stride, weight[keep]))

    def _of_rows(self, rows: Array, counts: Array) -> "Sample":
        weight = None if self.weight is None else self.weight[rows]
        return Sample(self.family, Groups(np.cumsum(counts) - counts, counts), self.y[rows], self.failed[rows], weight)

    def totals(self, values: Array) -> Array:
        """From (..., rows, replicates) to (..., levels, replicates)."""
        if values.shape[-1] > 1 and len(self.levels) <= 8:
            members = self.levels.repeated(np.eye(len(self.levels), dtype=values.dtype))
            return np.asarray((members if self.weight is None else members * self.weight.T) @ values)
        return np.add.reduceat(values if self.weight is None else values * self.weight, self.levels.first, axis=-2)

    def sums(self, eta: Array, gamma: Array) -> Array:
        """For each level: ℓ but for its Jacobian, Σℓ', Σℓ'y, Σℓ'', Σℓ''y and Σℓ''y², by z."""
        if self.y.shape[1] == 1 and len(self.y) > 500 * len(self.levels):
            found = np.zeros((len(eta), 3, 3))
            for level, y, failed, powers in self._parts:
                terms = np.empty((3, len(y)))
                self.family.derivatives(gamma[level] * y - eta[level], failed, *terms)
                found[level] += terms @ powers.T
            return found[:, (0, 1, 1, 2, 2, 2), (0, 0, 1, 0, 1, 2)].T[..., None]
        y, counts = self.y, self.levels.counts
        z = gamma.astype(y.dtype, copy=False).repeat(counts, axis=0)
        z *= y
        z -= eta.astype(y.dtype, copy=False).repeat(counts, axis=0)
        terms = np.empty((6, *z.shape), dtype=z.dtype)
        self.family.derivatives(z, self.failed, terms[0], terms[1], terms[3])
        np.multiply(terms[1:4:2], y, out=terms[2::2])
        np.multiply(terms[4], y, out=terms[5])
        return self.totals(terms).astype(float, copy=False)

    @functools.cached_property
    def _parts(self) -> list[tuple[int, Array, Array, Array]]:
        """One long sample in pieces that fit the cache, each with its level and its weights times 1, y and y²."""
        y, powers = self.y[:, 0], np.empty((3, len(self.y)))
        powers[0] = 1 if self.weight is None else self.weight[:, 0]
        for power in (1, 2):
            np.multiply(powers[power - 1], y, out=powers[power])
        return [
            (level, y[rows], self.failed[rows, 0], powers[:, rows])
            for level, (first, end) in enumerate(zip(self.levels.first, self.levels.last + 1, strict=True))
            for rows in (slice(start, min(start + _CACHED, end)) for start in range(first, end, _CACHED))
        ]


@attrs.frozen(eq=False)
class Peaks:
    """For each replicate, the highest point reached."""

    theta: Array
    """(parameters, replicates)."""
    heights: Array
    """Of each level, (levels, replicates), for the density of y."""
    height: Array
    curvature: Array
    """(parameters, parameters, replicates): the negative Hessian."""
    found: Mask
    """False where the likelihood was still creeping up toward a limit, which `height` is then close to."""


class _Surface:
    """The log-likelihood over θ, where the levels' (η, γ) are (2, levels, parameters) `slopes` @ θ + `offsets`."""

    def __init__(self, slopes: Array, offsets: Array, ridge: float) -> None:
        by_eta, by_gamma = slopes[..., None]
        cross, size = by_eta * by_gamma.mT, slopes.shape[2]
        bends = np.concatenate([-by_eta * by_eta.mT, cross + cross.mT, -by_gamma * by_gamma.mT])
        self.slopes, self.offsets, self.ridge = slopes, offsets, ridge * np.eye(size)[..., None]
        self.to_gradient, self.to_curvature = np.concatenate([-slopes[0], slopes[1]]).T, bends.reshape(len(bends), -1).T

    def at(self, theta: Array, sample: Sample, failures: Array) -> tuple[Array, Array, Array]:
        """Each level's height, the gradient, and the negative Hessian."""
        (size, count), (eta, gamma) = theta.shape, self.slopes @ theta + self.offsets
        sums, pull = sample.sums(eta, gamma), failures / gamma
        sums[2] += pull
        sums[5] -= pull / gamma
        curvature = (self.to_curvature @ sums[3:].reshape(-1, count)).reshape(size, size, count) + self.ridge
        return sums[0] + failures * np.log(gamma), self.to_gradient @ sums[1:3].reshape(-1, count), curvature


def climb_one(sample: Sample, slopes: Array, offsets: Array, start: Array, tolerance: float) -> Peaks:
    """As `climb`, for one sample that is known to have a peak. With no replicates to keep apart, it is leaner."""
    surface, failures = _Surface(slopes, offsets, 1e-12), sample.totals(sample.failed)
    theta, step, last = start, 0 * start, -np.inf
    for _ in range(_ROUNDS):
        heights, gradient, curvature = surface.at(trial := theta + step, sample, failures)
        if not (height := heights.sum()) >= last - tolerance - 1e-12 * abs(last) or height == -np.inf:
            step = step / 3
            continue
        step = _solved(curvature[..., 0], gradient)
        theta, last, gain = trial, height, np.vdot(gradient, step) / 2
        if gain < tolerance:
            return Peaks(theta + step, heights, np.array([height + gain]), curvature, np.abs(step).max(axis=0) < 0.05)
        if gain > 1:
            step /= max(1, np.abs(step).max() / (5 + np.abs(theta).max()))
    return Peaks(theta, heights, np.array([last]), curvature, np.zeros(1, dtype=bool))


def climb(sample: Sample, slopes: Array, offsets: Array, start: Array, tolerance: float) -> Peaks:
    """Maximise each replicate's likelihood, and end with the step that would gain less than `tolerance`."""
    size, count, surface = slopes.shape[2], sample.y.shape[1], _Surface(slopes, offsets, 1e-7)
    failures, active = sample.totals(sample.failed).astype(float), np.arange(count)
    theta, step, last = start + np.zeros((size, count)), np.zeros((size, count)), np.full(count, -np.inf)
    peaks = Peaks(theta.copy(), failures.copy(), last.copy(), np.zeros((size, size, count)), np.zeros(count, bool))
    for rounds_left in range(_ROUNDS, -1, -1):
        heights, gradient, curvature = surface.at(trial := theta + step, sample, failures)
        height, factors = heights.sum(axis=0), cholesky(curvature)
        newton = backward(factors, forward(factors, gradient)).reshape(gradient.shape)
        gain, reach = (gradient * newton).sum(axis=0) / 2, np.abs(newton).max(axis=0, initial=0)
        higher = height >= last - tolerance
        done = (higher & (gain < tolerance) & ((reach < 0.05) | (gain < 1e-3 * tolerance))) | (not rounds_left)
        if done.any():
            which, good = active[done], (higher & (gain < 1))[done]
            peaks.theta[:, which] = np.where(good, (trial + newton)[:, done], theta[:, done])
            peaks.height[which] = np.where(good, (height + gain)[done], np.fmax(height, last)[done])
            peaks.heights[:, which], peaks.curvature[..., which] = heights[:, done], curvature[..., done]
            peaks.found[which] = good & (reach[done] < 0.05)
            if done.all():
                break
        higher &= reach < np.inf
        theta, last = np.where(higher, trial, theta), np.where(higher, height, last)
        step = np.where(higher, newton / np.maximum(1, reach / (5 + np.abs(theta).max(axis=0, initial=0))), step / 3)
        if done.any():
            rest = np.flatnonzero(~done)
            active, (theta, step, last, failures) = (
                active[rest],
                (a.take(rest, -1) for a in (theta, step, last, failures)),
            )
            sample = attrs.evolve(sample, y=sample.y.take(rest, axis=1), failed=sample.failed.take(rest, axis=1))
    return peaks


def _solved(matrix: Array, vector: Array) -> Array:
    try:
        return np.linalg.solve(matrix, vector)
    except np.linalg.LinAlgError:
        return vector * np.nan
