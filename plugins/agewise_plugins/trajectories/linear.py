import attrs
import numpy as np

from agewise.data import Array
from agewise.models import READING, READING_PER_TIME, Trajectory, parameter


@attrs.frozen
class Linear(Trajectory):
    """Steady drift: wear at a constant rate, or the early part of almost any process.

        reading = initial + rate · τ

    It is cautious for a drift that slows down, and unsafe for one that speeds up.
    """

    name = "linear"
    aliases = ("线性", "线性模型", "线性轨迹")
    initial: float = parameter(unit=READING, typical=(-1, 1))
    rate: float = parameter(unit=READING_PER_TIME, typical=(0.2, 2))

    def reading(self, age: Array) -> Array:
        return self.initial + self.rate * age

    def age_at(self, level: Array) -> Array:
        age = (level - self.initial) / self.rate
        return np.where(age > 0, age, np.inf)
