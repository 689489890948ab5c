"""Whether a finished test showed what its plan set out to."""

import attrs
import numpy as np
from scipy import special

from agewise.data import Array, LifeData
from agewise_plugins.analyses.test_plan.rules import ALONE, ROUNDING, Borderline, Plan


@attrs.frozen
class Verdict:
    """The `failures` are those before the planned age."""

    demonstrated: bool
    failures: int
    confidence: float | None


def judge(plan: Plan, data: LifeData, ages: Array, product: Borderline | None) -> Verdict:
    """`ages` are the multiples of the life that each row is known to have survived.

    With no borderline `product`, the test is judged by the experience rule.
    """
    planned = plan.multiplier * (1 - ROUNDING)
    early = data.failed & (ages < planned)
    failures = int(data.count[early].sum())
    if product is None:
        confidence = None
        enough = data.count[ages >= 1 - ROUNDING].sum() >= 2 or (ages >= ALONE - ROUNDING).any()
    else:
        # The test could have stopped at the first later failure, so no age beyond that is credited.
        first_later_failure = ages[data.failed & ~early].min(initial=np.inf)
        credited = np.where(early, planned, np.minimum(ages, first_later_failure))
        counted = max(failures, plan.failures_allowed)
        confidence = 1 - _chance_of_at_most(counted, data.count, product.survival(credited))
        enough = confidence >= plan.confidence - ROUNDING
    return Verdict(bool(enough) and failures <= plan.failures_allowed, failures, confidence)


def _chance_of_at_most(failures: int, counts: Array, survivals: Array) -> float:
    """Among groups of units that each have their own chance of surviving: a convolution of binomials."""
    survivals, group = np.unique(survivals, return_inverse=True)
    numbers = np.arange(failures + 1)
    chances = np.ones(1)  # of each number of failures so far
    for count, survival in zip(np.bincount(group, counts), survivals, strict=True):
        cumulative = special.bdtr(np.minimum(numbers, count), int(count), 1 - survival)
        chances = np.convolve(chances, np.diff(cumulative, prepend=0))[: failures + 1]
    return min(float(chances.sum()), 1.0)
