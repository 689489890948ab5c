"""Maximum likelihood for any models and any likelihood."""

import abc
import functools
import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Self, TypeAlias

import attrs
import numpy as np

from agewise.data.arrays import Array, Mask
from agewise.errors import Caution, NotEstimableError
from agewise.fitting.inference.space import Models, Space
from agewise.fitting.numerics.newton import maximise
from agewise.models import LifeDistribution

if TYPE_CHECKING:
    from agewise.fitting.inference.estimands import Target

_BATCH = 150_000  # numbers at work at once: trials are taken in batches that stay in the cache

Law: TypeAlias = Callable[[Models], LifeDistribution]
"""Gives the distribution of life in use that some models imply."""


@attrs.frozen(eq=False)
class Likelihood:
    """A log-likelihood, and the space that it is defined on."""

    space: Space
    function: Callable[[Models, Any], Array]
    """Gives one value for each row of the models' columns of trial values. It also gets `data`, or in its place
    a simulated sample for each trial."""
    size: int
    """About how many numbers it works through for one trial."""
    observations: int
    data: Array | None = None
    simulate: Callable[[Models, np.random.Generator, int], Array] | None = None
    """Draws a number of samples like `data`, along a new first axis."""
    held: int | None = attrs.field(default=None, kw_only=True)
    """How many of the `size` numbers it holds at once, if it works through them in turns."""

    def __call__(self, points: Array, samples: Array | None = None) -> Array:
        """Its values at (..., parameters) points, or at (samples, trials, parameters) points for other samples."""
        flat = points.reshape(math.prod(points.shape[:-1]), points.shape[-1])
        values, batch = np.empty(len(flat)), max(1, _BATCH // (self.held or self.size))
        with np.errstate(all="ignore"):
            for first in range(0, len(flat), batch):
                rows = np.arange(first, min(first + batch, len(flat)))
                data = self.data if samples is None else samples[rows // points.shape[1]]
                values[rows] = self.function(self.space.models_at(flat[rows]), data)
        return values.reshape(points.shape[:-1])

    def samples(self, point: Array, random: np.random.Generator, count: int) -> Array:
        """Data simulated at a point."""
        assert self.simulate
        with np.errstate(all="ignore"):
            return self.simulate(self.space.models_at(point), random, count)

    def best_of(self, points: Array) -> Array:
        """The likeliest of (trials, parameters) points."""
        values = self(points)
        return np.asarray(points[np.argmax(np.where(np.isfinite(values), values, -np.inf))])


class Resampler(abc.ABC):
    """Simulates repeats of a test, and fits them."""

    usual: ClassVar[int] = 1000
    """How many replicates calibrate a bound by default."""

    @abc.abstractmethod
    def batch(self, fit: "Fit") -> int:
        """How many to take at once."""

    @abc.abstractmethod
    def signed_roots(
        self, fit: "Fit", point: Array, target: "Target", random: np.random.Generator, count: int
    ) -> Array:
        """For repeats with `point` as the truth, the root of the likelihood ratio of the target's true value."""

    @abc.abstractmethod
    def refits(self, fit: "Fit", random: np.random.Generator, count: int) -> tuple[Array, Array, Mask]:
        """For repeats with the fit as the truth: their points, their bases, and which have an estimate."""


@attrs.frozen(eq=False)
class Fit:
    """The peak of a likelihood."""

    likelihood: Likelihood
    point: Array
    basis: Array
    """basis @ basis.T is the covariance of `point`, from the observed information."""
    log_likelihood: float
    cautions: tuple[Caution, ...] = ()
    law: Law | None = None
    freedom: float = math.inf
    """For least squares, the residual degrees of freedom. Bounds then follow Student's t."""
    pivots: Callable[[np.random.Generator, int], Array] | None = None
    """Draws points over which the quantiles of any target are its confidence bounds."""
    resampler: Resampler | None = None
    """Set where refitting is the best way to small-sample bounds."""
    units: int = 0
    """How many failures or units tell the spread, where few make large-sample bounds unsound."""

    @classmethod
    def find(cls, likelihood: Likelihood, starts: Sequence[Array], cautions: Sequence[Caution] = ()) -> Self:
        """Climb from each start and keep the highest. Raises `NotEstimableError` unless that is a peak."""
        optima = maximise(lambda points, _: likelihood(points), np.array(starts))
        best = int(np.argmax(optima.values + 1e-7 * optima.peaked))
        if not np.isfinite(optima.values[best]):
            raise NotEstimableError(
                "The data are impossible under this model with every value tried. "
                "Check the parameters that are given, and their units, or choose another model."
            )
        if not optima.peaked[best]:
            flattest = np.abs(np.linalg.svd(optima.bases[best])[0][:, 0])
            keys = [key for key, part in zip(likelihood.space.free, flattest, strict=True) if part > 0.3]
            names = " and ".join(f"{likelihood.space.models[role].name}'s {name}" for role, name in keys)
            raise NotEstimableError(
                f"The likelihood has no peak in {names or 'the parameters'}: it is flat, or keeps rising "
                "toward a limit. Give a value from experience, choose a simpler model, or add data."
            )
        return cls(likelihood, optima.points[best], optima.bases[best], float(optima.values[best]), (*cautions,))

    def signed_root(self, quantile: float) -> float:
        """The root of the likelihood ratio that goes with a quantile of Student's t, or of the normal."""
        if math.isinf(self.freedom):
            return quantile
        return math.copysign(math.sqrt(self.freedom * math.log1p(quantile**2 / self.freedom)), quantile)

    @property
    def space(self) -> Space:
        """The coordinates of `point`."""
        return self.likelihood.space

    @functools.cached_property
    def models(self) -> dict[str, Any]:
        """The fitted models, by role."""
        return {
            role: model.with_values({name: float(value) for name, value in model.values().items()})
            for role, model in self.space.models_at(self.point).items()
        }
