"""Expected values are closed forms, or come from likelihoods written out here with scipy.stats."""

import math

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from agewise import NotEstimableError, StudyError
from support import BOLTZMANN, MOTORS, analyse, bounds, codes, refusal, values

TIMES = np.array([120.0, 340, 410, 560, 890])
Z = stats.norm.ppf(0.95)


def life_test(**settings):
    return analyse("life-test", **settings)


def peak(log_likelihood, start):
    options = {"xatol": 1e-9, "fatol": 1e-12, "maxiter": 10_000}
    found = optimize.minimize(lambda x: -log_likelihood(*x), start, method="Nelder-Mead", options=options)
    return found.x, -found.fun


def test_motor_insulation_agrees_with_survreg():
    # The figures are those of survreg, in R's survival 3.5-3.
    found = life_test(**MOTORS, distribution="lognormal", interval="wald", confidence=0.95)
    assert found.log_likelihood == pytest.approx(-148.537306)
    assert found.acceleration["activation_energy"].value == pytest.approx(0.855258138)
    assert bounds(found.life[0]) == pytest.approx((11780.6359, 40851.8582), rel=1e-5)
    assert (found.samples, found.failures) == (40, 17)


@pytest.mark.parametrize("size", [1e-8, 1, 1e6])
def test_lognormal_closed_form_at_any_size(size):
    logs = np.log(TIMES * size)
    found = life_test(data=values(time=TIMES * size), distribution="lognormal", interval="wald", life_at=[0.5])
    assert found.distribution["sigma"].value == pytest.approx(logs.std(), rel=1e-7)
    expected = np.exp(logs.mean() + np.array([0, -Z, Z]) * logs.std() / math.sqrt(5))
    assert (found.life[0].value, *bounds(found.life[0])) == pytest.approx(expected, rel=1e-6, abs=0)


def test_likelihood_interval_on_a_lognormal_median():
    # The likelihood ratio is n ln(1 + d² / variance) at a distance d from the mean.
    logs = np.log(TIMES)
    distance = logs.std() * math.sqrt(math.expm1(Z**2 / 5))
    found = life_test(data=values(time=TIMES), distribution="lognormal", interval="likelihood", life_at=[0.5])
    assert bounds(found.life[0]) == pytest.approx(np.exp(logs.mean() + np.array([-1, 1]) * distance), rel=1e-6)


def test_a_lower_bound_alone_is_the_end_of_the_wider_interval():
    settings = {"data": values(time=TIMES), "distribution": "weibull", "interval": "likelihood"}
    one, two = life_test(**settings, sides="lower"), life_test(**settings, confidence=0.8)
    assert bounds(one.life[0]) == (pytest.approx(two.life[0].lower, rel=1e-6), None)


def test_exponential_with_survivors_counts_and_late_entry():
    data = values(time=[100, 250, 400], status=["F", "F", "S"], count=[2, 1, 5], entry=[0, 50, 100])
    found = life_test(data=data, distribution="exponential")
    exposure = 2 * 100 + 200 + 5 * 300
    assert found.distribution["mean"].value == pytest.approx(exposure / 3, rel=1e-7)
    assert found.log_likelihood == pytest.approx(-3 * math.log(exposure / 3) - 3)


@pytest.mark.parametrize(
    ("name", "frozen"),
    [
        ("weibull", lambda a, b: stats.weibull_min(a, scale=b)),
        ("gamma", lambda a, b: stats.gamma(a, scale=b)),
        ("inverse-gaussian", lambda a, b: stats.invgauss(b / (100 * a), scale=100 * a)),
    ],
)
def test_every_kind_of_censoring_at_once(name, frozen):
    data = values(
        start=[None, 100, 200, 260, 400], end=[100, 200, 400, 260, None], count=[2, 4, 5, 1, 3], entry=[0, 0, 150, 0, 0]
    )

    def log_likelihood(*logs):
        law = frozen(*np.exp(logs))
        spans = [law.cdf(100), law.sf(100) - law.sf(200), (law.sf(200) - law.sf(400)) / law.sf(150)]
        return np.log([*spans, law.pdf(260), law.sf(400)]) @ [2, 4, 5, 1, 3]

    found = life_test(data=data, distribution=name, interval="wald")
    assert found.log_likelihood == pytest.approx(peak(log_likelihood, [0.5, 5.3])[1], rel=1e-9)


