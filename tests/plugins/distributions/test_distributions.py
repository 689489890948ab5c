"""Each distribution against scipy.stats, and the far tails against 60-digit arithmetic."""

import mpmath
import numpy as np
import pytest
from scipy import stats

from agewise_plugins import distributions as ours

mpmath.mp.dps = 60


@pytest.mark.parametrize(
    ("model", "reference"),
    [
        (ours.Weibull(2.5, 40), stats.weibull_min(2.5, scale=40)),
        (ours.Exponential(40), stats.expon(scale=40)),
        (ours.Lognormal(0.6, 40), stats.lognorm(0.6, scale=40)),
        (ours.Normal(40, 15), stats.norm(40, 15)),
        (ours.Loglogistic(3, 40), stats.fisk(3, scale=40)),
        (ours.Gamma(3, 12), stats.gamma(3, scale=12)),
        (ours.Gamma(400, 0.1), stats.gamma(400, scale=0.1)),
        (ours.InverseGaussian(40, 200), stats.invgauss(40 / 200, scale=200)),
    ],
    ids=lambda each: getattr(each, "name", "scipy"),
)
def test_agrees_with_scipy(model, reference):
    times, fractions = np.array([20.0, 37, 45, 70]), np.array([0.99, 0.5, 0.01])
    assert model.evaluate("log_density", times) == pytest.approx(reference.logpdf(times), rel=1e-9)
    assert model.reliability(times) == pytest.approx(reference.sf(times), rel=1e-9)
    assert model.life(fractions) == pytest.approx(reference.isf(fractions), rel=1e-8)


@pytest.mark.parametrize(("shape", "time"), [(3, 2000), (500, 5000), (500, 20), (3, 1e-120), (1e4, 1.5e4)])
def test_gamma_tails(shape, time):
    model = ours.Gamma(shape, 1)
    formula, ends = ("log_reliability", (time, mpmath.inf)) if time > shape else ("log_unreliability", (0, time))
    expected = mpmath.log(mpmath.gammainc(shape, *ends, regularized=True))
    assert model.evaluate(formula, np.array([time])) == pytest.approx(float(expected), rel=1e-10)


@pytest.mark.parametrize("shape", [0.01, 5, 1e6])
@pytest.mark.parametrize("time", [1e-3, 0.9, 1.001, 30, 1e4, 1e9])
def test_inverse_gaussian_tails(shape, time):
    root, t = mpmath.sqrt(mpmath.mpf(shape) / time), mpmath.mpf(time)
    mirrored = mpmath.exp(2 * mpmath.mpf(shape)) * mpmath.ncdf(-root * (t + 1))
    formula, expected = (
        ("log_reliability", mpmath.ncdf(root * (1 - t)) - mirrored)
        if time > 1
        else ("log_unreliability", mpmath.ncdf(root * (t - 1)) + mirrored)
    )
    found = ours.InverseGaussian(1, shape).evaluate(formula, np.array([time]))
    assert found == pytest.approx(float(mpmath.log(expected)), rel=1e-9)
