import attrs
import numpy as np

from agewise.data import Array
from agewise.models import NORMAL, POSITIVE, TIME, LifeDistribution, parameter


@attrs.frozen
class Normal(LifeDistribution):
    """Lives that cluster evenly about their mean: steady wear of a well-controlled part.

        R(t) = Φ((mean − t) / standard_deviation)

    It gives negative lives some probability, so use it only when the standard deviation is below about a
    third of the mean. Acceleration divides the whole life, and so both parameters.
    """

    name = "normal"
    aliases = ("正态", "正态分布")
    allows_negative_life = True
    mean: float = parameter(unit=TIME, domain=POSITIVE, typical=(0.7, 5))
    standard_deviation: float = parameter(unit=TIME, domain=POSITIVE, typical=(0.05, 2))

    def _standardized(self, time: Array) -> Array:
        return (time - self.mean) / self.standard_deviation

    def log_density(self, time: Array) -> Array:
        return np.asarray(NORMAL.log_density(self._standardized(time)) - np.log(self.standard_deviation))

    def log_reliability(self, time: Array) -> Array:
        return NORMAL.log_above(self._standardized(time))

    def log_unreliability(self, time: Array) -> Array:
        return NORMAL.log_below(self._standardized(time))

    def time_at(self, reliability: Array) -> Array:
        return self.mean + self.standard_deviation * NORMAL.exceeded_with(reliability)
