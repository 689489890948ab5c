"""What a run of the study leaves: for each analysis an answer or a failure, and what those rest on."""

import base64
import json
import re
import tomllib
from collections.abc import Callable, Mapping
from typing import Any

import attrs

import agewise
from agewise import AgewiseError, DataError, Registry, Result
from agewise.fitting import Level
from agewise.report import draw
from agewise_window.asking import Asking
from agewise_window.folder import Folder
from agewise_window.study import Study
from agewise_window.work import Latest

MISSING = "This is needed."


@attrs.frozen(eq=False)
class Run:
    """A result, with the settings that it was run from and the stamps of the files that it read."""

    result: Result
    settings: dict[str, Any]
    stamps: Mapping[str, object]
    answers: dict[str, "Answer"] = attrs.field(factory=dict)

    def files_changed(self, study: Study, folder: Folder, settings: Any) -> bool:
        """Whether a file that some settings name is no longer as it was read."""
        changed = [name for name, stamp in self.stamps.items() if folder.stamp(study.home / name) != stamp]
        return any(json.dumps(name) in json.dumps(settings, default=str) for name in changed)


@attrs.frozen(eq=False)
class Answer:
    """One analysis's part of a run."""

    name: str
    run: Run
    content: dict[str, Any]
    """Its JSON form, with no figures."""
    asking: Asking | None
    _figures: Latest[list[dict[str, str]]] = attrs.field(factory=Latest, init=False)

    @property
    def level(self) -> Level:
        return self.run.result.analyses[self.name].level

    def figures(self) -> list[dict[str, str]] | None:
        """Each one's title, caption and image. They are worked out when first wanted, and are None until then."""
        job = self._figures.get(self.name, self._drawn)
        if job is None:
            return None
        return job.result if job.error is None else [{"failed": str(job.error)}]

    def _drawn(self) -> list[dict[str, str]]:
        figures = self.run.result.analyses[self.name].to_dict()["figures"]
        return [each if "failed" in each else _with_image(each) for each in figures]


def _with_image(figure: Mapping[str, Any]) -> dict[str, str]:
    image = f"data:image/svg+xml;base64,{base64.b64encode(draw(figure)).decode()}"
    return {"title": figure["title"], "caption": figure["caption"], "image": image}


def runner(study: Study, folder: Folder, registry: Registry) -> Callable[[Callable[..., None]], Run]:
    """The work of running a study as it is now. It runs the text that saving would write, and so gets its numbers."""
    text, settings, home = study.text(), study.settings, study.home

    def work(progress: Callable[..., None]) -> Run:
        where: dict[str, Any] = {"registry": registry, "folder": home, "within": folder.root}
        result = agewise.run(tomllib.loads(text), keep_going=True, progress=progress, **where)
        if result.error:
            raise result.error
        stamps = {each["name"]: folder.stamp(home / each["name"]) for each in result.files}
        run = Run(attrs.evolve(result, study=text), settings, stamps)
        for name, outcome in result.analyses.items():
            if outcome.error is None:
                progress(agewise.Progress("making the tables", 0, 0))
                content = outcome.to_dict(figures=False)
                run.answers[name] = Answer(name, run, content, Asking.of(outcome.findings, content))
        return run

    return work


def with_labels(words: str, labels: Mapping[str, str]) -> str:
    """A message, with each setting that it names called as the form calls it."""
    return re.sub(r"`(\w+)`", lambda name: f"“{labels.get(name[1], name[1])}”", words)


@attrs.frozen
class Fault:
    """One thing that is wrong with an analysis."""

    setting: str | None
    """The setting to show it beside, if that can be told."""
    message: str
    error: AgewiseError = attrs.field(eq=False)


def faults_of(error: AgewiseError, labels: Mapping[str, str], table: str | None) -> list[Fault]:
    """Each that an analysis's error reports. `labels` are those of its settings, and `table` names that of its data."""
    faults = []
    for each in error.faults:
        message = each.question if isinstance(each, DataError) else str(each)
        message = message.removeprefix(f"{each.place[0]}: ") if each.place else message
        if len(each.place) > 1:
            named = re.findall(r"^\w+", each.place[1])
        else:
            named = re.findall(r"^\w+(?=:)|(?<=`)\w+(?=`)", message)
        setting = next((name for name in named if name in labels), None)
        if setting is None and isinstance(each, DataError) and not message.startswith("It takes from"):
            setting = table
        if message.startswith(f"`{setting}` is missing"):
            message = MISSING
        faults.append(Fault(setting, with_labels(message.removeprefix(f"{setting}: "), labels), each))
    return faults
