import numpy as np

from agewise import Caution
from agewise.data import Array
from agewise.fitting import Bounding, Fit, IntervalMethod

_STEP = 1e-4  # of a difference, in standard errors


class Bootstrap(IntervalMethod):
    """The bounds come from refitting simulated repeats of the test.

    It is the parametric bootstrap-t: the quantiles of (truth − estimate) ÷ standard error over the repeats take the
    place of the normal ones in a Wald bound. A repeat with no estimate counts as infinitely far off, on the side to
    which its likelihood was rising.
    """

    name = "bootstrap"
    accuracy = "corrected"

    def needs(self, fit: Fit) -> str | None:
        return None if fit.can_simulate else "a model that can simulate its data"

    def bounds(self, wanted: Bounding) -> tuple[Array, list[Caution]]:
        fit, resampler = wanted.fit, wanted.resampler

        def studentised(random: np.random.Generator, count: int) -> Array:
            """A row of ratios for each estimand, and a last row that says which repeats have an estimate."""
            points, bases, estimated = resampler.refits(fit, random, count)
            centres = points[:, None]  # (repeats, 1, parameters)
            values = wanted.at(np.concatenate([centres, centres + _STEP * bases.mT], axis=1))
            misses = wanted.estimates[:, None] - values[..., 0]
            errors = np.linalg.norm(values[..., 1:] - values[..., :1], axis=-1) / _STEP
            ratios = np.where(estimated, misses / errors, np.sign(misses) * np.inf)
            return np.vstack([ratios, estimated])

        draws = wanted.simulated(studentised, wanted.replicates(2 * resampler.usual), resampler.batch(fit))
        bounds = wanted.estimates + wanted.quantiles_of(draws[:-1]) * wanted.errors
        lost = 1 - draws[-1].mean()
        if lost <= 0.005:
            return bounds, []
        message = (
            f"{100 * lost:.3g} % of the simulated tests had no estimate. They count as extreme, which widens the "
            'bounds or opens them. interval = "calibrated" needs no estimate from them.'
        )
        return bounds, [Caution("replicates-without-estimate", message)]
