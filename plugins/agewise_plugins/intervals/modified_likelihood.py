from collections.abc import Sequence

import numpy as np

from agewise import Caution
from agewise.data import Array
from agewise.fitting import Bounding, Fit, IntervalMethod, Target

_REPLICATES = 300
_SCORE_STEP = 1e-3  # of the differences that give the scores, in standard errors
_HESSIAN_STEP = 0.02
_AFFORDABLE = 3e6  # numbers for each replicate, over all estimands: under a minute in all


class ModifiedLikelihood(IntervalMethod):
    """The bounds are those of the profile likelihood, corrected for a small sample.

        r* = r + ln(u / r) / r

    r is the signed root of the likelihood ratio, and r* is normal to second order even with a few units. u is
    Skovgaard's (Bernoulli 2, 1996). It needs only how the scores at the estimate and at the bound vary together,
    and that is found from simulated samples with no refitting.
    """

    name = "modified-likelihood"
    accuracy = "corrected"

    def needs(self, fit: Fit) -> str | None:
        return None if fit.can_simulate else "a model that can simulate its data"

    def preference(self, fit: Fit, estimands: int) -> float:
        work = fit.likelihood.size * (len(fit.point) + 1) * (2 * estimands + 1)
        return 2.0 if fit.is_small and work < _AFFORDABLE else 0.0

    def bounds(self, wanted: Bounding) -> tuple[Array, list[Caution]]:
        fit = wanted.fit
        # The correction is worked out once, so that is done near to where the bound will end up.
        further = 1 + min(len(fit.point) / (fit.units or np.inf), 0.7) / 2

        def modified(targets: Sequence[Target], roots: Array, points: Array) -> Array:
            return np.asarray(roots - _corrections(wanted, targets, further * roots, points))

        return wanted.corrected_profile(modified, further)


def _corrections(wanted: Bounding, targets: Sequence[Target], roots: Array, points: Array) -> Array:
    """r* − r for each bound, at its point of the profile, where r is its root. NaN where that cannot be found."""
    fit = wanted.fit
    log_likelihoods, scores = _simulated_scores(wanted, np.vstack([fit.point, points]))
    if len(scores) < 0.9 * wanted.replicates(_REPLICATES, beyond=0):
        return np.full(len(roots), np.nan)
    # Where a spread is estimated as 0, the data carry no information in its direction, and it is held there.
    information, axes = np.linalg.eigh(scores[:, 0].T @ scores[:, 0] / len(scores))
    axes = axes[:, information > 0.2]
    on_scores = np.linalg.pinv(scores[:, 0] @ axes)  # regresses anything on the scores at the estimate

    corrections = np.empty(len(roots))
    for bound, (target, root, point) in enumerate(zip(targets, roots, points, strict=True)):
        normal, nuisance_information = _at_the_bound(fit, target, point, fit.basis @ axes)
        # In Skovgaard's notation, these are î⁻¹S and î⁻¹q.
        of_scores = on_scores @ scores[:, bound + 1] @ axes
        of_ratio = on_scores @ (log_likelihoods[:, 0] - log_likelihoods[:, bound + 1])
        u = np.linalg.det(np.block([[of_scores, of_ratio[:, None]], [normal, 0]])) / np.sqrt(nuisance_information)
        corrections[bound] = np.log(u / root) / root
    plausible = np.abs(corrections) < 1.5 + 0.5 * np.abs(roots)
    return np.where(plausible, corrections, np.nan)


def _simulated_scores(wanted: Bounding, points: Array) -> tuple[Array, Array]:
    """The (samples, points) log-likelihoods and (samples, points, parameters) scores of samples from the fit.

    Both are centred, and the scores are along the fit's basis. A sample that is impossible somewhere is left out.
    """
    fit, size = wanted.fit, len(wanted.fit.point)
    offsets = _SCORE_STEP * np.vstack([np.zeros(size), fit.basis.T])
    everywhere = (points[:, None] + offsets).reshape(-1, size)

    def log_likelihoods(random: np.random.Generator, count: int) -> Array:
        samples = fit.likelihood.samples(fit.point, random, count)
        return fit.likelihood(np.broadcast_to(everywhere, (count, *everywhere.shape)), samples).T

    batch = max(1, 10**6 // fit.likelihood.size)
    values = wanted.simulated(log_likelihoods, wanted.replicates(_REPLICATES, beyond=0), batch).T
    values = values[np.isfinite(values).all(axis=1)].reshape(-1, len(points), size + 1)
    values -= values.sum(axis=0) / max(len(values), 1)
    return values[..., 0], (values[..., 1:] - values[..., :1]) / _SCORE_STEP


def _at_the_bound(fit: Fit, target: Target, point: Array, basis: Array) -> tuple[Array, float]:
    """The unit normal to the surface on which an estimand is constant, and the information within that surface.

    The second is the determinant of the Lagrangian's negative Hessian along the surface.
    """
    axes = np.eye(basis.shape[1])
    corners = np.array([a * axes[:, None] + b * axes for a, b in ((1, 1), (1, -1), (-1, 1), (-1, -1))])
    trials = point + _HESSIAN_STEP * corners @ basis.T
    gradient, hessian = _derivatives(target.at(fit, trials))
    score, likelihood_hessian = _derivatives(fit.likelihood(trials))
    multiplier = score @ gradient / (gradient @ gradient)
    information = multiplier * hessian - likelihood_hessian
    normal = gradient / np.linalg.norm(gradient)
    return normal, -float(np.linalg.det(np.block([[information, normal[:, None]], [normal, 0]])))


def _derivatives(at_corners: Array) -> tuple[Array, Array]:
    """The gradient and the Hessian, from values at the four corners of each pair of axes."""
    both_up, first_up, second_up, both_down = at_corners
    gradient = np.diagonal(both_up - both_down) / (4 * _HESSIAN_STEP)
    hessian = (both_up - first_up - second_up + both_down) / (2 * _HESSIAN_STEP) ** 2
    return gradient, hessian
