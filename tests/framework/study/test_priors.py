"""Priors, against closed forms and posteriors that are integrated on a grid here."""

import pickle

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import agewise
from agewise import NotEstimableError, StudyError
from agewise_plugins.acceleration.arrhenius import Arrhenius
from agewise_plugins.analyses.acceleration_factor import AccelerationFactor
from support import MOTORS, analyse, arrhenius, bounds, codes, readings, refusal, values

Z = stats.norm.ppf([0.05, 0.5, 0.95])
ENERGY = stats.norm(0.7, 0.1 / stats.norm.ppf(0.975))
ROUGH = {"model": "arrhenius", "activation_energy": {"prior": ["0.6 eV", "0.8 eV"]}}
USE, OVEN = {"temperature": "25 degC"}, {"temperature": "85 degC"}
LIVES = np.array([610.0, 830, 1040, 1290, 1900])
SLOPE = np.log(arrhenius(85, 1.0))


def prior(low, high):
    return {"prior": [low, high]}


def three(estimate):
    return estimate.lower, estimate.value, estimate.upper


def quantiles(points, weights):
    order = np.argsort(points, axis=None)
    return np.interp([0.05, 0.5, 0.95], np.cumsum(weights.ravel()[order]) / weights.sum(), points.ravel()[order])


def test_a_factor_takes_the_quantiles_of_its_prior():
    factor = analyse("acceleration-factor", acceleration=ROUGH, use=USE, test=OVEN)
    assert three(factor.acceleration_factor) == pytest.approx(arrhenius(85, ENERGY.ppf([0.05, 0.5, 0.95])), 1e-6)
    assert [(row.parameter, row.low.value, row.high.value, row.share) for row in factor.priors] == [
        ("activation_energy", 0.6, 0.8, 1)
    ]
    assert pickle.loads(pickle.dumps(factor)).priors == factor.priors


def test_a_prior_works_with_no_study_and_in_any_unit():
    model = Arrhenius(activation_energy=prior("57.891 kJ/mol", "77.188 kJ/mol"))
    factor = AccelerationFactor(acceleration=model, use=USE, test=OVEN).run().acceleration_factor
    assert three(factor) == pytest.approx(arrhenius(85, ENERGY.ppf([0.05, 0.5, 0.95])), 1e-3)


def test_two_priors_in_a_product_add_their_variances():
    model = {"model": "product", "of": [ROUGH, {"model": "inverse-power", "exponent": prior(2, 4)}]}
    factor = analyse(
        "acceleration-factor", acceleration=model, use=USE | {"voltage": "5 V"}, test=OVEN | {"voltage": "10 V"}
    )
    spread = np.hypot(SLOPE * ENERGY.std(), np.log(2) / stats.norm.ppf(0.975))
    assert three(factor.acceleration_factor) == pytest.approx(8 * arrhenius(85, 0.7) * np.exp(Z * spread), 0.02)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (prior(0.8, 0.6), "must be below"),
        ({"prior": [0.6]}, "[low, high]"),
        ({"priors": [0.6, 0.8]}, "[low, high]"),
        (prior(60, "80 kJ/mol"), "Only one end"),
        (prior("1 V", "2 V"), "activation_energy"),
    ],
)
def test_a_wrong_prior_is_refused(given, words):
    model = {"model": "arrhenius", "activation_energy": given}
    assert words in refusal(StudyError, "acceleration-factor", acceleration=model, use=USE, test=OVEN)


@pytest.mark.parametrize("parts", [2, 6])
def test_a_system_gives_the_posterior_median_and_not_the_life_at_the_medians(parts):
    part = {"distribution": {"model": "exponential", "mean": prior("1000 h", "50000 h")}}
    system = analyse("system", components=[part | {"name": f"part {k}"} for k in range(parts)], life_at=[0.9])
    scores = np.random.default_rng(1).standard_normal((200_000, parts))
    rates = 1 / (np.sqrt(5e7) * np.exp(scores * np.log(50) / 2 / stats.norm.ppf(0.975)))
    expected = np.quantile(-np.log(0.9) / rates.sum(axis=1), [0.05, 0.5, 0.95])
    assert three(system.use.life[0]) == pytest.approx(expected, 0.06)
    assert [row.part for row in system.priors] == [f"part {k}" for k in range(parts)]


def test_a_prior_goes_down_a_chain_once():
    oven = {"method": "acceleration-factor", "acceleration": ROUGH, "use": USE, "test": OVEN, "duration": "1000 h"}
    back = {"method": "acceleration-factor", "acceleration": {"from": "oven.acceleration"}, "use": USE}
    back |= {"test": {"temperature": "60 degC"}, "life": {"from": "oven.equivalent_life"}}
    duration = agewise.run({"analysis": {"oven": oven, "back": back}})["back"].duration
    assert three(duration) == pytest.approx(1000 * arrhenius(85, ENERGY.ppf([0.05, 0.5, 0.95]), use=60), 1e-6)


