import attrs
import numpy as np
from scipy import special

from agewise.data import Array
from agewise.models import NORMAL, POSITIVE, TIME, LifeDistribution, log_passage_tails, parameter, root_near

_REACH = 300.0  # in ln time, from the first guess at a life


@attrs.frozen
class InverseGaussian(LifeDistribution):
    """The time at which a steady drift with random noise first reaches a limit.

        f(t) = √(shape / 2πt³) · exp(−shape · (t − mean)² / (2 · mean² · t))

    Its variance is mean³ / shape. Early failures are very unlikely under it, so it is the least cautious
    choice at high reliability.
    """

    name = "inverse-gaussian"
    aliases = ("逆高斯", "逆高斯分布")
    mean: float = parameter(unit=TIME, domain=POSITIVE, typical=(0.5, 5))
    shape: float = parameter(unit=TIME, domain=POSITIVE, typical=(0.2, 50))

    def _distances(self, time: Array) -> tuple[Array, Array]:
        root = np.sqrt(self.shape / time)
        return root * (1 - time / self.mean), root * (1 + time / self.mean)

    def log_density(self, time: Array) -> Array:
        return np.asarray(NORMAL.log_density(self._distances(time)[0]) + (np.log(self.shape) - 3 * np.log(time)) / 2)

    def log_reliability(self, time: Array) -> Array:
        return log_passage_tails(*self._distances(time))[1]

    def log_unreliability(self, time: Array) -> Array:
        return log_passage_tails(*self._distances(time))[0]

    def time_at(self, reliability: Array) -> Array:
        """Sought from where the first of the two normal terms alone has that reliability, which is near."""
        score = -special.ndtri(reliability)
        guess = np.log(self.mean) + 2 * np.arcsinh(score * np.sqrt(self.mean / self.shape) / 2)

        def excess(log_time: Array) -> Array:
            """The normal score of the failed fraction, over that wanted. It is nearly straight in ln time."""
            surviving = self.log_reliability(np.exp(log_time))
            return np.asarray(-special.ndtri_exp(surviving) - score)

        return np.asarray(np.exp(np.where(np.isfinite(guess), root_near(excess, guess, _REACH), guess)))
