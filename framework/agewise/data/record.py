"""A record of the stresses at a place: weather, or a logger's readings."""

from collections.abc import Collection, Mapping
from typing import Self

import attrs
import numpy as np
from scipy import special

from agewise.data.arrays import Array, Mask
from agewise.data.groups import Groups
from agewise.data.history import pick
from agewise.data.tables.dates import MONTHS, assembled, looks_like_date, month_number
from agewise.data.tables.table import Table
from agewise.data.units import Conditions, Quantity
from agewise.errors import Caution, DataError, NotEstimableError

_DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_COARSE = 4.0  # hours: readings further apart miss the peak of the day


@attrs.frozen(eq=False)
class Record:
    """Readings in order of time, each with the hours that it stands for."""

    moments: Array
    stresses: Conditions
    hours: Array
    cautions: tuple[Caution, ...] = ()

    @classmethod
    def from_table(cls, table: Table, names: Collection[str]) -> Self:
        """Read the stresses `names`. A row that lacks one of them is a gap, and gaps weigh nothing."""
        values = {name: _stress(table, name) for name in names}
        complete = np.asarray(np.isfinite([quantity.value for quantity in values.values()]).all(axis=0))
        if not complete.any():
            raise DataError(f"{table.name} has no row with a reading of {' and '.join(names)}. Check the file.")
        rows = np.flatnonzero(complete)
        moments = _moments(table.without(~complete, "no reading"))
        order = np.argsort(moments, kind="stable")
        moments, rows, cautions = moments[order], rows[order], []
        repeat = np.append(False, np.diff(moments) == np.timedelta64(0))
        copy = repeat & np.all([np.diff(q.value[rows], prepend=np.nan) == 0 for q in values.values()], axis=0)
        if clashes := int((repeat & ~copy).sum()):
            message = (
                f"In {table.name}, {clashes} reading{'s' * (clashes > 1)} came at the same time as another, first at "
                f"row {table.rows[rows[repeat & ~copy][0]]}. They share that time step."
            )
            cautions.append(Caution("repeated-timestamps", message))
        table.without(np.isin(np.arange(len(table)), rows[copy]), "a copy of another row")
        moments, rows = moments[~copy], rows[~copy]
        same = Groups.of(moments)
        hours = same.repeated(_hours(moments[same.first]) / same.counts)
        record = cls(moments, pick(values, rows), hours)
        for name, quantity in record.stresses.items():
            cautions += _suspects(table, name, rows, quantity, moments)
        return attrs.evolve(record, cautions=(*cautions, *record._coverage(table.name)))

    def envelope(self, confidence: float, directions: Mapping[str, int]) -> Self:
        """One harsh year: each calendar hour's median across the years, plus z × their range ÷ d₂.

        Each stress is moved in its direction, ±1. An hour that fewer than three years have, such as one of
        29 February, is left out.
        """
        years, months = self.moments.astype("M8[Y]").astype(int), self.moments.astype("M8[M]")
        slots = 744 * (months.astype(int) % 12) + (self.moments - months).astype("m8[h]").astype(int)
        hours = Groups.of(9000 * years + slots)
        known, slot = np.unique(slots[hours.first], return_inverse=True)
        year = np.unique(years[hours.first], return_inverse=True)[1]
        counts = np.bincount(slot)
        if (enough := counts >= 3).mean() < 0.75:
            raise NotEstimableError(
                f"An envelope needs three years or more, and this record has {np.median(counts):g} of most of its "
                "calendar hours. Add years, or remove `envelope`."
            )

        def by_year(values: Array) -> Array:
            grid = np.full((len(known), year.max() + 1), np.nan)
            grid[slot, year] = values
            return np.asarray(grid[enough])

        z = np.arange(-9, 9, 0.025)[:, None]
        sizes = np.arange(1, counts.max() + 1)
        d2 = (1 - special.ndtr(z) ** sizes - special.ndtr(-z) ** sizes).sum(axis=0)[counts[enough] - 1] * 0.025
        stresses = {}
        for name, quantity in self.stresses.items():
            grid = by_year(hours.means(quantity.value))
            spread = (np.nanmax(grid, axis=1) - np.nanmin(grid, axis=1)) / d2
            harsh = np.nanmedian(grid, axis=1) + directions[name] * special.ndtri(confidence) * spread
            stresses[name] = Quantity(np.minimum(harsh, 100) if name == "humidity" else harsh, quantity.unit)
        month, hour = np.divmod(known[enough], 744)
        moments = assembled(np.full(len(month), 2000), month + 1, hour // 24 + 1, 3600 * (hour % 24))
        weights = np.nanmedian(by_year(hours.sums(self.hours)), axis=1)
        return attrs.evolve(self, moments=moments, stresses=stresses, hours=weights)

    def by_day(self, name: str) -> Array:
        """The day of the year, and a stress's lowest, mean and highest then. A short record keeps its hours."""
        days = (self.moments - self.moments.astype("M8[Y]")) / np.timedelta64(1, "D") + 1
        order = np.argsort(days := np.floor(days) if len(days) > 500 else days)
        same, values = Groups.of(days[order]), self.stresses[name].value[order]
        low, high = (extreme.reduceat(values, same.first) for extreme in (np.minimum, np.maximum))
        return np.array([days[order][same.first], low, same.means(values), high])

    def _coverage(self, source: str) -> list[Caution]:
        found, months = [], np.bincount(self.moments.astype("M8[M]").astype(int) % 12, self.hours, 12) / _DAYS
        if (thin := months < 0.7 * months.max()).any():
            names = ", ".join(name[:3].title() for name, short in zip(MONTHS, thin, strict=True) if short)
            message = (
                f"{source} does not cover the year evenly: it has little or nothing of {names}. The result is that of "
                "the time recorded, and may be far from a year's. Use whole years."
            )
            found.append(Caution("partial-year", message))
        # The time recorded, laid round a 24-hour dial, has its centre of mass in the middle if it covers the day.
        middles = (self.moments - self.moments.astype("M8[D]")) / np.timedelta64(1, "h") + self.hours / 2
        if abs(np.average(np.sinc(self.hours / 24) * np.exp(2j * np.pi * middles / 24), weights=self.hours)) > 0.1:
            message = (
                f"{source} does not cover the day evenly: some hours of it are mostly gaps, which weigh nothing. "
                "The result is that of the hours recorded. Use readings from round the clock."
            )
            found.append(Caution("partial-day", message))
        if self.hours[self.hours > _COARSE].sum() > self.hours.sum() / 2:
            message = (
                f"The readings in {source} are over {_COARSE:g} h apart. If they are means, they leave out the hot "
                "hours that do most of the ageing, and the life comes out too long. Use hourly readings if you can."
            )
            found.append(Caution("coarse-record", message))
        return found


def _stress(table: Table, name: str) -> Quantity:
    if name != "temperature":
        found = table.quantity(name, blanks=True)
        if name == "humidity" and found.kind == "percentage":
            table.refuse((found.value < 0) | (found.value > 110), name, f"is not a relative humidity. {_CODE}")
            return Quantity(np.clip(found.to("%RH"), 0.01, 100), "%RH")
        return found
    celsius = table.converted(name, "degC", blanks=True)
    table.refuse((celsius <= -273.15) | np.isinf(celsius), name, f"is not a possible temperature. {_CODE}")
    return Quantity(celsius, "degC")


def _moments(table: Table) -> Array:
    have = set(table.columns)
    if "timestamp" in have:
        if "time" in have and ":" in table.texts("time")[0] and not looks_like_date(table.texts("time")[0]):
            days = np.array([text.removesuffix("T00:00:00") for text in table.texts("timestamp")], dtype=object)
            table = table.with_column("timestamp", cells=days + " " + table.texts("time"))
        return table.moments("timestamp")
    if "month" not in have:
        return table.moments("time" if "time" in have and table.holds_dates("time") else "timestamp")
    if table.holds_dates("month") or "-" in table.texts("month")[0]:
        return table.moments("month")
    month = np.array([month_number(text) for text in table.texts("month")])
    table.refuse(month == 0, "month", "is not a month. Write 1 to 12, or its name")
    year, day, hour, minute = (
        table.numbers(name) if name in have else np.full(len(table), default)
        for name, default in (("year", 2001), ("day", 1), ("hour", 0), ("minute", 0))
    )
    if "year" not in have:
        year += 3 * ((month == 2) & (day == 29)).any()
        if np.unique([month, day, hour, minute], axis=1).shape[1] < len(month):
            year += np.cumsum(np.diff(month, prepend=0) < 0)  # each month that comes again is in the next year
    moments = assembled(year, month, day, 3600 * hour + 60 * minute)
    table.refuse(np.isnat(moments), "month", "is not in the calendar with that row's day, year and hour. Correct it")
    return moments


def _hours(moments: Array) -> Array:
    """Each reading's own step: that to the next, unless a gap comes first."""
    months = moments.astype("M8[M]")
    if len(np.unique(months)) == len(months):
        return np.asarray(((months + 1).astype("M8[h]") - months.astype("M8[h]")).astype(float))
    steps = np.diff(moments).astype(float) / 3600
    around = np.lib.stride_tricks.sliding_window_view(np.pad(steps, 5, mode="reflect"), 11)
    if np.ptp(steps) == 0:
        return np.append(steps, steps[-1])
    usual = np.median(around, axis=1)
    regular = (np.abs(around - usual[:, None]) < 0.02 * usual[:, None]).sum(axis=1) > 5
    # A logger that changes its pace repeats the new step, which a gap does not.
    edged = np.pad(steps, 1)
    repeated = (np.abs(edged[2:] - steps) < 0.02 * steps) | (np.abs(edged[:-2] - steps) < 0.02 * steps)
    own = np.where((steps <= np.where(regular, 1.5, 6) * usual) | (repeated & (steps <= 31 * 24)), steps, usual)
    return np.append(own, own[-1])


def _suspects(table: Table, name: str, rows: Array, quantity: Quantity, moments: Array) -> list[Caution]:
    """Weather moves by steps of one size. A code for 'missing', or a logger in a pocket, leaps."""
    if quantity.kind != "temperature" or len(rows) < 3:
        return []
    values, apart = quantity.value, np.diff(moments).astype(float)
    jumps = np.abs(np.diff(values))
    limit = np.where(apart > 50 * np.median(apart), 60, np.clip(14 * np.quantile(jumps, 0.75), 10, 40))
    if not (leaps := np.flatnonzero(jumps > limit)).size:
        return []
    off = np.abs(values - np.median(values))
    odd: Mask = np.isin(np.arange(len(rows)), leaps + (off[leaps + 1] > off[leaps]))
    worst = int(np.argmax(np.where(odd, off, -1)))
    message = (
        f"{table.place(rows[worst], name)}: {Quantity(values[worst], quantity.unit)} is far from its neighbours"
        f"{f', and {odd.sum() - 1} more are too' * int(odd.sum() > 1)}. It is counted, and one hot reading can "
        f"outweigh all the rest. {_CODE}."
    )
    return [Caution("suspect-reading", message)]


_CODE = "If it is a code for 'no value', list it under data.missing"
