"""Life tables, recast as one row for each unit or group: a time and a status, or a start and an end."""

import re

import numpy as np

from agewise.data.tables import leftovers, options, roles, status
from agewise.data.tables.column import Column
from agewise.data.tables.headers import TIMES
from agewise.data.tables.layouts import counts, times
from agewise.data.tables.layouts.doubts import ask_about_lives, pooled_names
from agewise.data.tables.reshaping import Block, stacked
from agewise.data.tables.stresses import level_columns, with_stresses
from agewise.data.tables.summaries import without_summary_rows
from agewise.data.tables.table import Table
from agewise.data.units import Conditions
from agewise.errors import Caution, DataError

ROLES = (*TIMES, "count", "unit", *status.COLUMNS)


def lives_of(table: Table, use: Conditions) -> tuple[Table, list[Caution]]:
    """The table with the columns in `ROLES` and those of the stresses in `use` under those names."""
    table, pending = roles.begin(table)
    table = leftovers.without_row_numbers(without_summary_rows(table))
    table = _from_level_columns(table, use)
    table = with_stresses(table, use)
    stresses = [name for name in use if roles.has(table, name)]
    table = _with_times(_from_two_lists(table))
    table = _with_names(table)
    if "frequency" in roles.free(table) and not table.columns["frequency"].unit and "count" not in table.columns:
        table = roles.assign(table, "frequency", "count", "Minitab calls the count so")
    table = counts.with_counts(table)
    counted = roles.has(table, "failures", "survivors")
    if not counted:
        table = _with_status(roles.choose(table, "count", roles.called(table, "count"), _plain_counts(table)))
    table = roles.finish(table, pending, ROLES)
    roles.ask_to_fill(table, stresses)
    table = _elapsed(table)
    ask_about_lives(table, stresses, counted)
    cautions = pooled_names(table, stresses, counted)
    if counted:
        table, doubts = counts.as_spans(table, stresses)
        cautions += doubts
    return table.without_column("lot") if roles.has(table, "lot") else table, cautions


def _from_level_columns(table: Table, use: Conditions) -> Table:
    """One column for each level of stress, or one block of columns, as in "85 °C time" and "85 °C status"."""
    if roles.has(table, "time", "start", "end"):
        return table
    levels = level_columns(table, use)
    if not levels or set(roles.headed(table, "time", plain=True)) - set(levels):
        return table
    blocks: list[tuple[dict[str, str], Conditions]] = []
    for key, level in levels.items():
        heading = table.columns[key].heading
        role = heading.role if heading.role in (*status.COLUMNS, "unit", "count") else "time"
        if role == "unit" and heading.label[-1:].isdigit():
            role = "time"
        if not blocks or blocks[-1][1] != level or role in blocks[-1][0]:
            blocks.append(({}, level))
        blocks[-1][0][role] = key
    if any(keys.keys() != blocks[0][0].keys() or "time" not in keys for keys, _ in blocks):
        raise table.question(
            "its levels of stress do not have the same columns. Give each a time, and the same others.", ()
        )
    _ask_if_counts(table, [keys["time"] for keys, _ in blocks])
    tall = stacked(table, [Block(keys, level) for keys, level in blocks], "one column a level")
    return _without_padding(tall)


def _ask_if_counts(table: Table, keys: list[str]) -> None:
    for key in keys:
        heading = table.columns[key].heading
        if heading.role in ("failures", "survivors", "tested"):
            raise table.question(
                f"'{table.columns[key].header}' seems to count units. Give each level a row for each time, with the "
                "columns time, tested, failures and the stress.",
                (),
            )


def _without_padding(table: Table) -> Table:
    """Lists of unequal length end in empty cells."""
    return table.take(~table.columns["time"].blanks())


