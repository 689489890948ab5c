"""A plugin of which the window knows nothing."""

import attrs
import numpy as np

from agewise import hookimpl
from agewise.data import Quantity
from agewise.models import POSITIVE, TEMPERATURE, AccelerationModel, parameter
from agewise.study import Analysis, Findings, setting


@attrs.frozen
class Doubling(AccelerationModel):
    """The rate doubles over some interval of temperature.

    An expert says <b>ten</b>.
    """

    name = "rule-of-ten"
    stresses = (TEMPERATURE,)
    interval: float = parameter(unit="K", domain=POSITIVE, typical=(5, 15))

    def log_rate(self, temperature):
        return np.log(2) * temperature / self.interval


@attrs.frozen
class Namesake(Doubling):
    """It claims a name that is taken."""

    name = "eyring"


@attrs.frozen(kw_only=True)
class Lasting(Findings):
    life: Quantity

    def answer(self, level):
        return [f"It lasts {self.life}."]


@attrs.frozen(kw_only=True)
class Warranty(Analysis):
    """Multiplies a warranty by a factor."""

    name = "warranty"
    main_settings = ("margin",)
    period: Quantity = setting(help="How long it is promised for.", label="Warranty period")
    clock: AccelerationModel = setting(help="How it ages.")
    margin: float = setting(1.5, help="A factor of safety.")

    def compute(self):
        factor = self.clock.factor({"temperature": Quantity(20, "degC")}, {"temperature": Quantity(30, "degC")})
        return Lasting(life=Quantity(self.period.value * self.margin * factor, self.period.unit))


@hookimpl
def agewise_acceleration_models():
    return [Doubling, Namesake]


@hookimpl
def agewise_analyses():
    return [Warranty]
