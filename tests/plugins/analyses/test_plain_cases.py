"""The simplest questions need the fewest settings."""

import math

import pytest

import agewise
from agewise import NotEstimableError, StudyError
from support import BOLTZMANN, MOTORS, analyse, arrhenius, codes, refusal, values

RUN = {"life": "100 h", "reliability": 0.9}
SHELF = {"acceleration": {"model": "arrhenius", "activation_energy": "0.7 eV"}, "use": {"temperature": "25 degC"}}
MCU = {"name": "mcu", "distribution": {"model": "exponential", "failure_rate": "5.6 FIT"}}


@pytest.mark.parametrize(("allowed", "units"), [(0, 22), (1, 38), (2, 52)])
def test_a_success_run_has_the_binomial_sample_size(allowed, units):
    found = analyse("test-plan", **RUN, failures_allowed=allowed)
    assert (found.samples.value, found.duration.value) == (units, 100)


def test_a_success_run_solves_for_its_other_figures():
    assert analyse("test-plan", life="100 h", samples=10).reliability.value == pytest.approx(0.1**0.1)
    assert analyse("test-plan", **RUN, samples=10, duration="100 h").confidence.value == pytest.approx(1 - 0.9**10)
    assert analyse("test-plan", **RUN, samples=30, acceleration_factor=4).duration.value == pytest.approx(25)


def test_with_no_shape_more_time_earns_nothing_and_less_shows_nothing():
    longer = analyse("test-plan", **RUN, duration="300 h")
    assert (longer.samples.value, codes(longer)) == (22, {"no-shape"})
    assert "with its shape" in refusal(StudyError, "test-plan", **RUN, duration="99 h")
    assert "with its shape" in refusal(StudyError, "test-plan", **RUN, samples=21)


@pytest.mark.parametrize(("last", "verdict"), [(100, "demonstrated"), (99, "not-demonstrated")])
def test_a_unit_short_of_the_life_does_not_count_in_a_success_run(last, verdict):
    data = values(time=[500, last], failed=[0, 0], count=[21, 1])
    assert analyse("test-plan", **RUN, data=data).verdict == verdict


@pytest.mark.parametrize("use", [{}, {"use": {"temperature": "40 degC"}}])
def test_a_data_sheet_rate_needs_no_acceleration_model(use):
    found = analyse("system", components=[MCU | {"quantity": 3}], reliability_at=["1e6 h"], **use)
    assert found.use.reliability[0].value == pytest.approx(math.exp(-3 * 5.6e-3))


def test_a_table_of_parts_may_give_rates(tmp_path):
    path = tmp_path / "parts.csv"
    path.write_text("Part,Quantity,Distribution,Failure rate (FIT)\nmcu,1,exponential,5.6\ncap,10,exponential,0.44\n")
    found = analyse("system", components=str(path))
    assert found.use.characteristic_life.value == pytest.approx(1e8)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"use": {"temperature": "40 degC"}, "test": {"temperature": "85 degC"}}, "activation_energy"),
        (
            {"use": {"temperature": "40 degC"}, "components": [MCU | {"reference": {"temperature": "55 degC"}}]},
            "energy",
        ),
        ({"components": [MCU | {"reference": {"temperature": "55 degC"}}]}, "Add `use`"),
    ],
)
def test_a_stress_that_moves_still_needs_a_model(settings, words):
    assert words in refusal(StudyError, "system", **{"components": [MCU]} | settings)


def test_the_time_in_the_oven_that_stands_for_a_shelf_life_claims_no_confidence():
    found = analyse("acceleration-factor", **SHELF, test={"temperature": "55 degC"}, life="5 a", time_unit="d")
    assert found.duration.value == pytest.approx(1825 / arrhenius(55, 0.7))
    assert (found.duration.lower, found.duration.upper) == (None, None)


@pytest.mark.parametrize("wanted", [{"acceleration_factor": 20}, {"life": "100 d", "duration": "120 h"}])
def test_the_temperature_for_a_wanted_factor(wanted):
    found = analyse("acceleration-factor", **SHELF, **wanted)
    assert found.test_stress.value == pytest.approx(1 / (1 / 298.15 - BOLTZMANN * math.log(20) / 0.7) - 273.15)


def test_the_stress_that_is_left_out_is_solved_for():
    peck = {"model": "peck", "activation_energy": "0.7 eV", "exponent": 3}
    settings = {"acceleration": peck, "use": {"temperature": "25 degC", "humidity": "40 %RH"}}
    factor = float(8 * arrhenius(60, 0.7))
    found = analyse("acceleration-factor", **settings, test={"temperature": "60 degC"}, acceleration_factor=factor)
    assert (found.solved_for, found.test_stress.value) == ("humidity", pytest.approx(80))
    assert "leaves out" in refusal(StudyError, "acceleration-factor", **settings, acceleration_factor=factor)
    out_of_reach = {"test": {"temperature": "25 degC"}, "acceleration_factor": 16}
    assert "No humidity" in refusal(NotEstimableError, "acceleration-factor", **settings, **out_of_reach)


def test_a_fitted_energy_gives_the_solved_temperature_its_bounds():
    oven = {"acceleration": {"from": "fit.acceleration"}, "use": MOTORS["use"], "acceleration_factor": 20}
    fit = {"method": "life-test", **MOTORS, "distribution": "weibull", "interval": "wald"}
    result = agewise.run({"analysis": {"fit": fit, "oven": {"method": "acceleration-factor", **oven}}})
    energy = result["fit"].acceleration.parameters["activation_energy"]
    hottest = 1 / (1 / 403.15 - BOLTZMANN * math.log(20) / energy.lower) - 273.15
    assert result["oven"].test_stress.upper == pytest.approx(hottest)
