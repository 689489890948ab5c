import mpmath
import numpy as np
import pytest
from scipy import integrate, stats

from agewise import DataError, StudyError
from support import analyse, arrhenius, codes, readings, refusal

TIMES = np.array([0.0, 10, 25, 40, 70, 100, 120, 160, 200])
SPANS = np.diff(TIMES)


def process(steps, **settings):
    paths = np.pad(np.cumsum(steps, axis=1), ((0, 0), (1, 0)))
    return analyse(
        "degradation-process", **{"data": readings(TIMES, paths), "threshold": 50, "interval": "wald"} | settings
    )


def known(model, threshold, time, rate=0.001):
    found = analyse(
        "degradation-process",
        trajectory={"model": "linear", "initial": 0, "rate": rate},
        process=model,
        threshold=threshold,
        reliability_at=[time],
    )
    return found.reliability[0].value


def test_wiener_has_its_closed_form():
    steps = np.random.default_rng(0).normal(0.1 * SPANS, 0.3 * np.sqrt(SPANS), (6, 8))
    drift = steps.sum() / (6 * TIMES[-1])
    sigma = np.sqrt(((steps - drift * SPANS) ** 2 / SPANS).mean())
    found, shape = process(steps), (50 / sigma) ** 2
    assert (found.trajectory["rate"].value, found.process["sigma"].value) == pytest.approx((drift, sigma))
    assert found.log_likelihood == pytest.approx(stats.norm.logpdf(steps, drift * SPANS, sigma * SPANS**0.5).sum())
    assert found.life[0].value == pytest.approx(stats.invgauss.ppf(0.1, 50 / drift / shape, scale=shape))


@pytest.mark.parametrize("time", [9950, 10010, 10200])
def test_first_passage_holds_where_the_textbook_formula_overflows(time):
    with mpmath.workdps(60):
        mean, spread = mpmath.mpf("0.001") * time, mpmath.mpf("0.0001") * mpmath.sqrt(time)
        wanted = mpmath.ncdf((10 - mean) / spread) - mpmath.exp(2_000_000) * mpmath.ncdf(-(10 + mean) / spread)
    assert known({"model": "wiener", "sigma": 1e-4}, 10, time) == pytest.approx(float(wanted), rel=1e-7)


@pytest.mark.parametrize("time", [300, 3000, 20000])
def test_two_limits_agree_with_the_series_of_eigenfunctions(time):
    drift, variance, start, width, n = 2e-4, 0.02**2, 1.0, 2.5, np.arange(1, 400)
    tilt, wave = drift / variance, n * np.pi / width
    terms = np.sin(wave * start) * wave * (1 - (-1.0) ** n * np.exp(tilt * width)) / (tilt**2 + wave**2)
    wanted = 2 / width * np.exp(-tilt * start) * terms @ np.exp(-variance * (tilt**2 + wave**2) * time / 2)
    found = known({"model": "wiener", "sigma": 0.02}, {"lower": -1, "upper": 1.5}, time, drift)
    assert found == pytest.approx(wanted, rel=1e-8)


@pytest.mark.parametrize("threshold", [1, {"lower": -0.2, "upper": 1}])
def test_a_varying_wiener_rate_averages_the_passage_law(threshold):
    nodes, weights = np.polynomial.hermite_e.hermegauss(30)
    each = [known({"model": "wiener", "sigma": 0.01}, threshold, 900, 1e-3 * (1 + 0.1 * z)) for z in nodes]
    found = known({"model": "wiener", "sigma": 0.01, "rate_variation": 0.1}, threshold, 900)
    assert found == pytest.approx(weights @ each / weights.sum(), rel=1e-8)


def test_wiener_with_error_and_variation_recovers_them_and_is_multivariate_normal():
    random = np.random.default_rng(1)
    steps = random.normal(0.1 * random.normal(1, 0.2, (300, 1)) * SPANS, 0.1 * np.sqrt(SPANS))
    steps += np.diff(random.normal(0, 0.4, (300, 9)))
    found = process(steps, process={"model": "wiener", "measurement_error": "fit", "rate_variation": "fit"})
    rate, (sigma, error, spread) = found.trajectory["rate"].value, found.process.model.values().values()
    assert (rate, sigma, error, spread) == pytest.approx((0.1, 0.1, 0.4, 0.2), rel=0.1)
    difference = np.diff(np.eye(9), axis=0)
    covariance = (
        sigma**2 * np.diag(SPANS) + error**2 * difference @ difference.T + (spread * rate) ** 2 * np.outer(SPANS, SPANS)
    )
    assert found.log_likelihood == pytest.approx(
        stats.multivariate_normal(rate * SPANS, covariance).logpdf(steps).sum()
    )


