"""A result in the terminal. Whatever a user wrote stays text."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from rich import box
from rich.cells import cell_len
from rich.console import Console, JustifyMethod
from rich.table import Table
from rich.text import Text

from agewise.report.tables import TextTable, is_numeric, summary_of, tables_of
from agewise.report.text import harmless

_LONGEST_WORD = 14  # characters: a longer one, such as a path, may be folded
_GAP = 2  # between columns


def plain(text: object, style: str = "") -> Text:
    """Text in which neither markup nor a terminal code has any effect."""
    return Text(harmless(text), style)


def grid(header: Sequence[str], rows: Iterable[Sequence[str]], room: float = math.inf) -> Table:
    """A table whose columns of numbers are set to the right. With too little `room`, no estimate is cut short."""
    rows = list(rows)
    is_tight = sum(max(map(cell_len, column)) + _GAP for column in zip(header, *rows, strict=True)) > room
    table = Table(box=box.SIMPLE_HEAD, show_header=any(header), show_edge=False, padding=(0, 1, 0, 0))
    for index, title in enumerate(header):
        side: JustifyMethod = "right" if is_numeric(rows, index) else "left"
        least = _least_width(header, rows, index)
        is_fixed = is_tight and side == "right" and any(row[index].endswith("]") for row in rows)
        table.add_column(
            plain(title), justify=side, overflow="fold", min_width=least, width=least if is_fixed else None
        )
    for row in rows:
        table.add_row(*map(plain, row))
    return table


def _least_width(header: Sequence[str], rows: Sequence[Sequence[str]], index: int) -> int:
    """That of a column's longest word. An estimate with its bounds counts as one word."""
    cells = [row[index] for row in rows]
    words = " ".join([header[index], *cells]).split()
    width = min(max(map(len, words), default=1), _LONGEST_WORD)
    if not is_numeric(rows, index):
        return width
    return max([width, *(len(cell) for cell in cells if cell.endswith("]"))])


def _in_parts(table: TextTable, width: int) -> list[list[int]]:
    """The columns of a table, in as many parts as it takes to fit a width. Each part repeats the first column."""
    widths = [_least_width(table.header, table.rows, index) + _GAP for index in range(len(table.header))]
    parts = [[0]]
    for index in range(1, len(widths)):
        if len(parts[-1]) > 1 and sum(widths[each] for each in parts[-1]) + widths[index] > width:
            parts.append([0])
        parts[-1].append(index)
    return parts if widths else []


def print_result(result: Mapping[str, Any], console: Console) -> None:
    """For each analysis that ran: its answer, its tables, and its warnings."""
    if result["title"]:
        console.print(plain(result["title"], "bold"), "", sep="\n")
    for name, analysis in result["analyses"].items():
        console.rule(plain(f"{name} ({analysis['method']})" if analysis["method"] else name), align="left")
        if "error" in analysis:
            console.print(plain(f"No result: {analysis['error']['code']}.\n", "red"))
            continue
        for sentence in analysis["answer"]:
            console.print(plain(sentence, "bold"))
        if codes := ", ".join(dict.fromkeys(warning["code"] for warning in analysis["warnings"])):
            console.print(plain(f"Read the warnings below: {codes}.", "yellow"))
        print_tables(tables_of(analysis), console)
        for warning in analysis["warnings"]:
            console.print(plain(f"\nWarning ({warning['code']}): ", "yellow") + plain(warning["message"]))
        console.print()
    for file in result["files"]:
        if "columns" in file:
            console.print(plain(summary_of(file), "dim"))


def print_tables(tables: Iterable[TextTable], console: Console) -> None:
    """Each with its title and notes."""
    for table in tables:
        console.print(plain(f"\n{table.title[:1].upper()}{table.title[1:]}", "bold"))
        for number, part in enumerate(_in_parts(table, console.width)):
            if number:
                console.print()
            rows = [[row[i] for i in part] for row in table.rows]
            console.print(grid([table.header[i] for i in part], rows, console.width))
        for note in table.notes:
            console.print(plain(note, "dim"))
