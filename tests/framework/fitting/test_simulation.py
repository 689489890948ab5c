"""A simulated test is like the real one."""

import numpy as np
import pytest
from scipy import stats

import agewise
from agewise.data import LifeData
from agewise.fitting import Bounding, Design
from agewise.study import read_table
from support import arrhenius, readings, values

USE = {"temperature": agewise.data.Quantity(25, "degC")}


def kept(method, data, **settings):
    return agewise.fit(method, data, **settings)._kept.fit


def test_each_level_is_inspected_at_its_own_times():
    rows = values(
        start=[0, 100, 300, 0, 20, 50], end=[100, 300, np.inf, 20, 50, np.inf], temperature=[60] * 3 + [90] * 3
    )
    design = Design.of(LifeData.from_table(read_table(rows), use=USE), "time", lambda rows: np.ones(len(rows)))
    assert [each.tolist() for each in design.inspections] == [[0, 100, 300, np.inf], [0, 20, 50, np.inf]]


def test_the_last_step_goes_on_until_every_unit_has_failed():
    profile = [{"duration": "100 h", "temperature": "40 degC"}, {"duration": "100 h", "temperature": "60 degC"}]
    clock = {"acceleration": {"model": "arrhenius", "activation_energy": 0.5}, "use": USE, "profile": profile}
    fit = kept("life-test", values(time=[120, 150, 190, 199]), distribution="exponential", **clock)
    times = fit.likelihood.samples(fit.point, np.random.default_rng(0), 2000)[:, 0].ravel()
    slow, fast = arrhenius([40, 60], 0.5)
    ages = slow * np.minimum(times, 100) + fast * np.maximum(times - 100, 0)
    assert stats.kstest(ages, stats.expon(scale=fit.models["distribution"].mean).cdf).pvalue > 0.01


def test_a_mixed_models_readings_have_its_covariance():
    random, times = np.random.default_rng(0), np.arange(1.0, 5)
    paths = np.outer(random.normal(1, 0.2, 8), times) + random.normal(0, 0.3, (8, 4))
    settings = {"data": readings(times, paths), "random": {"rate": "normal"}, "threshold": 9, "interval": "wald"}
    found = agewise.run({"analysis": {"it": {"method": "mixed-effects", **settings}}})["it"]
    fit = found.fit._kept.fit
    simulated = fit.likelihood.samples(fit.point, random, 4000).reshape(-1, 4)
    expected = found.random["rate"].standard_deviation.value ** 2 * np.outer(
        times, times
    ) + found.noise.value**2 * np.eye(4)
    assert np.cov(simulated.T) == pytest.approx(expected, rel=0.06)


def test_a_quantile_of_draws_is_an_order_statistic():
    wanted = Bounding(None, [], np.zeros(1), np.ones(1), np.array([0.05, 0.95]))
    assert wanted.quantiles_of(np.arange(1.0, 100)[None]).ravel().tolist() == [5, 95]
    assert wanted.quantiles_of(np.arange(1.0, 4)[None]).ravel().tolist() == [1, 3]
