"""Saving the study and what came of it."""

import asyncio
import functools

from nicegui import ui

from agewise import StudyError
from agewise_window.folder import file_name
from agewise_window.saving import PRODUCTS, files_to_save, replaced_by
from agewise_window.views.parts import Page, box, button, dialog, is_confirmed, message, refusals, text
from agewise_window.work import Job

_MOST_NAMED = 8  # files, in the question of whether to replace them


def save_dialog(page: Page) -> None:
    workspace, study, folder = page.workspace, page.workspace.opened, page.workspace.folder

    async def save() -> None:
        stem = (name.value or "").strip().removesuffix(".toml")
        with refusals():
            if not stem or stem not in (file_name(stem), study.stem):
                raise StudyError('Give a name of up to 60 characters, with none of / \\ : * ? " < > |.')
            wanted, written = [key for key, tick in ticks.items() if tick.value], study.text()
            job = Job(functools.partial(files_to_save, study.home / stem, written, workspace.fresh_result, wanted))
            action.props("loading").disable()
            while not job.is_done and saving.value:
                status.set_text(job.progress.task.capitalize() if job.progress else "")
                await asyncio.sleep(0.05)
            if not saving.value:
                job.cancel()
                return
            status.set_text("")
            action.props(remove="loading").enable()
            if job.error or job.result is None:
                raise job.error or StudyError("Nothing was saved.")
            if await may_replace([folder.shown(path) for path in replaced_by(job.result, folder)]):
                for path, content in job.result.items():
                    folder.replace(path, content)
                study.saved_as(stem, written)
                ui.notify(f"Saved as {stem} in {study.home}", type="positive")
                saving.close()

    async def may_replace(names: list[str]) -> bool:
        listed = [*names[:_MOST_NAMED], f"and {len(names) - _MOST_NAMED} more"] if names[_MOST_NAMED:] else names
        return not names or await is_confirmed("Replace these files?", "\n".join(listed), "Replace")

    has_result = workspace.has_fresh_result
    with dialog("Save") as saving:
        name = ui.input("Name", value=study.stem).props("outlined autofocus").on("keydown.enter", save)
        text(f"In {study.home}", "quiet small path")
        with box("ticks"):
            ui.checkbox("The study, which names its data in this folder (.toml)", value=True).props("dense").disable()
            ticks = {key: ui.checkbox(words, value=has_result).props("dense") for key, words in PRODUCTS.items()}
        if not has_result:
            for tick in ticks.values():
                tick.disable()
            message("There is no answer for the inputs as they now stand. Run the study to save one.", "warning")
        with box("actions"):
            status = text("", "quiet")
            button("Cancel", saving.close)
            action = button("Save", save, "unelevated")
