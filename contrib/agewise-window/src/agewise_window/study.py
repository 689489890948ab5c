"""The study that is being edited."""

import copy
import tomllib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import attrs

from agewise import StudyError
from agewise_window.document import is_same, rewritten
from agewise_window.slots import Slot, is_reference, without_blanks


@attrs.define(eq=False)
class Study:
    """Its `draft` is what the forms hold. In that, None is a field that is blank."""

    home: Path
    """The folder from which its paths start."""
    stem: str
    """The name that saving proposes."""
    original: str
    """The text that it was opened from, or last saved as."""
    draft: dict[str, Any] = attrs.field(init=False)
    edits: int = attrs.field(default=0, init=False)
    form_edits: int = attrs.field(default=0, init=False)
    """Those of the edits that were made in a form, on any page."""
    typed_rows: dict[object, list[dict[str, str]]] = attrs.field(factory=dict, init=False)
    """What has been typed so far into a new table, by the place of its setting."""
    tables_chosen: int = attrs.field(default=0, init=False)
    own_files: dict[Path, object] = attrs.field(factory=dict, init=False)
    """The tables that the window wrote for it since it was saved, with their stamps. Only these are written again."""
    _saved: dict[str, Any] = attrs.field(init=False)
    _settings: tuple[int, dict[str, Any]] | None = attrs.field(default=None, init=False)

    def __attrs_post_init__(self) -> None:
        self._saved = tomllib.loads(self.original)
        self.draft = copy.deepcopy(self._saved)
        analyses = self.draft.get("analysis")
        if not (analyses and isinstance(analyses, dict) and all(isinstance(each, dict) for each in analyses.values())):
            raise StudyError(f"{self.stem}.toml is no study: it needs a section such as [analysis.motors].")

    @property
    def settings(self) -> dict[str, Any]:
        """The study as `agewise.run` takes it. It is a new object after each edit, and is never changed."""
        if self._settings is None or self._settings[0] != self.edits:
            self._settings = self.edits, without_blanks(self.draft)
        return self._settings[1]

    @property
    def names(self) -> list[str]:
        """Those of its analyses."""
        return list(self.draft["analysis"])

    @property
    def is_saved(self) -> bool:
        return is_same(self.settings, self._saved) and not self.own_files

    def text(self) -> str:
        return rewritten(self.original, self.settings)

    def saved_as(self, stem: str, text: str) -> None:
        self.stem, self.original, self._saved = stem, text, tomllib.loads(text)
        self.own_files.clear()

    def slot(self, on_edit: Callable[[], None] = lambda: None) -> Slot:
        """The place of the whole draft."""

        def change(draft: dict[str, Any]) -> None:
            self.draft = draft
            self.edits += 1
            on_edit()

        return Slot(lambda: self.draft, change)

    def add(self, method: str) -> str:
        """Add an analysis, and give its name."""
        numbered = (f"{method}-{number}" for number in range(2, len(self.names) + 3))
        name = next(each for each in (method, *numbered) if each not in self.names)
        self.slot()["analysis"][name].set({"method": method})
        return name

    def rename(self, old: str, new: str) -> None:
        """Rename an analysis, and every reference to it."""
        if not new or (new != old and new in self.names):
            raise StudyError("Give a name that no other step has.")
        analyses = copy.deepcopy(self.draft["analysis"])
        for reference in _references(analyses):
            if self._source(reference) == old:
                reference["from"] = new + reference["from"].removeprefix(old)
        self.slot()["analysis"].set({new if name == old else name: each for name, each in analyses.items()})

    def basis(self, name: str) -> dict[str, Any]:
        """The settings of an analysis, and of all that it takes from."""
        analyses, needed = self.settings["analysis"], [name]
        for each in needed:
            sources = map(self._source, _references(analyses.get(each)))
            needed += [source for source in dict.fromkeys(sources) if source and source not in needed]
        return {each: analyses.get(each) for each in needed}

    def _source(self, reference: dict[str, Any]) -> str | None:
        sources = [name for name in self.names if f"{reference['from']}.".startswith(f"{name}.")]
        return max(sources, key=len, default=None)


def _references(value: Any) -> Iterator[dict[str, Any]]:
    if is_reference(value):
        yield value
    elif isinstance(value, dict | list):
        for key, each in value.items() if isinstance(value, dict) else enumerate(value):
            if key != "values":
                yield from _references(each)
