"""Draws from a density that is known up to a constant, by adaptive importance sampling.

The proposal is a mixture of Student's t distributions. It starts at the density's peak, and is then fitted to its own
weighted draws, which lets it follow a funnel or a skewed ridge (Cappé, Douc, Guillin, Marin and Robert, Adaptive
importance sampling in general mixture classes, Statistics and Computing 18, 2008).
"""

from collections.abc import Callable

import attrs
import numpy as np
from scipy import special

from agewise.data.arrays import Array

_FREEDOM = 1.5  # of each component. With 4, the tails of a posterior from two failures come out too short
_WIDTHS = (1.0, 1.0, 1.0, 1.5, 3.0, 8.0)  # of the components at the start, in standard deviations
_SHARES = (0.28, 0.28, 0.28, 0.1, 0.04, 0.02)
_PILOT = 3000  # draws in a round of adapting
_MOST_ROUNDS = 8
_STEPS = 4  # of expectation-maximisation in a round
_EFFICIENT = 0.55  # the effective share of the draws at which adapting stops
_INERTIA = 10 / _PILOT  # the weight with which a component holds to what it was, so that none collapses
_MOST_BATCHES = 4


def even_shares(random: np.random.Generator, count: int, dimensions: int) -> Array:
    """A (count, dimensions) Latin hypercube: each column holds k / (count + 1) for every k, in an order of its own."""
    ranks = np.tile(np.arange(1, count + 1)[:, None], (1, dimensions))
    return np.asarray(random.permuted(ranks, axis=0) / (count + 1))


@attrs.frozen(eq=False)
class _Mixture:
    """Each component has a share, a centre, and a lower triangular root of its scale matrix."""

    shares: Array
    centres: Array
    roots: Array

    def draws(self, random: np.random.Generator, count: int) -> Array:
        component = random.choice(len(self.shares), count, p=self.shares)
        normals = random.standard_normal((count, self.centres.shape[1]))
        widths = np.sqrt(_FREEDOM / random.chisquare(_FREEDOM, (count, 1)))
        return np.asarray(self.centres[component] + widths * np.einsum("nij,nj->ni", self.roots[component], normals))

    def distances(self, points: Array) -> Array:
        """The (components, points) squared Mahalanobis distances."""
        whitened = (points - self.centres[:, None]) @ np.linalg.inv(self.roots).mT
        return np.asarray(np.einsum("kni,kni->kn", whitened, whitened))

    def log_parts(self, distances: Array) -> Array:
        """The logarithm of each component's share times its density, up to a constant."""
        log_volumes = np.log(np.diagonal(self.roots, axis1=1, axis2=2)).sum(axis=1)
        power = (_FREEDOM + self.centres.shape[1]) / 2
        return np.asarray((np.log(self.shares) - log_volumes)[:, None] - power * np.log1p(distances / _FREEDOM))

    def refitted(self, points: Array, weights: Array) -> "_Mixture":
        """After one step of expectation-maximisation on some points, whose weights add up to 1."""
        distances = self.distances(points)
        belonging = weights * special.softmax(self.log_parts(distances), axis=0)
        shares = belonging.sum(axis=1) + _INERTIA
        pull = belonging * (_FREEDOM + points.shape[1]) / (_FREEDOM + distances)
        centres = (pull @ points + _INERTIA * self.centres) / (pull.sum(axis=1) + _INERTIA)[:, None]
        deviations = points - centres[:, None]
        squares = (pull[..., None] * deviations).mT @ deviations + _INERTIA * self.roots @ self.roots.mT
        return _Mixture(shares / shares.sum(), centres, np.linalg.cholesky(squares / shares[:, None, None]))


def sample(
    log_density: Callable[[Array], Array], dimensions: int, count: int, random: np.random.Generator
) -> tuple[Array, float]:
    """`count` equally weighted draws, and the effective number of the weighted ones that they were picked from.

    `log_density` takes (points, dimensions) coordinates, in which it is about standard normal near its peak.
    """
    centres = 0.3 * random.standard_normal((len(_WIDTHS), dimensions))
    mixture = _Mixture(np.array(_SHARES), centres, np.multiply.outer(_WIDTHS, np.eye(dimensions)))

    def weighted(size: int) -> tuple[Array, Array]:
        points = mixture.draws(random, size)
        log_weights = log_density(points) - special.logsumexp(mixture.log_parts(mixture.distances(points)), axis=0)
        return points, np.where(np.isfinite(log_weights), log_weights, -np.inf)

    for _ in range(_MOST_ROUNDS):
        points, log_weights = weighted(_PILOT)
        if not 0 < _effective(log_weights) < _EFFICIENT * _PILOT:
            break
        for _ in range(_STEPS):
            mixture = mixture.refitted(points, special.softmax(log_weights))

    points, log_weights = weighted(count)
    while _effective(log_weights) < count / 2 and len(points) < _MOST_BATCHES * count:
        more, their_log_weights = weighted(count)
        points, log_weights = np.vstack([points, more]), np.append(log_weights, their_log_weights)
    # Systematic resampling: evenly spaced marks along the weights, laid end to end.
    marks = (np.arange(count) + 0.5) / count
    picked = np.searchsorted(np.cumsum(special.softmax(log_weights)), marks).clip(max=len(points) - 1)
    return points[picked], _effective(log_weights)


def _effective(log_weights: Array) -> float:
    """Kish's effective sample size, (Σ w)² / Σ w²."""
    if not np.isfinite(log_weights).any():
        return 0.0
    return float(1 / (special.softmax(log_weights) ** 2).sum())
