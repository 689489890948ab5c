import pytest

from agewise.data import Readings, Table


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
