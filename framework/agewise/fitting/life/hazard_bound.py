"""Bounds from the total hazard that the units survived: the chi-square and the zero-failure bound.

With r failures, the life at confidence γ is the one under which the units' cumulative hazards add up to
χ²_γ(2r + 2) / 2. With no failures that is exact for any distribution of known shape. With some, it needs
a hazard that is a power of age.
"""

from typing import SupportsFloat

import numpy as np
from scipy import special

from agewise.data import Conditions, LifeData
from agewise.data.arrays import Array
from agewise.errors import NotEstimableError, StudyError
from agewise.fitting.clock import Clock
from agewise.fitting.inference.estimates import Level
from agewise.models import AccelerationModel, LifeDistribution
from agewise.models.roots import first_time


def has_power_hazard(distribution: LifeDistribution) -> bool:
    """Whether the cumulative hazard is a power of age."""
    hazards = np.array([1e-3, 0.1, 10.0])
    with np.errstate(all="ignore"):
        first, second = np.diff(np.log(distribution.life(np.exp(-hazards))))
    return bool(np.isclose(first, second, rtol=1e-7, atol=0))


def hazard_bounds(
    data: LifeData,
    distribution: LifeDistribution,
    acceleration: AccelerationModel | None,
    use: Conditions,
    level: Level,
) -> tuple[LifeDistribution, LifeDistribution | None]:
    """The distribution with its location moved to the lower bound on life, and to the upper if there is one."""
    location = str(distribution.location())
    if data.failures and not has_power_hazard(distribution):
        raise StudyError(
            f'interval = "chi-square" needs a hazard that is a power of age, and {distribution.name} '
            "has none. Choose another interval, or another distribution."
        )
    if data.inspected:
        raise StudyError('interval = "chi-square" needs exact times of failure. Choose another interval.')
    times = np.concatenate([data.start, data.entry])
    counts = np.concatenate([data.count, -data.count])[times > 0]
    exposure = data.history.exposure(times[times > 0], np.tile(np.arange(len(data.start)), 2)[times > 0])
    clock = Clock.at(acceleration, use, exposure.points)
    ages = exposure.ages(np.exp(clock.fitted_rates))

    def placed(life: Array) -> LifeDistribution:
        return distribution.with_values({location: life ** distribution.parameters()[location].time_power})

    def with_total(hazard: SupportsFloat) -> LifeDistribution:
        life = first_time(lambda x: -placed(x).evaluate("log_reliability", ages, trial=True) @ counts <= float(hazard))
        if not 0 < life < np.inf:
            raise NotEstimableError(
                f"No value of {distribution.name}'s {location} is a bound for these data. "
                "Check the other parameters, or test for longer."
            )
        return placed(life[()])

    lower = with_total(special.gammaincinv(data.failures + 1, level.each_side))
    if level.sides == "lower" or not data.failures:
        return lower, None
    return lower, with_total(special.gammaincinv(data.failures, 1 - level.each_side))
