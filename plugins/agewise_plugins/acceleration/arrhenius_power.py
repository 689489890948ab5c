import attrs
import numpy as np

from agewise.data import Array
from agewise.models import BOLTZMANN, POSITIVE, TEMPERATURE, AccelerationModel, Stress, parameter


@attrs.frozen
class ArrheniusPower(AccelerationModel):
    """Temperature and one other stress, acting independently.

        rate ∝ stress^exponent · exp(−activation_energy / kT)

    The ALT511 paper calls this the generalised Eyring model. To fit both parameters, test at three
    or more combinations in which the two stresses do not rise together. Zelen's glass capacitors (1959)
    give 0.54 eV and an exponent of 1.6 for voltage.
    """

    name = "arrhenius-power"
    aliases = ("广义艾林", "广义艾林模型", "广义艾琳", "广义艾琳模型")
    stresses = (TEMPERATURE, Stress(None, domain=POSITIVE))
    activation_energy: float = parameter(unit="eV", typical=(0.3, 1.2))
    exponent: float = parameter(typical=(1, 10))

    def log_rate(self, temperature: Array, stress: Array) -> Array:
        return self.exponent * np.log(stress) - self.activation_energy / (BOLTZMANN * temperature)
