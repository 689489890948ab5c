"""Life data: for each row, the span of time in which its units failed."""

import difflib
import functools
import math
import re
from collections.abc import Mapping
from typing import Any, Self

import attrs
import numpy as np

from agewise.data.arrays import Array, Indices, Mask
from agewise.data.history import Exposure, History, Profile
from agewise.data.tables import status
from agewise.data.tables.layouts import elapsed_for_lives, with_time
from agewise.data.tables.table import Table
from agewise.data.units import Conditions, Quantity
from agewise.errors import Caution, DataError

_COLUMNS = ("start", "end", "count", "entry")
_ROLES = ("time", "start", "end", "last_inspected", "count", "entry", "unit", *status.COLUMNS)
_COUNTS = re.compile(r"(^|_)(n|num|number|no\.?_of|#|weights?|wt|count|freq|qty|units|devices|failures)(_|\.?$)|数")


@attrs.frozen(eq=False)
class LifeData:
    """Each row's `count` units, watched from `entry`, failed after `start` and by `end`.

    `start == end` is an exact failure, an infinite `end` a survivor, and a `start` of 0 left-censored.
    """

    start: Array
    end: Array
    count: Array
    entry: Array
    history: History
    time_unit: str
    recorded_unit: str
    """The unit that the table gave the times in. Log-likelihoods are reported in it."""
    cautions: tuple[Caution, ...] = ()
    rows: Indices | None = None
    """Each row's place in the table, where some of that were left out."""

    @classmethod
    def from_table(
        cls,
        table: Table,
        *,
        use: Conditions | None = None,
        profile: Profile | None = None,
        time_unit: str | None = None,
    ) -> Self:
        """Read the times, and each stress that `use` names from the profile or from its column."""
        table = elapsed_for_lives(with_time(table))
        if "frequency" in table.columns.keys() - {*(use or {})} and not (
            table.columns["frequency"].unit or "count" in table.columns
        ):
            table = table.renamed("frequency", "count")  # as Minitab calls it
        _refuse_near_misses(table, use or {})
        spans = "time" not in table.columns and bool({"start", "end"} & set(table.columns))
        last = "start" if spans else "time"
        recorded = table.column(last).unit or (table.column("end").unit if spans else "")
        for name in {"start", "end", "entry", "last_inspected"} & set(table.columns):
            if not table.columns[name].unit:
                table = table.with_column(name, unit=recorded)
        time_unit = Quantity(1.0, time_unit or recorded).unit

        start, end = _spans(table, time_unit) if spans else _times(table, time_unit)
        entry = np.zeros(len(table))
        if "entry" in table.columns:
            entry = np.nan_to_num(table.elapsed("entry", time_unit, blanks=True))
            late = (entry > end) | ((entry > start) & ((start > 0) | np.isinf(end) | (entry == end)))
            table.refuse(late, "entry", "is later than the unit was last seen working. Correct one of the two")
            start = np.maximum(start, entry)
        count = np.ones(len(table))
        if "count" in table.columns:
            count = table.numbers("count")
            table.refuse((count < 0) | (count % 1 != 0), "count", "is not a whole number of units. Correct it")
        if profile:
            profile.refuse_overrun(table, last, start, time_unit)
            if spans:
                profile.refuse_overrun(table, "end", end, time_unit)

        history, cautions = History.from_table(table, use or {}, profile, time_unit, _ROLES)
        if not spans and not set(status.COLUMNS) & set(table.columns) and np.isfinite(end).all():
            cautions += _stopped_together(end, count)
        data = cls(start, end, count, entry, history, time_unit, recorded, tuple(cautions))
        informative = (count > 0) & (data.failed | (start > entry))
        if not informative.any():
            raise DataError(f"{table.name} holds no unit that was tested for any time. Check times and counts.")
        table.without(~informative, "no units, or no time on test")
        return data if informative.all() else data.take(informative)

    def take(self, keep: Mask | Indices) -> Self:
        """Some of the rows."""
        rows = {name: getattr(self, name)[keep] for name in _COLUMNS}
        places = np.arange(len(self.start)) if self.rows is None else self.rows
        return attrs.evolve(self, **rows, history=self.history.take(keep), rows=places[keep])

    def followed_by(self, other: "LifeData") -> Self:
        """The rows of both, which must be in the same units and at constant stresses."""
        rows: dict[str, Any] = {name: np.append(getattr(self, name), getattr(other, name)) for name in _COLUMNS}
        first, second = (data.history.at(data.history.level_of_row) for data in (self, other))
        stresses = {name: Quantity(np.append(q.value, second[name].value), q.unit) for name, q in first.items()}
        history = History.of(stresses, len(rows["start"]))
        return attrs.evolve(self, **rows, history=history, cautions=self.cautions + other.cautions, rows=None)

    @functools.cached_property
    def failed(self) -> Mask:
        """The rows that are known to have failed."""
        return np.isfinite(self.end)

    @functools.cached_property
    def exact(self) -> Mask:
        """The rows whose time of failure is known."""
        return np.equal(self.start, self.end)

    @property
    def inspected(self) -> bool:
        """Whether any failure is known only to lie between two times."""
        return bool(np.count_nonzero(self.exact) < np.count_nonzero(self.failed))

    def furthest(self) -> Exposure:
        """What the last unit to be looked at in each level had been through."""
        history, latest = self.history, np.zeros(self.history.level_count)
        np.maximum.at(
            latest, history.level_of_row, np.where(self.failed, self.end, self.start) if self.inspected else self.start
        )
        return attrs.evolve(history, level_of_row=np.arange(len(latest))).exposure(latest)

    @property
    def log_unit(self) -> float:
        """What a log density in `time_unit` gains when it is put in `recorded_unit`."""
        return float(np.log(Quantity(1.0, self.recorded_unit).to(self.time_unit)))

    @functools.cached_property
    def units(self) -> int:
        """How many units were tested."""
        return math.ceil(float(self.count.sum()))

    @functools.cached_property
    def failures(self) -> int:
        """How many of them failed."""
        return math.ceil(float(np.sum(self.count * self.failed)))


