"""The life under which the units' cumulative hazards add up to a given total. Chi-square bounds rest on it."""

import numpy as np

from agewise.data import Conditions, LifeData
from agewise.data.arrays import Array
from agewise.errors import NotEstimableError, StudyError
from agewise.fitting.clock import Clock
from agewise.fitting.inference.space import Models
from agewise.models import LifeDistribution
from agewise.models.roots import first_time


def has_power_hazard(distribution: LifeDistribution) -> bool:
    """Whether the cumulative hazard is a power of age: then hazards in equal ratios have lives in equal ratios."""
    hazards = np.array([1e-3, 0.1, 10.0])
    with np.errstate(all="ignore"):
        first, second = np.diff(np.log(distribution.life(np.exp(-hazards))))
    return bool(np.isclose(first, second, rtol=1e-7, atol=0))


def with_total_hazard(data: LifeData, models: Models, use: Conditions, total: float) -> LifeDistribution:
    """The distribution in `models`, with its location moved until Σ count × (H(age) − H(age at entry)) is `total`."""
    distribution: LifeDistribution = models["distribution"]
    location = str(distribution.location())
    if data.failures and not has_power_hazard(distribution):
        raise StudyError(
            f'interval = "chi-square" needs a hazard that is a power of age, and {distribution.name} '
            "has none. Choose another interval, or another distribution."
        )
    times = np.concatenate([data.start, data.entry])
    counts = np.concatenate([data.count, -data.count])
    rows = np.tile(np.arange(len(data.start)), 2)
    aged = times > 0
    exposure = data.history.exposure(times[aged], rows[aged])
    clock = Clock.at(models.get("acceleration"), use, exposure.points)
    ages = exposure.ages(np.exp(clock.fitted_rates))

    def with_life(life: Array) -> LifeDistribution:
        return distribution.with_values({location: life ** distribution.parameters()[location].time_power})

    def is_long_enough(life: Array) -> Array:
        hazards = -with_life(life).evaluate("log_reliability", ages, trial=True)
        return np.asarray(hazards @ counts[aged] <= total)

    life = first_time(is_long_enough)
    if not 0 < life < np.inf:
        raise NotEstimableError(
            f"No value of {distribution.name}'s {location} is a bound for these data. "
            "Check the other parameters, or test for longer."
        )
    return with_life(life[()])
