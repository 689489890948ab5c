"""Figures of a fitted life, and of the lives that it was fitted to."""

from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from agewise.data import Array, LifeData, Quantity, describe_conditions, format_number
from agewise.figures.figure import Axis, Figure, Series, stress_axis, thinned
from agewise.fitting import Fit, Models, aged, life_target
from agewise.fitting.inference.estimands import delta_method
from agewise.models import NORMAL, Family, LifeDistribution, LogLocationScale

_SURVIVING = np.array([0.999, 0.997, 0.99, 0.98, 0.95, 0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2, 0.1, 0.05, 0.02, 0.01])
_BEYOND = 3  # times the last failure or the answer's last point: a long-lived mode's line is not drawn further
_BAND = "The band passes through the bounds stated above, and is approximate between and beyond them."


@attrs.frozen(eq=False)
class LifeCurve:
    """Life in use against the fraction that survives it, with its bounds."""

    surviving: Array
    life: Array
    lower: Array
    upper: Array

    @classmethod
    def of(cls, fit: Fit, findings: Any) -> "LifeCurve":
        """Wald's band, stretched to the findings' own bounds: to find each of those again would take too long."""
        assert fit.law
        stated = sorted((each for each in findings.life if each.value), key=lambda each: each.reliability)
        surviving = np.unique([*_SURVIVING, *(each.reliability for each in stated)])
        surviving = surviving[fit.law(fit.models).evaluate("time_at", surviving) > 0]
        logs, gradients = delta_method(fit, [life_target(fit.law, fit.models, each) for each in surviving])
        errors, ends = np.linalg.norm(gradients, axis=1), []
        for side in ("lower", "upper"):
            known = np.array([(e.reliability, np.log(getattr(e, side) / e.value)) for e in stated if getattr(e, side)])
            if not (known.size and len(fit.point)):
                ends.append(logs * np.nan)
                continue
            stretch = known[:, 1] / np.interp(known[:, 0], surviving, errors)
            ends.append(np.exp(logs + errors * np.interp(surviving, known[:, 0], stretch)))
        return cls(surviving, np.exp(logs), *ends)


def reliability_figure(fit: Fit, findings: Any) -> Figure:
    """With its lower bound."""
    curve, where = LifeCurve.of(fit, findings), _in_use(findings)
    series = [Series("Estimate", curve.life, curve.surviving, colour=0)]
    if bounded := bool(np.isfinite(curve.lower).any()):
        series.append(Series("Lower bound", curve.lower, curve.surviving, "dashed", 1))
    x = Axis("Time", findings.time_unit, log=True)
    return Figure(f"Reliability{where}", x, Axis("Reliability"), series, _BAND.replace("band", "bound") * bounded)


def bound_figure(shortest: LifeDistribution, findings: Any) -> Figure:
    """For a test with no failures."""
    series = [Series("Lower bound", shortest.life(_SURVIVING), _SURVIVING, "dashed", 1)]
    return Figure(
        f"Reliability{_in_use(findings)}", Axis("Time", findings.time_unit, log=True), Axis("Reliability"), series
    )


def density_figure(fit: Fit, findings: Any) -> Figure:
    """Of life in use."""
    assert fit.law
    law = fit.law(fit.models)
    lives = law.evaluate("time_at", np.append(_SURVIVING, 0.002))
    times = np.linspace(0, lives[np.isfinite(lives)].max(initial=0) or 1, 121)[1:]
    series = [Series("", times, np.exp(law.evaluate("log_density", times, trial=True)), colour=0)]
    unit = findings.time_unit
    return Figure(
        f"Density of life{_in_use(findings)}", Axis("Time", unit), Axis("Density", f"1/{unit}" * bool(unit)), series
    )


def hazard_figure(fit: Fit, findings: Any) -> Figure:
    """The failure rate against age, through the rates that were asked for."""
    assert fit.law
    law, asked = fit.law(fit.models), findings.failure_rate
    asked_at = np.array([each.time for each in asked])
    times = np.geomspace(asked_at.min() / 10, asked_at.max() * 10, 81)
    log_rates = law.evaluate("log_density", times, trial=True) - law.evaluate("log_reliability", times, trial=True)
    rates = Quantity(np.exp(log_rates), f"/{findings.time_unit}" * bool(findings.time_unit)).to(asked[0].unit)
    upper = np.array([each.upper for each in asked], dtype=float)
    shown = rates > 1e-6 * max(each.value or 0 for each in asked)  # a young unit's rate may be as good as 0
    series = [Series("Estimate", times[shown], rates[shown], colour=0)]
    if np.isfinite(upper).any():
        series.append(Series("Upper bound", asked_at, upper, "points", 1))
    axes = Axis("Age", findings.time_unit, log=True), Axis("Failure rate", asked[0].unit, log=True)
    return Figure(f"Failure rate{_in_use(findings)}", *axes, series)


def probability_figure(data: LifeData, fit: Any, findings: Any) -> Figure:
    """Each level's failures and fitted line, and the line in use with its band."""
    life, history, curve = fit.models["distribution"], data.history, LifeCurve.of(fit, findings)
    family, series = life.family if isinstance(life, LogLocationScale) else NORMAL, []
    heights = family.exceeded_with(curve.surviving)
    if history.profile or not history.levels or history.level_count > 8:
        data = _on_the_clock(data, fit, findings)
        times, surviving = _product_limit(data)
        label = "Failures, at their effective age" if history.profile or history.levels else "Failures"
        series.append(Series(label, times, family.exceeded_with(surviving), "points", 0))
    else:
        for level, factor in enumerate(np.exp(fit.clock.log_rates(fit.models)[0])):
            times, surviving = _product_limit(data.take(history.level_of_row == level))
            label = describe_conditions(history.at(level)) + ", no failures" * (not len(times))
            series.append(Series(label, times, family.exceeded_with(surviving), "points", level))
            series.append(Series("", curve.life / factor, heights, "thin", level))
    series.append(Series(f"Fitted{_in_use(findings)}", curve.life, heights))
    series += _band(curve, heights)
    caption = f"Points should follow their lines. {'Each is at the inspection that found it. ' * data.inspected}{_BAND}"
    return Figure(
        f"Probability plot, {life.name}", Axis("Time", data.time_unit, log=True), _failed_axis(family), series, caption
    )


