import numpy as np
import pytest

import agewise
from agewise.data import Readings, Table
from support import EXAMPLES, analyse, figure


@pytest.mark.parametrize(
    ("headers", "name", "unit"),
    [
        (["Resistance (Ω)"], "Resistance", "Ω"),
        (["强度/MPa"], "强度", "MPa"),
        (["pH"], "pH", ""),
        (["value (N)"], "Reading", "N"),
        (["A", "B"], "Reading", ""),
        (["Unit 1", "Unit 2"], "Reading", ""),
        (["Gain 1 (dB)", "Gain 2 (dB)"], "Gain", "dB"),
    ],
)
def test_a_reading_is_called_what_the_table_calls_it(headers, name, unit):
    columns = {"time (h)": [0, 10, 20]} | {header: [1.5, 2.5 + up, 4.25] for up, header in enumerate(headers)}
    if len(headers) == 1:
        columns["unit"] = ["a"] * 3
    readings = Readings.from_table(Table.from_values(columns))
    assert (readings.value_name, readings.value_unit) == (name, unit)


def test_the_axes_have_the_readings_name_and_a_log_residual_has_no_unit():
    times = np.repeat([0.0, 1, 2, 3], 2)
    data = {"values": {"time (a)": times, "Strength (N)": 100 * np.exp(-0.1 * times) + [1, -1] * 4}}
    found = analyse("destructive-test", data=data, trajectory="linear", response="log", threshold="50 N")
    paths, residuals = figure(found, "Readings and fitted paths"), figure(found, "Residuals of the readings")
    assert (paths.x.unit, paths.y.label, paths.y.unit) == ("years", "Strength", "N")
    assert (residuals.y.label, residuals.y.unit) == ("ln(Strength ÷ fitted)", "")
    assert figure(found, "Density of life").y.unit == "/year"


def test_a_phases_record_does_not_pass_the_missions_equivalent_off_as_its_own():
    found = agewise.run(EXAMPLES / "climate" / "climate.toml")["warm_site"]
    assert "Equivalent, all phases" in [each.label for each in figure(found, "The record of outdoors").series]


def test_a_density_with_a_long_tail_still_shows_its_peak():
    lives = np.exp(np.linspace(-2, 2, 9))
    found = analyse("life-test", data={"values": {"time (h)": lives}}, distribution="lognormal")
    (line,) = figure(found, "Density of life").series
    assert line.x[np.argmax(line.y)] == pytest.approx(np.exp(-np.log(lives).var()), rel=0.1)
