"""From a `data` setting to a table."""

import functools
import gzip
import hashlib
import io
import os
import zlib
from collections.abc import Mapping
from typing import Any, get_args

import attrs
import numpy as np

from agewise.component import blame, broken
from agewise.data import Reader, Sheet, Table
from agewise.data.tables.column import text_of
from agewise.data.tables.dates import DateOrder, readings_of
from agewise.data.tables.headers import split_header
from agewise.errors import DataError, StudyError, at, suggest
from agewise.limits import MOST_BYTES, MOST_ROWS
from agewise.registry import Registry, installed
from agewise.study.context import Context, brief, listed, table_of

KEYS = {
    "file": "One path, or several.",
    "values": "Columns, in place of a file.",
    "units": "Units for headers that have none.",
    "columns": "Our names for columns, and their headers.",
    "failed": "The status code that means failed.",
    "exclude": "For some columns, the values whose rows are left out.",
    "ignore": "Columns to leave out.",
    "missing": "Codes for an empty cell.",
    "decimal": "The decimal mark.",
    "dates": "The order of day and month.",
    "origin": "The date of time 0, where times are dates.",
    "sheet": "A workbook's sheet: its name, or its number from 1.",
    "encoding": "A text file's encoding.",
    "format": "The reader to use.",
}
CHOICES = {"decimal": (".", ","), "dates": get_args(DateOrder)}


def read_table(data: object, registry: Registry | None = None) -> Table:
    """A table from anything that a study's `data` may be: a path, a data frame, or a dict of options."""
    return load_table(data, Context(registry or installed()))


def load_table(given: object, context: Context, setting: str = "data") -> Table:
    """From a path, a list of paths, a data frame, or a table of options with `file` or `values`."""
    if isinstance(given, Table):
        return given
    if not isinstance(given, Mapping):
        given = {"values": given} if hasattr(type(given), "columns") else {"file": given}
    options = table_of(given, KEYS, '{ file = "test.csv" }')
    if ("file" in options) == ("values" in options):
        raise StudyError('Give either file = "test.csv" or values = { ... }, and not both.')
    for key, choices in CHOICES.items():
        if key in options and options[key] not in choices:
            raise StudyError(f"{key}: {brief(options[key])} is not one of {', '.join(map(repr, choices))}.")
    if "values" in options:
        if unused := {"encoding", "format", "sheet"} & set(options):
            raise StudyError(f"{min(unused)} applies to a file, not to values. Remove it.")
        return _joined([_prepared("data.values", Sheet.from_values(options["values"]), options)], options)
    if (key := repr(sorted(options.items()))) not in context.tables:
        tables = []
        for path in listed(options["file"]) or [""]:
            tables.append(_prepared(*_read(path, options, context), options))
            context.sources.extend(tables[-1].sources)
        digests = [table.sources[0].facts["sha256"] for table in tables]
        if twice := [table.name for index, table in enumerate(tables) if digests[index] in digests[:index]]:
            raise StudyError(f"{twice[0]} is the same as a file before it, and would be counted twice. List it once.")
        context.tables[key] = _joined(tables, options)
    return context.tables[key]


def _joined(tables: list[Table], options: Mapping[str, Any]) -> Table:
    if sum(map(len, tables)) > MOST_ROWS:
        raise DataError(f"There are more than {MOST_ROWS:,} rows, which is the limit. Thin them, or group like rows.")
    table, origin = functools.reduce(Table.followed_by, tables), None
    if not len(table):
        raise DataError(f"data.exclude leaves no rows of {table.name}. Exclude less.")
    if "origin" in options:
        (origin,), *others = readings_of(
            np.array([str(options["origin"])], dtype=object), options.get("dates")
        ).values()
        if np.isnat(origin) or others:
            raise StudyError(f'origin: {brief(options["origin"])} is not a clear date. Write it as "2024-03-31".')
    failed = tuple(text_of(code) for code in listed(options.get("failed", [])))
    return attrs.evolve(table, dates=options.get("dates"), origin=origin, failed=failed)


