import numpy as np

from agewise import Caution
from agewise.data import Array
from agewise.fitting import Bounding, Fit, IntervalMethod


class Pivotal(IntervalMethod):
    """The bounds come from simulating a quantity whose distribution does not depend on the unknown parameters.

    They are exact for a log-location-scale life with log-linear acceleration at constant stresses, if the data are
    complete or each level stopped at a failure. Each simulated test's error is undone, to give the truth that would
    have turned its estimate into the observed one. The bounds are quantiles of the estimand over those truths.
    """

    name = "pivotal"
    accuracy = "exact"

    def needs(self, fit: Fit) -> str | None:
        if fit.pivots:
            return None
        return (
            "a log-location-scale life at constant stresses, log-linear acceleration, and complete data or "
            'censoring = "failure"'
        )

    def preference(self, fit: Fit, estimands: int) -> float:
        return 4.0 if fit.is_small else 0.0

    def bounds(self, wanted: Bounding) -> tuple[Array, list[Caution]]:
        fit = wanted.fit

        def draws(random: np.random.Generator, count: int) -> Array:
            assert fit.pivots
            return wanted.at(fit.pivots(random, count))

        replicates = wanted.replicates(10_000 if fit.resampler else 2000)
        batch = fit.resampler.batch(fit) if fit.resampler else 2000
        bounds = wanted.quantiles_of(wanted.simulated(draws, replicates, batch))
        if not fit.resampler:
            # Every draw has some spread, so where that is fitted as 0 the upper bound can be below the estimate.
            bounds[1:] = np.maximum(bounds[1:], wanted.estimates)
        return bounds, []
