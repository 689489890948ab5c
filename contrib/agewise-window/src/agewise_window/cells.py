"""A table as the grid shows it: its cells, how they are read, and a copy with one of them changed."""

import contextlib
import csv
import io
from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from agewise import AgewiseError, DataError, Remedy
from agewise.data import Sheet
from agewise.hosting import inspect_table, sheet_of


@attrs.frozen(eq=False)
class Reading:
    """What came of reading a table."""

    sheet: Sheet | None = None
    description: Mapping[str, Any] = attrs.field(factory=dict)
    """As `inspect_table` gives it."""
    doubt: AgewiseError | None = None
    """What an analysis would refuse or ask."""
    sheets: Sequence[str] = ()
    """Those of a workbook that hold tables, if there are several."""


def read(data: Mapping[str, Any], kind: Any, use: Mapping[str, str], **where: Any) -> Reading:
    """As much of a `data` setting as can be read."""
    try:
        sheet = sheet_of(data, **where)
    except AgewiseError as error:
        return Reading(doubt=error)
    sheets = _other_sheets(data, where) if "sheet" in data else []
    try:
        description = inspect_table(data, kind, use, **where)
    except AgewiseError as error:
        return Reading(sheet, doubt=error, sheets=sheets)
    doubt = None
    if "question" in description:
        doubt = DataError(description["question"], choices=[Remedy(**each) for each in description["choices"]])
        doubt.cells = tuple(map(tuple, description["cells"]))
    return Reading(sheet, description, doubt, sheets)


def _other_sheets(data: Mapping[str, Any], where: Mapping[str, Any]) -> list[str]:
    """They are the choices of the question that the reader asks when no sheet is named."""
    with contextlib.suppress(AgewiseError):
        try:
            sheet_of({"file": data["file"]}, **where)
        except DataError as question:
            return [choice.options["sheet"] for choice in question.choices if "sheet" in choice.options]
    return []


def with_cell(sheet: Sheet, index: int, column: int, text: str) -> Sheet:
    """The sheet with one cell changed. An index just past its last row adds a row."""
    columns, rows, notes = [list(each) for each in sheet.columns], list(sheet.rows), dict(sheet.notes)
    if index == len(rows):
        columns = [[*each, ""] for each in columns]
        rows.append(rows[-1] + 1 if rows else 2)
        notes = {number + (number >= rows[-1]): note for number, note in notes.items()}
    columns[column][index] = text.strip()
    return attrs.evolve(sheet, columns=columns, rows=rows, notes=notes)


def as_text_file(sheet: Sheet) -> tuple[bytes, int]:
    """A sheet as delimited text, and how far its rows had to move down to make room for the header.

    It keeps its notes, which may explain a code, and its separator, which says how 1.500 is read.
    """
    above = sheet.rows[0] - 1
    shift = int(above < 1 or above in sheet.notes)
    lines: dict[int, Sequence[str]] = {
        number + shift * (number > above): [note] for number, note in sheet.notes.items()
    }
    lines[above + shift] = sheet.header
    lines |= {number + shift: cells for number, *cells in zip(sheet.rows, *sheet.columns, strict=True)}
    separator = str(sheet.facts.get("separator", ","))
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator if separator in (",", ";", "\t", "|") else ",")
    writer.writerows(lines.get(number, ()) for number in range(1, max(lines) + 1))
    return text.getvalue().encode("utf-8-sig"), shift
