"""A table whose every cell can say where it came from."""

from collections.abc import Iterable, Mapping
from typing import Any, Self

import attrs
import numpy as np

from agewise.data.arrays import Array, Indices, Mask
from agewise.data.tables.column import Column, text_of
from agewise.data.tables.dates import DateOrder, looks_like_date, readings_of
from agewise.data.tables.headers import canonical, split_header
from agewise.data.tables.numerals import Mark
from agewise.data.tables.sheet import Sheet
from agewise.data.tables.source import Source
from agewise.data.units import Quantity, plain_name, unit
from agewise.errors import DataError, StudyError, at, suggest


@attrs.frozen(eq=False)
class Table:
    """Columns by our names for them."""

    columns: Mapping[str, Column]
    sources: tuple[Source, ...]
    source_of_row: Indices
    rows: Indices
    failed: tuple[str, ...] = ()
    """The status codes that mean failed, where the study states them."""
    clashes: Mapping[str, tuple[str, str]] = attrs.field(factory=dict)
    dates: DateOrder | None = None
    origin: np.datetime64 | None = None
    """The date of time 0, where the study states it."""

    canonical = staticmethod(canonical)

    @classmethod
    def from_values(cls, values: Any) -> Self:
        """From a mapping of headers to columns, or from a pandas or polars frame."""
        return cls.from_sheet(Sheet.from_values(values), "data.values")

    @classmethod
    def from_sheet(
        cls,
        sheet: Sheet,
        source: str,
        names: Mapping[str, str] | None = None,
        ignore: Iterable[str] = (),
        decimal: Mark | None = None,
    ) -> Self:
        """From a reader's cells. `names` maps our name for a column to the header that it has there."""

        def header_of(theirs: str, setting: str) -> str:
            found = [header for header in sheet.header if plain_name(header) == plain_name(theirs)]
            found = found or [header for header in sheet.header if split_header(header)[0] == canonical(theirs)]
            if not found:
                hint = suggest(theirs, sheet.header)
                raise DataError(f"{source} has no column '{theirs}', which data.{setting} names. {hint}")
            return found[0]

        ours = {header_of(theirs, f"columns.{name}"): canonical(name) for name, theirs in (names or {}).items()}
        ignored = {header_of(theirs, "ignore") for theirs in ignore}
        columns: dict[str, Column] = {}
        clashes = {}
        for header, cells in zip(sheet.header, sheet.columns, strict=True):
            if header in ignored:
                continue
            name, symbol = split_header(header)
            if header not in ours and name in ours.values():
                name = f"other_{plain_name(header)}"
            name = ours.get(header, name)
            if name in columns:
                # Two columns of one meaning are an error only if that meaning is wanted.
                clashes[name] = columns[name].header, header
                name = f"other_{len(columns)}"
            columns[name] = Column.of(header, symbol, cells)
        given = sheet.rows
        rows = np.arange(given.start, given.stop) if isinstance(given, range) else np.asarray(given, dtype=np.intp)
        if not len(rows):
            raise DataError(f"{source or 'it'} has no rows of data. Put them under the header.")
        columns = _with_marks(
            columns, decimal or ("," if sheet.facts.get("decimal") == "," else None), sheet.facts.get("separator")
        )
        record = Source(source, dict(sheet.facts), len(rows), {c.header: (name, c.unit) for name, c in columns.items()})
        if any(column.decimal == "," for column in columns.values()):
            record.facts["decimal"] = ","
        return cls(columns, (record,), np.zeros(len(rows), dtype=np.intp), rows, clashes=clashes)

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def name(self) -> str:
        """The file or files, for messages."""
        return ", ".join(source.name for source in self.sources) or "it"

    def column(self, name: str) -> Column:
        """A column that must be there."""
        if name not in self.columns:
            headers = ", ".join(f"'{column.header}'" for column in self.columns.values())
            raise DataError(
                f"{self.name} has no {name} column; its header reads {headers}. "
                f'Add one, or say which it is with data.columns = {{ {name} = "..." }}.'
            )
        if name in self.clashes:
            first, second = self.clashes[name]
            raise DataError(
                f"{self.name}: the columns '{first}' and '{second}' both mean {name}. "
                f"Rename one, or choose with data.columns.{name}."
            )
        for source in self.sources:
            source.used |= {header for header, (ours, _) in source.columns.items() if ours == name}
        return self.columns[name]

    def texts(self, name: str) -> Array:
        """A column as text, with "" for a blank."""
        column = self.column(name)
        return column.cells if column.is_text else np.array(column.distinct[0], dtype=object)[column.distinct[1]]

    def numbers(self, name: str, *, blanks: bool = False) -> Array:
        """A column as finite numbers. With `blanks`, an empty cell is NaN and infinity is allowed."""
        column = self.column(name)
        values = column.numbers
        if column.cells.dtype != float:
            either = 'is ambiguous: its mark may part decimals or thousands. Set data.decimal to "." or ","'
            self.refuse(column.doubtful(), name, either)
            if (unread := np.isnan(values)).any():
                remedy = "Write it like the rest, or list a code for 'no value' under data.missing"
                self.refuse(unread & ~column.blanks(), name, f"is not a number. {remedy}")
        if not blanks and not np.isfinite(values).all():
            self.refuse(
                np.isnan(values),
                name,
                "is empty. Fill it in: a merged cell, or a formula that was never calculated, counts as empty",
            )
            self.refuse(np.isinf(values), name, "is not finite. Correct it, or delete the row")
        return values

    def quantity(self, name: str, *, blanks: bool = False) -> Quantity:
        """A column of numbers with its unit."""
        values, column = self.numbers(name, blanks=blanks), self.column(name)
        if name == "humidity" and not column.stated and (values > 0).any() and not (values > 1).any():
            raise DataError(
                f"{self.name}: no humidity in the column '{column.header}' is above 1, as when cells are formatted as "
                'percentages. If 0.65 means 65 %, set data.units = { humidity = "fraction" }; if not, "%RH".'
            )
        return Quantity(values, column.unit)

    def converted(self, name: str, symbol: str, *, blanks: bool = False) -> Array:
        """A column of numbers in the unit `symbol`."""
        quantity = self.quantity(name, blanks=blanks)
        if symbol and not quantity.unit:
            raise DataError(
                f"{self.name}: the column '{self.columns[name].header}' has no unit. Put it in the header, "
                f"as in '{name} ({symbol})', or set data.units = {{ {name} = \"{symbol}\" }}."
            )
        with at(f"{self.name}, column '{self.columns[name].header}'"):
            return np.asarray(quantity.as_stress(name, symbol))

    def elapsed(self, name: str, time_unit: str, *, blanks: bool = False) -> Array:
        """A column of times since the start of a test."""
        times = self.converted(name, time_unit, blanks=blanks)
        self.refuse(times < 0, name, "is negative. Times run from the start of the test: correct it")
        return times

    def labels(self, name: str) -> tuple[Array, Indices]:
        """A column's distinct texts in the order in which they come, and each row's place among them."""
        texts, index = (column := self.column(name)).distinct
        self.refuse(column.where(lambda text: not text), name, "is empty. Fill in every row")
        return np.array(texts, dtype=object), index

    def holds_dates(self, name: str) -> bool:
        """Whether a column starts with a date."""
        column = self.column(name)
        first = next(filter(None, column.cells[:1000]), "") if column.is_text else ""
        return column.cells.dtype.kind == "M" or looks_like_date(first[:60])

    def moments(self, name: str, *, blanks: bool = False) -> Array:
        """A column of dates, with any time of day. With `blanks`, an empty cell is NaT."""
        column = self.column(name)
        readings = {"": column.cells} if column.cells.dtype.kind == "M" else readings_of(self.texts(name), self.dates)
        first, *others = readings.values()
        if (unread := np.isnat(first)).any():
            complaint = "is not a date. Write it as 2024-03-31 or 2024-03-31 14:30"
            self.refuse(unread & ~column.blanks() if blanks else unread, name, complaint)
        if others:
            choices = " or ".join(f'"{order}"' for order in readings)
            complaint = f"is ambiguous: the order of day and month is not known. Set data.dates to {choices}"
            self.refuse((first != others[0]) & ~unread, name, complaint)
        return first

    def place(self, row: int, name: str | None = None) -> str:
        """Where a row or a cell is, for a message."""
        column = f", column '{self.columns[name].header}'" if name else ""
        return f"{self.sources[self.source_of_row[row]].name}, row {self.rows[row]}{column}".removeprefix(", ")

    def refuse(self, wrong: Mask, name: str, complaint: str) -> None:
        """Raise an error that names the first wrong cell of a column, if there is one."""
        if wrong.any():
            row = int(np.argmax(wrong))
            cell = text_of(self.columns[name].cells[row])[:60]
            more = f" ({wrong.sum()} rows are like this.)" if wrong.sum() > 1 else ""
            raise DataError(f"{self.place(row, name)}: {repr(cell) if cell else 'the cell'} {complaint}.{more}")

    def matches(self, name: str, wanted: Iterable[object]) -> Mask:
        """The rows whose cell equals any of `wanted`, as a number or as text in any letter case."""
        return self.column(name).matches(wanted)

    def without(self, rows: Mask, reason: str) -> Self:
        """The other rows. The result records which were left out, and why."""
        if not rows.any():
            return self
        for index, source in enumerate(self.sources):
            if len(lost := np.unique(self.rows[rows & (self.source_of_row == index)])):
                source.left_out[reason] = lost
        return self.take(~rows)

    def renamed(self, old: str, new: str) -> Self:
        """The table with another name for one column."""
        self.column(old)
        for source in self.sources:
            source.columns = {h: (new if name == old else name, symbol) for h, (name, symbol) in source.columns.items()}
        return attrs.evolve(self, columns={new if name == old else name: each for name, each in self.columns.items()})

    def take(self, keep: Mask | Indices) -> Self:
        """Some of the rows."""
        columns = {name: attrs.evolve(col, cells=col.cells[keep]) for name, col in self.columns.items()}
        return attrs.evolve(self, columns=columns, source_of_row=self.source_of_row[keep], rows=self.rows[keep])

    def with_column(self, name: str, **changes: Any) -> Self:
        """The table with one column's `unit` or `cells` replaced."""
        column = attrs.evolve(self.columns.get(name) or self.column(name), **changes)
        for source in self.sources if "unit" in changes else ():
            source.columns = {
                h: (ours, (was or column.unit) if ours == name else was) for h, (ours, was) in source.columns.items()
            }
        return attrs.evolve(self, columns={**self.columns, name: column})

    def with_unit(self, name: str, symbol: str) -> Self:
        """The table with a unit given to a column whose header does not contradict it."""
        column = self.column(name)
        if (
            column.unit
            and unit(column.unit) != unit(symbol)
            and {unit(column.unit).kind, unit(symbol).kind} != {"percentage"}
        ):
            raise StudyError(
                f"data.units.{name} says {symbol}, but the header in {self.name} reads '{column.header}'. "
                "Correct one of them."
            )
        return self.with_column(name, unit=unit(symbol).symbol, stated=True)

    def followed_by(self, other: "Table") -> Self:
        """The rows of both, in this table's units."""
        if different := set(self.columns) ^ set(other.columns):
            raise DataError(
                f"{self.name} and {other.name} differ in the columns {', '.join(sorted(different))}. "
                "Give them the same columns, or list those under data.ignore."
            )
        columns = {}
        for name, column in self.columns.items():
            theirs = other.columns[name]
            first, second = column.cells, theirs.cells
            alike = (first.dtype, column.decimal, column.thousands_points) == (
                second.dtype,
                theirs.decimal,
                theirs.thousands_points,
            )
            if theirs.unit != column.unit or (
                not alike and name != "unit" and column.is_numeric() and theirs.is_numeric()
            ):
                first, second = self.numbers(name, blanks=True), other.converted(name, column.unit, blanks=True)
            elif not alike:
                first, second = self.texts(name), other.texts(name)
            columns[name] = attrs.evolve(column, cells=np.concatenate([first, second]))
        return attrs.evolve(
            self,
            columns=columns,
            clashes={**self.clashes, **other.clashes},
            sources=self.sources + other.sources,
            source_of_row=np.concatenate([self.source_of_row, other.source_of_row + len(self.sources)]),
            rows=np.concatenate([self.rows, other.rows]),
        )


def _with_marks(columns: Mapping[str, Column], decimal: Mark | None, separator: object) -> dict[str, Column]:
    """Each column with the decimal mark that is given, or that it shows, or else that the rest of the file shows."""
    shown = {name: {decimal} if decimal else column.marks() for name, column in columns.items()}
    anywhere = set().union(*shown.values())
    found = {}
    for name, column in columns.items():
        marks = shown[name] or anywhere
        whole = separator == "\t" and column.is_text and any(map(str.isdigit, column.cells[:1000]))
        mark = next(iter(marks)) if len(marks) == 1 else None
        found[name] = (
            attrs.evolve(column, decimal=mark, thousands_points=separator == ";" or whole) if column.is_text else column
        )
    return found
