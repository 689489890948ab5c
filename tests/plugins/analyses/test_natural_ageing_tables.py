"""The tables of `aged-product`, `consistency` and `verification`, against scipy, statsmodels and a calculator."""

import json

import numpy as np
import pytest
from scipy import optimize, stats
from statsmodels.regression.linear_model import OLS

import agewise
from printed import Page, column, number, numbers, page_of
from support import EXAMPLES, bounds, readings, values

STORED, TESTED = np.arange(0, 1001, 100.0), 1000 + np.arange(10, 81, 10.0)
TIMES, STEPS = np.append(STORED, TESTED), np.arange(12.0)
AGED = np.array([[5], [5.1], [4.9]]) + np.outer([0.01, 0.011, 0.009], (TIMES + 11 * np.maximum(TIMES - 1000, 0)) ** 0.7)
AGED += np.random.default_rng(0).normal(0, 0.01, AGED.shape)
SLOW = np.outer([1, 1.2, 0.9], STEPS) + np.random.default_rng(1).normal(3, 0.2, (3, 12))
FAST = np.outer([2, 2.3, 2.1, 1.8], STEPS) + np.random.default_rng(2).normal(3, 0.2, (4, 12))
SIDES = {"natural": readings(1e3 * STEPS, SLOW), "accelerated": readings(10 * STEPS, FAST)}


def aged(**settings):
    return page_of("aged-product", **{"data": readings(TIMES, AGED), "test_start": "1000 h", "threshold": 8} | settings)


def test_the_two_stage_working_is_scipys_at_each_step():
    page = aged(estimator="two-stage")
    stored, tested = AGED[:, :11], AGED[:, 11:]
    first = [optimize.curve_fit(lambda t, a, b, c: a + b * t**c, STORED, each, (5, 0.01, 0.7))[0] for each in stored]
    exponent = np.mean(first, axis=0)[2]
    assert column(page["Each unit's first fit, in storage"], "Exponent") == pytest.approx(np.array(first)[:, 2], 1e-4)
    natural = [stats.linregress(STORED**exponent, each) for each in stored]
    accelerated = [stats.linregress(TESTED**exponent, each) for each in tested]
    for lines, fit, regressions in [
        (natural, "Each unit's corrected fit, in storage", "The regressions in storage"),
        (accelerated, "Each unit's accelerated fit, in the test", "The regressions in the test"),
    ]:
        assert column(page[fit], "Initial") == pytest.approx([line.intercept for line in lines], 1e-4)
        assert column(page[fit], "Rate") == pytest.approx([line.slope for line in lines], 1e-4)
        assert column(page[regressions][1::2], "Standard error") == pytest.approx([line.stderr for line in lines], 5e-3)
    slow, fast = (np.mean([line.slope for line in lines]) for lines in (natural, accelerated))
    lives = [fast / slow * (((8 - line.intercept) / line.slope) ** (1 / exponent) - 1000) for line in accelerated]
    found = page.findings
    assert (found.natural_rate.value, found.accelerated_rate.value) == pytest.approx((slow, fast), 1e-4)
    assert found.test_stands_for.value == pytest.approx(80 * fast / slow, 1e-4)
    assert [each.life_from_test.value for each in found.unit_fits] == pytest.approx(lives, 1e-4)
    assert found.mean_life.value == pytest.approx(1000 + np.mean(lives), 1e-4)
    assert column(page["From each unit's curve to its life"], "Reading reached") == [8, 8, 8]


def test_the_joint_lives_follow_from_the_printed_paths():
    page = aged()
    initial, rate, exponent = (np.array(column(page["Each unit's path"], name)) for name in ("Initial", "Rate", "Exp"))
    lives = ((8 - initial) / rate) ** (1 / exponent)
    assert column(page["From each unit's curve to its life"], "Life in all") == pytest.approx(lives, 5e-5)
    (row,) = page["From the factor to the equivalent life"]
    stored, tested, factor, _, equivalent = (number(cell) for cell in list(row.values())[1:])
    assert stored + factor * tested == pytest.approx(equivalent, 1e-5) == page.findings.equivalent_life.value


def test_a_unit_that_was_read_in_one_stage_alone_is_listed_with_that_stage():
    unit, time = (each.ravel() for each in np.broadcast_arrays(np.array([["a"], ["b"], ["c"]]), TIMES))
    kept = ((unit != "b") | (time <= 1000)) & ((unit != "c") | (time > 1000))
    page = aged(data=values(unit=unit[kept], time=time[kept], value=AGED.ravel()[kept]), estimator="two-stage")
    lives = {row["Unit"]: row["Life in all (h)"] for row in page["Each unit's life"]}
    assert lives["b"] == ""
    assert number(lives["Mean"]) == pytest.approx((number(lives["a"]) + number(lives["c"])) / 2, 1e-3)


