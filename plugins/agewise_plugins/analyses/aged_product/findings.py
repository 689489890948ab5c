import attrs

from agewise.data import Quantity
from agewise.fitting import Estimate, Level
from agewise.study import Candidate, Findings, ModelEstimate, UnitLeft


@attrs.frozen(kw_only=True)
class AgedUnit(UnitLeft):
    """Its life is in natural time, from new."""

    life: Estimate
    trajectory: ModelEstimate


@attrs.frozen(kw_only=True)
class Alternative:
    """One trajectory's answers, and how far each is from the best trajectory's, as a fraction of that."""

    trajectory: str
    acceleration_factor: float
    factor_difference: float
    equivalent_life: Quantity
    equivalent_life_difference: float
    mean_life: Quantity | None
    mean_life_difference: float | None


@attrs.frozen(kw_only=True)
class AgedFindings(Findings):
    """`trajectory` holds what the units share."""

    time_unit: str
    estimator: str
    interval: str
    acceleration_factor: Estimate
    equivalent_life: Estimate
    trajectory: ModelEstimate
    log_likelihood: float
    units: tuple[AgedUnit, ...]
    comparison: tuple[Alternative, ...]
    candidates: tuple[Candidate, ...]

    def answer(self, level: Level) -> list[str]:
        sentences = [
            f"The acceleration factor is {self.acceleration_factor.in_words(level)}.",
            f"Storage and the test together stand for {self.equivalent_life.in_words(level)}.",
        ]
        if lives := [unit.life for unit in self.units if unit.life.value]:
            first = min(lives, key=lambda life: life.value or 0)
            sentences.append(f"On its fitted path, the first unit reaches the threshold at {first.in_words(level)}.")
        return sentences + UnitLeft.in_words(self.units, level)
