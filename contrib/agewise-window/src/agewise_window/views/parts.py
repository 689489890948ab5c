"""What all the views are made of. Text goes in as text: nothing here takes markup."""

import contextlib
import inspect
import re
from collections.abc import Callable, Iterator
from typing import Any

import attrs
from nicegui import ui

from agewise import AgewiseError
from agewise_window.slots import Slot
from agewise_window.workspace import Workspace


def box(classes: str = "", tag: str = "div") -> ui.element:
    return ui.element(tag).classes(classes)


def text(words: str, classes: str = "") -> ui.label:
    return ui.label(words).classes(classes)


def heading(words: str, level: int = 2, classes: str = "") -> ui.label:
    return text(words, f"heading-{level} {classes}").props(f"role=heading aria-level={level}")


def button(words: str, action: Callable[..., Any] | None, look: str = "flat", icon: str | None = None) -> ui.button:
    return ui.button(words, on_click=action, icon=icon).props(f"no-caps {look}")


def icon_button(icon: str, purpose: str, action: Callable[..., Any] | None = None) -> ui.button:
    element = ui.button(icon=icon, on_click=action, color="grey-7").props("flat round dense size=sm")
    element.props["aria-label"] = element.props["title"] = purpose
    return element


def message(words: str, kind: str) -> ui.label:
    """An error, a warning or a note."""
    return text(words, f"message {kind}").props("role=alert" if kind == "error" else "")


def description_of(component: type) -> str:
    """Its docstring, with each paragraph but a formula on one line."""
    paragraphs = inspect.cleandoc(component.__doc__ or "").split("\n\n")
    return "\n\n".join(each if each.startswith(" ") else re.sub(r"\s+", " ", each) for each in paragraphs)


def question_of(analysis: type) -> str:
    asks = getattr(analysis, "asks", "")
    return asks if asks and isinstance(asks, str) else description_of(analysis).partition("\n")[0]


@contextlib.contextmanager
def refusals() -> Iterator[None]:
    """Show an error that an action raises."""
    try:
        yield
    except AgewiseError as error:
        ui.notify(str(error), type="negative", multi_line=True, timeout=12_000, close_button="Close")


@contextlib.contextmanager
def dialog(title: str, classes: str = "") -> Iterator[ui.dialog]:
    """It opens at once, and is gone once it is closed."""
    with ui.context.client.content, ui.dialog(value=True) as element, ui.card().classes(f"dialog {classes}"):
        element.on("hide", element.delete)
        heading(title)
        yield element


async def is_confirmed(title: str, words: str, action: str) -> bool:
    with dialog(title) as asking:
        text(words, "lines")
        with box("actions"):
            button("Cancel", lambda: asking.submit(False)).props("autofocus")
            button(action, lambda: asking.submit(True), "unelevated color=negative")
    return bool(await asking)


@attrs.define(eq=False)
class _Region:
    element: ui.element
    key: Callable[[], object]
    draw: Callable[[], object]
    drawn_for: object


@attrs.define(eq=False)
class Page:
    """One tab of a browser."""

    workspace: Workspace
    own_edits: int = 0
    _regions: list[_Region] = attrs.field(factory=list)

    def region(self, key: Callable[[], object], draw: Callable[[], object], classes: str = "contents") -> ui.element:
        """A part of the page that is drawn now, and again whenever its key changes."""
        region = _Region(box(classes), key, draw, key())
        self._regions.append(region)
        with region.element:
            draw()
        return region.element

    def follow(self, key: Callable[[], Any], apply: Callable[[Any], object]) -> None:
        """Keep something up to date that is not to be drawn again, since it may have the keyboard."""
        self.region(key, lambda: apply(key()), "hidden")

    def update(self) -> None:
        """Outer regions come first, so one that they replace is never asked for its key."""
        self.workspace.collect()
        for region in list(self._regions):
            if not region.element.is_deleted and (key := region.key()) != region.drawn_for:
                region.drawn_for = key
                with region.element.clear():
                    region.draw()
        self._regions = [region for region in self._regions if not region.element.is_deleted]

    def slot(self) -> Slot:
        """The study's draft. This page's own edits leave its form standing, and another page's draw it again."""

        def count() -> None:
            self.own_edits += 1
            self.workspace.opened.form_edits += 1

        return self.workspace.opened.slot(count)

    @property
    def other_edits(self) -> int:
        return self.workspace.opened.form_edits - self.own_edits
