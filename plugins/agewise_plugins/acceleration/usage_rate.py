import attrs
import numpy as np

from agewise.data import Array
from agewise.models import POSITIVE, AccelerationModel, Stress


@attrs.frozen
class UsageRate(AccelerationModel):
    """The product is simply operated more often.

        rate ∝ frequency

    For switches, hinges and other things that wear by the operation. It holds only while each operation does
    the same damage at either rate: let the product cool between them.
    """

    name = "usage-rate"
    aliases = ("使用率", "使用率模型")
    stresses = (Stress("frequency", "/h", POSITIVE),)

    def log_rate(self, frequency: Array) -> Array:
        return np.log(frequency)
