"""Other ways of laying out a test's table, turned into the usual one."""

import re
from collections.abc import Collection

import attrs
import numpy as np

from agewise.data.arrays import Array
from agewise.data.tables.column import Column
from agewise.data.tables.headers import is_familiar
from agewise.data.tables.table import Table
from agewise.data.units import unit
from agewise.errors import Caution, DataError

_SUMMARY = re.compile(
    r"(^|_)(mean|average|avg|median|min|minimum|max|maximum|sd|std|stdev|range|total|sum|limit|threshold|spec)(_|$)"
    r"|均值|平均|最大|最小|标准差|合计|阈值"
)


def with_time(table: Table) -> Table:
    """If there is no time column, one headed by a unit alone, such as `Month`, is it; or else one of dates."""
    have = table.columns.keys()
    if have & {"time", "start", "end"}:
        return table
    units = list(have & {"hour", "day", "week", "month", "year"})
    if len(units) == 1 and not table.holds_dates(units[0]):
        return table.renamed(units[0], "time").with_column(
            "time", unit=table.column(units[0]).unit or unit(units[0]).symbol
        )
    return table.renamed("timestamp", "time") if "timestamp" in have else table


def one_row_a_reading(table: Table, stresses: Collection[str]) -> Table:
    """From a table with a column for each unit."""
    units = [
        name
        for name, column in table.columns.items()
        if name not in stresses and not is_familiar(column.header) and not _SUMMARY.search(name)
    ]
    if {"value", "unit"} & table.columns.keys() or "time" not in table.columns or not units:
        return table
    symbol = table.columns[units[0]].unit
    values = np.concatenate([table.converted(name, symbol, blanks=True) for name in units])
    headers = [table.columns[name].header for name in units]
    names = [header.rpartition("(")[0].strip() or header if symbol else header for header in headers]
    for source in table.sources:
        source.facts["layout"] = "one column a unit"
        source.columns = {**source.columns, **dict.fromkeys(headers, ("value", symbol))}
    tall = attrs.evolve(table, columns={name: column for name, column in table.columns.items() if name not in units})
    tall = tall.take(np.tile(np.arange(len(table)), len(units)))
    added = {
        "unit": Column("unit", "", np.array(names, dtype=object).repeat(len(table))),
        "value": Column("value", symbol, values),
    }
    return attrs.evolve(tall, columns={**tall.columns, **added})


def elapsed_for_readings(table: Table, *, destructive: bool) -> tuple[Table, list[Caution]]:
    """Dates become the time since `data.origin`, or else since each unit's first reading."""
    if not table.holds_dates("time"):
        return table, []
    moments = table.moments("time")
    if table.origin is not None:
        return _since(table, "time", moments, table.origin), []
    owner = table.labels("unit")[1] if "unit" in table.columns and not destructive else np.zeros(len(table), np.intp)
    first = np.full(owner.max() + 1, moments.max())
    np.minimum.at(first, owner, moments)
    message = (
        f"In {table.name}, the units' first dates differ, and each is taken as that unit's time 0. "
        'If all began together, give the date as data.origin = "2024-03-31".'
    )
    return _since(table, "time", moments, first[owner]), [Caution("staggered-start", message)] * bool(np.ptp(first))


def elapsed_for_lives(table: Table) -> Table:
    """Dates become the time since `data.origin`; or with none, `start` is when each unit went on test."""
    dated = [name for name in ("time", "start", "end", "entry") if name in table.columns and table.holds_dates(name)]
    if table.origin is not None:
        for name in dated:
            table = _since(table, name, table.moments(name, blanks=True), table.origin)
    elif dated and "time" in table.columns.keys() - dated and "entry" not in dated:
        for name in dated:  # beside the time on test, they are only a note
            table = table.renamed(name, f"{name}_date")
    elif "start" in dated and len(dated) == 2:
        (last,) = set(dated) - {"start"}
        remedy = "is empty. For a survivor, give the date when it was last seen working, and say so in a status column"
        table.refuse(table.column(last).blanks(), last, remedy)
        table = _since(table, last, table.moments(last), table.moments("start")).renamed(last, "time")
        table = attrs.evolve(table, columns={name: column for name, column in table.columns.items() if name != "start"})
    elif dated:
        raise DataError(
            f"{table.place(0, dated[0])}: it holds dates, so each life needs both its ends. Have a start and an end "
            'column (data.columns says which is which), or give the first date as data.origin = "2024-03-31".'
        )
    return table


def _since(table: Table, name: str, moments: Array, origin: Array | np.datetime64) -> Table:
    days = (moments - origin) / np.timedelta64(1, "D")
    table.refuse(days < 0, name, "is before the start of the test. Correct one of the two")
    for source in table.sources:
        source.facts["time_from"] = str(origin) if np.ndim(origin) == 0 else "each unit's first date"
    whole = not np.nan_to_num(days % 1).any()
    return table.with_column(name, cells=days if whole else 24 * days, unit="d" if whole else "h")
