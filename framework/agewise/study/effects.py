"""The effects of independent causes of uncertainty on one figure, and how they are combined."""

import math
from collections.abc import Sequence
from typing import Any, TypeAlias

import attrs
import numpy as np
from scipy import special

from agewise.fitting import Estimate, Level
from agewise.models import POSITIVE, PROBABILITY, REAL, Domain

Ends: TypeAlias = tuple[float | None, float | None]
"""A figure at the two bounds of one cause of uncertainty, in either order. None is open, or gave no result."""


@attrs.frozen
class Effect:
    """What one cause of uncertainty does to a figure."""

    ends: Ends
    median: float | None = None
    """The figure's posterior median, where that is not simply its value at the medians of the inputs."""
    widening: float = 1.0
    """What the distances of the ends are multiplied by."""


@attrs.frozen
class _Probit(Domain):
    """Probabilities as normal quantiles, a scale on which a reliability is nearly linear in ln life."""

    def to_real(self, value: Any) -> Any:
        return special.ndtri(value)

    def from_real(self, real: Any) -> Any:
        return special.ndtr(real)


def scale_of(figure: Estimate) -> Domain:
    """The domain on whose own scale a figure is interpolated."""
    if figure._domain == PROBABILITY:
        return _Probit(0.0, 1.0)
    return figure._domain or (POSITIVE if (centre_of(figure) or 0) > 0 else REAL)


def centre_of(figure: Estimate) -> float | None:
    """A figure with no value, such as a life with no failures, is moved by its bound."""
    return figure.lower if figure.value is None else figure.value


def moves(figure: Estimate, ends: Ends) -> bool:
    """Whether a figure differs at either end."""
    known = [end for end in ends if end is not None]
    return not known or not all(math.isclose(end, centre_of(figure) or 0, rel_tol=1e-9) for end in known)


def in_quadrature(figure: Estimate, effects: Sequence[Effect], level: Level, widening: float) -> tuple[Estimate, bool]:
    """A figure with its own bounds and some independent effects combined; and whether one of those opens a bound."""
    centre = centre_of(figure)
    known = [
        each for each in (centre, figure.lower, *(end for effect in effects for end in effect.ends)) if each is not None
    ]
    domain = figure._domain or (POSITIVE if min(known) > 0 else REAL)
    middle = domain.to_real(np.float64(centre))
    medians = [middle if each.median is None else domain.to_real(np.float64(each.median)) for each in effects]
    shift = sum(median - middle for median in medians if median != middle)
    has_own = figure.lower is not None or figure.upper is not None
    bounds: dict[str, Any] = {"lower": None, "upper": None}
    opened = False
    for side, sign in (("lower", -1), ("upper", 1)):
        if level.sides == "lower" and side != figure._cautious:
            continue
        own = getattr(figure, side)
        own_reach = (math.inf if has_own else 0.0) if own is None else domain.to_real(np.float64(own)) - middle
        reaches = [
            each.widening * _reach(each.ends, domain, median, sign)
            for each, median in zip(effects, medians, strict=True)
        ]
        opened = opened or math.inf in reaches
        bound = domain.from_real(middle + shift + sign * math.hypot(widening * own_reach, *reaches))
        bounds[side] = None if math.isnan(bound) else bound
    if shift and isinstance(figure.value, float):  # a whole number, such as that of units, stays whole
        bounds["value"] = domain.from_real(middle + shift)
    return attrs.evolve(figure, **bounds), opened


def _reach(ends: Ends, domain: Domain, middle: float, sign: int) -> float:
    """How far an effect carries a figure one way, on its domain's scale. A missing end lies opposite to its partner."""
    shifts = [sign * (domain.to_real(np.float64(end)) - middle) for end in ends if end is not None]
    if len(shifts) < 2 and not (shifts and shifts[0] > 0):
        return math.inf
    return float(max(0.0, *shifts))
