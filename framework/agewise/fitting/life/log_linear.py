"""Life tests that the concave solver can take, whoever wrote their models.

That is: a log-location-scale life, a log rate that is linear in its free parameters, constant stresses, and
units that were watched from new until they failed or were stopped.
"""

import functools
import math
from typing import Any, Self

import attrs
import numpy as np

from agewise.component import blame
from agewise.data import Array, Groups, LifeData
from agewise.data.arrays import Mask
from agewise.fitting import clock as clocks
from agewise.fitting.clock import Clock
from agewise.fitting.inference.space import Models, Space
from agewise.fitting.life.concave import Peaks, Sample, climb_one
from agewise.fitting.numerics.algebra import backward, cholesky
from agewise.models import Family, LifeDistribution, LogLocationScale
from agewise.models.linearity import same

ROLE = "distribution"


@attrs.frozen(eq=False)
class LogLinear:
    """θ is (η at the centre of the test, the coefficients × γ, and γ = 1/spread if that is free)."""

    space: Space
    sample: Sample
    shift: Array
    """For each level, y less ln time."""
    slopes: Array
    offsets: Array
    _to_reals: Array
    """From (1, location, ln spread) to the distribution's coordinates."""

    @classmethod
    def of(cls, data: LifeData, distribution: LifeDistribution, clock: Clock) -> Self | None:
        """None if the solver does not apply. `clock` is at the data's levels."""
        failed, level, model = data.failed, data.history.level_of_row, clock.model
        free = model.free() if model else []
        if (
            not isinstance(distribution, LogLocationScale)
            or (to_reals := _coordinates(distribution)) is None
            or (model and not set(free) <= set(model.log_linear_parameters()))
            or data.inspected
            or data.entry.any()
        ):
            return None
        axes = np.eye(len(free) + 1)[:, 1:, None]
        rates = clock.log_rates(
            {clocks.ROLE: model and model.with_values(dict(zip(free, axes.swapaxes(0, 1), strict=True)))}
        )
        design = (rates[1:] - rates[0]).T
        centre, spans = design.mean(axis=0), np.ptp(design, axis=0)
        if not (np.isfinite(rates).all() and (spans > 1e-9 * np.abs(centre)).all()):
            return None
        levels, y, failed, weight = _by_level(level, data.start, failed, data.count)
        middle = float(np.log(y[:: 1 + len(y) // 200]).mean() + rates[0].mean())
        y = np.log(y) + levels.repeated(shift := rates[0] - middle)
        sample = Sample(distribution.family, levels, y[:, None], failed[:, None], weight)
        slopes, offsets = np.zeros((2, len(shift), len(free) + len(to_reals))), np.zeros((2, len(shift), 1))
        slopes[0, :, 0], slopes[0, :, 1 : 1 + len(free)] = 1, (centre - design) / spans
        if len(to_reals) > 1:
            slopes[1, :, -1] = 1
        else:
            offsets[1] = 1 / distribution.with_values(dict.fromkeys(distribution.free(), 1.0)).location_and_spread()[1]

        def typical_age(models: Models) -> Any:
            values = models[clocks.ROLE].values() if free else {}
            return np.exp(middle + sum(part * values[name] for part, name in zip(centre, free, strict=True)))

        scales = {(clocks.ROLE, name): 1 / span for name, span in zip(free, spans, strict=True)}
        space = Space({ROLE: distribution, **clock.models}, scales, {ROLE: typical_age})
        return cls(space, sample, shift, slopes, offsets, to_reals)

    @property
    def has_spread(self) -> bool:
        """Whether γ is free."""
        return len(self._to_reals) > 1

    @functools.cached_property
    def failures(self) -> Array:
        """At each level."""
        return self.sample.totals(self.sample.failed)[:, 0]

    @functools.cached_property
    def has_spread_at(self) -> Mask:
        """The levels at which a unit outlived another's failure, which is what tells the spread."""
        sample, y = self.sample, self.sample.y[:, 0]
        earliest = np.minimum.reduceat(np.where(sample.failed[:, 0], y, np.inf), sample.levels.first)
        return np.asarray(earliest < np.maximum.reduceat(y, sample.levels.first) - 1e-9)

    def plainly_estimable(self) -> bool:
        """Whether there are failures at enough levels, and a spread among them, to leave no doubt."""
        rows = self.slopes[0, self.failures > 0, : self.slopes.shape[2] - self.has_spread]
        return bool(np.linalg.det(rows.T @ rows) > 1e-8 and (self.has_spread_at.any() or not self.has_spread))

    def maximum(self) -> tuple[Array, Array, float] | None:
        """The point, the basis and the log-likelihood for times in the data's `time_unit`."""
        sample, stride = self.sample, len(self.sample.y) // 5000
        if stride > 4 and (fewer := sample.thinned(stride)).failed.sum() > 100:
            rough = self.solved(self.slopes, self.offsets, self._start(fewer), fewer)
            start = rough.theta if rough.found[0] else self._start(sample)
        else:
            start = self._start(sample)
        peaks = self.solved(self.slopes, self.offsets, start)
        if not peaks.found[0]:
            return None
        points, bases = self.points(peaks.theta), self.bases(peaks)
        return points[0], bases[0], float(peaks.height[0] - self.log_times.sum())

    def _start(self, sample: Sample) -> Array:
        """Least squares through the levels' mean times, each made later by as much as it has survivors."""
        y, rows, weight = sample.y[:, 0], self.slopes[0, :, : self.slopes.shape[2] - self.has_spread], sample.weight
        units = sample.levels.counts if weight is None else sample.levels.sums(weight[:, 0])
        means = sample.totals(sample.y)[:, 0] / units
        left = y - sample.levels.repeated(means)
        top, variance = left.max() + 1e-9, sample.totals((left * left)[:, None]).sum() / units.sum()
        gamma = min(1 / math.sqrt(variance + 1e-18), 3 / top) if self.has_spread else self.offsets[1, 0, 0]
        if self.has_spread and len(means) > len(y) / 2:
            gamma = 1 / (y.std() + 1e-9)
        etas = gamma * means + np.log((units + 0.5) / (sample.totals(sample.failed)[:, 0] + 0.5)) + 0.4
        line = np.linalg.solve(rows.T @ rows + 1e-9 * np.eye(rows.shape[1]), rows.T @ etas)
        line[0] += max((gamma * np.maximum.reduceat(y, sample.levels.first) - rows @ line).max() - 3, 0)
        return np.append(line, [gamma][: self.has_spread])[:, None]

    @functools.cached_property
    def log_times(self) -> Array:
        """For each level, Σ ln time over its failures: the density of y less that of time."""
        return np.asarray(self.sample.totals(self.sample.y * self.sample.failed)[:, 0] - self.shift * self.failures)

    def solved(self, slopes: Array, offsets: Array, start: Array, sample: Sample | None = None) -> Peaks:
        """The peak for the observed data, or some levels of them."""
        # The main fit's curvature, from before the last step, gives its bounds, so that step must be a shorter one.
        with np.errstate(all="ignore"):
            return climb_one(
                sample or self.sample, slopes, offsets, start, 1e-6 if sample else 1e-11 * len(self.sample.y)
            )

    def points(self, theta: Array) -> Array:
        """From (parameters, trials) θ to (trials, parameters) points of the space."""
        gamma = theta[-1] if self.has_spread else self.offsets[1, 0]
        ratios = theta[: len(theta) - self.has_spread] / gamma
        reals = self._to_reals[:, :1] + self._to_reals[:, 1:2] * ratios[0] - self._to_reals[:, 2:] * np.log(gamma)
        return np.concatenate([reals, ratios[1:]]).T

    def distribution(self, location: float, gamma: float) -> LifeDistribution:
        """The one with a location, in ln time, and a spread of 1/γ."""
        model: LifeDistribution = self.space.models[ROLE]
        reals = zip(model.free(), self._to_reals @ (1, location, -math.log(gamma)), strict=True)
        return model.with_values({name: float(model.parameters()[name].domain.from_real(x)) for name, x in reals})

    def theta(self, point: Array) -> Array:
        """The inverse of `points`, for one."""
        count = len(self._to_reals)
        location, *log_spread = np.linalg.solve(self._to_reals[:, 1 : 1 + count], point[:count] - self._to_reals[:, 0])
        gamma = np.exp(-log_spread[0]) if log_spread else self.offsets[1, 0, 0]
        return np.asarray(gamma * np.array([location, *point[count:], 1.0])[: len(point)])

    def bases(self, peaks: Peaks) -> Array:
        """Each replicate's basis in the space."""
        theta, size = peaks.theta, len(peaks.theta)
        curvature = np.where(peaks.found, peaks.curvature, np.eye(size)[..., None])
        steps = backward(cholesky(curvature)[..., None, :], np.eye(size)[..., None])
        gamma, stretch = (theta[-1], steps[-1] / theta[-1]) if self.has_spread else (self.offsets[1, 0], 0 * steps[0])
        ratios = (steps - theta[:, None] * stretch)[: size - self.has_spread] / gamma
        reals = self._to_reals[:, 1, None, None] * ratios[0] - self._to_reals[:, 2, None, None] * stretch
        return np.concatenate([reals, ratios[1:]]).transpose(2, 0, 1)


def _by_level(level: Array, time: Array, failed: Mask, count: Array) -> tuple[Groups, Array, Array, Array | None]:
    """The rows sorted by level, with their failures as numbers, and their weights if any is not 1."""
    if len(time) > 1000 and (last := (time == time.max()) & ~failed).any():
        # Those that were still working when the test ended need only one row a level.
        rest, totals = np.flatnonzero(~last), np.bincount(level, count * last)
        ended = np.flatnonzero(totals)
        merged = ended, np.full(len(ended), time.max()), np.zeros(len(ended), dtype=bool), totals[ended]
        level, time, failed, count = (
            np.append(a.take(rest), b) for a, b in zip((level, time, failed, count), merged, strict=True)
        )
    if (level[1:] < level[:-1]).any():
        order = np.argsort(level.astype(np.min_scalar_type(level.max())), kind="stable")
        level, time, failed, count = (each.take(order) for each in (level, time, failed, count))
    return Groups.of(level), time, failed.astype(float), count[:, None] if (count != 1).any() else None


@functools.lru_cache(maxsize=64)
def _coordinates(distribution: LogLocationScale) -> Array | None:
    """The affine map to its free parameters' reals from (location, ln spread), if there is one."""
    free, declared = distribution.free(), distribution.parameters()
    formulas = "standardized", "log_density", "log_reliability"
    if any(getattr(type(distribution), name) is not getattr(LogLocationScale, name) for name in formulas):
        return None  # the solver would pass over a subclass's own formulas
    if type(distribution.family).derivatives is Family.derivatives or distribution.location() not in free or free[2:]:
        return None
    if any(declared[name].domain.closed != "neither" for name in free):
        return None
    reals = np.random.default_rng(0).normal(size=(len(free), 6))
    values = {name: declared[name].domain.from_real(real) for name, real in zip(free, reals, strict=True)}
    with blame(distribution), np.errstate(all="ignore"):
        location, spread = np.broadcast_arrays(*distribution.with_values(values).location_and_spread())
        columns = np.array([np.ones(6), location, np.log(spread) * (len(free) - 1)])
    if not np.isfinite(columns).all() or (len(free) == 1 and np.ptp(spread)):
        return None
    found = np.linalg.lstsq(columns.T, reals.T)[0].T
    return np.round(found, 13) if same(reals, found @ columns) else None