def test_a_very_narrow_prior_gives_students_bounds():
    narrow = {"model": "arrhenius", "activation_energy": prior(0.7 - 1e-7, 0.7 + 1e-7)}
    data = values(time=LIVES, temperature=[85] * 5)
    fit = analyse("life-test", data=data, distribution="lognormal", acceleration=narrow, use=USE, life_at=[0.5])
    logs = np.log(LIVES * arrhenius(85, 0.7))
    assert fit.interval == "posterior"
    assert three(fit.life[0]) == pytest.approx(
        np.exp(stats.t.ppf([0.05, 0.5, 0.95], 4, logs.mean(), stats.sem(logs))), 0.015
    )


@pytest.mark.parametrize("count", [2, 5])
def test_an_energy_at_one_level_keeps_its_prior_and_widens_the_life(count):
    lives = LIVES[:count]
    data = values(time=lives, temperature=[85] * count)
    fit = analyse("life-test", data=data, distribution="lognormal", acceleration=ROUGH, use=USE, life_at=[0.5])
    in_oven = stats.t(count - 1, np.log(lives).mean(), stats.sem(np.log(lives)))
    energies = ENERGY.ppf((np.arange(2000) + 0.5) / 2000)
    expected = [
        optimize.brentq(lambda x, p=p: in_oven.cdf(x - SLOPE * energies).mean() - p, 0, 30) for p in (0.05, 0.5, 0.95)
    ]
    assert np.log(three(fit.life[0])) == pytest.approx(expected, abs=0.06 / (count - 1))
    assert three(fit.acceleration["activation_energy"]) == pytest.approx(ENERGY.ppf([0.05, 0.5, 0.95]), abs=0.003)
    assert fit.priors[0].share == 1
    assert fit.log_likelihood == pytest.approx(stats.lognorm.logpdf(lives, *stats.lognorm.fit(lives, floc=0)).sum())


def test_a_prior_on_the_shape_makes_one_failure_enough():
    data = values(time=[900, 800], failed=[1, 0], count=[1, 4])
    fit = analyse("life-test", data=data, distribution={"model": "weibull", "shape": prior(1, 4)}, life_at=[0.9])
    log_shapes, log_scales = np.meshgrid(np.linspace(-1.5, 3, 400), np.linspace(4, 25, 3000))
    weibull = stats.weibull_min(np.exp(log_shapes), scale=np.exp(log_scales))
    weights = weibull.pdf(900) * weibull.sf(800) ** 4 * stats.norm.pdf(log_shapes, np.log(2), np.log(2) / 1.959964)
    assert three(fit.life[0]) == pytest.approx(quantiles(weibull.isf(0.9), weights), 0.04)


def test_the_share_of_a_prior_is_its_part_of_the_precision():
    known = {"model": "lognormal", "sigma": 0.5, "median": prior("0.05 a", "0.2 a")}
    fit = analyse("life-test", data=values(time=LIVES), distribution=known, life_at=[0.5])
    of_prior, of_data = (1.959964 / np.log(2)) ** 2, 5 / 0.5**2
    centre = (of_prior * np.log(876) + of_data * np.log(LIVES).mean()) / (of_prior + of_data)
    assert three(fit.life[0]) == pytest.approx(np.exp(centre + Z / np.sqrt(of_prior + of_data)), 0.01)
    assert fit.priors[0].share == pytest.approx(of_prior / (of_prior + of_data), abs=1e-3)
    assert fit.prior_share == pytest.approx(of_prior / (of_prior + of_data), abs=0.02)


def test_a_prior_enters_no_likelihood_criterion_or_test_and_is_doubted_when_the_data_disagree():
    def fitted(acceleration):
        return analyse("life-test", **MOTORS | {"acceleration": acceleration}, distribution=["weibull", "lognormal"])

    plain = fitted("arrhenius")
    agreeing, contrary = (
        fitted({"model": "arrhenius", "activation_energy": prior(*ends)}) for ends in ((0.6, 1), (0.4, 0.6))
    )
    assert [row.score for row in contrary.candidates] == pytest.approx([row.score for row in plain.candidates])
    assert contrary.acceleration_test.statistic == pytest.approx(plain.acceleration_test.statistic)
    assert ("prior-conflict" in codes(agreeing), "prior-conflict" in codes(contrary)) == (False, True)


