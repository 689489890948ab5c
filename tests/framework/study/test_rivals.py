"""Bounds span those that each close candidate has when it is run alone."""

import pickle

import numpy as np
import pytest

import agewise
from support import analyse, bounds, readings, values

LIVES = values(time=[900, 1400, 1700, 2600, 330, 420, 700, 810, 110, 260, 300, 480], voltage=np.repeat([30, 40, 50], 4))
MODELS = ["inverse-power", "exponential"]
VOLTS = {"distribution": "weibull", "use": {"voltage": "12 V"}, "interval": "likelihood"}


def outermost(estimates):
    lowers, uppers = zip(*map(bounds, estimates), strict=True)
    return pytest.approx((min(lowers), max(uppers)), rel=1e-6)


def test_a_study_a_prediction_and_a_fit_all_span_the_candidates():
    settings = VOLTS | {"predict": [{"voltage": "20 V"}], "reliability_at": ["5000 h"]}
    alone = {name: analyse("life-test", data=LIVES, acceleration=name, **settings) for name in MODELS}
    both = analyse("life-test", data=LIVES, acceleration=MODELS, **settings)
    best = alone[both.acceleration.template.name]
    assert both.life[0].value == best.life[0].value
    assert bounds(both.life[0]) == outermost(each.life[0] for each in alone.values()) != bounds(best.life[0])
    assert bounds(both.reliability[0]) == outermost(each.reliability[0] for each in alone.values())
    there = outermost(each.predictions[0].life[0] for each in alone.values())
    assert bounds(both.predictions[0].life[0]) == there
    for fit in (both.fit, agewise.fit("life-test", LIVES, acceleration=MODELS, **VOLTS)):
        assert bounds(fit.at(voltage="20 V").life(0.9)) == there
    for row in both.candidates:
        assert (row.life_lower.value, row.life_upper.value) == bounds(alone[row.models["acceleration"]].life[0])
    assert both.distribution == best.distribution
    assert pickle.loads(pickle.dumps(both)).life == both.life


def test_a_setting_asks_for_the_best_ones_alone():
    settings = VOLTS | {"acceleration": MODELS, "bounds_from": "best"}
    both = analyse("life-test", data=LIVES, **settings)
    best = analyse("life-test", data=LIVES, **settings | {"acceleration": both.acceleration.template.name})
    assert bounds(both.life[0]) == bounds(best.life[0])
    assert bounds(agewise.fit("life-test", LIVES, **settings).life(0.9)) == pytest.approx(bounds(best.life[0]))


def test_a_chain_spans_the_candidates_of_its_source():
    def factor(acceleration):
        later = {"acceleration": {"from": "fit.acceleration"}, "use": {"voltage": "12 V"}, "test": {"voltage": "45 V"}}
        analyses = {
            "fit": {"method": "life-test", "data": LIVES, "acceleration": acceleration, **VOLTS},
            "later": {"method": "acceleration-factor", **later},
        }
        return agewise.run({"analysis": analyses})["later"].acceleration_factor

    assert bounds(factor(MODELS)) == outermost(map(factor, MODELS))


@pytest.mark.parametrize("method", ["pseudo-life", "degradation-rate", "degradation-process"])
def test_trajectories_are_spanned_too(method):
    times = np.arange(8.0)
    paths = np.outer([1, 1.1, 0.9, 1.05], times) + np.random.default_rng(1).normal(0, 0.2, (4, 8))
    settings = {"threshold": 30, "interval": "wald"} | (
        {"distribution": "lognormal"} if method == "pseudo-life" else {}
    )
    trajectories = ["linear", {"model": "power", "exponent": 1.02}]
    expected = outermost(
        analyse(method, data=readings(times, paths), trajectory=each, **settings).life[0] for each in trajectories
    )
    assert bounds(analyse(method, data=readings(times, paths), trajectory=trajectories, **settings).life[0]) == expected
    assert (
        bounds(agewise.fit(method, readings(times, paths), trajectory=trajectories, **settings).life(0.9)) == expected
    )


def test_a_rival_that_the_named_interval_does_not_suit_gets_another():
    data, settings = values(time=[900, 1400, 1700, 2600, 1150, 1250]), {"life_at": [0.99], "sides": "lower"}
    both = analyse("life-test", data=data, distribution=["lognormal", "gamma"], interval="pivotal", **settings)
    assert both.life[0].lower == analyse("life-test", data=data, distribution="gamma", **settings).life[0].lower
    assert both.life[0].upper is None


def test_estimates_with_no_bounds_are_not_given_any():
    times = np.arange(10.0)
    paths = np.outer([1, 2], times + 9 * np.maximum(times - 5, 0)) + 0.3 * (-1) ** times
    settings = {"test_start": "5 h", "estimator": "two-stage"}
    trajectories = ["linear", {"model": "power", "exponent": 1.001}]
    found = analyse("aged-product", data=readings(times, paths), trajectory=trajectories, **settings)
    assert bounds(found.acceleration_factor) == (None, None)


def test_a_life_from_logged_temperatures_is_carried_with_its_own_bounds():
    random, times = np.random.default_rng(0), np.arange(6.0)
    celsius = np.repeat([60.0, 80, 100], 2)[:, None]
    paths = random.lognormal(0, 0.2, (6, 1)) * np.exp(celsius / 20) * times
    data = readings(times, paths, temperature=celsius + random.normal(0, 0.3, (6, 6)))
    use = {"temperature": "40 degC"}
    fit = {"data": data, "threshold": 500, "distribution": "lognormal", "acceleration": "arrhenius", "use": use}
    site = {"acceleration": {"from": "fit.acceleration"}, "life": {"from": "fit.life.0"}}
    site |= {"mission": [{"share": 1, "stress": use}]}
    result = agewise.run({"analysis": {"fit": {"method": "pseudo-life", **fit}, "site": {"method": "climate", **site}}})
    assert bounds(result["site"].service_life) == pytest.approx(bounds(result["fit"].life[0]), rel=1e-3)
