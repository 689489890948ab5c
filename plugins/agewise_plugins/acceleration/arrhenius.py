import attrs

from agewise.data import Array
from agewise.models import BOLTZMANN, TEMPERATURE, AccelerationModel, parameter


@attrs.frozen
class Arrhenius(AccelerationModel):
    """Thermally activated ageing: diffusion, corrosion, most chemistry.

        rate ∝ exp(−activation_energy / kT)

    The usual choice when temperature is the only stress. It holds while one mechanism dominates, so keep
    every test temperature below any melting point or glass transition.

    The activation energy belongs to the mechanism, and life is very sensitive to it: between 85 and 25 °C,
    0.1 eV changes the factor 1.9 times. Fit it where you can. Tang et al. (Equipment Environmental
    Engineering 22(5), 2025) take 0.415 to 0.558 eV for the parts of a microwave unit; Nelson and Hahn's
    Class B motor insulation gives 0.86 eV. The ALT511 paper refers to MIL-HDBK-338B for values by part type.
    """

    name = "arrhenius"
    aliases = (
        "阿伦尼斯",
        "阿伦尼斯模型",
        "阿伦尼乌斯",
        "阿伦尼乌斯模型",
        "阿累尼乌斯",
        "阿累尼乌斯模型",
        "阿伦纽斯",
        "阿伦纽斯模型",
        "Arrhenius模型",
    )
    stresses = (TEMPERATURE,)
    activation_energy: float = parameter(unit="eV", typical=(0.3, 1.2))

    def log_rate(self, temperature: Array) -> Array:
        return -self.activation_energy / (BOLTZMANN * temperature)
