"""What is left over in a life table, and could change the answer: a question for each, or a warning."""

import numpy as np

from agewise.data.arrays import Indices
from agewise.data.tables import roles, status
from agewise.data.tables.column import Column
from agewise.data.tables.numerals import BLANKS
from agewise.data.tables.table import Table
from agewise.data.units import unit
from agewise.errors import Caution, Remedy

_MANY = 10  # units that are not likely to fail at one moment


def ask_about_lives(table: Table, stresses: list[str], counted: bool) -> None:
    """Ask about any free column that looks like a status, a count, or a truncation. `counted` tables have counts."""
    has_status = counted or roles.has(table, *status.COLUMNS)
    if not has_status and roles.has(table, "end"):
        has_status = bool(table.columns["end"].blanks().any())  # a survivor's end is left empty
    for key, column in roles.free(table).items():
        if roles.is_empty(column):
            continue
        if not has_status:
            _ask_if_status(table, key)
        if not counted and not roles.has(table, "count") and _may_be_counts(column):
            choice = table.remedy("It is how many units each row stands for.", columns={"count": column.header})
            raise table.question(f"is the column '{column.header}' a count?", [choice, roles.ignoring(table, key)])
        if not roles.has(table, "entry"):
            _ask_if_entry(table, key)
    if not counted:
        _ask_if_flag_counts(table, stresses)
        _ask_about_notes(table)


def _ask_if_status(table: Table, key: str) -> None:
    column = table.columns[key]
    header, texts = column.header, column.distinct[0][:200]
    survived = [text for text in texts if status.speaks_of_survival(text)]
    near = status.resembles(column) or (len(texts) <= 4 and status.is_near_name(column.heading) and "%" not in header)
    # A mode or a cause is given for each failure, and is left empty for a survivor.
    if column.heading.mentions & {"mode", "failed", "failures", "status"} and column.blanks().any():
        survived += [text for text in texts if text.lower() in BLANKS]
    if survived and len(survived) < len(texts):
        choices = [_marking(table, header, survived)]
        if "" in texts and "" not in survived:
            choices.append(_marking(table, header, [*survived, ""]))
    elif survived or near:
        choices = [_marking(table, header, [text]) for text in texts[:4]]
    elif column.heading.mentions & {"failed", "failures", "censored", "survivors"} and column.is_numeric():
        raise table.question(
            f"'{header}' seems to speak of failures or survivors, but no column tells which units failed. If some "
            "survived, add a status column, or columns of the numbers tested and failed.",
            [table.remedy("Every unit failed, at the time in its row.", ignore=[header])],
        )
    else:
        return
    every = table.remedy("No: every unit failed.", ignore=[header])
    raise table.question(
        f"is the column '{header}' the status, which tells failures from survivors?", [*choices, every]
    )


def _marking(table: Table, header: str, codes: list[str]) -> Remedy:
    """The choice that some cells of a column mark the survivors."""
    sentence = f"Yes: {roles.quoted(codes)} marks a survivor, and the other units failed."
    return table.remedy(sentence.replace("''", "an empty cell"), columns={"status": header}, censored=codes)


def _may_be_counts(column: Column) -> bool:
    """Whether a header speaks of a number of units, over whole numbers that are not serial numbers."""
    heading = column.heading
    worded = heading.role in ("count", "tested") or (heading.role == "number" and heading.plain)
    if not (worded or status.is_near_name(heading, ("count",))) or column.unit or not column.is_numeric():
        return False
    values = column.numbers
    return bool((values % 1 == 0).all() and (values != 1).any() and (np.diff(np.sort(values)) != 1).any())


def _ask_if_entry(table: Table, key: str) -> None:
    """A second time that is never after the first may be the age at which each unit came under watch."""
    column, time = table.columns[key], table.columns.get("time") or table.columns.get("end")
    if time is None or not column.is_numeric() or not np.nan_to_num(column.numbers).any():
        return
    header, heading = column.header, column.heading
    named = bool(heading.mentions & {"entry", "start"}) or status.is_near_name(heading, ("entry",))
    symbol = column.unit or heading.implied_unit
    named = named and (not symbol or unit(symbol).kind == unit(time.unit).kind)
    varying_time = heading.role == "time" and symbol == time.unit and len(column.distinct[0]) > 1
    earlier = not (column.numbers > time.numbers).any() and (column.numbers < time.numbers).any()
    if not (named or (varying_time and earlier)):
        return
    raise table.question(
        f"what is the time in '{header}'?",
        [
            table.remedy("The age at which each unit came under watch.", columns={"entry": header}),
            table.remedy("When each unit was last seen working.", columns={"last_inspected": header}),
            roles.ignoring(table, key),
        ],
    )


