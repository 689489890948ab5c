from typing import Any

import attrs
import numpy as np

from agewise.models import POSITIVE, SMALLEST_EXTREME_VALUE, TIME, LogLocationScale, parameter


@attrs.frozen
class Weibull(LogLocationScale):
    """Life set by the weakest of many places: wear, fatigue, breakdown.

        R(t) = exp(−(t / scale)^shape)

    A shape above 1 means wear-out, and below 1 early failures. The ALT511 paper recommends it for cumulative
    damage, with a shape of 1.5 as the cautious choice when planning a test longer than the life. With fewer
    than three failures, `heritage` sets the shape as that paper does: existing 3, modified 2, new 1.5.
    """

    name = "weibull"
    aliases = ("威布尔", "威布尔分布", "韦布尔", "韦布尔分布", "韦伯", "韦伯分布", "Weibull分布")
    family = SMALLEST_EXTREME_VALUE
    heritage = {"existing": {"shape": 3.0}, "modified": {"shape": 2.0}, "new": {"shape": 1.5}}  # noqa: RUF012
    shape: float = parameter(domain=POSITIVE, typical=(0.5, 6))
    scale: float = parameter(unit=TIME, domain=POSITIVE, typical=(0.3, 10), help="The life that 36.8 % survive.")

    def location_and_spread(self) -> tuple[Any, Any]:
        return np.log(self.scale), 1 / self.shape
