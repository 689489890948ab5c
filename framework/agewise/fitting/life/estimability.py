"""Whether life data have an estimate at all, decided from the data and not by an optimiser.

Write z = (ln age − location) / spread. There is no estimate if the parameters can move for ever in a
direction that raises no z at which a unit was alive, and lowers none at which one had failed: the
likelihood never falls along it. Finding such a direction is a linear programme, with two rows a level.
"""

import numpy as np

from agewise.data import LifeData, describe_conditions
from agewise.data.arrays import Array
from agewise.data.history import pick
from agewise.errors import NotEstimableError
from agewise.fitting.clock import ROLE, Clock, Identifiability
from agewise.models import LifeDistribution


def check_estimable(data: LifeData, distribution: LifeDistribution, survey: Identifiability, *, anchored: bool) -> None:
    """Raise `NotEstimableError`, with the reason and the remedy, if the likelihood can have no peak."""
    location = distribution.location()
    shapes = [name for name in distribution.free() if name != location]
    if not distribution.free() and not survey.start:
        return
    if not data.failures:
        unknown = [*shapes, *(name for _, name in survey.start)] or distribution.free()
        raise NotEstimableError(
            f"No unit failed, so the data cannot determine the {' or the '.join(unknown)}. Give "
            f'{"them" if unknown[1:] else "it"} from experience, as in {{ model = "...", {unknown[0]} = ... }}, '
            "to get a lower bound on life; or test for longer."
        )
    if data.history.profile and survey.start and data.history.level_count > 1:
        return
    alive, dead = _extremes(data, survey)
    design = np.zeros((len(alive), 0)) if data.history.profile else survey.design
    if not anchored:
        design = np.column_stack([design - design.mean(axis=0), np.ones(len(alive))])
    elif location:
        centre = distribution.parameters()[location].time_power * np.log(distribution.values()[location])
        alive, dead = alive - centre, dead - centre

    seen_alive, seen_dead = np.isfinite(alive), np.isfinite(dead)
    if not seen_alive.any():
        raise NotEstimableError(
            "Every unit had already failed when it was first inspected, so the life may be as short as you "
            "like. Inspect sooner, or test at a milder stress."
        )
    rows = np.vstack([design[seen_alive], -design[seen_dead]])
    pinned = design[seen_alive & seen_dead]
    if design.shape[1] and not (len(pinned) and np.linalg.matrix_rank(pinned, tol=1e-6) == design.shape[1]):
        direction = _unopposed(rows)
        if direction is not None:
            raise NotEstimableError(_one_sided(data, survey, direction))
    if shapes and not (dead < alive - 1e-9).any():
        ages = np.concatenate([alive[seen_alive], -dead[seen_dead]])
        if _can_sharpen(rows, ages):
            raise NotEstimableError(
                f"The data cannot determine {distribution.name}'s {shapes[0]}: they agree with lives that do "
                "not vary at all, since no unit is known to have outlived another's failure at the same "
                f'stress. Give it from experience, as in {{ model = "{distribution.name}", {shapes[0]} = ... }}'
                f"{' or with `heritage`' if distribution.heritage else ''}, or test until more units fail."
            )


def _extremes(data: LifeData, survey: Identifiability) -> tuple[Array, Array]:
    """For each level, the ln age of the last unit known to be alive and of the first known to have failed."""
    history, count = data.history, data.history.level_count
    alive, dead = np.zeros(count), np.full(count, np.inf)
    np.maximum.at(alive, history.level_of_row, np.where(data.start > data.entry, data.start, 0))
    np.minimum.at(dead, history.level_of_row, data.end)
    times = np.concatenate([alive, dead])
    rows = np.tile(np.unique(history.level_of_row, return_index=True)[1], 2)
    exposure = history.exposure(np.where(np.isfinite(times), times, 0), rows)
    model = survey.clock.model
    model = model and model.with_values({name: value for (_, name), value in survey.start.items()})
    clock = Clock.at(model, survey.clock.use, exposure.points)
    with np.errstate(divide="ignore"):
        ages = np.log(exposure.ages(np.exp(clock.fitted_rates)))
    return ages[:count], np.where(np.isfinite(dead), ages[count:], np.inf)


def _unopposed(rows: Array) -> Array | None:
    """A direction in which no row rises and some fall."""
    from scipy import optimize

    found = optimize.linprog(rows.sum(axis=0), A_ub=rows, b_ub=np.zeros(len(rows)), bounds=(-1, 1))
    return found.x if found.fun is not None and found.fun < -1e-5 else None


def _can_sharpen(rows: Array, ages: Array) -> bool:
    """Whether some choice of locations puts every level's lives at a single age."""
    if not rows.shape[1]:
        return bool((ages <= 1e-9).all())
    from scipy import optimize

    # The least by which the worst row must miss.
    slack = np.column_stack([rows, -np.ones(len(rows))])
    bounds = [(None, None)] * rows.shape[1] + [(0, None)]
    found = optimize.linprog(np.eye(slack.shape[1])[-1], A_ub=slack, b_ub=-ages, bounds=bounds)
    return found.fun is not None and found.fun < 1e-7


def _one_sided(data: LifeData, survey: Identifiability, direction: Array) -> str:
    model = survey.clock.models[ROLE]
    names = [name for (_, name), part in zip(survey.scales, direction, strict=False) if abs(part) > 1e-6]
    stresses = " and ".join(str(stress.name) for stress in model.inputs())
    levels = np.unique(data.history.level_of_row[data.failed])
    where = "; ".join(describe_conditions(pick(data.history.levels, level)) for level in levels[:5])
    cause = (
        f"units failed only at {where}{' and so on' if len(levels) > 5 else ''}"
        if len(levels) < data.history.level_count
        else "at some levels every unit had failed by the first inspection"
    )
    return (
        f"The data cannot determine {model.name}'s {' and '.join(names)}: {cause}, so the likelihood keeps "
        f"rising as the effect of {stresses} grows. Get times of failure at another level of {stresses}, or "
        f'give the value, as in {{ model = "{model.name}", {names[0]} = ... }}.'
    )
