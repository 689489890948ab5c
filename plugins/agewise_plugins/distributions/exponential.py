from typing import Any

import attrs
import numpy as np

from agewise.models import POSITIVE, SMALLEST_EXTREME_VALUE, TIME, LogLocationScale, parameter


@attrs.frozen
class Exponential(LogLocationScale):
    """Failures that come at random, whatever the age.

        R(t) = exp(−t / mean)

    The ALT511 paper keeps it for random failures. It lets many short tests stand for one long one, which is
    unsafe for anything that wears out.
    """

    name = "exponential"
    aliases = ("指数", "指数分布")
    family = SMALLEST_EXTREME_VALUE
    mean: float = parameter(unit=TIME, domain=POSITIVE, typical=(0.3, 10))

    def location_and_spread(self) -> tuple[Any, Any]:
        return np.log(self.mean), 1.0
