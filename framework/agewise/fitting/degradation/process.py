"""Fitting any process, about any trajectory, on any clock."""

import attrs
import numpy as np

from agewise.data import Array, Threshold, format_number
from agewise.errors import DataError
from agewise.fitting.degradation.passage import PassageLife, change_by, process_about
from agewise.fitting.degradation.paths import fit_one_path
from agewise.fitting.degradation.steps import PROCESS, Pooled, Steps
from agewise.fitting.degradation.timeline import ROLE, Timeline, with_probes
from agewise.fitting.inference.fit import Fit
from agewise.fitting.inference.likelihood import Likelihood
from agewise.fitting.inference.space import Models
from agewise.models import DegradationProcess


def fit_process(timeline: Timeline, process: DegradationProcess, threshold: Threshold) -> Fit:
    """Each path starts at its unit's first reading, or where the trajectory does if that is given."""
    readings, trajectory = timeline.readings, timeline.trajectory
    process = process_about(trajectory, process, readings.time_unit, readings.recorded_unit)
    initial = with_probes(trajectory).start()
    steps = Steps.of(readings, float(initial.flat[0]) if np.ptp(initial) == 0 else None)
    direction = -1 if steps.change.sum() < 0 else 1
    if process.only_rises and (back := direction * steps.change <= 0).any():
        raise DataError(
            f"The {process.name} process only {'rises' if direction > 0 else 'falls'}, but the path of "
            f"{readings.named(np.bincount(steps.unit[back]) > 0)} does not: first at the reading at "
            f"{format_number(readings.time[steps.ends[back][0]])} {readings.time_unit}. Choose a process that "
            "allows that, or leave such units out with exclude = { unit = [...] } under data."
        )
    pooled = Pooled.of(timeline, steps, process, direction)

    def typical_span(models: Models) -> Array:
        age = readings.time.max() if process.spans_clock_time() else timeline.typical_age(models)
        return change_by(models[ROLE], age)[1]

    offset = trajectory.form.offset if trajectory.form.offset in trajectory.free() else None
    space = timeline.space(trajectory.with_values({offset: 0.0} if offset else {}), **{PROCESS: process})
    space = attrs.evolve(space, clocks={**space.clocks, PROCESS: typical_span})
    data = pooled.data(direction * steps.change)
    likelihood = Likelihood(space, pooled.log_likelihood, 2 * data.size, len(steps.ends), data, pooled.simulate)

    first = readings.value[readings.units.first]
    aligned = readings.value - readings.units.repeated(first - first.mean()) if steps.measured else readings.value
    start = space.standard(fit_one_path(attrs.evolve(timeline, readings=attrs.evolve(readings, value=aligned))).models)
    start |= {key: declared.spread(0.5) for key, declared in space.free.items() if key[0] == PROCESS}
    point = space.points(start)[0]
    for index, (key, declared) in enumerate(space.free.items()):
        if key[0] == PROCESS and not declared.optional:
            point = likelihood.best_of(point + np.arange(-9, 10, 1.5)[:, None] * np.eye(len(point))[index])
    models = space.models_at(point)
    models[PROCESS].evaluate("log_density", np.float64(1), np.float64(1), np.float64(1))
    fit = Fit.find(likelihood, [point], [*timeline.survey.cautions, *steps.cautions])
    # Where units differ in rate, more readings tell no more about that than the number of units allows.
    alike = not any(p.optional for p in space.free.values())
    fit = attrs.evolve(fit, units=len(steps.ends if alike else steps.units))
    return _with_life(fit, timeline, steps, threshold, offset)


def _with_life(fit: Fit, timeline: Timeline, steps: Steps, threshold: Threshold, offset: str | None) -> Fit:
    readings, models = timeline.readings, fit.models
    ages, starts = timeline.ages(models)[0], np.atleast_1d(models[ROLE].start())
    if steps.measured:
        starts = readings.value[readings.units.first] - change_by(models[ROLE], ages[readings.units.first])[0]
        if np.ptp(starts) and (error := models[PROCESS].reading_variance()):
            starts = starts.mean() + (starts - starts.mean()) * np.sqrt(max(0, 1 - error / starts.var(ddof=1)))
    threshold = threshold.facing(float(np.median(starts)), float(change_by(models[ROLE], ages.max())[0]))
    lower, upper = threshold.limits(starts)
    if (beyond := (starts <= lower) | (starts >= upper)).any():
        raise DataError(
            f"The path of {readings.named(beyond)} starts at or beyond the threshold. Check the threshold, or "
            "leave such units out with exclude = { unit = [...] } under data."
        )
    if offset:
        placed = fit.space.models[ROLE].with_values({offset: starts.mean()})
        space = attrs.evolve(fit.space, models={**fit.space.models, ROLE: placed})
        fit = attrs.evolve(fit, likelihood=attrs.evolve(fit.likelihood, space=space))
    life = PassageLife.of(fit.models[ROLE], models[PROCESS], threshold, starts)
    return attrs.evolve(fit, law=lambda models: attrs.evolve(life, trajectory=models[ROLE], process=models[PROCESS]))
