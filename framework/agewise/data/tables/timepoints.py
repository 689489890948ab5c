"""Times written as text, as a stability study has them: Initial, 3M, Day 7, 2 weeks."""

import re

import attrs

from agewise.data.tables.vocabulary import CELLS, folded
from agewise.data.units import unit

_NUMBER_FIRST = re.compile(r"(?:t\s*=?\s*|第)?(\d+(?:\.\d+)?)[\s-]*([^\W\d_]*)\.?")
_UNIT_FIRST = re.compile(r"([^\W\d_]+)[\s_.-]*(\d+(?:\.\d+)?)")
_LETTERS = {"m": "month", "w": "week", "d": "d", "y": "a", "h": "h"}


@attrs.frozen
class TimePoint:
    """A time, whose unit is "" if the text gives none."""

    value: float
    unit: str


def time_point(text: str) -> TimePoint | None:
    """The time that a text stands for, if it is one. M is months."""
    text = folded(text[:40]).strip().removesuffix("后").removeprefix("after ")
    if text in CELLS["time_zero"]:
        return TimePoint(0.0, "")
    if found := _NUMBER_FIRST.fullmatch(text):
        number, word = found.groups()
    elif found := _UNIT_FIRST.fullmatch(text):
        word, number = found.groups()
    else:
        return None
    if word in ("a", "s") and " " not in text:
        return None  # A1 and 2S are names
    symbol = _LETTERS.get(word, word)
    if symbol and unit(symbol).kind != "time":
        return None
    return TimePoint(float(number), unit(symbol).symbol)


def in_one_unit(points: list[TimePoint], wanted: str = "") -> tuple[list[float], str]:
    """The times in the unit `wanted`, or else in the shortest of their own. A time with no unit is in that one."""
    symbols = {point.unit for point in points} - {""}
    symbol = wanted or min(symbols, key=lambda each: unit(each).factor, default="")
    return [point.value * unit(point.unit or symbol).factor / unit(symbol).factor for point in points], symbol
