import functools
import math
from typing import Literal

import attrs
import numpy as np
from scipy import special

from agewise import Caution, NotEstimableError, StudyError
from agewise.data import Array, Conditions, LifeData, Quantity, Table, describe_conditions, shown
from agewise.figures import Axis, Figure, Series
from agewise.fitting import Clock, Estimate, Level, percent
from agewise.models import POSITIVE, PROBABILITY, AccelerationModel, LifeDistribution
from agewise.study import Analysis, Findings, bound_to, model_cautions, setting

_ROUNDING = 1e-9


@attrs.frozen(kw_only=True)
class PlanFindings(Findings):
    """All four figures of the plan, whichever was solved for."""

    time_unit: str
    rule: str
    solved_for: str | None
    life: Quantity
    test: Conditions
    acceleration_factor: Estimate
    time_multiplier: Estimate
    duration: Estimate
    samples: Estimate
    reliability: Estimate
    confidence: Estimate
    failures_allowed: int
    verdict: str | None = None
    failures: int | None = None
    """In the finished test, before the planned age."""
    demonstrated_confidence: float | None = None

    def answer(self, level: Level) -> list[str]:
        claim = f"a {'mean ' * (self.rule == 'mttf')}life of {self.life}"
        if self.reliability.value:
            claim = f"that {percent(self.reliability.value)} survive {self.life}"
        found = [
            f"Test {self.samples.in_words(level)} unit{'s' * (self.samples.value != 1)} "
            f"for {self.duration.in_words(level)}{f' at {describe_conditions(self.test)}' if self.test else ''}. "
            f"If {f'at most {self.failures_allowed} fail' if self.failures_allowed else 'none fails'}, that shows "
            f"{claim}, with {percent(self.confidence.value or 0)} confidence."
        ]
        if self.verdict:
            reached = self.demonstrated_confidence
            found.insert(
                0,
                f"The finished test {'shows' if self.verdict == 'demonstrated' else 'does not show'} {claim}: "
                f"{self.failures or 'no'} unit{'s' * ((self.failures or 0) > 1)} failed too soon"
                f"{'' if reached is None else f', and the confidence reached is {percent(reached)}'}.",
            )
        return found


@attrs.frozen
class _Requirement:
    """A product that only just meets the requirement. Ages are multiples of the required life."""

    distribution: LifeDistribution | None
    """None is a constant hazard, with the required life as its mean."""
    reliability: float

    def survival(self, age: Array | float) -> Array:
        if self.distribution is None:
            return np.asarray(np.exp(-age))
        return np.asarray(self.distribution.reliability(age * _positive(self.distribution.life(self.reliability))))

    def age(self, survival: float) -> float:
        if self.distribution is None:
            return -math.log(survival)
        return _positive(self.distribution.life(survival)) / _positive(self.distribution.life(self.reliability))


