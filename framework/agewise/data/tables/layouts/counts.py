"""Life tables that count how many units were tested and how many of them failed."""

import re

import attrs
import numpy as np

from agewise.data.arrays import Array, Indices
from agewise.data.tables import roles
from agewise.data.tables.column import Column
from agewise.data.tables.table import Table
from agewise.errors import Caution, DataError

COUNTS = ("tested", "failures", "survivors")
_FRACTION = re.compile(r"(\d+)\s*/\s*(\d+)")
_PASSED = {"passed", "passes", "successes", "合格", "通过", "成功", "完好"}
_MEANINGS = {
    "separate": "Each row is a sample of its own, looked at once.",
    "cumulative": "One lot was read again and again, and each count is cumulative: it includes those before it.",
    "incremental": "One lot was read again and again, and each count is of new failures since the reading before.",
    "exact": "The rows are one lot, and its units failed at exactly the times given.",
}


def with_counts(table: Table) -> Table:
    """Find the columns that count the units tested, failed and surviving. A 0/1 column alone is a flag, and is left."""
    table = _split_fractions(table)
    table = roles.choose(table, "tested", *_counting(table, "tested", ()))
    others = roles.has(table, *COUNTS) or any(_counting(table, "survivors", ("censored",), flags=False))
    others = others or any(_counting(table, "failures", ()))
    table = roles.choose(table, "failures", *_counting(table, "failures", ("failed",), flags=others))
    others = roles.has(table, "tested", "failures")
    table = roles.choose(table, "survivors", *_counting(table, "survivors", ("censored",), flags=others))
    if not roles.has(table, "failures", "survivors"):
        # With a status, each row is a group that shares it. With none, nothing says how many of them failed.
        return _without_failures(table) if roles.has(table, "tested") else table
    if _has_open_span(table):
        return roles.assign(table, "failures", "count", "a row with no end counts the survivors")
    if roles.has(table, "count") and not roles.has(table, "tested"):
        table = roles.assign(table, "count", "tested", "the study names it as the count, and it stands beside failures")
    return roles.choose(table, "tested", *_counting(table, "count", ()), why="it stands beside a count of failures")


def _has_open_span(table: Table) -> bool:
    """Whether failures are counted by intervals, of which the last has no end."""
    others = roles.has(table, "tested", "survivors", "count") or roles.headed(table, "count")
    return not others and roles.has(table, "end") and bool(table.columns["end"].blanks().any())


def _counting(table: Table, role: str, flag_roles: tuple[str, ...], *, flags: bool = False) -> list[list[str]]:
    """The candidates for a count, in tiers. One headed like a flag must hold more than 0 and 1, unless `flags`."""
    keys = [key for key in roles.headed(table, role, *flag_roles) if roles.is_mostly_numbers(table.columns[key])]
    if role == "count":
        keys += [
            key for key in roles.headed(table, "number", plain=True) if not roles.is_row_number(table.columns[key])
        ]
    whole = []
    for key in keys:
        column = table.columns[key]
        numbers = column.numbers[np.isfinite(column.numbers)]
        is_flag = column.heading.role in flag_roles and (not flags or _has_status(table, key))
        if column.unit.count("=") or (is_flag and (numbers.max(initial=0) <= 1 or "failed" in table.statement.options)):
            continue
        if column.heading.plain or not (numbers % 1).any():
            whole.append(key)
    return [[key for key in whole if table.columns[key].heading.plain], whole]


def _has_status(table: Table, besides: str) -> bool:
    return roles.has(table, "status", "failed", "censored") or bool(set(roles.called(table, "status")) - {besides})


def _without_failures(table: Table) -> Table:
    if roles.has(table, "count"):
        return table
    if _has_status(table, "") or roles.headed(table, "status", "failed", "censored", plain=True):
        return roles.assign(table, "tested", "count", "it stands beside a status")
    header = table.columns["tested"].header
    numbers = [key for key, column in roles.free(table).items() if column.is_numeric() and not column.unit]
    raise table.question(
        f"'{header}' counts the units tested, but no column says how many failed. Add one, or say which it is.",
        [
            *roles.each_as(table, "failures", numbers),
            table.remedy("None of them failed.", columns={"survivors": header}),
            table.remedy("All of them failed, at the time in their row.", columns={"count": header}),
            roles.ignoring(table, "tested"),
        ],
    )


