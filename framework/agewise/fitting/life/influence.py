"""How each unit of a life test moves its fit."""

import itertools

import attrs
import numpy as np

from agewise.data import LifeData
from agewise.data.arrays import Array, Indices
from agewise.fitting.clock import Clock
from agewise.fitting.inference.fit import Fit
from agewise.fitting.life.likelihood import Observations
from agewise.fitting.life.log_linear import ROLE

_STEP = 0.01  # of a difference, in standard errors
_TIME_STEP = 1e-4  # in ln time
_MOST_ROWS = 200  # that a Newton step is worked out for: those with the largest scores
_LEAST_INFORMATION = 0.02  # that the other units are taken to keep in any direction, as a share of the whole


def steps_without(data: LifeData, fit: Fit, clock: Clock) -> tuple[Indices, Array]:
    """Some rows, and for each the Newton step from the estimate when one of its units is left out.

    The steps are along the fit's basis, in which the information is the identity I. So with a unit's own score s and
    information H, the step is −(I − H)⁻¹ s (Cook and Weisberg, Residuals and Influence in Regression, 1982).
    """
    scores = _scores(data, fit, clock)
    rows = np.sort(np.argsort(-np.linalg.norm(scores, axis=1))[:_MOST_ROWS])
    size = len(fit.point)
    axes = np.eye(size)
    corners = np.array([a * axes[:, None] + b * axes for a, b in itertools.product((1, -1), repeat=2)])
    values = _by_row(data.take(rows), fit, clock, _STEP * corners.reshape(-1, size)).reshape(4, size, size, -1)
    hessians = np.nan_to_num(values[0] - values[1] - values[2] + values[3]) / (2 * _STEP) ** 2
    information, directions = np.linalg.eigh(axes + hessians.transpose(2, 0, 1))
    along = np.einsum("rij,ri->rj", directions, scores[rows]) / np.maximum(information, _LEAST_INFORMATION)
    return rows, -np.einsum("rij,rj->ri", directions, along)


def error_from_times(data: LifeData, fit: Fit, clock: Clock) -> Array:
    """The (parameters, rows) changes in the estimate when each row's time moves by its own standard error."""
    assert data.log_errors is not None

    def scores(shift: float) -> Array:
        factor = np.exp(shift * data.exact)
        return _scores(attrs.evolve(data, start=data.start * factor, end=data.end * factor), fit, clock)

    by_log_time = (scores(_TIME_STEP) - scores(-_TIME_STEP)) / (2 * _TIME_STEP)
    return np.asarray(fit.basis @ by_log_time.T * data.log_errors * np.sqrt(data.count))


def _scores(data: LifeData, fit: Fit, clock: Clock) -> Array:
    """The (rows, parameters) gradients of one unit's log-likelihood, along the fit's basis."""
    steps = _STEP * np.eye(len(fit.point))
    up, down = np.split(_by_row(data, fit, clock, np.vstack([steps, -steps])), 2)
    return np.asarray(np.nan_to_num(up - down).T / (2 * _STEP))


def _by_row(data: LifeData, fit: Fit, clock: Clock, steps: Array) -> Array:
    """The (trials, rows) log-likelihoods, at (trials, parameters) steps from the estimate along the fit's basis."""
    observations = Observations.of(data)
    own_clock = Clock.at(clock.model, clock.use, observations.exposure.points)
    models = fit.space.models_at(fit.point + steps @ fit.basis.T)
    with np.errstate(all="ignore"):
        return observations.by_row(models[ROLE], own_clock.log_rates(models), len(data.start))
