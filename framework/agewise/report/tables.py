"""Any analysis's JSON result as tables of text, so that a stranger's analysis needs no layout of its own."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs

from agewise.data.units import Quantity, format_number, format_unit

_SHOWN_ELSEWHERE = ("method", "answer", "warnings", "figures", "sides", "time_unit")
_MOST_ROWS = 200
_BOUNDS = ("value", "lower", "upper", "unit")


@attrs.frozen
class TextTable:
    """Rows of text under a header, and notes that are too long for a cell."""

    title: str
    header: list[str]
    rows: list[list[str]]
    notes: list[str] = attrs.field(factory=list)


def tables_of(analysis: Mapping[str, Any]) -> list[TextTable]:
    """A table for each list in the result, and one for everything else."""
    lists, singles = [], []
    shown = {key: value for key, value in analysis.items() if key not in _SHOWN_ELSEWHERE}
    for path, value in _leaves(shown):
        if (
            path[-1].endswith(("candidates", "criterion"))
            and len(analysis.get(path[-1].replace("criterion", "candidates"), ())) < 2
        ):
            continue
        if isinstance(value, list):
            lists.append(_list_table(_label(path), value, analysis.get("time_unit") or ""))
            lists += _candidates_of(value)
        elif isinstance(value, Mapping):
            singles.append([_label(path), *(_text(value.get(key)) for key in _BOUNDS[:3]), _unit(value)])
        elif path != ("confidence",) and not (len(str(value)) > 30 and str(value) in " ".join(analysis["answer"])):
            singles.append([_label(path), _text(value), "", "", ""])
    tables = TextTable("summary", ["", *_BOUNDS], singles), *lists
    return [_without_empty_columns(table) for table in tables if table.rows]


def file_tables(files: Sequence[Mapping[str, Any]]) -> list[TextTable]:
    """For each input file, how its columns were read, with its hash."""
    found = []
    for file in files:
        columns, notes = file.get("columns", [])[:_MOST_ROWS], [summary_of(file)] if "columns" in file else []
        header, rows = (
            [_label((key,)) for key in columns[0]] if columns else [],
            [[*map(_text, c.values())] for c in columns],
        )
        table = TextTable(f"file {file['name']}", header, rows, [*notes, f"SHA-256 {file['sha256']}"])
        found.append(_without_empty_columns(table))
    return found


def summary_of(file: Mapping[str, Any]) -> str:
    """How a data file was understood, in a sentence."""
    facts = [
        f"{_label((key,))} {value!r}" if key in ("separator", "decimal") else f"{_label((key,))} {value}"
        for key, value in file.items()
        if key not in ("name", "sha256", "columns", "format", "rows_used", "rows_left_out")
    ]
    lost = []
    for each in file["rows_left_out"]:
        rows = ", ".join(map(str, each["first_rows"][:5])) + ", …" * (each["count"] > 5)
        lost.append(f"; {each['count']:,} left out ({each['reason']}: row {rows})")
    return (
        f"{file['name']} was read as {', '.join([file['format'], *facts])}: {file['rows_used']:,} rows{''.join(lost)}."
    )


def is_numeric(rows: Sequence[Sequence[str]], index: int) -> bool:
    """Whether most of the cells in a column that are filled hold numbers."""
    cells = [row[index] for row in rows if row[index]]
    return 2 * sum(re.match(r"-?\d[\d.,e+-]*( \[|$)", cell) is not None for cell in cells) >= len(cells)


def _leaves(tree: Mapping[str, Any], path: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Any]]:
    for key, value in tree.items():
        if isinstance(value, Mapping) and "value" not in value:
            yield from _leaves(value, (*path, key))
        elif isinstance(value, list) and not all(isinstance(item, Mapping) and "model" not in item for item in value):
            yield (
                (*path, key),
                ", ".join(_text(item.get("model") if isinstance(item, Mapping) else item) for item in value),
            )
        elif isinstance(value, Mapping) and all(value.get(bound) is None for bound in _BOUNDS[:3]):
            continue
        elif value not in (None, [], ""):
            yield (*path, key), value


def _list_table(title: str, items: list[Mapping[str, Any]], time_unit: str) -> TextTable:
    rows, notes = (
        [],
        [f"The first {_MOST_ROWS} of {len(items):,} are shown; the JSON has all."] * (len(items) > _MOST_ROWS),
    )
    for item in items[:_MOST_ROWS]:
        own = {key: item[key] for key in _BOUNDS if key in item} if "lower" in item else {}
        cells: dict[str, str] = {}
        for path, value in _leaves({key: value for key, value in item.items() if key not in own}):
            if path == ("reason",):
                notes.append(f"{_row_name(item, cells)}: {value}")
            elif isinstance(value, list):
                cells |= _estimate_cells(_label(path[-1:]), value, time_unit)
            elif path[1:] != ("model",):
                unit = _unit(value) if isinstance(value, Mapping) else format_unit(time_unit) * (path == ("time",))
                cells[_header(_label(path[-1:]), unit)] = f"{value:.3f}" if path == ("weight",) else _text(value)
        rows.append(cells | {key: _unit(own) if key == "unit" else _text(own[key]) for key in own})
    header = list(dict.fromkeys(key for row in rows for key in row))
    return TextTable(title, header, [[row.get(key, "") for key in header] for row in rows], notes)


def _candidates_of(items: list[Mapping[str, Any]]) -> list[TextTable]:
    """A table for each named item, such as a mode of failure, that had a choice of models."""
    choosing = [item for item in items if "name" in item and isinstance(item.get("candidates"), list)]
    return [
        _list_table(f"candidates for {item['name']}", item["candidates"], "")
        for item in choosing
        if len(item["candidates"]) > 1
    ]


def _estimate_cells(label: str, estimates: list[Mapping[str, Any]], time_unit: str) -> dict[str, str]:
    """A column for each of a row's lives, by the fraction that survives it, or reliabilities, by their times."""
    cells = {}
    for each in estimates:
        if "lower" in each and "reliability" in each:
            cells[_header(f"{label} at {_text(each['reliability'])}", _unit(each))] = _text(each)
        elif "lower" in each and "time" in each:
            cells[f"{label} at {Quantity(each['time'], time_unit)}"] = _text(each)
    return cells


