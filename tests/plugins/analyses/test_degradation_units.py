"""The units of a degradation analysis's parameters are those of what it modelled."""

import numpy as np
import pytest

from support import analyse, readings

TIMES = np.arange(9) * 100.0


def newtons(shape=TIMES / 800):
    random = np.random.default_rng(1)
    steps = np.diff(shape, prepend=0) * random.uniform(0.7, 1.3, (6, 9)) * random.uniform(0.8, 1.2, (6, 1))
    data = readings(TIMES, 100 + random.normal(0, 1, (6, 1)) - 20 * steps.cumsum(axis=1))
    data["units"]["value"] = "N"
    return {"data": data, "threshold": "60 N"}


@pytest.mark.parametrize(("response", "unit"), [({}, "N"), ({"response": "log"}, "")])
@pytest.mark.parametrize(
    ("method", "settings"),
    [
        ("degradation-process", {}),
        ("degradation-rate", {}),
        ("destructive-test", {}),
        ("mixed-effects", {"random": {"rate": "normal"}}),
        ("pseudo-life", {"distribution": "weibull"}),
    ],
)
def test_the_logarithm_of_a_reading_is_not_in_its_unit(method, settings, response, unit):
    found = analyse(method, **newtons(), **settings, **response, interval="wald")
    path = found.units[0].trajectory if method == "pseudo-life" else found.trajectory
    assert (path["initial"].unit, path["rate"].unit) == (unit or "ln(N)", f"{unit}/h")
    if method == "degradation-process":
        assert found.process["sigma"].unit == f"{unit}/h^0.5"
    if method == "degradation-rate":
        assert {found.rate.unit, found.levels[0].rate.unit, found.units[0].rate.unit} == {f"{unit}/h"}


@pytest.mark.parametrize(
    ("trajectory", "process", "name", "unit"),
    [
        ({"model": "power", "exponent": 0.5}, "wiener", "sigma", "N/h^0.25"),
        ({"model": "power", "exponent": 0.5}, "inverse-gaussian", "shape", "N/h"),
        ({"model": "power", "exponent": 0.5}, "gamma", "scale", "N"),
        ("saturating", "wiener", "sigma", "N"),
    ],
)
def test_a_process_is_per_unit_of_its_trajectorys_own_time_scale(trajectory, process, name, unit):
    settings = newtons(np.sqrt(TIMES / 800)) | {"threshold": "85 N"}
    found = analyse("degradation-process", **settings, trajectory=trajectory, process=process, interval="wald")
    assert found.process[name].unit == unit
