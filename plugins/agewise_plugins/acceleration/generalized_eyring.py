import attrs
import numpy as np

from agewise.data import Array
from agewise.models import BOLTZMANN, GENERAL_STRESS, TEMPERATURE, AccelerationModel, parameter


@attrs.frozen
class GeneralizedEyring(AccelerationModel):
    """Temperature and one other stress, which may change the activation energy.

        life ∝ (1/T) · exp(activation_energy / kT) · exp(stress · (stress_coefficient + interaction / kT))

    As in Liu and Li's study of accelerometers. A stress that shortens life has a negative coefficient. To fit all
    three parameters takes at least two levels of each stress, in all four combinations. The interaction
    extrapolates badly; where the data do not demand it, set it to 0 or use arrhenius-power.
    """

    name = "generalized-eyring"
    aliases = ("generalised-eyring", "广义艾林", "广义艾林模型", "广义艾琳", "广义艾琳模型")
    stresses = (TEMPERATURE, GENERAL_STRESS)
    activation_energy: float = parameter(unit="eV", typical=(0.3, 1.2))
    stress_coefficient: float = parameter(unit="1/{stress}", typical=(-0.5, -0.05))
    interaction: float = parameter(unit="eV/{stress}", typical=(-0.005, 0.002))

    def log_rate(self, temperature: Array, stress: Array) -> Array:
        barrier = (self.activation_energy + self.interaction * stress) / (BOLTZMANN * temperature)
        return np.log(temperature) - barrier - self.stress_coefficient * stress

    def is_monotone(self, temperature: Array, stress: Array) -> Array:
        energy = BOLTZMANN * temperature
        heat_ages = self.activation_energy + self.interaction * stress + energy >= 0
        return heat_ages & (self.stress_coefficient + self.interaction / energy <= 0)