def compared_figure(
    title: str, lines: Mapping[str, tuple[LifeData, Models]], label: str, fit: Fit, findings: Any
) -> Figure:
    """A probability plot in use of several modes or groups, each with its data and its models; and the fit's band."""
    lives = [models["distribution"] for _, models in lines.values()]
    family = next((life.family for life in lives if isinstance(life, LogLocationScale)), NORMAL)
    curve, series = LifeCurve.of(fit, findings), []
    for colour, (name, (data, models)) in enumerate(lines.items()):
        if "acceleration" in models:
            data = aged(data, models["acceleration"], findings.use)
        times, surviving = _product_limit(data)
        fitted = models["distribution"].life(_SURVIVING)
        fitted = np.where((fitted > 0) & (fitted < _BEYOND * max(times.max(), curve.life.max())), fitted, np.nan)
        series.append(Series(name, times, family.exceeded_with(surviving), "points", colour))
        series.append(Series("", fitted, family.exceeded_with(_SURVIVING), "thin", colour))
    heights = family.exceeded_with(curve.surviving)
    series += [Series(label, curve.life, heights), *_band(curve, heights)]
    carried = "Each failure is carried to the use stress by its fitted factor. " if "acceleration" in models else ""
    caption = f"{carried}Points should follow their lines. {_BAND}"
    x = Axis("Time", findings.time_unit, log=True)
    return Figure(f"{title}{_in_use(findings)}", x, _failed_axis(family), series, caption)


def _band(curve: LifeCurve, heights: Array) -> list[Series]:
    if not np.isfinite(curve.lower).any():
        return []
    return [Series("Bounds", curve.lower, heights, "band", x2=np.fmax(curve.upper, curve.life))]


def life_stress_figure(data: LifeData, fit: Any, findings: Any) -> Figure | None:
    """On the acceleration model's own axes."""
    if "acceleration" not in fit.models or data.history.profile:
        return None
    places, kept = fit.clock.log_rates(fit.models)[0], thinned(len(data.start))
    x, failed = places[data.history.level_of_row[kept]], data.failed[kept]
    span, series = np.array([min(places.min(), 0), max(places.max(), 0)]), []
    for colour, surviving in enumerate((0.9, 0.5, 0.1)):
        lives = fit.models["distribution"].life(surviving) / np.exp(span)
        series.append(Series(f"{100 * surviving:.0f} % survive", span, lives, colour=colour))
    series += [Series("Failed", x[failed], data.end[kept][failed], "points")]
    series += [Series("Still working", x[~failed], data.start[kept][~failed], "hollow")] * int(not failed.all())
    axis = stress_axis(fit.models["acceleration"], findings.use, data.history.levels)
    return Figure("Life against stress", axis, Axis("Life", data.time_unit, log=True), series)


def life_residuals_figure(data: LifeData, fit: Any, findings: Any) -> Figure:
    """Cox and Snell's: the fitted cumulative hazard at each failure, against the observed one."""
    ages, surviving = _product_limit(_on_the_clock(data, fit, findings))
    fitted, seen = -fit.models["distribution"].evaluate("log_reliability", ages), -np.log(surviving)
    span = [min(fitted.min(), seen.min()), max(fitted.max(), seen.max())]
    series = [Series("", span, span, "dashed"), Series("", fitted, seen, "points", 0)]
    axes = Axis("Fitted cumulative hazard", log=True), Axis("Observed cumulative hazard", log=True)
    return Figure("Residuals", *axes, series, "All levels together. The points should follow the diagonal.")


def _in_use(findings: Any) -> str:
    return f" at {describe_conditions(findings.use)}" if findings.use else ""


def _on_the_clock(data: LifeData, fit: Fit, findings: Any) -> LifeData:
    model = fit.models.get("acceleration")
    return aged(data, model, findings.use) if model else data


def _product_limit(data: LifeData) -> tuple[Array, Array]:
    """Kaplan and Meier's estimate at each time of failure: midway down its step, unless it was an inspection."""
    times, index = np.unique(data.end[data.failed], return_inverse=True)

    def beyond(moments: Array) -> Array:
        order = np.argsort(moments)
        return np.append(np.cumsum(data.count[order][::-1])[::-1], 0)[moments[order].searchsorted(times)]

    at_risk = beyond(np.where(data.failed, data.end, data.start)) - beyond(data.entry)
    after = np.cumprod(1 - np.bincount(index, data.count[data.failed], len(times)) / at_risk)
    middle, kept = (after + np.append(1, after[:-1])[: len(after)]) / 2, thinned(len(times), 300)
    return times[kept], np.where(data.inspected & (after > 0), after, middle)[kept]


def _failed_axis(family: Family) -> Axis:
    failed = np.array([1e-5, 1e-4, 0.001, 0.01, 0.05, 0.1, 0.2, 0.5, 0.9, 0.99, 0.9999])
    heights = family.exceeded_with(1 - failed)
    return Axis("Failed", "%", ticks=[(float(z), format_number(100 * f)) for z, f in zip(heights, failed, strict=True)])
