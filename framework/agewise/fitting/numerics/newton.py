"""Newton's method for many maximisations at once, with derivatives by finite differences.

Each problem keeps a basis in which its objective has unit curvature, and differences are taken along it. So the
size of the parameters, and how they are correlated, make no difference. For a log-likelihood, a step of 1 along
that basis is one standard error. Newton's step is then simply the gradient.
"""

import functools
import itertools
from collections.abc import Callable
from typing import TypeAlias

import attrs
import numpy as np

from agewise.data.arrays import Array, Indices, Mask

Objective: TypeAlias = Callable[[Array, Indices], Array]
"""Maps (problems, trials, parameters) points, and which problems those are, to (problems, trials) values."""

_STEP = 5e-3  # of a difference, along the basis
_STEP_LENGTHS = np.array([1, 3, 0.5, 0.2, 0.03, 3e-3, 1e-4])  # that a line search tries, as multiples of Newton's
_LONGEST_STEP = 20.0  # in the parameters' own units
_WIDEST_BASIS = 100.0  # in those units: anything flatter is a ridge or an asymptote, and no maximum
_MOST_STALLS = 12


@attrs.frozen
class _Precision:
    """How far a search is taken. Gradients are lengths along the basis."""

    iterations: int
    trusted_gradient: float
    """Below this, Newton's step is taken with no line search, which rounding would mislead."""
    least_gain: float
    """A line search that gains less has stalled."""
    stall: int
    """What one of those counts toward `_MOST_STALLS`."""


_FULL = _Precision(iterations=300, trusted_gradient=1e-2, least_gain=1e-9, stall=1)
_ROUGH = _Precision(iterations=25, trusted_gradient=0.1, least_gain=1e-4, stall=6)


@attrs.frozen(eq=False)
class Maxima:
    """For each problem, the highest point found."""

    points: Array
    values: Array
    bases: Array
    """Where the search has converged, `basis @ basis.T` is the inverse of the negative Hessian."""
    converged: Mask
    """False where the search ended on a ridge, an asymptote or an edge."""


def maximise(objective: Objective, starts: Array, bases: Array | None = None, *, rough: bool = False) -> Maxima:
    """Maximise from each of the (problems, parameters) starts. A change of 1 should be a large one in each.

    A `rough` search is for a replicate, whose maximum is needed to a few decimals only.
    """
    count, size = starts.shape
    precision = _ROUGH if rough else _FULL
    bases = np.tile(np.eye(size), (count, 1, 1)) if bases is None else bases.copy()
    maxima = Maxima(starts.astype(float), np.full(count, -np.inf), bases, np.zeros(count, dtype=bool))
    stalls = np.zeros(count, dtype=int)
    active = np.arange(count)

    def finite_objective(points: Array, which: Indices) -> Array:
        values = objective(points, which)
        return np.where(np.isfinite(values), values, -np.inf)

    with np.errstate(all="ignore"):
        for _ in range(precision.iterations):
            around = finite_objective(maxima.points[active, None] + _stencil(size) @ bases[active].mT, active)
            maxima.values[active] = around[:, 0]
            if not size:
                return attrs.evolve(maxima, converged=np.isfinite(maxima.values))
            # Where a difference has stepped over an edge, the next is taken over a shorter distance.
            smooth = np.isfinite(around).all(axis=1)
            bases[active[~smooth]] /= 10
            stalls[active[~smooth]] += 1
            if smooth.any():
                _step(finite_objective, maxima, stalls, active[smooth], around[smooth], precision)
            going_on = ~maxima.converged[active] & (stalls[active] < _MOST_STALLS) & np.isfinite(maxima.values[active])
            active = active[going_on]
            if not len(active):
                break
    return maxima


