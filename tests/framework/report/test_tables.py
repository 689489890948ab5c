"""What a reviewer finds in the tables, in the terminal, on the page and in a spreadsheet."""

import csv
import io
import math
import re
from pathlib import Path

import attrs
import hypothesis
import numpy as np
import pytest
from hypothesis import strategies
from scipy import stats

import agewise
from agewise.figures import ResultTable
from agewise.fitting import Estimate
from agewise.fitting.inference.rounding import rounded
from agewise.report import to_csv, to_html
from agewise.study import Analysis, Findings
from printed import column, number, page_of
from support import BOLTZMANN, EXAMPLES, MOTORS, analyse, seeded, values

STUDIES = sorted(Path(str(EXAMPLES)).glob("*/*.toml"))


@pytest.mark.parametrize(
    ("estimate", "text"),
    [
        ((22797.0, 14131.0, 33216.0, "h"), ("22,800", "14,000", "34,000")),
        ((0.99999987, 0.999912, None, ""), ("0.99999987", "0.999912", "")),
        ((None, 1239.9, None, "h"), ("", "1,230", "")),
        ((0.5, 0.3, 0.7, "eV"), ("0.50", "0.30", "0.70")),
        ((0.994232, 0.994232, 0.99695, ""), ("0.9942", "0.9942", "0.9970")),
        ((-1.234e-7, -1.811e-7, -0.622e-7, "V"), ("-1.23e-07", "-1.82e-07", "-6.2e-08")),
    ],
)
def test_an_estimate_has_the_digits_of_its_uncertainty(estimate, text):
    assert rounded(*estimate) == text


@seeded
@hypothesis.given(strategies.floats(-12, 12), strategies.floats(1e-6, 0.9), strategies.floats(1e-6, 30))
def test_a_bound_is_rounded_outward_and_not_far(power, below, above):
    value = 10**power
    lower, upper = value * (1 - below), value * (1 + above)
    _, low, high = map(number, rounded(value, lower, upper, "h"))
    assert lower - (value - lower) / 8 <= low <= lower * (1 + 1e-14)
    assert upper * (1 - 1e-14) <= high <= upper + (upper - value) / 8


def test_a_life_can_be_recomputed_from_the_printed_formulas():
    tables = page_of("life-test", **MOTORS, distribution="weibull", life_at=[0.9], interval="wald")
    life, rate = (row["With the values put in"] for row in tables["Formulas"])
    scale, shape = map(number, re.fullmatch(r"R\(t\) = exp\(−\(t / (.*)\)\^(.*)\)", life).groups())
    b10 = scale * (-math.log(0.9)) ** (1 / shape)
    assert column(tables["From the model to the answer at 130 °C"], "t (h)")[0] == pytest.approx(b10, rel=1e-5)
    energy = number(re.fullmatch(r"rate ∝ exp\(−(.*) / kT\)", rate)[1])
    kelvin = np.array(column(tables["Acceleration factors"], "T (K)"))
    factors = np.exp(energy / BOLTZMANN * (1 / kelvin[0] - 1 / kelvin))
    both = tables["The distribution in use and in the test"]
    assert column(both, "Scale (h)") == pytest.approx(scale / factors, rel=1e-5)
    assert len(tables[f"The rows of {MOTORS['data']}"]) == 40


def test_the_acceleration_line_is_the_regression_of_each_levels_mean_log_life():
    lives = {80: [900, 1500, 2600], 100: [310, 450, 700], 120: [60, 130, 170]}
    data = values(time=np.ravel([*lives.values()]), temperature=np.repeat([*lives], 3))
    settings = {"distribution": "lognormal", "acceleration": "arrhenius", "use": {"temperature": "40 degC"}}
    line = analyse("life-test", data=data, **settings, interval="wald").acceleration_line
    expected = stats.linregress(1 / (BOLTZMANN * (np.array([*lives]) + 273.15)), np.log([*lives.values()]).mean(axis=1))
    computed = (line.intercept, line.slopes["activation_energy"], line.correlation)
    assert computed == pytest.approx((expected.intercept, expected.slope, expected.rvalue))


PLAN = {"life": "1000 h", "acceleration_factor": 4, "samples": 5}


@pytest.mark.parametrize(
    ("settings", "needed"),
    [
        (
            {"distribution": {"model": "weibull", "shape": 1.5}, "reliability": 0.99},
            (math.log(0.1) / (5 * math.log(0.99))) ** (1 / 1.5),
        ),
        (
            {"distribution": {"model": "lognormal", "sigma": 0.5}, "reliability": 0.9},
            math.exp(0.5 * (stats.norm.isf(0.1**0.2) - stats.norm.isf(0.9))),
        ),
        ({"rule": "mttf", "confidence": 0.8}, -math.log(0.2) / 5),
        ({"rule": "mttf", "failures_allowed": 1}, -math.log(stats.beta.ppf(0.1, 4, 2))),
        ({"rule": "experience", "samples": 1}, 1.5),
        ({"samples": 22, "reliability": 0.9}, 1),
    ],
)
def test_a_plan_shows_its_multiplier_and_duration(settings, needed):
    table = page_of("test-plan", **{**PLAN, **settings})["From the requirement to the duration"]
    steps = {row["Step"]: number(row["Value"]) for row in table}
    assert (steps["Multiplier needed"], steps["Duration"]) == pytest.approx((needed, 250 * needed), rel=1e-5)


