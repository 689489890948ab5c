"""From life data to life in use: the part of a life test that other analyses also end with."""

import functools
from collections.abc import Sequence
from typing import Any, Literal, TypeVar

import attrs

from agewise.data import LifeData, shown
from agewise.errors import Caution, NotEstimableError, StudyError
from agewise.figures.life import bound_figure, life_residuals_figure, life_stress_figure, probability_figure
from agewise.fitting import Clock, Estimate, Interval, Method, Models, fit_life
from agewise.fitting.inference.selection import RatioTest
from agewise.fitting.life.design import Censoring, check_stopped_at_failures
from agewise.fitting.life.hazard_bound import has_power_hazard, hazard_bounds
from agewise.fitting.life.log_linear import ROLE
from agewise.models import POSITIVE, PROBABILITY, AccelerationModel, LifeDistribution
from agewise.study.bases.estimation import Estimation, UseFindings
from agewise.study.bases.levels import StressLevel, compare_levels
from agewise.study.findings import Findings, ModelEstimate
from agewise.study.settings import setting

F = TypeVar("F", bound=Findings)


@attrs.frozen(kw_only=True)
class LifeFindings(UseFindings):
    """The distribution is that of life in use."""

    samples: int
    failures: int
    distribution: ModelEstimate
    levels: tuple[StressLevel, ...] = ()
    shape_test: RatioTest | None = None
    """Of one shape for all levels, against one for each."""
    acceleration_test: RatioTest | None = None
    """Of the acceleration model, against a free life at each level."""


