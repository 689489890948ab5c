import attrs
import numpy as np

from agewise.data import Array
from agewise.models import GENERAL_STRESS, AccelerationModel, parameter


@attrs.frozen
class Linear(AccelerationModel):
    """Life is a straight line in the stress.

        life ∝ intercept + slope · stress

    An empirical model, for a narrow range of stress: it has no meaning where the line falls to zero. Only
    slope / intercept affects a factor, so a fit holds the intercept at 1. The slope is per unit of the stress as
    `use` writes it, but a temperature is in kelvin unless stress_unit = "degC".
    """

    name = "linear"
    aliases = ("线性", "线性模型")
    stresses = (GENERAL_STRESS,)
    intercept: float = parameter(typical=(1, 2), customary=1, relative=True)
    slope: float = parameter(unit="1/{stress}", typical=(-0.09, -0.01))

    def log_rate(self, stress: Array) -> Array:
        return -np.log(np.maximum(self.intercept + self.slope * stress, 0))
