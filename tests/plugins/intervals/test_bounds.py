"""Small-sample bounds, against cases that have exact ones."""

import attrs
import hypothesis
import numpy as np
import pytest
from hypothesis import strategies
from scipy import stats

from agewise import NotEstimableError, Registry, StudyError
from agewise.data import LifeData, Quantity, Table
from agewise.fitting import fit_life
from agewise.models import TEMPERATURE, AccelerationModel, parameter
from agewise_plugins.acceleration import Arrhenius
from agewise_plugins.distributions import Exponential, Loglogistic, Lognormal, Weibull
from support import MOTORS, analyse, arrhenius, bounds, codes, readings, refusal, seeded, values

LIVES = np.array([410.0, 760, 905, 1320, 2100, 2650])
HEAT = np.repeat([80.0, 100, 120], 2)
OVEN = {"acceleration": "arrhenius", "use": {"temperature": "60 degC"}}


def tolerance_limits(centre, spread, size, freedom):
    """The 90 % interval on the 10th percentile of a normal whose mean has the variance of `size` observations."""
    factors = stats.nct.ppf([0.95, 0.05], freedom, stats.norm.ppf(0.9) * np.sqrt(size)) / np.sqrt(size)
    return centre - factors * spread


@pytest.mark.parametrize(
    ("interval", "close"), [("auto", 0.02), ("calibrated", 0.03), ("bootstrap", 0.03), ("modified-likelihood", 0.1)]
)
def test_lognormal_bounds_are_the_tolerance_limits(interval, close):
    found = analyse(
        "life-test", data=values(time=LIVES), distribution="lognormal", interval=interval, replicates=40_000
    )
    wanted = tolerance_limits(np.log(LIVES).mean(), np.log(LIVES).std(ddof=1), 6, 5)
    assert np.log(bounds(found.life[0])) == pytest.approx(wanted, abs=close)
    assert found.interval == interval.replace("auto", "pivotal")


def test_the_general_solver_calibrates_a_normal_to_its_tolerance_limits():
    found = analyse("life-test", data=values(time=LIVES + 9000), distribution="normal", life_at=[0.9], replicates=3000)
    wanted = tolerance_limits(LIVES.mean() + 9000, LIVES.std(ddof=1), 6, 5)
    assert found.interval == "calibrated"
    assert bounds(found.life[0]) == pytest.approx(wanted, abs=0.1 * LIVES.std(ddof=1))


def test_a_pivotal_activation_energy_has_students_interval():
    line = stats.linregress(-np.log(arrhenius(HEAT, 1)), np.log(LIVES[::-1]))
    found = analyse("life-test", data=values(time=LIVES[::-1], temperature=HEAT), distribution="lognormal", **OVEN)
    reach = stats.t.ppf(0.95, 4) * line.stderr
    assert bounds(found.acceleration["activation_energy"]) == pytest.approx(
        line.slope + np.array([-reach, reach]), abs=0.05 * reach
    )


@pytest.mark.parametrize("stepped", [False, True])
def test_an_exponential_stopped_at_a_failure_has_chi_square_bounds(stepped):
    data = values(time=[100, 250, 700, 700], failed=[1, 1, 1, 0], count=[1, 1, 1, 997])
    clock = {"acceleration": {"model": "arrhenius", "activation_energy": 0}, "use": OVEN["use"]}
    steps = clock | {"profile": [{"duration": "400 h", "temperature": f"{celsius} degC"} for celsius in (80, 90)]}
    found = analyse(
        "life-test",
        data=data,
        distribution="exponential",
        censoring="failure",
        replicates=20_000,
        **(steps if stepped else {}),
    )
    assert found.interval == ("calibrated" if stepped else "pivotal")
    assert bounds(found.distribution["mean"]) == pytest.approx(
        2 * (350 + 998 * 700) / stats.chi2.ppf([0.95, 0.05], 6), rel=0.03
    )


def test_an_inspected_test_is_simulated_as_inspected():
    data = values(start=[0, 100], end=[100, None], count=[30, 170])
    found = analyse("life-test", data=data, distribution="exponential", reliability_at=["100 h"], replicates=4000)
    between = stats.beta.ppf([[0.05], [0.95]], [170, 171], [31, 30])  # a count is discrete, so its limits are a range
    assert np.all(between[:, 0] - 2e-3 < bounds(found.reliability[0]))
    assert np.all(bounds(found.reliability[0]) < between[:, 1] + 2e-3)


