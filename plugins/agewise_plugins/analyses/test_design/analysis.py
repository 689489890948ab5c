from typing import Literal

import attrs
import numpy as np

from agewise import Caution, StudyError, at
from agewise.data import Array, Conditions, Quantity, shown
from agewise.figures import Axis, Figure, Series
from agewise.fitting import simulated_errors
from agewise.models import POSITIVE, PROBABILITY, AccelerationModel, Domain, LifeDistribution
from agewise.study import Analysis, bound_to, model_cautions, replicates_setting, setting
from agewise_plugins.analyses.test_design.findings import DesignFindings, PlannedLevel, Precision
from agewise_plugins.analyses.test_design.plans import Plan, PlanningValues
from agewise_plugins.analyses.test_design.proposals import Proposer

_UNITS = Domain(0, 100_001)


@attrs.frozen(kw_only=True)
class Stage:
    """One level or step of a proposed plan."""

    stress: Conditions = setting(help="Its stresses.")
    samples: int | None = setting(None, least=1, domain=_UNITS, help="Its units, at constant stress.")
    duration: Quantity | None = setting(None, domain=POSITIVE, help="Its length. By default, the test's.")


@attrs.frozen(kw_only=True)
class TestDesign(Analysis[DesignFindings]):
    """At which stresses to run a life test, with how many units at each; and what it will tell you.

    From planning values, it proposes a plan, or assesses your `plan`. The highest level is the `limit`.

      optimal     two levels, placed and filled for the surest life in use. It cannot test the model.
      compromise  the same, with a fifth of the units (or of the time) at a third level midway
      liu-li      equal increments of stress, shrinking shares, and the lowest level as near to use as will do

    A plan is only as good as its planning values: assess it under pessimistic ones too.
    """

    __test__ = False  # pytest would otherwise collect it from any test module that imports it

    name = "test-design"
    distribution: LifeDistribution = setting(help="The life in use that you expect, with every parameter.")
    acceleration: AccelerationModel = setting(help="The model that you expect, with every parameter.")
    use: Conditions = setting(help="The stresses in use.")
    limit: Conditions = setting({}, help="The harshest stresses that keep the failure mechanism: the operating limit.")
    samples: int | None = setting(None, least=2, domain=_UNITS, help="How many units in all.")
    duration: Quantity | None = setting(None, domain=POSITIVE, help="How long the test may last.")
    loading: Literal["constant", "step"] = setting("constant", help="Each unit at one level, or all through every one.")
    rule: Literal["compromise", "optimal", "liu-li"] | None = setting(
        None, help="How to propose; compromise by default."
    )
    levels: Literal[3, 4, 5] | None = setting(None, help="How many levels the rule liu-li has; 3 by default.")
    plan: tuple[Stage, ...] = setting((), help="A plan to assess: levels or steps, with stress, samples and duration.")
    known: tuple[str, ...] = setting((), help="The parameters that will be given in the analysis, rather than fitted.")
    life_at: float = setting(0.9, domain=PROBABILITY, help="The reliability whose life is to be found.")
    replicates: int | None = replicates_setting("How many tests to simulate.")
    seed: int = setting(0, least=0, help="Of the simulation.")
    time_unit: str | None = setting(None, help="The unit of times in the result. By default, the duration's.")

    def compute(self) -> DesignFindings:
        longest = self.duration or (self.plan[0].duration if self.plan else None)
        if longest is None or not (self.plan or (self.samples and self.limit)):
            raise StudyError("Give `samples`, `duration` and `limit` to get a plan; or a `plan` with its durations.")
        if (self.plan and self.rule) or (self.levels and self.rule != "liu-li"):
            raise StudyError(
                '`rule` is for proposing a plan, and `levels` for rule = "liu-li". Remove what is not needed.'
            )
        values = self._planning_values(longest.unit)
        if self.plan:
            return self._assessed(self._given_plan(values), values)
        proposer = Proposer(
            values=values,
            limit=self.limit,
            samples=self.samples or 0,
            duration=longest.to(values.time_unit),
            stepped=self.loading == "step",
        )
        return self._assessed(proposer.propose(self.rule or "compromise", self.levels or 3), values)

    def _planning_values(self, duration_unit: str) -> PlanningValues:
        unit = Quantity(1, self.time_unit or duration_unit).unit
        model = bound_to(self.acceleration, {"use": self.use, "limit": self.limit}).known()
        life = self.distribution.known().in_time_unit(unit, beside=duration_unit)
        in_use = life.stretched(model.factor(self.use, life.fitted_at or self.use))
        return PlanningValues(
            life=in_use, model=model, use=self.use, time_unit=unit, known=self.known, life_at=self.life_at
        )

    def _given_plan(self, values: PlanningValues) -> Plan:
        stepped = self.loading == "step"
        if stepped:
            samples = [self.samples for _ in self.plan]
            durations = [stage.duration for stage in self.plan]
            if None in samples + durations or any(stage.samples for stage in self.plan):
                raise StudyError("plan: under step stress, give `samples` once and a duration for each step.")
        else:
            samples = [stage.samples for stage in self.plan]
            durations = [stage.duration or self.duration for stage in self.plan]
            if None in samples + durations:
                raise StudyError("plan: give each level its samples, and its duration unless the test has one.")
            if self.samples not in (None, sum(filter(None, samples))):
                raise StudyError(f"plan: its levels do not add up to samples = {self.samples}. Correct one of them.")
        with at("plan"):
            stresses = values.stacked([stage.stress for stage in self.plan])
            lengths = [duration.to(values.time_unit) for duration in durations if duration]
        return Plan(stresses, np.array(samples, float), np.array(lengths), stepped)

    def _assessed(self, plan: Plan, values: PlanningValues) -> DesignFindings:
        """What to expect of a plan, from simulated tests."""
        fit, life = values.expected_fit(plan)
        errors = simulated_errors(fit, life, self.replicates, self.seed)
        no_estimate = float(np.isnan(errors).mean())
        lowest = highest = np.inf
        if no_estimate < 1:
            tail = (1 - self.confidence) / 2
            lowest, highest = np.exp(np.nanquantile(errors, [tail, 1 - tail], method="nearest"))
        factors, failures = values.factors(plan), values.expected_failures(plan)
        rules = values.rules_kept(plan, self.limit)

        cautions = model_cautions(values.model, self.use, plan.stresses)
        if not rules.get("none_above_the_limit", True):
            cautions.append(Caution("above-limit", "A level is above the limit, where the mechanism may change."))
        if no_estimate > 0.02 or failures.sum() < 5:
            message = (
                f"Expect {failures.sum():.1f} failures; {round(100 * no_estimate, 1):g} % of such tests give no "
                "estimate. Add units or time, or raise the lowest level."
            )
            cautions.append(Caution("few-failures", message))
        levels = tuple(
            PlannedLevel(
                stress=shown(plan.at(index)),
                samples=int(plan.samples[index]),
                duration=Quantity(float(plan.durations[index]), values.time_unit),
                acceleration_factor=factors[index],
                expected_failures=failures[index],
            )
            for index in range(len(factors))
        )
        precision = Precision(
            reliability=self.life_at,
            life=Quantity(float(values.life.life(self.life_at)), values.time_unit),
            lowest_ratio=lowest if lowest < np.inf else None,
            highest_ratio=highest if highest < np.inf else None,
            large_sample_error=float(np.linalg.norm(life.gradient(fit))),
        )
        return DesignFindings(
            time_unit=values.time_unit,
            loading=self.loading,
            rule=None if self.plan else self.rule or "compromise",
            levels=levels,
            chance_of_no_estimate=no_estimate,
            precision=precision,
            rules=rules,
            figures=[lambda _: _spread_figure(errors)] if no_estimate < 1 else [],
            warnings=cautions,
        )


def _spread_figure(errors: Array) -> Figure:
    shares = np.linspace(0.01, 0.99, 99)
    series = [
        Series("", np.exp(np.nanquantile(errors, shares)), 100 * shares, colour=0),
        Series("", [1, 1], [0, 100], "dashed"),
    ]
    return Figure(
        "How far off the estimate may be",
        Axis("Estimated life ÷ true life", log=True),
        Axis("Simulated tests below this", "%"),
        series,
    )
