import attrs
import numpy as np

from agewise.data import Array
from agewise.models import POSITIVE, ConsistencyMetric, parameter


@attrs.frozen
class GrayRelationalGrade(ConsistencyMetric):
    """How close two series stay, reading by reading.

        r = (min Δ + resolution · max Δ) / (Δ + resolution · max Δ),   score = mean of r,
        with Δ the gap between paired readings, whose least and greatest are taken over all units

    With the customary resolution, r is never below 1/3, so unrelated series still score well above 0.
    """

    name = "gray-relational-grade"
    resolution: float = parameter(domain=POSITIVE, typical=(0.1, 1), customary=0.5)

    def coefficients(self, natural: Array, accelerated: Array) -> Array:
        gaps = np.abs(accelerated - natural)
        cushion = self.resolution * gaps.max()
        return np.asarray((gaps.min() + cushion) / (gaps + cushion)) if cushion else np.ones(gaps.shape)

    def score(self, natural: Array, accelerated: Array) -> Array:
        return np.asarray(self.coefficients(natural, accelerated).mean(axis=1))


@attrs.frozen
class GrayRelationalEntropy(GrayRelationalGrade):
    """How evenly close two series are. Tang et al.'s first metric.

        r = (min Δ + resolution · max Δ) / (Δ + resolution · max Δ),   p = r / Σ r,   score = −Σ p ln p ÷ ln n,
        with Δ the gap in each of the n pairs of readings, whose least and greatest are taken over all units

    r is the coefficient of "gray-relational-grade". It varies so little that nearly anything, pure noise included,
    scores above 0.95: compare the score with that of the shuffled readings.
    """

    name = "gray-relational-entropy"

    def score(self, natural: Array, accelerated: Array) -> Array:
        coefficients = self.coefficients(natural, accelerated)
        shares = coefficients / coefficients.sum(axis=1, keepdims=True)
        return np.asarray(-(shares * np.log(shares)).sum(axis=1) / np.log(len(natural)))