def _step(
    objective: Objective, maxima: Maxima, stalls: Indices, which: Indices, around: Array, precision: _Precision
) -> None:
    """Move some problems one step on, in place, given their values on the stencil."""
    gradients, hessians, concave = _derivatives(around, maxima.points.shape[1])
    bases, gradients, unit_curvature = _rebased(maxima.bases[which], gradients, hessians)
    maxima.bases[which] = bases
    steps = np.einsum("rij,rj->ri", bases, gradients)
    lengths = np.linalg.norm(gradients, axis=1)

    near = concave & unit_curvature & (lengths < precision.trusted_gradient)
    tolerance: Array | float = precision.trusted_gradient
    if precision is _FULL:
        # A search that keeps stalling near the maximum has met the noise in its objective.
        tolerance = np.where(stalls[which] < _MOST_STALLS / 2, 1e-6, 1e-3) + 1e-12 * np.abs(maxima.values[which])
    maxima.converged[which] = near & (lengths < tolerance)
    maxima.points[which[near]] += steps[near]
    maxima.values[which[near]] += lengths[near] ** 2 / 2
    stalls[which[near]] += 1

    far = which[~near]
    if len(far):
        gains = _line_search(objective, maxima, far, steps[~near])
        stalls[far] = np.where(gains > precision.least_gain, 0, stalls[far] + precision.stall)


def _line_search(objective: Objective, maxima: Maxima, which: Indices, steps: Array) -> Array:
    """Move some problems, in place, to the best of several multiples of their steps. Gives what each has gained."""
    steps = steps / np.maximum(1, np.abs(steps).max(axis=1, keepdims=True) / _LONGEST_STEP)
    trials = maxima.points[which, None] + _STEP_LENGTHS[:, None] * steps[:, None]
    values = objective(trials, which)
    gains = values.max(axis=1) - maxima.values[which]
    best = trials[np.arange(len(which)), values.argmax(axis=1)]
    maxima.points[which[gains > 0]] = best[gains > 0]
    maxima.values[which] += np.maximum(gains, 0)
    return np.asarray(gains)


@functools.cache
def _stencil(size: int) -> Array:
    """The centre; one and two steps each way on each axis; and one step each way on each diagonal."""
    axes = np.eye(size)
    pairs = [first + second for first, second in itertools.combinations(axes, 2)]
    diagonals = np.array(pairs).reshape(len(pairs), size)
    return _STEP * np.vstack([np.zeros((1, size)), axes, -axes, 2 * axes, -2 * axes, diagonals, -diagonals])


def _derivatives(around: Array, size: int) -> tuple[Array, Array, Mask]:
    """Gradients and the lower triangles of Hessians, from values on the stencil; and where those are plainly concave.

    Differences over two steps cancel the leading error of those over one (Richardson's extrapolation), where the
    two agree well enough for the objective to be nearly quadratic.
    """
    count = len(around)
    rises = np.clip(around[:, 1:] - around[:, :1], -1e100, 1e100)
    up, down, up_twice, down_twice = np.moveaxis(rises[:, : 4 * size].reshape(count, 4, size), 1, 0)
    second = up + down
    second_twice = (up_twice + down_twice) / 4
    quadratic = (np.abs(second - second_twice) <= 0.05 * np.abs(second)).all(axis=1)
    richardson = quadratic[:, None] / 3

    first = up - down
    gradients = (first + richardson * (first - (up_twice - down_twice) / 2)) / (2 * _STEP)
    hessians = np.zeros((count, size, size))
    hessians[:, np.arange(size), np.arange(size)] = second + richardson * (second - second_twice)
    columns, rows = np.triu_indices(size, 1)
    along_diagonals = rises[:, 4 * size :].reshape(count, 2, len(rows)).sum(axis=1)
    hessians[:, rows, columns] = (along_diagonals - second[:, columns] - second[:, rows]) / 2
    # The curvature may grow away from a maximum, as where a variance that is fitted by its root is about 0.
    concave = ((second_twice <= 0.95 * second) & (second_twice >= 1.5 * second)).all(axis=1)
    return gradients, hessians / _STEP**2, concave


def _rebased(bases: Array, gradients: Array, hessians: Array) -> tuple[Array, Array, Mask]:
    """New bases in which the curvature is 1, the gradients along them, and where the old ones were nearly right."""
    curvatures, axes = np.linalg.eigh(-hessians)
    turned = bases @ axes
    stretch = np.clip(np.abs(curvatures), 1e-2, 1e8) ** -0.5
    stretch = np.minimum(stretch, _WIDEST_BASIS / np.abs(turned).max(axis=1))
    nearly_one = (curvatures > 0.25) & (curvatures < 4) & (stretch**2 * curvatures > 0.999)
    gradients = np.einsum("ri,rij->rj", gradients, axes) * stretch
    return turned * stretch[:, None], gradients, nearly_one.all(axis=1)
