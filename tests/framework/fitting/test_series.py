"""Lives in series, against scipy."""

import numpy as np
import pytest
from scipy import integrate, special, stats

from agewise.fitting.inference.series import InSeries
from agewise_plugins.distributions import Defective, Loglogistic, Lognormal, Normal, Weibull

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")
WEAK = Defective(of=Weibull(shape=0.7, scale=2), share=0.2)


def weak(time):
    return 1 - 0.2 * stats.weibull_min.cdf(time, 0.7, scale=2)


@pytest.mark.parametrize(
    ("parts", "surviving"),
    [
        ([WEAK, Weibull(shape=25, scale=900)], lambda t: weak(t) * stats.weibull_min.sf(t, 25, scale=900)),
        (
            [Weibull(shape=0.4, scale=5000), Lognormal(sigma=0.05, median=900)],
            lambda t: stats.weibull_min.sf(t, 0.4, scale=5000) * stats.lognorm.sf(t, 0.05, scale=900),
        ),
        ([Normal(mean=300, standard_deviation=250), WEAK], lambda t: stats.norm.sf(t, 300, 250) * weak(t)),
    ],
)
def test_its_lives_density_and_mean(parts, surviving):
    series, fractions = InSeries(parts=parts), np.array([0.9999, 0.9, 0.7, 0.01])
    lives = series.life(fractions)
    assert surviving(lives) == pytest.approx(fractions, rel=1e-9)
    slopes = (surviving(lives * (1 - 1e-5)) - surviving(lives * (1 + 1e-5))) / (2e-5 * lives)
    assert np.exp(series.log_density(lives)) == pytest.approx(slopes, rel=1e-5)
    after = integrate.quad(surviving, 0, 4000, points=[1, 30, 800, 1000], limit=200)[0]
    before = integrate.quad(lambda time: 1 - surviving(time), -3000, 0)[0]
    assert series.mean() == pytest.approx(after - before, rel=1e-6)


def test_heavy_tails_and_units_that_never_fail():
    def twice(shape):
        return InSeries(parts=[Loglogistic(shape=shape, scale=1)] * 2)

    assert twice(0.51).mean() == pytest.approx(special.beta(1 / 0.51, 2 - 1 / 0.51) / 0.51, rel=1e-5)
    assert twice(0.49).mean() == np.inf
    flawed = InSeries(parts=[WEAK, WEAK])
    assert (weak(flawed.life(0.7)) ** 2, flawed.life(0.6), flawed.mean()) == (pytest.approx(0.7), np.inf, np.inf)
