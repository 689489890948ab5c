import numpy as np
from scipy import special

from agewise import Caution
from agewise.data import Array
from agewise.fitting import Bounding, Fit, IntervalMethod


class ChiSquare(IntervalMethod):
    """The bounds come from the total hazard that the units survived, and take the shape as known.

    With r failures, the life at confidence γ is the one under which the units' cumulative hazards add up to
    χ²_γ(2r + 2) / 2. The upper bound has 2r degrees of freedom. With no failures, the lower bound is exact for any
    distribution of known shape. With some, it needs a hazard that is a power of age, and is sound only if the shape
    and the acceleration are given. Any other parameter gets the bounds of the profile likelihood.
    """

    name = "chi-square"

    def needs(self, fit: Fit) -> str | None:
        if fit.with_total_hazard is None:
            return "life data with exact times of failure, and a life that is not given"
        return None

    def preference(self, fit: Fit, estimands: int) -> float:
        return 0.0 if fit.has_estimate else 4.5

    def cautions(self, fit: Fit) -> list[Caution]:
        location = "distribution", fit.models["distribution"].location()
        estimated = " and ".join(name for role, name in fit.space.free if (role, name) != location)
        if not estimated:
            return []
        message = (
            f"The chi-square bound takes the estimated {estimated} as exact, so it holds far less often than "
            'it claims: about half the time with five units. Use interval = "auto".'
        )
        return [Caution("optimistic-bound", message)]

    def bounds(self, wanted: Bounding) -> tuple[Array, list[Caution]]:
        fit, tail = wanted.fit, wanted.probabilities[0]
        assert fit.with_total_hazard
        at_shortest = wanted.at(fit.with_total_hazard(special.gammaincinv(fit.units + 1, 1 - tail)))
        # An estimand that rises with the life is higher where the total hazard is less.
        at_longer = wanted.at(fit.with_total_hazard(special.gammaincinv(fit.units + 1, 1 - tail) / 2))
        direction = np.sign(at_longer - at_shortest) * ~np.isclose(at_longer, at_shortest, rtol=1e-9, atol=1e-12)
        at_longest = direction * np.inf
        if fit.units:
            at_longest = wanted.at(fit.with_total_hazard(special.gammaincinv(fit.units, tail)))
        ends = np.where(direction > 0, [at_shortest, at_longest], [at_longest, at_shortest])
        profiled, _ = wanted.profile(np.where(direction == 0, wanted.roots, np.nan))
        return np.where(direction == 0, profiled, ends[: len(wanted.probabilities)]), []
