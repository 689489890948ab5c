"""Carrying the uncertainty of one analysis into those that take from it.

The later analysis is run again with the earlier result moved to its bounds, along each independent
direction in which what was taken can vary. The shifts, and the later analysis's own bounds, add in
quadrature on each side. For one uncertain input with a monotone effect, that gives the input's bounds exactly.
"""

import math
from collections.abc import Sequence
from typing import TypeAlias, TypeVar

import attrs
import numpy as np

from agewise.data import Array
from agewise.errors import Caution
from agewise.fitting import Estimate, Fit, Level, Method, Target, estimate
from agewise.fitting.inference.profile import profile
from agewise.models import POSITIVE, REAL, root_near
from agewise.study.findings import Findings, estimates_in, map_estimates

T = TypeVar("T")
Pair: TypeAlias = tuple[Findings | None, Findings | None]
"""A result at the two bounds of one direction. None is a bound that is open, or gave no result."""


def at_bounds(
    source: T, taken: Sequence[Estimate], source_level: Level, level: Level
) -> list[tuple[T | None, T | None]]:
    """The source's findings, moved to each of the bounds on what was taken from them."""

    def moved(values: dict[int, float | None]) -> T | None:
        if None in values.values():
            return None
        return map_estimates(source, lambda e, _: attrs.evolve(e, value=values.get(id(e), e.value)))

    pairs = []
    by_fit: dict[tuple[Fit, Method], list[tuple[int, Target]]] = {}
    for key, taken_one in {id(each): each for each in taken}.items():
        if origin := taken_one._origin:
            by_fit.setdefault((origin.fit, origin.method), []).append((key, origin.target))
        elif taken_one.lower is not None or taken_one.upper is not None:
            lower, upper = _rescaled(taken_one, level.root / source_level.root if source_level.root else 1.0)
            pairs.append((moved({key: lower}), moved({key: upper})))
    both = Level(max(abs(2 * level.each_side - 1), 1e-3))
    for (fit, method), targets in by_fit.items():
        directions = _independent(fit, [target for _, target in targets])
        bounds = estimate(fit, dict(enumerate(directions)), attrs.evolve(method, level=both)).estimates
        for direction, found in zip(directions, bounds.values(), strict=True):
            first, second = (
                None if point is None else moved({key: target.value(target.at(fit, point)) for key, target in targets})
                for point in _reaching(fit, direction, (found.lower, found.upper), both.root)
            )
            pairs.append((first, second))
    return pairs


def _reaching(fit: Fit, target: Target, ends: Sequence[float | None], root: float) -> list[Array | None]:
    """The points, toward those of its profile, at which a target is at each of its two bounds."""

    def toward(point: Array, end: float, sign: int) -> Array | None:
        far = root_near(lambda x: sign * (target.at(fit, fit.point + x * (point - fit.point)) - end), 1.0, 30)
        return fit.point + far * (point - fit.point) if np.isfinite(far) else None

    points = profile(fit, [target] * 2, np.array([-root, root]))[1]
    return [None if end is None else toward(x, end, sign) for x, end, sign in zip(points, ends, (-1, 1), strict=True)]


def widened(findings: Findings, pairs: Sequence[Pair], level: Level) -> Findings:
    """The findings with bounds that cover what the runs in `pairs` gave."""
    runs = [[estimates_in(run) for run in pair] for pair in pairs]
    opened = []

    def widen(original: Estimate, place: tuple[object, ...]) -> Estimate:
        # An estimate with no value, such as a life with no failures, is moved by its bound.
        side = "value" if original.value is not None else "lower"
        values = [[getattr(run.get(place), side, None) for run in pair] for pair in runs]
        centre = getattr(original, side)
        values = [pair for pair in values if not _unmoved(centre, pair)]
        if not values:
            return original
        known = [v for v in (centre, original.lower, *(v for pair in values for v in pair)) if v is not None]
        domain = original._domain or (POSITIVE if min(known) > 0 else REAL)
        middle = domain.to_real(np.float64(centre))
        shifts = [[None if v is None else domain.to_real(np.float64(v)) - middle for v in pair] for pair in values]
        bounded = original.lower is not None or original.upper is not None
        bounds = []
        for sign, own in ((-1, original.lower), (1, original.upper))[: 2 if level.sides == "both" else 1]:
            reach = (math.inf if bounded else 0.0) if own is None else domain.to_real(np.float64(own)) - middle
            added = [_reach(pair, sign) for pair in shifts]
            opened.append(math.inf in added)
            bounds.append(domain.from_real(middle + sign * math.hypot(reach, *added)))
        bounds = [None if math.isnan(bound) else bound for bound in bounds]
        return attrs.evolve(original, lower=bounds[0], upper=bounds[1] if bounds[1:] else None)

    with np.errstate(all="ignore"):
        findings = map_estimates(findings, widen)
    cautions = []
    if any(opened):
        message = "An input taken from another analysis is too uncertain to close some of these intervals."
        cautions.append(Caution("open-interval", message))
    verdicts = {getattr(run, "verdict", None) for pair in pairs for run in (findings, *pair) if run}
    if len(verdicts) > 1:
        message = "The verdict changes within the interval of an input taken from another analysis."
        cautions.append(Caution("uncertain-verdict", f"{message} Run it with that input's cautious bound."))
    return attrs.evolve(findings, warnings=(*findings.warnings, *cautions))


def _unmoved(centre: float | None, pair: Sequence[float | None]) -> bool:
    found = [value for value in pair if value is not None]
    return centre is None or (bool(found) and all(math.isclose(value, centre, rel_tol=1e-9) for value in found))


def _reach(shifts: Sequence[float | None], sign: int) -> float:
    """How far a direction carries a value one way. A missing run lies opposite to its partner."""
    found = [sign * shift for shift in shifts if shift is not None]
    if len(found) < 2 and not (found and found[0] > 0):
        return math.inf
    return max(0.0, *found)


def _rescaled(original: Estimate, ratio: float) -> list[float | None]:
    """An estimate's bounds at another confidence."""
    domain = original._domain or (POSITIVE if (original.lower or 0) > 0 else REAL)
    with np.errstate(all="ignore"):
        middle = domain.to_real(np.float64(original.value))
        ends = [middle + ratio * (domain.to_real(np.float64(b)) - middle) for b in (original.lower, original.upper)]
    return [float(domain.from_real(end)) if np.isfinite(end) else None for end in ends]


def _independent(fit: Fit, targets: list[Target]) -> list[Target]:
    """Uncorrelated combinations of the targets, that between them span the same changes."""
    combinations: list[Array] = []
    directions: list[Array] = []
    for weights, target in zip(np.eye(len(targets)), targets, strict=True):
        gradient = target.gradient(fit)
        size = np.linalg.norm(gradient)
        for earlier, direction in zip(combinations, directions, strict=True):
            weights, gradient = (
                weights - (gradient @ direction) * earlier,
                gradient - (gradient @ direction) * direction,
            )
        if (left := np.linalg.norm(gradient)) > 1e-5 * size:
            combinations.append(weights / left)
            directions.append(gradient / left)

    def combined(weights: Sequence[float]) -> Target:
        return Target(lambda models: sum(w * t.real(models) for w, t in zip(weights, targets, strict=True) if w))

    return [combined(list(weights)) for weights in combinations]
