import attrs

from agewise.data import Quantity, format_number
from agewise.fitting import Estimate, Level, percent
from agewise.study import Findings


@attrs.frozen(kw_only=True)
class VerificationFindings(Findings):
    """The factor that was observed, against the one that was predicted."""

    time_unit: str
    verdict: str | None
    acceleration_factor: Estimate
    predicted: float | None
    relative_error: float | None
    tolerance: float
    equivalent_life: Estimate
    natural_rate: Quantity
    accelerated_rate: Quantity

    def answer(self, level: Level) -> list[str]:
        found = [
            f"The observed acceleration factor is {self.acceleration_factor.in_words(level)}.",
            f"The test stands for {self.equivalent_life.in_words(level)} of storage.",
        ]
        if self.predicted is None or self.relative_error is None:
            return found
        return [
            f"The predicted factor, {format_number(self.predicted)}, is {str(self.verdict).replace('-', ' ')}: "
            f"it is off by {100 * self.relative_error:.3g} %, and the tolerance is {percent(self.tolerance)}.",
            *found,
        ]
