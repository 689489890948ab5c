"""Profile likelihood for any estimand, with no need to solve the estimand for a parameter.

The profile of an estimand g is the highest log-likelihood ℓ at each value of g. The maximum of the penalised
log-likelihood ℓ − (g − aim)² / 2w² lies exactly on it, and the slope of the penalty there is the slope of the
profile. So each round finds one point of the profile and its slope, and Newton's method moves the aim until the
signed root r = ±√(2(ℓ̂ − ℓ)) has the wanted value.

Distances are those of g from its estimate, in standard errors, and are counted toward the bound.
"""

from collections.abc import Sequence

import numpy as np

from agewise.data.arrays import Array, Indices
from agewise.errors import NotEstimableError
from agewise.fitting.inference.estimands import Target, delta_method, evaluated
from agewise.fitting.inference.fit import Fit
from agewise.fitting.numerics.newton import maximise
from agewise.models import LogLocationScale

_PENALTY_WIDTH = 0.3  # as a share of the profile's own width
_FARTHEST = 300.0  # times the Wald distance: a bound beyond this counts as open
_ROUNDS = 30
_ROOT_TOLERANCE = 1e-4
_TRIED_SHARES = np.array([1, 0.5, 0.1, 0])  # of the predicted step along the profile, as starts for the next round


def profile(fit: Fit, targets: Sequence[Target], roots: Array) -> tuple[Array, Array]:
    """For each estimand, the value on its working scale at which the signed root is its one of `roots`.

    Also the (estimands, parameters) points of the profile there. A bound that the likelihood never closes is infinite.
    """
    with np.errstate(all="ignore"):
        search = _Search(fit, targets, roots)
        varies = np.isfinite(search.centres) & (search.errors != 0)
        active = np.flatnonzero(varies & np.isfinite(search.errors))
        for _ in range(_ROUNDS):
            if not len(active):
                break
            distance, root, slope = search.next_points(active)
            active = search.next_distances(active, distance, root, slope)
        # Where the search has not closed, the nearest distance known to be outside is the safe one to give.
        bounds = search.centres + search.signs * np.nan_to_num(search.errors, nan=1.0) * search.outside
    return np.where(varies, bounds, search.centres), search.points


class _Search:
    """The state of the searches for several bounds. Each array has a row for each, and `active` picks some rows."""

    def __init__(self, fit: Fit, targets: Sequence[Target], roots: Array) -> None:
        count = len(targets)
        self.fit = fit
        self.distinct = list(dict.fromkeys(targets))
        self.place_in_distinct = np.array([self.distinct.index(target) for target in targets])
        # Where every estimand has a closed form, all of them at all the points cost less than a call for each.
        self.cheap = fit.law is None or isinstance(fit.law(fit.models), LogLocationScale)
        self.signs = np.sign(roots)
        self.goals = np.abs(roots)
        self.centres, gradients = delta_method(fit, targets)
        self.errors = np.linalg.norm(gradients, axis=1)
        # The last point found on each profile, its distance, and how the point and the root move with the distance.
        self.points = np.tile(fit.point, (count, 1))
        self.bases = np.tile(fit.basis, (count, 1, 1))
        self.reached = np.zeros(count)
        self.tangents = (gradients * self.signs[:, None] / self.errors[:, None]) @ fit.basis.T
        self.slopes = np.ones(count)
        # The distance to try next, and those that bracket the bound.
        self.wanted = self.goals.copy()
        self.inside = np.zeros(count)
        self.outside = np.full(count, np.inf)

    def distances(self, points: Array, which: Indices) -> Array:
        """The (searches, trials) distances at (searches, trials, parameters) points."""
        places = self.place_in_distinct[which]
        if self.cheap:
            values = evaluated(self.fit, self.distinct, points)[places, np.arange(len(which))]
        else:
            values = np.empty(points.shape[:2])
            for place in np.unique(places):
                values[places == place] = self.distinct[place].at(self.fit, points[places == place])
        return np.asarray((values - self.centres[which, None]) * (self.signs / self.errors)[which, None])

    def next_points(self, active: Indices) -> tuple[Array, Array, Array]:
        """Move to points of the profiles near the wanted distances. Gives their distances, roots, and roots' slopes."""
        widths = _PENALTY_WIDTH * np.minimum(self.wanted / self.goals, 1 / self.slopes)
        # The likelihood pulls the point back from the aim, so aim that much further.
        aims = self.wanted + widths**2 * self.goals * self.slopes

        def penalised(points: Array, among_active: Indices) -> Array:
            which = active[among_active]
            miss = (self.distances(points, which) - aims[which, None]) / widths[which, None]
            values = self.fit.likelihood(points) - miss**2 / 2
            return np.where(np.isfinite(values), values, -np.inf)

        every = np.arange(len(active))
        step = self.tangents[active] * (self.wanted - self.reached)[active, None]
        guesses = self.points[active, None] + _TRIED_SHARES[:, None] * step[:, None]
        starts = guesses[every, penalised(guesses, every).argmax(axis=1)]
        maxima = maximise(penalised, starts, self.bases[active])

        drop = self.fit.log_likelihood - self.fit.likelihood(maxima.points)
        if (drop < -1e-4).any():
            raise NotEstimableError(
                "The likelihood has more than one peak, so the data do not settle the parameters. "
                "Give one a value from experience, or choose a simpler model."
            )
        distance = self.distances(maxima.points[:, None], active)[:, 0]
        root = np.sqrt(2 * np.maximum(drop, 1e-20))
        tangents = (maxima.points - self.points[active]) / (distance - self.reached[active])[:, None]
        self.tangents[active] = np.nan_to_num(tangents, posinf=0, neginf=0)
        self.points[active] = maxima.points
        self.reached[active] = distance
        self.bases[active] = np.where(maxima.converged[:, None, None], maxima.bases, self.fit.basis)
        slope = (aims[active] - distance) / widths[active] ** 2 / root
        return distance, root, np.maximum(slope, 1e-9)

    def next_distances(self, active: Indices, distance: Array, root: Array, slope: Array) -> Indices:
        """Take a step of Newton's method, or bisect where that leaves the bracket. Gives the searches that go on."""
        goals = self.goals[active]
        short = root < goals
        low = np.where(short, np.maximum(self.inside[active], distance), self.inside[active])
        high = np.where(short, self.outside[active], np.minimum(self.outside[active], distance))
        bracketed = np.isfinite(high)
        newton = distance + (goals - root) / slope
        fallback = np.where(bracketed, (low + high) / 2, 3 * np.maximum(low, goals))
        trusted = (newton > low) & (newton < np.where(bracketed, high, fallback))
        closed = np.abs(root - goals) < _ROOT_TOLERANCE

        self.slopes[active] = slope
        self.wanted[active] = np.where(trusted, newton, fallback)
        self.inside[active] = low
        self.outside[active] = np.where(closed, newton, high)
        hopeful = (low < _FARTHEST * goals) & (high - low > 1e-7 * low)
        return np.asarray(active[~closed & hopeful])
