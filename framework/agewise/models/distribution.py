"""The contract for life distributions: when, in effective age, units fail."""

import abc
from collections.abc import Mapping
from typing import Any, ClassVar

import attrs
import numpy as np

from agewise.component import blame, broken
from agewise.data.arrays import Array
from agewise.data.units import Quantity
from agewise.errors import StudyError
from agewise.models.domain import PROBABILITY
from agewise.models.families import Family, log_complement
from agewise.models.model import Model
from agewise.models.roots import first_time

# The value of each formula before the support, and after it.
_OUTSIDE = {"log_density": (-np.inf, -np.inf), "log_reliability": (0.0, -np.inf), "log_unreliability": (-np.inf, 0.0)}


@attrs.frozen
class LifeDistribution(Model):
    """A subclass writes `log_density` and `log_reliability`; the other formulas have fallbacks.

    The first parameter whose unit is `TIME` or `PER_TIME` says where the lives lie; the rest, how they
    spread. Formulas are called with positive times only.
    """

    kind = "life distribution"
    hook = "agewise_life_distributions"

    allows_negative_life: ClassVar[bool] = False
    """Whether its support is the whole line, as a normal's is."""
    heritage: ClassVar[Mapping[str, Mapping[str, float]]] = {}
    """For each value of the setting `heritage`, the parameters to assume when failures are too few."""

    @abc.abstractmethod
    def log_density(self, time: Array) -> Array:
        """ln f(t)."""

    @abc.abstractmethod
    def log_reliability(self, time: Array) -> Array:
        """ln R(t), finite far into the tail."""

    def log_unreliability(self, time: Array) -> Array:
        """ln(1 − R(t))."""
        return log_complement(self.log_reliability(time))

    def time_at(self, reliability: Array) -> Array:
        """The t at which R(t) is `reliability`."""
        level = np.log(reliability)
        return first_time(lambda time: self.evaluate("log_reliability", time, trial=True) <= level)

    def support(self) -> tuple[Any, Any]:
        """The earliest and the latest life that is possible. They may depend on the parameters.

        Where a subclass narrows them, what its formulas give outside is not used.
        """
        return -np.inf if self.allows_negative_life else 0.0, np.inf

    def failing_share(self) -> Any:
        """The fraction of the units that ever fail. For a lower reliability than 1 less that, the life is infinite."""
        return 1.0

    def evaluate(self, formula: str, *arguments: Any, trial: bool = False) -> Array:
        if formula not in _OUTSIDE or type(self).support is LifeDistribution.support:
            return super().evaluate(formula, *arguments, trial=trial)
        (time,), (before, after) = arguments, _OUTSIDE[formula]
        with blame(self):
            earliest, latest = self.support()
        inside = super().evaluate(formula, time, trial=True)
        values = np.where(time <= earliest, before, np.where(time >= latest, after, inside))
        if not trial and np.isnan(values).any():
            raise broken(self, f"returned NaN from {formula} with {self!r}")
        return values

    def reliability(self, time: Any) -> Any:
        """The fraction that survives a time: a `Quantity`, or numbers in `time_unit`."""
        time = np.asarray(time.to(self.time_unit or "") if isinstance(time, Quantity) else time, dtype=float)
        inside = (time > 0) | self.allows_negative_life
        log_reliability = self.known().evaluate("log_reliability", np.where(inside, time, 1.0))
        return np.where(inside, np.exp(log_reliability), 1.0)[()]

    def life(self, reliability: Any) -> Any:
        """The time that a fraction survives: `life(0.9)` is B10."""
        reliability = np.asarray(reliability, dtype=float)
        if not PROBABILITY.contains(reliability).all():
            raise StudyError(f"A reliability must be {PROBABILITY}, not {reliability}.")
        return self.known().evaluate("time_at", reliability)[()]

    def location(self) -> str | None:
        """The name of the parameter that says where the lives lie."""
        return next((name for name, declared in self.parameters().items() if declared.time_power), None)


@attrs.frozen
class LogLocationScale(LifeDistribution):
    """ln t = location + spread × z, where z follows `family`."""

    family: ClassVar[Family]

    @abc.abstractmethod
    def location_and_spread(self) -> tuple[Any, Any]:
        """The two, from the parameters."""

    def standardized(self, time: Array) -> Array:
        """z at a time."""
        location, spread = self.location_and_spread()
        return np.asarray((np.log(time) - location) / spread)

    def log_density(self, time: Array) -> Array:
        spread = self.location_and_spread()[1]
        return np.asarray(self.family.log_density(self.standardized(time)) - np.log(spread * time))

    def log_reliability(self, time: Array) -> Array:
        return self.family.log_above(self.standardized(time))

    def log_unreliability(self, time: Array) -> Array:
        return self.family.log_below(self.standardized(time))

    def time_at(self, reliability: Array) -> Array:
        location, spread = self.location_and_spread()
        return np.asarray(np.exp(location + spread * self.family.exceeded_with(reliability)))