def test_few_readings_get_nearly_exact_bounds_without_refitting():
    times = np.arange(8.0)
    paths = 10 - times + np.array([0.3, -0.2, 0.1, 0.5, -0.6, 0.2, -0.1, -0.3])
    found = analyse("destructive-test", data=readings(times, [paths]), threshold=0, replicates=4000)
    line = stats.linregress(times, paths)
    reach = stats.t.ppf(0.95, 6) * line.stderr
    assert found.interval == "modified-likelihood"
    assert bounds(found.trajectory["rate"]) == pytest.approx(line.slope + np.array([-reach, reach]), abs=0.06 * reach)


def test_the_same_study_gives_the_same_numbers_and_another_seed_nearly_so():
    first, again, other = (
        analyse("life-test", **MOTORS, distribution="weibull", seed=seed).life[0] for seed in (1, 1, 2)
    )
    assert first == again != other
    assert bounds(first) == pytest.approx(bounds(other), rel=0.1)


def test_replicates_with_no_estimate_are_counted():
    data = values(time=[300, 800, 1000], failed=[1, 1, 0], count=[1, 1, 18])
    found = analyse("life-test", data=data, distribution="weibull", interval="bootstrap", replicates=5000)
    (message,) = (warning.message for warning in found.warnings if warning.code == "replicates-without-estimate")
    assert float(message.split()[0]) == pytest.approx(100 * 0.9**20, abs=1.5)
    assert "optimistic-bound" in codes(found)


def test_an_interval_that_does_not_apply_is_refused():
    assert "complete data" in refusal(StudyError, "life-test", **MOTORS, distribution="weibull", interval="pivotal")
    assert "150 °C" in refusal(StudyError, "life-test", **MOTORS, distribution="weibull", censoring="failure")


def test_many_failures_need_no_simulation():
    found = analyse(
        "life-test", data=values(time=1000 * np.random.default_rng(0).weibull(2, 600)), distribution="weibull"
    )
    assert (found.interval, codes(found)) == ("likelihood", set())


@seeded
@hypothesis.given(
    strategies.sampled_from([Weibull(), Weibull(shape=3), Lognormal(), Loglogistic(), Exponential()]),
    strategies.sampled_from([6, 15, 60, 2400]),
    strategies.floats(0.2, 1),
    strategies.floats(-6, 8),
    strategies.integers(0, 1000),
)
def test_the_fast_solver_agrees_with_the_general_one(distribution, rows, share, power, seed):
    random = np.random.default_rng(seed)
    celsius = np.resize([80, 100, 120], rows)
    lives = 10**power * random.weibull(random.uniform(0.5, 8), rows) / arrhenius(celsius, 0.3)
    end, use = np.quantile(lives, share), {"temperature": Quantity(25, "degC")}
    columns = {"time (h)": np.minimum(lives, end), "failed": 1 * (lives <= end), "temperature (degC)": celsius}
    data = LifeData.from_table(Table.from_values(columns | {"count": random.integers(1, 3, rows)}), use=use)
    try:
        general = fit_life(data, distribution, Arrhenius(), use, fast=False)
    except NotEstimableError:
        with pytest.raises(NotEstimableError):
            fit_life(data, distribution, Arrhenius(), use)
        return
    fast = fit_life(data, distribution, Arrhenius(), use)
    assert fast.log_linear
    assert fast.log_likelihood == pytest.approx(general.log_likelihood, rel=1e-9, abs=1e-8)
    for role, model in general.models.items():
        assert fast.models[role].values() == pytest.approx(model.values(), rel=1e-4)
    assert np.linalg.det(
        fast.basis * fast.space.scales["acceleration", "activation_energy"] ** (1 / len(fast.point))
    ) ** 2 == pytest.approx(
        np.linalg.det(
            general.basis * general.space.scales["acceleration", "activation_energy"] ** (1 / len(fast.point))
        )
        ** 2,
        rel=1e-3,
    )


@attrs.frozen
class Doubling(AccelerationModel):
    name = "doubling"
    stresses = (TEMPERATURE,)
    doublings: float = parameter(unit="1/K", typical=(0.05, 0.15))

    def log_rate(self, temperature):
        return np.log(2) * self.doublings * temperature


def test_a_strangers_log_linear_model_gets_the_fast_solver_and_so_exact_bounds():
    registry = Registry()
    registry.add(Doubling)
    data = values(time=LIVES[::-1], temperature=HEAT)
    assert (
        analyse(
            "life-test", registry, data=data, distribution="weibull", **OVEN | {"acceleration": "doubling"}
        ).interval
        == "pivotal"
    )


def test_a_bound_that_holds_half_the_time_is_the_median_unbiased_estimate():
    found = analyse("life-test", data=values(time=LIVES), distribution="exponential", confidence=0.5, sides="lower")
    assert found.distribution["mean"].lower == pytest.approx(2 * LIVES.sum() / stats.chi2.median(12), rel=0.02)