def _read(path: object, options: Mapping[str, Any], context: Context) -> tuple[str, Sheet]:
    if not isinstance(path, str | os.PathLike) or not str(path):
        raise StudyError(f'Expected the path of a file, such as "test.csv", but found {brief(path)}.')
    name, place = os.fspath(path), context.folder / path
    try:
        if not place.is_file():
            nearby = [other.name for other in place.parent.iterdir()] if place.parent.is_dir() else []
            hint = suggest(place.name, nearby)
            raise DataError(
                f"There is no file {name}. Paths start from the study's folder, {context.folder}. "
                + (hint if hint.startswith("Did") else "")
            )
        content = place.read_bytes() if place.stat().st_size <= MOST_BYTES else None
    except (OSError, ValueError) as error:
        raise DataError(f"{name} cannot be opened ({error}). Check its name and permissions.") from None
    with at(name):
        facts = {"sha256": hashlib.sha256(content or b"").hexdigest()}
        if content and content.startswith(b"\x1f\x8b"):
            content, facts["compression"] = _unpacked(content), "gzip"
        if content is None:
            raise DataError(f"it holds more than {MOST_BYTES // 10**6:,} MB, which is the limit. Thin it.")
        reader = _reader_for(content, options, context)
        context.used.add(type(reader))
        with blame(reader):
            sheet = reader.read(content)
        if not isinstance(sheet, Sheet) or {len(column) for column in sheet.columns} - {len(sheet.rows)}:
            raise broken(reader, "did not return a Sheet with a cell in each column for each row")
        if "sheet" in options and "sheet" not in sheet.facts:
            raise StudyError("it is not a workbook. Remove data.sheet.")
    return name, attrs.evolve(sheet, facts={**facts, "format": reader.name, **sheet.facts})


def _unpacked(content: bytes) -> bytes | None:
    """None beyond the limit. That is found by a first pass that keeps nothing."""
    try:
        with gzip.open(io.BytesIO(content)) as file:
            if 1032 * len(content) > MOST_BYTES and file.seek(MOST_BYTES + 1) > MOST_BYTES:
                return None
        return gzip.decompress(content)
    except (OSError, EOFError, zlib.error) as error:
        raise DataError(f"it is a damaged gzip file ({error}). Fetch it again.") from None


def _reader_for(content: bytes, options: Mapping[str, Any], context: Context) -> Reader:
    settings = {
        key: options[key] if key == "sheet" else str(options[key])
        for key in ("encoding", "decimal", "sheet")
        if key in options
    }
    if "format" in options:
        with at("format"):
            return context.get(Reader, str(options["format"]))(**settings)
    best, surest = None, 0.0
    for entry in context.registry.entries(Reader):
        assert issubclass(entry.component, Reader)
        reader = entry.component(**settings)
        with blame(reader):
            if (sureness := reader.recognise(content)) > surest:
                best, surest = reader, sureness
    if best is None:
        raise DataError("it is in no format that an installed reader knows. Save it as CSV.")
    return best


def _prepared(source: str, sheet: Sheet, options: Mapping[str, Any]) -> Table:
    def column(key: str, name: str) -> str:
        ours = next((n for n, c in table.columns.items() if c.header == name), split_header(name)[0])
        if ours not in table.columns:
            raise StudyError(f"{key}: {table.name} has no column '{name}'. {suggest(name, table.columns)}")
        return ours

    ignored = [str(name) for name in listed(options.get("ignore", []))]
    table = Table.from_sheet(sheet, source, _texts(options, "columns"), ignored, options.get("decimal"))
    for name, symbol in _texts(options, "units").items():
        table = table.with_unit(column("units", name), symbol)
    with at("exclude"):
        excluded = table_of(options.get("exclude", {}), None, "{ unit = [26] }")
    keep = np.ones(len(table), dtype=bool)
    for name, values in excluded.items():
        for value in listed(values):
            found = table.matches(column("exclude", name), [value])
            if not found.any() and len(listed(options.get("file"))) == 1:
                raise StudyError(
                    f"exclude: no row of {table.name} has {name} = {brief(value)}. "
                    "Write the value as it stands in the table, without a unit."
                )
            keep &= ~found
    if codes := listed(options.get("missing", [])):
        for name, old in table.columns.items():
            if old.cells.dtype.kind != "M":
                found = old.matches(codes)
                table = table.with_column(name, cells=np.where(found, "" if old.is_text else np.nan, old.cells))
    return table.without(~keep, "excluded")


def _texts(options: Mapping[str, Any], key: str) -> Mapping[str, str]:
    with at(key):
        table = table_of(options.get(key, {}), None, '{ time = "..." }')
        for name, value in table.items():
            if not isinstance(value, str):
                raise StudyError(f"{name} must be text in quotes, not {brief(value)}.")
    return table
