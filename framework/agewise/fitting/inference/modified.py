"""The modified signed root r* = r + ln(u/r)/r, which is normal to second order even with a few units.

u is Skovgaard's (Bernoulli 2, 1996). It needs only how the scores at the estimate and at the bound vary together,
and that is found from simulated samples with no refitting.
"""

from collections.abc import Sequence

import numpy as np

from agewise.data.arrays import Array
from agewise.fitting.inference.estimands import Target
from agewise.fitting.inference.fit import Fit
from agewise.progress import report

USUAL_REPLICATES = 300
_STEP = 1e-3  # in standard errors


def corrections(fit: Fit, targets: Sequence[Target], roots: Array, points: Array, replicates: int, seed: int) -> Array:
    """For each target, r* − r at its one of `points`, where r is its one of `roots`. NaN if that fails."""
    size, random = len(fit.point), np.random.default_rng(seed)
    offsets = _STEP * np.vstack([np.zeros(size), fit.basis.T])
    everywhere = (np.vstack([fit.point, points])[:, None] + offsets).reshape(-1, size)
    heights, batch = [], max(1, 10**6 // fit.likelihood.size)
    for first in range(0, replicates, batch):
        samples = fit.likelihood.samples(fit.point, random, min(batch, replicates - first))
        heights.append(fit.likelihood(np.broadcast_to(everywhere, (len(samples), *everywhere.shape)), samples))
        report("simulating", first + len(samples), replicates)
    values = np.concatenate(heights).reshape(replicates, -1, size + 1)
    values = values[np.isfinite(values).all(axis=(1, 2))]
    if len(values) < 0.9 * replicates:
        return np.full(len(roots), np.nan)
    values -= values.mean(axis=0)
    scores = (values[..., 1:] - values[..., :1]) / _STEP
    # Where a spread is estimated as 0, data carry no information in its direction, and it is held there.
    information, axes = np.linalg.eigh(scores[:, 0].T @ scores[:, 0] / len(values))
    axes = axes[:, information > 0.2]
    regress, found = np.linalg.pinv(scores[:, 0] @ axes), []
    for index, (target, root, point) in enumerate(zip(targets, roots, points, strict=True), 1):
        heading, curvature = _along_the_bound(fit, target, point, fit.basis @ axes)
        mixing, shift = regress @ scores[:, index] @ axes, regress @ (values[:, 0, 0] - values[:, index, 0])
        with np.errstate(all="ignore"):
            u = -np.linalg.det(np.block([[mixing, shift[:, None]], [heading, 0]])) / np.sqrt(curvature)
            found.append(np.log(-u / root) / root)
    return np.where(np.abs(found) < 1.5 + 0.5 * np.abs(roots), found, np.nan)


def _along_the_bound(fit: Fit, target: Target, point: Array, basis: Array) -> tuple[Array, float]:
    """The unit gradient of the target, and the determinant of the information in the surface where it is constant."""
    step, axes = 0.02, np.eye(basis.shape[1])
    corners = np.array([a * axes[:, None] + b * axes for a, b in ((1, 1), (1, -1), (-1, 1), (-1, -1))])
    trials = point + step * corners @ basis.T
    slopes, bends = [], []
    with np.errstate(all="ignore"):
        for values in (target.at(fit, trials), fit.likelihood(trials)):
            slopes.append(np.diagonal(values[0] - values[3]) / (4 * step))
            bends.append((values[0] - values[1] - values[2] + values[3]) / (2 * step) ** 2)
        heading = slopes[0] / np.linalg.norm(slopes[0])
        information = slopes[1] @ slopes[0] / (slopes[0] @ slopes[0]) * bends[0] - bends[1]
        return heading, -float(np.linalg.det(np.block([[information, heading[:, None]], [heading, 0]])))
