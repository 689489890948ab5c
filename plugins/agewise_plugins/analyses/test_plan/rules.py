"""The rules that tie a plan's four figures together.

A test of n units passes if at most c fail. A product that only just meets the requirement must pass with a chance
of no more than 1 − confidence. Ages are multiples of the required life.
"""

import math

import attrs
import numpy as np
from scipy import special

from agewise import NotEstimableError, StudyError
from agewise.data import Array
from agewise.models import LifeDistribution

ROUNDING = 1e-9
ALONE = 1.5  # the experience rule's multiplier for one unit. For more it is 1.
_EXPERIENCE_CONFIDENCE = 0.7
_MOST_UNITS = 10**15


@attrs.frozen(kw_only=True)
class Plan:
    """A plan's figures. The multiplier is the age that each unit must reach."""

    samples: int
    multiplier: float
    reliability: float | None
    confidence: float
    failures_allowed: int = 0


@attrs.frozen
class Borderline:
    """A product that only just meets the requirement."""

    distribution: LifeDistribution | None
    """At any scale. None is a constant hazard, with the required life as its mean."""
    reliability: float | None

    def survival(self, age: Array | float) -> Array:
        """The chance that one unit reaches an age."""
        if self.distribution is None:
            return np.asarray(np.exp(-age))
        return np.asarray(self.distribution.reliability(age * _life(self.distribution, self.reliability or 0)))

    def age(self, survival: float) -> float:
        """The inverse of `survival`."""
        if self.distribution is None:
            return -math.log(survival)
        return _life(self.distribution, survival) / _life(self.distribution, self.reliability or 0)


def by_binomial(plan: Plan, unknown: str | None, distribution: LifeDistribution | None) -> Plan:
    """The plan with its `unknown` figure solved for."""
    product, allowed, risk = Borderline(distribution, plan.reliability), plan.failures_allowed, 1 - plan.confidence
    if unknown == "samples":
        survival = float(product.survival(plan.multiplier))
        return attrs.evolve(plan, samples=_fewest_units(survival, allowed, risk))
    if unknown == "confidence":
        survival = float(product.survival(plan.multiplier))
        return attrs.evolve(plan, confidence=1 - _chance_of_passing(plan.samples, allowed, survival))
    survival = float(survival_shown(plan.samples, allowed, risk))
    if unknown == "duration":
        return attrs.evolve(plan, multiplier=product.age(survival))
    if unknown == "reliability" and distribution is not None:
        required_life = _life(distribution, survival) / plan.multiplier
        return attrs.evolve(plan, reliability=float(distribution.reliability(required_life)))
    return plan


def by_experience(samples: int | None, multiplier: float | None, confidence: float | None, allowed: int) -> Plan:
    """The plan under ALT511's rule of thumb."""
    if confidence not in (None, _EXPERIENCE_CONFIDENCE) or allowed:
        raise StudyError("The experience rule is stated only for confidence = 0.7 and no failures. Use another rule.")
    if samples is None:
        samples = 1 if (multiplier or 0) >= ALONE - ROUNDING else 2
    needed = ALONE if samples == 1 else 1.0
    if multiplier is not None and multiplier < needed - ROUNDING:
        raise NotEstimableError(
            f"The duration is {multiplier:.3g} times the life, and this rule needs {needed:g}. Lengthen it."
        )
    return Plan(samples=samples, multiplier=multiplier or needed, reliability=None, confidence=_EXPERIENCE_CONFIDENCE)


def survival_shown(samples: Array | int, allowed: int, risk: float) -> Array:
    """The chance of one unit's surviving at which a test passes with the chance `risk`."""
    return np.asarray(special.betaincinv(samples - allowed, allowed + 1, risk))


def _chance_of_passing(samples: int, allowed: int, survival: float) -> float:
    """The binomial distribution function, as an incomplete beta function."""
    return float(special.betainc(samples - allowed, allowed + 1, survival))


def _fewest_units(survival: float, allowed: int, risk: float) -> int:
    """The smallest sample that passes with a chance of at most `risk`, by bisection."""
    too_few, enough = allowed, _MOST_UNITS
    if _chance_of_passing(enough, allowed, survival) > risk:
        raise NotEstimableError("No number of units can show that life in so short a test. Lengthen the duration.")
    while enough - too_few > 1:
        middle = (too_few + enough) // 2
        if _chance_of_passing(middle, allowed, survival) <= risk * (1 + ROUNDING):
            enough = middle
        else:
            too_few = middle
    return enough


def _life(distribution: LifeDistribution, reliability: float) -> float:
    life = distribution.life(reliability)
    if not life > 0:
        raise StudyError("The distribution puts that reliability at a negative age. Choose one for positive lives.")
    return float(life)