def test_step_stress_exponential_closed_form():
    steps = [{"duration": "100 h", "voltage": "10 V"}, {"duration": "50 h", "voltage": "20 V"}]
    data = values(time=[60, 110, 120, 140, 150], status=["F", "F", "F", "F", "S"])
    found = life_test(
        data=data, profile=steps, distribution="exponential", acceleration="inverse-power", use={"voltage": "10 V"}
    )
    first, second = (60 + 4 * 100) / 1, (10 + 20 + 40 + 50) / 3
    assert found.distribution["mean"].value == pytest.approx(first, rel=1e-6)
    assert found.acceleration["exponent"].value == pytest.approx(math.log2(first / second), rel=1e-6)


def test_a_ramp_is_the_integral_of_the_rate():
    def rate(time):
        return math.exp(0.7 / BOLTZMANN * (1 / 300 - 1 / (300 + time / 10)))

    found = life_test(
        data=values(time=TIMES),
        profile=[{"duration": "1000 h", "temperature": ["300 K", "400 K"]}],
        distribution="exponential",
        acceleration={"model": "arrhenius", "activation_energy": 0.7},
        use={"temperature": "300 K"},
    )
    mean = np.mean([integrate.quad(rate, 0, time)[0] for time in TIMES])
    assert found.distribution["mean"].value == pytest.approx(mean, rel=1e-7)
    assert found.log_likelihood == pytest.approx(sum(math.log(rate(time) / mean) for time in TIMES) - 5)


def test_two_stresses_are_a_regression():
    random = np.random.default_rng(1)
    celsius, volts = np.tile([80, 80, 120, 120], 4), np.tile([10, 30, 10, 30], 4)
    design = np.column_stack([np.ones(16), (1 / (celsius + 273.15) - 1 / 313.15) / BOLTZMANN, -np.log(volts / 5)])
    logs = design @ [14, 0.6, 2] + 0.3 * random.standard_normal(16)
    found = life_test(
        data=values(time=np.exp(logs), temperature=celsius, voltage=volts),
        distribution="lognormal",
        acceleration={"model": "product", "of": ["arrhenius", "inverse-power"]},
        use={"temperature": "40 degC", "voltage": "5 V"},
    )
    fitted = [math.log(found.distribution["median"].value), *found.acceleration.model.values().values()]
    assert fitted == pytest.approx(np.linalg.lstsq(design, logs)[0], rel=1e-6)


def test_levels_and_their_two_tests():
    logs = np.log([[900, 1500, 2100, 2500], [400, 450, 520, 610], [20, 60, 150, 170]])
    volts = np.repeat([10, 20, 30], 4)
    found = life_test(
        data=values(time=np.exp(logs).ravel(), voltage=volts),
        distribution="lognormal",
        acceleration="inverse-power",
        use={"voltage": "5 V"},
    )
    pooled, about_line = logs.var(axis=1).mean(), np.polyfit(np.log(volts), logs.ravel(), 1, full=True)[1][0] / 12
    assert [level.distribution["sigma"].value for level in found.levels] == pytest.approx(logs.std(axis=1), rel=1e-6)
    assert found.shape_test.statistic == pytest.approx(4 * np.log(pooled / logs.var(axis=1)).sum())
    assert found.acceleration_test.statistic == pytest.approx(12 * math.log(about_line / pooled))
    # For normal log lives the exact test is the F test. The simulation's standard error is 0.006.
    assert found.acceleration_test.p_value == pytest.approx(stats.f.sf(9 * (about_line / pooled - 1), 1, 9), abs=0.02)
    exact = np.exp(stats.t.interval(0.9, 3, logs[1].mean(), stats.sem(logs[1])))
    assert bounds(found.levels[1].distribution["median"]) == pytest.approx(exact, rel=0.03)
    assert found.shape_test.p_value == pytest.approx(stats.bartlett(*logs).pvalue, abs=0.02)
    assert codes(found) == {"extrapolation"}


def test_chi_square_bound():
    data = values(time=TIMES, status=["F", "F", "S", "S", "S"])
    settings = {"data": data, "interval": "chi-square", "sides": "lower", "reliability_at": ["100 h"]}
    found = life_test(**settings, distribution={"model": "weibull", "shape": 2})
    assert found.reliability[0].lower == pytest.approx(math.exp(-1e4 * stats.chi2.ppf(0.9, 6) / (2 * TIMES @ TIMES)))
    assert "optimistic-bound" not in codes(found)
    assert "optimistic-bound" in codes(life_test(**settings, distribution="weibull"))


