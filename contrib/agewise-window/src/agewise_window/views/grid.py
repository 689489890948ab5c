"""A table's cells, a page at a time, so that its length does not matter."""

import bisect
import math
from collections.abc import Callable
from typing import Any, ClassVar

from nicegui import events, ui

from agewise import AgewiseError
from agewise.data import Sheet
from agewise_window.cells import Reading
from agewise_window.tables import TableSetting
from agewise_window.views.parts import Page, box, refusals, text

_PAGE_ROWS, _MOST_COLUMNS = 200, 200


class Grid:
    """A cell can be typed over, a row left out with its tick, and a row added below the last."""

    LIKE_A_SPREADSHEET: ClassVar[dict[str, Any]] = {
        "rowHeight": 28,
        "enterNavigatesVertically": True,
        "enterNavigatesVerticallyAfterEdit": True,
        "stopEditingWhenCellsLoseFocus": True,
        "suppressMovableColumns": True,
        "animateRows": False,
    }

    def __init__(
        self, page: Page, table: TableSetting, reading: Callable[[], Reading], doubt: Callable[[], AgewiseError | None]
    ) -> None:
        self._page, self._table, self._doubt = page, table, doubt
        self._sheet: Sheet | None = None
        self._lost: list[dict[str, Any]] = []  # rows that the reader or an option leaves out
        self._number = 1  # of the page
        self._bad: tuple[tuple[str, int, str], ...] = ()
        page.follow(lambda: (reading(), doubt()), lambda _: self._take(reading()))
        page.region(lambda: self._sheet and list(self._sheet.header), self._draw, "grid")

    def _take(self, reading: Reading) -> None:
        """Turn to the first bad cell, when there is a new one."""
        self._sheet, bad = reading.sheet, getattr(self._doubt(), "cells", ())
        self._lost = [each for each in reading.description.get("rows_left_out", ()) if each["reason"] != "skipped"]
        if self._sheet and bad and bad[:1] != self._bad[:1]:
            self._number = bisect.bisect_left(list(self._sheet.rows), bad[0][1]) // _PAGE_ROWS + 1
        self._bad = bad

    @property
    def _can_edit(self) -> bool:
        """Rows are known by their numbers, which several files share."""
        return len(self._table.files) < 2

    def _draw(self) -> None:
        if (sheet := self._sheet) is None:
            return
        columns: list[dict[str, Any]] = [
            {"field": "used", "headerName": "Use", "width": 58, "cellDataType": "boolean", "pinned": "left"},
            {
                "field": "row",
                "headerName": "Row",
                "width": 78,
                "editable": False,
                "pinned": "left",
                "cellClass": "quiet",
            },
        ]
        for index, header in enumerate(sheet.header[:_MOST_COLUMNS]):
            marked = {"bad-cell": f"data.bad.includes({index})"}
            columns.append(
                {"field": f"c{index}", "headerName": header, "flex": 1, "minWidth": 120, "cellClassRules": marked}
            )
        options = {
            "columnDefs": columns,
            "defaultColDef": {"editable": self._can_edit, "sortable": False, "cellDataType": False},
            "rowData": self._rows(),
            "rowClassRules": {"left-out": "!data.used"},
            "headerHeight": 32,
            ":getRowId": "each => String(each.data.index)",
            ":onFirstDataRendered": "each => scrollGrid(each.api)",
            ":onRowDataUpdated": "each => scrollGrid(each.api)",
            **self.LIKE_A_SPREADSHEET,
        }
        grid = ui.aggrid(options).on("cellValueChanged", self._edit, ["data", "colId", "newValue"])

        def refill(_: object = None) -> None:
            grid.run_grid_method("setGridOption", "rowData", self._rows())

        grid.on("gridReady", refill, [])
        self._page.follow(lambda: (id(self._sheet), self._number, self._bad, self._table.skipped), refill)
        self._page.region(self._extent, self._draw_foot, "line grid-foot")

    def _extent(self) -> tuple[int, int, object]:
        return len(self._sheet.rows) if self._sheet else 0, len(self._table.skipped), (self._bad[:1], self._lost)

    def _draw_foot(self) -> None:
        count, skipped, _ = self._extent()
        words = f"{count:,} rows" + (f", of which {skipped:,} left out." if skipped else ".")
        for each in self._lost:
            words += f" Left out although ticked: {each['count']:,} ({each['reason']})."
        advice = "An edit goes to a copy, and never to your own file." if self._can_edit else "The first file is shown."
        text(f"{words} {advice}", "quiet small")
        box("spacer")
        if (pages := math.ceil((count + 1) / _PAGE_ROWS)) > 1:
            turner = ui.pagination(1, pages, value=self._number, direction_links=True)
            turner.props("input").on_value_change(lambda event: setattr(self, "_number", event.value or 1))

    def _rows(self) -> list[dict[str, Any]]:
        if (sheet := self._sheet) is None:
            return []
        count, skipped = len(sheet.rows), self._table.skipped
        first = min(self._number - 1, count // _PAGE_ROWS) * _PAGE_ROWS
        shown = next(iter(self._table.files), "data.values")
        bad = {(row, header) for file, row, header in self._bad if file == shown}
        rows = []
        for index in range(first, min(first + _PAGE_ROWS, count)):
            number = sheet.rows[index]
            marked = [place for place, header in enumerate(sheet.header) if (number, header) in bad]
            cells = {f"c{place}": column[index] for place, column in enumerate(sheet.columns[:_MOST_COLUMNS])}
            rows.append({"index": index, "row": number, "used": number not in skipped, "bad": marked, **cells})
        if len(rows) < _PAGE_ROWS and self._can_edit:
            rows.append({"index": count, "row": "new", "used": True, "bad": []})
        return rows

    def _edit(self, event: events.GenericEventArguments) -> None:
        index, column, value = event.args["data"]["index"], event.args["colId"], event.args.get("newValue")
        if self._sheet is None:
            return
        with refusals():
            if column != "used":
                self._sheet = self._table.set_cell(self._sheet, index, int(column[1:]), str(value or ""))
            elif index < len(self._sheet.rows):
                self._table.set_row(self._sheet.rows[index], is_used=bool(value))
