"""Small cases of each analysis's lesser answers, worked by hand or with scipy."""

import numpy as np
import pytest
from scipy import optimize, stats

import agewise
from agewise import NotEstimableError, StudyError
from support import MOTORS, analyse, arrhenius, bounds, codes, figure, readings, refusal, values

STEPS = np.arange(6.0)
OVEN = {"acceleration": "arrhenius", "use": {"temperature": "25 degC"}}
KNOWN = {"model": "arrhenius", "activation_energy": 0.7}


def answer(method, **settings):
    return " ".join(agewise.run({"analysis": {"it": {"method": method, **settings}}}).analyses["it"].answer)


@pytest.mark.parametrize(("name", "law"), [("weibull", stats.weibull_min), ("gamma", stats.gamma)])
def test_each_levels_own_fit_is_scipys(name, law):
    lives = np.array([[900, 1400, 1700, 2600], [110, 260, 300, 480]])
    data = values(time=lives.ravel(), temperature=np.repeat([60, 90], 4))
    found = analyse("life-test", data=data, distribution=name, interval="wald", **OVEN)
    for level, own in zip(found.levels, lives, strict=True):
        expected = law(*law.fit(own, floc=0))
        assert level.distribution.model.life(0.5) == pytest.approx(expected.median(), 1e-4)


def test_the_answer_gives_the_best_candidates_weight_and_its_row_what_was_fixed():
    candidates = [{"model": "weibull", "shape": 3}, "lognormal"]
    found = analyse("life-test", **MOTORS, distribution=candidates, interval="wald")
    best, other = found.candidates
    share = 1 / (1 + np.exp((best.score - other.score) / 2))
    assert f"with {100 * share:.0f} % of the weight" in answer("life-test", **MOTORS, distribution=candidates)
    assert {each.given for each in found.candidates} == {"shape = 3", None}


def test_a_candidate_that_fits_far_worse_draws_no_warning():
    data = values(time=[950, 980, 1000, 1010, 1030, 1060])
    assert "model-sensitive" not in codes(analyse("life-test", data=data, distribution=["weibull", "exponential"]))


def test_a_lone_model_may_not_ignore_a_stress():
    settings = MOTORS | {"use": {"temperature": "130 degC", "voltage": "5 V"}}
    assert "would ignore" in refusal(StudyError, "life-test", **settings, distribution="weibull")


def test_one_failure_at_a_given_scale_cannot_tell_the_shape():
    settings = {"distribution": {"model": "weibull", "scale": "500 h"}, "interval": "wald"}
    assert "shape" in refusal(NotEstimableError, "life-test", data=values(time=[500]), **settings)
    shape = optimize.brentq(lambda m: 1 / m + np.log(0.5) * (1 - 0.5**m), 0.1, 20)
    found = analyse("life-test", data=values(time=[250]), **settings)
    assert found.distribution["shape"].value == pytest.approx(shape, 1e-4)


def test_a_process_from_a_given_start_takes_each_later_step_from_the_reading_before():
    path = np.array([0, 1.2, 1.9, 3.3, 3.8, 5.1])
    settings = {"trajectory": {"model": "linear", "initial": 0}, "threshold": 20, "interval": "wald"}
    found = analyse("degradation-process", data=readings(STEPS, [path]), **settings)
    assert found.process["sigma"].value == pytest.approx(np.diff(path).std(), 1e-5)
    assert "initial-differs" not in codes(found)


def test_a_spread_that_may_be_zero_is_reported_as_positive():
    paths = np.outer([0.5, 1, 1.5, 2], STEPS) + np.random.default_rng(0).normal(0, 0.01, (4, 6)).cumsum(axis=1)
    process = {"model": "wiener", "rate_variation": "fit"}
    found = analyse("degradation-process", data=readings(STEPS, paths), process=process, threshold=20, interval="wald")
    assert found.process["rate_variation"].value == pytest.approx(np.std([0.5, 1, 1.5, 2]) / 1.25, 0.02)


