"""Least-squares paths: each unit has its own values of some parameters, and all share the rest."""

import itertools
import math
from collections.abc import Collection, Mapping
from typing import Any

import attrs
import numpy as np

from agewise.data import Array, Groups
from agewise.errors import NotEstimableError, StudyError
from agewise.fitting.degradation.timeline import ROLE, Timeline, with_probes
from agewise.fitting.inference.fit import Fit
from agewise.fitting.inference.likelihood import Likelihood
from agewise.fitting.inference.space import Models, Space
from agewise.fitting.numerics.least_squares import gauss_newton, project
from agewise.models import READING, Parameter, Trajectory
from agewise.models.linearity import same

_STARTS = (2, 12, 24)  # of a search, for one parameter that a path is not linear in, for two, and for more
_EXACT = 1e-7  # of the readings' size: a smaller scatter is taken as this, which keeps a likelihood finite


@attrs.frozen(eq=False)
class Paths:
    """The result of `fit_paths`."""

    timeline: Timeline
    models: Models
    """The clock, and the trajectory with the shared values alone."""
    each: Trajectory
    """The trajectory with a row of values for each unit."""
    residuals: Array
    parameters: int
    """How many numbers were fitted, in all."""
    _problem: "_Problem"
    _point: Array

    @property
    def sum_of_squares(self) -> float:
        """Of the residuals."""
        return float(self._problem.squares(self.residuals))

    @property
    def freedom(self) -> int:
        """The residual degrees of freedom."""
        return len(self.residuals) - self.parameters

    @property
    def log_likelihood(self) -> float:
        """Of the readings as given, if their errors are normal and alike."""
        count, jacobian = len(self.residuals), self.timeline.readings.log_jacobian.sum()
        return float(jacobian - count / 2 * (math.log(2 * math.pi * self.sum_of_squares / count) + 1))

    def fit(self) -> Fit:
        """The shared parameters as a fit, to put bounds on."""
        problem, freedom = self._problem, self.freedom
        if freedom < 1:
            raise NotEstimableError(
                f"{len(self.residuals)} readings are too few to fit {self.parameters} parameters and judge "
                "the scatter. Add readings, or choose a simpler trajectory."
            )

        def function(models: Models, _: None) -> Array:
            return np.asarray(-freedom / 2 * np.log(problem.squares(problem.solve(models)[1])))

        likelihood = Likelihood(problem.space, function, 4 * len(self.residuals), len(self.residuals))
        return attrs.evolve(Fit.find(likelihood, [self._point], self.timeline.survey.cautions), freedom=freedom)

    def errors(self, name: str) -> tuple[Array, Array]:
        """The standard error of each unit's value of a parameter, from its own scatter; and its degrees of freedom."""
        units, ages, own = self.timeline.readings.units, self.timeline.ages(self.models)[0], self._problem.own
        values = {each: units.repeated(self.each.values()[each].ravel()) for each in own}
        model = self.each.with_values(values)
        slopes = {}
        for each, value in values.items():
            step = 1e-6 * (np.abs(value) + (value == 0))
            moved = (model.with_values({each: value + sign * step}).evaluate("reading", ages) for sign in (1, -1))
            slopes[each] = np.subtract(*moved) / (2 * step)
        alone = project([slopes[each] for each in own if each != name], slopes[name], units)[1]
        freedom = units.counts - len(own)
        return np.sqrt(units.sums(self.residuals**2) / np.maximum(freedom, 1) / units.sums(alone**2)), freedom

    def own(self, models: Models) -> Trajectory:
        """The trajectory with (trials, units) values, for trials of the shared parameters."""
        return self._problem.solve(models)[0]


@attrs.frozen(eq=False)
class _Problem:
    timeline: Timeline
    space: Space
    groups: Groups
    own: tuple[str, ...]
    weights: Array | None = None

    def solve(self, models: Models) -> tuple[Trajectory, Array]:
        trajectory, readings = models[ROLE].with_values(dict.fromkeys(self.own)), self.timeline.readings
        each, residuals = _each(trajectory, self.timeline.ages(models), readings.value, self.groups, self.space.size)
        return each, residuals if self.weights is None else residuals * self.groups.repeated(self.weights)

    def squares(self, residuals: Array) -> Array:
        return np.asarray((residuals * residuals).sum(axis=-1) + residuals.shape[-1] * (_EXACT * self.space.size) ** 2)


