"""A system's answers, worked out again from its printed tables alone."""

import re

import numpy as np
import pytest
from scipy import optimize, stats

import agewise
from printed import Page, column, number, numbers, page_of
from support import EXAMPLES, MOTORS


@pytest.fixture(scope="module")
def page():
    return Page(agewise.run(EXAMPLES / "system/system.toml"), "unit")


def hazards_by_hand(page, celsius):
    """The parts' factors, and their hazards as a function of time, from the inputs and the formulas."""
    boltzmann = number(page.notes["Formulas"])
    formulas = [row["With the values put in"] for row in page["Formulas"]]
    scales, shapes = np.array([numbers(each) for each in formulas[::2]]).T
    energies = -np.array([number(each) for each in formulas[1::2]])
    use = number(page.row("Inputs", "Stresses in use")["Value"])
    factors = np.exp(energies / boltzmann * (1 / (use + 273.15) - 1 / (celsius + 273.15)))
    return factors, lambda time: np.array(column(page["Parts"], "Quantity")) * (factors * time / scales) ** shapes


def life_by_hand(page, celsius, reliability):
    _, hazards = hazards_by_hand(page, celsius)
    return optimize.brentq(lambda time: hazards(time).sum() + np.log(reliability), 1e-6, 1e3)


@pytest.mark.parametrize("celsius", [25, 95])
def test_each_parts_factor_and_hazard_follow_from_the_page(page, celsius):
    factors, hazards = hazards_by_hand(page, celsius)
    times, *parts, total = page[f"Each part's cumulative hazard at {celsius} °C"]
    assert column(parts, "AF") == pytest.approx(factors, rel=1e-5)
    for name, reliability in {"H at t1": 1 / np.e, "H at t2": 0.9, "H at t3": 0.5}.items():
        assert column(parts, name) == pytest.approx(hazards(number(times[name])), rel=5e-5)
        assert sum(column(parts, name)) == pytest.approx(number(total[name]), rel=1e-5)
        assert np.exp(-number(total[name])) == pytest.approx(reliability, rel=1e-5)


def test_the_answers_follow_from_the_page(page):
    use, test = (np.array([life_by_hand(page, each, r) for r in (1 / np.e, 0.9, 0.5)]) for each in (25, 95))
    assert column(page["The system"], "Estimate") == pytest.approx([*use, *test], rel=5e-4)
    assert column(page["The system"], "Acceleration factor") == pytest.approx(use / test, rel=5e-4)
    assert column(page["From the hazards to the answer"], "Factor") == pytest.approx(use / test, rel=1e-5)


def test_the_refits_and_their_coefficient_tables_are_scipys_line(page):
    surviving, scales = 1 - np.arange(1, 100) / 100, []
    for celsius, refit in zip((25, 95), page["Weibull refits"], strict=True):
        line = stats.linregress(np.log([life_by_hand(page, celsius, r) for r in surviving]), np.log(-np.log(surviving)))
        terms = page[f"The Weibull line at {celsius} °C"]
        assert column(terms, "Coefficient") == pytest.approx([line.intercept, line.slope], rel=1e-5)
        assert column(terms, "Standard error") == pytest.approx([line.intercept_stderr, line.stderr], rel=5e-3)
        scales.append(np.exp(-line.intercept / line.slope))
        printed = [number(refit[name]) for name in ("Shape", "Scale (years)", "Correlation")]
        assert printed == pytest.approx([line.slope, scales[-1], line.rvalue], rel=5e-4)
    assert page.findings.test.scale_ratio.value == pytest.approx(scales[0] / scales[1], rel=1e-6)


def test_a_fitted_part_shows_its_life_where_it_was_fitted_and_the_factor_from_there():
    fit = {"method": "life-test", "distribution": "lognormal", "interval": "wald"} | MOTORS
    motor = {"name": "motor", "quantity": 2} | {
        role: {"from": f"fit.{role}"} for role in ("distribution", "acceleration")
    }
    system = {"method": "system", "components": [motor], "use": {"temperature": "140 degC"}}
    page = Page(agewise.run({"analysis": {"fit": fit, "it": system}}), "it")
    assert page["Formulas"][0]["Of"] == "motor: life at 130 °C"
    given = page["Parts"][0]["Life distribution"]
    median, sigma = (number(re.search(f"{name} = (.*)", given)[1]) for name in ("median", "sigma"))
    times, part, _ = page["Each part's cumulative hazard at 140 °C"]
    energy = -number(page["Formulas"][1]["With the values put in"])
    factor = np.exp(energy / 8.617333e-5 * (1 / 403.15 - 1 / 413.15))
    assert number(part["AF"]) == pytest.approx(factor, rel=1e-5)
    assert stats.lognorm.sf(factor * number(times["H at t2"]), sigma, scale=median) ** 2 == pytest.approx(0.9, rel=1e-5)


def test_rates_with_no_stress_and_many_times_have_their_tables():
    components = [{"name": name, "distribution": {"model": "exponential", "mean": "1000 h"}} for name in "ab"]
    page = page_of("system", components=components, reliability_at=[f"{hours} h" for hours in (0, 10, 20, 30)])
    asked = page["From the hazards to the answer"][3:]
    assert column(asked, "R = ") == pytest.approx(np.exp(-np.array([0, 10, 20, 30]) / 500), rel=1e-5)
    assert number(page["Each part's cumulative hazard"][-1]["H at t7"]) == pytest.approx(0.06)


def test_the_working_says_when_priors_have_moved_the_answer_from_it():
    def part(name, energy):
        life = {"model": "weibull", "shape": 2, "scale": "30 a"}
        return {"name": name, "distribution": life, "acceleration": {"model": "arrhenius", "activation_energy": energy}}

    stresses = {"use": {"temperature": "25 degC"}, "test": {"temperature": "95 degC"}}
    for energy, is_moved in [(0.5, False), ({"prior": [0.3, 0.7]}, True)]:
        page = page_of("system", components=[part("a", energy), part("b", energy)], **stresses)
        assert ("its own median" in page.notes["From the hazards to the answer"]) == is_moved
