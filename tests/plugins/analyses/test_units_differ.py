"""Where units differ, the error comes from the scatter between them."""

import numpy as np
import pytest
from scipy import stats

from support import BOLTZMANN, analyse, arrhenius, bounds, codes, readings, values

TIMES = np.arange(6.0)
RATES = np.array([0.8, 0.95, 1, 1.1, 1.2])
OVEN = {"acceleration": "arrhenius", "use": {"temperature": "25 degC"}}


def noise(shape, size):
    return np.random.default_rng(0).normal(0, size, shape)


def message(findings, code):
    return next(warning.message for warning in findings.warnings if warning.code == code)


def test_a_mixed_model_of_precise_lines_has_the_tolerance_bound_of_their_rates():
    data = readings(TIMES, np.outer(RATES, TIMES) + noise((5, 6), 1e-3))
    found = analyse("mixed-effects", data=data, random={"rate": "normal"}, threshold=50, replicates=20_000)
    factors = stats.nct.ppf([0.95, 0.05], 4, stats.norm.ppf(0.9) * np.sqrt(5)) / np.sqrt(5)
    assert bounds(found.life[0]) == pytest.approx(50 / (RATES.mean() + factors * RATES.std(ddof=1)), rel=0.01)


def test_two_random_parameters_each_have_students_interval():
    starts = np.array([0.3, -0.2, 0.1, 0.25, -0.4])
    data = readings(TIMES, starts[:, None] + np.outer(RATES, TIMES) + noise((5, 6), 1e-3))
    random = {"initial": "normal", "rate": "normal"}
    found = analyse("mixed-effects", data=data, random=random, threshold=50, replicates=20_000)
    for name, own in (("initial", starts), ("rate", RATES)):
        exact = stats.t.interval(0.9, 4, own.mean(), stats.sem(own))
        assert bounds(found.trajectory[name]) == pytest.approx(exact, abs=0.1 * stats.sem(own))


def test_an_aged_products_factor_has_students_interval_over_its_units():
    factors, times = np.array([9, 10, 10.5, 11.5]), np.arange(10.0)
    data = readings(times, times + np.outer(factors - 1, np.maximum(times - 5, 0)))
    line = {"model": "linear", "initial": 0, "rate": 1}
    found = analyse("aged-product", data=data, test_start="5 h", trajectory=line)
    margin = stats.t.ppf(0.95, 3) * stats.sem(factors) / factors.mean()
    assert bounds(found.acceleration_factor) == pytest.approx(factors.mean() * np.exp([-margin, margin]), rel=1e-4)
    assert found.interval == "between-units"


def test_an_aged_units_life_has_bounds_that_follow_the_noise():
    times = np.arange(10.0)
    paths = np.outer(RATES, times + 9 * np.maximum(times - 5, 0))

    def width(size):
        data = readings(times, paths + noise(paths.shape, size))
        life = analyse("aged-product", data=data, test_start="5 h", trajectory="linear", threshold=100).units[2].life
        assert life.lower < 100 < life.upper
        return np.log(life.upper / life.lower)

    assert width(0.02) == pytest.approx(2 * width(0.01), rel=0.01)


def test_the_shapes_of_precise_curves_are_compared_by_students_t():
    natural, accelerated = np.array([0.70, 0.71, 0.69]), np.array([0.72, 0.70, 0.73, 0.715])
    sides = {
        "natural": readings(TIMES, TIMES ** natural[:, None]),
        "accelerated": readings(TIMES, TIMES ** accelerated[:, None]),
    }
    test = analyse("consistency", **sides).shape_test
    assert test.p_value == pytest.approx(stats.ttest_ind(natural, accelerated).pvalue, rel=0.1)


def test_a_process_tests_its_units_rates_by_the_analysis_of_variance():
    steps = RATES[:, None] + noise((5, 5), 0.1)
    data = readings(TIMES, np.pad(steps, ((0, 0), (1, 0))).cumsum(axis=1))
    words = message(analyse("degradation-process", data=data, threshold=50, interval="wald"), "units-differ")
    assert f"p = {stats.f_oneway(*steps).pvalue:.2g}" in words
    assert 'rate_variation = "fit"' in words
    advised = {"model": "wiener", "rate_variation": "fit"}
    assert "units-differ" not in codes(analyse("degradation-process", data=data, threshold=50, process=advised))


def test_pulls_that_share_an_error_are_bounded_by_their_means():
    means = 10 - TIMES + np.array([0.3, -0.4, 0.1, 0.5, -0.3, -0.1])
    specimens = means[:, None] + np.linspace(-0.1, 0.1, 5)
    found = analyse("destructive-test", data=values(time=TIMES.repeat(5), value=specimens.ravel()), threshold=1)
    line = stats.linregress(TIMES, means)
    between = 5 * ((means - line.intercept - line.slope * TIMES) ** 2).sum() / 4
    assert f"p = {stats.f.sf(between / specimens.var(axis=1, ddof=1).mean(), 4, 24):.2g}" in message(
        found, "lack-of-fit"
    )
    exact = stats.t.interval(0.9, 4, line.slope, line.stderr)
    assert bounds(found.trajectory["rate"]) == pytest.approx(exact, abs=0.1 * line.stderr)


def test_a_pseudo_lifes_own_error_widens_the_bounds_and_moves_no_estimate():
    celsius = np.repeat([60.0, 90], 3)
    rates = 1e-2 * arrhenius(celsius, 0.5) * np.tile(RATES[::2], 2)
    paths = np.outer(rates, TIMES) + noise((6, 6), 0.02)
    settings = OVEN | {"distribution": "lognormal", "interval": "wald"}
    line = {"model": "linear", "initial": 0}
    data = readings(TIMES, paths, temperature=celsius[:, None])
    found = analyse("pseudo-life", data=data, trajectory=line, threshold=5, **settings).acceleration[
        "activation_energy"
    ]

    slopes, squares = np.linalg.lstsq(TIMES[:, None], paths.T)[:2]
    log_errors = np.sqrt(squares / 5 / (TIMES @ TIMES)) / slopes[0]
    as_seen = analyse("life-test", data=values(time=5 / slopes[0], temperature=celsius), **settings)
    seen = as_seen.acceleration["activation_energy"]
    x = 1 / BOLTZMANN / (celsius + 273.15)
    added = np.linalg.norm((x - x.mean()) * log_errors) / ((x - x.mean()) ** 2).sum()
    assert found.value == pytest.approx(seen.value)
    assert found.upper - found.value == pytest.approx(np.hypot(seen.upper - seen.value, 1.644854 * added), rel=1e-3)


def test_a_spread_that_is_fitted_as_nothing_is_not_taken_as_nothing():
    data = readings(TIMES, TIMES + 0.1 * np.tile([1, -2, 1, 1, -2, 1], (8, 1)) * (-1) ** np.arange(8)[:, None])
    found = analyse("mixed-effects", data=data, random={"rate": "normal"}, threshold=50)
    as_if_known = analyse("mixed-effects", data=data, random={"rate": "normal"}, threshold=50, interval="wald")
    assert "singular-variation" in codes(found)
    assert found.life[0].lower < as_if_known.life[0].lower < 50 <= 1.000001 * found.life[0].upper
