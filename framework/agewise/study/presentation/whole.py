"""All that is shown of one analysis beside its answer. It is worked out only when it is wanted."""

import functools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from agewise.component import help_of
from agewise.figures import ResultTable
from agewise.figures.table import Cell
from agewise.fitting import percent
from agewise.study.findings import Findings, estimates_in, to_json
from agewise.study.presentation.data import data_tables
from agewise.study.presentation.inputs import input_tables
from agewise.study.presentation.models import in_words
from agewise.study.priors import listed_priors


@attrs.frozen(eq=False, slots=False)
class Presentation:
    """It pickles as its JSON form."""

    analysis: Any
    findings: Findings
    given: Mapping[str, Any]
    """The settings as the study wrote them."""
    taken: Mapping[str, Sequence[tuple[str, str]]]
    """For each setting, the analyses that it takes from, each with the path of the part that is taken."""

    @functools.cached_property
    def content(self) -> dict[str, Any]:
        """Its part of the JSON result. A table that cannot be made leaves its reason, and the numbers stand."""
        analysis, findings = self.analysis, self.findings
        paths = {name: [path for _, path in each] for name, each in self.taken.items()}
        failures: list[str] = []
        own = _made(lambda: analysis.tables(findings) if callable(analysis.tables) else (), failures)
        inputs = _made(lambda: [*input_tables(analysis, self.given, paths), *data_tables(analysis)], failures)
        bounds = _made(self._of_bounds, failures)
        return {
            "question": analysis._question_in_words() or " ".join(help_of(type(analysis)).partition("\n\n")[0].split()),
            "takes": [
                {"setting": name, "analysis": source, "path": path}
                for name, each in self.taken.items()
                for source, path in each
            ],
            "has_own_tables": bool(own),
            "tables": [*inputs, *own, *bounds],
            "failed": failures,
        }

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (self.content,)

    def _of_bounds(self) -> Iterator[ResultTable]:
        priors = [
            [row.part, row.of, in_words(row.parameter), row.low, row.high, row.share]
            for row in listed_priors(self.findings)
        ]
        header = ["Of", "Model", "Parameter", "Low", "High", "Its share of what is known"]
        note = "Each range holds its parameter with a probability of 95 %."
        yield ResultTable("Priors", header, priors, [note], section="inputs", digits=6)
        if any(each.lower is not None or each.upper is not None for each in estimates_in(self.findings).values()):
            yield ResultTable("How the bounds were found", ["", "Value"], self._bound_rows(), section="bounds")

    def _bound_rows(self) -> Iterator[list[Cell]]:
        level, kept = self.analysis.level, self.findings._kept
        sides = "one bound, on the cautious side" if level.sides == "lower" else "two-sided"
        yield ["Confidence", f"{percent(level.confidence)}, {sides}"]
        interval = getattr(self.findings, "interval", None)
        if isinstance(interval, str) and interval != "none":
            yield ["Method", interval]
        if kept and kept.replicates:
            yield ["Replicates", kept.replicates]
            yield ["Seed", kept.method.seed]
        elif not kept and isinstance(seed := getattr(self.analysis, "seed", None), int):
            yield ["Seed of any simulation", seed]
        if sources := dict.fromkeys(source for each in self.taken.values() for source, _ in each):
            yield ["Carried from", f"{', '.join(sources)}, by the method that is given there"]
        if self.findings._rivals:
            yield ["Models", f"the outermost bounds of the {len(self.findings._rivals) + 1} close candidates"]


def _made(make: Callable[[], Iterable[ResultTable]], failures: list[str]) -> list[dict[str, Any]]:
    """Some tables as JSON, without those that have no rows. If they cannot be made, the reason is noted."""
    try:
        with np.errstate(all="ignore"):
            tables = list(make())
        if wrong := [table for table in tables if not isinstance(table, ResultTable)]:
            raise TypeError(f"{type(wrong[0]).__name__} is not a ResultTable")
        return [to_json(table) for table in tables if table.rows]
    except Exception as error:
        failures.append(f"{type(error).__name__}: {error}")
        return []
