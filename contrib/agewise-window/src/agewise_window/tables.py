"""A setting that holds a table, and what the user can do to it."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from agewise import DataError, Registry, Remedy
from agewise.data import Sheet
from agewise_window import cells
from agewise_window.folder import Folder, file_name
from agewise_window.slots import Slot, without_blanks
from agewise_window.study import Study

LEFT_OUT = "(left out)"
"""The role of a column that is ignored."""

_OF_THE_FILE = ("values", "sheet", "encoding", "format")  # options that a copy as text has no use for


@attrs.frozen(eq=False)
class TableSetting:
    """The user's own files are never changed: an edit goes to a copy, which the study then names."""

    slot: Slot
    label: str
    holds: str | None
    study: Study
    folder: Folder
    registry: Registry

    @property
    def options(self) -> dict[str, Any]:
        return without_blanks(self._options.get()) or {}

    @property
    def _options(self) -> Slot:
        return self.slot.as_table("file")

    @property
    def files(self) -> list[str]:
        return [each for each in self._listed("file") if isinstance(each, str)]

    @property
    def name(self) -> str:
        """What it is, in a word. It is empty if there is no table yet."""
        return ", ".join(self.files) or ("Typed in the study" if "values" in self.options else "")

    @property
    def stamps(self) -> list[object]:
        return [self.folder.stamp(self.study.home / name) for name in self.files]

    @property
    def skipped(self) -> list[Any]:
        return self._listed("skip_rows")

    @property
    def ignored(self) -> list[Any]:
        return self._listed("ignore")

    @property
    def origins(self) -> object:
        """What changes when another table takes its place, and not when a cell is edited."""
        return bool(self.name), self.study.tables_chosen

    def _listed(self, option: str) -> list[Any]:
        value = self._options[option].get()
        return value if isinstance(value, list) else [] if value is None else [value]

    def read(self, options: Mapping[str, Any], use: Mapping[str, str]) -> cells.Reading:
        where = {"registry": self.registry, "folder": self.study.home, "within": self.folder.root}
        return cells.read(options, self.holds, use, **where)

    def choose(self, path: Path) -> None:
        """Start afresh from a file in the folder."""
        self.study.tables_chosen += 1
        self.slot.set(self._relative(path))

    def take(self, name: str, content: bytes) -> None:
        """Start afresh from a dropped file, or with no name from pasted cells. A copy is kept in the folder."""
        if not content.strip():
            raise DataError("That is empty. Copy the cells with their headers, and paste again.")
        path = self.folder.add(self.study.home / (file_name(name) or "pasted.txt"), content)
        self.choose(path)

    def answer(self, choice: Remedy) -> None:
        self._options.set(self.options | dict(choice.options))

    def set_sheet(self, name: str) -> None:
        self.slot.set({"file": self.options["file"], "sheet": name})

    def set_role(self, header: str, role: str | None) -> None:
        """None leaves it to the reader."""
        named = self.options.get("columns", {})
        columns = {name: each for name, each in named.items() if each != header}
        ignored = [each for each in self.ignored if each != header]
        units = self.options.get("units", {})
        if role == LEFT_OUT:
            ignored.append(header)
            units = {name: each for name, each in units.items() if name != header}
        elif role:
            columns[role] = header
        changes = {"columns": columns or None, "ignore": ignored or None, "units": units or None}
        self._options.set(self.options | changes)

    def set_unit(self, header: str, role: str, unit: str) -> None:
        units = {name: each for name, each in self.options.get("units", {}).items() if name not in (header, role)}
        if unit:
            units[header] = unit
        self._options["units"].set(units or None)

    def set_row(self, number: int, *, is_used: bool) -> None:
        others = [each for each in self.skipped if each != number]
        self._options["skip_rows"].set((others or None) if is_used else [*others, number])

    def set_cell(self, sheet: Sheet, index: int, column: int, text: str) -> Sheet:
        """Write the table with one cell changed, and give its new cells."""
        sheet = cells.with_cell(sheet, index, column, text)
        content, shift = cells.as_text_file(sheet)
        path = self.study.home / next(iter(self.files), "typed")
        if path in self.study.own_files and self.study.own_files[path] == self.folder.stamp(path):
            self.folder.replace(path, content)
        else:
            stem = path.name.partition(".")[0].partition("-edited")[0]
            path = self.folder.free_name(self.study.home / f"{stem}-edited.txt")
            self.folder.replace(path, content)
        self.study.own_files[path] = self.folder.stamp(path)
        options = {key: each for key, each in self.options.items() if key not in _OF_THE_FILE}
        options["file"] = self._relative(path)
        if self.skipped:
            options["skip_rows"] = [number + shift for number in self.skipped]
        self._options.set(options)
        notes = {number + shift * (number >= sheet.rows[0]): note for number, note in sheet.notes.items()}
        return attrs.evolve(sheet, rows=[number + shift for number in sheet.rows], notes=notes)

    def _relative(self, path: Path) -> str:
        return Path(os.path.relpath(path, self.study.home)).as_posix()
