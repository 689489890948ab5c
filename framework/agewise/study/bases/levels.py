"""Each stress level of a life test on its own, and the tests that they tell one story."""

import contextlib
from collections.abc import Callable
from typing import Any

import attrs
import numpy as np

from agewise.data import Conditions, LifeData, shown
from agewise.data.arrays import Array
from agewise.data.history import MOST_LEVELS, pick
from agewise.errors import Caution, NotEstimableError
from agewise.fitting import Space, fit_life
from agewise.fitting.inference.selection import RatioTest
from agewise.fitting.life.likelihood import Observations
from agewise.fitting.life.log_linear import ROLE, LogLinear
from agewise.fitting.numerics.newton import maximise
from agewise.models import LifeDistribution
from agewise.study.findings import ModelEstimate


@attrs.frozen(kw_only=True)
class StressLevel:
    """One level's own fit, at its own stress and without bounds, or the `reason` why it has none."""

    stress: Conditions
    samples: int
    failures: int
    acceleration_factor: float
    """Against use, by the chosen model."""
    distribution: ModelEstimate | None = None
    log_likelihood: float | None = None
    reason: str | None = None


@attrs.frozen
class Levels:
    """The levels, rising, and the tests across them."""

    levels: tuple[StressLevel, ...] = ()
    shape_test: RatioTest | None = None
    acceleration_test: RatioTest | None = None

    @property
    def cautions(self) -> list[Caution]:
        """For each test that rejects at 5 %."""
        found = []
        if self.shape_test and self.shape_test.p_value < 0.05:
            message = (
                f"The levels differ in the spread of their lives (p = {self.shape_test.p_value:.2g}), which may mean "
                "that the failure mechanism changes. Examine the failures, and leave out a level that differs."
            )
            found.append(Caution("shape-differs", message))
        if self.acceleration_test and self.acceleration_test.p_value < 0.05:
            message = (
                f"The levels do not follow the acceleration model (p = {self.acceleration_test.p_value:.2g}). "
                "Try another model, or leave out a level at which the mechanism changes."
            )
            found.append(Caution("lack-of-fit", message))
        return found


@attrs.frozen(eq=False)
class _Apart:
    """Fits that free the levels from the acceleration model."""

    own: dict[int, tuple[LifeDistribution, float]]
    """For each level that has a fit of its own, that and its log-likelihood."""
    one_shape: Callable[[Array], float]
    """The highest log-likelihood of some levels, when they share a shape and each has a life of its own."""


def compare_levels(data: LifeData, fit: Any) -> Levels:
    """For a test at several constant stresses, given the `LifeFit` to them all."""
    history, fitted = data.history, fit.models
    if history.profile or not 1 < history.level_count <= MOST_LEVELS:
        return Levels()
    given = fit.space.models[ROLE]
    free = given.with_values({name: None for name, declared in given.parameters().items() if declared.time_power})
    log_rates = fit.clock.log_rates(fitted)[0]
    if model := fit.log_linear:
        apart, failures = _by_newton(model, fit.point, data.log_unit), model.failures
        samples = (
            model.sample.levels.counts
            if model.sample.weight is None
            else model.sample.levels.sums(model.sample.weight[:, 0])
        )
    else:
        apart = _by_search(data, free, fitted[ROLE], log_rates)
        samples, failures = (np.bincount(history.level_of_row, data.count * rows) for rows in (1, data.failed))
    stresses, levels = shown(history.levels), []
    for index, factor in enumerate(np.exp(log_rates).tolist()):
        own, height = apart.own.get(index, (None, None))
        levels.append(
            StressLevel(
                stress=pick(stresses, index),
                samples=int(samples[index]),
                failures=int(failures[index]),
                acceleration_factor=factor,
                distribution=ModelEstimate.of(own) if own else None,
                log_likelihood=height,
                reason=None if own else "too little is known of its failures" if failures[index] else "no failures",
            )
        )
    # A level with no failures adds nothing to the likelihood once its life is free to be endless.
    shapes, alone, failing = len(free.free()) - 1, np.array(list(apart.own)), np.flatnonzero(failures)
    spare = len(levels) + shapes - len(fit.point)
    common = apart.one_shape(failing) if len(failing) and spare > 0 else fit.log_likelihood
    shape_test = None
    if shapes and len(alone) > 1:
        simpler = (
            common
            if len(alone) == len(failing) and (spare > 0 or len(failing) == len(levels))
            else apart.one_shape(alone)
        )
        shape_test = RatioTest.between(
            simpler, sum(height for _, height in apart.own.values()), shapes * (len(alone) - 1)
        )
    return Levels(
        tuple(levels), shape_test, RatioTest.between(fit.log_likelihood, common, spare) if spare > 0 else None
    )


def _by_newton(model: LogLinear, point: Array, log_unit: float) -> _Apart:
    eta, gamma = model.slopes @ model.theta(point) + model.offsets[..., 0]
    constants = log_unit * model.failures - model.log_times

    def solved(which: Array, spreads: Array) -> tuple[Array, Array, Array, float]:
        """`spreads` is how each level's γ depends on the free ones."""
        slopes = np.zeros((2, len(which), len(which) + spreads.shape[1] * model.has_spread))
        slopes[0, :, : len(which)], slopes[1, :, len(which) :] = (
            np.eye(len(which)),
            spreads[:, : slopes.shape[2] - len(which)],
        )
        offsets = np.array([eta[which], gamma[which]])[..., None]
        peaks = model.solved(slopes, offsets, np.zeros((slopes.shape[2], 1)), model.sample.of_levels(which))
        etas, gammas = (slopes @ peaks.theta + offsets)[..., 0]
        return etas, gammas, peaks.heights[:, 0] + constants[which], float(peaks.height[0] + constants[which].sum())

    own = {}
    if len(alone := np.flatnonzero(model.has_spread_at if model.has_spread else model.failures)):
        for level, each, steep, height in zip(alone.tolist(), *solved(alone, np.eye(len(alone)))[:3], strict=True):
            own[level] = model.distribution(each / steep - model.shift[level], steep), float(height)
    return _Apart(own, lambda which: solved(which, np.ones((len(which), 1)))[3])


def _by_search(data: LifeData, free: LifeDistribution, fitted: LifeDistribution, log_rates: Array) -> _Apart:
    level, own = data.history.level_of_row, {}
    for index in range(len(log_rates)):
        with contextlib.suppress(NotEstimableError):
            found = fit_life(data.take(level == index), free)
            own[index] = found.models[ROLE], found.log_likelihood

    def one_shape(which: Array) -> float:
        start = fitted.stretched(np.exp(-log_rates[which[0]]))
        return _one_shape(data.take(np.isin(level, which)), free, start, log_rates[which])

    return _Apart(own, one_shape)


def _one_shape(data: LifeData, free: LifeDistribution, start: LifeDistribution, log_rates: Array) -> float:
    observations, space = Observations.of(data), Space({ROLE: free})
    size = len(space.free)

    def log_likelihood(points: Array, _: Array) -> Array:
        batches = np.array_split(points[0], min(len(points[0]), 1 + points[0].size * len(data.start) // 10**6))
        values = [
            observations.log_likelihood(space.models_at(x[:, :size])[ROLE], np.pad(x[:, size:], ((0, 0), (1, 0))))
            for x in batches
        ]
        return np.concatenate(values)[None]

    shape = space.points({(ROLE, name): value for name, value in start.values().items()})
    return float(maximise(log_likelihood, np.hstack([shape, log_rates[None, 1:] - log_rates[0]])).values[0])
