"""`agewise run`: one study or many, here or on other processes and machines."""

import contextlib
import functools
import json
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import attrs
import click
from rich import progress as bars
from rich.console import Console

from agewise import study
from agewise.cli.documents import PAGE, save_figures, save_report, save_tables
from agewise.cli.output import check_replaceable, complain, write
from agewise.errors import PluginError, StudyError
from agewise.progress import Progress, alone
from agewise.registry import Registry
from agewise.report.terminal import plain, print_result
from agewise.study.result import dumps

_RESULT = b'"format": '


@attrs.frozen
class Outputs:
    """Where results go."""

    as_json: bool
    folder: Path | None
    report: Path | None
    figures: Path | None
    tables: Path | None
    full: bool

    def places(self, paths: Sequence[Path]) -> list[Path | None]:
        """Each study's saved result. Studies of one name keep the folders that tell them apart."""
        if (self.report or self.figures or self.tables) and paths[1:]:
            raise StudyError(
                "--report, --tables and --figures take one study. Save several with --out, then use `agewise report`."
            )
        if self.report:
            check_replaceable(self.report, PAGE)
        if self.folder is None:
            return [None] * len(paths)
        names = [Path(path.name) for path in paths]
        if len({name.stem for name in names}) < len({path.resolve() for path in paths}):
            top = os.path.commonpath([path.resolve().parent for path in paths])
            names = [path.resolve().relative_to(top) for path in paths]
        suffixed = [name.with_suffix(".json") if name.suffix == ".toml" else Path(f"{name}.json") for name in names]
        for name in suffixed:
            check_replaceable(self.folder / name, _RESULT)
        return [self.folder / name for name in suffixed]

    def save(self, result: dict[str, Any], place: Path | None) -> str | None:
        """Write the files, and say where the result went. One with errors never replaces an earlier one."""
        if place:
            write(place := _spared(place, result), dumps(result).encode(), _RESULT)
        if self.report and "error" not in result:
            save_report(result, report := _spared(self.report, result))
            complain(f"Wrote {report}.")
        if self.tables:
            save_tables(result, self.tables)
        if self.figures:
            save_figures(result, self.figures)
        return str(place) if place else None

    def show(self, result: dict[str, Any], saved: str | None, single: bool) -> None:
        """Print it."""
        if self.as_json:
            click.echo(dumps(result) if single else json.dumps(result, allow_nan=False))
        elif saved:
            answers = [sentence for each in result["analyses"].values() for sentence in each.get("answer", [])[:1]]
            click.echo(plain(f"{saved}: {answers[-1] if answers else 'no result.'}").plain)
        else:
            print_result(result, Console(), full=self.full)


def run_all(paths: Sequence[Path], outputs: Outputs, jobs: int, scheduler: str | None, block: tuple[str, ...]) -> int:
    """Save each result as it comes, show them in order, and return the exit status."""
    places, single = outputs.places(paths), len(paths) == 1
    waiting: dict[int, tuple[dict[str, Any], str | None]] = {}
    status, shown, drawn = 0, 0, any((outputs.as_json, outputs.folder, outputs.report, outputs.figures))
    try:
        with _workers(jobs, scheduler) as parallel, _bar() as (watcher, cleared):
            watcher(Progress("studies", 0, len(paths)))
            if single or parallel is None:
                results = (_one(i, path, block, drawn, watcher if single else None) for i, path in enumerate(paths))
            else:
                results = parallel(
                    [(alone, (_one, i, path.absolute(), block, drawn), {}) for i, path in enumerate(paths)]
                )
            for index, result in results:
                waiting[index] = result, outputs.save(result, places[index])
                watcher(Progress("studies", shown + len(waiting), len(paths)))
                while shown in waiting:
                    result, saved = waiting.pop(shown)
                    with cleared():
                        outputs.show(result, saved, single)
                        for error in _errors(result):
                            complain(
                                f"Error ({error['code']}){f' in {paths[shown]}' * (not single)}: {error['message']}"
                            )
                    status, shown = max(status, 2 if "error" in result else bool(_errors(result))), shown + 1
    except KeyboardInterrupt:
        complain(f"Interrupted, with {shown + len(waiting)} of {len(paths)} studies done{' and saved' * any(places)}.")
        return 130
    return int(status)


def _spared(path: Path, result: dict[str, Any]) -> Path:
    return path.with_suffix(f".failed{path.suffix}") if _errors(result) and path.exists() else path


def _errors(result: dict[str, Any]) -> list[dict[str, str]]:
    return [part["error"] for part in (result, *result["analyses"].values()) if "error" in part]


def _one(
    index: int, path: Path, block: tuple[str, ...], drawn: bool, watcher: Callable[[Progress], None] | None = None
) -> tuple[int, dict[str, Any]]:
    try:
        return index, study.run(path, keep_going=True, registry=_registry(block), progress=watcher).to_dict(
            figures=drawn
        )
    except Exception as error:
        message = f"The run stopped on {type(error).__name__}: {error}. Report this, with the study."
        return index, study.Result(error=PluginError(message)).to_dict()


@functools.cache
def _registry(block: tuple[str, ...]) -> Registry:
    return Registry(block=block)


@contextlib.contextmanager
def _workers(jobs: int, scheduler: str | None) -> Iterator[Any]:
    """What maps work over them, or None if there are none."""
    if jobs in (0, 1) and not scheduler:
        yield None
        return
    import joblib

    with contextlib.ExitStack() as stack:
        if scheduler:
            try:
                import distributed

                stack.enter_context(distributed.Client(scheduler, timeout=10))
            except ImportError:
                raise StudyError("--scheduler needs Dask. Install Agewise with its extra, as in '.[dask]'.") from None
            except (OSError, ValueError) as error:
                raise StudyError(f"No Dask scheduler answers at {scheduler} ({error}). Check the address.") from None
        stack.enter_context(joblib.parallel_config("dask" if scheduler else "loky", n_jobs=-1 if scheduler else jobs))
        yield joblib.Parallel(return_as="generator_unordered", batch_size=1)


@contextlib.contextmanager
def _bar() -> Iterator[tuple[Callable[[Progress], None], Callable[[], Any]]]:
    """A watcher that draws a bar on a terminal, and a context in which the bar is out of the way."""
    columns = bars.TextColumn("{task.description}", markup=False), bars.BarColumn(), bars.MofNCompleteColumn()
    quiet = {"transient": True, "redirect_stdout": False, "redirect_stderr": False}
    if not sys.stderr.isatty():
        yield (lambda _: None), contextlib.nullcontext
        return
    with bars.Progress(*columns, console=Console(stderr=True), **quiet) as bar:  # type: ignore[arg-type]
        task = bar.add_task("")

        @contextlib.contextmanager
        def cleared() -> Iterator[None]:
            bar.stop()
            yield
            bar.start()

        yield (
            lambda now: bar.update(task, description=plain(now.task).plain, completed=now.done, total=now.total),
            cleared,
        )
