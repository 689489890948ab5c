"""What every interval method must do."""

from typing import Any

import attrs
import numpy as np

from agewise.data import History, LifeData
from agewise.fitting import Estimate, Fit, Level, Method, estimate, fit_life, life_target
from agewise.fitting.inference.bounds import IntervalName
from agewise.models import POSITIVE, SMALLEST_EXTREME_VALUE, TIME, LogLocationScale, parameter
from agewise.testing.trial import Trial, agree, require

_UNITS = 400  # so many that all sound methods nearly agree


@attrs.frozen
class _ConstantHazard(LogLocationScale):
    name = "partner"
    family = SMALLEST_EXTREME_VALUE
    average: float = parameter(unit=TIME, domain=POSITIVE, typical=(0.5, 2))

    def location_and_spread(self) -> tuple[Any, Any]:
        return np.log(self.average), 1.0


def _fit(factor: float = 1.0) -> Fit:
    """Of complete lives under a constant hazard, for which ln life has the standard error 1/√n."""
    times = factor * np.random.default_rng(0).exponential(1.0, _UNITS)
    data = LifeData(times, times, np.ones(_UNITS), np.zeros(_UNITS), History.of({}, _UNITS), "", "")
    return fit_life(data, _ConstantHazard())


def _applies(trial: Trial) -> bool:
    """A method for other kinds of fit cannot be tried on this one."""
    return trial.subject().needs(_fit()) is None


def _life(trial: Trial, fit: Fit, level: Level) -> Estimate:
    assert fit.law
    name = IntervalName.among(trial.subject.name, {trial.subject.name: trial.subject})
    return estimate(fit, {"life": life_target(fit.law, fit.models, 0.9)}, Method(level, name)).estimates["life"]


def bounds_are_those_of_theory_in_a_large_sample(trial: Trial) -> None:
    if not _applies(trial):
        return
    level = Level(trial.number("confidence", 0.8, 0.95))
    life = _life(trial, _fit(), level)
    require(life.value and life.lower and life.upper, "A bound is open.")
    distances = np.log(np.array([life.lower, life.upper], dtype=float) / life.value)
    agree("The distance of ln life's bounds", distances, level.root * np.array([-1, 1]) / np.sqrt(_UNITS), 0.2)


def a_lower_bound_alone_is_one_end_of_an_interval(trial: Trial) -> None:
    if not _applies(trial):
        return
    fit = _fit()
    alone, both = _life(trial, fit, Level(0.95, "lower")), _life(trial, fit, Level(0.9))
    agree("The lower bound at 95 %", alone.lower, both.lower, 1e-3)


def the_same_seed_gives_the_same_bounds_in_any_unit(trial: Trial) -> None:
    if not _applies(trial):
        return
    factor = 10 ** trial.number("log10 of the unit", -3, 6)
    plain, scaled = (_life(trial, _fit(each), Level()) for each in (1.0, factor))
    agree(
        "A bound in the other unit", [scaled.lower, scaled.upper], factor * np.array([plain.lower, plain.upper]), 1e-3
    )


INVARIANTS = [
    bounds_are_those_of_theory_in_a_large_sample,
    a_lower_bound_alone_is_one_end_of_an_interval,
    the_same_seed_gives_the_same_bounds_in_any_unit,
]
