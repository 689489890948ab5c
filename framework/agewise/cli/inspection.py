"""`agewise inspect`: how a data file is understood, with no analysis."""

from collections.abc import Mapping
from typing import Any

import attrs
import click
import numpy as np
from rich.console import Console

from agewise.data import Table, format_number
from agewise.errors import AgewiseError, DataError, Remedy
from agewise.registry import Registry
from agewise.report.tables import file_tables
from agewise.report.terminal import print_tables
from agewise.report.text import harmless
from agewise.study.context import Context
from agewise.study.settings import Kind
from agewise.study.sources import load_table
from agewise.study.trials import likely_kind, read_as


def inspected(options: Mapping[str, Any], kind: Kind | None, registry: Registry) -> dict[str, Any]:
    """What a result would record of the file, with what each column holds and why it has its role.

    The table is read as one `kind` of data, by default the likeliest. What that would ask is under "question".
    """
    context = Context(registry)
    table = load_table(options, context)
    contents = {column.header: _content(table, name) for name, column in table.columns.items()}
    kind = kind or likely_kind(table)
    doubts: dict[str, Any] = {}
    try:
        doubts["warnings"] = [attrs.asdict(caution) for caution in read_as(table, kind, context)]
    except DataError as error:
        doubts = {"question": error.question, "choices": [attrs.asdict(choice) for choice in error.choices]}
    except AgewiseError as error:
        doubts = {"question": str(error), "choices": []}
    source = table.sources[0]
    description = source.to_dict()
    for column in description["columns"]:
        del column["used"]
        column["holds"] = contents.get(column["header"], "")
        column["why"] = source.why.get(column["header"], "no role yet" if "question" in doubts else "it is left over")
    return description | {"kind": kind} | doubts


def print_inspection(description: Mapping[str, Any]) -> None:
    """Print the table of columns, and then any warnings or question."""
    file = {key: value for key, value in description.items() if key not in ("kind", "warnings", "question", "choices")}
    print_tables(file_tables([file]), Console())
    lines = [f"It is read as {description['kind']}. If it is another kind of data, say so with --as."]
    lines += [f"Warning ({each['code']}): {each['message']}" for each in description.get("warnings", ())]
    if "question" in description:
        choices = [Remedy(**choice) for choice in description["choices"]]
        lines.append(f"An analysis would stop here: {DataError(description['question'], choices=choices)}")
    click.echo(harmless("\n".join(lines)))


def _content(table: Table, name: str) -> str:
    """What a column holds, in a few words."""
    table = attrs.evolve(table, clashes={})
    column = table.columns[name]
    blanks = int(column.blanks().sum())
    empty = f"; {blanks:,} empty" if blanks else ""
    try:
        if column.holds_dates():
            moments = table.moments(name, blanks=True)
            return f"dates from {np.nanmin(moments)} to {np.nanmax(moments)}{empty}"
    except DataError:
        return f"dates{empty}"
    numbers = column.numbers[np.isfinite(column.numbers)]
    if name != "unit" and len(numbers) > (len(table) - blanks) / 2:
        others = len(table) - blanks - len(numbers)
        mixed = f"; {others:,} of text" if others else ""
        return f"numbers from {format_number(numbers.min())} to {format_number(numbers.max())}{mixed}{empty}"
    texts = [text[:30] for text in column.distinct[0] if text]
    more = f" and {len(texts) - 5:,} more" if len(texts) > 5 else ""
    return f"{', '.join(texts[:5])}{more}{empty}".removeprefix("; ")
