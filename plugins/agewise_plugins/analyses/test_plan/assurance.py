"""Plans that keep their promise when the acceleration or the shape is uncertain.

A product that only just meets the requirement must pass with a chance of 1 − confidence, averaged over what those
inputs may be. Each input's distribution is read off its bounds at several confidences, so it is a prior, a posterior or
the confidence distribution of a fit alike. The inputs are taken as independent.
"""

import math
from collections.abc import Callable, Sequence

import attrs
import numpy as np
from scipy import special

from agewise.data import Array
from agewise.fitting import Estimate, Level
from agewise.models import POSITIVE, Domain, LifeDistribution, root_near
from agewise_plugins.analyses.test_plan.findings import PlanFindings
from agewise_plugins.analyses.test_plan.rules import Borderline, Plan, chance_of_passing

_SCORES = np.array([0.8, 1.6, 2.4])  # the normal scores of the bounds that are read. Further ones take long to simulate
_LIFE = "life in test"
_NODES = 10_000  # of the grid of equally likely values
_LONGEST = math.log(1e6)  # the assured duration is sought within this of the plain one, on the log scale


class OpenInputError(Exception):
    """An input is so uncertain that it has no bound."""


@attrs.frozen(eq=False)
class Inputs:
    """Equally likely values of a plan's inputs, as (draws, 1) columns."""

    speeds: Array
    """How many times as fast the test ages a unit as the plain plan takes it to."""
    distribution: LifeDistribution | None


def drawn_inputs(
    plain: PlanFindings, distribution: LifeDistribution | None, at_level: Callable[[Level], PlanFindings]
) -> Inputs:
    """A grid over the inputs that have bounds. `plain` is the plan with all of them taken as exact."""
    bounded = [at_level(Level(2 * float(special.ndtr(score)) - 1)) for score in _SCORES]
    estimates = {_LIFE: [each.life_in_test for each in bounded]}
    estimates |= {name: [each.shape[name] for each in bounded] for name in plain.shape}
    uncertain = {name: each for name, each in estimates.items() if any(one.lower or one.upper for one in each)}
    count = round(_NODES ** (1 / max(len(uncertain), 1)))
    grid = np.meshgrid(*[special.ndtri((np.arange(count) + 0.5) / count)] * len(uncertain))
    values = {}
    for (name, each), scores in zip(uncertain.items(), grid, strict=True):
        domain = distribution.parameters()[name].domain if distribution and name != _LIFE else POSITIVE
        values[name] = _at_scores(each, domain, scores.reshape(-1, 1))
    speeds = (plain.life_in_test.value or 0) / values.pop(_LIFE) if _LIFE in values else np.ones((1, 1))
    return Inputs(speeds, distribution and distribution.with_values(values))


def _at_scores(estimates: Sequence[Estimate], domain: Domain, scores: Array) -> Array:
    """An input at some normal scores: straight between its bounds on its domain's scale, and straight beyond them."""
    knots = np.concatenate([-_SCORES[::-1], _SCORES])
    bounds = np.array([*(each.lower for each in estimates[::-1]), *(each.upper for each in estimates)], dtype=float)
    reals = domain.to_real(bounds)
    if not np.isfinite(reals[1:-1]).all():
        raise OpenInputError
    knots, reals = knots[np.isfinite(reals)], reals[np.isfinite(reals)]
    piece = np.clip(np.searchsorted(knots, scores) - 1, 0, len(knots) - 2)
    slopes = np.diff(reals) / np.diff(knots)
    return np.asarray(domain.from_real(reals[piece] + slopes[piece] * (scores - knots[piece])))


def average_risk(plan: Plan, product: Borderline, speeds: Array) -> float:
    """The chance that the borderline product passes, averaged over the inputs."""
    survivals = product.survival(plan.multiplier * speeds)
    return chance_of_passing(plan.samples, plan.failures_allowed, survivals)


def assured_multiplier(plan: Plan, product: Borderline, speeds: Array) -> float:
    """The multiplier at which that chance is 1 − confidence. It is infinite if no test is long enough."""

    def margin(log_ratio: Array) -> Array:
        longer = attrs.evolve(plan, multiplier=plan.multiplier * math.exp(log_ratio))
        return np.asarray(1 - plan.confidence - average_risk(longer, product, speeds))

    return float(plan.multiplier * np.exp(root_near(margin, 0.0, _LONGEST)))
