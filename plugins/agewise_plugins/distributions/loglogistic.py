from typing import Any

import attrs
import numpy as np

from agewise.models import LOGISTIC, POSITIVE, TIME, LogLocationScale, parameter


@attrs.frozen
class Loglogistic(LogLocationScale):
    """Like lognormal, with heavier tails.

        R(t) = 1 / (1 + (t / scale)^shape)

    One unusually short or long life sways it less. Its lower tail is that of a weibull of the same shape.
    """

    name = "loglogistic"
    aliases = ("对数逻辑斯蒂", "对数逻辑斯蒂分布")
    family = LOGISTIC
    shape: float = parameter(domain=POSITIVE, typical=(0.8, 8))
    scale: float = parameter(unit=TIME, domain=POSITIVE, typical=(0.3, 10), help="The median life.")

    def location_and_spread(self) -> tuple[Any, Any]:
        return np.log(self.scale), 1 / self.shape
