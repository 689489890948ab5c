"""The models get fitting, bounds, selection, help and the report from their declarations alone."""

import subprocess
import sys

import numpy as np
import pytest
from scipy import stats

import agewise
from agewise.report import to_html
from agewise.testing import conformance

test_conformance = conformance("agewise-example")

RANDOM, OVEN = np.random.default_rng(0), {"acceleration": ["doubling", "arrhenius"], "use": {"temperature": "20 degC"}}


def run(**settings):
    return agewise.run({"analysis": {"it": settings}})


def test_a_life_test():
    celsius = np.repeat([20, 100, 180], 150)
    lives = stats.fatiguelife.rvs(1.2, scale=1e6, size=450, random_state=RANDOM) / 2 ** (0.1 * (celsius - 20))
    data = {"values": {"time (h)": lives, "temperature (degC)": celsius}}
    result = run(method="life-test", data=data, distribution=["weibull", "birnbaum-saunders"], confidence=0.99, **OVEN)
    found = result["it"]
    assert found.candidates[0].models == {"distribution": "birnbaum-saunders", "acceleration": "doubling"}
    assert found.acceleration["doublings"].lower < 0.1 < found.acceleration["doublings"].upper
    assert found.life[0].lower < stats.fatiguelife.ppf(0.1, 1.2, scale=1e6) < found.life[0].upper
    page = to_html(result)
    assert ("a crack that grows" in page, page.count("<img"), "agewise-example 0.1.0" in page) == (True, 7, True)


def test_a_process_about_the_trajectory():
    times = np.linspace(0, 300, 11)
    drops = -np.diff(1 / (1 + 0.01 * times))
    paths = 5 - np.pad(RANDOM.gamma(400 * drops, 5 / 400, (40, 10)).cumsum(axis=1), ((0, 0), (1, 0)))
    data = {"values": {"time (h)": times} | {f"u{index}": path for index, path in enumerate(paths)}}
    found = run(
        method="degradation-process", data=data, trajectory=["linear", "hyperbolic"], process="jumps", threshold=2
    )["it"]
    assert (found.trajectory["rate"].value, found.process["jumps"].value) == pytest.approx((0.01, 400), rel=0.1)
    assert found.life[1].lower < found.life[1].value == pytest.approx(150, rel=0.05)


def test_the_metric_is_among_those_given():
    natural, accelerated = ({"values": {"time": [0, 1, 2, 3], "value": v}} for v in ([1, 2, 3, 4], [1, 3, 2, 9]))
    (score,) = run(method="consistency", natural=natural, accelerated=accelerated)["it"].metrics["spearman"]
    assert score.value == pytest.approx(0.8)


def test_the_analysis_and_the_reader_from_the_command_line(tmp_path):
    def command(*words):
        return subprocess.check_output([sys.executable, "-m", "agewise", *words], cwd=tmp_path, encoding="utf-8")

    assert "Fatigue" in command("describe", "birnbaum-saunders")
    command("new", "failure-rate")
    rate = agewise.run(tmp_path / "failure-rate.toml")["pumps"].failure_rate
    assert (rate.value, rate.upper) == pytest.approx((2 / 18060, stats.chi2.ppf(0.95, 6) / 2 / 18060))