def test_a_spread_that_is_absent_has_a_lower_bound_of_zero():
    steps = np.random.default_rng(3).normal(0.1 * SPANS, 0.3 * np.sqrt(SPANS), (12, 8))
    found = process(steps, process={"model": "wiener", "rate_variation": "fit"}, interval="likelihood")
    assert found.process["rate_variation"].lower == 0 < found.process["rate_variation"].upper < 0.3


def test_inverse_gaussian_with_variation_recovers_it_and_matches_quadrature():
    random = np.random.default_rng(2)
    steps = random.wald(0.1 * SPANS / random.normal(1, 0.15, (60, 1)), 0.1 * SPANS**2)
    found = process(steps, process={"model": "inverse-gaussian", "rate_variation": "fit"}, reliability_at=["450 h"])
    rate, (shape, spread) = found.trajectory["rate"].value, found.process.model.values().values()
    assert (rate, shape, spread) == pytest.approx((0.1, 0.1, 0.15), rel=0.2)

    def averaged(function):
        return integrate.quad_vec(lambda w: function(w) * stats.norm.pdf(w, 1, spread), 0.01, 2, epsrel=1e-9, epsabs=0)[
            0
        ]

    def law(span, w):
        return stats.invgauss(rate * span / w / (shape * span**2), scale=shape * span**2)

    assert found.log_likelihood == pytest.approx(np.log(averaged(lambda w: law(SPANS, w).pdf(steps).prod(1))).sum())
    assert found.reliability[0].value == pytest.approx(averaged(lambda w: law(450, w).cdf(50)))


@pytest.mark.parametrize("sign", [1, -1])
def test_gamma_with_a_power_of_accelerated_time_recovers_its_parameters(sign):
    heat = np.repeat([50.0, 70, 90], 30)[:, None]
    shapes = np.diff(0.2 * (arrhenius(heat, 0.5) * TIMES) ** 0.7) / 0.05
    paths = sign * np.pad(np.random.default_rng(4).gamma(shapes, 0.05).cumsum(axis=1), ((0, 0), (1, 0)))
    found = analyse(
        "degradation-process",
        data=readings(TIMES, paths, temperature=heat),
        trajectory=["linear", "power", "quadratic"],
        process="gamma",
        acceleration="arrhenius",
        use={"temperature": "25 degC"},
        threshold=sign * 100,
        interval="wald",
    )
    fitted = [found.trajectory["rate"], found.trajectory["exponent"], found.acceleration["activation_energy"]]
    assert [each.value for each in fitted] == pytest.approx([sign * 0.2, 0.7, 0.5], rel=0.03)
    assert found.acceleration_on_coefficient["activation_energy"].value == pytest.approx(0.35, rel=0.02)
    assert "monotone" in found.candidates[-1].reason


def test_units_that_start_apart_give_a_mixture():
    paths = np.cumsum(np.random.default_rng(5).normal(0.1 * np.diff(TIMES, prepend=0), 0.3, (2, 9)), axis=1)
    paths += np.array([[0], [20]]) - paths[:, :1]
    found = analyse("degradation-process", data=readings(TIMES, paths), threshold=50, reliability_at=["310 h"])
    each = [known(found.process.model, distance, "310 h", found.trajectory["rate"].value) for distance in (50, 30)]
    assert found.reliability[0].value == pytest.approx(np.mean(each))


def test_a_given_sigma_is_converted_through_the_trajectory():
    settings = {
        "trajectory": {"model": "power", "initial": 0, "rate": 0.1, "exponent": 0.5, "time_unit": "h"},
        "process": {"model": "wiener", "sigma": 0.2, "time_unit": "h"},
        "threshold": 5,
    }
    hours, days = (analyse("degradation-process", **settings, time_unit=unit).life[0].value for unit in "hd")
    assert hours == pytest.approx(24 * days) == stats.invgauss.ppf(0.1, 50 / 625, scale=625) ** 2


def test_what_a_process_cannot_do_is_refused():
    steps = np.ones((3, 8))
    steps[1, 3] = -0.1
    with pytest.raises(DataError, match=r"only rises.*unit 2.*70 h"):
        process(steps, process="gamma")
    assert "needs a value for rate" in refusal(StudyError, "degradation-process", threshold={"change": 1})
    late = readings(TIMES[1:], np.cumsum(steps, axis=1))
    candidates = ["linear", {"model": "linear", "initial": 0}]
    assert "same readings" in refusal(StudyError, "degradation-process", data=late, threshold=50, trajectory=candidates)
    assert "initial-differs" in codes(process(steps, trajectory={"model": "linear", "initial": 1}))
