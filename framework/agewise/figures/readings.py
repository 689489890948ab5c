"""Figures of readings, and of the paths fitted to them."""

import functools
from collections.abc import Sequence
from typing import Any, Self

import attrs
import numpy as np

from agewise.data import Array, Readings, Threshold, describe_conditions
from agewise.figures.figure import MOST_COLOURS, Axis, Figure, Series, sentences, thinned
from agewise.fitting import crossing, settled
from agewise.models import Trajectory

_MOST_PATHS = 60
_ONE_PATH = "Units scatter about the fitted path, so its crossing of the threshold need not be the median life."
_BEYOND = 4  # times the last reading's age: a path is not drawn further to meet the threshold


@attrs.frozen(eq=False)
class FittedPaths:
    """The arguments of `paths_figure`. Called with some findings, it gives that figure."""

    readings: Readings
    ages: Array
    paths: Trajectory
    threshold: Threshold | None

    def __call__(self, findings: Any) -> Figure:
        return paths_figure(self.readings, self.ages, self.paths, self.threshold)

    @property
    def limit(self) -> Threshold:
        """The threshold, on the side of the paths that it lies on."""
        assert self.threshold
        return settled(self.threshold, self.paths, self.ages.min(), self.ages.max(), checked=False)

    @property
    def median_life(self) -> float:
        """The median of the ages at which the paths cross the threshold."""
        return float(np.median(crossing(self.paths, self.limit)))

    def at_level(self, level: int) -> Self:
        """The units that stayed at one level of stress."""
        rows = self.readings.history.level_of_row == level
        paths = _of_units(self.paths, rows[self.readings.units.last])
        return attrs.evolve(self, readings=self.readings.take(rows), ages=self.ages[rows], paths=paths)


def paths_figure(
    readings: Readings,
    ages: Array,
    paths: Trajectory,
    threshold: Threshold | None,
    kinds: tuple[Array, Sequence[str]] | None = None,
) -> Figure:
    """The readings, at their effective `ages`, with one fitted path or a row of them for each unit.

    Where stress is constant, they are shown against time. `kinds` colours the rows, in place of their stress.
    """
    units, (kind, labels) = readings.units, kinds or _levels(readings)
    on_time, last = readings.steady and kinds is None, units.last[readings.time[units.last] > 0]
    own = any(np.ndim(value) for value in paths.values().values())
    last = units.last[thinned(len(units), _MOST_PATHS)] if own else last[np.unique(kind[last], return_index=True)[1]]
    if own:
        paths = _of_units(paths, np.searchsorted(units.last, last))
    x = readings.time if on_time else ages
    speed = np.nan_to_num(ages[last] / x[last], nan=1.0)[:, None]
    read = functools.partial(as_read, readings)
    series, ends = [], np.full_like(speed, x.max())
    if threshold:
        threshold = settled(threshold, paths, ages.min(), ages.max(), checked=False)
        lives = crossing(paths, threshold) / speed
        near = lives <= _BEYOND * x.max()
        ends = np.where(near, np.maximum(lives, x[last, None] if own else x.max()), ends)
        series.append(threshold_series(readings, paths, threshold, ends.max()))
        if near.any():
            series.append(
                Series(
                    "Crossing", lives[near], read(paths.evaluate("reading", lives * speed, trial=True)[near]), "crosses"
                )
            )
    grid = ends * np.append(
        np.linspace(0 if np.isfinite(paths.start()).all() else x.min() / x.max(), 1, 40) ** 1.5, np.nan
    )
    curves, kept = read(paths.evaluate("reading", grid * speed, trial=True)), thinned(len(x))
    for index, label in enumerate(labels):
        mine, theirs = kept[kind[kept] == index], (kind[last] == index) & on_time
        series += [Series(label, x[mine], read(readings.value[mine]), "points", index)]
        series += [Series("", grid[theirs], curves[theirs], "thin" if own else "line", index)]
    if not on_time:  # a path then runs through readings of several colours
        series.append(Series("Fitted path", grid, curves, "thin" if own else "line"))
    is_sample = len(kept) < len(x) or (own and len(last) < len(units))
    caption = sentences(
        "Each line is one unit's fitted path." if own else _ONE_PATH,
        "The paths are fitted to the logarithms of the readings." if readings.logarithmic else "",
        "A sample of the readings is shown." if is_sample else "",
        _about_threshold(threshold, near, own=own) if threshold else "",
    )
    time_axis = Axis("Time" if on_time else "Effective age in use", readings.time_unit)
    reading_axis = Axis(readings.value_name, readings.value_unit)
    return Figure("Readings and fitted paths", time_axis, reading_axis, series, caption)


def _about_threshold(threshold: Threshold, near: Array, *, own: bool) -> str:
    is_relative = own and threshold.change is not None
    return sentences(
        "The threshold is a change from each path's start, and is drawn for the median." if is_relative else "",
        "" if near.all() else f"A crossing beyond {_BEYOND} times the last reading's age is not shown.",
    )


def threshold_series(readings: Readings, paths: Trajectory, threshold: Threshold, end: float) -> Series:
    """A settled threshold from age 0 to some `end`. It has a line for each of its limits."""
    limits = [limit for limit in threshold.limits(np.median(paths.start())) if np.isfinite(limit)]
    across = np.tile([0, end, np.nan], len(limits))
    return Series("Threshold", across, as_read(readings, np.repeat(limits, 3)), "dashed")


def as_read(readings: Readings, modelled: Array) -> Array:
    """Values on the scale of the table, from those on the scale of the model."""
    return np.exp(modelled) if readings.logarithmic else modelled


def _of_units(paths: Trajectory, units: Array) -> Trajectory:
    """Some of the paths, if there is a row for each unit."""
    return paths.with_values({name: v[units] if np.ndim(v) else v for name, v in paths.values().items()})


def residuals_figure(readings: Readings, ages: Array, paths: Trajectory) -> Figure:
    """Each reading less its fitted path, which is one for all or a row for each unit."""
    values = {name: readings.units.repeated(v.ravel()) if np.ndim(v) else v for name, v in paths.values().items()}
    left, (kind, labels) = readings.value - paths.with_values(values).evaluate("reading", ages), _levels(readings)
    kept, series = thinned(len(left)), [Series("", [readings.time.min(), readings.time.max()], [0, 0], "dashed")]
    for index, label in enumerate(labels):
        mine = kept[kind[kept] == index]
        series.append(Series(label, readings.time[mine], left[mine], "points", index))
    name = readings.value_name
    y = Axis(f"ln({name} ÷ fitted)") if readings.logarithmic else Axis(f"{name} − fitted", readings.value_unit)
    caption = "They should scatter evenly about 0. A curve or a funnel means that the model does not suit."
    return Figure("Residuals of the readings", Axis("Time", readings.time_unit), y, series, caption)


def _levels(readings: Readings) -> tuple[Array, list[str]]:
    history = readings.history
    if not history.levels or history.level_count > MOST_COLOURS:
        return 0 * history.level_of_row, ["Readings"]
    labels = [describe_conditions(history.at(level)) for level in range(history.level_count)]
    unaged = readings.time == 0
    if len(readings.units) == len(readings.time) and unaged.any() and len(labels) < MOST_COLOURS:
        # A specimen that was read once, at time 0, went through no stress.
        return np.where(unaged, len(labels), history.level_of_row), [*labels, "Unaged"]
    return history.level_of_row, labels
