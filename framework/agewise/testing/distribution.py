"""What every life distribution must do."""

from typing import Any

import numpy as np

from agewise.models import LifeDistribution
from agewise.testing.trial import Trial, agree, agree_in_columns, require

_UNDERFLOW = -700.0  # about the logarithm of the smallest number
_FAR_BEYOND = -1e4  # in log density or log reliability: an overflow beyond this is no fault, since no unit is there
_TIMES = np.array([0.03, 0.7, 1.0, 4.0])
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(200)


def among_all(model: LifeDistribution, reliability: Any) -> Any:
    """The fraction of all units that survive, when some fraction of those that can fail does."""
    return 1 - model.failing_share() + model.failing_share() * np.asarray(reliability)


def reliability_falls_from_one_to_zero(trial: Trial) -> None:
    model, times = trial.typical(), np.logspace(-40, 40, 321)
    if model.allows_negative_life:
        times = np.concatenate([-times[::-1], times])
    reliability = model.reliability(times)
    require(np.diff(reliability) <= 1e-15, "The reliability rises with time.")
    agree("The reliability at the start", reliability[0], 1, 1e-9)
    agree("The reliability at the end", reliability[-1], among_all(model, 0), absolute=1e-9)


def failures_and_survivors_add_up(trial: Trial) -> None:
    model = trial.typical()
    total = np.exp(model.evaluate("log_reliability", _TIMES)) + np.exp(model.evaluate("log_unreliability", _TIMES))
    agree("R + F", total, 1)


def quantile_inverts_reliability(trial: Trial) -> None:
    model = trial.typical()
    reliability = among_all(model, [1e-6, trial.number("reliability", 0.001, 0.999), 1 - 1e-6])
    agree("ln R at its own quantile", np.log(model.reliability(model.life(reliability))), np.log(reliability), 1e-6)


def density_integrates_to_reliability(trial: Trial) -> None:
    model = trial.typical()
    shares = np.array([trial.number("from", 0.5, 0.99), trial.number("to", 0.01, 0.49)])
    ends = np.maximum(model.life(among_all(model, shares) * model.reliability(0.0)), 1e-30)
    times = np.exp(np.log(ends).mean() + np.diff(np.log(ends)) / 2 * _NODES)
    integral = np.diff(np.log(ends)) / 2 * (np.exp(model.evaluate("log_density", times)) * times) @ _WEIGHTS
    agree(f"The integral from {ends[0]:.6g} to {ends[1]:.6g}", integral, -np.diff(model.reliability(ends)), 1e-6)


def tails_stay_finite(trial: Trial) -> None:
    model = trial.typical()
    earliest, latest = model.support()
    middle = model.life(among_all(model, 0.4))
    for formula in ("log_density", "log_reliability"):
        for far in (max(1e-6 * middle, earliest), min(1e6 * middle, latest)):
            time, last = _last_finite(model, formula, middle, far)
            at_an_end = np.isclose(time, far, rtol=1e-6, atol=0)
            # Before the first failure is possible, the density is truly 0: it does not fade through an underflow.
            not_yet = far < middle and last > _UNDERFLOW and model.reliability(time) > 1 - 1e-6
            complaint = (
                f"{formula} is infinite beyond {time:.6g}. Work in logarithms throughout; or, if no life is "
                "possible there, say so in `support`."
            )
            require(at_an_end or not_yet or last < _FAR_BEYOND, complaint)


def _last_finite(model: LifeDistribution, formula: str, near: float, far: float) -> tuple[float, float]:
    """On the way from one time to another, the last at which a formula is finite, and its value then."""
    for _ in range(6):
        times = np.geomspace(near, far, 50)
        finite = np.isfinite(model.evaluate(formula, times))
        if finite.all():
            near = far
            break
        first = max(int(np.argmin(finite)), 1)
        near, far = times[first - 1], times[first]
    return near, float(model.evaluate(formula, np.float64(near)))


def a_change_of_time_unit_changes_nothing(trial: Trial) -> None:
    model, factor = trial.typical(), 10 ** trial.number("log10 of the unit", -6, 8)
    require(model.location(), "No parameter has the unit TIME or PER_TIME.")
    agree("R in the other unit", model.stretched(factor).reliability(factor * _TIMES), model.reliability(_TIMES), 1e-7)


def times_and_parameters_may_be_arrays(trial: Trial) -> None:
    for formula in ("log_density", "log_reliability", "log_unreliability"):
        agree_in_columns(trial, formula, _TIMES)
    agree_in_columns(trial, "time_at", np.array([0.1, 0.5, 0.9]))


INVARIANTS = [
    reliability_falls_from_one_to_zero,
    failures_and_survivors_add_up,
    quantile_inverts_reliability,
    density_integrates_to_reliability,
    tails_stay_finite,
    a_change_of_time_unit_changes_nothing,
    times_and_parameters_may_be_arrays,
]