def test_a_power_law_process_is_the_same_in_another_unit_of_time():
    models = {
        "trajectory": {"model": "power", "initial": 0, "rate": 0.1, "exponent": 0.5, "time_unit": "h"},
        "process": {"model": "wiener", "sigma": 0.05, "time_unit": "h"},
    }
    found = analyse("degradation-process", **models, threshold=2, time_unit="d")
    passage = stats.invgauss(20 / 1600, scale=1600)  # of Λ = √t, with the mean 2 / 0.1 and the shape (2 / 0.05)²
    assert found.life[0].value == pytest.approx(passage.ppf(0.1) ** 2 / 24, 1e-5)


def test_with_no_data_there_is_nothing_to_choose_a_trajectory_by():
    assert "no candidates" in refusal(StudyError, "degradation-process", trajectory=["linear", "power"], threshold=2)


def test_two_lone_units_give_fiellers_interval_from_their_noise():
    noise = np.array([0.1, -0.2, 0.1, 0.1, -0.2, 0.1])
    slow, fast = 2 * STEPS + noise, 9 * STEPS - 3 * noise
    found = analyse("verification", natural=readings(STEPS, [slow]), accelerated=readings(STEPS, [fast]))
    a, b = stats.linregress(STEPS, slow), stats.linregress(STEPS, fast)
    parts = np.array([a.stderr / a.slope, b.stderr / b.slope]) ** 2
    t = stats.t.ppf(0.95, parts.sum() ** 2 / (parts**2 / 4).sum())
    ends = np.roots([a.slope**2 - (t * a.stderr) ** 2, -2 * a.slope * b.slope, b.slope**2 - (t * b.stderr) ** 2])
    assert bounds(found.acceleration_factor) == pytest.approx(np.sort(ends), 1e-6)
    assert figure(found, "Natural and accelerated ageing").series[0].y == pytest.approx(slow - slow[0])


@pytest.mark.parametrize(("normalize", "same"), [("range", True), ("initial", False), ("none", False)])
def test_only_scaling_to_the_range_makes_a_multiple_the_same_series(normalize, same):
    sides = {"natural": readings(STEPS, [STEPS**2]), "accelerated": readings(STEPS, [3 * STEPS**2])}
    (score,) = analyse("consistency", **sides, normalize=normalize).metrics["gray-relational-grade"]
    assert (score.value == pytest.approx(1)) == same


@pytest.mark.parametrize(("factor", "warned"), [(1, True), (10, False)])
def test_an_aged_product_warns_only_if_its_test_may_have_done_nothing(factor, warned):
    times = np.arange(10.0)
    paths = np.outer([1, 2], times + (factor - 1) * np.maximum(times - 5, 0)) + 0.01 * (-1) ** times
    settings = {"data": readings(times, paths), "test_start": "5 h", "trajectory": "linear", "threshold": 100}
    assert ("no-acceleration" in codes(analyse("aged-product", **settings))) == warned
    assert "reaches the threshold first, at 50" in answer("aged-product", **settings)


def test_a_plan_that_allows_failures_follows_the_binomial_law():
    settings = {"life": "100 h", "rule": "mttf", "samples": 10, "failures_allowed": 2, "distribution": "exponential"}
    duration = analyse("test-plan", **settings).duration.value
    assert stats.binom.cdf(2, 10, -np.expm1(-duration / 100)) == pytest.approx(0.1)
    assert "a mean life of 100 h, with 90 % confidence" in answer("test-plan", **settings)


@pytest.mark.parametrize(("hours", "shown"), [([100, 100], True), ([150], True), ([100, 99], False)])
def test_the_experience_rule_wants_two_units_at_the_life_or_one_at_half_as_much_again(hours, shown):
    data = values(time=hours, failed=[0] * len(hours))
    assert (analyse("test-plan", life="100 h", rule="experience", data=data).verdict == "demonstrated") == shown


def test_a_proposal_keeps_every_level_and_words_steps_as_steps():
    life = {"model": "lognormal", "sigma": 0.5, "median": "1e5 h"}
    settings = OVEN | {"acceleration": KNOWN, "distribution": life, "limit": {"temperature": "110 degC"}}
    settings |= {"duration": "2000 h", "rule": "liu-li", "levels": 5, "replicates": 100}
    found = analyse("test-design", **settings, samples=5)
    assert [level.samples for level in found.levels] == [1] * 5
    assert figure(found, "How far off the estimate may be")
    words = answer("test-design", **settings, samples=20, loading="step")
    assert (words.count("Test 20 units"), words.count("Then hold them")) == (1, 4)
    assert "`levels`" in refusal(StudyError, "test-design", **settings | {"rule": "optimal"}, samples=20)


