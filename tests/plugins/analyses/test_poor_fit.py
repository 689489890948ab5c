"""`poor-fit`, on simulated lives. Its size and power are measured in benchmarks/questions.py."""

import numpy as np
import pytest
from scipy import stats

from support import analyse, codes, values

QUANTILES = (np.arange(150) + 0.5) / 150


def warns(distribution, **columns):
    return "poor-fit" in codes(analyse("life-test", data=values(**columns), distribution=distribution, interval="wald"))


@pytest.mark.parametrize(("fitted", "expected"), [("lognormal", False), ("weibull", True), ("exponential", True)])
def test_the_quantiles_of_one_distribution_reject_the_others(fitted, expected):
    assert warns(fitted, time=stats.lognorm(0.6, scale=100).ppf(QUANTILES)) is expected


def test_neither_censoring_nor_rounding_is_taken_for_a_poor_fit():
    lives = stats.weibull_min(2, scale=100).ppf(QUANTILES)
    assert not warns("weibull", time=np.minimum(lives, 60), failed=1 * (lives < 60))
    assert not warns("weibull", time=40 * np.ceil(lives / 40))


def test_a_weak_share_rejects_a_plain_distribution_and_not_a_defective_one():
    columns = {"time": [*stats.expon(scale=10).ppf(QUANTILES), 500], "failed": [1] * 150 + [0]}
    columns["count"] = [1] * 150 + [3000]
    assert warns("weibull", **columns)
    assert not warns({"model": "defective", "of": "weibull"}, **columns)


def test_small_samples_of_the_fitted_distribution_are_seldom_rejected():
    random = np.random.default_rng(0)
    assert sum(warns("weibull", time=random.weibull(2, 15)) for _ in range(60)) <= stats.binom(60, 0.05).ppf(0.95)
