"""When a record's readings were made, or how long each lasted."""

import attrs
import numpy as np

from agewise.data.arrays import Array
from agewise.data.tables import leftovers, roles
from agewise.data.tables.column import Column
from agewise.data.tables.dates import assembled, looks_like_clock, month_number, numbered_dates, readings_of
from agewise.data.tables.layouts import times
from agewise.data.tables.table import Table
from agewise.data.units import unit

_PARTS = ("year", "month", "day", "day_of_year", "hour", "minute", "second")
ROLES = ("timestamp", "clock", "time", "start", "end", "duration", *_PARTS)
_UNDATED = np.datetime64("2001-01-01", "s")  # where a record with no dates is taken to begin
_LONG_SERIES = 12  # rising times that are too many to be durations that rise by chance


@attrs.frozen(eq=False)
class Timing:
    """The times of a record's rows."""

    moments: Array
    dated: bool
    """Whether they are in the calendar, rather than counted from an unknown start."""
    hours: Array | None = None
    """How long each reading lasted, where the table says so."""


def with_timing(table: Table) -> Table:
    """Find the columns that tell the time. If there are none, ask about any that might."""
    table = _with_duration(table)
    spans = [roles.headed(table, name, plain=True) for name in ("start", "end")]
    if all(spans) and not (roles.has(table, "timestamp", "duration") or roles.called(table, "timestamp")):
        return roles.choose(roles.choose(table, "start", spans[0]), "end", spans[1])
    table = _with_timestamp(table)
    if roles.has(table, "timestamp"):
        return _with_clock(table)
    table = _with_parts(table)
    if not roles.has(table, "duration", *_PARTS):
        table = _as_elapsed_or_duration(times.with_time(table))
    if not roles.has(table, *ROLES):
        table = leftovers.without_row_numbers(table)
        _ask_if_timing(table)
    return table


def _with_duration(table: Table) -> Table:
    """A header that says "duration" or "share" over numbers that do not count up from 0."""
    keys = []
    for key, column in roles.free(table).items():
        heading = column.heading
        if "duration" not in heading.mentions or heading.role not in ("time", "duration") or not column.is_numeric():
            continue
        counts_up = _rises(column) and (column.numbers[0] == 0 or len(table) >= _LONG_SERIES)
        # Beside dates it must leave no doubt: "Sunshine duration" is only more weather.
        clear = (heading.plain and unit(column.unit).kind == "time") or not roles.headed(table, "timestamp", "month")
        if clear and not counts_up:
            keys.append(key)
    return roles.choose(table, "duration", keys)


def _with_timestamp(table: Table) -> Table:
    if roles.has(table, "time") and table.columns["time"].holds_dates() and not roles.has(table, "timestamp"):
        return roles.assign(table, "time", "timestamp", table.columns["time"].why)
    if roles.has(table, "time", "month") and not roles.called(table, "timestamp"):
        return table
    columns = roles.free(table)
    dates = [key for key, column in columns.items() if column.holds_dates() or _holds_months(column)]
    worded = [key for key in roles.headed(table, "timestamp", "time") if key in dates or is_dates(columns[key])]
    named = [key for key in roles.called(table, "timestamp") if key in dates or not roles.headed(table, "month")]
    # Local time beside UTC gives the same steps, so the first will do.
    table = roles.choose(table, "timestamp", named[:1], worded[:1])
    table = roles.choose(table, "timestamp", dates[:1], why="it holds dates")
    digits = [key for key, column in columns.items() if is_dates(column) and column.numbers[0] > 1e7]
    return roles.choose(table, "timestamp", digits, why="its numbers are dates")


def _holds_months(column: Column) -> bool:
    """Whether a column starts with a year and a month, as in 2024-03."""
    if not column.is_text or column.take(np.arange(1)).is_numeric():
        return False
    return not any(np.isnat(moments[0]) for moments in readings_of(column.cells[:1], None).values())


def is_dates(column: Column) -> bool:
    """Whether a column holds dates as numbers."""
    if not roles.is_mostly_numbers(column) or len(np.unique(column.numbers[:1000])) < min(len(column.cells), 2):
        return False
    plain_times = column.heading.role == "time" and (unit(column.unit).kind == "time" or column.heading.implied_unit)
    return numbered_dates(column.numbers) is not None and not (plain_times and column.numbers[0] < 1e7)


