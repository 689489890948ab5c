import attrs

from agewise.data import Array
from agewise.models import GENERAL_STRESS, AccelerationModel, parameter


@attrs.frozen
class Exponential(AccelerationModel):
    """Each equal step in the stress divides life by the same factor.

        rate ∝ exp(coefficient · stress)

    An alternative to inverse-power for voltage or humidity, and the one to use when the stress may be zero.
    Fitted to the same data, it gives the shorter life at a lower stress. The coefficient is per unit of the
    stress as `use` writes it, or of `stress_unit`.
    """

    name = "exponential"
    aliases = ("指数", "指数模型")
    stresses = (GENERAL_STRESS,)
    coefficient: float = parameter(unit="1/{stress}", typical=(0.01, 1))

    def log_rate(self, stress: Array) -> Array:
        return self.coefficient * stress
