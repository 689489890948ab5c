import attrs
import numpy as np

from agewise.data import Array
from agewise.models import BOLTZMANN, TEMPERATURE, AccelerationModel, parameter


@attrs.frozen
class Eyring(AccelerationModel):
    """Thermally activated ageing, with the factor T of transition-state theory.

        rate ∝ T · exp(−activation_energy / kT)

    Test data can seldom tell it from arrhenius. On the same data its activation energy comes out lower by
    about kT, or 0.03 eV, so do not carry a value from one model to the other.
    """

    name = "eyring"
    aliases = ("艾林", "艾林模型", "艾琳", "艾琳模型")
    stresses = (TEMPERATURE,)
    activation_energy: float = parameter(unit="eV", typical=(0.3, 1.2))

    def log_rate(self, temperature: Array) -> Array:
        return np.log(temperature) - self.activation_energy / (BOLTZMANN * temperature)
