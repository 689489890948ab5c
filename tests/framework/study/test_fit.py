"""`agewise.fit`, and the kept fit of a study."""

import pickle

import matplotlib.figure
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import agewise
from agewise import StudyError
from agewise.data import Quantity
from support import BOLTZMANN, MOTORS, analyse, arrhenius, bounds, codes, readings

CELSIUS = np.repeat([80.0, 100.0, 120.0], 6)
HOURS = 1e5 / arrhenius(CELSIUS, 0.6) * np.exp(0.3 * np.random.default_rng(1).standard_normal(18))
COLUMNS = {"time (h)": HOURS, "temperature (degC)": CELSIUS}
MODELS = {"distribution": "lognormal", "acceleration": "arrhenius", "use": {"temperature": "40 degC"}}
TIMES = np.arange(0, 1001, 100.0)
HEAT = np.repeat([70.0, 90.0, 110.0], 4)[:, None]
_RANDOM = np.random.default_rng(2)
RATES = 1e-4 * arrhenius(HEAT, 0.5) * np.exp(0.1 * _RANDOM.standard_normal(HEAT.shape))
PATHS = RATES * TIMES + np.cumsum(0.02 * _RANDOM.standard_normal((12, 11)), axis=1) * (TIMES > 0)


def regression(celsius):
    """Lognormal lives with Arrhenius's model are least squares of ln life on 1/kT: the design, and the row wanted."""
    design = np.column_stack([np.ones(18), 1 / (BOLTZMANN * (CELSIUS + 273.15))])
    coefficients, (squares,), *_ = np.linalg.lstsq(design, np.log(HOURS))
    return design, np.array([1, 1 / (BOLTZMANN * (celsius + 273.15))]), coefficients, squares


@pytest.mark.parametrize(
    "data", [COLUMNS, pd.DataFrame(COLUMNS), {"values": COLUMNS}], ids=["arrays", "frame", "options"]
)
def test_the_median_at_any_stress_has_students_bounds(data):
    fit = agewise.fit("life-test", data, replicates=40_000, **MODELS)
    for celsius, there in ((40, fit), (60, fit.at(temperature="140 degF"))):
        design, row, coefficients, squares = regression(celsius)
        error = np.sqrt(squares / 16 * row @ np.linalg.inv(design.T @ design) @ row)
        life = there.life(0.5)
        assert (life.value, life.unit) == (pytest.approx(np.exp(row @ coefficients)), "h")
        assert np.log(bounds(life)) == pytest.approx(
            row @ coefficients + error * stats.t(16).ppf([0.05, 0.95]), abs=0.03 * error
        )


def test_the_covariance_and_the_table_are_of_the_parameters_as_reported():
    fit = agewise.fit("life-test", COLUMNS, interval="wald", **MODELS).at(temperature="60 degC")
    design, row, coefficients, squares = regression(60)
    variance, median = squares / 18, np.exp(row @ coefficients)
    rows = np.array([median * row, [0, 1]])
    expected = np.zeros((3, 3))
    expected[0, 0], expected[1:, 1:] = variance / 36, variance * rows @ np.linalg.inv(design.T @ design) @ rows.T
    table = fit.table("parameters")
    assert table["parameter"].tolist() == ["sigma", "median", "activation_energy"]
    assert table["value"].tolist() == pytest.approx([np.sqrt(variance), median, coefficients[1]])
    assert np.sqrt(np.diag(fit.covariance)) == pytest.approx(np.sqrt(np.diag(expected)), rel=1e-4)
    assert fit.covariance[1, 2] == pytest.approx(expected[1, 2], rel=1e-4)
    assert fit.log_likelihood == pytest.approx(-9 * np.log(2 * np.pi * np.e * variance) - np.log(HOURS).sum())


def test_arrays_of_times_and_of_reliabilities():
    fit = agewise.fit("life-test", COLUMNS, interval="wald", **MODELS)
    lives = fit.life(np.array([0.9, 0.5]))
    assert fit.reliability(lives.value).value == pytest.approx([0.9, 0.5])
    assert fit.reliability(Quantity(lives.value / 24, "d")).value == pytest.approx([0.9, 0.5])
    assert (lives[0], lives.lower[1]) == (fit.life(0.9), fit.life(0.5).lower)


