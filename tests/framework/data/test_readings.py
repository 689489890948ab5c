"""Readings and thresholds as users have them, in every analysis that takes them."""

import numpy as np
import pytest

from agewise import DataError, NotEstimableError, StudyError
from support import analyse, arrhenius, codes, readings, refusal, values

RANDOM = np.random.default_rng(1)
TIMES = np.arange(9) * 100.0
HEAT = np.repeat([60.0, 80.0], 4)[:, None]
RATES = 1e-4 * arrhenius(HEAT, 0.5) * RANDOM.normal(1, 0.15, (8, 1))
PATHS = 10 + RATES * TIMES + RANDOM.normal(0, 0.004, (8, 9))
OVEN = {"acceleration": "arrhenius", "use": {"temperature": "25 degC"}, "interval": "wald"}
ANALYSES = {
    "pseudo-life": {"distribution": "lognormal"},
    "degradation-rate": {},
    "degradation-process": {},
    "mixed-effects": {"random": {"rate": "normal"}},
    "destructive-test": {},
}
each_analysis = pytest.mark.parametrize("method", ANALYSES)


def run(method, paths=PATHS, threshold=12, data=None, **settings):
    data = data or readings(TIMES, paths, temperature=HEAT)
    return analyse(method, data=data, threshold=threshold, **OVEN | ANALYSES[method] | settings)


def lives(found):
    return [number for life in found.life for number in (life.value, life.lower, life.upper)]


@each_analysis
@pytest.mark.parametrize(("scale", "shift"), [(-1, 0), (1e-10, 0), (-1e9, 0), (1, 1e6)])
def test_the_size_and_direction_of_readings_make_no_difference(method, scale, shift):
    moved = run(method, scale * PATHS + shift, scale * 12 + shift)
    assert lives(moved) == pytest.approx(lives(run(method)), rel=1e-3 if shift else 1e-5)


@each_analysis
def test_row_order_time_unit_and_the_stress_at_time_zero_make_no_difference(method):
    columns = readings(TIMES, PATHS, temperature=np.where(TIMES == 0, 20, HEAT))["values"]
    order = np.random.default_rng(0).permutation(72)
    shuffled = run(method, data=values(**{name: column[order] for name, column in columns.items()}), time_unit="d")
    assert 24 * np.array(lives(shuffled)) == pytest.approx(lives(run(method)), rel=1e-5)


@each_analysis
def test_a_far_second_limit_changes_nothing(method):
    assert lives(run(method, threshold={"lower": 2, "upper": 12})) == pytest.approx(lives(run(method)), rel=1e-6)


@each_analysis
def test_a_relative_change_is_from_the_initial_value(method):
    assert run(method, threshold={"change": "20 %"}).life[1].value == pytest.approx(run(method).life[1].value, rel=3e-3)


@pytest.mark.parametrize("method", ["pseudo-life", "degradation-rate", "degradation-process"])
def test_a_change_is_from_each_units_own_start(method):
    apart = run(method, PATHS + np.arange(8)[:, None], {"change": 2})
    assert lives(apart) == pytest.approx(lives(run(method, threshold={"change": 2})), rel=1e-5)


@each_analysis
def test_an_empty_reading_is_named_and_left_out(method):
    holed = PATHS.copy()
    holed[2, 4] = np.nan
    found = run(method, holed)
    without = {k: np.delete(v, 22) for k, v in readings(TIMES, PATHS, temperature=HEAT)["values"].items()}
    assert lives(found) == pytest.approx(lives(run(method, data=values(**without))), rel=1e-6)
    (message,) = (warning.message for warning in found.warnings if warning.code == "missing-readings")
    assert ("row 23" if method == "destructive-test" else "unit 3") in message


@each_analysis
def test_a_threshold_on_the_wrong_side_is_refused(method):
    with pytest.raises(StudyError, match=r"threshold: 8 is on the wrong side.*rise"):
        run(method, threshold=8)
    with pytest.raises(StudyError, match="already at or beyond"):
        run(method, threshold={"upper": 8})


