"""A fit as a host sees it: an object that answers questions."""

import functools
import html
import re
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias, overload

import attrs
import numpy as np

from agewise.data import Array, Conditions, Quantity, describe_conditions, format_number, shown
from agewise.data.tables.statement import listed
from agewise.errors import Caution, StudyError, suggest
from agewise.figures import Figure
from agewise.figures.figure import Drawings
from agewise.figures.life import density_figure, reliability_figure
from agewise.fitting import Estimate, Estimates, Target
from agewise.models import PROBABILITY
from agewise.study.findings import LifeAt, ReliabilityAt, to_json
from agewise.study.kept import Answer, KeptFit, is_shown, labelled
from agewise.study.parameters import PARAMETER_COLUMNS, covariance, parameter_rows
from agewise.study.stresses import read_conditions

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes

Time: TypeAlias = str | float | Quantity


class Fitted:
    """A fit, at the stress in use or at another. Each question works out its own bounds, and none refits.

    `agewise.fit` makes one, and a study's findings hold one as `fit`.
    """

    def __init__(
        self, kept: KeptFit, findings: Callable[[], Any], *, provisional: bool = False, stress: Conditions | None = None
    ) -> None:
        self._kept = kept
        self._make_findings = findings
        self._made: Any = None
        self._provisional = provisional  # whether the findings have other bounds than those asked for
        self._stress = kept.use if stress is None else stress

    @property
    def stress(self) -> Conditions:
        """The stresses that the answers are for."""
        return shown(self._stress)

    @property
    def time_unit(self) -> str:
        """That of the lives, and of any time that is given as a bare number."""
        return self._kept.time_unit

    @property
    def log_likelihood(self) -> float:
        """At the estimate, for the data in their own unit. With no failures, it is the limit for an endless life: 0."""
        return self._kept.fit.log_likelihood if self._kept.fit.has_estimate else 0.0

    def at(self, **stresses: str | float | Quantity) -> "Fitted":
        """The same fit at other stresses, such as `temperature="60 degC"`. Those left out stay as they are."""
        stress = self._kept.stress({**self._changes, **read_conditions(stresses)})
        return Fitted(self._kept, self._findings, provisional=self._provisional, stress=stress)

    @overload
    def life(self, reliability: float) -> LifeAt: ...
    @overload
    def life(self, reliability: Sequence[float] | Array) -> Estimates: ...
    def life(self, reliability: Any) -> Estimate | Estimates:
        """The life that a fraction survives, or that each of several does: `life(0.9)` is B10."""
        fractions = listed(reliability)
        for fraction in fractions:
            if not (isinstance(fraction, float | np.floating) and PROBABILITY.contains(fraction)):
                raise StudyError(f"A reliability must be a number {PROBABILITY}, not {fraction!r}.")
        lives = self._predicted([float(each) for each in fractions], []).life
        return Estimates(lives) if np.ndim(reliability) else lives[0]

    @overload
    def reliability(self, time: str | float) -> ReliabilityAt: ...  # type: ignore[overload-overlap]
    @overload
    def reliability(self, time: Sequence[Time] | Array) -> Estimates: ...
    @overload
    def reliability(self, time: Quantity) -> ReliabilityAt | Estimates: ...
    def reliability(self, time: Any) -> Estimate | Estimates:
        """The fraction that survives a time, or each of several. A bare number is in `time_unit`."""
        if isinstance(time, Quantity) and np.ndim(time.value):
            time = [Quantity(value, time.unit) for value in time.value]
        quantities = [Quantity.parse(each) for each in listed(time)]
        times = [float(each.to(self.time_unit) if each.unit else each.value) for each in quantities]
        if min(times, default=0) < 0:
            raise StudyError(f"A time must be 0 or more, not {min(times):g}.")
        fractions = self._predicted([], times).reliability
        return Estimates(fractions) if np.ndim(time) else fractions[0]

    @functools.cached_property
    def covariance(self) -> Array:
        """Of the fitted parameters, in their own units and in the order of `table("parameters")`.

        It is the inverse of the observed information.
        """
        return covariance(self._kept, self._changes)

    @functools.cached_property
    def warnings(self) -> tuple[Caution, ...]:
        """Those of the analysis, with its lives and reliabilities asked for at this stress."""
        findings = self._findings()
        if not (self._provisional or self._changes):
            return tuple(findings.warnings)
        others = [each for each in findings.warnings if each not in findings._kept.reported]
        of_the_test = [each for each in findings.warnings if each.code == "no-acceleration"]
        if not self._changes and self._kept.stage is None:
            of_the_test = []  # the answer in use asks that again
        return tuple(dict.fromkeys([*of_the_test, *self._answer.cautions, *others]))

    def table(self, name: str = "parameters") -> "pandas.DataFrame":
        """A data frame of the fitted "parameters", of "life" or "reliability", or of another list in the findings.

        A life distribution's parameters are those at this stress. Any other model's are those in use.
        """
        import pandas

        if name == "parameters":
            return pandas.DataFrame(parameter_rows(self._kept, self._changes), columns=PARAMETER_COLUMNS)
        if name in ("life", "reliability"):
            rows = to_json(getattr(self._answer.prediction, name))
            asked = "reliability" if name == "life" else "time"
            return pandas.DataFrame(rows, columns=[asked, "value", "lower", "upper", "unit"])
        lists = {key: rows for key, rows in to_json(self._findings()).items() if isinstance(rows, list)}
        if name not in lists:
            raise StudyError(f"There is no table called '{name}'. {suggest(name, ['parameters', *lists])}")
        return pandas.json_normalize(lists[name])

    def plot(self, kind: str = "reliability", ax: "Axes | None" = None) -> "Axes":
        """Draw a figure on some matplotlib axes, by default new ones, and return them.

        `kind` is a few words of the figure's title: "probability", "life-stress", "reliability", "density",
        "residuals" or "paths". The reliability and the density are those at this stress.
        """
        from agewise.report.drawing import draw_on

        figures = self._figures()
        words = set(re.findall(r"\w+", kind.casefold()))
        titles = {figure.title: set(re.findall(r"\w+", figure.title.casefold())) for figure in figures}
        figure = next((each for each in figures if words <= titles[each.title]), None)
        if figure is None:
            raise StudyError(f"No figure's title has '{kind}' in it. The titles are: {'; '.join(titles)}.")
        if ax is None:
            from matplotlib import pyplot

            ax = pyplot.subplots(layout="constrained")[1]
        draw_on(ax, to_json(figure))
        return ax

    def __repr__(self) -> str:
        models = {**self._kept.fit.models, **self._kept.held}.values()
        where = f" at {describe_conditions(self._stress)}" if self._stress else ""
        return f"<Fitted {' with '.join(model.name for model in models if is_shown(model))}{where}>"

    def _repr_html_(self) -> str:
        """For Jupyter: the parameters, the lives and the warnings."""
        tables = [self.table("parameters"), *([self.table("life")] if self._kept.fit.law else [])]
        parts = [f"<p><b>{html.escape(repr(self)[1:-1])}</b></p>"]
        parts += [table.to_html(index=False, na_rep="", float_format=format_number) for table in tables]
        parts += [f"<p><b>{html.escape(each.code)}</b>: {html.escape(each.message)}</p>" for each in self.warnings]
        return "\n".join(parts)

    def _findings(self) -> Any:
        """Those of the whole analysis, which are worked out when first wanted."""
        if self._made is None:
            with np.errstate(all="ignore"):
                self._made = self._make_findings()
        return self._made

    @property
    def _changes(self) -> Conditions:
        return {} if self._stress is self._kept.use else self._stress

    def _where(self, kept: KeptFit) -> Conditions:
        return self._changes or kept.use

    def _predicted(self, fractions: list[float], times: list[float]) -> Any:
        def estimands(kept: KeptFit) -> dict[Any, Target]:
            return kept.lives(self._where(kept), fractions, times)

        with np.errstate(all="ignore"):
            estimates = self._kept.spanning(estimands, self._kept.bounds(estimands)).estimates
        lives = [(fraction, estimates["life", index]) for index, fraction in enumerate(fractions)]
        shares = [(time, estimates["reliability", index]) for index, time in enumerate(times)]
        return labelled(self._stress, lives, shares, self.time_unit)

    @functools.cached_property
    def _answer(self) -> Answer:
        """What the study asks for, at this stress."""
        kept = attrs.evolve(self._kept, exposure=self._findings()._kept.exposure)
        with np.errstate(all="ignore"):
            return kept.answer(self._stress)

    def _figures(self) -> list[Figure]:
        findings, kept = self._findings(), self._kept
        if self._provisional and kept.fit.law:
            in_use = Fitted(kept, self._findings)._answer.prediction
            findings = attrs.evolve(findings, life=in_use.life, figures=findings._figures)
        figures = Drawings(findings._figures).made(findings)
        if self._changes and kept.fit.law and kept.fit.has_estimate:
            there = attrs.evolve(findings, life=self._answer.prediction.life, use=self.stress)
            moved = attrs.evolve(kept.fit, law=kept.law(self._stress))
            figures[:0] = Drawings(
                functools.partial(each, moved) for each in (reliability_figure, density_figure)
            ).made(there)
        return [figure for figure in figures if isinstance(figure, Figure)]
