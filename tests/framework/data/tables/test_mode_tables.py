"""Tables with modes of failure. A constant hazard's mean is the time on test over the failures."""

import pytest

from agewise import DataError, NotEstimableError
from support import analyse, codes

RAN_ON = "1,10,failed,A|1,30,failed,B|2,20,failed,A|2,50,censored,B|3,60,censored,A|3,40,failed,B"
STOPPED = {"A": 100 / 2, "B": 100 / 1}


@pytest.fixture
def read(tmp_path):
    def findings(text, modes="mode", settings=None, **options):
        (tmp_path / "lives.csv").write_text(text.replace("|", "\n"), encoding="utf-8")
        data = {"file": str(tmp_path / "lives.csv"), **options}
        return analyse(
            "life-test", data=data, modes=modes, distribution="exponential", interval="wald", **settings or {}
        )

    return findings


def means(found):
    return {mode.name: round(mode.distribution["mean"].value, 4) for mode in found.modes}


def answered(read, text, choice, **named):
    with pytest.raises(DataError) as raised:
        read(text, **named)
    return read(text, **named, **raised.value.choices[choice].options)


@pytest.mark.parametrize(
    "text",
    [
        "time (h),status,mode|10,failed,A|20,failed,B|30,failed,A|40,censored,",
        "time (h),status,Mode|10,failed,A|20,failed,B|30,failed,a|40,censored,-",
        "time (h),status,mode|10,failed,A|20,failed,B|30,failed,A|40,censored,end of test",
        "time (h),mode|10,A|20,B|30,A|40+,",
        "time (h),status,count,mode|20,failed,2,A|20,failed,1,B|10,censored,4,",
        "unit,time (h),failed,mode|1,10,1,A|2,20,1,B|3,30,1,A|4,40,0,none",
        "lot,unit,time (h),failed,mode|x,1,10,1,A|x,2,20,1,B|y,2,30,1,A|y,1,40,0,",
    ],
)
def test_one_row_for_each_unit(read, text):
    found = read(text)
    assert means(found) == STOPPED
    assert "unused-column" not in codes(found)


def test_chinese_headers_and_names(read):
    found = read("失效时间(h),状态,失效模式|10,失效,磨损|20,失效,泄漏|30,失效,磨损|40,未失效,无", modes="失效模式")
    assert means(found) == {"磨损": 50, "泄漏": 100}


@pytest.mark.parametrize("mark", ["", "censored", "0", "S", "still running"])
@pytest.mark.parametrize("header", ["mode", "status"])
def test_with_no_status_a_mark_of_a_survivor_is_a_question(read, header, mark):
    assert means(answered(read, f"time (h),{header}|10,A|20,B|30,A|40,{mark}", 0, modes=header)) == STOPPED


def test_a_code_that_might_mark_a_survivor_may_be_a_mode(read):
    assert means(answered(read, "time (h),mode|10,1|20,0|30,1|40,0", 1)) == {"1": 50, "0": 50}
    assert means(read("time (h),mode|10,A|20,B|30,C")) == dict.fromkeys("ABC", 60)


def test_a_failure_with_no_mode_is_refused_by_its_row(read):
    with pytest.raises(DataError, match=r"row 3, column 'mode': the cell names no mode.*\"unknown\""):
        read("time (h),status,mode|10,failed,A|20,failed,|40,censored,")


def test_one_row_for_each_unit_and_mode(read):
    found = read(f"unit,time (h),status,mode|{RAN_ON}")
    assert (means(found), found.samples, found.failures) == ({"A": 90 / 2, "B": 120 / 2}, 3, 4)
    assert [mode.share_in_test for mode in found.modes] == pytest.approx([2 / 3, 1 / 3])
    assert "repeated-units" not in codes(found)


def test_a_survivors_row_with_no_mode_stands_for_the_modes_that_its_unit_lacks(read):
    found = read("unit,time (h),status,mode|1,10,failed,A|1,30,failed,B|2,20,failed,A|2,50,censored,|3,60,censored,")
    assert (means(found), found.samples) == ({"A": 90 / 2, "B": 140}, 3)


def test_what_a_row_stands_for_is_asked_where_it_is_not_plain(read):
    unnamed = "time (h),status,mode|" + "|".join(row[2:] for row in RAN_ON.split("|"))
    assert means(answered(read, unnamed, 0)) == {"A": 210 / 2, "B": 210 / 2}
    assert means(answered(read, unnamed, 1)) == {"A": 90 / 2, "B": 120 / 2}
    incomplete = "unit,time (h),status,mode|1,10,failed,A|1,30,failed,B|2,20,failed,A"
    assert means(answered(read, incomplete, 0)) == {"A": 60 / 2, "B": 60}
    assert means(answered(read, incomplete, 1)) == {"A": 30 / 2, "B": 50}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("unit,time (h),mode|1,10,A|1,30,B|1,40,A", "row 4, column 'mode': 'A' is in an earlier row"),
        ("time (h),mode|10,A|30,B|40,A", "2 for 'A', 1 for 'B'"),
        ("unit,time (h),count,mode|1,10,2,A|1,30,1,B", "another count"),
        ("time (h),tested,failures,mode|10,20,2,A|10,20,3,B", "rows of their own"),
        ("time (h),mode|" + "|".join(f"{row + 1},m{row}" for row in range(25)), "the limit is 24"),
    ],
)
def test_rows_that_do_not_add_up_are_refused(read, text, words):
    with pytest.raises(DataError, match=words):
        read(text, row_per="unit-and-mode")


def test_a_mode_that_no_unit_failed_by_must_be_left_out_by_name(read):
    text = "unit,time (h),status,mode|1,10,failed,A|1,30,censored,B|2,20,failed,A|2,50,censored,B"
    with pytest.raises(NotEstimableError, match=r"Mode 'B': No unit failed in this way.*without_modes"):
        read(text)
    found = read(text, settings={"without_modes": ["B"], "sides": "lower", "life_at": [0.1]})
    assert (found.modes[1].life[0].value, found.modes[1].life[0].lower) == (None, pytest.approx(80))