def test_a_climates_figures_are_its_cycle_and_its_share_of_time():
    record = {"values": {"temperature (degC)": [10, 20, 40], "duration (d)": [2, 1, 1]}}
    found = analyse("climate", data=record, acceleration=KNOWN, period="100 d", ramp="10 d")
    high = optimize.brentq(lambda c: arrhenius(c, 0.7) - arrhenius([20, 40], 0.7).mean(), 20, 40)
    assert found.cycle.median.value == 15
    cycle = figure(found, "The equivalent cycle").series[0]
    assert cycle.x == pytest.approx([0, 5, 45, 55, 95, 100])
    assert cycle.y[1:5] == pytest.approx([high, high, 10, 10], 1e-5)
    shares = figure(found, "The record").series[0]
    assert np.interp([25, 60, 90], shares.x, shares.y) == pytest.approx([10, 20, 40])


def test_a_verdict_that_turns_on_an_uncertain_input_says_so():
    fit = {"method": "life-test", **MOTORS, "distribution": "lognormal", "interval": "wald"}
    plan = {"method": "test-plan", "acceleration": {"from": "fit.acceleration"}, "use": MOTORS["use"], "rule": "mttf"}
    plan |= {"test": {"temperature": "180 degC"}, "life": "10000 h", "samples": 5}

    def warned(hours):
        finished = plan | {"rule": "experience", "data": values(time=[hours] * 5, failed=[0] * 5)}
        return "uncertain-verdict" in codes(agewise.run({"analysis": {"fit": fit, "plan": finished}})["plan"])

    # The energy is 0.86 eV, so about 650 h would just do.
    assert (warned(650), warned(3000)) == (True, False)


def test_a_given_rate_lets_one_temperature_tell_the_energy():
    data = readings(STEPS, np.outer([0.01], STEPS) * arrhenius(80, 0.6) + 1e-4 * (-1) ** STEPS, temperature=80)
    line = {"model": "linear", "rate": 0.01}
    found = analyse("destructive-test", data=data, trajectory=line, threshold=9, interval="wald", **OVEN)
    assert found.acceleration["activation_energy"].value == pytest.approx(0.6, 1e-3)


def test_a_correlation_of_one_is_called_singular():
    shifts = np.array([-2, -1, 0, 1, 2.0])[:, None]
    paths = shifts + (1 + 0.1 * shifts) * STEPS + 0.05 * np.array([1, -2, 1, 1, -2, 1]) * (-1) ** shifts
    settings = {"random": {"initial": "normal", "rate": "normal"}, "threshold": 50, "interval": "wald"}
    found = analyse("mixed-effects", data=readings(STEPS, paths), **settings)
    assert "singular-variation" in codes(found)
    assert (
        found.random["rate"].standard_deviation.lower
        < 0.1 * shifts.std()
        < found.random["rate"].standard_deviation.upper
    )


def test_a_life_that_is_never_reached_has_no_bounds():
    paths = np.outer([1, 1.1, 0.9], -np.expm1(-STEPS)) + 0.01 * (-1) ** STEPS
    found = analyse(
        "destructive-test",
        data=values(time=np.tile(STEPS, 3), value=paths.ravel()),
        trajectory="saturating",
        threshold=9,
    )
    assert (found.life[0].value, *bounds(found.life[0])) == (None, None, None)
    assert "never-fails" in codes(found)


@pytest.mark.parametrize(("load", "warnings"), [("20 N", set()), ("5 N", {"slower-than-use"})])
def test_a_plan_warns_of_a_test_that_is_milder_than_use(load, warnings):
    clock = {"acceleration": {"model": "inverse-power", "exponent": 3}, "use": {"load": "10 N"}, "test": {"load": load}}
    assert codes(analyse("test-plan", life="1 a", reliability=0.9, **clock)) == warnings