@each_analysis
def test_a_log_response_is_the_same_model_with_the_jacobian(method):
    plain, logged = run(method), run(method, np.exp(PATHS), np.exp(12), response="log")
    assert lives(logged) == pytest.approx(lives(plain), rel=1e-5)
    counted = {"degradation-process": PATHS[:, 1:], "mixed-effects": PATHS, "destructive-test": PATHS}
    if method in counted:
        assert logged.log_likelihood == pytest.approx(plain.log_likelihood - counted[method].sum())


@each_analysis
def test_replicates_are_ordinary_except_in_a_process(method):
    data = readings(np.repeat(TIMES, 2), np.repeat(PATHS, 2, axis=1), temperature=HEAT)
    if method == "degradation-process":
        with pytest.raises(DataError, match="several readings at one time for units 1, 2"):
            run(method, data=data)
    else:
        assert run(method, data=data).life[1].value == pytest.approx(run(method).life[1].value, rel=5e-3)


def test_a_unit_with_too_few_readings_is_named():
    short = np.where((np.arange(8)[:, None] == 5) & (TIMES > 0), np.nan, PATHS)
    for method in ("pseudo-life", "degradation-rate"):
        with pytest.raises(NotEstimableError, match="unit 6"):
            run(method, short)
    assert "too-few-readings" in codes(run("degradation-process", short))


def test_units_numbered_afresh_at_each_level_are_told_apart():
    afresh = run("pseudo-life", data=readings(TIMES, PATHS, temperature=HEAT, unit=np.tile([1, 2, 3, 4], 2)[:, None]))
    apart = run("pseudo-life", data=readings(TIMES, PATHS, temperature=HEAT))
    assert (afresh.samples, afresh.life[0].value) == (8, apart.life[0].value)


@pytest.mark.parametrize(
    ("threshold", "words"),
    [({"lower": 3, "upper": 1}, "Swap"), ({"uper": 1}, "'upper'"), ({"change": 0}, "at once"), ("1 %", "change =")],
)
def test_a_bad_threshold_says_what_to_write(threshold, words):
    assert words in refusal(StudyError, "degradation-process", data=readings(TIMES, PATHS), threshold=threshold)


def test_a_threshold_is_converted_to_the_readings_unit():
    data = readings(TIMES, PATHS, temperature=HEAT)
    data["units"]["value"] = "V"
    assert lives(run("pseudo-life", threshold="12000 mV", data=data)) == pytest.approx(lives(run("pseudo-life")))


@pytest.mark.parametrize("method", ANALYSES)
@pytest.mark.parametrize("as_profile", [False, True])
def test_step_stress_recovers_the_activation_energy(method, as_profile):
    random, times = np.random.default_rng(2), np.arange(25) * 50.0
    heat = np.select([times <= 400, times <= 800], [60.0, 75.0], 90.0)
    ages = np.cumsum(np.diff(times, prepend=0) * arrhenius(heat, 0.6))
    paths = 1e-4 * random.normal(1, 0.02, (10, 1)) * ages + random.normal(0, 0.003, (10, 25))
    steps = [{"duration": "400 h", "temperature": f"{celsius} degC"} for celsius in (60, 75, 90)]
    settings = {"profile": steps} if as_profile else {}
    data = readings(times, paths) if as_profile else readings(times, paths, temperature=heat)
    found = run(method, threshold=5, data=data, **settings)
    if method == "destructive-test" and not as_profile:
        assert "repeated-units" in codes(found)
        return
    assert found.acceleration["activation_energy"].value == pytest.approx(0.6, rel=0.02)
    assert found.life[1].value == pytest.approx(5e4, rel=0.06)
    assert found.life[1].lower < found.life[1].value < found.life[1].upper
