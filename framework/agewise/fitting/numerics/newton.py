"""The one optimiser: Newton's method for many problems at once, with derivatives by finite differences.

Each problem keeps a basis in which its objective has unit curvature, and differences are taken along it.
So the size of the parameters, and how they are correlated, make no difference.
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

_STEP = 5e-3  # of a difference, in standard errors
_STRIDES = np.array([1, 3, 0.5, 0.2, 0.03, 3e-3, 1e-4])
_LONGEST_STRIDE = 20.0  # in natural units
_WIDEST_BASIS = 100.0  # in natural units: anything flatter is a ridge or an asymptote, not a peak
_ITERATIONS = 300


@attrs.frozen(eq=False)
class Optima:
    """For each problem, the highest point found."""

    points: Array
    values: Array
    bases: Array
    """At a peak, basis @ basis.T is the inverse of the negative Hessian."""
    peaked: Mask
    """False where the search ended on a ridge, an asymptote or an edge."""


def maximise(objective: Objective, starts: Array, bases: Array | None = None, *, rough: bool = False) -> Optima:
    """Climb from each of the (problems, parameters) starts. A change of 1 should be a large one in each.

    A `rough` search is for a replicate, whose height is needed to a few decimals only.
    """
    count, size = starts.shape
    points = starts.astype(float)
    bases = np.tile(np.eye(size), (count, 1, 1)) if bases is None else bases.copy()
    values, peaked = np.full(count, -np.inf), np.zeros(count, dtype=bool)
    stalls, active = np.zeros(count, dtype=int), np.arange(count)

    def heights(trials: Array, which: Indices) -> Array:
        found = objective(trials, which)
        return np.where(np.isfinite(found), found, -np.inf)

    with np.errstate(all="ignore"):
        for _ in range(25 if rough else _ITERATIONS):
            around = heights(points[active, None] + _stencil(size) @ bases[active].mT, active)
            values[active] = around[:, 0]
            if not size:
                return Optima(points, values, bases, np.isfinite(values))
            smooth = np.isfinite(around).all(axis=1)
            bases[active[~smooth]] /= 10
            stalls[active[~smooth]] += 1
            if len(moving := active[smooth]):
                bases[moving], slopes, settled = _newton(around[smooth], bases[moving])
                steps = np.einsum("rij,rj->ri", bases[moving], slopes)
                distance = np.linalg.norm(slopes, axis=1)
                # So near a peak, rounding would mislead a comparison of heights.
                near = settled & (distance < (0.1 if rough else 1e-2))
                points[moving[near]] += steps[near]
                close = 0.1 if rough else np.where(stalls[moving] < 6, 1e-6, 1e-3) + 1e-12 * np.abs(values[moving])
                peaked[moving] = near & (distance < close)
                values[moving[near]] += distance[near] ** 2 / 2
                stalls[moving[near]] += 1
                if len(far := moving[~near]):
                    steps = steps[~near]
                    steps /= np.maximum(1, np.abs(steps).max(axis=1, keepdims=True) / _LONGEST_STRIDE)
                    trials = points[far, None] + _STRIDES[:, None] * steps[:, None]
                    found = heights(trials, far)
                    gain = found.max(axis=1) - values[far]
                    best = trials[np.arange(len(far)), found.argmax(axis=1)]
                    points[far[gain > 0]] = best[gain > 0]
                    values[far] += np.maximum(gain, 0)
                    stalls[far] = np.where(gain > (1e-4 if rough else 1e-9), 0, stalls[far] + (6 if rough else 1))
            active = active[~peaked[active] & (stalls[active] < 12) & np.isfinite(values[active])]
            if not len(active):
                break
    return Optima(points, values, bases, peaked)


@functools.cache
def _stencil(size: int) -> Array:
    """The centre; one and two steps each way on each axis; and one step each way on each diagonal."""
    axes = np.eye(size)
    pairs = [first + second for first, second in itertools.combinations(axes, 2)]
    diagonals = np.array(pairs).reshape(len(pairs), size)
    return _STEP * np.vstack([np.zeros((1, size)), axes, -axes, 2 * axes, -2 * axes, diagonals, -diagonals])


def _newton(around: Array, bases: Array) -> tuple[Array, Array, Mask]:
    """The next bases, the slopes along them, and where the surface is a cap that the old ones suited."""
    count, size = bases.shape[:2]
    rises = np.clip(around[:, 1:] - around[:, :1], -1e100, 1e100)
    up, down, up_twice, down_twice = np.moveaxis(rises[:, : 4 * size].reshape(count, 4, size), 1, 0)
    bend, bend_twice = up + down, (up_twice + down_twice) / 4
    quadratic = (np.abs(bend - bend_twice) <= 0.05 * np.abs(bend)).all(axis=1)
    # The second steps cancel the leading error, but only where they are small enough to be trusted.
    trust = quadratic[:, None] / 3
    slopes = (up - down + trust * (up - down - (up_twice - down_twice) / 2)) / (2 * _STEP)
    hessians = np.zeros_like(bases)
    hessians[:, np.arange(size), np.arange(size)] = bend + trust * (bend - bend_twice)
    first, second = np.triu_indices(size, 1)
    diagonal = rises[:, 4 * size :].reshape(count, 2, len(first)).sum(axis=1)
    hessians[:, second, first] = (diagonal - bend[:, first] - bend[:, second]) / 2
    curvatures, axes = np.linalg.eigh(-hessians / _STEP**2)
    turned = bases @ axes
    stretch = np.clip(np.abs(curvatures), 1e-2, 1e8) ** -0.5
    stretch = np.minimum(stretch, _WIDEST_BASIS / np.abs(turned).max(axis=1))
    suited = (curvatures > 0.25) & (curvatures < 4) & (stretch**2 * curvatures > 0.999)
    slopes = np.einsum("ri,rij->rj", slopes, axes) * stretch
    # A cap may steepen away from its top, as where a variance that is fitted by its root is about 0.
    capped = ((bend_twice <= 0.95 * bend) & (bend_twice >= 1.5 * bend)).all(axis=1)
    return turned * stretch[:, None], slopes, capped & suited.all(axis=1)
