"""Two routes to one figure give one answer, bounds and all."""

import numpy as np
import pytest

import agewise
from agewise import StudyError
from support import MOTORS, arrhenius, bounds, readings

STEPS = [{"duration": "400 h", "temperature": f"{celsius} degC"} for celsius in (60, 78, 96)]
TIMES = np.arange(0, 1201, 100.0)
AGES = np.append(0, np.cumsum(100 * arrhenius(np.repeat([60, 78, 96], 4), 0.6)))
_RANDOM = np.random.default_rng(3)
PATHS = 1e-4 * np.exp(0.2 * _RANDOM.standard_normal((6, 1))) * AGES + 0.1 * _RANDOM.standard_normal((6, 13))
STEPPED = {"data": readings(TIMES, PATHS), "profile": STEPS, "threshold": 10, "acceleration": "arrhenius"}
FIVE = {"values": {"time (h)": [900, 1500, 2100, 260, 410], "temperature (degC)": [150, 150, 150, 190, 190]}}
SOURCES = {
    "calibrated": {"method": "life-test", "distribution": "weibull", **MOTORS},
    "wald": {"method": "life-test", "distribution": "lognormal", "interval": "wald", **MOTORS},
    "pivotal, five units": {"method": "life-test", "distribution": "weibull", **MOTORS, "data": FIVE},
    "steps, pseudo-life": {"method": "pseudo-life", "distribution": "lognormal", **STEPPED},
    "steps, rates": {"method": "degradation-rate", **STEPPED},
}
TAKEN = {"acceleration": {"from": "fit.acceleration"}}


def chained(source, later, celsius, **shared):
    """The later analysis on a fit at 130 °C, and the same fit made at another temperature."""
    fits = {
        name: {**SOURCES[source], "use": {"temperature": f"{each} degC"}, "life_at": [0.9], **shared}
        for name, each in (("fit", 130), ("direct", celsius))
    }
    result = agewise.run({"analysis": {**fits, "later": later}})
    return result["later"], result["direct"]


def whole(estimate):
    return estimate.value, *bounds(estimate)


@pytest.mark.parametrize("source", SOURCES)
def test_a_life_carried_to_a_site_is_the_life_fitted_there(source):
    site = {"mission": [{"share": 1, "stress": {"temperature": "45 degC"}}], "life": {"from": "fit.life.0"}}
    later, direct = chained(source, {"method": "climate", **site, **TAKEN}, 45)
    assert whole(later.service_life) == pytest.approx(whole(direct.life[0]), rel=1e-3)
    assert any(each.message.startswith("From 'fit': ") for each in later.warnings)


@pytest.mark.parametrize("source", list(SOURCES)[:4])
def test_a_system_of_one_part_is_that_part(source):
    celsius, time = (160, "600 h") if "steps" not in source else (100, "700 h")
    part = {"name": "it", "distribution": {"from": "fit.distribution"}, **TAKEN}
    system = {"method": "system", "components": [part], "use": {"temperature": f"{celsius} degC"}, "life_at": [0.9]}
    later, direct = chained(source, {**system, "reliability_at": [time]}, celsius, reliability_at=[time])
    assert whole(later.use.life[0]) == pytest.approx(whole(direct.life[0]), rel=2e-3)
    if source != "wald":  # whose bounds depend on the scale that a reliability is put on
        assert whole(later.use.reliability[0]) == pytest.approx(whole(direct.reliability[0]), abs=3e-3)


def test_a_prediction_of_a_two_stage_fit_is_the_fit_there():
    later, direct = chained(
        "steps, pseudo-life",
        {
            **SOURCES["steps, pseudo-life"],
            "use": {"temperature": "40 degC"},
            "life_at": [0.9],
            "predict": [{"temperature": "5 degC"}],
        },
        5,
    )
    assert whole(later.predictions[0].life[0]) == pytest.approx(whole(direct.life[0]), rel=1e-3)
    table = later.fit.table("parameters").set_index("parameter")
    assert table.loc["activation_energy", "lower"] == later.acceleration["activation_energy"].lower
    assert later.fit.covariance[1, 2] > 0  # a higher activation energy makes the life in use longer


def test_a_fitted_distribution_holds_at_its_own_stress_alone():
    part = {
        "name": "it",
        "distribution": {"from": "fit.distribution"},
        "reference": {"temperature": "180 degC"},
        **TAKEN,
    }
    with pytest.raises(StudyError, match="fitted at 130 °C"):
        chained("wald", {"method": "system", "components": [part], "use": {"temperature": "130 degC"}}, 130)


def test_the_one_bound_on_a_tests_duration_is_the_upper():
    plan = {"method": "test-plan", "life": "1000 h", "rule": "mttf", "samples": 1, "sides": "lower", **TAKEN}
    plan |= {"use": {"temperature": "130 degC"}, "test": {"temperature": "180 degC"}}
    later, direct = chained("wald", plan, 130, sides="lower")
    weakest = arrhenius(180, direct.acceleration["activation_energy"].lower, use=130)
    assert bounds(later.duration) == (None, pytest.approx(1000 * np.log(10) / weakest))