def test_with_no_failures_the_bound_averages_their_chance_over_the_prior():
    data = values(time=[1000], failed=[0], count=[20], temperature=[85])
    settings = {"distribution": {"model": "weibull", "shape": 2}, "acceleration": ROUGH, "use": USE, "sides": "lower"}
    fit = analyse("life-test", data=data, life_at=[0.9], failure_rate_at=["1 a"], **settings)

    def chance_of_none(life):
        return integrate.quad(lambda e: ENERGY.pdf(e) * 0.9 ** (20 * (1000 * arrhenius(85, e) / life) ** 2), 0.3, 1.1)[
            0
        ]

    bound = optimize.brentq(lambda life: chance_of_none(life) - 0.1, 1e4, 1e6)
    assert three(fit.life[0]) == (pytest.approx(bound, 0.01), None, None)
    assert three(fit.failure_rate[0]) == (None, None, pytest.approx(-2 * np.log(0.9) * 8760 / bound**2, 0.02))
    assert fit.acceleration["activation_energy"].value == pytest.approx(0.7)
    assert (fit.interval, "no-failures" in codes(fit)) == ("posterior", True)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (values(time=[900, 1500], failed=[1, 0], count=[1, 4], temperature=[85, 85]), "improper"),
        (values(time=[900, 1500], failed=[0, 0], temperature=[85, 85]), "No unit failed"),
        (values(time=[900, 300], temperature=[85, 105]), "do not vary at all"),
    ],
)
def test_a_shape_that_neither_the_data_nor_a_prior_hold_is_refused(data, words):
    message = refusal(NotEstimableError, "life-test", data=data, distribution="weibull", acceleration=ROUGH, use=USE)
    assert words in message
    assert "shape" in message
    shaped = {"model": "weibull", "shape": prior(1, 4)}
    assert analyse("life-test", data=data, distribution=shaped, acceleration=ROUGH, use=USE).life[0].lower > 0


def test_an_interval_that_would_ignore_a_prior_is_refused():
    settings = MOTORS | {"distribution": "weibull"}
    assert "would ignore" in refusal(StudyError, "life-test", **settings | {"acceleration": ROUGH}, interval="wald")
    assert "needs a parameter with a prior" in refusal(StudyError, "life-test", **settings, interval="posterior")


def drifting(temperature=85):
    random, times = np.random.default_rng(3), np.arange(1, 11) * 100.0
    paths = np.outer(random.normal(1, 0.1, 8), times) / 1000 + np.cumsum(random.normal(0, 0.01, (8, 10)), axis=1)
    return readings(times, paths, temperature=temperature)


@pytest.mark.parametrize(
    ("method", "settings"),
    [
        ("degradation-process", {}),
        ("degradation-rate", {}),
        ("destructive-test", {"trajectory": "linear"}),
        ("mixed-effects", {"trajectory": "linear", "random": {"rate": "normal"}}),
        ("pseudo-life", {"distribution": "lognormal"}),
    ],
)
def test_every_analysis_of_readings_carries_a_prior_that_it_cannot_narrow(method, settings):
    fit = agewise.fit(method, drifting(), threshold=2, acceleration=ROUGH, use=USE, **settings)
    in_oven, in_use = fit.at(**OVEN).life(0.5), fit.life(0.5)
    reaches = np.hypot(np.log(np.divide(bounds(in_oven), in_oven.value)), Z[2] * SLOPE * ENERGY.std())
    assert in_oven.value == pytest.approx(2000, 0.1)
    assert three(in_use) == pytest.approx(
        in_oven.value * arrhenius(85, 0.7) * np.exp([-reaches[0], 0, reaches[1]]), 0.04
    )


def test_a_clock_that_is_fitted_first_takes_in_its_prior():
    steps = np.where(np.arange(10) < 5, 80, 80.5)
    settings = {"data": drifting(steps), "threshold": 2, "distribution": "lognormal", "use": USE, "life_at": [0.5]}
    fit = analyse("pseudo-life", acceleration=ROUGH, **settings)
    assert len(fit.priors) == 1
    assert 0.9 < np.log(fit.life[0].upper / fit.life[0].lower) / (2 * Z[2] * np.log(arrhenius(80, ENERGY.std()))) < 1.1


def test_a_prior_that_no_fit_takes_in_still_widens_the_bounds():
    def lives(exponent):
        path = {"model": "power", "exponent": exponent}
        return {"threshold": 4, "distribution": "lognormal", "trajectory": path, "life_at": [0.5]}

    data = {"values": {key: column for key, column in drifting()["values"].items() if key != "temperature"}}
    exact, rough = (analyse("pseudo-life", data=data, **lives(each)).life[0] for each in (1, prior(0.8, 1.25)))
    at_ends = [analyse("pseudo-life", data=data, **lives(1.25 ** (z / 1.959964))).life[0].value for z in Z[[2, 0]]]
    reaches = np.hypot(np.log(np.divide(bounds(exact), exact.value)), np.log(np.divide(at_ends, exact.value)))
    assert bounds(rough) == pytest.approx(exact.value * np.exp(reaches * [-1, 1]), 1e-3)
    with pytest.raises(StudyError, match="cannot take in the prior"):
        agewise.fit("pseudo-life", data, **lives(prior(0.8, 1.25)))
