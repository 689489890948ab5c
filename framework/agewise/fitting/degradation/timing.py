"""The clock of units whose stress changed, before anything is known of their lives."""

import attrs
import numpy as np
from scipy import special

from agewise.data import Array, Readings
from agewise.errors import NotEstimableError, StudyError
from agewise.fitting.degradation.paths import fit_one_path, fit_paths, pace, shape_parameters
from agewise.fitting.degradation.timeline import Timeline
from agewise.fitting.identifiability import ROLE
from agewise.fitting.inference.estimates import Level
from agewise.fitting.inference.fit import Fit
from agewise.fitting.inference.likelihood import Likelihood
from agewise.fitting.inference.space import Models, Space


def fit_clock(timeline: Timeline) -> tuple[Fit, float, int]:
    """The fit, its log-likelihood for ranking, and how many numbers were fitted.

    It is fitted to how each path bends where its stress changes. But where stresses only waver, as logged temperatures
    do, the bends are mostly the sensor's error: the clock is then the one that brings the units' log rates closest.
    """
    trajectory = timeline.trajectory
    has_free_rate = trajectory.per_time().keys() & trajectory.free()
    if has_free_rate and _wavers(timeline):
        return _from_rates(timeline)
    paths = fit_paths(timeline, shape_parameters(trajectory))
    return paths.fit(), paths.log_likelihood, paths.parameters


def _from_rates(timeline: Timeline) -> tuple[Fit, float, int]:
    """The clock under which the units' log rates have the least variance, as `fit_clock` gives it."""
    trajectory, readings, identified = timeline.trajectory, timeline.readings, timeline.survey
    try:
        name = pace(trajectory)[0]
    except StudyError:
        raise StudyError(
            "The stress changes within units, and differs between them. That needs a trajectory with one rate, or an "
            "acceleration model with its values. If the stress only wavers, give each unit its set point."
        ) from None
    freedom = len(readings.units) - 1 - len(identified.start)
    if freedom < 1:
        raise NotEstimableError("There are too few units to fit the acceleration model and judge their scatter.")
    rough = fit_one_path(timeline).models
    on_rough_clock = Timeline.of(readings, trajectory, rough[ROLE], identified.clock.use)
    paths = fit_paths(on_rough_clock, shape_parameters(trajectory))

    def log_likelihood(models: Models, _: None) -> Array:
        rates = paths.own({**paths.models, **models}).values()[name]
        variance = np.log(np.abs(rates)).var(axis=-1)
        return np.asarray(-freedom / 2 * np.log(variance + 1e-14))

    space = Space(identified.clock.models, identified.scales)
    likelihood = Likelihood(space, log_likelihood, 4 * len(readings.time), len(readings.units))
    start = space.points(space.standard(rough))[0]
    try:
        fit = attrs.evolve(Fit.find(likelihood, [start], identified.cautions), freedom=freedom)
    except NotEstimableError as error:
        raise NotEstimableError(
            f"{error} Here the model is fitted to the units' rates alone, which cannot show the effect of a stress "
            "that all units shared. mixed-effects and degradation-process also use how each path bends at a step."
        ) from None
    return fit, paths.log_likelihood + fit.log_likelihood, paths.parameters + len(fit.point)


def widening_after(clock: Fit, readings: Readings, level: Level) -> float:
    """What the second stage's errors must be multiplied by, if the clock was fitted to the same units' rates.

    That stage takes their scatter to have n − 1 degrees of freedom, and it has only the clock's ν. So its standard
    errors are too small by √(ν / (n − 1)), and its quantile of Student's t is too near.
    """
    assumed = len(readings.units) - 1
    if clock.likelihood.observations != len(readings.units) or clock.freedom >= assumed:
        return 1.0
    probability = max(level.each_side, 0.6)
    quantiles = special.stdtrit(clock.freedom, probability) / special.stdtrit(assumed, probability)
    return float(np.sqrt(assumed / clock.freedom) * quantiles)


def _wavers(timeline: Timeline) -> bool:
    """Whether the mean rate of ageing so far differs more between units than within most of them."""
    readings, identified = timeline.readings, timeline.survey
    if identified.clock.model is None or not identified.start:
        return False
    model = identified.clock.model.with_values({name: value for (_, name), value in identified.start.items()})
    with np.errstate(all="ignore"):
        log_rates = np.log(timeline.ages({ROLE: model})[0] / readings.time)
    highest = np.fmax.reduceat(log_rates, readings.units.first)
    lowest = np.fmin.reduceat(log_rates, readings.units.first)
    overall_range = np.nanmax(highest) - np.nanmin(lowest)
    usual_range = np.nanmedian(highest - lowest)
    return bool(overall_range > 2 * usual_range + 1e-9)
