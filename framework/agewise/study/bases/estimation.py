"""What the analyses that estimate a life in use share: their settings, their bounds and their answer."""

import functools
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

import attrs
import numpy as np

from agewise.data import Conditions, Exposure, Profile, Quantity, Table, describe_conditions, shown
from agewise.data.units import format_number
from agewise.errors import Caution, StudyError, at
from agewise.figures.life import density_figure, reliability_figure
from agewise.fitting import Clock, Estimate, Fit, Interval, Level, Method, Models, Target, estimate, percent
from agewise.fitting.inference.estimands import life_target, parameter_target, reliability_target
from agewise.fitting.inference.selection import Criterion
from agewise.fitting.inference.space import Key
from agewise.models import PROBABILITY, AccelerationModel, Model, Numbers
from agewise.study.analysis import Analysis
from agewise.study.bases.cautions import bound_to, effect_targets, extrapolation, ignored_by, model_cautions
from agewise.study.bases.choice import Candidate, Choice, Contender, choose
from agewise.study.findings import Findings, ModelEstimate
from agewise.study.settings import Everything, replicates_setting, setting

F = TypeVar("F", bound=Findings)


@attrs.frozen(kw_only=True)
class LifeAt(Estimate):
    """The life that a fraction survives."""

    reliability: float


@attrs.frozen(kw_only=True)
class ReliabilityAt(Estimate):
    """The fraction that survives a time."""

    time: float


@attrs.frozen(kw_only=True)
class UseFindings(Findings):
    """Life and reliability in use."""

    time_unit: str
    interval: str
    use: Conditions
    life: tuple[LifeAt, ...]
    reliability: tuple[ReliabilityAt, ...]
    acceleration: ModelEstimate | None = None
    log_likelihood: float | None = None
    criterion: Criterion | None = None
    candidates: tuple[Candidate, ...] = ()

    def answer(self, level: Level) -> list[str]:
        where = f"At {describe_conditions(self.use)}, " if self.use else ""
        lives = [f"{where}{percent(life.reliability)} survive {life.in_words(level)}." for life in self.life]
        fractions = [
            f"{where}{'the' if where else 'The'} reliability at {Quantity(found.time, self.time_unit)} "
            f"is {found.in_words(level)}."
            for found in self.reliability
        ]
        fitted = sum(candidate.reason is None for candidate in self.candidates)
        if len(self.candidates) < 2:
            return lives + fractions
        best = self.candidates[0]
        choice = (
            f"The data favour {' with '.join(best.models.values())}, which has {100 * (best.weight or 0):.0f} % of "
            f"the weight among {fitted} fitted candidate{'s' * (fitted > 1)}."
        )
        return [*lives, *fractions, choice]


