"""Profile likelihood for any target, with no need to solve the target for a parameter.

The peak of ℓ − (g − aim)² / 2w² lies exactly on the profile of the target g, and the pull of the penalty
there is the profile's slope. Newton's method then moves the aim until the likelihood has fallen far enough.
"""

from collections.abc import Sequence

import numpy as np

from agewise.data.arrays import Array, Indices
from agewise.errors import NotEstimableError
from agewise.fitting.inference.estimands import Target, evaluated, linearised
from agewise.fitting.inference.fit import Fit
from agewise.fitting.numerics.newton import maximise
from agewise.models import LogLocationScale

_WIDTH = 0.3  # of the penalty, as a share of the profile's own width
_FARTHEST = 300.0  # times the Wald distance: a bound beyond this counts as open
_ROUNDS = 30


def profile(fit: Fit, targets: Sequence[Target], roots: Array) -> tuple[Array, Array]:
    """For each target, the real value at which the signed root of the likelihood ratio is its one of `roots`.

    Also the points where that is. A bound that the likelihood never closes is infinite.
    """
    signs, goals = np.sign(roots), np.abs(roots)
    centres, gradients = linearised(fit, targets)
    gradients *= signs[:, None]
    errors = np.linalg.norm(gradients, axis=1)

    distinct = list(dict.fromkeys(targets))
    kind = np.array([distinct.index(target) for target in targets])
    # Where every target has a closed form, all of them at all the points cost less than a call for each.
    cheap = fit.law is None or isinstance(fit.law(fit.models), LogLocationScale)

    def distances(points: Array, which: Indices) -> Array:
        """In standard errors."""
        if cheap:
            reals = evaluated(fit, distinct, points)[kind[which], np.arange(len(which))]
        else:
            reals = np.empty(points.shape[:2])
            for each in np.unique(kind[which]):
                reals[kind[which] == each] = distinct[each].at(fit, points[kind[which] == each])
        return np.asarray((reals - centres[which, None]) * (signs / errors)[which, None])

    def penalised(points: Array, which: Indices) -> Array:
        miss = (distances(points, which) - aims[which, None]) / widths[which, None]
        values = fit.likelihood(points) - miss**2 / 2
        return np.where(np.isfinite(values), values, -np.inf)

    with np.errstate(all="ignore"):
        varies = np.isfinite(centres) & (errors != 0)
        active = np.flatnonzero(varies & np.isfinite(errors))
        points, bases = np.tile(fit.point, (len(targets), 1)), np.tile(fit.basis, (len(targets), 1, 1))
        headings = (gradients / errors[:, None]) @ fit.basis.T
        wanted, steepness, reached = goals.copy(), np.ones(len(targets)), np.zeros(len(targets))
        inside, outside = np.zeros(len(targets)), np.full(len(targets), np.inf)
        for _ in range(_ROUNDS):
            if not len(active):
                break
            widths = _WIDTH * np.minimum(wanted / goals, 1 / steepness)
            aims = wanted + widths**2 * goals * steepness
            stride = headings[active] * (wanted - reached)[active, None]
            guesses = points[active, None] + np.array([1, 0.5, 0.1, 0])[:, None] * stride[:, None]
            starts = guesses[np.arange(len(active)), penalised(guesses, active).argmax(axis=1)]
            optima = maximise(lambda x, which, a=active: penalised(x, a[which]), starts, bases[active])  # type: ignore[misc]
            fall = fit.log_likelihood - fit.likelihood(optima.points)
            if (fall < -1e-4).any():
                raise NotEstimableError(
                    "The likelihood has more than one peak, so the data do not settle the parameters. "
                    "Give one a value from experience, or choose a simpler model."
                )
            distance, root = (distances(optima.points[:, None], active)[:, 0], np.sqrt(2 * np.maximum(fall, 1e-20)))
            moved = (optima.points - points[active]) / (distance - reached[active])[:, None]
            headings[active] = np.nan_to_num(moved, posinf=0, neginf=0)
            points[active], reached[active] = optima.points, distance
            bases[active] = np.where(optima.peaked[:, None, None], optima.bases, fit.basis)

            short = root < goals[active]
            inside[active] = np.where(short, np.maximum(inside[active], distance), inside[active])
            outside[active] = np.where(short, outside[active], np.minimum(outside[active], distance))
            steepness[active] = np.maximum((aims[active] - distance) / widths[active] ** 2 / root, 1e-9)
            newton = distance + (goals[active] - root) / steepness[active]
            low, high = inside[active], outside[active]
            safe = np.where(np.isfinite(high), (low + high) / 2, 3 * np.maximum(low, goals[active]))
            wanted[active] = np.where((newton > low) & (newton < np.where(np.isfinite(high), high, safe)), newton, safe)
            closed = np.abs(root - goals[active]) < 1e-4
            outside[active[closed]] = newton[closed]
            active = active[~closed & (low < _FARTHEST * goals[active]) & (high - low > 1e-7 * low)]
        # Where the search has not closed, the nearest value known to be outside is the safe one to give.
        return np.where(varies, centres + signs * np.nan_to_num(errors, nan=1.0) * outside, centres), points