def _from_two_lists(table: Table) -> Table:
    """A column of the times of failures beside one of the times of survivors."""
    if roles.has(table, "time"):
        return table
    # With no other time in the table, "Failures" and "Suspensions" cannot be counts.
    lists = roles.headed(table, "time", "start", "end", "timestamp", *times.UNIT_WORDS)
    lists = lists or roles.headed(table, "failed", "failures", "censored", "survivors", plain=True)
    failing = [key for key in lists if _speaks_of(table.columns[key]) == "failed"]
    surviving = [key for key in lists if _speaks_of(table.columns[key]) == "censored"]
    others = [key for key in lists if key not in failing + surviving]
    if len(failing) == len(others) == 1 and not surviving and not roles.has(table, "failure_times"):
        _ask_if_end_of_test(table, *failing, *others)
    if others or roles.has(table, *status.COLUMNS) or roles.called(table, "status"):
        failing = surviving = []
    if roles.has(table, "failure_times", "suspension_times") or (failing and surviving):
        table = roles.choose(roles.choose(table, "failure_times", failing), "suspension_times", surviving)
    elif surviving:
        header = table.columns[surviving[0]].header
        raise table.question(
            f"does '{header}' hold the times of survivors alone?",
            [
                table.remedy("Yes: no unit in it failed.", columns={"suspension_times": header}),
                table.remedy("No: it holds every unit's time.", columns={"time": header}),
            ],
        )
    else:
        return table
    words = {"failure_times": "failed", "suspension_times": "censored"}
    blocks = [Block({"time": name}, {"status": word}) for name, word in words.items() if roles.has(table, name)]
    if len(blocks) == 2 and _is_one_row_a_unit(table):
        failed = ~table.columns["failure_times"].blanks()
        table = options.with_blanks(table, {"suspension_times": failed})
    return _without_padding(stacked(table, blocks, "a list of failures and a list of survivors"))


def _ask_if_end_of_test(table: Table, failures: str, other: str) -> None:
    """A unit with no time of failure may have survived until a time in another column."""
    first, second = table.columns[failures], table.columns[other]
    if second.heading.role in ("time", "end") and not second.holds_dates() and not second.blanks().any():
        lists = {"failure_times": first.header, "suspension_times": second.header}
        choice = table.remedy(f"Such a unit survived until its '{second.header}'.", columns=lists, layout="long")
        table.refuse(first.blanks(), failures, "is empty. Give a survivor's time as 1500+", [choice])


def _speaks_of(column: Column) -> str | None:
    mentions = column.heading.mentions
    if mentions & {"censored", "survivors"} or {"censoring", "censor"} & set(column.heading.words):
        return None if mentions & {"failed", "failures"} and "not" not in column.heading.words else "censored"
    return "failed" if mentions & {"failed", "failures"} or "ttf" in column.heading.words else None


def _is_one_row_a_unit(table: Table) -> bool:
    """Whether a row with both times is one unit, which failed before its test would have ended."""
    if "layout" in table.statement.options:
        return bool(table.statement.options["layout"] == "long")
    failures, ends = (table.columns[name] for name in ("failure_times", "suspension_times"))
    both = ~failures.blanks() & ~ends.blanks()
    if (
        not both.any()
        or ends.blanks().any()
        or (failures.unit == ends.unit and (failures.numbers > ends.numbers).any())
    ):
        return False
    packed = not (np.diff(failures.blanks().astype(int)) < 0).any()
    if packed and "survivors" in ends.heading.mentions and not roles.headed(table, "unit"):
        return False
    raise table.question(
        f"row {table.rows[np.argmax(both)]} has a time under both '{failures.header}' and '{ends.header}'. "
        "Is that one unit, or two?",
        [
            table.remedy("One: it failed before its test would have ended.", layout="long"),
            table.remedy("Two: the columns are separate lists.", layout="wide"),
        ],
    )


def _with_times(table: Table) -> Table:
    """Find the time, or the start and the end, and any other times of a unit's."""
    for name in ("entry", "last_inspected"):
        table = roles.choose(table, name, roles.called(table, name), roles.headed(table, name, plain=True))
    for name in ("start", "end"):
        table = roles.choose(table, name, roles.called(table, name))
    if not roles.has(table, "start", "end") or roles.called(table, "time"):
        table = _from_lives_across(table)
        table = times.with_time(table) if not _has_plain_span(table) else table
    for name in ("start", "end") if not roles.has(table, "time") else ():
        table = roles.choose(table, name, roles.headed(table, name, plain=True))
    if not roles.has(table, "time", "end"):
        table = roles.choose(table, "time", roles.called(table, "timestamp"))
    if not roles.has(table, "time", "end"):
        table = _with_only_numbers(table)
    for name in TIMES:
        table = times.with_serial_dates(table, name) if roles.has(table, name) else table
    if roles.has(table, "start") and roles.has(table, "end"):
        times.ask_if_serial_dates(table, ["start", "end"])
    return times.with_time_points(table) if roles.has(table, "time") else table