def _ask_if_flag_counts(table: Table, stresses: list[str]) -> None:
    """A 1 under "Failed" beside 77 units may be a flag on all of them, or one failure among them."""
    if not (roles.has(table, "failed") and roles.has(table, "count") and roles.has(table, "time")):
        return
    flag, count, time = (table.columns[name] for name in ("failed", "count", "time"))
    if flag.why == "the study names it" or table.failed or not flag.is_numeric():
        return
    level = _levels(table, stresses)
    end = np.zeros(level.max() + 1)
    np.maximum.at(end, level, np.nan_to_num(time.numbers))
    alike = len(table) > 1 and not np.ptp(count.numbers)
    doubtful = (flag.numbers == 1) & (count.numbers >= _MANY) & ((time.numbers == end[level]) | alike)
    many = f"{count.numbers[np.argmax(doubtful)]:g}"
    choices = [
        table.remedy("One of them failed.", columns={"failures": flag.header, "tested": count.header}),
        table.remedy(f"All {many} failed at that time.", columns={"failed": flag.header}),
    ]
    table.refuse(
        doubtful, "failed", f"may count one failure among {many} units, or mark all of them as failed", choices
    )


def _ask_about_notes(table: Table) -> None:
    """Survivors are sometimes mentioned only below the table."""
    skipped = table.statement.listed("skip_rows")
    for source in table.sources:
        for row, text in source.notes.items():
            if row not in skipped and not roles.has(table, *status.COLUMNS) and status.speaks_of_survival(text):
                if table.columns.get("end") or table.columns["time"].where(status.is_marked).any():
                    return
                raise table.question(
                    f"the note in row {row} ('{text[:100]}') speaks of survivors, but the table has only failures. "
                    "Give each survivor a row, with its time written as 1500+.",
                    [table.remedy("The note changes nothing: every unit failed.", skip_rows=[row])],
                )


def pooled_names(table: Table, stresses: list[str], counted: bool) -> list[Caution]:
    """Warnings for lots that are pooled, and for a unit's name that is repeated at one level of stress."""
    cautions = []
    if roles.has(table, "lot"):
        lot = table.column("lot")
        names = lot.distinct[0]
        at_levels = np.unique([_levels(table, stresses), lot.distinct[1]], axis=1)
        if len(names) < len(table) and at_levels.shape[1] > len(set(at_levels[0])):
            message = (
                f"In {table.name}, the column '{lot.header}' names the groups {roles.quoted(names, 6)}, which are "
                "pooled as one population. If they may differ, analyse each with data.only; if not, list the "
                "column under data.ignore."
            )
            cautions.append(Caution("pooled-groups", message))
    if roles.has(table, "unit") and not (counted or roles.has(table, "entry")):
        column = table.columns["unit"]
        texts, index = column.distinct
        if len(texts) < len(table):
            pairs, repeats = np.unique(_levels(table, stresses) * len(texts) + index, return_counts=True)
            repeated = [texts[place] for place in np.unique(pairs[repeats > 1] % len(texts)) if texts[place]]
            if repeated:
                message = (
                    f"In {table.name}, {roles.quoted(repeated, 6)} {'stand' if repeated[1:] else 'stands'} in several "
                    f"rows of the column '{column.header}' at one stress, and each row is counted as another unit. "
                    "A unit that was inspected several times needs one row; groups that may differ need data.only."
                )
                cautions.append(Caution("repeated-units", message))
    return cautions


def _levels(table: Table, stresses: list[str]) -> Indices:
    """Each row's level of stress, as a number from 0."""
    level = np.zeros(len(table), dtype=np.intp)
    for name in stresses:
        texts, index = table.columns[name].distinct
        level = np.unique(level * len(texts) + index, return_inverse=True)[1]
    return level
