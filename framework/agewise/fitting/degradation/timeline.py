"""Readings on the clock of effective age."""

from typing import Self

import attrs
import numpy as np

from agewise.data import Array, Conditions, Readings, Threshold
from agewise.errors import DataError
from agewise.fitting.clock import Clock, Identifiability
from agewise.fitting.inference.space import Models, Space
from agewise.models import AccelerationModel, Model, Trajectory
from agewise.models.linearity import probes

ROLE = "trajectory"


@attrs.frozen(eq=False)
class Timeline:
    """What every fit of a trajectory starts from."""

    readings: Readings
    trajectory: Trajectory
    """In the readings' unit of time."""
    survey: Identifiability
    _weights: Array
    _time: float

    @classmethod
    def of(
        cls,
        readings: Readings,
        trajectory: Trajectory,
        acceleration: AccelerationModel | None = None,
        use: Conditions | None = None,
    ) -> Self:
        """Check that the models have a meaning for these readings. With no acceleration model, age is time."""
        trajectory = trajectory.in_time_unit(readings.time_unit, beside=readings.recorded_unit)
        trajectory = trajectory.for_readings(readings.value_unit, logarithmic=readings.logarithmic)
        typical = with_probes(trajectory)
        if not readings.time.all() and not np.isfinite(typical.start()).all():
            raise DataError(
                f"The trajectory {trajectory.name} has no value at time 0, but there are readings then. "
                "Leave them out with exclude = { time = [0] } under data, or choose another trajectory."
            )
        stretched = typical.stretched(2.0).values()
        anchored = any(v is not None and np.any(v != stretched[name]) for name, v in trajectory.values().items())
        survey = Clock.at(acceleration, use or {}, readings.exposure.points).survey(anchored=anchored)
        spent = np.bincount(readings.exposure.current, minlength=survey.clock.count)
        return cls(readings, trajectory, survey, spent / spent.sum(), readings.time[readings.units.last].mean())

    def ages(self, models: Models) -> Array:
        """The (trials, rows) effective ages."""
        if self.survey.clock.model is None:
            return self.readings.time[None]
        return self.readings.ages(np.exp(self.survey.clock.log_rates(models)))

    def typical_age(self, models: Models) -> Array:
        """A column: about the age that a unit reached."""
        return np.asarray(self._time * np.exp(self.survey.clock.log_rates(models) @ self._weights)[:, None])

    def space(self, trajectory: Trajectory, **others: Model) -> Space:
        """The free parameters of a trajectory, of the clock, and of any other models by their roles."""
        models = {ROLE: trajectory, **others, **self.survey.clock.models}
        return Space(models, self.survey.scales, {ROLE: self.typical_age}, self.readings.size)


def with_probes(trajectory: Trajectory) -> Trajectory:
    """The trajectory with a column of unremarkable values for each free parameter."""
    values = probes(trajectory, 24)
    return trajectory.with_values({name: values[name] for name in trajectory.free()})


def settled(
    threshold: Threshold, paths: Trajectory, youngest: Array | float, oldest: Array | float, *, checked: bool = True
) -> Threshold:
    """The threshold with its side decided, for paths read between two ages. `checked` is against their trend."""
    start = paths.start()
    if threshold.change is None:
        start = np.where(np.isfinite(start), start, paths.evaluate("reading", youngest))
    found = threshold.facing(float(np.median(start)))
    if checked and (paths.form.monotone or np.isinf(crossing(paths, found)).all()):
        threshold.facing(float(np.median(start)), float(np.mean(paths.evaluate("reading", oldest) - start)))
    return found


def crossing(paths: Trajectory, threshold: Threshold) -> Array:
    """The age at which each path first meets a settled threshold, or infinity."""
    found = np.full(np.broadcast_shapes(*map(np.shape, paths.values().values())), np.inf)
    for limit in threshold.limits(paths.start()):
        if (finite := np.isfinite(limit)).any():
            found = np.minimum(found, np.where(finite, paths.evaluate("age_at", np.where(finite, limit, 0)), np.inf))
    return found


def life_guess(path: Trajectory, threshold: Threshold, otherwise: float) -> float:
    """When one path crosses, if it does."""
    life = float(crossing(path, threshold))
    return life if 0 < life < np.inf else otherwise
