"""Least squares for each group of rows on its own, all in the same array operations."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np

from agewise.data import Array, Groups
from agewise.fitting.numerics.algebra import backward, cholesky, forward

Residuals: TypeAlias = Callable[[Array], Array]
"""Maps (parameters, ..., groups) values to (..., rows) residuals."""


def project(columns: Sequence[Array], target: Array, groups: Groups) -> tuple[list[Array], Array]:
    """Each column's coefficient in each group, and the residuals. A redundant column's is 0."""
    bases: list[tuple[Array, Array]] = []
    overlaps = []
    for column in (*columns, target):
        left, shares = column, []
        for basis, weight in bases:
            shares.append(groups.sums(basis * left) * weight)
            left = left - groups.repeated(shares[-1]) * basis
        overlaps.append(shares)
        if len(bases) < len(columns):
            length = groups.sums(left * left)
            bases.append((left, np.where(length > 1e-24 * groups.sums(column * column), 1 / length, 0)))
    coefficients = overlaps[-1]
    for j in reversed(range(len(columns))):
        for i in range(j):
            coefficients[i] = coefficients[i] - overlaps[j][i] * coefficients[j]
    return coefficients, left


def linearised(residuals: Residuals, x: Array, groups: Groups, step: float, prior: float) -> tuple[Array, Array, Array]:
    """The sum of squares with `prior` × |x|² added, half its gradient, and the factor of half its curvature."""
    size = len(x)
    centre = residuals(x)
    slopes = [(residuals(x + step * axis.reshape(-1, *[1] * (x.ndim - 1))) - centre) / step for axis in np.eye(size)]
    cost = groups.sums(centre * centre) + prior * (x * x).sum(axis=0)
    gradient = np.array([groups.sums(slope * centre) for slope in slopes]) + prior * x
    curvature = np.zeros((size, *gradient.shape))
    for i, j in zip(*np.tril_indices(size), strict=True):
        curvature[i, j] = groups.sums(slopes[i] * slopes[j])
    curvature[np.arange(size), np.arange(size)] += prior or 1e-13 * np.trace(curvature) + 1e-300
    return np.where(np.isnan(cost), np.inf, cost), gradient, cholesky(curvature)


def gauss_newton(
    residuals: Residuals, x: Array, groups: Groups, *, prior: float = 0.0, tolerance: float = 1e-17
) -> tuple[Array, Array]:
    """The least-squares values from a start, and the factor of the curvature there.

    A change of 1 should be a large one. It stops when a step would gain less than `tolerance` of the sum.
    """
    with np.errstate(all="ignore"):
        cost, gradient, factor = linearised(residuals, x, groups, 1e-6, prior)
        length = np.ones(cost.shape)
        for _ in range(100):
            whitened = forward(factor, gradient)
            gain, step = (whitened * whitened).sum(axis=0), backward(factor, whitened)
            moving = (gain > tolerance * cost) & (length > 1e-4) & (np.abs(step).max(axis=0) > 1e-11)
            if not moving.any():
                break
            trial = x - np.where(moving, step * length / np.maximum(1, np.abs(step).max(axis=0) / 2), 0)
            new_cost, new_gradient, new_factor = linearised(residuals, trial, groups, 1e-6, prior)
            better = moving & (new_cost < cost * (1 + 1e-14)) & np.isfinite(new_factor[-1, -1])
            # A step that gains much less than it promised has overshot, so the next is shorter.
            length *= np.where(better, np.where(cost - new_cost > 0.25 * length * gain, 2, 0.5), 0.2)
            length = np.minimum(length, 1)
            x, cost = np.where(better, trial, x), np.where(better, new_cost, cost)
            gradient, factor = np.where(better, new_gradient, gradient), np.where(better, new_factor, factor)
    return x, factor
