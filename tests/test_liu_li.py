"""The figures on the manual's page for Liu and Li are those that its study gives."""

import re
import shutil
from pathlib import Path

import numpy as np
import pytest

import agewise
from printed import Page, column, numbers
from support import BOLTZMANN, EXAMPLES

PAGE = (Path(__file__).parent.parent / "docs/papers/liu-li.md").read_text(encoding="utf-8")
ROWS = re.findall(r"(?m)^\| [^|]+ \|([-\d., ]+)\| (-?\d[\d., ]*) \|", PAGE)


def as_stated(values, text):
    places = [len(each.partition(".")[2]) for each in text.strip().split(", ")]
    return ", ".join(f"{value:.{count}f}" for value, count in zip(np.atleast_1d(values), places, strict=True))


def test_our_figures_are_true(tmp_path):
    shutil.copy(EXAMPLES / "degradation-process/accelerometer_step_stress.csv", tmp_path)
    (tmp_path / "study.toml").write_text(re.search(r"(?s)```toml.*?\n(.*?)```", PAGE)[1], encoding="utf-8")
    result = agewise.run(tmp_path / "study.toml")
    published, simulated = result["published"], result["simulated"]
    computed = [
        published.line.intercept,
        published.line.slope,
        published.reliability[0].value,
        result["one_percent"].reliability[0].value,
        [1e8 * each.drift.value for each in simulated.levels],
        *column(Page(result, "simulated")["Least squares of ln d on 1 / T"], "Coefficient"),
        simulated.line.intercept,
        simulated.line.slope,
        1e6 * simulated.process["sigma"].value,
    ]
    stated = [ours for _, ours in ROWS]
    assert [as_stated(values, text) for values, text in zip(computed, stated, strict=True)] == stated
    energy = simulated.acceleration["activation_energy"]
    assert energy.lower < 11200 * BOLTZMANN < energy.upper


def test_the_papers_drifts_follow_from_its_line():
    drifts = 1e8 * np.exp(15.5782 - 11200 / (273.15 + np.array([65, 75, 85])))
    assert numbers(ROWS[4][0].replace(", ", " ")) == pytest.approx(drifts, abs=0.005)