@attrs.frozen(kw_only=True)
class TestPlan(Analysis[PlanFindings]):
    """How many units to test, and for how long, to show that a life is met.

        duration = multiplier × life ÷ acceleration factor

    Give three of samples, duration, reliability and confidence, and the fourth is solved for. If two are left
    out and one is confidence, that is 0.9. The rules for the multiplier are those of the ALT511 paper:

      distribution  any distribution of known shape, by the binomial law
      mttf          a mean life under a constant hazard (GJB 899); it takes no reliability
      experience    1.5 for one unit and 1 for more; stated for a confidence of 0.7

    The plan is only as good as the shape that you assume: a low one is cautious when the multiplier is above 1,
    and a high one when it is below. Add the finished test's `data` to learn whether the life was shown.
    """

    __test__ = False  # pytest would otherwise collect it from any test module that imports it

    name = "test-plan"
    life: Quantity = setting(domain=POSITIVE, help="The life to be shown, in use.")
    rule: Literal["distribution", "mttf", "experience"] = setting("distribution", help="Which multiplier.")
    distribution: LifeDistribution | None = setting(None, help="The life distribution, with its shape.")
    samples: int | None = setting(None, least=1, help="How many units.")
    duration: Quantity | None = setting(None, domain=POSITIVE, help="How long each is tested.")
    reliability: float | None = setting(None, domain=PROBABILITY, help="The fraction that must survive the life.")
    confidence: float | None = setting(None, domain=PROBABILITY, help="How sure a pass is to make you.")  # type: ignore[assignment]
    failures_allowed: int = setting(0, least=0, help="The most failures with which the test still passes.")
    acceleration: AccelerationModel | None = setting(None, help="The model, with its parameters.")
    use: Conditions = setting({}, help="The stresses in use.")
    test: Conditions = setting({}, help="The stresses in the test.")
    acceleration_factor: float | None = setting(None, domain=POSITIVE, help="The factor itself, in place of a model.")
    time_unit: str | None = setting(None, help="The unit of times in the result. By default, the duration's or life's.")
    data: Table | None = setting(None, holds="lives", help="The finished test, as life data.")

    @property
    def level(self) -> Level:
        return Level(self.confidence or 0.9, self.sides)

    def compute(self) -> PlanFindings:
        unit = Quantity(1, self.time_unit or (self.duration or self.life).unit).unit
        model, factor = self._acceleration()
        cautions = model_cautions(model, self.use, self.test, time_unit=unit) if model else []
        life, data = self.life.to(unit), self._finished(unit)
        multiplier = self.duration.to(unit) * factor / life if self.duration else None
        samples = data.units if data and not (self.samples or multiplier) else self.samples
        if samples is not None and samples <= self.failures_allowed:
            raise StudyError(f"failures_allowed must be less than the number of units, {samples}. Lower it.")
        plan = {"samples": samples, "duration": multiplier, "confidence": self.confidence}
        distribution = self._shape(unit)
        if self.rule == "distribution":
            plan["reliability"] = self.reliability
        unknown = self._unknown(plan)
        samples, multiplier, reliability, confidence = (
            self._by_experience(samples, multiplier)
            if self.rule == "experience"
            else self._solved(distribution, unknown, samples or 0, multiplier or 0.0)
        )
        if self.rule == "experience":
            message = (
                "The experience rule has no statistical basis, and shows no stated reliability. Prefer a distribution."
            )
            cautions.append(Caution("rule-of-thumb", message))
        findings = PlanFindings(
            time_unit=unit,
            rule=self.rule,
            solved_for=unknown,
            life=self.life,
            test=shown(self.test),
            acceleration_factor=Estimate(factor),
            time_multiplier=Estimate(multiplier, cautious="upper"),
            duration=Estimate(multiplier * life / factor, unit=unit, cautious="upper"),
            samples=Estimate(samples, cautious="upper"),
            reliability=Estimate(reliability, domain=PROBABILITY),
            confidence=Estimate(confidence, domain=PROBABILITY),
            failures_allowed=self.failures_allowed,
            figures=[functools.partial(self._trade, distribution)] * (self.rule != "experience"),
            warnings=[*cautions, *(data.cautions if data else ())],
        )
        if data is None:
            return findings
        rates: Array | float = factor
        if model and data.history.levels:
            count = data.history.level_count
            stresses = {name: Quantity(np.full(count, q.value), q.unit) for name, q in self.test.items()}
            clock = Clock.at(model, self.use, stresses | dict(data.history.levels))
            rates = np.exp(clock.fitted_rates)[data.history.level_of_row]
        return self._judged(findings, data, data.start * rates / life, _Requirement(distribution, reliability or 0))

    def _acceleration(self) -> tuple[AccelerationModel | None, float]:
        if self.acceleration is None:
            if self.use or (self.test and self.acceleration_factor is None):
                raise StudyError("`use` and `test` need an acceleration model. Add `acceleration`, or remove them.")
            return None, self.acceleration_factor or 1.0
        if self.acceleration_factor is not None:
            raise StudyError("Give acceleration or acceleration_factor, and not both.")
        model = bound_to(self.acceleration, {"use": self.use, "test": self.test}).known()
        return model, model.factor(self.use, self.test)

    def _finished(self, unit: str) -> LifeData | None:
        if self.data is None:
            return None
        recorded = {name: value for name, value in self.use.items() if name in self.data.columns}
        data = LifeData.from_table(self.data, use=recorded, time_unit=unit)
        if data.entry.any():
            raise StudyError("A demonstration test watches every unit from new. Remove the entry column.")
        return data

    def _shape(self, unit: str) -> LifeDistribution | None:
        """The distribution, at any scale."""
        if self.rule != "distribution" and self.reliability is not None:
            raise StudyError(f'The rule "{self.rule}" takes no reliability. Remove it, or remove `rule`.')
        if self.distribution is None:
            if self.rule == "distribution":
                raise StudyError('Add the distribution with its shape, as in { model = "weibull", shape = 1.5 }.')
            return None
        model = self.distribution.in_time_unit(unit)
        times = [name for name, declared in model.parameters().items() if declared.time_power]
        model = (model.with_values({times[0]: 1.0}) if len(times) == 1 else model).known()
        if self.rule == "distribution":
            return model
        if self.rule == "experience" or not np.allclose(model.life(np.exp([-1, -2])) / [1, 2], model.life(1 / math.e)):
            raise StudyError(f'The rule "{self.rule}" would ignore this distribution. Remove it, or remove `rule`.')
        return None

    def _unknown(self, plan: dict[str, float | None]) -> str | None:
        missing = [name for name, value in plan.items() if value is None]
        if len(missing) > 1 and "confidence" in missing:
            missing.remove("confidence")
        if len(missing) > 1:
            raise StudyError(f"Only one figure can be solved for, but {' and '.join(missing)} are left out. Give more.")
        if not missing and self.data is None:
            raise StudyError(f"{', '.join(plan)} are all given. Leave out the one that you want solved for.")
        return missing[0] if missing else None

    def _solved(
        self, distribution: LifeDistribution | None, unknown: str | None, samples: int, multiplier: float
    ) -> tuple[int, float, float | None, float]:
        confidence, allowed, reliability = self.level.confidence, self.failures_allowed, self.reliability
        required = _Requirement(distribution, reliability or 0)
        if unknown == "samples":
            samples = _fewest(float(required.survival(multiplier)), allowed, 1 - confidence)
        elif unknown == "confidence":
            confidence = 1 - _chance_of_passing(samples, allowed, float(required.survival(multiplier)))
        elif unknown is not None:
            survival = float(special.betaincinv(samples - allowed, allowed + 1, 1 - confidence))
            if unknown == "duration":
                multiplier = required.age(survival)
            elif distribution is not None:
                reliability = float(distribution.reliability(_positive(distribution.life(survival)) / multiplier))
        return samples, multiplier, reliability, confidence

    def _trade(self, distribution: LifeDistribution | None, plan: PlanFindings) -> Figure:
        samples, allowed, hours = plan.samples.value or 1, self.failures_allowed, plan.duration.value or 0
        counts = np.unique(np.round(np.geomspace(allowed + 1, max(4 * samples, 20), 40)))
        required, risk = _Requirement(distribution, plan.reliability.value or 0), 1 - (plan.confidence.value or 0)
        ages = np.array([required.age(each) for each in special.betaincinv(counts - allowed, allowed + 1, risk)])
        series = [
            Series("Plans that show the same", counts, ages * hours / (plan.time_multiplier.value or 1), colour=0),
            Series("This plan", [samples], [hours], "crosses"),
        ]
        return Figure(
            "Units against hours", Axis("Units", log=True), Axis("Test duration", plan.time_unit, log=True), series
        )

    def _by_experience(self, samples: int | None, multiplier: float | None) -> tuple[int, float, None, float]:
        if self.confidence not in (None, 0.7) or self.failures_allowed:
            raise StudyError(
                "The experience rule is stated only for confidence = 0.7 and no failures. Use another rule."
            )
        samples = samples or (1 if (multiplier or 0) >= 1.5 - _ROUNDING else 2)
        needed = 1.5 if samples == 1 else 1.0
        if multiplier is not None and multiplier < needed - _ROUNDING:
            raise NotEstimableError(
                f"The duration is {multiplier:.3g} times the life, and this rule needs {needed:g}. Lengthen it."
            )
        return samples, multiplier or needed, None, 0.7

    def _judged(self, plan: PlanFindings, data: LifeData, ages: Array, required: _Requirement) -> PlanFindings:
        """`ages` are the multiples of the life that each row is known to have survived."""
        planned = (plan.time_multiplier.value or 0) * (1 - _ROUNDING)
        early = data.failed & (ages < planned)
        failures = int(data.count[early].sum())
        if self.rule == "experience":
            passed = data.count[ages >= 1 - _ROUNDING].sum() >= 2 or (ages >= 1.5 - _ROUNDING).any()
            reached = None
        else:
            # The test could have stopped at the first later failure, so no age beyond that is credited.
            credited = np.where(early, planned, np.minimum(ages, ages[data.failed & ~early].min(initial=np.inf)))
            reached = 1 - _at_most(max(failures, self.failures_allowed), data.count, required.survival(credited))
            passed = reached >= (plan.confidence.value or 1) - _ROUNDING
        verdict = "demonstrated" if passed and failures <= self.failures_allowed else "not-demonstrated"
        return attrs.evolve(plan, verdict=verdict, failures=failures, demonstrated_confidence=reached)


