"""The whole page: the start, or a study with its form beside its answer."""

import functools
from importlib import resources

from nicegui import ui

from agewise_window.guard import MOST_BYTES, TOO_LARGE
from agewise_window.views.answer import show_answer, show_tables
from agewise_window.views.data import show_data
from agewise_window.views.form import show_form
from agewise_window.views.parts import Page, box, button, text
from agewise_window.views.save import save_dialog
from agewise_window.views.start import show_start
from agewise_window.views.steps import show_steps
from agewise_window.workspace import Workspace

_GLANCE = 0.05  # seconds between looks at the workspace
_PANES = {"data": ("Data", show_data), "answer": ("Answer and figures", show_answer), "tables": ("Tables", show_tables)}


def show_page(workspace: Workspace) -> None:
    files = resources.files(__package__)
    ui.add_css((files / "window.css").read_text(encoding="utf-8"))
    ui.add_head_html(f"<script>{(files / 'window.js').read_text(encoding='utf-8')}</script>")
    ui.colors(primary="#0b5c8a", negative="#b3400a")
    limits = box("hidden limits")
    limits.props.update({"data-most-bytes": MOST_BYTES, "data-too-large": TOO_LARGE})
    page = Page(workspace)

    def draw() -> None:
        if workspace.is_at_start:
            show_start(page)
        else:
            _show_study(page)

    page.region(lambda: (workspace.is_at_start, workspace.study), draw, "window")
    ui.timer(_GLANCE, page.update)


def _show_study(page: Page) -> None:
    workspace = page.workspace
    with box("bar", "header"):
        _show_bar(page)
    show_steps(page)
    with box("split", "main"):
        with box("left"):
            page.region(lambda: (workspace.step, page.other_edits), functools.partial(show_form, page), "form")
            box("hint-bar").props("aria-live=polite")
        with box("right"):
            page.region(lambda: workspace.table is None, functools.partial(_show_pane_tabs, page), "pane-tabs")
            page.region(lambda: (workspace.pane, workspace.step), lambda: _PANES[workspace.pane][1](page), "pane")


def _show_bar(page: Page) -> None:
    workspace, study = page.workspace, page.workspace.opened
    button("Agewise", lambda: setattr(workspace, "is_at_start", True), "flat color=white", "home").classes("brand")
    title = page.slot()["title"]
    field = ui.input(placeholder="Untitled study", on_change=lambda event: title.set(event.value or None))
    field.props("dense borderless dark aria-label=Title").classes("title")
    page.follow(lambda: page.other_edits, lambda _: field.set_value(str(title.get() or "")))
    page.region(lambda: study.is_saved, lambda: study.is_saved or text("Not saved", "unsaved"))
    report = button("Report", None, "flat color=white href=/report target=_blank", "description")
    page.follow(lambda: workspace.has_fresh_result, report.set_enabled)
    button("Save…", lambda: save_dialog(page), "flat color=white", "save")
    run = button("Run", workspace.start, "unelevated color=white text-color=primary", "play_arrow").classes("run")
    run.props["title"] = "Ctrl+Enter"


def _show_pane_tabs(page: Page) -> None:
    workspace = page.workspace
    with ui.tabs(on_change=lambda event: setattr(workspace, "pane", event.value)) as tabs:
        for name, (label, _) in _PANES.items():
            if name != "data" or workspace.table:
                ui.tab(name, label)
    tabs.props("dense no-caps align=left active-color=primary")
    page.follow(lambda: workspace.pane, tabs.set_value)
    page.region(lambda: workspace.job, functools.partial(_show_progress, page), "progress")


def _show_progress(page: Page) -> None:
    if (job := page.workspace.job) is None:
        return

    def words() -> str:
        progress = job.progress
        if progress is None:
            return "Starting"
        count = f": {progress.done} of {progress.total}" if progress.done else ""
        return f"{progress.task[:1].upper()}{progress.task[1:]}{count}"

    ui.spinner(size="sm")
    page.follow(words, text("", "quiet").props("role=status").set_text)
    button("Cancel", page.workspace.cancel, "outline dense padding='0 12px'")
