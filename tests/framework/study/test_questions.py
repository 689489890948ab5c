"""Questions put to a fit, against closed forms."""

import math

import numpy as np
import pytest
from scipy import special, stats

import agewise
from agewise import StudyError
from agewise.data import Quantity
from support import BOLTZMANN, MOTORS, analyse, bounds, codes, figure, readings, refusal, values

LIVES = [310, 520, 640, 880, 1020, 1390, 1710]
ONE_SAMPLE = {"data": values(time=LIVES), "interval": "wald"}


def parameters(findings):
    return {name: each.value for name, each in findings.distribution.parameters.items()}


def test_a_weibull_mean_is_its_scale_times_a_gamma_function():
    found = analyse("life-test", **ONE_SAMPLE, distribution="weibull")
    fitted = parameters(found)
    assert found.mean_life.value == pytest.approx(fitted["scale"] * special.gamma(1 + 1 / fitted["shape"]), rel=1e-7)


def test_a_lognormal_mean_follows_from_the_moments_of_the_logarithms():
    found = analyse("life-test", **ONE_SAMPLE, distribution="lognormal")
    logs = np.log(LIVES)
    assert found.mean_life.value == pytest.approx(math.exp(logs.mean() + logs.var() / 2), rel=1e-6)


@pytest.mark.parametrize("shape", [1.1, 1.5, 4])
def test_a_heavy_tail_is_integrated_to_its_end(shape):
    found = analyse("life-test", **ONE_SAMPLE, distribution={"model": "loglogistic", "shape": shape})
    expected = stats.fisk(shape, scale=parameters(found)["scale"]).mean()
    assert found.mean_life.value == pytest.approx(expected, rel=1e-4)


def test_an_infinite_mean_is_null_and_says_why():
    found = analyse("life-test", **ONE_SAMPLE, distribution={"model": "loglogistic", "shape": 0.9})
    assert found.mean_life.value is None
    assert "does-not-exist" in codes(found)


def test_a_constant_rate_has_the_chi_square_bounds_of_complete_data():
    found = analyse(
        "life-test", data=values(time=LIVES), distribution="exponential", failure_rate_at=["1 h"], rate_unit="FIT"
    )
    (rate,) = found.failure_rate
    assert (rate.value, rate.unit) == (pytest.approx(1e9 * 7 / sum(LIVES)), "FIT")
    assert bounds(rate) == pytest.approx(1e9 * stats.chi2.ppf([0.05, 0.95], 14) / 2 / sum(LIVES), rel=0.03)


def test_with_no_failures_a_rate_has_an_upper_bound_alone():
    data = values(time=[1000], failed=[0], count=[231])
    settings = {"failure_rate_at": ["1 h"], "rate_unit": "FIT", "confidence": 0.6, "sides": "lower"}
    (rate,) = analyse("life-test", data=data, distribution="exponential", **settings).failure_rate
    assert (rate.value, rate.lower) == (None, None)
    assert rate.upper == pytest.approx(-1e9 * math.log(0.4) / 231_000)


def test_a_weibull_hazard_and_its_figure():
    found = analyse("life-test", **ONE_SAMPLE, distribution="weibull", failure_rate_at=["500 h"], sides="lower")
    shape, scale = parameters(found)["shape"], parameters(found)["scale"]
    (rate,) = found.failure_rate
    assert rate.value == pytest.approx(shape / scale * (500 / scale) ** (shape - 1))
    assert rate.lower is None
    assert rate.upper > rate.value
    curve = figure(found, "Failure rate").series[0]
    hazards = shape / scale * (np.asarray(curve.x) / scale) ** (shape - 1)
    np.testing.assert_allclose(curve.y, hazards, rtol=2e-5)  # a figure keeps six digits of each coordinate


def test_what_is_left_to_a_weibull_survivor():
    settings = {"survived": "600 h", "life_at": [0.9], "reliability_at": ["200 h"]}
    found = analyse("life-test", **ONE_SAMPLE, distribution="weibull", **settings)
    shape, scale = parameters(found)["shape"], parameters(found)["scale"]
    spent = (600 / scale) ** shape
    assert found.remaining_life[0].value == pytest.approx(scale * (spent - math.log(0.9)) ** (1 / shape) - 600)
    assert found.remaining_reliability[0].value == pytest.approx(math.exp(spent - (800 / scale) ** shape))


def test_an_exponential_survivor_is_as_good_as_new_at_any_age():
    found = analyse("life-test", **ONE_SAMPLE, distribution="exponential", survived="100 a", life_at=[0.9])
    assert found.remaining_life[0].value == pytest.approx(-math.log(0.9) * np.mean(LIVES), rel=1e-5)


def test_the_highest_temperature_inverts_the_arrhenius_line():
    found = analyse("life-test", **MOTORS, distribution="lognormal", required_life="20000 h", interval="wald")
    slope = found.acceleration.parameters["activation_energy"].value / BOLTZMANN

    def celsius(life_in_use, wanted):
        return 1 / (1 / 403.15 + math.log(wanted / life_in_use) / slope) - 273.15

    tenth, median = (life.value for life in found.life)
    assert found.highest_stress[0].value == pytest.approx(celsius(tenth, 20000))
    assert found.thermal_index.value == pytest.approx(celsius(median, 20000))
    assert found.halving_interval.value == pytest.approx(celsius(median, 10000) - celsius(median, 20000))


def test_at_the_bound_on_the_stress_the_bound_on_the_life_is_the_required_one():
    settings = {name: value for name, value in MOTORS.items() if name != "data"}
    fit = agewise.fit("life-test", MOTORS["data"], **settings, distribution="weibull", interval="likelihood")
    highest = fit.highest_stress(0.9, required_life="20000 h")
    assert fit.at(temperature=Quantity(highest.lower, "degC")).life(0.9).lower == pytest.approx(20000, rel=1e-3)


def test_a_degradation_fit_takes_the_same_questions():
    """A Wiener path's mean time to a threshold is that over its drift."""
    paths = np.array([[0, 1.1, 1.9, 3.2, 4.0], [0, 0.8, 2.1, 2.9, 4.2]])
    fit = agewise.fit("degradation-process", readings([0, 1, 2, 3, 4], paths), threshold=10, interval="wald")
    assert fit.mean_life().value == pytest.approx(10 / (8.2 / 8), rel=1e-5)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"rate_unit": "FIT"}, "no effect without `failure_rate_at`"),
        ({"required_life": "1 a"}, "needs an acceleration model"),
        ({"failure_rate_at": ["1 h"], "rate_unit": "V"}, "rate_unit"),
    ],
)
def test_a_question_that_cannot_be_put_is_refused(settings, words):
    assert words in refusal(StudyError, "life-test", **ONE_SAMPLE, distribution="weibull", **settings)
