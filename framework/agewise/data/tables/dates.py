"""Dates and times of day as people write them. The order of day and month is never guessed."""

import re
from typing import Literal, TypeAlias

import numpy as np

from agewise.data.arrays import Array

DateOrder: TypeAlias = Literal["day-first", "month-first", "year-first"]

MONTHS = (
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
)
_NUMERALS = ("一", "二", "三", "四", "五", "六", "七", "八", "九", "十", "十一", "十二")
_MONTH = {name[:size]: number for number, name in enumerate(MONTHS, 1) for size in (3, 4, 9)}
_MONTH |= {f"{each}月": number for number, word in enumerate(_NUMERALS, 1) for each in (word, number)}
_PLAIN = re.compile(r"\d{4}-\d\d-\d\d(?:[ T]\d\d:\d\d(?::\d\d)?)?")
_WRITTEN = re.compile(
    r"(\d{1,4}|[a-z]{3,9})\s*([-/.年 ])\s*(\d{1,2}|[a-z]{3,9})\s*(?:[-/.月, ]\s*(\d{1,4})(?![\d:])日?|月?$)"
    r"(?:[ t,_]*(上午|下午)?\s*(\d{1,2})[:时](\d\d)分?(?::?(\d\d)(?:[.,]\d+)?秒?)?\s*([ap]m)?)?"
    r"\s*(?:z|utc|gmt)?\s*(?:([-+])(\d\d):?(\d\d)?)?"
)
_ORDERS: dict[DateOrder, tuple[int, int, int]] = {
    "day-first": (2, 1, 0),
    "month-first": (2, 0, 1),
    "year-first": (0, 1, 2),
}


def month_number(text: str) -> int:
    """From 1 to 12, or 0 if the text names no month."""
    return int(text) if text.isdecimal() and int(text) <= 12 else _MONTH.get(text.lower().rstrip("."), 0)


def looks_like_date(text: str) -> bool:
    """Whether the text has a day, a month and a year, in any order."""
    found = _WRITTEN.fullmatch(text.lower())
    return found is not None and found[4] is not None


def assembled(year: Array, month: Array, day: Array, seconds: Array | float = 0.0) -> Array:
    """Moments from their parts, with NaT for a day that the calendar lacks."""
    sound = (year >= 1) & (year <= 9999) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)
    sound &= (seconds > -86400) & (seconds < 2 * 86400)
    months = np.where(sound, 12 * (year - 1970) + month - 1, 0).astype(int).astype("M8[M]")
    days = months.astype("M8[D]") + np.where(sound, day - 1, 0).astype(int)
    moments = days.astype("M8[s]") + np.where(sound, seconds, 0).astype(int)
    return np.where(sound & (days.astype("M8[M]") == months), moments, np.datetime64("NaT"))


def readings_of(texts: Array, order: DateOrder | None) -> dict[DateOrder, Array]:
    """The moments under each order that reads the most cells, where those differ. NaT marks a cell not read."""
    if (
        _PLAIN.fullmatch(texts[0])
        and set(map(len, texts)) <= {10, 16, 19}
        and not re.search("[^-\\d T:]", "".join(texts))
    ):
        try:
            return {"year-first": texts.astype("M8[s]")}
        except ValueError:
            pass
    parts = np.array([_parts(text[:60]) for text in texts], dtype=float).T
    seconds, fixed = parts[3:]
    found: dict[DateOrder, Array] = {}
    for name, places in _ORDERS.items():
        year, month, day = np.where(fixed == 1, parts[:3], parts[list(places)])
        found[name] = assembled(np.where(year < 100, year + np.where(year < 70, 2000, 1900), year), month, day, seconds)
    if order:
        return {order: found[order]}
    fewest = min(np.isnat(moments).sum() for moments in found.values())
    found = {name: moments for name, moments in found.items() if np.isnat(moments).sum() == fewest}
    if "day-first" in found and (fixed == 2).all():
        found.pop("month-first", None)  # points are not written between a month and a day
    spans = {
        name: np.ptp(moments[~np.isnat(moments)].astype(int), keepdims=True) if fewest < len(texts) else 0
        for name, moments in found.items()
    }
    if (
        len(found) > 1
        and spans.get("year-first", 0) >= min(span for name, span in spans.items() if name != "year-first") / 10
    ):
        found.pop("year-first", None)  # a short year comes first only where that alone makes a compact record
    return {name: moments for _, (name, moments) in {m.tobytes(): (n, m) for n, m in found.items()}.items()}


def _parts(text: str) -> tuple[float, ...]:
    """Three fields, the seconds, and 1 if the fields are known to be year, month and day, or 2 if dotted."""
    if not (found := _WRITTEN.fullmatch(text.lower())):
        return 0, 0, 0, 0, 1
    first, mark, second, third, half, hour, minute, seconds, suffix, sign, ahead, ahead_minutes = found.groups()
    hours = int(hour or 0)
    if hours > (12 if half or suffix else 24) or max(int(minute or 0), int(seconds or 0) - 1) > 59:
        return 0, 0, 0, 0, 1
    if half or suffix:
        hours = hours % 12 + 12 * ((half or suffix) in ("pm", "下午"))
    total = 3600 * hours + 60 * int(minute or 0) + int(seconds or 0)
    total -= int(f"{sign or ''}1") * (3600 * int(ahead or 0) + 60 * int(ahead_minutes or 0))
    if len(first) == 4 and first.isdecimal():
        return int(first), month_number(second), int(third or 1), total, 1
    if third is None or not (first.isdecimal() or second.isdecimal()):
        return 0, 0, 0, 0, 1
    if first.isdecimal() and second.isdecimal():
        return int(first), int(second), int(third), total, 2 * (mark == ".")
    day, month = (first, second) if first.isdecimal() else (second, first)
    return int(third), month_number(month), int(day), total, 1
