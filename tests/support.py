"""Short ways to run one analysis."""

import importlib.resources
from pathlib import Path

import hypothesis
import numpy as np
import pytest

import agewise
from agewise.figures.figure import Drawings

BOLTZMANN = 8.617333262e-5
seeded = hypothesis.settings(max_examples=30, derandomize=True, database=None, deadline=None)
DATA = Path(__file__).parent / "samples"
EXAMPLES = importlib.resources.files("agewise_plugins.analyses") / "examples"
MOTORS = {
    "data": str(EXAMPLES / "life-test" / "class_b_motorettes.csv"),
    "acceleration": "arrhenius",
    "use": {"temperature": "130 degC"},
}


def analyse(method, registry=None, **settings):
    return agewise.run({"analysis": {"it": {"method": method, **settings}}}, registry=registry)["it"]


def refusal(error, method, **settings):
    with pytest.raises(error) as raised:
        analyse(method, **settings)
    return str(raised.value)


def values(**columns):
    """A `data` setting, with times in hours and temperatures in °C."""
    units = {"time": "h", "start": "h", "end": "h", "entry": "h", "temperature": "degC", "voltage": "V"}
    return {"values": columns, "units": {name: units[name] for name in columns if name in units}}


def codes(findings):
    return {warning.code for warning in findings.warnings}


def figure(findings, title):
    return next(each for each in Drawings(findings._figures).made(findings) if each.title == title)


def bounds(estimate):
    return estimate.lower, estimate.upper


def arrhenius(celsius, energy, use=25):
    return np.exp(energy / BOLTZMANN * (1 / (use + 273.15) - 1 / (np.asarray(celsius) + 273.15)))


def readings(times, paths, **stresses):
    """A `data` setting from a (units, times) array. Stresses broadcast against it."""
    paths = np.asarray(paths, dtype=float)
    columns = {"unit": np.arange(1, len(paths) + 1)[:, None], "time": times, "value": paths, **stresses}
    return values(**{name: np.broadcast_to(column, paths.shape).ravel() for name, column in columns.items()})
