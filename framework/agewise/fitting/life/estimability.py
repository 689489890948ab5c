"""Whether life data have an estimate at all, decided from the data and not by an optimiser.

Write z = (ln age − location) / spread. There is no estimate if the parameters can move for ever in a
direction that raises no z at which a unit was alive, and lowers none at which one had failed: the
likelihood never falls along it. Finding such a direction is a linear programme, with two rows a level.
"""

import numpy as np

from agewise.data import LifeData, describe_conditions
from agewise.data.arrays import Array
from agewise.data.history import pick
from agewise.errors import NoSpreadError, NotEstimableError
from agewise.fitting.clock import Clock
from agewise.fitting.identifiability import ROLE, Identifiability
from agewise.models import LifeDistribution

_TIE = 1e-9  # in ln age


def check_estimable(
    data: LifeData, distribution: LifeDistribution, identified: Identifiability, *, anchored: bool
) -> None:
    """Raise `NotEstimableError`, with the reason and the remedy, if the likelihood can have no maximum.

    In an `anchored` fit the distribution's location is given.
    """
    location = distribution.location()
    shapes = [name for name in distribution.free() if name != location]
    if not distribution.free() and not identified.start:
        return
    if not data.failures:
        unknown = [*shapes, *(name for _, name in identified.start)]
        raise NotEstimableError(_no_failures(unknown or distribution.free()))
    if data.history.profile and identified.start and data.history.level_count > 1:
        return  # ln age is not linear in the clock's parameters, so the search must decide

    last_alive, first_dead = _extreme_ages(data, identified)
    design = np.zeros((len(last_alive), 0)) if data.history.profile else identified.design
    if not anchored:
        design = np.column_stack([design - design.mean(axis=0), np.ones(len(design))])
    elif location:
        centre = distribution.parameters()[location].time_power * np.log(distribution.values()[location])
        last_alive, first_dead = last_alive - centre, first_dead - centre
    has_alive, has_dead = np.isfinite(last_alive), np.isfinite(first_dead)
    if not has_alive.any():
        raise NotEstimableError(
            "Every unit had already failed when it was first inspected, so the life may be as short as you "
            "like. Inspect sooner, or test at a milder stress."
        )
    constraints = np.vstack([design[has_alive], -design[has_dead]])

    # The locations cannot run off if the levels that are held from both sides determine them all.
    held = design[has_alive & has_dead]
    rank = np.linalg.matrix_rank(held, tol=1e-6) if held.size else 0
    if rank < design.shape[1] and (direction := _direction_of_recession(constraints)) is not None:
        raise NotEstimableError(_one_sided(data, identified, direction))

    # The spread cannot shrink to 0 if some unit outlived another's failure at its own level.
    if shapes and not (first_dead < last_alive - _TIE).any():
        ages = np.concatenate([last_alive[has_alive], -first_dead[has_dead]])
        if _fits_with_no_spread(constraints, ages):
            error = NoSpreadError(_no_spread(distribution, shapes[0]))
            error.shape = shapes[0]
            raise error


def _extreme_ages(data: LifeData, identified: Identifiability) -> tuple[Array, Array]:
    """For each level, the ln age of the last unit known to be alive and of the first known to have failed.

    They are −∞ and ∞ where there is no such unit. The clock is at its starting values.
    """
    history, levels = data.history, data.history.level_count
    last_alive = np.zeros(levels)
    np.maximum.at(last_alive, history.level_of_row, np.where(data.start > data.entry, data.start, 0))
    first_dead = np.full(levels, np.inf)
    np.minimum.at(first_dead, history.level_of_row, data.end)

    times = np.concatenate([last_alive, first_dead])
    _, row_of_level = np.unique(history.level_of_row, return_index=True)
    exposure = history.exposure(np.where(np.isfinite(times), times, 0), np.tile(row_of_level, 2))
    model = identified.clock.model
    if model is not None:
        model = model.with_values({name: value for (_, name), value in identified.start.items()})
    rates = np.exp(Clock.at(model, identified.clock.use, exposure.points).fitted_rates)
    with np.errstate(divide="ignore"):
        log_ages = np.log(exposure.ages(rates))
    return log_ages[:levels], np.where(np.isfinite(first_dead), log_ages[levels:], np.inf)


def _direction_of_recession(constraints: Array) -> Array | None:
    """A direction d for which `constraints @ d` has no positive entry and some negative ones, if there is one."""
    from scipy import optimize

    zeros = np.zeros(len(constraints))
    solution = optimize.linprog(constraints.sum(axis=0), A_ub=constraints, b_ub=zeros, bounds=(-1, 1))
    return solution.x if solution.fun is not None and solution.fun < -1e-5 else None


def _fits_with_no_spread(constraints: Array, ages: Array) -> bool:
    """Whether some coefficients b give each level one life that suits all of its units: constraints @ b + ages ≤ 0."""
    coefficients = constraints.shape[1]
    if not coefficients:
        return bool((ages <= _TIE).all())
    from scipy import optimize

    # A last variable is the amount by which the worst constraint is missed, and it is minimised.
    with_miss = np.column_stack([constraints, -np.ones(len(constraints))])
    cost = np.append(np.zeros(coefficients), 1)
    bounds = [(None, None)] * coefficients + [(0, None)]
    solution = optimize.linprog(cost, A_ub=with_miss, b_ub=-ages, bounds=bounds)
    return solution.fun is not None and solution.fun < 1e-7


def _no_failures(unknown: list[str]) -> str:
    them = "them" if len(unknown) > 1 else "it"
    return (
        f"No unit failed, so the data cannot determine the {' or the '.join(unknown)}. Give {them} from experience, "
        f'as in {{ model = "...", {unknown[0]} = ... }}, to get a lower bound on life; or test for longer. '
        "A value that is known only roughly is written { prior = [low, high] }."
    )


def _no_spread(distribution: LifeDistribution, shape: str) -> str:
    by_heritage = " or with `heritage`" if distribution.heritage else ""
    return (
        f"The data cannot determine {distribution.name}'s {shape}: they agree with lives that do not vary at all, "
        "since no unit is known to have outlived another's failure at the same stress. Give it from experience, as in "
        f'{{ model = "{distribution.name}", {shape} = ... }}{by_heritage}, or test until more units fail.'
    )


def _one_sided(data: LifeData, identified: Identifiability, direction: Array) -> str:
    model = identified.clock.models[ROLE]
    names = [name for (_, name), part in zip(identified.scales, direction, strict=False) if abs(part) > 1e-6]
    stresses = " and ".join(str(stress.name) for stress in model.inputs())
    levels = np.unique(data.history.level_of_row[data.failed])
    where = "; ".join(describe_conditions(pick(data.history.levels, level)) for level in levels[:5])
    if len(levels) == data.history.level_count:
        cause = "at some levels every unit had failed by the first inspection"
    else:
        cause = f"units failed only at {where}{' and so on' if len(levels) > 5 else ''}"
    return (
        f"The data cannot determine {model.name}'s {' and '.join(names)}: {cause}, so the likelihood keeps "
        f"rising as the effect of {stresses} grows. Get times of failure at another level of {stresses}, or "
        f'give the value, as in {{ model = "{model.name}", {names[0]} = ... }}.'
    )
