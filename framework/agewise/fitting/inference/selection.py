"""Comparing fits to the same data."""

from typing import Literal, Self, TypeAlias

import attrs
import numpy as np
from scipy import special

from agewise.data.arrays import Array

Criterion: TypeAlias = Literal["aicc", "aic", "bic"]


def scores(log_likelihoods: Array, counts: Array, criterion: Criterion, size: int) -> tuple[Criterion, Array]:
    """Each fit's information criterion, lowest best, and which it is: AICc gives way to AIC for tiny samples."""
    if criterion == "aicc" and size <= counts.max() + 1:
        criterion = "aic"
    penalties = counts * (np.log(size) if criterion == "bic" else 2.0)
    if criterion == "aicc":
        penalties += 2 * counts * (counts + 1) / (size - counts - 1)
    return criterion, penalties - 2 * log_likelihoods


def weights(scores: Array) -> Array:
    """Each fit's share of the evidence."""
    return np.asarray(special.softmax(-scores / 2))


@attrs.frozen
class RatioTest:
    """A likelihood-ratio test. A small `p_value` rejects the simpler model."""

    statistic: float
    degrees_of_freedom: int
    p_value: float

    @classmethod
    def between(cls, simpler: float, richer: float, degrees_of_freedom: int) -> Self:
        """From the two log-likelihoods."""
        statistic = max(2 * (richer - simpler), 0.0)
        return cls(statistic, degrees_of_freedom, float(special.chdtrc(degrees_of_freedom, statistic)))
