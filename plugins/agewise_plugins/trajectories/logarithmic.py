from typing import Any, Self

import attrs
import numpy as np

from agewise.data import Array
from agewise.models import READING, Trajectory, parameter


@attrs.frozen
class Logarithmic(Trajectory):
    """The same drift in each decade of time: creep, stress relaxation, the ageing of crystals and ceramics.

        reading = initial + rate · ln τ

    "initial" is the reading at one unit of time. There is none at time 0, so readings then must be left out, and
    the threshold must be a level.
    """

    name = "logarithmic"
    aliases = ("对数", "对数模型")
    initial: float = parameter(unit=READING, typical=(-1, 1))
    rate: float = parameter(unit=READING, typical=(0.2, 2))

    def reading(self, age: Array) -> Array:
        return np.asarray(self.initial + self.rate * np.log(age))

    def age_at(self, level: Array) -> Array:
        return np.where(self.rate == 0, np.inf, np.exp((level - self.initial) / self.rate))

    def stretched(self, factor: Any) -> Self:
        if {"initial", "rate"} & set(self.free()):
            return self
        return self.with_values({"initial": self.initial - self.rate * np.log(factor)})