@attrs.frozen(kw_only=True)
class Estimation(Analysis[F]):
    """The base of an analysis that fits models to data and carries them to the use stress."""

    acceleration: tuple[AccelerationModel, ...] = setting((), help='A model, a list of candidates, or "auto".')
    use: Conditions = setting({}, help="The stresses in use.")
    test: Conditions = setting({}, help="The constant stresses of all units, where the data do not give them.")
    profile: Profile | None = setting(None, help="The steps that all units went through.")
    life_at: tuple[float, ...] = setting((0.9, 0.5), domain=PROBABILITY, help="Reliabilities to give the life at.")
    reliability_at: tuple[Quantity, ...] = setting((), least=0, help="Times to give the reliability at.")
    time_unit: str | None = setting(None, help="The unit of times in the result. By default, the data's.")
    interval: Interval = setting("auto", help="How bounds are found.")
    replicates: int | None = replicates_setting("How many tests to simulate for the bounds.")
    seed: int = setting(0, least=0, help="Of the simulation. The same study always gives the same numbers.")
    criterion: Criterion = setting("aicc", help="How candidates are ranked.")

    def __attrs_post_init__(self) -> None:
        self._check_taken(self.use)
        self._give_test_to_tables()

    def _give_test_to_tables(self) -> None:
        """Whatever reads one of this analysis's tables then finds the stresses of `test` in it, as columns."""
        fields = attrs.fields(type(self))
        if not fields.test.inherited:
            return  # the analysis has its own meaning for that word
        for field in fields:
            if isinstance(table := getattr(self, field.name), Table) and self.test:
                statement = attrs.evolve(table.statement, test=self.test)
                object.__setattr__(self, field.name, attrs.evolve(table, statement=statement))

    def _check_taken(self, stresses: Conditions) -> None:
        """A model taken from another analysis holds at the stresses of that one."""
        for field in attrs.fields(type(self)):
            for model in given if isinstance(given := getattr(self, field.name), tuple) else (given,):
                if (
                    isinstance(model, Model)
                    and model.fitted_at
                    and model.per_time()
                    and _differ(model.fitted_at, stresses)
                ):
                    raise StudyError(
                        f"The {field.name} was fitted at {describe_conditions(model.fitted_at)}, but here it would "
                        f"stand for {describe_conditions(stresses)}. Give the analysis that it comes from that `use`."
                    )

    def accelerations(self) -> Sequence[AccelerationModel]:
        """The candidates, checked against `use`. Call it before reading stresses from the data."""
        if bool(self.acceleration) != bool(self.use):
            raise StudyError(
                'Add `use`, the stresses in service, as in use = { temperature = "25 degC" }.'
                if self.acceleration
                else "`use` needs an acceleration model to lead to it. Add `acceleration`, or remove `use`."
            )
        if len(self.acceleration) == 1 and not isinstance(self.acceleration, Everything):
            return [bound_to(self.acceleration[0], {"use": self.use})]
        if not isinstance(self.acceleration, Everything):
            return self.acceleration
        suited = [model for model in self.acceleration if _suits(model, self.use)]
        if not suited:
            raise StudyError(f"No one acceleration model reads {' and '.join(self.use)}. Name a product of models.")
        return sorted(suited, key=lambda model: any(stress.name is None for stress in model.stresses))

    def choose(self, options: Mapping[str, Sequence[Model]], fit: Callable[[Models], Fit], unit: str) -> Choice[Fit]:
        """Fit each combination of `options` with each candidate acceleration model, and rank them."""
        options = {**options, "acceleration": self.accelerations()}
        several = any(len(models) > 1 for models in options.values())

        def contend(models: Models) -> Contender[Fit]:
            found, lives = fit(models), None
            if found.law and several:
                lives = Quantity(found.law(found.models).evaluate("time_at", np.array(self.life_at or (0.9,))), unit)
            return Contender(found, found.log_likelihood, len(found.point), found.likelihood.observations, lives)

        return choose(options, contend, self.criterion)

    def times(self, unit: str) -> list[float]:
        """`reliability_at`, in a unit."""
        with at("reliability_at"):
            return [float(time.to(unit)) for time in self.reliability_at]

    @property
    def method(self) -> Method:
        """How bounds are to be found."""
        return Method(self.level, self.interval, self.replicates, self.seed)

    def summary(
        self,
        choice: Choice[Fit],
        exposure: Exposure | None,
        unit: str,
        extra: Mapping[Any, Target] | None = None,
        reading_unit: str = "",
    ) -> dict[Any, Any]:
        """The fields of `UseFindings`, each model under its role, and the estimate of each of `extra` under its key.

        `exposure` is what the units went through.
        """
        fit, models, extra = choice.best, choice.best.models, extra or {}
        clock = Clock.at(models.get("acceleration"), self.use, exposure.points) if exposure else None
        effects = effect_targets(clock) if clock and "acceleration" in dict(fit.space.free.keys()) else {}
        asked = []
        if fit.law:
            asked = [life_target(fit.law, models, fraction) for fraction in self.life_at]
            asked += [reliability_target(fit.law, models, time) for time in self.times(unit)]
        targets = {**dict(enumerate(asked)), **parameter_targets(fit), **extra}
        bounds = estimate(fit, targets | {("effect", name): target for name, target in effects.items()}, self.method)
        found = bounds.estimates
        summary = self.in_use([found[i] for i in range(len(asked))], exposure, clock, unit)
        doubts = [
            Caution(
                "no-acceleration",
                f"The data do not show that harsher {stress} shortens life: the interval admits no effect, or the "
                "opposite one. Do not rely on the life in use until a wider range or more units show it.",
            )
            for stress, target in effects.items()
            if (found["effect", stress].lower or 0) <= 0 and target.gradient(fit).any()
        ]
        if len(fit.point) and any(self._is_open(life) for life in summary["life"]):
            message = "The data are too few to close the interval on life: a bound is 0, or does not exist."
            doubts.append(Caution("open-interval", message))
        if any(life.value == 0 for life in summary["life"]):
            message = (
                "Under the fitted model, so many units are past the threshold when new that a life asked for is 0."
            )
            doubts.append(Caution("failed-at-start", f"{message} Check the threshold against the scatter."))
        if any(life.value is None for life in summary["life"]):
            message = "Under the fitted model, so many units never fail that a life asked for does not exist."
            doubts.append(Caution("never-fails", f"{message} Check the threshold, and whether the drift levels off."))
        return (
            summary
            | model_estimates(fit, found, reading_unit)
            | {key: found[key] for key in extra}
            | {
                "interval": bounds.interval,
                "log_likelihood": fit.log_likelihood,
                "criterion": choice.criterion,
                "candidates": choice.candidates,
                "figures": [
                    functools.partial(figure, fit) for figure in (reliability_figure, density_figure) if fit.law
                ],
                "warnings": [*doubts, *bounds.cautions, *choice.cautions, *summary["warnings"], *fit.cautions],
            }
        )

    def in_use(
        self, found: Sequence[Estimate], exposure: Exposure | None, clock: Clock | None, unit: str
    ) -> dict[str, Any]:
        """The part of `summary` that follows from the estimates at `life_at` and then at `reliability_at`."""
        count, times = len(self.life_at), self.times(unit) if found else []
        lives = [LifeAt(**_fields(e.in_unit(unit)), reliability=r) for e, r in zip(found, self.life_at, strict=False)]
        fractions = [ReliabilityAt(**_fields(e), time=time) for e, time in zip(found[count:], times, strict=True)]
        cautions = []
        if exposure and clock:
            asked = {f"the life that {percent(x.reliability)} survive": x.value or x.lower or 0.0 for x in lives}
            asked |= {"the time asked for": max(times)} if times else {}
            oldest = exposure.ages(np.exp(clock.fitted_rates)).max()
            cautions += extrapolation(clock, oldest, asked, unit)
            if clock.model:
                cautions += model_cautions(clock.model, self.use, exposure.points, time_unit=unit)
                if spare := ignored_by(clock.model, self.use):
                    message = f"The chosen model, {clock.model.name}, takes no account of {spare}."
                    cautions.append(Caution("unused-stress", message))
        if negative := [life for life in lives if (life.value or 0) < 0]:
            message = f"This distribution has over {format_number(1 - negative[0].reliability)} of units failed "
            cautions.append(Caution("negative-life", f"{message}before time 0. Choose one for positive lives."))
        return {
            "time_unit": unit,
            "use": shown(self.use),
            "life": tuple(lives),
            "reliability": tuple(fractions),
            "warnings": cautions,
        }

    def _is_open(self, life: Estimate) -> bool:
        if not life.value:
            return False
        return not life.lower or (self.sides == "both" and life.upper is None)


