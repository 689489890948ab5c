"""Doubtful data are noticed, and the unit of the result changes nothing."""

import tomllib

import numpy as np
import pytest
from scipy import stats

import agewise
from agewise import StudyError
from agewise.data import Quantity
from agewise.study.findings import estimates_in
from support import EXAMPLES, analyse, bounds, codes, readings, refusal, values

LIVES = np.round(stats.weibull_min(3, scale=1000).ppf((np.arange(12) + 0.5) / 12))
OVEN = {"acceleration": "arrhenius", "use": {"temperature": "25 degC"}}


@pytest.mark.parametrize("distribution", ["weibull", "gamma"])
def test_a_mistyped_life_is_named_by_its_row_with_the_answer_without_it(distribution, saved):
    def run(lives):
        file = saved("time (h)\n" + "\n".join(map(str, lives)))
        return analyse("life-test", data=file, distribution=distribution, interval="likelihood")

    clean = run(LIVES)
    assert "influential-unit" not in codes(clean)
    (warning,) = [each for each in run(np.insert(LIVES, 4, 90_000)).warnings if each.code == "influential-unit"]
    assert "row 6" in warning.message
    assert str(Quantity(clean.life[0].value, "h")) in warning.message


def test_an_influential_pseudo_life_is_named_by_its_unit():
    times = np.arange(4.0)
    data = readings(times, np.outer(1 / np.insert(LIVES, 4, 90_000), times))
    found = analyse("pseudo-life", data=data, distribution="weibull", threshold=1)
    assert any(each.code == "influential-unit" and "unit 5," in each.message for each in found.warnings)


@pytest.mark.parametrize(
    ("last", "settings", "hinted"),
    [(702, {}, True), (800, {}, False), (702, {"censoring": "time"}, False), (702, {"censoring": "failure"}, False)],
)
def test_survivors_at_the_last_failure_point_to_censoring_unless_it_is_stated(last, settings, hinted):
    data = values(time=[310, 455, 702, last], failed=[1, 1, 1, 0])
    found = analyse("life-test", data=data, distribution="weibull", interval="wald", **settings)
    assert ("censoring-unstated" in codes(found)) == hinted


def test_one_life_at_each_level_leaves_nothing_to_test():
    data = values(time=[7200, 1790, 480], temperature=[180, 200, 220])
    found = analyse("life-test", data=data, distribution="lognormal", **OVEN)
    assert (found.shape_test, found.acceleration_test) == (None, None)


def test_the_shape_test_of_two_lognormal_levels_is_the_f_test():
    logs = np.array([[7, 7.1, 7.3], [4, 5, 5.9]])
    data = values(time=np.exp(logs).ravel(), temperature=np.repeat([60, 90], 3))
    found = analyse("life-test", data=data, distribution="lognormal", interval="wald", **OVEN)
    exact = 2 * stats.f.sf(logs[1].var() / logs[0].var(), 2, 2)
    assert found.shape_test.p_value == pytest.approx(exact, abs=3 * np.sqrt(exact / 2000))


@pytest.mark.parametrize("folder", sorted(EXAMPLES.iterdir()), ids=lambda folder: folder.name)
def test_the_unit_of_the_result_changes_no_figure(folder, monkeypatch):
    monkeypatch.chdir(folder)
    study = tomllib.loads(next(folder.glob("*.toml")).read_text(encoding="utf-8"))
    for settings in study["analysis"].values():
        if settings["method"] in (
            "life-test",
            "pseudo-life",
            "mixed-effects",
            "degradation-process",
            "destructive-test",
        ):
            settings["interval"] = "wald"
    usual = agewise.run(study)
    for name, settings in study["analysis"].items():
        if Quantity(1, getattr(usual[name], "time_unit", "") or "h").kind == "time":  # one example counts inspections
            settings["time_unit"] = "week"
    other = agewise.run(study)
    for name in study["analysis"]:
        assert getattr(other[name], "verdict", None) == getattr(usual[name], "verdict", None)
        theirs = estimates_in(other[name])
        for place, ours in estimates_in(usual[name]).items():
            if "parameters" in place and place[0] != "acceleration":
                continue
            factor = Quantity(1.0, theirs[place].unit).to(ours.unit) if theirs[place].unit == "week" else 1.0
            if theirs[place].unit in ("week", ours.unit):
                first, second = (np.array([each.value, *bounds(each)], float) for each in (ours, theirs[place]))
                assert factor * second == pytest.approx(first, rel=1e-3, nan_ok=True), place


def test_a_model_that_depends_on_the_unit_of_time_is_kept_in_the_datas():
    times = np.array([10.0, 30, 100, 300])
    paths = np.outer([0.9, 1, 1.2, 1.1], np.log(times)) + np.random.default_rng(0).normal(0, 0.05, (4, 4))
    settings = {"data": readings(times, paths), "trajectory": "logarithmic", "threshold": 9, "interval": "wald"}
    assert "assumed-parameter" in codes(analyse("mixed-effects", **settings, random={"rate": "normal"}))
    assert "Add initial" in refusal(StudyError, "mixed-effects", **settings, random={"rate": "normal"}, time_unit="d")
    both = {"random": {"initial": "normal", "rate": "normal"}}
    hours, days = (analyse("mixed-effects", **settings, **both, time_unit=unit).life[0].value for unit in "hd")
    assert 24 * days == pytest.approx(hours, rel=1e-3)
    given = settings | {"trajectory": {"model": "logarithmic", "initial": 0}, "distribution": "lognormal"}
    assert 'time_unit = "h"' in refusal(StudyError, "pseudo-life", **given, time_unit="d")
