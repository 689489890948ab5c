import numpy as np

from agewise import Caution
from agewise.data import Array
from agewise.fitting import Bounding, IntervalMethod


class NormalDraws(IntervalMethod):
    """The bounds are quantiles of the estimand over parameters drawn from their large-sample normal distribution."""

    name = "normal-draws"

    def bounds(self, wanted: Bounding) -> tuple[Array, list[Caution]]:
        fit = wanted.fit

        def draws(random: np.random.Generator, count: int) -> Array:
            errors = random.standard_normal((count, len(fit.point))) @ fit.basis.T
            return wanted.at(fit.point + errors)

        return wanted.quantiles_of(wanted.simulated(draws, wanted.replicates(4000), batch=1000)), []
