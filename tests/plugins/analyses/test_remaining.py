"""Each unit's remaining life, against conditioning by hand."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import agewise
from agewise import StudyError
from support import analyse, arrhenius, readings, refusal

TIMES = np.arange(5.0)
PATHS = np.array([[0, 1.4, 2.5, 4.2, 5.6], [0, 0.8, 1.5, 2.4, 3.0], [0, 3.0, 6.5, 10.2, 9.9]])
LINE = {"model": "linear", "rate": 1}
ASKED = {"remaining": True, "life_at": [0.9], "interval": "wald"}


def left(findings, unit):
    return findings.units[unit].remaining_life[0]


def passage(time, distance, drift, sigma):
    """The chance that a Wiener path has risen so far."""
    spread = sigma * np.sqrt(time)
    mirrored = 2 * drift * distance / sigma**2 + stats.norm.logcdf(-(distance + drift * time) / spread)
    return stats.norm.cdf((drift * time - distance) / spread) + np.exp(mirrored)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_wiener_unit_has_an_inverse_gaussian_life_left(sign):
    found = analyse("degradation-process", data=readings(TIMES, sign * PATHS), threshold=sign * 10, **ASKED)
    steps = np.diff(PATHS)
    shape = 7**2 / steps.var()
    assert left(found, 1).value == pytest.approx(stats.invgauss.ppf(0.1, 7 / steps.mean() / shape, scale=shape), 1e-5)
    assert left(found, 1).lower < left(found, 1).value < left(found, 1).upper
    assert left(found, 2).value == 0  # it has crossed, though it came back


def test_a_gamma_unit_goes_on_from_its_own_age_on_a_curve_at_the_use_stress():
    found = analyse(
        "degradation-process",
        data=readings(TIMES, PATHS[:2], temperature=60),
        trajectory={"model": "power", "exponent": 0.5},
        process="gamma",
        acceleration={"model": "arrhenius", "activation_energy": 0.5},
        use={"temperature": "25 degC"},
        threshold=10,
        **ASKED,
    )
    age, rate, scale = 4 * arrhenius(60, 0.5), found.trajectory["rate"].value, found.process["scale"].value
    shape = rate * (np.sqrt(age + left(found, 1).value) - np.sqrt(age)) / scale
    assert stats.gamma.cdf(7, shape, scale=scale) == pytest.approx(0.9)


def test_a_wiener_unit_is_conditioned_on_its_own_rate_and_true_level():
    process = {"model": "wiener", "sigma": 0.2, "rate_variation": 0.3, "measurement_error": 0.25}
    found = analyse(
        "degradation-process", data=readings(TIMES, PATHS[:2]), trajectory=LINE, process=process, threshold=10, **ASKED
    )
    # The rate, the last error and the four increments, as linear maps of independent normals.
    errors = 0.25 * np.eye(5)
    increments = np.hstack([0.3 * np.ones((4, 1)), 0.2 * np.eye(4), np.diff(errors, axis=0)])
    hidden = np.array([[0.3, *np.zeros(9)], [*np.zeros(5), *errors[-1]]])
    gain = hidden @ increments.T @ np.linalg.inv(increments @ increments.T)
    mean, covariance = gain @ (np.diff(PATHS[0]) - 1), hidden @ hidden.T - gain @ increments @ hidden.T
    nodes, weights = np.polynomial.hermite_e.hermegauss(30)
    excess, error = mean[:, None] + np.linalg.cholesky(covariance) @ np.reshape(np.meshgrid(nodes, nodes), (2, -1))
    failed = passage(left(found, 0).value, 10 - 5.6 + error, 1 + excess, 0.2)
    assert np.average(failed, weights=np.outer(weights, weights).ravel()) == pytest.approx(0.1, rel=1e-5)


def test_an_inverse_gaussian_unit_is_conditioned_on_its_own_rate():
    process = {"model": "inverse-gaussian", "shape": 20, "rate_variation": 0.15}
    found = analyse(
        "degradation-process", data=readings(TIMES, PATHS[:2]), trajectory=LINE, process=process, threshold=10, **ASKED
    )
    time = left(found, 0).value

    def weight(divisor):
        return (
            stats.norm.pdf(divisor, 1, 0.15) * stats.invgauss.pdf(np.diff(PATHS[0]), 1 / divisor / 20, scale=20).prod()
        )

    def failed(divisor):
        return weight(divisor) * stats.invgauss.sf(4.4, 1 / divisor / 20 / time, scale=20 * time**2)

    assert integrate.quad(failed, 0.1, 2)[0] / integrate.quad(weight, 0.1, 2)[0] == pytest.approx(0.1, rel=1e-5)


def test_a_mixed_unit_has_the_normal_posterior_of_its_line():
    random = np.random.default_rng(3)
    paths = random.normal(random.normal(0, 0.5, (8, 1)) + random.normal(1, 0.25, (8, 1)) * TIMES, 0.2)
    varying = {"initial": "normal", "rate": "normal"}
    found = analyse("mixed-effects", data=readings(TIMES, paths), random=varying, threshold=10, **ASKED)
    centre = np.array([found.trajectory[name].value for name in varying])
    spreads = np.array([found.random[name].standard_deviation.value for name in varying])
    correlation = found.random["rate"].correlation["initial"].value
    prior = np.outer(spreads, spreads) * [[1, correlation], [correlation, 1]]
    design = np.column_stack([np.ones(5), TIMES])
    covariance = np.linalg.inv(np.linalg.inv(prior) + design.T @ design / found.noise.value**2)
    mean = centre + covariance @ design.T @ (paths[2] - design @ centre) / found.noise.value**2

    def failed(time):
        return stats.norm.sf(10, mean @ [1, time], np.sqrt([1, time] @ covariance @ [1, time]))

    assert left(found, 2).value == pytest.approx(optimize.brentq(lambda time: failed(time) - 0.1, 4, 50) - 4, rel=1e-5)


def test_an_aged_unit_has_its_life_less_its_equivalent_age():
    times = np.array([0, 50, 100, 101, 102.0])
    ages = np.array([0, 50, 100, 110, 120.0])
    paths = np.random.default_rng(1).normal(np.array([[0.01], [0.02], [0.05]]) * ages, 1e-5)
    settings = {"data": readings(times, paths), "test_start": "100 h", "trajectory": "linear", "remaining": True}
    found = analyse("aged-product", **settings, threshold=4)
    assert [left(found, unit).value for unit in range(3)] == pytest.approx([280, 80, 0], rel=1e-3)
    assert left(found, 0).lower < left(found, 0).value < found.units[0].remaining_life[1].value
    assert "needs a `threshold`" in refusal(StudyError, "aged-product", **settings)


def test_the_terminal_lists_each_units_remaining_life(cli, tmp_path):
    (tmp_path / "study.toml").write_text(
        """
        [analysis.wear]
        method = "degradation-process"
        data = { values = { unit = [1, 1, 1], "time (h)" = [0, 1, 2], value = [0, 6, 11] } }
        threshold = 10
        remaining = true
        """
    )
    assert "Survived with a chance of 90 % (h)" in cli("run", "study.toml").output


def test_a_fit_from_python_gives_a_units_remaining_life_with_the_bounds_of_the_study():
    settings = {"data": readings(TIMES, PATHS), "threshold": 10} | ASKED | {"interval": "likelihood"}
    found, fit = analyse("degradation-process", **settings), agewise.fit("degradation-process", **settings)
    expected = left(found, 1)
    assert fit.unit_remaining_life(found.units[1].unit, 0.9).lower == pytest.approx(expected.lower)
    assert fit.table("units").remaining_life[1][0]["lower"] == pytest.approx(expected.lower)
    with pytest.raises(StudyError, match="no unit called 'Z'"):
        fit.unit_remaining_life("Z", 0.9)
