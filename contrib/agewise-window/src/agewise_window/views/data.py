"""A table: where it comes from, what its reader asks, and each column's role and unit."""

import functools
from collections.abc import Mapping
from typing import Any

from nicegui import ui

from agewise import AgewiseError, DataError
from agewise_window.cells import Reading
from agewise_window.guard import MOST_BYTES
from agewise_window.tables import LEFT_OUT, TableSetting
from agewise_window.views.grid import Grid
from agewise_window.views.parts import Page, box, button, heading, message, text
from agewise_window.views.table_dialogs import folder_dialog, options_dialog, typing_dialog

_LAYOUTS = {
    "lives": "One row for each unit will do: its time, whether it failed or survived, and its stress.",
    "readings": "One row for each reading will do: the unit, the time and the reading. So will a column for each unit.",
    "specimens": "One row for each specimen will do: its age, its reading and its stress.",
    "record": "One row for each reading will do: its date or month, and the temperature.",
    "parts": "One row for each kind of part: its name, quantity, distribution and parameters.",
}
_MOST_COLUMNS = 40  # that get a role to choose


def show_data(page: Page) -> None:
    workspace = page.workspace

    def draw() -> None:
        if (table := workspace.table) is None:
            return
        if table.name:
            _show_table(page, table)
            return
        with box("drop"):
            ui.icon("upload_file", size="44px")
            heading(table.label, 3)
            heading("Drop a file here, or paste cells with Ctrl+V")
            text(_LAYOUTS.get(table.holds or "", "Include the headers."), "quiet")
            with box("line"):
                _show_sources(page, table, "outline")
            text(
                f"A workbook or a text file of up to {MOST_BYTES // 10**6} MB. A copy is kept in your folder.",
                "quiet small",
            )

    page.region(lambda: (workspace.table, workspace.table and workspace.table.origins), draw, "data")


def _show_sources(page: Page, table: TableSetting, look: str) -> None:
    button("Choose a file", None, look, "upload").on("click", js_handler="() => chooseTable()")
    button("From the folder", lambda: folder_dialog(page, table), look, "folder_open")
    button("Type a table", lambda: typing_dialog(table), look, "keyboard")


def _show_table(page: Page, table: TableSetting) -> None:
    workspace, reading = page.workspace, Reading()

    def latest() -> Reading:
        """While the table is read again, the last reading stays in view."""
        nonlocal reading
        reading = workspace.reading() or reading
        return reading

    def doubt() -> AgewiseError | None:
        """A run's own question outranks the one that it was expected to ask."""
        errors = [fault.error for fault in workspace.faults() if fault.setting == table.slot.place[2]]
        return next((each for each in errors if isinstance(each, DataError)), latest().doubt)

    with box("line data-head"):
        heading(table.label, 3)
        page.follow(lambda: table.name, text("", "file-name").set_text)
        page.region(lambda: list(latest().sheets), lambda: _show_sheets(table, latest()))
        page.region(lambda: workspace.reading() is None, lambda: workspace.reading() is None and ui.spinner())
        box("spacer")
        look = "flat dense size=12px padding='2px 8px'"
        _show_sources(page, table, look)
        button("Options", lambda: options_dialog(page, table), look, "tune")
    page.region(lambda: (doubt(), latest()), lambda: _show_doubt(table, doubt(), latest()))
    page.region(lambda: _roles_of(latest()), lambda: _show_roles(page, table, latest()), "roles")
    Grid(page, table, latest, doubt)


def _show_sheets(table: TableSetting, reading: Reading) -> None:
    if reading.sheets and reading.sheet:
        current = str(reading.sheet.facts.get("sheet"))
        names = list(dict.fromkeys([*reading.sheets, current]))
        sheets = ui.select(names, value=current, on_change=lambda event: table.set_sheet(event.value))
        sheets.props("outlined dense options-dense prefix=Sheet: aria-label=Sheet")


def _show_doubt(table: TableSetting, doubt: AgewiseError | None, reading: Reading) -> None:
    if doubt is None:
        for warning in reading.description.get("warnings", ()):
            message(warning["message"], "warning")
        return
    words = doubt.question if isinstance(doubt, DataError) else str(doubt)
    for place in doubt.place:
        words = words.removeprefix(f"{place}: ")
    choices = doubt.choices if isinstance(doubt, DataError) else ()
    with box("message asked" if choices else "message error").props("role=alert"):
        text(words)
        with box("choices"):
            for choice in choices:
                button(choice.sentence, functools.partial(table.answer, choice), "outline align=left")


def _roles_of(reading: Reading) -> object:
    columns = reading.description.get("columns", ())
    return reading.sheet and list(reading.sheet.header), [
        (each["read_as"], each["unit"], each["why"]) for each in columns
    ]


def _show_roles(page: Page, table: TableSetting, reading: Reading) -> None:
    if reading.sheet is None:
        return
    use = page.workspace.setting("use")
    stresses = ["temperature", "humidity", "voltage", "load", *(use if isinstance(use, dict) else ())]
    roles = [*reading.description.get("roles", ()), *stresses]
    columns = {each["header"]: each for each in reading.description.get("columns", ())}
    for header in reading.sheet.header[:_MOST_COLUMNS]:
        with box("role"):
            _show_role(table, header, columns.get(header, {}), roles)


def _show_role(table: TableSetting, header: str, column: Mapping[str, Any], roles: list[str]) -> None:
    has_role = column.get("why") not in (None, "it is left over", "no role yet")
    role = LEFT_OUT if header in table.ignored else column["read_as"] if has_role else None
    text(header, "role-header").props["title"] = f"{header}: {column.get('why', '')}"
    options = list(dict.fromkeys([*filter(None, [role]), *roles, LEFT_OUT]))
    with box("line"):
        field = ui.select(options, value=role, on_change=lambda event: table.set_role(header, event.value))
        field.props("outlined dense options-dense").props["aria-label"] = f"Role of {header}"
        if role is None:
            field.classes("empty").props["display-value"] = "no role"
        unit = ui.input(value=column.get("unit") or "", placeholder="none").props("outlined dense").classes("unit")
        unit.props["aria-label"] = f"Unit of {header}"

    def set_unit() -> None:
        if (unit.value or "").strip() != (column.get("unit") or ""):
            table.set_unit(header, role or "", (unit.value or "").strip())

    unit.on("blur", set_unit).on("keydown.enter", set_unit)
