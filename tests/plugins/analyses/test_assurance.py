"""Plans with uncertain inputs, against the chance of passing integrated here."""

import numpy as np
import pytest
from scipy import optimize, stats

import agewise
from agewise.fitting import Level
from support import analyse, arrhenius, codes, values

SCORES = stats.norm.ppf((np.arange(400) + 0.5) / 400)
ENERGIES = 0.7 + 0.1 * SCORES / stats.norm.ppf(0.975)
ROUGH = {"model": "arrhenius", "activation_energy": {"prior": [0.6, 0.8]}}
PLAN = {
    "life": "100000 h",
    "reliability": 0.9,
    "distribution": {"model": "weibull", "shape": 2},
    "acceleration": ROUGH,
    "use": {"temperature": "25 degC"},
    "test": {"temperature": "85 degC"},
}


def passing(hours, units=5, shapes=2, energies=ENERGIES, celsius=85, allowed=0):
    survivals = 0.9 ** ((hours * arrhenius(celsius, energies) / 1e5) ** shapes)
    return stats.binom.cdf(allowed, units, 1 - survivals).mean()


def assured(**settings):
    return optimize.brentq(lambda hours: passing(hours, **settings) - 0.1, 100, 1e5)


@pytest.mark.parametrize("allowed", [0, 2])
def test_a_borderline_product_passes_the_assured_duration_one_time_in_ten(allowed):
    result = agewise.run(
        {"analysis": {"it": {"method": "test-plan", **PLAN, "samples": 5, "failures_allowed": allowed}}}
    )
    plan = result["it"]
    assert plan.assured_duration.value == pytest.approx(assured(allowed=allowed), 2e-3)
    assert plan.plain_confidence == pytest.approx(1 - passing(plan.duration.value, allowed=allowed), abs=1e-3)
    assert plan.answer(Level())[0].startswith(f"Test 5 units for {plan.assured_duration} at 85 °C.")


def test_an_uncertain_shape_counts_too():
    plan = analyse("test-plan", **PLAN | {"distribution": {"model": "weibull", "shape": {"prior": [1, 4]}}}, samples=5)
    shapes = 2 * 2 ** (SCORES[:, None] / stats.norm.ppf(0.975))
    assert plan.assured_duration.value == pytest.approx(assured(shapes=shapes), 0.01)


def test_the_units_for_a_given_duration_allow_for_it():
    plan = analyse("test-plan", **PLAN, duration="1500 h")
    assert plan.assured_samples.value == next(n for n in range(1, 99) if passing(1500, n) <= 0.1)


def test_an_energy_from_a_fit_follows_its_confidence_distribution():
    celsius = np.repeat([85, 105, 125], 3)
    lives = 1e5 / arrhenius(celsius, 0.7) * np.exp(np.tile([-0.4, 0.1, 0.3], 3))
    fit = {"method": "life-test", "data": values(time=lives, temperature=celsius), "distribution": "lognormal"}
    fit |= {"acceleration": "arrhenius", "use": PLAN["use"]}
    plan = {"method": "test-plan", **PLAN, "samples": 5, "acceleration": {"from": "fit.acceleration"}}
    line = stats.linregress(-np.log(arrhenius(celsius, 1.0)), np.log(lives))
    energies = stats.t.ppf(stats.norm.cdf(SCORES), 7, line.slope, line.stderr)
    duration = agewise.run({"analysis": {"fit": fit, "plan": plan}})["plan"].assured_duration
    assert duration.value == pytest.approx(assured(energies=energies), 0.02)


@pytest.mark.parametrize(
    ("hours", "celsius", "shown"), [(2300, 85, False), (2500, 85, True), (1000, 100, False), (1100, 100, True)]
)
def test_the_assured_duration_decides_the_verdict(hours, celsius, shown):
    data = values(time=[hours], failed=[0], count=[5], temperature=[celsius])
    plan = analyse("test-plan", **PLAN, samples=5, data=data)
    assert plan.duration.value < 2300
    assert (plan.verdict == "demonstrated") == shown
    assert plan.demonstrated_confidence == pytest.approx(1 - passing(hours, celsius=celsius), abs=1e-3)
    assert "uncertain-verdict" not in codes(plan)


def test_a_success_run_must_reach_the_life_at_nearly_any_energy():
    plan = analyse("test-plan", **PLAN | {"distribution": None}, samples=30, duration=None, confidence=None)
    # A product that is not aged to its life may always pass, and one that is passes with a chance of 0.9³⁰.
    short = (0.1 - 0.9**30) / (1 - 0.9**30)
    energy = 0.7 + 0.1 * stats.norm.ppf(short) / stats.norm.ppf(0.975)
    assert plan.assured_duration.value == pytest.approx(1e5 / arrhenius(85, energy), rel=0.01)


def test_exact_inputs_have_no_assured_duration():
    exact = {"model": "arrhenius", "activation_energy": 0.7}
    assert analyse("test-plan", **PLAN | {"acceleration": exact}, samples=5).assured_duration is None
