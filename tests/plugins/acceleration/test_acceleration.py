"""Each factor against its formula, worked with the math module."""

import math

import pytest

from agewise import StudyError
from agewise_plugins.acceleration import Arrhenius
from support import BOLTZMANN, analyse, codes, refusal

COOL, HOT = 298.15, 358.15
HEAT = math.exp(0.7 / BOLTZMANN * (1 / COOL - 1 / HOT))


def factor(model, use, test, **settings):
    return analyse("acceleration-factor", acceleration=model, use=use, test=test, **settings)


def eyring_life(kelvin, stress):
    return math.exp(0.7 / BOLTZMANN / kelvin + stress * (-0.2 + 0.001 / BOLTZMANN / kelvin)) / kelvin


WARM = {"temperature": ("25 degC", "185 degF")}
ENERGY = {"activation_energy": 0.7}


@pytest.mark.parametrize(
    ("model", "stresses", "expected"),
    [
        ({"model": "arrhenius", **ENERGY}, WARM, HEAT),
        ({"model": "arrhenius", "activation_energy": f"{0.7 * 96.48533212} kJ/mol"}, WARM, HEAT),
        ({"model": "eyring", **ENERGY}, WARM, HEAT * HOT / COOL),
        ({"model": "inverse-power", "exponent": 3}, {"load": ("500 N", "1 kN")}, 8),
        ({"model": "arrhenius-power", **ENERGY, "exponent": 2}, WARM | {"voltage": ("5 V", "15 V")}, 9 * HEAT),
        ({"model": "peck", **ENERGY, "exponent": 3}, WARM | {"humidity": ("40 %RH", "80 %RH")}, 8 * HEAT),
        ({"model": "black", **ENERGY, "exponent": 2}, WARM | {"current_density": ("1 MA/cm2", "3 MA/cm2")}, 9 * HEAT),
        ({"model": "coffin-manson", "exponent": 2}, {"temperature_range": ("20 degC", "108 degF")}, 9),
        ({"model": "exponential", "coefficient": 0.5}, {"voltage": ("5 V", "9000 mV")}, math.exp(2)),
        ({"model": "exponential", "coefficient": "0.5 /kV"}, {"voltage": ("5000 V", "9000 V")}, math.exp(2)),
        ({"model": "linear", "intercept": 100, "slope": -2}, {"load": ("10 N", "40 N")}, 4),
        ({"model": "usage-rate"}, {"frequency": ("6 /d", "1 /h")}, 4),
        (
            {"model": "norris-landzberg", **ENERGY},
            WARM | {"temperature_range": ("30 K", "90 K"), "frequency": ("3 /d", "1 /h")},
            3**1.9 / 2 * HEAT,
        ),
        (
            {"model": "generalized-eyring", **ENERGY, "stress_coefficient": -0.2, "interaction": 0.001},
            WARM | {"voltage": ("5 V", "9 V")},
            eyring_life(COOL, 5) / eyring_life(HOT, 9),
        ),
        (
            {"model": "product", "of": [{"model": "arrhenius", **ENERGY}, {"model": "inverse-power", "exponent": 2}]},
            WARM | {"voltage": ("5 V", "15 V")},
            9 * HEAT,
        ),
    ],
)
def test_factor(model, stresses, expected):
    use, test = ({name: pair[side] for name, pair in stresses.items()} for side in (0, 1))
    assert factor(model, use, test).acceleration_factor.value == pytest.approx(expected, rel=1e-8)


def test_a_duration_is_converted_to_time_in_use():
    found = factor("usage-rate", {"frequency": "1 /d"}, {"frequency": "1 /h"}, duration="730 h", time_unit="a")
    assert (found.equivalent_life.value, found.equivalent_life.unit) == (pytest.approx(2), "a")


def test_a_model_works_with_no_study():
    assert Arrhenius(0.7).factor({"temperature": "25 °C"}, {"temperature": "85 ℃"}) == pytest.approx(HEAT)


def test_an_energy_in_the_wrong_unit_is_doubted():
    found = factor({"model": "arrhenius", "activation_energy": 7}, {"temperature": "25 C"}, {"temperature": "30 C"})
    assert "atypical-parameter" in codes(found)


POWER = {"model": "inverse-power", "exponent": 2}


@pytest.mark.parametrize(
    ("model", "use", "test", "words"),
    [
        ("arrhenius", {"temperature": "25 C"}, {"temperature": "85 C"}, "needs a value for activation_energy"),
        ({"model": "arrhenius", **ENERGY}, {"temperature": 25}, {"temperature": "85 C"}, "needs a unit"),
        ({"model": "arrhenius", **ENERGY}, {"temperature": "-300 C"}, {"temperature": "85 C"}, "absolute zero"),
        (POWER, {"load": "1 N"}, {"load": "2 V"}, "does not convert"),
        (POWER, {"load": "0 N"}, {"load": "2 N"}, "outside the model"),
        (POWER, {"load": "1 N", "voltage": "1 V"}, {"load": "2 N"}, 'stress = "load"'),
        (POWER, {"load": "1 N"}, {"load": "2 N", "voltage": "1 V"}, "would ignore"),
        ({"model": "linear", "intercept": 1, "slope": -1}, {"x": 0.5}, {"x": 2}, "zero, negative or infinite"),
    ],
)
def test_refusals(model, use, test, words):
    assert words in refusal(StudyError, "acceleration-factor", acceleration=model, use=use, test=test)
