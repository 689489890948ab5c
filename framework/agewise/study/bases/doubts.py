"""Warnings about life data that may not be what they seem."""

import contextlib
from collections.abc import Sequence
from typing import cast

import attrs
import numpy as np
from scipy import special

from agewise.data import LifeData, Quantity
from agewise.data.life import row_in_words
from agewise.errors import Caution, NotEstimableError, StudyError
from agewise.fitting import aged, fit_life, life_target, percent
from agewise.fitting.inference.estimands import delta_method
from agewise.fitting.life.design import check_stopped_at_failures
from agewise.fitting.life.fitting import LifeFit
from agewise.fitting.life.goodness import goodness_of_fit
from agewise.fitting.life.influence import steps_without
from agewise.fitting.life.log_linear import ROLE
from agewise.study.findings import LifeAt

_SUSPECT = 0.6  # standard errors: a unit whose Newton step moves a life less than this is not looked into
_MOST_REFITS = 2
_SIGNIFICANT = 0.05


def influential_unit(data: LifeData, fit: LifeFit, lives: Sequence[LifeAt]) -> list[Caution]:
    """A warning if leaving out one unit would move a life beyond its bounds.

    One Newton step picks the suspects, and the test is then fitted again without each of them.
    """
    if fit.posterior:
        if fit.posterior.priors.keys() & fit.posterior.by_likelihood.space.free:
            return []  # the refits would leave out a prior that moves the answer, and so could not be compared with it
        fit = cast(LifeFit, fit.without_priors)
    lives = [life for life in lives if life.value and life.value > 0 and life.lower and life.lower > 0]
    if not (lives and fit.law and fit.clock and data.units > 2):
        return []
    _, gradients = delta_method(fit, [life_target(fit.law, fit.models, life.reliability) for life in lives])
    rows, steps = steps_without(data, fit, fit.clock)
    moves = np.abs(steps @ gradients.T / np.linalg.norm(gradients, axis=1)).max(axis=1)
    for suspect in np.argsort(-moves)[:_MOST_REFITS]:
        if not moves[suspect] > _SUSPECT:
            break
        with contextlib.suppress(NotEstimableError):
            if caution := _if_moved(data, fit, int(rows[suspect]), lives):
                return [caution]
    return []


def _if_moved(data: LifeData, fit: LifeFit, row: int, lives: Sequence[LifeAt]) -> Caution | None:
    assert fit.clock
    count = data.count - (np.arange(len(data.count)) == row)
    others = attrs.evolve(data, count=count, log_errors=None).take(count > 0)
    without = fit_life(others, fit.space.models[ROLE], fit.clock.model, fit.clock.use)
    for life in lives:
        assert life.value
        assert life.lower
        moved = float(without.models[ROLE].life(life.reliability))
        mirrored = life.value**2 / life.lower  # the lower bound's distance, taken upward on the scale of ln life
        upper = life.upper or mirrored
        # With few units the upper bound is near the estimate, and an ordinary first failure can carry a life past it.
        far = not life.lower <= moved <= max(upper, mirrored)
        if far or (moved > upper and _is_outlier(data, row, without)):
            message = (
                f"One unit decides the answer: without {row_in_words(data, row)}, the life that "
                f"{percent(life.reliability)} survive would be {Quantity(moved, life.unit)} rather than "
                f"{Quantity(life.value, life.unit)}. Check its time and stress, and whether it failed in the same way "
                "as the rest. Leave it out only for a cause that you can name."
            )
            return Caution("influential-unit", message)
    return None


def _is_outlier(data: LifeData, row: int, without: LifeFit) -> bool:
    """Whether the fit to the others makes a unit's life the kind that one test in twenty has.

    Its normal score is referred to Student's t, as it would be for normal log lives, with Bonferroni's correction.
    """
    assert without.clock
    unit = data.take(np.array([row]))
    if "acceleration" in without.models:
        unit = aged(unit, without.models["acceleration"], without.clock.use)
    distribution = without.models[ROLE]
    as_late = distribution.reliability(unit.start[0])
    as_early = 1 - distribution.reliability(unit.end[0]) if unit.failed[0] else 1.0
    coefficients = max(len(without.point) - 1, 1)
    freedom = max(without.units - coefficients, 1)
    score = special.ndtri(min(as_early, as_late, 0.5)) * np.sqrt(freedom / (without.units + coefficients))
    return bool(2 * data.units * special.stdtr(freedom, score) < _SIGNIFICANT)


def poor_fit(data: LifeData, fit: LifeFit) -> list[Caution]:
    """A warning if the data reject their distribution at 5 %."""
    p_value = goodness_of_fit(data, cast(LifeFit, fit.without_priors), _SIGNIFICANT)
    if p_value is None or p_value >= _SIGNIFICANT:
        return []
    message = (
        f"The lives do not follow the {fit.models[ROLE].name} distribution (p = {p_value:.2g}), so a life in its tail "
        "may be far off. Look at the probability plot, and try other distributions. If it bends upward, there may be "
        "several `modes`. If it levels off, only a weak share may fail: choose a distribution under which the rest "
        "never do, from those that `agewise plugins` lists."
    )
    return [Caution("poor-fit", message)]


def stopped_at_a_failure(data: LifeData) -> list[Caution]:
    """For a study that does not say how its test ended, a warning if each level's survivors end at its last failure."""
    if data.failed.all() or not data.failures:
        return []
    try:
        check_stopped_at_failures(data)
    except StudyError:
        return []
    message = (
        "The survivors' time is that of the last failure, but the bounds take the test to have ended at a set time. "
        'If it was stopped at that failure, set censoring = "failure". If not, set censoring = "time".'
    )
    return [Caution("censoring-unstated", message)]
