"""The increments between readings, and their likelihood under a process."""

from typing import Any, Self

import attrs
import numpy as np

from agewise.data import Array, Groups, Readings, format_number
from agewise.data.arrays import Indices
from agewise.errors import Caution, DataError, NotEstimableError
from agewise.fitting.degradation.passage import shape_of
from agewise.fitting.degradation.timeline import ROLE, Timeline
from agewise.fitting.inference.space import Models
from agewise.models import DegradationProcess, Increments

PROCESS = "process"


@attrs.frozen(eq=False)
class Steps:
    """Each increment, by the rows at which it ends and starts. Row −1 is the known start, at age 0."""

    ends: Indices
    starts: Indices
    change: Array
    units: Groups
    unit: Indices
    measured: bool
    cautions: tuple[Caution, ...]

    @classmethod
    def of(cls, readings: Readings, initial: float | None) -> Self:
        """From each unit's first reading, or from a known `initial` value."""
        units, rows = readings.units, np.arange(len(readings.time))
        if (repeated := readings.distinct_times < units.counts).any():
            raise DataError(
                f"There are several readings at one time for {readings.named(repeated)}, but a process has one path "
                "for each unit. Average them, or choose an analysis that fits a trajectory with noise."
            )
        first, cautions = rows == units.repeated(units.first), []
        if initial is None:
            ends, starts = rows[~first], rows[~first] - 1
        else:
            ends = rows[readings.time > 0]
            starts = np.where(first[ends] | (readings.time[ends - 1] == 0), -1, ends - 1)
            if (off := units.sums((readings.time == 0) & ~np.isclose(readings.value, initial, 1e-9, 0)) > 0).any():
                message = f"Paths start at the given {format_number(initial)}, not at the reading at time 0 of "
                cautions.append(
                    Caution("initial-differs", f"{message}{readings.named(off)}. Leave it out to use those.")
                )
        unit = units.repeated(np.arange(len(units)))[ends]
        if not len(ends):
            raise NotEstimableError(
                "No unit has two readings, so there are no increments. Add readings, give the trajectory's initial "
                "value, or analyse them as a destructive test."
            )
        if (idle := np.bincount(unit, minlength=len(units)) == 0).any():
            message = f"With one reading and no increment, the fit learns nothing from {readings.named(idle)}."
            cautions.append(Caution("too-few-readings", message))
        change = readings.value[ends] - np.where(starts < 0, initial or 0.0, readings.value[starts])
        return cls(ends, starts, change, Groups.of(unit), unit, initial is None, tuple(cautions))


@attrs.frozen(eq=False)
class Pooled:
    """Units that are read together at one stress have steps with one law, which is worked out once."""

    timeline: Timeline
    """Of the rows that one step of each kind needs."""
    ends: Indices
    starts: Indices
    steps: Steps
    kind_of_step: Indices
    process: DegradationProcess
    direction: int
    jacobian: float
    condensed: bool

    @classmethod
    def of(cls, timeline: Timeline, steps: Steps, process: DegradationProcess, direction: int) -> Self:
        readings = timeline.readings
        # Two rows whose ages agree under arbitrary rates have been through the same.
        ages = np.append(readings.ages(np.random.default_rng(0).uniform(1, 2, timeline.survey.clock.count)), 0)
        key = ages[steps.ends] + np.pi * ages[steps.starts] + np.e * readings.time[steps.ends]
        _, first, kind = np.unique(key, return_index=True, return_inverse=True)
        needed = np.zeros(len(ages), dtype=bool)
        needed[steps.ends[first]] = needed[steps.starts[first]] = True
        place = np.append(needed[:-1].cumsum() - 1, -1)
        fewer = attrs.evolve(timeline, readings=readings.take(needed[:-1]))
        condensed = 3 * len(first) < len(key) and process.condensed(np.ones(1), Groups.of(np.ones(1))) is not None
        ends, starts, jacobian = place[steps.ends[first]], place[steps.starts[first]], readings.log_jacobian[steps.ends]
        return cls(fewer, ends, starts, steps, kind, process, direction, jacobian.sum(), condensed)

    def data(self, change: Array) -> Array:
        """Increments as `log_likelihood` takes them."""
        if not self.condensed:
            return change
        order = np.argsort(self.kind_of_step)
        pairs: Any = self.process.condensed(change[..., order], Groups.of(self.kind_of_step[order]))
        return np.asarray(np.moveaxis(pairs, 0, -2))

    def log_likelihood(self, models: Models, data: Array) -> Array:
        if not self.condensed:
            total = models[PROCESS].evaluate("log_likelihood", data, self._increments(models), trial=True)
            return np.asarray(total + self.jacobian)
        pairs = np.moveaxis(data.reshape(-1, *data.shape[-2:]), 1, 0)
        each = models[PROCESS].evaluate("log_density", pairs, *self._kinds(models), trial=True)
        return np.asarray((each[0] + each[1]) @ np.bincount(self.kind_of_step) / 2 + self.jacobian)

    def simulate(self, models: Models, random: np.random.Generator, count: int) -> Array:
        one = self._increments(models)
        mean, span = (np.broadcast_to(each, (count, len(self.kind_of_step))) for each in (one.mean, one.span))
        return self.data(models[PROCESS].evaluate("draw_paths", random, attrs.evolve(one, mean=mean, span=span)))

    def _increments(self, models: Models) -> Increments:
        mean, span = (each.take(self.kind_of_step, axis=-1) for each in self._kinds(models))
        return Increments(mean, span, self.steps.units, self.steps.measured)

    def _kinds(self, models: Models) -> tuple[Array, Array]:
        """The mean and the span of each kind of step."""
        shape, amplitude = shape_of(models[ROLE])

        def along(ages: Array) -> Array:
            path = shape.evaluate("reading", np.append(ages, 0 * ages[:, :1], axis=1), trial=True)
            return np.asarray(path.take(self.ends, axis=-1) - path.take(self.starts, axis=-1))

        change = along(self.timeline.ages(models))
        span = along(self.timeline.readings.time[None]) if self.process.spans_clock_time() else change
        mean = self.direction * amplitude * change
        return np.where(mean > 0, mean, np.nan) if self.process.only_rises else mean, np.abs(span)
