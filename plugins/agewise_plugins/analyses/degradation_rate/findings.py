import attrs

from agewise.data import Conditions
from agewise.fitting import Estimate, Level
from agewise.study import Candidate, DegradationFindings


@attrs.frozen(kw_only=True)
class UnitRate:
    """At its own stress, or at the use stress if its own changed."""

    unit: str
    stress: Conditions
    rate: Estimate


@attrs.frozen(kw_only=True)
class LevelRate:
    """The mean of the units' rates, with Student's interval, and their standard deviation."""

    stress: Conditions
    samples: int
    rate: Estimate
    spread: float | None


@attrs.frozen(kw_only=True)
class RateFindings(DegradationFindings):
    """The trajectory is the units' mean one."""

    rate: Estimate
    """The mean rate in use."""
    rate_variation: Estimate
    """The standard deviation of a unit's rate, as a fraction of the mean at its stress."""
    levels: tuple[LevelRate, ...]
    units: tuple[UnitRate, ...]
    trajectory_candidates: tuple[Candidate, ...]

    def answer(self, level: Level) -> list[str]:
        where = " in use" if self.use else ""
        sentences = [f"The mean rate{where} is {self.rate.in_words(level)}."]
        parameters = self.acceleration.parameters if self.acceleration else {}
        for name, value in parameters.items():
            if name not in self.acceleration_on_coefficient:
                sentences.append(f"The {name.replace('_', ' ')} is {value.in_words(level)}.")
        return super().answer(level) + sentences