def _with_only_numbers(table: Table) -> Table:
    """No header names the time. A lone column of numbers with no header is it; otherwise, ask."""
    columns = roles.free(table)
    counting = (*counts.COUNTS, "count", "other")
    keys = [key for key, each in columns.items() if times.may_be_times(each) and each.heading.role not in counting]
    if len(keys) == 1 and not roles.has(table, "start") and roles.is_unclaimed(table, keys[0], "time"):
        return roles.assign(table, keys[0], "time", "no other column holds numbers")
    keys += [key for key, column in columns.items() if column.holds_dates()]
    choices = roles.each_as(table, "end" if roles.has(table, "start") else "time", keys)
    if keys[1:] and not roles.has(table, "start"):
        choices.append(table.remedy("Every column of numbers is a list of lives.", layout="wide"))
    raise roles.lacking(table, "time", choices)


def _has_plain_span(table: Table) -> bool:
    spanned = roles.headed(table, "start", plain=True) and roles.headed(table, "end", plain=True)
    return bool(spanned) and not roles.called(table, "time") and not roles.headed(table, "time", plain=True)


def _from_lives_across(table: Table) -> Table:
    """One row for each level, with its units' lives under headers such as 1, 2, 3; or several lists side by side."""
    if roles.has(table, "time") or roles.called(table, "time"):
        return table
    keys = [key for key, column in roles.free(table).items() if roles.is_mostly_numbers(column)]
    if table.statement.options.get("layout") != "wide":
        stems = {key: re.subn(r"\d+", "", table.columns[key].header) for key in keys}
        keys = [key for key, (_, numbers) in stems.items() if numbers and not table.columns[key].heading.unnamed]
        if len(keys) < 2 or len({stems[key] for key in keys}) > 1 or roles.headed(table, "time", plain=True):
            return table
        if table.columns[keys[0]].heading.role not in ("time", "unit", "number") and not keys[0].isdecimal():
            return table
        if any(table.columns[key].heading.levels for key in keys):
            return table
    return _without_padding(stacked(table, [Block({"time": key}) for key in keys], "lives across the page"))


def _with_names(table: Table) -> Table:
    units = roles.headed(table, "unit", plain=True)
    table = roles.choose(table, "unit", [key for key in units if key in roles.called(table, "unit")][:1], units[:1])
    return roles.choose(table, "lot", roles.headed(table, "lot", plain=True)[:1])


def _plain_counts(table: Table) -> list[str]:
    keys = roles.headed(table, "count", plain=True)
    return [key for key in keys if table.columns[key].is_numeric() and not table.columns[key].unit]


def _with_status(table: Table) -> Table:
    """Find the status: by our names for it, by the words of a header, or by cells that are all status words."""
    if roles.has(table, *status.COLUMNS):
        return table
    columns = roles.free(table)
    named = [key for name in status.COLUMNS for key in roles.called(table, name)]
    worded = [key for key in roles.headed(table, *status.COLUMNS, plain=True) if status.is_coded(columns[key])]
    spelt_out = [key for key, column in columns.items() if status.is_spelt_out(column)]
    candidates = list(dict.fromkeys(named or worded or spelt_out))
    if len(candidates) > 1:
        headers = [columns[key].header for key in candidates]
        raise table.question(
            f"{roles.quoted(headers)} each tell failures from survivors. Which is to be read?",
            [table.remedy(f"'{kept}' is.", ignore=[each for each in headers if each != kept]) for kept in headers],
        )
    if not candidates:
        return table
    key = candidates[0]
    if not (named or worded):
        return roles.assign(table, key, "status", "its cells are words for failed and survived")
    role = columns[key].heading.name if named else columns[key].heading.role
    return roles.assign(table, key, str(role) if role in status.COLUMNS else key, "its header")


def _elapsed(table: Table) -> Table:
    """Dates become the time since `data.origin`; or with none, `start` is when each unit went on test."""
    dated = [name for name in ("time", "start", "end", "entry") if name in table.columns and table.holds_dates(name)]
    if table.origin is not None:
        for name in dated:
            table = times.since(table, name, table.moments(name, blanks=True), table.origin)
    elif dated and "time" in table.columns.keys() - dated and "entry" not in dated:
        for name in dated:  # beside the time on test, they are only a note
            table = table.renamed(name, f"{name}_date")
    elif "start" in dated and len(dated) == 2:
        (last,) = set(dated) - {"start"}
        remedy = "is empty. For a survivor, give the date when it was last seen working, and say so in a status column"
        table.refuse(table.column(last).blanks(), last, remedy)
        table = times.since(table, last, table.moments(last), table.moments("start")).renamed(last, "time")
        table = table.without_column("start")
    elif dated:
        raise DataError(
            f"{table.place(0, dated[0])}: it holds dates, so each life needs both its ends. Have a start and an end "
            'column (data.columns says which is which), or give the first date as data.origin = "2024-03-31".'
        )
    return table
