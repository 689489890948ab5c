import attrs

from agewise.fitting import Estimate, Level, percent
from agewise.study import Findings


@attrs.frozen(kw_only=True)
class Batch:
    """Its line, under the pooling that was chosen."""

    unit: str
    intercept: float
    slope: float
    shelf_life: Estimate
    intercept_error: float
    slope_error: float
    covariance: float
    """That of the intercept and the slope. The two errors are their standard errors."""


@attrs.frozen(kw_only=True)
class PoolingTest:
    """The F test that the batches share their slopes or their intercepts: a row of the analysis of covariance."""

    of: str
    extra_squares: float
    extra_freedom: int
    """With `extra_squares`, what sharing them adds to the residuals."""
    residual_squares: float
    residual_freedom: int
    """With `residual_squares`, those of the model in which they are not shared."""
    f: float | None
    p_value: float


@attrs.frozen(kw_only=True)
class ShelfLifeFindings(Findings):
    """The shelf life is itself a confidence limit, so it has no bounds."""

    time_unit: str
    shelf_life: Estimate
    pooling: str
    slopes_p_value: float | None
    intercepts_p_value: float | None
    batches: tuple[Batch, ...]
    tests: tuple[PoolingTest, ...]
    reading_unit: str
    residual_deviation: float
    degrees_of_freedom: int
    t_quantile: float
    """Student's: a confidence limit lies that many standard errors from a batch's mean."""

    def answer(self, level: Level) -> list[str]:
        return [
            f"With {percent(level.confidence)} confidence, the shelf life is {self.shelf_life.in_words(level)}.",
            f"The batches were fitted as: {self.pooling.replace('-', ' ')}.",
        ]
