"""Interval methods are plugins like any other."""

import numpy as np
import pytest

import agewise
from agewise import PluginError, Registry, StudyError
from agewise.fitting import IntervalMethod
from agewise.report import to_html
from agewise.testing import ConformanceError, checks
from agewise_plugins import analyses, distributions
from support import analyse, bounds, values

LIVES = {"data": values(time=[100, 200, 300, 400]), "distribution": "exponential"}


class OneError(IntervalMethod):
    """The bounds lie one standard error away."""

    name = "one-error"

    def bounds(self, wanted):
        return wanted.estimates + np.sign(wanted.quantiles)[:, None] * wanted.errors, []


class Eager(OneError):
    """It offers itself."""

    name = "eager"

    def preference(self, fit, estimands):
        return 9.0


def having(*components, **options):
    registry = Registry(**options)
    for component in components:
        registry.add(component)
    return registry


def test_a_strangers_method_is_used_when_named_and_described_in_the_report():
    study = {"analysis": {"it": {"method": "life-test", "interval": "One-Error", **LIVES}}}
    result = agewise.run(study, registry=having(OneError))
    assert bounds(result["it"].distribution["mean"]) == pytest.approx(250 * np.exp([-0.5, 0.5]))
    assert "The bounds lie one standard error away. They take" in to_html(result)
    assert "one-error" in str(agewise.study.schema(having(OneError)))


def test_auto_asks_each_method():
    assert analyse("life-test", having(OneError), **LIVES).interval == "pivotal"
    assert analyse("life-test", having(Eager), **LIVES).interval == "eager"
    assert analyse("life-test", having(block=["pivotal"]), **LIVES).interval == "calibrated"


def test_a_registry_built_by_hand_has_our_methods_all_the_same():
    registry = having(analyses, distributions, discover=False)
    assert analyse("life-test", registry, interval="wald", **LIVES).interval == "wald"


def test_an_unknown_or_a_faulty_method_is_named():
    class Faulty(OneError):
        name = "faulty"

        def bounds(self, wanted):
            return wanted.estimates, []

    with pytest.raises(StudyError, match="Did you mean 'wald'"):
        analyse("life-test", interval="walt", **LIVES)
    with pytest.raises(PluginError, match="interval method 'faulty'"):
        analyse("life-test", having(Faulty), interval="faulty", **LIVES)


def test_the_conformance_suite_finds_bounds_that_are_too_near():
    (check,) = [each for each in checks(OneError) if "theory" in str(each)]
    with pytest.raises(ConformanceError, match="distance of ln life's bounds"):
        check()


def test_a_plugin_may_implement_a_hook_of_a_later_release():
    class Plugin:
        @agewise.hookimpl(optionalhook=True)
        def agewise_not_yet(self):
            return [object]

        @agewise.hookimpl
        def agewise_interval_methods(self):
            return [OneError]

    assert having(Plugin()).get(IntervalMethod, "one-error") is OneError