@pytest.mark.parametrize("study", STUDIES, ids=lambda study: study.stem)
def test_every_example_has_tables_of_its_own(study):
    for analysis in agewise.run(study).to_dict(figures=False)["analyses"].values():
        assert (analysis["presentation"]["has_own_tables"], analysis["presentation"]["failed"]) == (True, [])


def test_modes_groups_priors_and_no_failures_have_their_tables():
    times, names = [100, 180, 260, 300, 420, 510, 640, 700], ["a", "b"] * 4
    common = {"distribution": "weibull", "interval": "wald"}
    assert "The modes in series" in page_of("life-test", data=values(time=times, why=names), modes="why", **common)
    assert "Groups" in page_of("life-test", data=values(time=times, maker=names), groups="maker", **common)
    shape = {"model": "weibull", "shape": {"prior": [1.2, 3]}}
    assert column(page_of("life-test", data=values(time=times), distribution=shape)["Priors"], "Low") == [1.2]
    survivors = values(time=[500], status=["survived"], count=[10])
    tables = page_of("life-test", data=survivors, distribution="exponential", sides="lower")
    assert column(tables["The bound by χ²"], "Half of it")[0] == pytest.approx(math.log(10), rel=1e-5)


def test_a_chain_starts_with_its_final_answer_and_says_what_came_from_where():
    oven = {"method": "acceleration-factor", "acceleration": {"from": "motors.acceleration"}}
    oven |= {"use": MOTORS["use"], "test": {"temperature": "180 degC"}}
    motors = {"method": "life-test", **MOTORS, "distribution": "weibull", "interval": "wald"}
    page = to_html(agewise.run({"analysis": {"oven": oven, "motors": motors}}).to_dict(figures=False))
    assert page.index("The acceleration factor is") < page.index("acceleration from motors") < page.index("<h2>motors")


@attrs.frozen(kw_only=True)
class Listed(Findings):
    count: int = 1


@attrs.frozen(kw_only=True)
class Listing(Analysis):
    """Lists some names."""

    name = "listing"
    names: tuple[str, ...] = agewise.study.setting(help="Any.")

    def compute(self):
        return Listed()

    def tables(self, findings):
        rows = [[name, Estimate(1 / 3, -0.1, None, unit="h")] for name in self.names]
        return [ResultTable("Names", ["=Name", "Life"] if self.names[1:] else ["Name"], rows)]


class Plugin:
    @agewise.hookimpl
    def agewise_analyses(self):
        return [Listing]


def listing(names):
    registry = agewise.Registry()
    registry.add(Plugin())
    return agewise.run({"analysis": {"it": {"method": "listing", "names": names}}}, registry=registry)


def test_a_spreadsheet_gets_every_digit_and_text_as_text():
    names = ["=1+1", "+x", "-x", "@x", "\t=x", "007", "3-4", "轴承", "12"]
    content = next(each for name, each in to_csv(listing(names)).items() if "names" in name)
    assert content.startswith(b"\xef\xbb\xbf")
    header, *rows = csv.reader(io.StringIO(content.decode("utf-8-sig")))
    assert header == ["'=Name", "Life (h)", "Life, lower bound (h)"]
    assert [row[0].startswith("'") for row in rows] == [True] * 7 + [False] * 2
    assert rows[7] == ["轴承", repr(1 / 3), "-0.1"]


def test_a_table_that_cannot_be_made_leaves_the_numbers_and_says_why():
    analysis = listing(["one"]).to_dict()["analyses"]["it"]
    assert analysis["count"] == 1
    assert "has 1 columns, but a row of 2 cells" in analysis["presentation"]["failed"][0]


def test_saved_tables_are_replaced_only_while_they_are_as_we_wrote_them(cli):
    cli("new", "test-plan")
    assert [cli("run", "--tables", "out").exit_code for _ in range(2)] == [0, 0]
    edited = next(Path("out").glob("*.csv"))
    edited.write_text("my notes")
    assert "is not as Agewise wrote it" in cli("run", "--tables", "out").output
    assert edited.read_text() == "my notes"


def test_the_terminal_shows_the_working_only_when_asked(cli):
    cli("new", "test-plan")
    assert ["Multiplier needed" in cli("run", *option).output for option in ([], ["--full"])] == [False, True]
