import sys
import types

import attrs
import numpy as np
import pytest

from agewise import PluginError, Registry, StudyError, hookimpl
from agewise.models import AccelerationModel
from agewise_plugins.acceleration import Arrhenius
from support import MOTORS, analyse, refusal

PLUGIN = """
import attrs
from agewise import hookimpl
from agewise_plugins.acceleration import Arrhenius

@attrs.frozen
class Mine(Arrhenius):
    name = {name!r}

@hookimpl
def {hook}():
    return [Mine]
"""


@pytest.fixture
def install(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    packages = []

    def add(package, source):
        folder = tmp_path / f"{package}-1.2.dist-info"
        folder.mkdir()
        (folder / "METADATA").write_text(f"Name: {package}\nVersion: 1.2\n")
        (folder / "entry_points.txt").write_text(f"[agewise]\nplugin = {package}\n")
        (tmp_path / f"{package}.py").write_text(source)
        packages.append(package)

    yield add
    for package in packages:
        sys.modules.pop(package, None)


def plugin(name="mine", hook="agewise_acceleration_models"):
    return PLUGIN.format(name=name, hook=hook)


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("raise RuntimeError('no licence')", "no licence"),
        ("raise SystemExit(3)", "SystemExit"),
        ("", "implements no hook"),
        (plugin(hook="agewise_acceleration_model"), "unknown hook"),
        (plugin(hook="agewise_life_distributions"), "does not subclass"),
    ],
)
def test_a_plugin_that_fails_stops_nothing_else(install, source, words):
    install("faulty", source)
    install("sound", plugin())
    registry = Registry()
    (problem,) = registry.problems
    assert problem.package == "faulty"
    assert words in problem.message
    assert registry.get(AccelerationModel, "mine").__module__ == "sound"


def test_two_claims_to_one_name(install):
    install("rival", plugin("arrhenius"))
    registry = Registry()
    assert set(registry.problems[0].package.split(", ")) == {"agewise", "rival"}
    with pytest.raises(PluginError, match="rival:arrhenius"):
        registry.get(AccelerationModel, "arrhenius")
    assert registry.get(AccelerationModel, "agewise:arrhenius") is Arrhenius
    assert registry.get(AccelerationModel, "eyring").name == "eyring"
    assert Registry(block=["rival"]).get(AccelerationModel, "arrhenius") is Arrhenius


def test_adding_and_blocking_affect_one_registry():
    registry, other = Registry(discover=False), Registry(discover=False)
    registry.add(types.SimpleNamespace(agewise_acceleration_models=hookimpl(lambda: [Arrhenius])), "by-hand")
    assert (registry.get(AccelerationModel, "arrhenius"), other.entries()) == (Arrhenius, [])
    registry.block("arrhenius")
    with pytest.raises(StudyError, match="blocked"):
        registry.get(AccelerationModel, "arrhenius")


@attrs.frozen
class Raises(Arrhenius):
    name = "faulty"

    def log_rate(self, temperature):
        raise KeyError("table")


@attrs.frozen
class GivesNan(Arrhenius):
    name = "faulty"

    def log_rate(self, temperature):
        return temperature * np.nan


@pytest.mark.parametrize(("model", "words"), [(Raises, "raised KeyError"), (GivesNan, "returned NaN")])
def test_a_faulty_model_is_blamed_by_package(model, words):
    registry = Registry()
    registry.add(model)
    settings = MOTORS | {"distribution": "weibull", "registry": registry}
    message = refusal(PluginError, "life-test", **settings | {"acceleration": "faulty"})
    assert f"from the package test_registry {words}" in message
    found = analyse("life-test", **settings | {"acceleration": ["faulty", "arrhenius"]})
    assert words in found.candidates[1].reason
