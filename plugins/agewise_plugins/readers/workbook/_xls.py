"""Excel's older format, through xlrd."""

import datetime
import io
from typing import Any

from agewise_plugins.readers.workbook._grid import ERROR, Grid


def xls_grids(content: bytes) -> dict[str, Grid]:
    """Each worksheet by its name."""
    import xlrd

    book = xlrd.open_workbook(
        file_contents=content,
        logfile=io.StringIO(),
        formatting_info=True,
        ragged_rows=True,
        ignore_workbook_corruption=True,
    )
    grids = {}
    for sheet in book.sheets():
        filled = {
            (row, column): _value(book, cell)
            for row in range(sheet.nrows)
            for column, cell in enumerate(sheet.row(row))
            if cell.value != ""
        }
        merges = [((top, left), (below - 1, beyond - 1)) for top, below, left, beyond in sheet.merged_cells]
        grids[sheet.name] = Grid.of(filled).fill(merges)
    return grids


def _value(book: Any, cell: Any) -> Any:
    import xlrd

    if cell.ctype == xlrd.XL_CELL_ERROR:
        return ERROR
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    if cell.ctype != xlrd.XL_CELL_DATE:
        return cell.value
    shown_as = book.format_map[book.xf_list[cell.xf_index].format_key].format_str or ""
    if shown_as.lower().startswith(("[h", "[m", "[s")):
        return datetime.timedelta(days=cell.value)
    moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
    return moment.time() if cell.value < 1 else moment