def _split_fractions(table: Table) -> Table:
    """Cells such as 0/77 hold two counts. The larger is the number tested, and the header says what the other is."""
    for key, column in table.columns.items():
        if not column.is_text or not _FRACTION.fullmatch(column.cells[0]) or (column.why and key not in COUNTS):
            continue
        mentions = column.heading.mentions
        if not (column.why or mentions & {*COUNTS, "failed", "censored", "status"}):
            continue
        table.refuse(~column.where(_FRACTION.fullmatch), key, "is not two counts like the others. Write it as 0/77")
        pairs = np.array([text.split("/") for text in column.cells], dtype=float)
        says_failed, says_passed = bool(mentions & {"failures", "failed"}), bool(mentions & {"survivors", "censored"})
        if says_failed and says_passed and not column.why:
            passed_first = next(word for word in column.heading.words if word in _PASSED | {"failed", "failures"})
            first, second = ("survivors", "failures") if passed_first in _PASSED else ("failures", "survivors")
            counts = {first: pairs[:, 0], second: pairs[:, 1]}
        elif (role := key if column.why else "failures" if says_failed else "survivors" * says_passed) in COUNTS[1:]:
            counts = {role: pairs.min(axis=1), "tested": pairs.max(axis=1)}
        else:
            raise table.question(
                f"what does '{column.cells[0]}' in the column '{column.header}' count?",
                [
                    table.remedy("Failures, out of those tested.", columns={"failures": column.header}),
                    table.remedy("Passes, out of those tested.", columns={"survivors": column.header}),
                ],
            )
        why = "its cells hold two counts"
        table = roles.assign(table, key, " and ".join(counts), why).without_column(" and ".join(counts))
        table = roles.finish(table, [], counts)
        split = {name: Column(column.header, "", cells, why=why) for name, cells in counts.items()}
        return attrs.evolve(table, columns={**table.columns, **split})
    return table


def as_spans(table: Table, stresses: list[str]) -> tuple[Table, list[Caution]]:
    """From counts to rows of `start`, `end` and `count`: one for each row's failures, and one for its survivors."""
    spans = roles.has(table, "start") and roles.has(table, "end") and not roles.has(table, "time")
    name = "end" if spans else "time"
    symbol = table.column(name).unit or (table.columns["start"].unit if spans else "")
    for each in ("start", "end") if spans else ():
        table = table.with_column(each, unit=table.columns[each].unit or symbol)
    time = table.elapsed(name, symbol, blanks=spans)
    tested, failures = _tested_and_failed(table)
    lots = _lots(table, stresses, time)
    meaning, cautions = _meaning(table, lots, time, tested, failures)
    start, survivors = np.zeros(len(table)), tested - failures
    if meaning != "separate":
        for rows in lots:
            start[rows] = np.append(0, time[rows][:-1])
            if _has_totals(table):
                failures[rows], survivors[rows] = _of_one_lot(table, rows, tested[rows], failures[rows], meaning)
    if spans:
        start = np.nan_to_num(table.elapsed("start", symbol, blanks=True))
        table.refuse(~np.isfinite(time) & (failures > 0), "end", "is empty, but the row has failures. Fill it in")
    complaint = "has failures at time 0, which no life distribution allows. Leave out units that were dead on arrival"
    table.refuse((time == 0) & (failures > 0), name, complaint)
    seen = np.where(np.isfinite(time), time, start)
    cells = {
        "start": np.column_stack([time if meaning == "exact" else start, seen]),
        "end": np.column_stack([time, np.full(len(table), np.inf)]),
        "count": np.column_stack([failures, survivors]),
    }
    for source in table.sources:
        source.facts["counts"] = meaning
    origin = table.columns[name]
    for each in ("time", "start", "end", *COUNTS):
        table = table.without_column(each) if roles.has(table, each) else table
    pairs = roles.finish(table, [], cells).take(np.arange(len(table)).repeat(2))
    columns = {
        key: Column(origin.header, "" if key == "count" else symbol, values.ravel(), why=origin.why)
        for key, values in cells.items()
    }
    return attrs.evolve(pairs, columns={**pairs.columns, **columns}).take(cells["count"].ravel() > 0), cautions


def _tested_and_failed(table: Table) -> tuple[Array, Array]:
    """Both counts, from any two of the three. In a life table, an empty count of failures or survivors is 0."""
    counts = {}
    for name in COUNTS:
        if roles.has(table, name):
            both = roles.has(table, "failures") and roles.has(table, "survivors") and name != "tested"
            counts[name] = np.nan_to_num(table.numbers(name, blanks=both), posinf=-1)
            table.refuse((counts[name] < 0) | (counts[name] % 1 != 0), name, "is not a whole number. Correct it")
    if counts.keys() == {"failures"}:
        header = table.columns["failures"].header
        numbers = [key for key, column in roles.free(table).items() if column.is_numeric() and not column.unit]
        choices = roles.each_as(table, "tested", numbers)
        if counts["failures"].any():
            choices.append(table.remedy("None survived: the table lists every unit.", columns={"count": header}))
        raise table.question(
            f"'{header}' counts failures, but nothing says how many units survived. If any did, add a column "
            "'tested' or 'survivors'.",
            choices,
        )
    if counts.keys() == {"survivors"} and table.columns["survivors"].why != "the study names it":
        header = table.columns["survivors"].header
        raise table.question(
            f"'{header}' counts survivors, but nothing says how many units failed. If any did, add a column for them.",
            [table.remedy("None failed.", columns={"survivors": header})],
        )
    tested = counts["tested"] if "tested" in counts else counts.get("failures", 0) + counts["survivors"]
    failures = counts["failures"] if "failures" in counts else tested - counts["survivors"]
    for name in counts.keys() - {"tested"}:
        table.refuse(counts[name] > tested, name, "is more than were tested. Correct one of the two")
    if len(counts) == len(COUNTS) and "counts" not in table.statement.options:
        complaint = "and the failures do not add up to the number tested. Correct it, or list it under data.ignore"
        table.refuse(counts["survivors"] + failures != tested, "survivors", complaint)
    return tested, failures.copy()