def _times(table: Table, time_unit: str) -> tuple[Array, Array]:
    if extra := {"start", "end"} & set(table.columns):
        raise DataError(
            f"{table.name} has both time and {' and '.join(sorted(extra))} columns. "
            "Life data have time, or start and end: list the rest under data.ignore."
        )
    marked, column = np.zeros(len(table), dtype=bool), table.column("time")
    if column.is_text and (marked := column.where(lambda text: text.endswith("+") or text.startswith(">"))).any():
        bare = np.array([text.strip("+> ") for text in column.cells], dtype=object)
        stated = table.failed or set(status.COLUMNS) & set(table.columns)
        table.refuse(
            marked & status.failures(table) & bool(stated), "time", "is a survivor's, but its status is failed"
        )
        table = table.with_column("time", cells=bare)
    time, failed = table.elapsed("time", time_unit), status.failures(table) & ~marked
    table.refuse(failed & (time == 0), "time", _DEAD_ON_ARRIVAL)
    start, before = np.where(status.saying(table, status.LEFT), 0, time), time * np.nan
    if "last_inspected" in table.columns:
        before = table.elapsed("last_inspected", time_unit, blanks=True)
        table.refuse(before > time, "last_inspected", "is after the row's time. Correct one of them")
        start = np.where(failed & ~np.isnan(before), before, start)
    table.refuse(
        status.saying(table, status.BETWEEN) & np.isnan(before),
        "time",
        "is one end of an interval, by its status. Give both, in start and end columns",
    )
    return start, np.where(failed, time, np.inf)


def _spans(table: Table, time_unit: str) -> tuple[Array, Array]:
    start, end = (table.elapsed(name, time_unit, blanks=True) for name in ("start", "end"))
    table.refuse(np.isinf(start), "start", "is not finite. Give the time when the unit was last seen working")
    table.refuse(np.isnan(start) & ~np.isfinite(end), "start", "is empty, and so is end. Fill in one of them")
    start, end = np.where(np.isnan(start), 0.0, start), np.where(np.isnan(end), np.inf, end)
    end = np.where(np.isclose(start, end, rtol=1e-12, atol=0), start, end)
    table.refuse(end < start, "end", "is before start. Correct one of them; a survivor's end is left empty")
    table.refuse(end == 0, "end", _DEAD_ON_ARRIVAL)
    if table.failed or set(status.COLUMNS) & set(table.columns):
        table.refuse(
            status.failures(table) != np.isfinite(end),
            "end",
            "contradicts the row's status. A failure has an end, and a survivor's is left empty",
        )
    return start, end


def _stopped_together(end: Array, count: Array) -> list[Caution]:
    if (last := count[end == end.max()].sum()) < max(3, count.sum() / 4):
        return []
    message = (
        f"With no status column, every unit counts as failed, but {last:g} share the last time. "
        "If they were still working when the test stopped, add a status column, or write such a time as 1500+."
    )
    return [Caution("all-failed", message)]


def _refuse_near_misses(table: Table, use: Mapping[str, object]) -> None:
    """Without its status or count column a table still gives an answer, but a wrong one."""
    absent = {"count", "entry"} - set(table.columns)
    if not set(status.COLUMNS) & set(table.columns):
        absent |= set(status.COLUMNS)
    for name in table.columns.keys() - {*_ROLES, *use}:
        near = difflib.get_close_matches(name, sorted(absent), n=1, cutoff=0.8)
        if "status" in absent and "end" not in table.columns and status.resembles(table.columns[name]):
            near = near or ["status"]
        if "count" in absent and _COUNTS.search(name) and _may_be_counts(table.columns[name].numbers):
            near = near or ["count"]
        if near:
            header = table.columns[name].header
            raise DataError(
                f"{table.name}: is the column '{header}' the {near[0]} column? If so, set data.columns = "
                f'{{ {near[0]} = "{header}" }}; if not, list it under data.ignore.'
            )


def _may_be_counts(values: Array) -> bool:
    """Rather than serial numbers or measurements."""
    return bool((values % 1 == 0).all() and (values != 1).any() and (np.diff(np.sort(values)) != 1).any())


_DEAD_ON_ARRIVAL = (
    "is a failure at time 0, which no life distribution allows. Leave out a unit that was dead on arrival; "
    "for one found failed at the first inspection, use start and end columns"
)
