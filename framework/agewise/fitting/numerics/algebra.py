"""Many small symmetric systems at once. A bad one gives NaN, where LAPACK would raise for them all.

The axes of a matrix or a vector come first, so that each of its entries is one contiguous array.
"""

import numpy as np

from agewise.data.arrays import Array


def cholesky(matrices: Array) -> Array:
    """The lower factors of (k, k, ...) matrices, of which only the lower triangles are read."""
    factors = np.zeros_like(matrices)
    for j in range(len(matrices)):
        column = matrices[j:, j] - (factors[j:, :j] * factors[j, :j]).sum(axis=1) if j else matrices[:, 0]
        factors[j:, j] = column / np.sqrt(column[0])
    return factors


def forward(factors: Array, vectors: Array) -> Array:
    """By forward substitution, the x for which `factor @ x` is each of the (k, ...) vectors."""
    solution: list[Array] = []
    for i, entry in enumerate(vectors):
        known = sum(factors[i, j] * x for j, x in enumerate(solution))
        solution.append((entry - known) / factors[i, i])
    return np.array(solution)


def backward(factors: Array, vectors: Array) -> Array:
    """By back substitution, the x for which `factor.T @ x` is each of the (k, ...) vectors."""
    return forward(factors.swapaxes(0, 1)[::-1, ::-1], vectors[::-1])[::-1]
