"""Reading life data: ordinary files give the clean file's result, and bad cells are named."""

import numpy as np
import pandas as pd
import polars as pl
import pytest

from agewise import DataError, StudyError
from agewise.data import Quantity
from support import analyse, codes, refusal

CLEAN = "time (h),status\n100,failed\n250,failed\n400,censored\n"
MEAN = 750 / 2


def mean_life(data, **settings):
    return analyse("life-test", data=data, distribution="exponential", **settings).distribution["mean"].value


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", ";"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , ").replace("\n", ",\n\n"),
        CLEAN.replace("time (h)", " Time [Hours]").replace("failed", "FAILED"),
        "时间（小时）,状态\n100,失效\n250,失效\n400,删尾\n",
        "time/h,failed\n100,1\n250,1\n400,0\n",
        "time (h),censored\n100,no\n250,no\n400,yes\n",
        "start (h),end (h)\n100,100\n250,250\n400,\n",
        "t/h,Failed?,Freq.\n100,1,1\n250,1,1\n400,0,1\n",
        "Hours to failure,Censored (1=failed; 0=censored)\n100,1\n250,1\n400,0\n",
        "time (h),Status (1 = censored)\n100,0\n250,0\n400,1\n",
        "time (h),Failed (1=yes)\n100,1\n250,1\n400,0\n",
        "Start Date,time (h),status\n2024-01-15,100,F\n2024-01-16,250,F\n2024-01-17,400,S\n",
    ],
)
def test_ordinary_files(saved, content):
    assert mean_life(saved(content)) == pytest.approx(MEAN)


def test_options(saved):
    path = saved("Hours,Code,Rig,Note\n100,0,a,x\n250,0,a,y\n400,1,b,z\n5,0,c,w\n")
    data = {
        "file": path,
        "columns": {"time": "Hours", "status": "Code"},
        "units": {"time": "h"},
        "failed": 0,
        "exclude": {"rig": ["c"]},
    }
    assert mean_life(data, time_unit="d") == pytest.approx(MEAN / 24)
    assert "unused-column" in codes(analyse("life-test", data=data, distribution="exponential"))
    quiet = data | {"ignore": ["Note"], "exclude": {"rig": ["b", "c"]}}
    assert "unused-column" not in codes(analyse("life-test", data=quiet, distribution="exponential"))


def test_several_files_in_different_units(saved):
    assert mean_life([saved(CLEAN), saved("status,time (d)\nfailed,10\n", "more.csv")]) == pytest.approx(990 / 3)


@pytest.mark.parametrize("frame", [dict, pd.DataFrame, pl.DataFrame])
def test_values_in_place(frame):
    columns = {"time (h)": np.array([100, 250, 400]), "failed": [True, True, False]}
    assert mean_life({"values": frame(columns)}) == pytest.approx(MEAN)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "empty"),
        ("time (h)\n", "no rows"),
        (CLEAN.replace("250", "-250"), "row 3, column 'time (h)': '-250' is negative"),
        (CLEAN.replace("250", "soon"), "row 3, column 'time (h)': 'soon' is not a number"),
        (CLEAN.replace("250", "nan"), "row 3"),
        (CLEAN.replace("250", "inf"), "not finite"),
        (CLEAN.replace("250", ""), "is empty"),
        (CLEAN.replace("250", "0"), "failure at time 0"),
        (CLEAN.replace("250", "2,50"), "row 3 has 3 cells"),
        ("time (h),staus\n100,1\n400,1\n", "is the column 'staus' the status"),
        ("time (h),status\n100,1\n400,0\n", "failed = 1"),
        ("time (h),count\n100,1.5\n", "whole number"),
        ("start (h),end (h)\n100,50\n", "before start"),
        ("time (h),entry\n100,200\n", "later than"),
        ("time (h),Time (d)\n1,2\n", "both mean time"),
        ("length\n100\n", "no time column"),
        (b"PK\x03\x04 not a workbook", "Save it as CSV"),
    ],
)
def test_bad_data(saved, content, words):
    assert words in refusal(DataError, "life-test", data=saved(content), distribution="weibull")


def test_a_missing_file_offers_the_nearest(saved):
    path = saved(CLEAN).replace("test.csv", "tests.csv")
    assert "Did you mean 'test.csv'" in refusal(DataError, "life-test", data=path, distribution="weibull")


@pytest.mark.parametrize(
    ("text", "unit", "expected"),
    [
        ("2 a", "h", 17520),
        ("6 months", "a", 0.5),
        ("3 天", "h", 72),
        ("212 °F", "degC", 100),
        ("25℃", "K", 298.15),
        ("1 kcal/mol", "kJ/mol", 4.184),
        ("1 Hz", "/h", 3600),
        ("2 MPa", "kPa", 2000),
        ("5 mA", "A", 0.005),
        ("7 kV/mm", "kV/mm", 7),
    ],
)
def test_units(text, unit, expected):
    assert Quantity.parse(text).to(unit) == pytest.approx(expected)


@pytest.mark.parametrize("text", ["1,5 h", "1 500 h", "h", "1e999 h", "1.5.2 h", True, None])
def test_what_is_not_a_quantity(text):
    with pytest.raises(StudyError, match="not a quantity"):
        Quantity.parse(text)


def test_a_left_censored_status_is_a_failure_before_its_time():
    data = {"values": {"time (h)": [100, 100], "status": ["left-censored", "censored"]}}
    assert mean_life(data, interval="wald") == pytest.approx(100 / np.log(2))


@pytest.mark.parametrize(
    ("columns", "options", "complaint"),
    [
        ({"status": ["Failed", "Fialed", "Censored"]}, {"failed": "Failed"}, "'Fialed' is a third code"),
        ({"status": ["Failed", "Interval", "Censored"]}, {}, "start and end columns"),
        ({"Censored (1=cracked, 0=still running today)": [1, 1, 0]}, {}, "may change what the codes mean"),
        ({"status": ["F", "F", "S"], "Weight": [1, 1, 20]}, {}, "'Weight' a count"),
    ],
)
def test_what_may_change_the_failures_is_asked_about(columns, options, complaint):
    data = {"values": {"time (h)": [100, 250, 400], **columns}, **options}
    assert complaint in refusal(DataError, "life-test", data=data, distribution="exponential")


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [("2 毫安", "A", 0.002), ("2 兆帕", "kPa", 2000), ("2 kJ·mol⁻¹", "J/mol", 2000), ("700 meV", "eV", 0.7)],
)
def test_prefixes_in_other_spellings(text, unit, value):
    assert Quantity.parse(text).to(unit) == pytest.approx(value)
