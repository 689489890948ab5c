import attrs

from agewise.data import Quantity, format_number
from agewise.fitting import Estimate, Level, percent
from agewise.study import Findings, ModelEstimate


@attrs.frozen(kw_only=True)
class UnitRate:
    """One unit's least-squares path. Its `side` is "natural" or "accelerated"."""

    side: str
    unit: str
    rate: Quantity
    initial: Quantity | None
    """The path's reading at time 0, if it has one."""
    trajectory: ModelEstimate


@attrs.frozen(kw_only=True)
class Precision:
    """What Fieller's interval is made from. Each error is that of a side's mean rate, as a fraction of it."""

    natural_error: float
    accelerated_error: float
    degrees_of_freedom: float
    quantile: float
    from_shape: float | None
    """How far the error of a fitted shape, such as an exponent, moves ln factor at the same confidence."""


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
    duration: Quantity
    predicted_life: Quantity | None
    """The time in storage that the test stands for by the predicted factor."""
    trajectory: ModelEstimate
    """What the units share."""
    units: tuple[UnitRate, ...]
    interval: str
    precision: Precision | None

    def answer(self, level: Level) -> list[str]:
        sentences = [
            f"The observed acceleration factor is {self.acceleration_factor.in_words(level)}.",
            f"The test stands for {self.equivalent_life.in_words(level)} of storage.",
        ]
        if self.predicted is None or self.relative_error is None:
            return sentences
        return [
            f"The predicted factor, {format_number(self.predicted)}, is {str(self.verdict).replace('-', ' ')}: "
            f"it is off by {100 * self.relative_error:.3g} %, and the tolerance is {percent(self.tolerance)}.",
            *sentences,
        ]