def parameter_targets(fit: Fit) -> dict[Key, Target]:
    """The free parameters of the models that a result shows."""
    return {key: parameter_target(fit, *key) for key in fit.space.free if _is_shown(fit.space.models[key[0]])}


def model_estimates(fit: Fit, found: Mapping[Any, Estimate], reading_unit: str = "") -> dict[str, ModelEstimate]:
    """Each fitted model by its role, given the estimates of `parameter_targets`."""
    return {
        role: ModelEstimate.of(model, {name: found[r, name] for r, name in fit.space.free if r == role}, reading_unit)
        for role, model in fit.models.items()
        if _is_shown(model)
    }


def _differ(first: Conditions, second: Conditions) -> bool:
    pairs = [(name, first[name], Quantity.parse(second[name])) for name in first.keys() & second.keys()]
    return not all(
        a.kind == b.kind and math.isclose(a.as_stress(name, b.unit), b.value, abs_tol=1e-12) for name, a, b in pairs
    )


def _is_shown(model: Model) -> bool:
    return not isinstance(model, Numbers)


def _fields(found: Estimate) -> dict[str, Any]:
    return {str(field.alias): getattr(found, field.name) for field in attrs.fields(Estimate)}


def _suits(model: AccelerationModel, use: Conditions) -> bool:
    try:
        bound_to(model, {"use": use})
    except StudyError:
        return False
    return True
