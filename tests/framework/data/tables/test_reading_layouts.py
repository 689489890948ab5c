"""Tables of readings, against what they say when read by eye. Data are shown as {name: [time, value, time, …]}."""

import numpy as np
import pytest

from agewise import DataError
from agewise.data import Quantity, Readings
from support import analyse

TWO = {"A": [0, 5, 100, 4], "B": [0, 6, 100, 4.5]}


def shown(readings):
    pairs = np.split(np.column_stack([readings.time, readings.value]), readings.units.first[1:])
    return {name: each.ravel().tolist() for name, each in zip(readings.names, pairs, strict=True)}


@pytest.fixture
def readings(reading):
    return reading(lambda table: shown(Readings.from_table(table)))


@pytest.fixture
def whole(reading):
    return reading(Readings.from_table)


@pytest.mark.parametrize(
    "text",
    [
        "Hours,LED,Lumens|0,A,5|0,B,6|100,A,4|100,B,4.5",
        "Cell_id,Time (h),Fade (%)|A,0,5|A,100,4|B,0,6|B,100,4.5",
        "产品,贮存时间/h,工作灵敏度|A,0,5|A,100,4|B,0,6|B,100,4.5",
        "Hours,Unit,Leakage (uA),Voltage (V)|0,A,5,3|100,A,4,3|0,B,6,3|100,B,4.5,3",
        "Date,Serial,Result|45292,A,5|45392,A,4|45292,B,6|45392,B,4.5",
        "Batch,Time point,Assay|A,Initial,5|A,100M,4|B,Initial,6|B,100M,4.5",
        "No.,Time (h),A (V),B (V),Avg. (V),Limit (V)|1,0,5,6,5.5,3|2,100,4,4.5,4.25,3",
        ",A,B|0,5,6|100,4,4.5",
        "Sample,0 h,100 h,Change (%)|A,5,4,20|B,6,4.5,25|Mean,5.5,4.25,22.5",
        "Sample,Day 0,Day 100|A,5,4|B,6,4.5",
        "SN,Pre,100h后|A,5,4|B,6,4.5",
        "Sample,Test hours,|,0,100|A,5,4|B,6,4.5",
        "Module,Year,Pmax (W)|A,1950,5|A,2050,4|B,1950,6|B,2050,4.5",
        "Unit,Hours,Result,Units|A,0,5,V|A,100,4000,mV|B,0,6,V|B,100,4.5,V",
        "Unit,0,100|A,5,4|B,6,4.5",
        "Unit,2024-01-01,2024-04-10|A,5,4|B,6,4.5",
        "Time (h),0,100|A,5,4|B,6,4.5",
        "Unit,Hours,Value|A,0,5|a,100,4|B,0,6|B,100,4.5",
    ],
)
def test_an_ordinary_table_needs_no_question(readings, text):
    assert readings(text) == TWO


def test_time_points_in_several_units(whole):
    read = whole("Pull,Lot,Potency|T0,A,9|3 days,A,8|2W,A,7")
    assert (read.time.tolist(), read.time_unit) == ([0, 3, 14], "d")


def test_units_that_are_numbered_afresh_in_each_lot(readings):
    read = readings("Lot,Sample,Months,Assay (%)|A,1,0,100|A,1,3,99|B,1,0,101|B,1,3,98")
    assert read == {"A 1": [0, 100, 3, 99], "B 1": [0, 101, 3, 98]}


def test_names_in_two_letter_cases_that_share_a_time_are_two_units(whole):
    read = whole("Unit,Hours,Value|A,0,5|A,100,4|a,0,6|a,100,4.5")
    assert (read.names, [each.code for each in read.cautions]) == (("A", "a"), ["similar-names"])


def test_a_unit_of_a_wide_table_can_be_excluded(readings):
    assert readings("Time (h),A,B,C|0,5,6,7|100,4,4.5,5", exclude={"unit": "C"}) == TWO