@pytest.mark.parametrize(
    ("settings", "title"),
    [
        ({"threshold": None}, "Each unit's path"),
        ({"remaining": True, "interval": "wald"}, "Each unit's further life in use"),
        ({"trajectory": ["quadratic", "power", "linear"], "sides": "lower"}, "The trajectories side by side"),
        ({"trajectory": "exponential", "estimator": "two-stage"}, "Each unit's fit in storage"),
        ({"trajectory": {"model": "linear", "initial": 5}, "estimator": "two-stage"}, "The regressions in the test"),
    ],
)
def test_an_aged_product_has_its_tables_under_other_settings(settings, title):
    given = {"data": readings(TIMES, AGED), "test_start": "1000 h", "threshold": 8} | settings
    assert page_of("aged-product", **{name: each for name, each in given.items() if each is not None})[title]


def test_a_trend_is_the_analysis_of_covariance_with_a_column_for_each_unit():
    trend = page_of("consistency", **SIDES, replicates=1).findings.trends["natural"]
    fit = OLS(SLOW.ravel(), np.column_stack([np.tile(1e3 * STEPS, 3), np.eye(3).repeat(12, axis=0)])).fit()
    found = (trend.slope.value, trend.standard_error.value, trend.t, trend.p_value, trend.degrees_of_freedom)
    assert found == pytest.approx((fit.params[0], fit.bse[0], fit.tvalues[0], fit.pvalues[0], 32), rel=1e-6, abs=0)


@pytest.mark.parametrize("units", [1, 3])
def test_the_shape_test_and_the_scores_follow_from_the_page(units):
    sides = {"natural": readings(1e3 * STEPS, SLOW[:units]), "accelerated": readings(10 * STEPS, FAST[:units])}
    page = page_of("consistency", **sides, metrics="gray-relational-entropy", replicates=1)
    (test,) = page["The test of one shape for both sides"]
    assert stats.f.sf(number(test["F"]), *numbers(test["Degrees of freedom"])) == pytest.approx(number(test["p"]), 1e-2)
    natural, *accelerated = np.array([list(map(number, row.values())) for row in page["The series that are scored"]]).T[
        1:
    ]
    gaps = np.abs(accelerated - natural)
    scores = stats.entropy((gaps.min() + gaps.max() / 2) / (gaps + gaps.max() / 2), base=12, axis=1)
    assert column(page["Each sample's scores"], "Score") == pytest.approx(scores, abs=5e-4)


def test_the_observed_factor_and_its_bounds_follow_from_the_page():
    page = page_of("verification", **SIDES, predicted=210)
    lines = [stats.linregress(1e3 * STEPS, each) for each in SLOW] + [
        stats.linregress(10 * STEPS, each) for each in FAST
    ]
    rows = [row for row in page["Each unit's rate and initial value"] if row["Unit"] != "Mean"]
    rates = column(rows, "Rate")
    assert rates == pytest.approx([line.slope for line in lines], 1e-5)
    assert column(rows, "Initial") == pytest.approx([line.intercept for line in lines], 1e-5)
    assert column(page["Each unit's regression"][1::2], "Standard") == pytest.approx(
        [line.stderr for line in lines], 5e-3
    )
    factor = np.mean(rates[3:]) / np.mean(rates[:3])
    assert column(page["From the rates to the answer"], "Value") == pytest.approx(
        [factor, 110 * factor, 1 - factor / 210], 2e-4
    )
    assert page.findings.predicted_life.value == 210 * 110
    slow, fast, _, t = column(page["Fieller's interval"], "Value")
    multiples = np.sort(np.roots([1 - (t * slow) ** 2, -2, 1 - (t * fast) ** 2]))
    assert bounds(page.findings.acceleration_factor) == pytest.approx(factor * multiples, 1e-5)


def test_a_power_laws_rates_name_their_power():
    sides = {"natural": readings(STEPS, [STEPS**0.5]), "accelerated": readings(STEPS, [2 * STEPS**0.5])}
    page = page_of("verification", **sides, trajectory="power")
    assert page.findings.natural_rate.unit == "/h^0.5"
    assert numbers(page.row("From the rates to the answer", "Observed")["With the values put in"]) == [2, 1, 1, 0.5]


@pytest.mark.parametrize("method", ["aged-product", "consistency", "verification"])
def test_an_examples_units_name_no_parameter(method):
    result = agewise.run(EXAMPLES / method / f"{method}.toml")
    for name in result:
        assert "^exponent" not in json.dumps(
            {title: rows for title, rows in Page(result, name).items() if title != "Formulas"}
        )
