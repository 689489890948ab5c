"""The one likelihood for life data: any distribution, on any clock, with any censoring."""

import functools
import operator
from typing import Any, Self

import attrs
import numpy as np

from agewise.data import Conditions, Exposure, LifeData
from agewise.data.arrays import Array, Indices
from agewise.fitting.clock import Clock, Survey
from agewise.fitting.inference.fit import Fit, Likelihood
from agewise.fitting.inference.resampling import Refitting
from agewise.fitting.inference.space import Models, Space, typical_grid
from agewise.fitting.life.design import Censoring, Design
from agewise.fitting.life.estimability import check_estimable
from agewise.fitting.life.log_linear import ROLE, LogLinear
from agewise.fitting.life.repeats import Repeats
from agewise.fitting.life.replicas import Replicas
from agewise.models import AccelerationModel, LifeDistribution
from agewise.models.families import log_complement


@attrs.frozen(eq=False)
class Observations:
    """Life data as moments in the stress history, grouped by what was seen at them."""

    exposure: Exposure
    groups: tuple[slice, ...]
    """Exact failures, survivors, found failed, starts of intervals, their ends, and late entries."""
    counts: tuple[Array, ...]
    failures_at: Array
    """The exact failures under each of the exposure's stresses."""
    log_unit: float
    """What each of those adds to the log-likelihood for it to be in the data's own unit."""

    @classmethod
    def of(cls, data: LifeData) -> Self:
        """Sort the rows."""
        early = data.start == 0
        between = data.failed & ~data.exact & ~early
        kinds = [data.exact, ~data.failed, early, between, between, data.entry > 0]
        rows = [np.flatnonzero(kind) for kind in kinds]
        times = [data.end, data.start, data.end, data.start, data.end, data.entry]
        moments = np.concatenate([time[row] for time, row in zip(times, rows, strict=True)])
        exposure = data.history.exposure(moments, np.concatenate(rows))
        edges = np.cumsum([0, *map(len, rows)])
        counts = tuple(data.count[row] for row in rows)
        failures_at = np.bincount(exposure.current[: edges[1]], counts[0], exposure.durations.shape[1])
        return cls(exposure, tuple(map(slice, edges, edges[1:])), counts, failures_at, data.log_unit)

    def log_likelihood(self, distribution: LifeDistribution, log_rates: Array, *, trial: bool = True) -> Array:
        """One value for each trial. A failure's density carries the rate of ageing at its moment."""
        ages = self.exposure.ages(np.exp(log_rates))

        def seen(formula: str, group: int) -> Array:
            return distribution.evaluate(formula, ages[:, self.groups[group]], trial=trial)

        total = (log_rates + self.log_unit) @ self.failures_at
        terms = (0, "log_density", 1), (1, "log_reliability", 1), (2, "log_unreliability", 1)
        for group, formula, sign in (*terms, (5, "log_reliability", -1)):
            if len(self.counts[group]):
                total = total + sign * (seen(formula, group) @ self.counts[group])
        if len(self.counts[3]):
            # The difference is taken in whichever tail is the smaller.
            above, below = seen("log_reliability", 3), seen("log_unreliability", 4)
            upper = above + log_complement(seen("log_reliability", 4) - above)
            lower = below + log_complement(seen("log_unreliability", 3) - below)
            total = total + np.where(above < below, upper, lower) @ self.counts[3]
        return np.asarray(total)


@attrs.frozen(eq=False)
class LifeFit(Fit):
    """A fit to life data."""

    clock: Clock | None = None
    log_linear: LogLinear | None = None
    """Set if the fast solver made it."""


