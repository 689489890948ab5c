import math

import attrs
import numpy as np
import pytest
from scipy import stats

from agewise import Registry
from agewise_plugins.distributions import Weibull
from support import analyse, codes, values

LIVES = np.array([3.0, 8, 11, 19, 26, 40])


def test_after_the_weak_have_all_failed_the_fit_is_their_count_and_their_own_lives():
    data = values(time=[*LIVES, 1e9], failed=[1] * 6 + [0], count=[1] * 6 + [24])
    found = analyse("life-test", data=data, distribution={"model": "defective", "of": "lognormal"}, interval="wald")
    logs = np.log(LIVES)
    weak = stats.lognorm(logs.std(), scale=math.exp(logs.mean()))
    assert found.distribution["share"].value == pytest.approx(0.2)
    assert found.log_likelihood == pytest.approx(weak.logpdf(LIVES).sum() + 6 * math.log(0.2) + 24 * math.log(0.8))
    assert found.life[0].value == pytest.approx(weak.median(), rel=1e-5)  # a tenth of all is half of the weak
    assert (found.life[1].value, found.mean_life.value) == (None, None)
    assert "never-fails" in codes(found)


def test_the_unit_of_the_inner_distribution_is_kept():
    weak = {"model": "defective", "share": 0.2, "of": {"model": "exponential", "mean": "10 d"}}
    parts = [
        {"name": "weak", "distribution": weak},
        {"name": "sound", "distribution": {"model": "exponential", "mean": "1e5 h"}},
    ]
    found = analyse("system", components=parts, time_unit="h", reliability_at=["240 h"])
    assert found.use.reliability[0].value == pytest.approx((0.8 + 0.2 / math.e) * math.exp(-240 / 1e5))


def test_auto_leaves_it_out():
    found = analyse("life-test", data=values(time=LIVES), distribution="auto", interval="wald")
    assert "defective" not in {each.models["distribution"] for each in found.candidates}


@pytest.mark.parametrize("left_out", [True, False])
def test_any_model_may_opt_out_of_auto(left_out):
    @attrs.frozen
    class Newcomer(Weibull):
        """A stranger's."""

        name = "newcomer"
        aliases = ()
        left_out_of_auto = left_out

    registry = Registry()
    registry.add(Newcomer)
    found = analyse("life-test", registry, data=values(time=LIVES), distribution="auto", interval="wald")
    assert ("newcomer" in {each.models["distribution"] for each in found.candidates}) != left_out