def shape_parameters(trajectory: Trajectory) -> list[str]:
    """The free parameters that are neither a rate nor the initial value, such as an exponent."""
    typical = with_probes(trajectory)
    return [
        name
        for name in trajectory.free()
        if name not in trajectory.per_time()
        and same(typical.start(), typical.with_values({name: np.roll(typical.values()[name], 1)}).start())
    ]


def pace(trajectory: Trajectory) -> tuple[str, Any]:
    """The one parameter that says how fast a path moves, and the power of the clock's rate that it goes with."""
    rates = {name: power for name, power in trajectory.per_time().items() if np.any(trajectory.values()[name] != 0)}
    rates = {name: power for name, power in rates.items() if power is None or np.all(power > 0)}
    if len(rates) != 1:
        raise StudyError(
            f"This analysis compares rates, so it needs a trajectory with one rate, and {trajectory.name} has "
            f"{len(rates) or 'none'}. Choose another trajectory."
        )
    return next(iter(rates.items()))


def fit_paths(timeline: Timeline, shared: Collection[str] = (), weights: Array | None = None) -> Paths:
    """Fit each unit's own path. The clock, and the trajectory's parameters in `shared`, are common to all.

    `weights` multiply each unit's residuals.
    """
    readings, own = timeline.readings, [name for name in timeline.trajectory.free() if name not in shared]
    if (few := readings.distinct_times < len(own)).any():
        raise NotEstimableError(
            f"A path of the trajectory {timeline.trajectory.name} has {len(own)} parameters to fit, and there are "
            f"readings at fewer times than that for {readings.named(few)}. Add readings, choose a simpler "
            "trajectory, or leave such units out with exclude = { unit = [...] } under data."
        )
    return _fitted(timeline, readings.units, own, 1e-17, weights)


def fit_one_path(timeline: Timeline) -> Paths:
    """One path through all the readings, roughly: a start for a better fit."""
    count = len(timeline.readings.time)
    if count > 600:
        keep = np.random.default_rng(0).random(count) < 500 / count
        timeline = attrs.evolve(timeline, readings=timeline.readings.take(keep))
    trajectory, everything = timeline.trajectory, Groups.of(np.zeros(len(timeline.readings.time)))
    paths = _fitted(timeline, everything, [name for name in trajectory.free() if name in trajectory.form.linear], 1e-6)
    return attrs.evolve(paths, models={**paths.models, ROLE: paths.each})


def _fitted(
    timeline: Timeline, groups: Groups, own: list[str], tolerance: float, weights: Array | None = None
) -> Paths:
    space, readings = timeline.space(timeline.trajectory.with_values(dict.fromkeys(own, np.nan))), timeline.readings
    problem = _Problem(timeline, space, groups, tuple(own), weights)

    def residuals(x: Array) -> Array:
        return problem.solve(space.models_at(x[..., 0].T))[1]

    point = np.zeros(0)
    with np.errstate(all="ignore"):
        if space.free:
            shapes = {name: declared for (role, name), declared in space.free.items() if role == ROLE}
            grid = _grid(shapes, readings.value[0] / space.size)
            starts = space.points({(ROLE, name): values for name, values in grid.items()} | timeline.survey.start)
            of_clock = np.array([role != ROLE for role, _ in space.free])
            starts = np.unique(np.vstack([np.where(of_clock, starts * by, starts) for by in (0.1, 0.5, 1, 3)]), axis=0)
            sums = Likelihood(space, lambda m, _: -problem.squares(problem.solve(m)[1]), 4 * len(readings.time), 0)
            everything = Groups.of(np.zeros(len(readings.time)))
            order = np.argsort(-np.nan_to_num(sums(starts), nan=-np.inf))
            count = _STARTS[min(len(shapes), len(_STARTS)) - 1] if len(shapes) > 1 else 1
            ends = gauss_newton(residuals, starts[order[:count]].T[..., None], everything, tolerance=tolerance)[0]
            point = sums.best_of(ends[..., 0].T)
        models = space.models_at(point.ravel())
        each, left = problem.solve(models)
    each = each.with_values({name: np.reshape(each.values()[name], (-1, 1)) for name in own})
    if not np.isfinite(left).all():
        each.evaluate("reading", timeline.ages(models).max())
        raise NotEstimableError(
            f"The trajectory {each.name} cannot follow these readings with any value tried. "
            "Check the parameters that are given, or choose another trajectory."
        )
    models[ROLE] = models[ROLE].with_values(dict.fromkeys(own))
    return Paths(timeline, models, each, left[0], len(groups) * len(own) + point.size, problem, point.ravel())