def _header(label: str, unit: str) -> str:
    return f"{label} ({unit})" if unit else label


def _row_name(item: Mapping[str, Any], cells: Mapping[str, str]) -> str:
    if "name" in item and "stress" not in item:
        return str(item["name"])
    if "stress" in item:
        return " and ".join(f"{_text(value)} {_unit(value)}".strip() for value in item["stress"].values())
    return " with ".join(cell for label, cell in cells.items() if label != "given")


def _without_empty_columns(table: TextTable) -> TextTable:
    kept = [index for index in range(len(table.header)) if any(row[index] for row in table.rows)]
    return attrs.evolve(
        table, header=[table.header[i] for i in kept], rows=[[row[i] for i in kept] for row in table.rows]
    )


def _label(path: tuple[str, ...]) -> str:
    return " ".join(dict.fromkeys(" ".join(key for key in path if key != "model").replace("_", " ").split()))


def _unit(quantity: Mapping[str, Any]) -> str:
    written = str(quantity.get("unit", ""))
    # Degrees are recorded as degF and degC, so a lone letter is farads or coulombs.
    return written if written in ("F", "C") else format_unit(Quantity(0, written).unit)


def _text(value: Any) -> str:
    if isinstance(value, Mapping):
        bounds = [_text(value.get(key)) or "–" for key in ("lower", "upper")]
        return f"{_text(value.get('value'))}{'' if bounds == ['–', '–'] else f' [{bounds[0]}, {bounds[1]}]'}".strip()
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None else format_number(value) if isinstance(value, float) else str(value)
