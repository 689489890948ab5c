from typing import Any

import attrs
import numpy as np

from agewise import Caution, NotEstimableError
from agewise.data import Array, Readings, Table, Threshold
from agewise.figures import Axis, Figure, Series
from agewise.fitting import Estimate, Level, percent
from agewise.models import PROBABILITY, root_near
from agewise.study import Analysis, Findings, setting


@attrs.frozen(kw_only=True)
class Batch:
    """Its line, under the pooling that was chosen."""

    unit: str
    intercept: float
    slope: float
    shelf_life: Estimate


@attrs.frozen(kw_only=True)
class ShelfLifeFindings(Findings):
    """The shelf life is itself a confidence limit, so it has no bounds."""

    time_unit: str
    shelf_life: Estimate
    pooling: str
    slopes_p_value: float | None
    intercepts_p_value: float | None
    batches: tuple[Batch, ...]

    def answer(self, level: Level) -> list[str]:
        return [
            f"With {percent(level.confidence)} confidence, the shelf life is {self.shelf_life.in_words(level)}.",
            f"The batches were fitted as: {self.pooling.replace('-', ' ')}.",
        ]


@attrs.frozen(kw_only=True)
class ShelfLife(Analysis[ShelfLifeFindings]):
    """The shelf life of a drug from long-term stability data, to ICH Q1E.

    Each unit is a batch, and its readings follow a line. Batches share a slope unless an F test rejects that, and
    then an intercept likewise. The shelf life is the earliest time at which the one-sided confidence limit of any
    batch's mean meets the threshold; with two limits, the two-sided one. All batches share one residual variance.
    """

    name = "shelf-life"
    data: Table = setting(holds="readings", help="The readings: unit (the batch), time and value.")
    threshold: Threshold = setting(help="The acceptance criterion: a level, or { lower, upper }.")
    confidence: float = setting(0.95, domain=PROBABILITY, help="Of the limit on the mean.")
    significance: float = setting(0.25, domain=PROBABILITY, help="Batches are pooled when a test's p is above this.")
    time_unit: str | None = setting(None, help="The unit of times in the result. By default, the data's.")

    def compute(self) -> ShelfLifeFindings:
        readings = Readings.from_table(self.data, time_unit=self.time_unit)
        if (few := readings.distinct_times < 3).any():
            raise NotEstimableError(
                f"A batch needs readings at three times or more. Add some for {readings.named(few)}."
            )
        pooling, fit, chances = self._pooled(readings)
        count, last, unit = len(readings.units), readings.time.max(), readings.time_unit

        def mean(times: Array) -> Any:
            """Of each batch, at its one of the times."""
            return fit.get_prediction(_design(pooling, np.eye(count), times / last))

        starts = mean(np.zeros(count)).predicted_mean
        slopes = (mean(np.full(count, last)).predicted_mean - starts) / last
        threshold = self.threshold.for_readings(readings.value_unit).facing(float(starts.mean()))
        lower, upper = threshold.limits(starts)
        risk = (1 - self.confidence) * (1 if np.isfinite(lower + upper).all() else 2)

        def excess(log_times: Array) -> Array:
            limits = mean(np.exp(log_times)).conf_int(alpha=risk)
            return np.asarray(np.maximum(lower - limits[:, 0], limits[:, 1] - upper))

        zero = np.full(count, -np.inf)
        lives = np.where(excess(zero) >= 0, 0, np.exp(root_near(excess, np.full(count, np.log(last)), 20)))
        if np.isinf(lives).all():  # the readings plainly move away, which a bare level is refused for
            self.threshold.for_readings(readings.value_unit).facing(float(starts.mean()), float(slopes.mean()))
        cautions = list(readings.cautions)
        if lives.min() > 2 * last:
            message = "The shelf life is over twice the time that the data cover, which is the most that Q1E allows."
            cautions.append(Caution("extrapolation", message))
        times = np.linspace(0, min(max(last, 1.1 * lives.min()), 3 * last), 30)
        worst = np.array([mean(np.full(count, time)).conf_int(alpha=risk)[lives.argmin()] for time in times])
        return ShelfLifeFindings(
            time_unit=unit,
            shelf_life=Estimate(lives.min(), unit=unit),
            pooling=pooling,
            slopes_p_value=chances[0],
            intercepts_p_value=chances[1],
            batches=tuple(
                Batch(unit=name, intercept=start, slope=slope, shelf_life=Estimate(life, unit=unit))
                for name, start, slope, life in zip(readings.names, starts, slopes, lives, strict=True)
            ),
            figures=[_figure(readings, times, worst, [np.mean(lower), np.mean(upper)])],
            warnings=cautions,
        )

    def _pooled(self, readings: Readings) -> tuple[str, Any, list[float | None]]:
        """The simplest model that the tests allow, its fit, and the tests' p-values."""
        from statsmodels.regression.linear_model import OLS

        members, times = readings.units.repeated(np.eye(len(readings.units))).T, readings.time / readings.time.max()
        names, chances = ("separate-lines", "common-slope", "common-line"), list[float | None]([None, None])
        fits = [OLS(readings.value, _design(name, members, times)).fit() for name in names]
        for step in (0, 1) if len(readings.units) > 1 else ():
            chances[step] = chance = float(np.nan_to_num(fits[step].compare_f_test(fits[step + 1])[1], nan=1.0))
            if chance <= self.significance:
                return names[step], fits[step], chances
        return names[2], fits[2], chances


def _design(pooling: str, members: Array, times: Array) -> Array:
    intercepts = np.ones((len(times), 1)) if pooling == "common-line" else members
    return np.hstack([intercepts, times[:, None] * (members if pooling == "separate-lines" else 1)])


def _figure(readings: Readings, times: Array, band: Array, limits: list[Any]) -> Figure:
    series = [Series("Limits of the worst batch's mean", times, band[:, 0], "band", y2=band[:, 1])]
    series += [Series("Criterion", times[[0, -1]], [limit] * 2, "dashed") for limit in limits if np.isfinite(limit)]
    for index, (name, first, last) in enumerate(
        zip(readings.names, readings.units.first, readings.units.last, strict=True)
    ):
        series.append(Series(name, readings.time[first : last + 1], readings.value[first : last + 1], "points", index))
    axes = Axis("Time", readings.time_unit), Axis(readings.value_name, readings.value_unit)
    return Figure("Stability", *axes, series, "The shelf life ends where the band first meets the criterion.")