@attrs.frozen(kw_only=True)
class LifeAssessment(Estimation[F]):
    """The base of an analysis that ends by fitting a life distribution."""

    distribution: tuple[LifeDistribution, ...] = setting(help='A life distribution, a list of candidates, or "auto".')
    heritage: Literal["existing", "modified", "new"] | None = setting(
        None, help="How mature the design is. With fewer than three failures, it fixes the shape."
    )
    censoring: Censoring = setting(
        "time", help="Whether the test stopped at set times, or each level at its last failure."
    )
    interval: Literal[Interval, "chi-square"] = setting("auto", help="How bounds are found.")  # type: ignore[assignment]

    @property
    def method(self) -> Method:
        """The chi-square bound is on life alone, so the other parameters get the likelihood's."""
        return attrs.evolve(super().method, interval="likelihood") if self.interval == "chi-square" else super().method

    def assess(self, data: LifeData) -> dict[str, Any]:
        """The fields of `LifeFindings`."""
        self._check_taken(data.history.constant)
        if self.censoring == "failure":
            check_stopped_at_failures(data)
        distributions, cautions = self._with_heritage(data)
        found = self._fitted(data, distributions) if data.failures else self._unfailed(data, distributions)
        warnings = [*found["warnings"], *cautions, *data.cautions]
        found["use"] = found["use"] or shown(data.history.constant)
        return found | {"samples": data.units, "failures": data.failures, "warnings": warnings}

    def _with_heritage(self, data: LifeData) -> tuple[Sequence[LifeDistribution], list[Caution]]:
        if self.heritage is None:
            return self.distribution, []
        assumed = [
            {name: value for name, value in model.heritage.get(self.heritage, {}).items() if name in model.free()}
            for model in self.distribution
        ]
        if not any(assumed):
            raise StudyError(
                "heritage fixes a shape that is otherwise unknown, and no distribution named here takes one from "
                "it. Remove heritage, or choose a distribution whose description lists it, with its shape left out."
            )
        if data.failures >= 3:
            message = f"heritage applies below three failures. There are {data.failures}, so the shape is fitted."
            return self.distribution, [Caution("heritage-unused", message)]
        values = ", ".join(f"{name} = {value:g}" for each in assumed for name, value in each.items())
        message = f"With fewer than three failures, heritage sets {values}. The bounds take that as exact."
        models = [model.with_values(each) for model, each in zip(self.distribution, assumed, strict=True)]
        return models, [Caution("assumed-parameter", message)]

    def _fitted(self, data: LifeData, distributions: Sequence[LifeDistribution]) -> dict[str, Any]:
        def fit(models: Models) -> Any:
            return fit_life(data, models[ROLE], models.get("acceleration"), self.use, self.censoring)

        choice = self.choose({ROLE: distributions}, fit, data.time_unit)
        found = self.summary(choice, data.furthest(), data.time_unit)
        levels = compare_levels(data, choice.best)
        found |= attrs.asdict(levels, recurse=False) | {"warnings": [*levels.cautions, *found["warnings"]]}
        plots = [
            functools.partial(each, data, choice.best)
            for each in (probability_figure, life_stress_figure, life_residuals_figure)
        ]
        found["figures"] = [*plots[:2], *found["figures"], plots[2]]
        models, free = choice.best.models, [name for _, name in choice.best.space.free]
        message = ""
        if self.interval == "chi-square":
            location = models[ROLE].location()
            if location not in free:
                raise StudyError(f'interval = "chi-square" bounds the {location}, which is given. Leave it out.')
            bounds = self._by_hazard(data, found[ROLE], models.get("acceleration"))
            found["warnings"] = [each for each in found["warnings"] if each.code != "optimistic-bound"]
            found |= {key: bounds[key] for key in (ROLE, "life", "reliability", "interval")}
            if estimated := " and ".join(name for name in free if name != location):
                message = (
                    f"The chi-square bound takes the estimated {estimated} as exact, so it holds far less often than "
                    'it claims: about half the time with five units. Use interval = "auto".'
                )
        return found | {"warnings": found["warnings"] + [Caution("optimistic-bound", message)] * bool(message)}

    def _unfailed(self, data: LifeData, distributions: Sequence[LifeDistribution]) -> dict[str, Any]:
        accelerations = self.accelerations()
        if len(distributions) > 1 or len(accelerations) > 1:
            raise NotEstimableError(
                "No unit failed, so the data cannot choose between models. Name one of each kind, and give all "
                "their parameters but the life itself, to get a lower bound."
            )
        distribution = distributions[0].in_time_unit(data.time_unit, beside=data.recorded_unit)
        model = accelerations[0].bind(self.use).with_customary() if accelerations else None
        if distribution.free() != [distribution.location()] or (model and model.free()):
            return self._fitted(data, distributions)  # which says what is missing, unless nothing is
        found = self._by_hazard(data, ModelEstimate.of(distribution), model)
        message = "No unit failed, so there is no estimate of life, only a lower bound. It rests on the given shape."
        return found | {
            "acceleration": model and ModelEstimate.of(model),
            "warnings": [Caution("no-failures", message), *found["warnings"]],
        }

    def _by_hazard(self, data: LifeData, fitted: ModelEstimate, model: AccelerationModel | None) -> dict[str, Any]:
        """The distribution, lives and reliabilities, with the bounds that the total hazard gives."""
        distribution: LifeDistribution = fitted.model
        shortest, longest = hazard_bounds(data, distribution, model, self.use, self.level)
        three: list[Any] = [distribution if data.failures else None, shortest, longest]
        location = str(distribution.location())
        value, *ends = (each and each.values()[location] for each in three)
        placed = Estimate(value, *ends[:: distribution.parameters()[location].time_power], domain=POSITIVE)
        found = [Estimate(*(each and each.life(r) for each in three), domain=POSITIVE) for r in self.life_at]
        found += [
            Estimate(*(each and each.reliability(time) for each in three), domain=PROBABILITY)
            for time in self.times(data.time_unit)
        ]
        exposure = data.furthest()
        return self.in_use(found, exposure, Clock.at(model, self.use, exposure.points), data.time_unit) | {
            ROLE: ModelEstimate.of(distribution, {**fitted.parameters, location: placed}),
            "figures": [functools.partial(bound_figure, shortest)],
            "interval": "chi-square" if has_power_hazard(shortest) else "zero-failure",
        }
