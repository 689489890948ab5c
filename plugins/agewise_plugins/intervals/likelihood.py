from agewise import Caution
from agewise.data import Array
from agewise.fitting import Bounding, Fit, IntervalMethod


class ProfileLikelihood(IntervalMethod):
    """The bounds are those of the profile likelihood.

    Each is the value of the estimand at which twice the drop in the highest log-likelihood is the square of the
    normal quantile. For least squares, that critical value comes from the F distribution.
    """

    name = "likelihood"

    def preference(self, fit: Fit, estimands: int) -> float:
        return 1.0

    def instead(self, fit: Fit) -> str:
        return "auto" if fit.resampler else "modified-likelihood"

    def bounds(self, wanted: Bounding) -> tuple[Array, list[Caution]]:
        if not wanted.quantiles.any():
            return wanted.estimates + wanted.quantiles[:, None], []
        bounds, _ = wanted.profile(wanted.roots)
        return bounds, []