def _each(trajectory: Trajectory, ages: Array, values: Array, groups: Groups, size: float) -> tuple[Trajectory, Array]:
    """Fit every free parameter to each group, in each of some trials. Linear ones need no search."""
    declared, form = trajectory.parameters(), trajectory.form
    linear = sorted((name for name in trajectory.free() if name in form.linear), key=lambda name: name != form.offset)
    curved = [name for name in trajectory.free() if name not in linear]
    zeros = dict.fromkeys(form.linear, 0.0)

    def solve(own: Mapping[str, Array]) -> tuple[list[Array], Array]:
        model = trajectory.with_values({name: groups.repeated(value) for name, value in own.items()})

        def path(changes: Mapping[str, float]) -> Array:
            return np.atleast_2d(model.with_values(changes).evaluate("reading", ages, trial=True))

        nothing = path(zeros)
        known = nothing if len(linear) == len(zeros) else path(dict.fromkeys(linear, 0.0))
        return project([path(zeros | {name: 1.0}) - nothing for name in linear], values - known, groups)

    def natural(x: Array) -> dict[str, Array]:
        found = {name: declared[name].domain.from_real(real) for name, real in zip(curved, x, strict=True)}
        found = {name: value * size if READING in declared[name].unit else value for name, value in found.items()}
        stretched = trajectory.with_values(found).stretched(spans).values()
        return {name: stretched[name] for name in curved}

    own = {}
    if curved:
        spans = np.maximum.reduceat(ages, groups.first, axis=-1)
        grid = _grid({name: declared[name] for name in curved}, values[0] / size)
        tries = np.array([declared[name].domain.to_real(grid[name]) for name in curved])
        costs = [groups.sums(solve(natural(x[:, None, None] + 0 * spans))[1] ** 2) for x in tries.T]
        # A curve may have several local minima, so the search is made from each group's few best starts.
        count = min(_STARTS[min(len(curved), len(_STARTS)) - 1], tries.shape[1])
        starts = tries[:, np.argsort(np.nan_to_num(costs, nan=np.inf), axis=0)[:count]]
        ends = gauss_newton(lambda x: solve(natural(x))[1], starts, groups)[0]  # (parameters, starts, trials, groups)
        best = np.argmin(np.nan_to_num(groups.sums(solve(natural(ends))[1] ** 2), nan=np.inf), axis=0)
        own = natural(np.take_along_axis(ends, best[None, None], axis=1)[:, 0])
    coefficients, residuals = solve(own)
    return trajectory.with_values(own | dict(zip(linear, coefficients, strict=True))), residuals


def _grid(declared: Mapping[str, Parameter], first: float) -> dict[str, Array]:
    """Where to start looking, for a path whose first reading is `first`."""
    axes = []
    for parameter in declared.values():
        values = parameter.spread(np.linspace(0, 1, 4))
        if parameter.per_time or READING in parameter.unit:
            values = np.append(values, [values[0] / 10, values[-1] * 10, first if parameter.unit == READING else 1])
        values = np.append(values, -values)
        axes.append(values[parameter.domain.contains(values)])
    combinations = np.array(list(itertools.islice(itertools.product(*axes), 10**5)))
    chosen = np.random.default_rng(0).permutation(combinations)[:200]
    return dict(zip(declared, chosen.T, strict=True))
