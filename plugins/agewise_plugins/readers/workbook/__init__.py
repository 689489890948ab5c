import io
import zipfile

import attrs

from agewise import AgewiseError, DataError, Remedy, suggest
from agewise.data import MOST_BYTES, Reader, Sheet
from agewise_plugins.readers.workbook._grid import Grid
from agewise_plugins.readers.workbook._ods import ods_grids
from agewise_plugins.readers.workbook._xls import xls_grids
from agewise_plugins.readers.workbook._xlsx import calamine_cells, xlsx_grids


@attrs.frozen(kw_only=True)
class Workbook(Reader):
    """A workbook: xlsx, xls or ods.

    If more than one sheet holds a table, choose with `data.sheet`: its name, or its number from 1. A formula
    gives the value that was saved with it.
    """

    name = "workbook"

    def recognise(self, content: bytes) -> float:
        return 0.5 * content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))

    def read(self, content: bytes) -> Sheet:
        try:
            grids = _grids(content)
            names = self._wanted(list(grids))
        except (AgewiseError, KeyboardInterrupt):
            raise
        except BaseException as error:  # a panic in calamine is not an Exception
            raise DataError(
                f"it is not a workbook that can be read ({error}). It may be damaged or locked. Save it as CSV."
            ) from None
        filled = [name for name in names if grids[name].cells] or names[:1]
        tables = [name for name in filled if _is_table(grids[name])] if filled[1:] else filled
        if len(tables) != 1:
            choices = [Remedy(f"Read '{name}'.", {"sheet": name}) for name in tables or filled]
            raise DataError(f"it has the sheets {', '.join(filled)}. Choose one with data.sheet.", choices=choices)
        grid = grids[tables[0]]
        return Sheet.from_grid(grid.cells, [row + 1 for row in grid.rows], sheet=tables[0])

    def _wanted(self, names: list[str]) -> list[str]:
        if not names:
            raise DataError("it has no worksheet. Save the table as CSV.")
        if self.sheet is None:
            return names
        for number, name in enumerate(names, 1):
            if self.sheet == number or str(self.sheet).casefold() == name.casefold():
                return [name]
        raise DataError(f"it has no sheet {self.sheet!r}. {suggest(self.sheet, names)}")


def _grids(content: bytes) -> dict[str, Grid]:
    """Each worksheet by its name."""
    if not content.startswith(b"PK"):
        return xls_grids(content)
    archive = zipfile.ZipFile(io.BytesIO(content))
    if sum(member.file_size for member in archive.infolist()) > MOST_BYTES:
        raise DataError(f"it unpacks to over {MOST_BYTES // 10**6:,} MB, which is the limit. Save the table alone.")
    if "content.xml" in archive.namelist():
        return ods_grids(archive)
    if "xl/workbook.xml" in archive.namelist():
        return xlsx_grids(content, archive)
    binary = calamine_cells(content)  # xlsb
    return {name: Grid(cells, list(range(len(cells))), []) for name, cells in binary.items()}


def _is_table(grid: Grid) -> bool:
    """Rather than a cover or some notes. One that is in doubt counts."""
    top = grid.cells[:100]
    try:
        sheet = Sheet.from_grid(top, range(1, 101))
    except DataError:
        return any(cell != "" for row in top for cell in row)
    return sheet.is_familiar or sum(isinstance(cell, int | float) for row in top for cell in row) > 5
