import numpy as np
import pytest
from scipy import stats

from agewise import NotEstimableError, StudyError
from support import analyse, arrhenius, codes, refusal

PLANNING = {
    "distribution": {"model": "lognormal", "sigma": 0.5, "median": "1e5 h"},
    "acceleration": {"model": "arrhenius", "activation_energy": 0.7},
    "use": {"temperature": "25 degC"},
}
OVEN = {"limit": {"temperature": "110 degC"}, "samples": 60, "duration": "2000 h"}


def plan(celsius, samples, duration, **settings):
    levels = [{"stress": {"temperature": f"{c} degC"}, "samples": n} for c, n in zip(celsius, samples, strict=True)]
    return analyse("test-design", **PLANNING | settings, plan=levels, duration=duration)


def test_with_no_censoring_the_precision_is_that_of_a_regression():
    found = plan([70, 110], [20, 10], "1e7 h", life_at=0.5, replicates=20_000)
    design = np.column_stack([np.ones(30), np.log(arrhenius(np.repeat([70, 110], [20, 10]), 1))])
    error = 0.5 * np.sqrt(np.linalg.inv(design.T @ design)[0, 0])
    assert found.precision.large_sample_error == pytest.approx(error, rel=1e-3)
    assert np.log(found.precision.highest_ratio) == pytest.approx(stats.norm.ppf(0.95) * error, rel=0.03)


def test_expected_failures_and_the_chance_of_none_at_the_lower_level():
    found = plan([70, 110], [20, 10], "1200 h", replicates=20_000)
    chances = stats.lognorm.cdf(1200 * arrhenius([70, 110], 0.7), 0.5, scale=1e5)
    assert [level.expected_failures for level in found.levels] == pytest.approx([20, 10] * chances)
    assert found.chance_of_no_estimate == pytest.approx((1 - chances[0]) ** 20, abs=0.01)
    assert "few-failures" in codes(found)


def test_the_optimal_plan_beats_its_neighbours_and_the_other_rules():
    best, *others = (
        analyse("test-design", **PLANNING, **OVEN, rule=rule) for rule in ("optimal", "compromise", "liu-li")
    )
    low, samples = best.levels[0].stress["temperature"].value, best.levels[0].samples
    others += [
        plan([low + a, 110], [samples + b, 60 - samples - b], "2000 h") for a, b in [(3, 0), (-3, 0), (0, 5), (0, -5)]
    ]
    assert all(best.precision.large_sample_error < other.precision.large_sample_error for other in others)
    assert [sum(level.samples for level in each.levels) for each in others] == [60] * 6
    assert all(others[1].rules.values())


def test_liu_and_lis_own_step_plan_keeps_their_rules():
    steps = [
        {"stress": {"temperature": f"{c} degC"}, "duration": f"{h} h"} for c, h in [(65, 1300), (75, 800), (85, 400)]
    ]
    settings = PLANNING | {
        "use": {"temperature": "20 degC"},
        "loading": "step",
        "samples": 9,
        "plan": steps,
        "replicates": 100,
    }
    found = analyse("test-design", **settings, limit={"temperature": "85 degC"})
    assert list(found.rules.values()) == [True] * 5
    ages = np.cumsum([1300, 800, 400] * arrhenius([65, 75, 85], 0.7, 20))
    assert np.cumsum([level.expected_failures for level in found.levels]) == pytest.approx(
        9 * stats.lognorm.cdf(ages, 0.5, scale=1e5)
    )
    assert "above-limit" in codes(analyse("test-design", **settings, limit={"temperature": "80 degC"}))


@pytest.mark.parametrize(
    ("celsius", "kept"), [([65, 75, 85], True), ([60, 75, 85], True), ([65, 70, 85], False), ([85, 65, 70], False)]
)
def test_increments_of_stress_are_checked_apart_from_the_shares(celsius, kept):
    samples = [{85: 5, 75: 10, 70: 10}.get(each, 20) for each in celsius]
    rules = plan(celsius, samples, "5000 h", replicates=100).rules
    assert (rules["increments_do_not_grow"], rules["steps_shrink_as_stress_rises"]) == (kept, True)


@pytest.mark.parametrize("levels", [3, 4, 5])
@pytest.mark.parametrize("loading", ["constant", "step"])
def test_a_plan_by_liu_and_lis_rules_has_equal_increments_and_shrinking_shares(levels, loading):
    found = analyse("test-design", **PLANNING, **OVEN, rule="liu-li", levels=levels, loading=loading, replicates=100)
    celsius = [level.stress["temperature"].value for level in found.levels]
    assert celsius == pytest.approx(np.linspace(celsius[0], 110, levels))
    assert 25 < celsius[0] < 110
    assert (np.diff([level.samples * level.duration.value for level in found.levels]) < 0).all()


def test_what_is_missing_is_named():
    assert "`limit`" in refusal(StudyError, "test-design", **PLANNING, samples=10, duration="1 a")
    assert "sigma" in refusal(StudyError, "test-design", **PLANNING, **OVEN, known=["shape"])


def test_no_plan_is_proposed_for_two_stresses_that_it_would_raise_together():
    humid = {
        "acceleration": {"model": "peck", "activation_energy": 0.7, "exponent": 2.7},
        "use": {"temperature": "25 degC", "humidity": "50 %RH"},
        "limit": {"temperature": "95 degC", "humidity": "90 %RH"},
    }
    assert "`known`" in refusal(NotEstimableError, "test-design", **PLANNING | OVEN | humid)
