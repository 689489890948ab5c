from typing import Any

import attrs
import numpy as np

from agewise.data import Array, Groups
from agewise.models import POSITIVE, READING, DegradationProcess, log_gamma_density, log_gamma_tails, parameter


@attrs.frozen
class Gamma(DegradationProcess):
    """Damage that only accumulates, in many small jumps: wear, corrosion, creep.

        increment ~ gamma, with shape = mean increment / scale

    Every increment must be in one direction, so readings with measurement noise seldom suit it.
    """

    name = "gamma"
    aliases = ("伽马", "伽马过程", "伽玛", "伽玛过程")
    only_rises = True
    passage_formula = "R = the gamma distribution function of shape n and scale 1, at x"
    scale: float = parameter(unit=READING, domain=POSITIVE, typical=(0.005, 0.2))

    def log_density(self, change: Array, mean: Array, span: Array) -> Array:
        return np.asarray(log_gamma_density(mean / self.scale, change / self.scale) - np.log(self.scale))

    def condensed(self, change: Array, alike: Groups) -> Array | None:
        mean, product = alike.means(change), np.exp(2 * alike.means(np.log(change)))
        larger = mean + np.sqrt(np.maximum(mean**2 - product, 0))
        return np.array([product / larger, larger])

    def draw(self, random: np.random.Generator, mean: Array, span: Array) -> Array:
        return np.maximum(random.gamma(mean / self.scale), 1e-300) * self.scale

    def log_passage(self, ahead: Array, behind: Array, mean: Array, span: Array) -> tuple[Array, Array]:
        return log_gamma_tails(mean / self.scale, ahead / self.scale)[::-1]

    def passage_terms(self, distance: Array, mean: Array, span: Array) -> dict[str, Any]:
        return {"n = m / scale": mean / self.scale, "x = a / scale": distance / self.scale}
