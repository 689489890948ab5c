import attrs
import numpy as np

from agewise.data import Array
from agewise.models import POSITIVE, READING, Trajectory, parameter


@attrs.frozen
class Power(Trajectory):
    """Drift that slows down, as diffusion and oxide growth do (exponent 0.5), or speeds up.

        reading = initial + rate · τ^exponent

    Xu et al. find an exponent of 0.9 for the current of stored amplifiers. Stress acts on τ, so an activation energy
    here is that of the coefficient divided by the exponent. Fix the exponent if the mechanism tells you it.
    """

    name = "power"
    aliases = ("幂函数", "幂函数模型", "幂律", "幂律模型")
    initial: float = parameter(unit=READING, typical=(-1, 1))
    rate: float = parameter(unit="{reading}/{time}^exponent", typical=(0.2, 2))
    exponent: float = parameter(domain=POSITIVE, typical=(0.3, 2))

    def reading(self, age: Array) -> Array:
        return np.asarray(self.initial + self.rate * age**self.exponent)

    def age_at(self, level: Array) -> Array:
        needed = (level - self.initial) / self.rate
        return np.where(needed > 0, np.abs(needed) ** (1 / self.exponent), np.inf)
