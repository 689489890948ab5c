"""Each stress level of a life test on its own, and the tests that they tell one story."""

from typing import Any

import attrs
import numpy as np

from agewise.data import Conditions, LifeData, shown
from agewise.data.arrays import Array
from agewise.data.history import MOST_LEVELS, pick
from agewise.errors import Caution
from agewise.fitting import Fit
from agewise.fitting.inference.selection import RatioTest
from agewise.fitting.life.levels import LevelFits, fit_levels, without_times
from agewise.fitting.life.log_linear import ROLE
from agewise.study.findings import ModelEstimate


@attrs.frozen(kw_only=True)
class StressLevel:
    """One level's own fit, at its own stress and without bounds, or the `reason` why it has none."""

    stress: Conditions
    samples: int
    failures: int
    acceleration_factor: float
    """Against use, by the chosen model."""
    distribution: ModelEstimate | None = None
    log_likelihood: float | None = None
    reason: str | None = None


@attrs.frozen
class Levels:
    """The levels, rising, and the tests across them."""

    levels: tuple[StressLevel, ...] = ()
    shape_test: RatioTest | None = None
    acceleration_test: RatioTest | None = None

    @property
    def cautions(self) -> list[Caution]:
        """For each test that rejects at 5 %."""
        found = []
        if self.shape_test and self.shape_test.p_value < 0.05:
            message = (
                f"The levels differ in the spread of their lives (p = {self.shape_test.p_value:.2g}), which may mean "
                "that the failure mechanism changes. Examine the failures, and leave out a level that differs."
            )
            found.append(Caution("shape-differs", message))
        if self.acceleration_test and self.acceleration_test.p_value < 0.05:
            message = (
                f"The levels do not follow the acceleration model (p = {self.acceleration_test.p_value:.2g}). "
                "Try another model, or leave out a level at which the mechanism changes."
            )
            found.append(Caution("lack-of-fit", message))
        return found


def compare_levels(data: LifeData, fit: Any) -> Levels:
    """For a test at several constant stresses, given the `LifeFit` to them all."""
    history = data.history
    if history.profile or not 1 < history.level_count <= MOST_LEVELS:
        return Levels()
    apart = fit_levels(data, fit)
    samples = np.bincount(history.level_of_row, data.count)
    failures = np.bincount(history.level_of_row, data.count * data.failed)
    stresses, levels = shown(history.levels), []
    for index, factor in enumerate(np.exp(fit.clock.log_rates(fit.models)[0]).tolist()):
        own, log_likelihood = apart.own.get(index, (None, None))
        reason = "too little is known of its failures" if failures[index] else "no failures"
        levels.append(
            StressLevel(
                stress=pick(stresses, index),
                samples=int(samples[index]),
                failures=int(failures[index]),
                acceleration_factor=factor,
                distribution=ModelEstimate.of(own) if own else None,
                log_likelihood=log_likelihood,
                reason=None if own else reason,
            )
        )
    return Levels(tuple(levels), *_ratio_tests(fit, apart, failures))


def _ratio_tests(fit: Fit, apart: LevelFits, failures: Array) -> tuple[RatioTest | None, RatioTest | None]:
    """The tests of one shape for all levels, and of the acceleration model, where they have degrees of freedom."""
    shapes = len(without_times(fit.space.models[ROLE]).free()) - 1
    # A level with no failures adds nothing to the likelihood once its life is free to be endless.
    failing, alone = np.flatnonzero(failures), np.array(list(apart.own))
    spare = len(failures) + shapes - len(fit.point)
    one_shape = apart.one_shape(failing) if len(failing) and spare > 0 else fit.log_likelihood
    acceleration_test = RatioTest.between(fit.log_likelihood, one_shape, spare) if spare > 0 else None
    if not shapes or len(alone) < 2:
        return None, acceleration_test
    same_levels = len(alone) == len(failing) and (spare > 0 or len(failing) == len(failures))
    simpler = one_shape if same_levels else apart.one_shape(alone)
    richer = sum(log_likelihood for _, log_likelihood in apart.own.values())
    return RatioTest.between(simpler, richer, shapes * (len(alone) - 1)), acceleration_test
