from agewise import Caution
from agewise.data import Array
from agewise.fitting import Bounding, IntervalMethod


class Wald(IntervalMethod):
    """The bounds come from the curvature of the likelihood, and suit large samples.

        bound = estimate ± quantile × standard error

    That is on the log scale for lives and positive parameters, and on the natural one for the rest.
    """

    name = "wald"

    def bounds(self, wanted: Bounding) -> tuple[Array, list[Caution]]:
        return wanted.estimates + wanted.quantiles[:, None] * wanted.errors, []
