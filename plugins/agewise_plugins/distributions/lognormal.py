from typing import Any

import attrs
import numpy as np

from agewise.models import NORMAL, POSITIVE, TIME, LogLocationScale, parameter


@attrs.frozen
class Lognormal(LogLocationScale):
    """Life set by a rate that is the product of many small influences: diffusion, corrosion, crack growth.

        R(t) = Φ(−ln(t / median) / sigma)

    Fitted to the same data, it usually gives a longer life at high reliability than weibull does. Nelson and
    Hahn's motor insulation gives a sigma of 0.6.
    """

    name = "lognormal"
    aliases = ("对数正态", "对数正态分布")
    family = NORMAL
    sigma: float = parameter(domain=POSITIVE, typical=(0.2, 2), help="The standard deviation of ln life.")
    median: float = parameter(unit=TIME, domain=POSITIVE, typical=(0.3, 10))

    def location_and_spread(self) -> tuple[Any, Any]:
        return np.log(self.median), self.sigma
