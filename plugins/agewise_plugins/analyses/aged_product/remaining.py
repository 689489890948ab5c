"""What is left to each aged unit after its last reading, in natural time."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from agewise.data import Array, Threshold
from agewise.fitting import Fit, Method, Models, Paths, Target, crossing, estimate
from agewise.study import LifeAt


def remaining_lives(
    paths: Paths, fit: Fit, threshold: Threshold, life_at: Sequence[float], method: Method
) -> list[tuple[LifeAt, ...]]:
    """For each unit and each chance, the age that it survives with that chance, less the equivalent age that it has.

    Its ln life is taken to follow Student's t, with the error of its own path. The bounds are from the shared `fit`.
    """
    readings = paths.timeline.readings
    own_errors, _ = paths.errors(lambda each: np.log(crossing(each, threshold)))
    reached = readings.time.max()

    def target(unit: int, reliability: float) -> Target:
        shortening = np.exp(-special.stdtrit(paths.freedom, reliability) * np.nan_to_num(own_errors[unit]))

        def excess(models: Models) -> Array:
            life = np.atleast_2d(crossing(paths.own(models), threshold))[:, unit] * shortening
            return np.asarray((life - paths.timeline.ages(models)[:, readings.units.last[unit]]) / reached)

        return Target(excess, back=lambda real: np.maximum(real, 0) * reached)

    units = range(len(readings.units))
    estimands = {(unit, reliability): target(unit, reliability) for unit in units for reliability in life_at}
    estimates = estimate(fit, estimands, method).estimates

    def life(unit: int, reliability: float) -> LifeAt:
        left = estimates[unit, reliability]
        return LifeAt(left.value, left.lower, left.upper, unit=readings.time_unit, reliability=reliability)

    return [tuple(life(unit, each) for each in life_at) for unit in units]
