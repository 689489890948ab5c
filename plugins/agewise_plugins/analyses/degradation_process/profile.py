"""The figure of a stress that changed during the test."""

import functools
from collections.abc import Callable

import numpy as np

from agewise.data import Array, Profile, Quantity, Readings, shown
from agewise.figures import Axis, Figure, Series

_MOST_HISTORIES = 8
_MOST_CORNERS = 600  # of one history


def profile_figures(readings: Readings) -> list[Callable[[object], Figure | None]]:
    """For each stress, what draws it against time if it changed."""
    names = () if readings.steady else readings.exposure.points
    return [functools.partial(_figure, readings, name) for name in names]


def _figure(readings: Readings, name: str, _: object) -> Figure | None:
    profile, time_unit = readings.history.profile, readings.recorded_unit
    unit = shown(readings.exposure.points)[name].unit
    if profile and name in profile.steps[0].stresses:
        histories = {_corners_of_profile(profile, name, time_unit): list(readings.names)}
    else:
        histories = _histories(readings, name, time_unit)
    if all(len(set(values)) == 1 for _, values in histories):
        return None
    series = [
        Series(_label(names) if len(histories) > 1 else "", times[:_MOST_CORNERS], values[:_MOST_CORNERS], colour=index)
        for index, ((times, values), names) in enumerate(list(histories.items())[:_MOST_HISTORIES])
    ]
    is_whole = len(histories) <= _MOST_HISTORIES and all(len(times) <= _MOST_CORNERS for times, _ in histories)
    words = name.replace("_", " ")
    caption = "" if is_whole else "Only the first units and the first steps are shown."
    return Figure(f"Profile of {words}", Axis("Time", time_unit), Axis(words.capitalize(), unit), series, caption)


_Corners = tuple[tuple[float, ...], tuple[float, ...]]
"""The times and the stresses at which a history's line bends."""


def _corners_of_profile(profile: Profile, name: str, time_unit: str) -> _Corners:
    ends = [(step.stresses, {**step.stresses, **step.ramp_to}) for step in profile.steps]
    return _at_both_ends(profile.ends(time_unit)), tuple(shown(end)[name].value for pair in ends for end in pair)


def _histories(readings: Readings, name: str, time_unit: str) -> dict[_Corners, list[str]]:
    """Each different history in the rows, with the units that had it. A row's stress holds since the one before."""
    values = shown(readings.history.levels)[name].value[readings.history.level_of_row]
    times = Quantity(readings.time, readings.time_unit).to(time_unit)
    histories: dict[_Corners, list[str]] = {}
    for unit, first, last in zip(readings.names, readings.units.first, readings.units.last, strict=True):
        rows = np.arange(first, last + 1)
        rows = rows[times[rows] > 0]
        if len(rows):
            ends = rows[np.append(np.diff(values[rows]) != 0, True)]
            histories.setdefault((_at_both_ends(times[ends]), tuple(np.repeat(values[ends], 2))), []).append(unit)
    return histories


def _at_both_ends(ends: Array) -> tuple[float, ...]:
    """The start and the end of each step in turn."""
    return (0.0, *np.repeat(ends, 2)[:-1])


def _label(names: list[str]) -> str:
    return f"Unit {names[0]}" + (f" and {len(names) - 1} more" if names[1:] else "")