@pytest.mark.parametrize(("heritage", "shape"), [("existing", 3), ("modified", 2), ("new", 1.5)])
def test_no_failures_give_a_bound_and_no_estimate(heritage, shape):
    data = values(time=[1000], status=["S"], count=[8])
    found = life_test(data=data, distribution="weibull", heritage=heritage, sides="lower", life_at=[0.9])
    assert (found.life[0].value, found.life[0].upper) == (None, None)
    assert found.life[0].lower == pytest.approx(1000 * (8 * math.log(0.9) / math.log(0.1)) ** (1 / shape))


def test_no_failures_under_a_lognormal():
    data = values(time=[1000], status=["S"], count=[8])
    found = life_test(data=data, distribution={"model": "lognormal", "sigma": 0.5}, sides="lower", life_at=[0.5])
    assert found.life[0].lower == pytest.approx(1000 * math.exp(0.5 * stats.norm.ppf(0.1 ** (1 / 8))))


HEATED = {"acceleration": "arrhenius", "use": {"temperature": "25 degC"}}


@pytest.mark.parametrize(
    ("data", "settings", "words"),
    [
        (values(time=[5, 6], status=["S", "S"]), {}, "No unit failed"),
        (values(time=[5, 6, 7], status=["S", "S", "F"]), {}, "cannot determine weibull's shape"),
        (values(time=[5, 5, 5]), {}, "cannot determine weibull's shape"),
        (values(start=[0, 0], end=[5, 9]), {}, "already failed"),
        (values(time=[5, 6, 8], temperature=[80, 80, 80]), HEATED, "never varies"),
        (values(time=[9, 9, 5, 6], temperature=[60, 80, 99, 99], status=[*"SSFF"]), HEATED, "only at 99 °C"),
        (values(time=[9, 5], temperature=[60, 80]), HEATED, "cannot determine weibull's shape"),
    ],
)
def test_data_with_no_estimate_are_refused(data, settings, words):
    assert words in refusal(NotEstimableError, "life-test", data=data, distribution="weibull", **settings)


def test_heat_that_lengthens_life_is_fitted_and_doubted():
    data = values(time=[100, 150, 210, 300, 420, 500], temperature=[60, 60, 60, 90, 90, 90])
    found = life_test(data=data, distribution="weibull", **HEATED)
    assert found.acceleration["activation_energy"].value < 0
    assert "no-acceleration" in codes(found)


@pytest.mark.parametrize(("criterion", "penalty"), [("aic", 2), ("bic", math.log(5)), ("aicc", 10 - 10 / 3)])
def test_candidates_are_weighed(criterion, penalty):
    found = life_test(data=values(time=TIMES), distribution=["exponential", "lognormal"], criterion=criterion)
    logs = np.log(TIMES)
    gain = stats.lognorm.logpdf(TIMES, logs.std(), scale=math.exp(logs.mean())).sum() + 5 * math.log(TIMES.mean()) + 5
    weights = {candidate.models["distribution"]: candidate.weight for candidate in found.candidates}
    assert weights["lognormal"] / weights["exponential"] == pytest.approx(math.exp(gain - penalty / 2))
    assert found.distribution.model.name == max(weights, key=weights.get)


def test_a_candidate_that_cannot_be_fitted_stops_nothing():
    found = life_test(data=values(time=[5, 6, 7], status=[*"SSF"]), distribution=["weibull", "exponential"])
    assert found.distribution["mean"].value == pytest.approx(18)
    assert "shape" in found.candidates[1].reason


def test_auto_warns_when_good_models_disagree():
    found = life_test(**MOTORS | {"acceleration": "auto", "use": {"temperature": "60 degC"}}, distribution="weibull")
    tried = {candidate.models["acceleration"] for candidate in found.candidates}
    assert {"arrhenius", "eyring"} <= tried
    assert "peck" not in tried
    assert "model-sensitive" in codes(found)


def test_unlike_units_are_not_pooled():
    assert "would be pooled" in refusal(StudyError, "life-test", data=MOTORS["data"], distribution="weibull")