def _lots(table: Table, stresses: list[str], time: Array) -> list[Indices]:
    """The rows that may be one lot's, in order of time: those at one level, and of one name if names repeat there."""

    def groups(names: list[str]) -> list[Indices]:
        codes = np.array([np.zeros(len(table), dtype=np.intp), *(table.columns[name].distinct[1] for name in names)])
        group = np.unique(codes, axis=1, return_inverse=True)[1].ravel()
        order = np.lexsort((time, group))
        return np.split(order, np.flatnonzero(np.diff(group[order])) + 1)

    named = groups(stresses + [name for name in ("unit", "lot") if roles.has(table, name)])
    return named if len(named) < len(table) else groups(stresses)


def _meaning(
    table: Table, lots: list[Indices], time: Array, tested: Array, failures: Array
) -> tuple[str, list[Caution]]:
    """What the counts mean, as `data.counts` would say it. Where one lot may have been read again, that is asked."""
    if "counts" in table.statement.options:
        return table.statement.options["counts"], []
    series = [rows for rows in lots if len(np.unique(time[rows])) > 1]
    names = [table.columns[name].distinct[1] for name in ("unit", "lot") if roles.has(table, name)]
    level = [rows for rows in series if not np.ptp(tested[rows])]
    if not _has_totals(table):
        if not roles.has(table, "time"):
            return "incremental", []
        raise _question(table, "when did the failures come?", ["exact", "incremental", "separate"])
    doubtful = [rows for rows in series if names and not any(np.ptp(name[rows]) for name in names)]
    doubtful += [rows for rows in level if np.ptp(failures[rows]) and (np.diff(failures[rows]) >= 0).all()]
    for rows in series:
        left = (tested - failures)[rows][:-1]
        at_risk = (tested[rows][1:] <= left).all() and (tested[rows][1:] == left).mean() >= 0.5
        if (at_risk and failures[rows][:-1].any()) or not roles.has(table, "time"):
            doubtful.append(rows)
    if doubtful:
        numbers = ", ".join(map(str, np.sort(table.rows[doubtful[0]])[:6]))
        text = f"rows {numbers} may be one lot that was read several times. Are the counts cumulative?"
        possible = [each for each in ("cumulative", "incremental") if _adds_up(table, lots, tested, failures, each)]
        raise _question(table, text, [*possible, "separate"])
    if not level or names:
        return "separate", []
    message = (
        f"In {table.name}, each row is taken as a sample of its own, though the same number were tested at several "
        'times. If one lot was read again and again, set data.counts to "cumulative" or "incremental".'
    )
    return "separate", [Caution("repeated-units", message)]


def _has_totals(table: Table) -> bool:
    """Whether each row counts all that were on test, as "passed" and "failed" do, and "suspended" does not."""
    if roles.has(table, "tested") or not roles.has(table, "failures"):
        return True
    passed = bool(_PASSED & set(table.columns["survivors"].heading.words))
    return passed or table.statement.options.get("counts") == "cumulative"


def _adds_up(table: Table, lots: list[Indices], tested: Array, failures: Array, meaning: str) -> bool:
    """Whether the counts can have some meaning at all."""
    try:
        for rows in lots:
            _of_one_lot(table, rows, tested[rows], failures[rows], meaning)
    except DataError:
        return False
    return True


def _question(table: Table, text: str, meanings: list[str]) -> DataError:
    return table.question(text, [table.remedy(_MEANINGS[meaning], counts=meaning) for meaning in meanings])


def _of_one_lot(table: Table, rows: Indices, tested: Array, failures: Array, meaning: str) -> tuple[Array, Array]:
    """A lot's new failures at each reading, and the survivors that left the test then.

    `tested` is either the lot's first size throughout, or the number that were on test before each reading.
    """

    def refuse(wrong: Array, complaint: str) -> None:
        name = "failures" if roles.has(table, "failures") else "survivors"
        table.refuse(np.isin(np.arange(len(table)), rows[wrong]), name, complaint)

    if meaning == "cumulative":
        failures = np.diff(failures, prepend=0)
        refuse(failures < 0, "shows fewer failures than before, so they are not cumulative. Correct it, or data.counts")
    on_test = tested if np.ptp(tested) else tested - np.cumsum(failures) + failures
    leaving = on_test - failures - np.append(on_test[1:], 0)
    if meaning == "cumulative":
        # It would not be known whether the number tested includes those that had failed.
        refuse(np.append(leaving[:-1] > 0, False), "is cumulative, but units leave the lot. Count new failures alone")
    refuse(leaving < 0, "leaves fewer units than the lot's next row has. If the lots differ, name them in a lot column")
    return failures, leaving
