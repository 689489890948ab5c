"""Wang and Yao's equivalent cycle: a dwell at a low temperature and one at a high, which age as the record does."""

import numpy as np

from agewise import StudyError, at
from agewise.data import Array, Quantity
from agewise.fitting import Estimate
from agewise_plugins.analyses.climate.findings import Cycle
from agewise_plugins.analyses.climate.site import Site, in_celsius

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)  # for the mean rate along a ramp
_LIKE_MONTHS = 0.15  # time steps that differ by less than this share count as equal


def equivalent_cycle(
    site: Site,
    period: Quantity,
    ramp: Quantity | None,
    test_rate: float | None,
    reference_rate: float | None,
    unit: str,
) -> Cycle | None:
    """The record is split at its median, and each half is replaced by its equivalent temperature.

    Each `ramp` takes half of its time from each dwell, so the period stays the same. The rates of the test and of
    the reference are relative to the site's mean stresses, as its own are.
    """
    celsius = site.stresses["temperature"].value
    median = _median(celsius, site.shares)
    cool = celsius <= median
    low = site.equivalent_temperature(cool)
    high = low if cool.all() else site.equivalent_temperature(~cool)
    if low is None or high is None or low.value is None or high.value is None:
        return None
    with at("period"):
        length = period.to(unit)
    ramp_time = _ramp_time(ramp, abs(high.value - low.value), unit) if ramp else 0.0
    dwells = length * np.array([site.shares[cool].sum(), site.shares[~cool].sum()]) - ramp_time
    if dwells.min() < 0:
        raise StudyError(f"ramp: two ramps of {Quantity(ramp_time, unit)} leave no time to dwell. Make them faster.")

    ends = np.array([low.value, high.value])
    cycle_rate = (dwells @ site.rate_at(ends) + 2 * ramp_time * rate_on_a_ramp(site, low.value, high.value)) / length
    median_rate = site.rate_at(median)
    return Cycle(
        median=in_celsius(median),
        low=low,
        high=high,
        low_dwell=Quantity(dwells[0], unit),
        high_dwell=Quantity(dwells[1], unit),
        ramp=Quantity(ramp_time, unit) if ramp else None,
        cycle_against_median=Estimate(cycle_rate / median_rate),
        test_against_median=Estimate(test_rate / median_rate) if test_rate else None,
        median_against_reference=Estimate(median_rate / reference_rate) if reference_rate else None,
    )


def rate_on_a_ramp(site: Site, low: float, high: float) -> float:
    """The mean rate of ageing while the temperature goes evenly from `low` to `high`, in °C."""
    return float(site.rate_at(np.interp(_NODES, (-1, 1), (low, high))) @ _WEIGHTS / 2)


def _ramp_time(ramp: Quantity, swing: float, unit: str) -> float:
    """How long a ramp of `swing` degrees takes. It is given as a time, or as degrees per time."""
    degrees, _, per = ramp.unit.partition("/")
    with at("ramp"):
        if not per:
            return float(ramp.to(unit))
        speed = Quantity(ramp.value, degrees).to("K", difference=True)
        return float(Quantity(swing / speed, per).to(unit))


def _median(values: Array, shares: Array) -> float:
    """The value that is exceeded for half of the time."""
    if np.ptp(shares) < _LIKE_MONTHS * shares.mean():
        return float(np.median(values))
    order = np.argsort(values)
    # Where the half falls between two values, it is their mean.
    about_half = 0.5 * shares.sum() * np.array([1 - 1e-9, 1 + 1e-9])
    places = np.searchsorted(np.cumsum(shares[order]), about_half)
    return float(values[order][places].mean())
