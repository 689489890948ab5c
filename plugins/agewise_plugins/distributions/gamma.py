import attrs
import numpy as np
from scipy import special

from agewise.data import Array
from agewise.models import POSITIVE, TIME, LifeDistribution, log_gamma_density, log_gamma_tails, parameter


@attrs.frozen
class Gamma(LifeDistribution):
    """Failure at the last of several random shocks, or of several spares.

        f(t) = t^(shape − 1) · exp(−t / scale) / (Γ(shape) · scale^shape)

    The shape is the number of shocks, and the mean life is shape × scale. Its hazard levels off at great age.
    """

    name = "gamma"
    aliases = ("伽马", "伽马分布", "伽玛", "伽玛分布")
    shape: float = parameter(domain=POSITIVE, typical=(0.5, 20))
    scale: float = parameter(unit=TIME, domain=POSITIVE, typical=(0.05, 5))

    def log_density(self, time: Array) -> Array:
        return np.asarray(log_gamma_density(self.shape, time / self.scale) - np.log(self.scale))

    def log_reliability(self, time: Array) -> Array:
        return log_gamma_tails(self.shape, time / self.scale)[1]

    def log_unreliability(self, time: Array) -> Array:
        return log_gamma_tails(self.shape, time / self.scale)[0]

    def time_at(self, reliability: Array) -> Array:
        return np.asarray(self.scale * special.gammainccinv(self.shape, reliability))
