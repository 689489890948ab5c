import numpy as np

from agewise.data import Record
from agewise.figures import Axis, Figure, Series
from agewise_plugins.analyses.climate.findings import ClimateFindings


def record_figure(record: Record, envelope: float | None, findings: ClimateFindings) -> Figure | None:
    """The temperature through the year, with the constant ones that stand for it."""
    if "temperature" not in record.stresses:
        return None
    if not record.dated:
        return _duration_figure(record)
    days, lowest, mean, highest = record.by_day("temperature")
    series = []
    if (lowest != highest).any():
        series.append(Series("Range", days, lowest, "band", 0, y2=highest))
    series.append(Series("Mean", days, mean, "thin", 0))
    if envelope:
        harsh_year = record.envelope(envelope, dict.fromkeys(record.stresses, 1))
        harsh_days, _, harsh_mean, _ = harsh_year.by_day("temperature")
        series.append(Series("Envelope, mean", harsh_days, harsh_mean, "thin", 1))
    span = days[[0, -1]]
    if equivalent := findings.equivalent_temperature:
        series.append(Series("Equivalent", span, [equivalent.value] * 2, "dashed"))
    if cycle := findings.cycle:
        series.append(Series("Cycle, high", span, [cycle.high.value] * 2, "dashed", 3))
        series.append(Series("Cycle, low", span, [cycle.low.value] * 2, "dashed", 2))
    return Figure("The record", Axis("Day of the year", "d"), Axis("Temperature", "degC"), series)


def _duration_figure(record: Record) -> Figure:
    """A record with no dates is shown by how much of the time it spends at or below each temperature."""
    celsius = record.stresses["temperature"].value
    shares = np.linspace(0, 1, 401)
    order = np.argsort(celsius)
    reached = np.cumsum(record.hours[order]) / record.hours.sum()
    line = Series("", 100 * shares, celsius[order][np.searchsorted(reached[:-1], shares)], colour=0)
    return Figure("The record", Axis("Share of the time at or below", "%"), Axis("Temperature", "degC"), [line])


def cycle_figure(findings: ClimateFindings) -> Figure | None:
    """One period, from the middle of the rising ramp."""
    cycle = findings.cycle
    if cycle is None:
        return None
    ramp = cycle.ramp.value if cycle.ramp else 0.0
    times = np.cumsum([0, ramp / 2, cycle.high_dwell.value, ramp, cycle.low_dwell.value, ramp / 2])
    high, low = cycle.high.value or 0.0, cycle.low.value or 0.0
    middle = (high + low) / 2
    series = [
        Series("", times, [middle, high, high, low, low, middle], colour=0),
        Series("Median", times[[0, -1]], [cycle.median.value] * 2, "dashed"),
    ]
    return Figure("The equivalent cycle", Axis("Time", cycle.low_dwell.unit), Axis("Temperature", "degC"), series)
