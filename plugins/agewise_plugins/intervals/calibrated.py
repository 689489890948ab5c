from collections.abc import Sequence

import numpy as np
from scipy import special

from agewise import Caution
from agewise.data import Array
from agewise.fitting import Bounding, Fit, IntervalMethod, Target

_FEW = 10  # failures. With more, the modified likelihood holds as well, and needs no refits.


class Calibrated(IntervalMethod):
    """The bounds are those of the profile likelihood, with its critical value found by simulating the test.

    Repeats are drawn from the fit that is held to the large-sample bound. The critical value is the signed root of
    the likelihood ratio that is as rare among them as the normal quantile is for a normal. A repeat with no estimate
    is kept, since its likelihood ratio has a limit.
    """

    name = "calibrated"
    accuracy = "corrected"

    def needs(self, fit: Fit) -> str | None:
        return None if fit.can_simulate else "a model that can simulate its data"

    def preference(self, fit: Fit, estimands: int) -> float:
        return 3.0 if fit.units < _FEW and fit.resampler and len(fit.point) else 0.0

    def bounds(self, wanted: Bounding) -> tuple[Array, list[Caution]]:
        fit, resampler = wanted.fit, wanted.resampler
        replicates, batch = wanted.replicates(resampler.usual), resampler.batch(fit)

        def calibrated(targets: Sequence[Target], roots: Array, points: Array) -> Array:
            def critical_value(bound: int) -> float:
                def draws(random: np.random.Generator, count: int) -> Array:
                    # A bound's root is that of the truth from the estimate, and a repeat's is the other way round.
                    return -resampler.signed_roots(fit, points[bound], targets[bound], random, count)

                simulated = wanted.simulated(draws, replicates, batch)
                return float(wanted.quantiles_of(simulated[None], special.ndtr(roots[[bound]]))[0, 0])

            return np.array(wanted.for_each("calibrating", critical_value, len(targets)))

        return wanted.corrected_profile(calibrated)