@attrs.define(eq=False, slots=False)
class _Test:
    """The likelihood of the data, or of simulated repeats of them. Each part is prepared when it is first needed."""

    data: LifeData
    use: Conditions
    ended: Censoring | Design
    clock: Clock = attrs.field(init=False)
    fitted: Models = attrs.field(init=False)

    @functools.cached_property
    def observed(self) -> Observations:
        return Observations.of(self.data)

    @functools.cached_property
    def replicas(self) -> Replicas:
        return Replicas.of(self.design(), self.clock.model, self.use, self.fitted)

    def design(self) -> Design:
        if not isinstance(self.ended, Design):
            self.ended = Design.of(self.data, self.ended, self._survival)
        return self.ended

    def likelihood(self, space: Space) -> Likelihood:
        size = len(self.data.start) + min(self.data.failures, 1000) + self.clock.count
        return Likelihood(space, self._value, size, self.data.units, None, self._simulate)

    def _value(self, models: Models, samples: Array | None) -> Array:
        if samples is None:
            return self.observed.log_likelihood(models[ROLE], self.clock.log_rates(models))
        return self.replicas.log_likelihood(models, samples)

    def _simulate(self, models: Models, random: np.random.Generator, count: int) -> Array:
        return self.replicas.simulate(models, random, count)

    def _survival(self, rows: Indices) -> Array:
        exposure = self.data.history.exposure(self.data.start[rows], rows)
        rates = Clock.at(self.fitted.get("acceleration"), self.use, exposure.points).fitted_rates
        return np.asarray(self.fitted[ROLE].reliability(exposure.ages(np.exp(rates))))


def fit_life(
    data: LifeData,
    distribution: LifeDistribution,
    acceleration: AccelerationModel | None = None,
    use: Conditions | None = None,
    design: Censoring | Design = "time",
    *,
    fast: bool = True,
) -> LifeFit:
    """Fit the free parameters of both models. The distribution is that of life at `use`.

    `design` tells a simulation how the test ended. `fast` allows the fast solver, where the models suit it.
    """
    distribution = distribution.in_time_unit(data.time_unit, beside=data.recorded_unit)
    test, fast, survey = _Test(data, use or {}, design), fast and not data.history.profile, None
    points = test.observed.exposure.points if data.history.profile else data.history.levels
    test.clock = Clock.at(acceleration, test.use, points)
    quick = LogLinear.of(data, distribution, test.clock) if fast else None
    if not (quick and quick.plainly_estimable()):
        anchored = distribution.location() not in distribution.free()
        survey = test.clock.survey(anchored=anchored)
        check_estimable(data, distribution, survey, anchored=anchored)
        test.clock = survey.clock
        quick = LogLinear.of(data, distribution, test.clock) if fast else None
    shared: dict[str, Any] = {"law": operator.itemgetter(ROLE), "units": data.failures, "clock": test.clock}
    shared["cautions"] = survey.cautions if survey else ()
    if quick and (peak := quick.peak()):
        (point, basis, height), repeats = peak, Repeats(quick, test.design)
        pivots = functools.partial(repeats.pivots, point) if design == "failure" or data.failed.all() else None
        height += data.log_unit * data.failures
        fit = LifeFit(
            test.likelihood(quick.space),
            point,
            basis,
            height,
            pivots=pivots,
            resampler=repeats,
            log_linear=quick,
            **shared,
        )
    else:
        found = _by_search(test, distribution, survey or test.clock.survey())
        fit = LifeFit(found.likelihood, found.point, found.basis, found.log_likelihood, resampler=Refitting(), **shared)
    test.fitted = fit.models
    return fit


def _by_search(test: _Test, distribution: LifeDistribution, survey: Survey) -> Fit:
    observations, exposure, clock = test.observed, test.observed.exposure, survey.clock
    counts = np.concatenate(observations.counts)
    weights = np.bincount(exposure.current, counts, clock.count) / counts.sum()
    log_time = np.log(exposure.durations.sum(axis=1)) @ counts / counts.sum()

    def typical_age(models: Models) -> Array:
        return np.asarray(np.exp(log_time + clock.log_rates(models) @ weights)[:, None])

    space = Space({ROLE: distribution, **clock.models}, survey.scales, {ROLE: typical_age})
    likelihood = test.likelihood(space)
    grid = space.points(typical_grid({k: p for k, p in space.free.items() if k[0] == ROLE}) | survey.start)
    starts = [likelihood.best_of(grid)]
    with np.errstate(all="ignore"):
        first = space.models_at(starts[0])
        observations.log_likelihood(first[ROLE], clock.log_rates(first), trial=False)
    if test.data.history.profile and survey.start:
        # Under a changing stress the likelihood may have several peaks.
        of_clock = np.array([key in survey.start for key in space.free])
        starts += [likelihood.best_of(np.where(of_clock, grid * times, grid)) for times in (0, 0.3, 3, 10)]
    return Fit.find(likelihood, starts)