def _positive(life: float) -> float:
    if not life > 0:
        raise StudyError("The distribution puts that reliability at a negative age. Choose one for positive lives.")
    return float(life)


def _chance_of_passing(samples: int, allowed: int, survival: float) -> float:
    return float(special.betainc(samples - allowed, allowed + 1, survival))


def _fewest(survival: float, allowed: int, risk: float) -> int:
    low, high = allowed, 10**15
    if _chance_of_passing(high, allowed, survival) > risk:
        raise NotEstimableError("No number of units can show that life in so short a test. Lengthen the duration.")
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (
            (low, middle) if _chance_of_passing(middle, allowed, survival) <= risk * (1 + _ROUNDING) else (middle, high)
        )
    return high


def _at_most(failures: int, counts: Array, survivals: Array) -> float:
    """The chance of no more failures than that, among groups of units that each have their own chance."""
    survivals, group = np.unique(survivals, return_inverse=True)
    chances, each = np.ones(1), np.arange(failures + 1)
    for count, survival in zip(np.bincount(group, counts), survivals, strict=True):
        cumulative = special.bdtr(np.minimum(each, count), int(count), 1 - survival)
        chances = np.convolve(chances, np.diff(cumulative, prepend=0))[: failures + 1]
    return min(float(chances.sum()), 1.0)
