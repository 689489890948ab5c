import attrs
import numpy as np

from agewise.data import Array
from agewise.models import PER_TIME, READING, Trajectory, parameter


@attrs.frozen
class Exponential(Trajectory):
    """Change in proportion to what is there: first-order decay, the dimming of a lamp, runaway growth.

        reading = initial · exp(rate · τ)

    The rate is negative for decay. If the scatter grows with the reading, use "linear" with response = "log".
    """

    name = "exponential"
    aliases = ("指数", "指数模型")
    initial: float = parameter(unit=READING, typical=(0.5, 3))
    rate: float = parameter(unit=PER_TIME, typical=(0.2, 2))

    def reading(self, age: Array) -> Array:
        return np.asarray(self.initial * np.exp(self.rate * age))

    def age_at(self, level: Array) -> Array:
        age = np.log(level / self.initial) / self.rate
        return np.where(age > 0, age, np.inf)