@pytest.mark.parametrize(
    "text",
    [
        "Time (hrs),85 °C,105 °C|0,5,6|100,4,4.5",
        "Temperature (°C),85,105|Time (h),A,B|0,5,6|100,4,4.5",
        "Time (h),A,B|Temperature (°C),85,105|0,5,6|100,4,4.5",
        "Month,(85±2)℃,105 °C ± 2 °C|0,5,6|100,4,4.5",
        "85℃,,105℃,|t/d,ε/%,t/d,ε/%|0,5,0,6|100,4,100,4.5",
        "Unit,Stress,Hours,R|A,85C,0,5|A,85C,100,4|B,105C,0,6|B,105C,100,4.5",
        "Sample,Temp (°C),0h,100h|1,85,5,4|1,105,6,4.5",
        "Time (h),85 °C #1,105 °C #1,85 °C mean|0,5,6,5|100,4,4.5,4",
    ],
)
def test_levels_of_stress_are_found_wherever_they_stand(reading, text):
    read = reading(lambda table: Readings.from_table(table, use={"temperature": Quantity(25, "degC")}))(text)
    assert list(shown(read).values()) == list(TWO.values())
    assert read.history.at(read.history.level_of_row)["temperature"].value.tolist() == [85, 85, 105, 105]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "Time (h),potency,pH|0,99,7|100,95,8",
            [[[0, 99, 100, 95]], [[0, 7, 100, 8]], [[0, 99, 100, 95], [0, 7, 100, 8]]],
        ),
        ("Time (h),A,B,Control|0,5,6,5|100,4,4.5,5", [[*TWO.values()], [*TWO.values(), [0, 5, 100, 5]]]),
        ("Unit,R at 0 h,R at 100 h,C at 0 h,C at 100 h|a,5,4,6,4.5", [[TWO["A"]], [TWO["B"]]]),
        (
            "Unit,Hours,Parameter,Value|1,0,R,5|1,0,C,6|1,100,R,4|1,100,C,4.5",
            [[TWO["A"]], [TWO["B"]], [[0, 5, 0, 6, 100, 4, 100, 4.5]]],
        ),
        ("Unit,Hours,Value|A,0,5|,100,4|B,0,6|,100,4.5", [[*TWO.values()]]),
    ],
)
def test_each_choice_gives_what_its_sentence_says(readings, text, expected):
    assert [list(each.values()) for each in readings.answers(text)] == expected


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Unit,0 h,500 h,Δ 500 h|A,5,4.9,-0.1", "different kinds of reading"),
        ("Sample,Initial flux (lm),1000 h,2000 h|1,112.3,99.1,98.2", "different kinds of reading"),
        ("Test,Initial,3M|Assay (%),100.2,99.5|Water (%),1.1,1.3", "sets rows apart"),
        ("Unit,Interval (h),Cumulative (h),Wear|A,0,0,0|A,100,100,3|A,200,300,9", "both mean time"),
        ("SN,Incoming,168h,500h|a,1.9,2,3", "is 'Incoming' a reading"),
        ("Unit,Hours,Value|a,0,1|a,5,9.9E+37", "beyond its range"),
        ("Unit,Time,Value|a,45292,1|a,45300,2", "may be dates"),
    ],
)
def test_what_may_not_be_a_units_readings_is_asked_about(readings, text, words):
    with pytest.raises(DataError, match=words):
        readings(text)


def test_names_like_months_are_names_unless_they_start_from_0(whole):
    assert whole("Exposure (h),M1,M2|0,5,5|100,4.9,4.8").names == ("M1", "M2")
    assert whole("Unit,M0,M3|a,5,4").time.tolist() == [0, 3]


def test_a_bad_cell_of_a_wide_table_is_named_where_it_stands(readings):
    with pytest.raises(DataError, match="row 3, column '100 h': 'open'"):
        readings("Sample,0 h,100 h|A,5,4|B,6,open")


def test_a_capacitance_in_f_is_in_farads():
    data = {"values": {"Hours": [0, 1, 2], "C1 (F)": [5, 4, 3], "C2 (F)": [5, 4.1, 3.2]}}
    assert analyse("degradation-rate", data=data).rate.unit == "F/h"
    found = analyse("pseudo-life", data=data, threshold="1000 mF", distribution="exponential", interval="wald")
    assert found.distribution["mean"].value == pytest.approx((4 + 4 / 0.9) / 2)
    same = analyse("pseudo-life", data=data, threshold="1 F", distribution="exponential", interval="wald")
    assert same.distribution["mean"].value == pytest.approx((4 + 4 / 0.9) / 2)