def _with_clock(table: Table) -> Table:
    """Beside dates with no time of day, find that."""
    stamps = table.columns["timestamp"].take(np.arange(min(len(table), 50)))
    if any(":" in text.removesuffix("T00:00:00").removesuffix("00:00:00") for text in stamps.distinct[0]):
        return table
    if roles.has(table, "time"):
        return roles.assign(table, "time", "clock", table.columns["time"].why)
    clocks = [key for key, each in roles.free(table).items() if each.is_text and looks_like_clock(each.cells[0])]
    worded = roles.headed(table, "time", "hour", "timestamp", plain=True)
    hours = [key for key in worded if _clock_hours(table.columns[key]) is not None]
    table = roles.choose(table, "clock", [key for key in clocks if key in worded][:1], hours[:1])
    if len(stamps.distinct[0]) < len(stamps.cells):
        table = roles.choose(table, "clock", clocks[:1], why="it holds times of day")
    if roles.has(table, "clock"):
        table = roles.choose(table, "minute", roles.headed(table, "minute", plain=True))
    return table


def _clock_hours(column: Column) -> Array | None:
    """The hours after midnight, from numbers that are hours, a spreadsheet's fractions of a day, or digits as 1430."""
    if not column.is_numeric() or not np.isfinite(numbers := column.numbers).all() or numbers.min() < 0:
        return None
    if numbers.max() < 1:
        return 24 * numbers
    if numbers.max() <= 24:
        return numbers
    if numbers.max() <= 2400 and (numbers % 100 < 60).all() and not (numbers % 1).any():
        return np.asarray(numbers // 100 + numbers % 100 / 60)
    return None


def _with_parts(table: Table) -> Table:
    """A date in several columns. It has a month, a day of the year, or at least days and hours."""
    found = {name: roles.headed(table, name, plain=True) for name in _PARTS}
    if found["hour"]:
        found["minute"] = found["minute"] or [key for key in roles.free(table) if key in ("min", "mi", "mm")][:1]
    clocks = [key for key, each in roles.free(table).items() if each.is_text and looks_like_clock(each.cells[0])]
    in_days = found["day"] and (found["hour"] or clocks)
    if not (found["month"] or found["day_of_year"] or in_days or roles.has(table, "month", "day_of_year")):
        return table
    found["day"] = found["day"] or roles.called(table, "timestamp")
    for name, keys in found.items():
        table = roles.choose(table, name, keys)
    worded = [key for key in roles.called(table, "time") if _clock_hours(table.columns[key]) is not None]
    if roles.has(table, "day", "day_of_year") and not roles.has(table, "hour"):
        table = roles.choose(table, "clock", clocks[:1], worded)
    return table


def _as_elapsed_or_duration(table: Table) -> Table:
    """A column of hours may count from the start of the record, or say how long each reading lasted."""
    if not roles.has(table, "time") or table.columns["time"].why == "the study names it":
        return table
    column = table.columns["time"]
    if not column.is_numeric():
        return roles.assign(table, "time", "clock", column.why) if looks_like_clock(column.cells[0]) else table
    mostly_rising = len(table) >= _LONG_SERIES and (np.diff(column.numbers) > 0).mean() > 0.75
    if mostly_rising or (_rises(column) and column.numbers[0] == 0):
        return table
    if not _rises(column) and not column.heading.mentions & {"hour", "day", "week", "year"} and len(table) < 100:
        return roles.assign(table, "time", "duration", "its times do not rise, so they are not a clock's")
    raise table.question(
        f"what are the times in '{column.header}'?",
        [
            table.remedy("How long each reading lasted.", columns={"duration": column.header}),
            table.remedy("When each was made, from the start of the record.", columns={"time": column.header}),
        ],
    )


def _rises(column: Column) -> bool:
    return bool(len(column.cells) > 1 and (np.diff(column.numbers) > 0).all())


def _ask_if_timing(table: Table) -> None:
    """With no times, the readings weigh alike. That is right only if nothing left over could be a time."""
    for key, column in roles.free(table).items():
        known = column.heading.role not in (None, "count", "number", "time", "duration", "start", "end", *_PARTS)
        if known or not column.where(lambda text: any(map(str.isdigit, text)) or month_number(text) > 0).all():
            continue
        meanings = {
            "duration": "How long each reading lasted, or its share of the time.",
            "time": "When each was made.",
        }
        if column.where(lambda text: month_number(text) > 0).all():
            meanings["month"] = "The month."
        choices = [table.remedy(text, columns={role: column.header}) for role, text in meanings.items()]
        text = f"it has no dates or durations, unless '{column.header}' holds them. What is that column?"
        raise table.question(text, [*choices, roles.ignoring(table, key)])


def timing_of(table: Table) -> Timing:
    """The times of the rows of a table that `with_timing` has been through."""
    hours = _durations(table) if roles.has(table, "duration") else None
    if roles.has(table, "start") and roles.has(table, "end"):
        return _from_spans(table)
    if roles.has(table, "timestamp"):
        return Timing(_dates(table, "timestamp") + _seconds_of_day(table), True, hours)
    if roles.has(table, "month", "day_of_year"):
        return Timing(_from_parts(table), True, hours)
    if roles.has(table, "day", "clock"):
        seconds = _seconds_of_day(table)
        days = table.numbers("day") if roles.has(table, "day") else np.cumsum(np.diff(seconds, prepend=0) < 0)
        return Timing(_UNDATED + (86400 * days).astype(int) + seconds, False, hours)
    if roles.has(table, "time"):
        elapsed = times.with_time_points(table).converted("time", "s" if table.columns["time"].unit else "")
        if not table.columns["time"].unit:
            elapsed = 3600 * elapsed  # the weights are the same in any unit
        return Timing(_UNDATED + np.rint(elapsed).astype(int), False, hours)
    return Timing(_UNDATED + 3600 * np.arange(len(table)), False, np.ones(len(table)) if hours is None else hours)


def _durations(table: Table) -> Array:
    """In hours, or as they stand if they are shares."""
    timed = unit(table.columns["duration"].unit).kind == "time"
    hours = table.converted("duration", "h") if timed else table.numbers("duration")
    table.refuse(hours < 0, "duration", "is negative. Correct it")
    table.refuse((hours == 0) & (not hours.any()), "duration", "is 0, and so is every other duration. Correct them")
    return hours


def _from_spans(table: Table) -> Timing:
    if table.columns["start"].is_numeric() and not is_dates(table.columns["start"]):
        hours, moments, dated = table.numbers("end") - table.numbers("start"), _UNDATED + np.arange(len(table)), False
    else:
        moments, dated = _dates(table, "start"), True
        hours = (_dates(table, "end") - moments) / np.timedelta64(1, "h")
    table.refuse(hours <= 0, "end", "is not after the start. Correct one of them")
    return Timing(moments, dated, hours)


def _dates(table: Table, name: str) -> Array:
    column = table.column(name)
    if roles.is_mostly_numbers(column) and not column.holds_dates():
        moments = numbered_dates(table.numbers(name))
        if moments is not None:
            return moments
    return table.moments(name)


def _seconds_of_day(table: Table) -> Array:
    """From a clock, or from columns of hours, minutes and seconds."""
    seconds = np.zeros(len(table))
    if roles.has(table, "hour") and looks_like_clock(table.texts("hour")[0]):
        table = table.renamed("hour", "clock")
    if roles.has(table, "clock"):
        hours = _clock_hours(table.column("clock"))
        if hours is None:
            (moments,) = readings_of("2001-01-01 " + table.texts("clock"), "year-first").values()
            table.refuse(np.isnat(moments), "clock", "is not a time of day. Write it as 14:30")
            hours = (moments - _UNDATED) / np.timedelta64(1, "h")
        seconds += 3600 * hours
    for name, size in (("hour", 3600), ("minute", 60), ("second", 1)):
        if roles.has(table, name):
            values = table.numbers(name)
            in_digits = _clock_hours(table.columns[name]) if name == "hour" and values.max() > 24 else None
            seconds += size * (values if in_digits is None else in_digits)
    return np.rint(seconds).astype(int)


def _from_parts(table: Table) -> Array:
    year = table.numbers("year") if roles.has(table, "year") else np.full(len(table), 2001.0)
    year = np.where(year < 100, year + np.where(year < 70, 2000, 1900), year)
    seconds = _seconds_of_day(table)
    if not roles.has(table, "month"):
        days = table.numbers("day_of_year")
        table.refuse((days < 0) | (days > 367), "day_of_year", "is not a day of the year. Correct it")
        return np.asarray(
            assembled(year, year * 0 + 1, year * 0 + 1) + np.rint(86400 * (days - 1)).astype(int) + seconds
        )
    if _holds_months(table.column("month")) or table.holds_dates("month") or is_dates(table.columns["month"]):
        return _dates(table, "month")
    texts, index = table.labels("month")
    month = np.array([month_number(text) for text in texts])[index]
    table.refuse(month == 0, "month", "is not a month. Write 1 to 12, or its name")
    day = table.numbers("day") if roles.has(table, "day") else np.ones(len(table))
    if not roles.has(table, "year"):
        year += 3 * ((month == 2) & (day == 29)).any()
        if np.unique([month, day, seconds], axis=1).shape[1] < len(month) and not roles.has(table, "site"):
            year += np.cumsum(np.diff(month, prepend=0) < 0)  # each month that comes again is in the next year
    moments = assembled(year, month, day, seconds)
    table.refuse(np.isnat(moments), "month", "is not in the calendar with that row's day, year and hour. Correct it")
    return moments
