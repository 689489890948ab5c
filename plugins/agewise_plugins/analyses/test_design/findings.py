from collections.abc import Mapping

import attrs

from agewise.data import Conditions, Quantity, describe_conditions, format_number
from agewise.fitting import Level, percent
from agewise.study import Findings


@attrs.frozen(kw_only=True)
class PlannedLevel:
    """A level or a step, and what to expect of it."""

    stress: Conditions
    samples: int
    duration: Quantity
    acceleration_factor: float
    expected_failures: float


@attrs.frozen(kw_only=True)
class Precision:
    """In `confidence` of the simulated tests that had an estimate, it was between these multiples of the truth."""

    reliability: float
    life: Quantity
    lowest_ratio: float | None
    highest_ratio: float | None
    large_sample_error: float
    """The standard error of ln life, by the expected information."""


@attrs.frozen(kw_only=True)
class DesignFindings(Findings):
    """`rules` says which of Liu and Li's the plan keeps."""

    time_unit: str
    loading: str
    rule: str | None
    levels: tuple[PlannedLevel, ...]
    chance_of_no_estimate: float
    precision: Precision
    rules: Mapping[str, bool]

    def answer(self, level: Level) -> list[str]:
        sentences = []
        for index, each in enumerate(self.levels):
            action = "Then hold them" if index and self.loading == "step" else f"Test {each.samples} units"
            sentences.append(
                f"{action} at {describe_conditions(each.stress)} for {each.duration}: "
                f"expect {each.expected_failures:.1f} failures."
            )
        precision = self.precision
        lowest = format_number(precision.lowest_ratio) if precision.lowest_ratio else "0"
        highest = format_number(precision.highest_ratio) if precision.highest_ratio else "∞"
        return [
            *sentences,
            f"In {percent(level.confidence)} of such tests, the estimate of the life that "
            f"{percent(precision.reliability)} survive is {lowest} to {highest} times the truth.",
            f"The chance of ending with no estimate is {round(100 * self.chance_of_no_estimate, 1):g} %.",
        ]
