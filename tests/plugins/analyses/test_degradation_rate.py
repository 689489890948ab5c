"""`degradation-rate`, against regressions worked with numpy and scipy."""

import numpy as np
import pytest
from scipy import optimize, stats

from support import BOLTZMANN, analyse, arrhenius, bounds, codes, figure, readings

TIMES = np.arange(6) * 100.0
CELSIUS = np.repeat([60, 80, 100, 120], 3)
SCATTER = np.tile([0.9, 1.02, 1.08], 4)
OVEN = {"acceleration": "arrhenius", "use": {"temperature": "25 degC"}}


def oven(rates, **settings):
    data = readings(TIMES, np.outer(rates, TIMES), temperature=CELSIUS[:, None])
    return analyse("degradation-rate", data=data, **OVEN, **settings)


def test_each_level_has_students_interval():
    rates = 1e-6 * arrhenius(CELSIUS, 0.5) * SCATTER
    for level, own in zip(oven(rates).levels, rates.reshape(4, 3), strict=True):
        assert bounds(level.rate) == pytest.approx(stats.t.interval(0.9, 2, own.mean(), stats.sem(own)))


@pytest.mark.parametrize("interval", ["wald", "likelihood"])
def test_the_energy_has_students_interval(interval):
    found = oven(1e-6 * arrhenius(CELSIUS, 0.5) * SCATTER, interval=interval)
    variation = np.sqrt(((SCATTER - 1) ** 2).sum() / 10)
    x = 1 / BOLTZMANN / (CELSIUS + 273.15)
    error = variation / np.sqrt(((x - x.mean()) ** 2).sum())
    assert bounds(found.acceleration["activation_energy"]) == pytest.approx(stats.t.interval(0.9, 10, 0.5, error), 1e-4)
    assert "lack-of-fit" not in codes(found)
    if interval == "wald":
        expected = np.exp(stats.t.interval(0.9, 10, np.log(variation), 20**-0.5))
        assert bounds(found.rate_variation) == pytest.approx(expected, 1e-4)


def test_lack_of_fit_is_the_f_test_of_the_levels_means():
    rates = 1e-6 * arrhenius(CELSIUS, 0.5) * SCATTER * np.repeat([1, 1.25, 1.2, 1], 3)
    x = 1 / (CELSIUS + 273.15)
    line = np.polyfit(x[::3], np.log(rates.reshape(4, 3).mean(axis=1)), 1)
    residuals = (rates / np.exp(np.polyval(line, x)) - 1).reshape(4, 3)
    ratio = (3 * (residuals.mean(axis=1) ** 2).sum() / 2) / residuals.var(axis=1, ddof=1).mean()
    (warning,) = [each for each in oven(rates).warnings if each.code == "lack-of-fit"]
    assert f"p = {stats.f.sf(ratio, 2, 8):.2g}" in warning.message


def test_life_allows_for_starts_that_vary_with_the_rates():
    starts, rates = np.array([0.3, -0.1, 0.2, 0, -0.4]), 1e-3 * np.array([1.1, 0.9, 1, 1.2, 0.8])
    found = analyse("degradation-rate", data=readings(TIMES, starts[:, None] + np.outer(rates, TIMES)), threshold=3)

    def surviving(time):
        at_that_time = starts + rates * time
        return stats.norm.cdf(3, at_that_time.mean(), at_that_time.std(ddof=1))

    assert found.life[0].value == pytest.approx(optimize.brentq(lambda time: surviving(time) - 0.9, 1, 1e4))


def test_the_fitted_line_of_the_figure_runs_from_use_to_the_hottest_level():
    line = figure(oven(1e-6 * arrhenius(CELSIUS, 0.5) * SCATTER), "Rate against stress").series[0]
    assert line.y == pytest.approx(1e-6 * arrhenius([25, 120], 0.5), 1e-5)


def test_lack_of_fit_of_unequal_levels_is_that_of_nested_linear_models():
    celsius = np.array([60, 60, 60, 60, 60, 80, 100, 100, 120])
    rates = 1e-6 * arrhenius(celsius, 0.5) * np.array([0.9, 1, 1.1, 0.95, 1.05, 1.3, 1, 1.1, 0.9])
    data = readings(TIMES, np.outer(rates, TIMES), temperature=celsius[:, None])
    found = analyse("degradation-rate", data=data, **OVEN)
    x = 1000 / (celsius + 273.15)
    ratios = rates / np.exp(found.line.intercept + found.line.slope * x / 1000)
    about_line, within = (np.polyfit(x, ratios, degree, full=True)[1][0] for degree in (1, 3))  # a cubic meets 4 means
    assert found.lack_of_fit.f == pytest.approx((about_line - within) / 2 / (within / 5), 1e-4)
