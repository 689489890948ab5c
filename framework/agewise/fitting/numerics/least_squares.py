"""Least squares for each group of rows on its own, all in the same array operations."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np

from agewise.data import Array, Groups
from agewise.fitting.numerics.algebra import backward, cholesky, forward

Residuals: TypeAlias = Callable[[Array], Array]
"""Maps (parameters, ..., groups) values to (..., rows) residuals."""

_STEP = 1e-6  # of a forward difference
_MOST_ITERATIONS = 100
_LONGEST_STEP = 2.0  # in any coordinate


def project(columns: Sequence[Array], target: Array, groups: Groups) -> tuple[list[Array], Array]:
    """Linear least squares in each group: each column's (..., groups) coefficients, and the (..., rows) residuals.

    It is the modified Gram-Schmidt method, with the target as a last column. A redundant column's coefficient is 0.
    """
    orthogonal: list[tuple[Array, Array]] = []  # each column less its part along those before, and 1 / its length²

    def orthogonalised(column: Array) -> tuple[Array, list[Array]]:
        parts = []
        for earlier, inverse_square in orthogonal:
            parts.append(groups.sums(earlier * column) * inverse_square)
            column = column - groups.repeated(parts[-1]) * earlier
        return column, parts

    triangle = []
    for column in columns:
        remainder, parts = orthogonalised(column)
        square = groups.sums(remainder * remainder)
        redundant = ~(square > 1e-24 * groups.sums(column * column))
        orthogonal.append((remainder, np.where(redundant, 0, 1 / square)))
        triangle.append(parts)
    residuals, coefficients = orthogonalised(target)
    for j in reversed(range(len(columns))):
        for i in range(j):
            coefficients[i] = coefficients[i] - triangle[j][i] * coefficients[j]
    return coefficients, residuals


def linearised(residuals: Residuals, x: Array, groups: Groups, step: float, prior: float) -> tuple[Array, Array, Array]:
    """The normal equations in each group, for residuals r with the Jacobian J, and a ridge penalty of `prior`·|x|².

    Gives the cost r·r + prior·|x|², half its gradient Jᵀr + prior·x, and the Cholesky factor of JᵀJ + prior·I.
    """
    size = len(x)
    centre = residuals(x)
    axes = np.eye(size).reshape(size, size, *[1] * (x.ndim - 1))
    jacobian = [(residuals(x + step * axis) - centre) / step for axis in axes]
    cost = groups.sums(centre * centre) + prior * (x * x).sum(axis=0)
    gradient = np.array([groups.sums(column * centre) for column in jacobian]) + prior * x
    normal_matrix = np.zeros((size, *gradient.shape))
    for i in range(size):
        for j in range(i + 1):
            normal_matrix[i, j] = groups.sums(jacobian[i] * jacobian[j])
    ridge = prior or 1e-13 * np.trace(normal_matrix) + 1e-300  # a trace of one keeps a redundant parameter still
    for i in range(size):
        normal_matrix[i, i] += ridge
    return np.where(np.isnan(cost), np.inf, cost), gradient, cholesky(normal_matrix)


def gauss_newton(
    residuals: Residuals, x: Array, groups: Groups, *, prior: float = 0.0, tolerance: float = 1e-17
) -> tuple[Array, Array]:
    """Nonlinear least squares in each group, from a (parameters, ..., groups) start, by damped Gauss-Newton steps.

    Gives the values, and the Cholesky factor of `linearised` there. A change of 1 in `x` should be a large one. A
    search stops when its next step would gain less than `tolerance` of its cost.
    """
    with np.errstate(all="ignore"):
        cost, gradient, factor = linearised(residuals, x, groups, _STEP, prior)
        damping = np.ones(cost.shape)  # the share of its full step that each search takes
        for _ in range(_MOST_ITERATIONS):
            whitened = forward(factor, gradient)
            promised = (whitened * whitened).sum(axis=0)
            step = backward(factor, whitened)
            longest = np.abs(step).max(axis=0)
            moving = (promised > tolerance * cost) & (damping > 1e-4) & (longest > 1e-11)
            if not moving.any():
                break
            trial = x - np.where(moving, step * damping / np.maximum(1, longest / _LONGEST_STEP), 0)
            new_cost, new_gradient, new_factor = linearised(residuals, trial, groups, _STEP, prior)
            better = moving & (new_cost < cost * (1 + 1e-14)) & np.isfinite(new_factor[-1, -1])

            # A step that gains much less than it promised has overshot, so the next is shorter.
            as_promised = cost - new_cost > 0.25 * damping * promised
            damping = np.minimum(damping * np.where(better, np.where(as_promised, 2, 0.5), 0.2), 1)
            x = np.where(better, trial, x)
            cost = np.where(better, new_cost, cost)
            gradient = np.where(better, new_gradient, gradient)
            factor = np.where(better, new_factor, factor)
    return x, factor
