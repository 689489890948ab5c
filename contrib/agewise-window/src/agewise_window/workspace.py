"""All that the window holds. It lives in the server, so a page that is reloaded finds it as it was."""

import contextlib
import json
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

import attrs

from agewise import AgewiseError, DataError, Registry, Result, StudyError
from agewise.data import Quantity
from agewise.hosting import Declaration, declarations, example_of, read_study
from agewise.study import Analysis
from agewise_window.cells import Reading
from agewise_window.document import is_same, rewritten
from agewise_window.folder import Folder, file_name
from agewise_window.runs import Answer, Fault, Run, faults_of, runner
from agewise_window.slots import Slot, is_reference
from agewise_window.study import Study
from agewise_window.tables import TableSetting
from agewise_window.work import Job, Latest

Pane = Literal["data", "answer", "tables"]


@attrs.define(eq=False)
class Workspace:
    folder: Folder
    registry: Registry
    study: Study | None = None
    is_at_start: bool = True
    step: str = ""
    """The name of the analysis that is shown."""
    pane: Pane = "answer"
    table: TableSetting | None = None
    """The one that the grid shows."""
    job: Job[Run] | None = None
    """The run that is under way."""
    last_run: Run | None = None
    failure: AgewiseError | None = None
    """Why the last run could not even start, if it could not."""
    answers: dict[str, Answer] = attrs.field(factory=dict)
    """The last good one of each analysis."""
    _readings: Latest[Reading] = attrs.field(factory=Latest)
    _declared: dict[type, list[Declaration]] = attrs.field(factory=dict)

    @property
    def opened(self) -> Study:
        assert self.study
        return self.study

    def open(self, study: Study) -> None:
        self.cancel()
        self.study, self.is_at_start = study, False
        self.last_run, self.failure, self.answers = None, None, {}
        self.show(study.names[0])

    def open_file(self, path: Path) -> None:
        """Open a saved study, and run it."""
        self.open(Study(path.parent, path.stem, read_study(self.folder.inside(path))[1]))
        self.start()

    def open_example(self, analysis: type[Analysis[Any]]) -> None:
        """Open a copy of an analysis's example, at its own step. A copy that has been changed is left as it is."""
        files = {each.name: each.read_bytes() for each in example_of(analysis)}
        home = self.folder.root / "examples" / file_name(analysis.name)
        if not all(self.folder.has_content(home / name, content) for name, content in files.items()):
            home = self.folder.free_name(home)
        paths = [self.folder.add(home / name, content) for name, content in files.items()]
        self.open_file(paths[0])
        self.show(next((name for name in self.opened.names if self.analysis(name) is analysis), self.step))

    def is_example(self, path: Path) -> bool:
        """Whether a study is an unchanged copy of an example."""
        analyses = [entry.component for entry in self.registry.entries(Analysis)]
        originals = [files[0] for each in analyses if each.name == path.parent.name and (files := example_of(each))]
        return any(self.folder.has_content(path, each.read_bytes()) for each in originals)

    def open_new(self, stem: str, text: str = "") -> None:
        """Start from some text, or else with one empty analysis of the method `stem`."""
        text = text or rewritten("", {"analysis": {stem: {"method": stem}}})
        name = self.folder.free_name(self.folder.root / f"{file_name(stem)}.toml")
        self.open(Study(self.folder.root, name.stem, text))

    def show(self, step: str) -> None:
        """Turn to an analysis: to its table if it still needs one, and otherwise to its answer."""
        self.step, self.table = step, None
        declared = next((each for each in self.settings() if each.kind == "table"), None)
        if declared:
            self.table = self.table_at(self.opened.slot()["analysis"][step][declared.name], declared)
        is_wanted = declared and declared.is_main and self.table and not self.table.name
        self.pane = "data" if is_wanted else "answer"

    def table_at(self, slot: Slot, declared: Declaration) -> TableSetting:
        return TableSetting(slot, declared.label, declared.holds, self.opened, self.folder, self.registry)

    def analysis(self, step: str | None = None) -> type[Analysis[Any]] | None:
        """The class of an analysis, by default of that which is shown. None if no plugin has its method."""
        with contextlib.suppress(AgewiseError):
            return self.registry.get(Analysis, str(self.opened.draft["analysis"][step or self.step].get("method")))
        return None

    def installed(self, contract: Any) -> dict[str, Any]:
        """The classes that meet a contract, by what a study calls them: with the package, if two claim one name."""
        entries = self.registry.entries(contract)
        claims = Counter(entry.component.name for entry in entries)
        named = {}
        for entry in entries:
            name = entry.component.name
            named[f"{entry.package}:{name}" if claims[name] > 1 else name] = entry.component
        return named

    def method_of(self, analysis: type) -> str:
        return next(name for name, each in self.installed(Analysis).items() if each is analysis)

    def declared(self, component: type) -> list[Declaration]:
        if component not in self._declared:
            self._declared[component] = declarations(component, self.registry)
        return self._declared[component]

    def settings(self, step: str | None = None) -> list[Declaration]:
        analysis = self.analysis(step)
        return self.declared(analysis) if analysis else []

    def labels(self, step: str | None = None) -> dict[str, str]:
        return {each.name: each.label for each in self.settings(step)}

    def setting(self, name: str) -> Any:
        """A value of the analysis that is shown. For one that is taken from another's setting, it is that setting."""
        analyses = self.opened.draft["analysis"]
        value = analyses.get(self.step, {}).get(name)
        if is_reference(value):
            source, _, key = value["from"].rpartition(".")
            return analyses.get(source, {}).get(key)
        return value

    def take_table(self, name: str, content: bytes) -> None:
        if self.is_at_start or self.table is None:
            raise StudyError("Nothing here takes a table. Choose a question that does, and give the table again.")
        self.table.take(name, content)
        self.pane = "data"

    def reading(self) -> Reading | None:
        """How the grid's table is read. It is None while that is being worked out."""
        table = self.table
        if table is None or not table.name:
            return Reading()
        options, use = table.options, _units_of(self.setting("use"))
        key = (table.study, json.dumps(options, default=str), table.holds, use, table.stamps)
        job = self._readings.get(key, lambda: table.read(options, use))
        return None if job is None else job.result or Reading(doubt=job.error)

    def start(self) -> None:
        """Run the study as it is now."""
        self.cancel()
        self.job = Job(runner(self.opened, self.folder, self.registry))
        if self.pane == "data":
            self.pane = "answer"

    def cancel(self) -> None:
        if self.job:
            self.job.cancel()
        self.job = None

    def collect(self) -> None:
        """Take in a run that has finished, and turn to the table if that is at fault."""
        if not (self.job and self.job.is_done):
            return
        run, self.failure, self.job = self.job.result, self.job.error, None
        if run:
            self.last_run = run
            self.answers |= run.answers
        about_table = self.table and self.table.slot.place[2]
        is_about_table = any(
            isinstance(each.error, DataError) and each.setting == about_table for each in self.faults()
        )
        if is_about_table:
            self.pane = "data"

    def is_stale(self, answer: Answer) -> bool:
        """Whether anything that an answer rests on has changed since."""
        basis, then = self.opened.basis(answer.name), answer.run.settings["analysis"]
        is_edited = not all(is_same(settings, then.get(name)) for name, settings in basis.items())
        return is_edited or answer.run.files_changed(self.opened, self.folder, basis)

    @property
    def has_fresh_result(self) -> bool:
        """Whether the last run has an answer, and no input has changed since."""
        run = self.last_run
        if run is None or not run.answers or not is_same(run.settings["analysis"], self.opened.settings["analysis"]):
            return False
        return not run.files_changed(self.opened, self.folder, run.settings)

    @property
    def fresh_result(self) -> Result | None:
        """That run's result, under the study's present title."""
        if not (self.last_run and self.has_fresh_result):
            return None
        return attrs.evolve(self.last_run.result, title=self.opened.settings.get("title"), study=self.opened.text())

    def faults(self, step: str | None = None) -> list[Fault]:
        """Those that the last run found in an analysis, but for any whose setting has been changed since."""
        step = step or self.step
        outcome = self.last_run.result.analyses.get(step) if self.last_run else None
        if not (self.last_run and outcome and outcome.error):
            return []
        declared = self.settings(step)
        table = next((each.name for each in declared if each.kind == "table"), None)
        now, then = self.opened.settings["analysis"].get(step, {}), self.last_run.settings["analysis"][step]
        return [
            fault
            for fault in faults_of(outcome.error, self.labels(step), table)
            if is_same(now.get(fault.setting), then.get(fault.setting))
            and not self.last_run.files_changed(self.opened, self.folder, now.get(fault.setting))
        ]


def _units_of(stresses: Any) -> Mapping[str, str]:
    """Each stress that is filled in, as 1 of its unit. Its value has no bearing on how a table is read."""
    units = {}
    for name, value in stresses.items() if isinstance(stresses, dict) else ():
        with contextlib.suppress(AgewiseError):
            if unit := Quantity.parse(value).unit:
                units[name] = f"1 {unit}"
    return units