DEGRADATION = {
    "pseudo-life": {"distribution": "weibull"},
    "degradation-rate": {},
    "degradation-process": {"interval": "likelihood"},
    "mixed-effects": {"random": {"rate": "normal"}, "interval": "wald"},
    "destructive-test": {"interval": "likelihood"},
}


@pytest.mark.parametrize("method", DEGRADATION)
def test_a_question_at_another_stress_is_the_fit_at_that_stress(method):
    settings = {"threshold": 5, "acceleration": "arrhenius", **DEGRADATION[method]}
    data = readings(TIMES, PATHS, temperature=HEAT)
    fit = agewise.fit(method, data, use={"temperature": "30 degC"}, **settings).at(temperature="55 degC")
    direct = analyse(method, data=data, use={"temperature": "55 degC"}, life_at=[0.9], **settings).life[0]
    life = fit.life(0.9)
    assert (life.value, *bounds(life)) == pytest.approx((direct.value, *bounds(direct)), rel=2e-3)
    assert fit.reliability(life.value).value == pytest.approx(0.9)


def test_with_no_failures_there_is_a_bound_and_no_estimate():
    data = {"time (h)": [1000] * 4, "failed": [0] * 4, "temperature (degC)": [100] * 4}
    known = {"acceleration": {"model": "arrhenius", "activation_energy": 0.6}, "use": {"temperature": "40 degC"}}
    fit = agewise.fit("life-test", data, distribution="exponential", sides="lower", **known)
    life = fit.at(temperature="25 degC").life(np.exp(-1))
    assert (life.value, life.lower, life.upper) == (None, pytest.approx(4000 * arrhenius(100, 0.6) / np.log(10)), None)
    assert "no-failures" in codes(fit)


def test_warnings_are_those_of_the_study_and_follow_the_stress():
    fit, findings = (
        agewise.fit("life-test", COLUMNS, **MODELS),
        analyse("life-test", data={"values": COLUMNS}, **MODELS),
    )
    assert fit.warnings == findings.fit.warnings == tuple(findings.warnings)
    assert ("extrapolation" in codes(fit), codes(fit.at(temperature="110 degC"))) == (True, set())
    paths = agewise.fit("pseudo-life", readings(TIMES, PATHS, temperature=HEAT), threshold=5, **MODELS)
    assert "optimistic-bound" not in codes(paths)  # it was fitted with Wald's bounds, which are not those asked for


def test_a_study_predicts_and_keeps_its_fit():
    findings = analyse("life-test", distribution="weibull", predict=[{"temperature": "150 degC"}], **MOTORS)
    (there,) = findings.predictions
    assert bounds(findings.fit.life(0.9)) == pytest.approx(bounds(findings.life[0]))
    assert findings.fit.at(temperature="150 degC").life(0.9).lower == pytest.approx(there.life[0].lower)
    with pytest.raises(StudyError, match="hold no fit"):
        _ = pickle.loads(pickle.dumps(findings)).fit


def test_it_draws_on_a_hosts_axes_and_shows_in_jupyter():
    fit = agewise.fit("life-test", COLUMNS, interval="wald", **MODELS)
    first, second = matplotlib.figure.Figure().subplots(2)
    assert fit.plot("probability", ax=first).get_title() == "Probability plot, lognormal"
    assert fit.at(temperature="60 degC").plot("reliability", ax=second).get_title() == "Reliability at 60 °C"
    assert "activation_energy" in fit._repr_html_()
    assert len(fit.table("levels")) == 3


@pytest.mark.parametrize(
    ("question", "words"),
    [
        (lambda fit: fit.life(90), "above 0 and below 1"),
        (lambda fit: fit.reliability("-1 h"), "0 or more"),
        (lambda fit: fit.at(voltage="5 V"), "has no voltage"),
        (lambda fit: fit.at(temperature=60), "unit"),
        (lambda fit: fit.table("parameter"), "Did you mean 'parameters'"),
        (lambda fit: fit.plot("pie"), "The titles are"),
        (lambda _: agewise.fit("climate", COLUMNS), "agewise.run"),
    ],
)
def test_a_bad_question_says_what_to_do(question, words):
    with pytest.raises(StudyError, match=words):
        question(agewise.fit("life-test", COLUMNS, interval="wald", **MODELS))
