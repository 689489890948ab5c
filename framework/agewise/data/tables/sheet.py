"""A file's cells, and finding the table among them."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any, Self

import attrs
import numpy as np

from agewise.data.arrays import Array
from agewise.data.tables.column import text_of
from agewise.data.tables.dates import looks_like_date
from agewise.data.tables.headers import is_familiar, split_header
from agewise.data.tables.numerals import is_number
from agewise.data.units import is_known
from agewise.errors import DataError, StudyError
from agewise.limits import MOST_COLUMNS

HEAD = 60  # the header is among this many rows


@attrs.frozen
class Sheet:
    """Columns of cells, before they are given any meaning."""

    header: Sequence[str]
    columns: Sequence[Sequence[Any]]
    """One for each header: text, numbers or dates, with "" or None for a blank. Arrays are fastest."""
    rows: Sequence[int] | Array
    """Each row's number as the user's editor shows it, for messages."""
    facts: Mapping[str, str | int] = attrs.field(factory=dict)
    """How the file was understood, such as its "encoding" and "separator". The result records them."""

    @classmethod
    def from_grid(cls, grid: Sequence[Sequence[Any]], numbers: Sequence[int], **facts: str | int) -> Self:
        """From rows as they stand, with their numbers. A title, and empty rows and columns, are left out."""
        filled = [index for index, row in enumerate(grid) if any(map(text_of, row))]
        if not filled:
            raise DataError("it is empty. It needs a header row, and a row for each observation.")
        head = [[text_of(cell) for cell in grid[index]] for index in filled[:HEAD]]
        at, below, header = heading(head)
        body = [index for index in filled[below:] if grid[index] != grid[filled[at]]]
        for index in body:
            if any(map(text_of, grid[index][len(header) :])):
                raise DataError(
                    f"row {numbers[index]} has {len(grid[index])} cells, but the header in row {numbers[filled[at]]} "
                    f"has {len(header)}. Name every column, and put quotes round a number that has a comma in it."
                )
        columns = list(itertools.zip_longest(header, *(grid[index] for index in body), fillvalue=""))
        facts["header_row"] = numbers[filled[at]]
        return cls.of(header, [column[1:] for column in columns], [numbers[index] for index in body], facts)

    @classmethod
    def of(
        cls, header: Sequence[str], columns: Sequence[Any], rows: Sequence[int] | Array, facts: Mapping[str, Any]
    ) -> Self:
        """Without the columns that have no header, if they are empty or are the row index of pandas or R."""
        for index, name in enumerate(header):
            if not name and any(header[:index]) and any(map(text_of, columns[index])):
                raise DataError(
                    f"column {index + 1} has no header in row {facts['header_row']}. Name it, or delete it."
                )
        named = [index for index, name in enumerate(header) if name]
        return cls([header[index] for index in named], [columns[index] for index in named], rows, facts)

    @property
    def is_familiar(self) -> bool:
        """Whether it has rows, under a header with a name that we know."""
        return bool(len(self.rows)) and any(map(is_familiar, self.header))

    @classmethod
    def from_values(cls, values: Any) -> Self:
        """From a mapping of headers to columns, or from a data frame."""
        if hasattr(values, "collect"):
            raise StudyError("The data frame is a lazy one. Pass frame.collect().")
        headers = list(values) if isinstance(values, Mapping) else list(getattr(values, "columns", ()))
        if not headers:
            raise StudyError('data.values must map headers to columns, as in { "time (h)" = [410, 760] }.')
        columns = [values[header] for header in headers]
        for header, column in zip(headers, columns, strict=True):
            if not (isinstance(column, list | tuple | range) or np.ndim(column) == 1):
                raise StudyError(f"data.values.{header} must be a list with one value for each row.")
            if len(column) != len(columns[0]):
                raise DataError(
                    f"data.values.{header} has {len(column)} values, but {headers[0]} has {len(columns[0])}. "
                    "Give every column one value for each row."
                )
        index = getattr(values, "index", None)
        if str(getattr(index, "dtype", "")).startswith("datetime") or isinstance(getattr(index, "name", None), str):
            name = str(getattr(index, "name", None) or "timestamp")
            headers, columns = ([name, *headers], [index, *columns]) if name not in headers else (headers, columns)
        return cls([str(header) for header in headers], columns, range(1, len(columns[0]) + 1))


def familiarity(row: Sequence[str]) -> tuple[int, bool, int]:
    """How much a row looks like a header: its familiar names, whether it is free of data, and its width."""
    cells = [cell for cell in row[:200] if cell]
    data = any(is_number(cell) or looks_like_date(cell[:50]) for cell in cells)
    names = {split_header(cell)[0] for cell in cells if is_familiar(cell)}
    # Beside numbers, only a time heads a table: that of readings, with the units' numbers as the other headers.
    return len(names & {"time", "timestamp"} if data else names), not data, len(cells)


def heading(head: Sequence[Sequence[str]]) -> tuple[int, int, list[str]]:
    """Among a table's first filled rows: the header's place, the data's, and the header with any row of units."""
    if max(map(len, head)) > MOST_COLUMNS:
        raise DataError(f"it has more than {MOST_COLUMNS:,} columns, which is the limit. Put observations in rows.")
    looks = [familiarity(row) for row in head]
    width = np.median([look[2] for look in looks[len(looks) // 2 :]])
    at = max(range(max(len(head) - 1, 1)), key=lambda index: (2 * looks[index][2] > width, *looks[index]))
    header = list(head[at])
    units = [cell.strip("()[]（）") for cell in head[at + 1]] if head[at + 2 :] else []
    if (
        any(map(is_known, units))
        and looks[at + 1][1]
        and not looks[at + 2][1]
        and not any(map(str.isdigit, "".join(units)))
    ):
        pairs = itertools.zip_longest(header, units[: len(header)], fillvalue="")
        return (
            at,
            at + 2,
            [
                f"{name} ({unit})"
                if name and unit.strip("-") and split_header(name)[1] != split_header(f"x ({unit})")[1]
                else name
                for name, unit in pairs
            ],
        )
    return at, at + 1, header
