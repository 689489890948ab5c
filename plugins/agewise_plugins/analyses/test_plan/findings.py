import attrs

from agewise.data import Conditions, Quantity, describe_conditions
from agewise.fitting import Estimate, Level, percent
from agewise.study import Findings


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
        units = "unit" if self.samples.value == 1 else "units"
        where = f" at {describe_conditions(self.test)}" if self.test else ""
        passing = f"at most {self.failures_allowed} fail" if self.failures_allowed else "none fails"
        plan = (
            f"Test {self.samples.in_words(level)} {units} for {self.duration.in_words(level)}{where}. "
            f"If {passing}, that shows {self._claim()}, with {percent(self.confidence.value or 0)} confidence."
        )
        return [self._outcome(), plan] if self.verdict else [plan]

    def _claim(self) -> str:
        if self.reliability.value:
            return f"that {percent(self.reliability.value)} survive {self.life}"
        return f"a mean life of {self.life}" if self.rule == "mttf" else f"a life of {self.life}"

    def _outcome(self) -> str:
        shows = "shows" if self.verdict == "demonstrated" else "does not show"
        units = "units" if (self.failures or 0) > 1 else "unit"
        outcome = f"The finished test {shows} {self._claim()}: {self.failures or 'no'} {units} failed too soon"
        if self.demonstrated_confidence is None:
            return f"{outcome}."
        return f"{outcome}, and the confidence reached is {percent(self.demonstrated_confidence)}."
