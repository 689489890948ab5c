"""`aged-product`, `consistency` and `verification`."""

import numpy as np
import pytest
from scipy import optimize, stats

from agewise import NotEstimableError
from agewise_plugins.consistency import DistanceCorrelation, GrayRelationalEntropy, GrayRelationalGrade, VectorAngle
from support import analyse, bounds, codes, readings, refusal

TIMES = np.append(np.arange(0, 1001, 100.0), 1000 + np.arange(10, 81, 10))
STEPS = np.arange(12.0)


def aged(seed=0, noise=0.01):
    random = np.random.default_rng(seed)
    ages = TIMES + 11 * np.maximum(TIMES - 1000, 0)
    paths = random.normal(5, 0.1, (3, 1)) + random.normal(0.01, 0.001, (3, 1)) * ages**0.7
    return paths + random.normal(0, noise, paths.shape)


def test_the_joint_factor_and_its_profile_interval_are_scipys():
    paths = aged()
    settings = {"test_start": "1000 h", "threshold": {"change": 3}, "interval": "likelihood"}
    found = analyse("aged-product", data=readings(TIMES, paths), **settings)

    def fitted(factor):
        def squares(exponent):
            return np.polyfit((TIMES + (factor - 1) * np.maximum(TIMES - 1000, 0)) ** exponent, paths.T, 1, full=True)[
                1
            ].sum()

        return optimize.minimize_scalar(squares, (0.6, 0.8), tol=1e-12)

    best = optimize.minimize_scalar(lambda factor: fitted(factor).fun, (10, 14), tol=1e-10)
    assert found.acceleration_factor.value == pytest.approx(best.x, rel=1e-5) == pytest.approx(12, rel=0.03)
    limit = best.fun * (1 + stats.f.ppf(0.9, 1, 49) / 49)
    ends = [optimize.brentq(lambda factor: fitted(factor).fun - limit, best.x, far) for far in (5, 30)]
    assert bounds(found.acceleration_factor) == pytest.approx(ends, rel=1e-5)
    assert found.equivalent_life.value == pytest.approx(1000 + 80 * best.x, rel=1e-5)
    own = found.units[0].trajectory
    assert found.units[0].life.value == pytest.approx((3 / own["rate"].value) ** (1 / own["exponent"].value))


@pytest.mark.parametrize("estimator", ["joint", "two-stage"])
def test_both_estimators_are_right_for_a_line(estimator):
    paths = np.outer([1, 2], TIMES + 11 * np.maximum(TIMES - 1000, 0)) / 1e3
    settings = {"data": readings(TIMES, paths), "test_start": "1000 h", "estimator": estimator, "threshold": 5}
    found = analyse("aged-product", trajectory="linear", **settings)
    assert [found.acceleration_factor.value, *(unit.life.value for unit in found.units)] == pytest.approx(
        [12, 5000, 2500]
    )


def test_trajectories_are_set_side_by_side():
    found = analyse("aged-product", data=readings(TIMES, aged()), test_start="1000 h", trajectory=["linear", "power"])
    linear, power = found.comparison
    assert found.trajectory.template.name == "power"
    assert linear.factor_difference == pytest.approx(linear.acceleration_factor / power.acceleration_factor - 1)
    assert "after test_start" in refusal(
        NotEstimableError, "aged-product", data=readings(TIMES, aged()), test_start="1 a"
    )


@pytest.mark.parametrize("count", [3, 16, 17, 100, 515])
@pytest.mark.parametrize("ties", [False, True])
def test_distance_correlation_is_that_of_the_double_centred_matrices(count, ties):
    x, noise = np.random.default_rng(count).normal(0, 3, (2, count))
    x, y = (np.round(each) if ties else each for each in (x + 1e3, x**2 / 3 + noise))
    a, b = (d - d.mean(0) - d.mean(1)[:, None] + d.mean() for d in (np.abs(v - v[:, None]) for v in (x, y)))
    wanted = np.sqrt((a * b).mean() / np.sqrt((a * a).mean() * (b * b).mean()))
    assert DistanceCorrelation().score(x, y[None]) == pytest.approx([wanted])


def test_the_other_metrics_by_hand():
    natural, accelerated = np.array([0.0, 1, 2]), np.array([[0.0, 2, 4]])
    shares = np.array([6, 3, 2]) / 11  # from r = 1, 1/2, 1/3
    assert GrayRelationalGrade().known().score(natural, accelerated) == pytest.approx([11 / 18])
    assert GrayRelationalEntropy().known().score(natural, accelerated) == pytest.approx([stats.entropy(shares, base=3)])
    assert VectorAngle().score(natural, np.array([[5.0, 7, 6]])) == pytest.approx([0.8])


def compared(method, natural, accelerated, times=STEPS, **settings):
    return analyse(
        method, natural=readings(1e3 * STEPS, natural), accelerated=readings(10 * times, accelerated), **settings
    )


def test_the_verdict_rejects_about_one_consistent_pair_in_twenty_and_seldom_accepts_noise():
    random, quick = np.random.default_rng(0), {"metrics": "vector-angle", "replicates": 1}
    paths = [np.array([[1], [1.2], [0.9], [1.1]]) * STEPS**0.7 + random.normal(0, 0.1, (4, 12)) for _ in range(200)]
    verdicts = [compared("consistency", each[:1], each[1:], **quick).verdict for each in paths]
    low, high = stats.binom.interval(0.99, 200, 0.05)
    assert low <= verdicts.count("inconsistent") == 200 - verdicts.count("consistent") <= high
    noise = [compared("consistency", *random.normal(0, 1, (2, 1, 12)), **quick).verdict for _ in range(200)]
    assert noise.count("consistent") <= 2


def test_each_verdict_and_the_pairing_of_unequal_counts():
    assert compared("consistency", [STEPS], [-STEPS]).verdict == "inconsistent"
    assert compared("consistency", [STEPS], [STEPS**2]).verdict == "inconsistent"
    assert compared("consistency", [STEPS], [(STEPS - 5.5) ** 2]).verdict == "inconclusive"
    found = compared("consistency", [STEPS], [[3, 4, 7, 9]], np.array([0, 1, 4, 6]), normalize="range")
    assert found.verdict == "consistent"
    (score,) = found.metrics["distance-correlation"]
    assert score.shuffled < 0.7 < score.value == pytest.approx(1)


@pytest.mark.parametrize("method", ["consistency", "verification"])
def test_a_constant_or_short_series_is_refused(method):
    with pytest.raises(NotEstimableError, match=r"accelerated.*unit 2 are constant"):
        compared(method, [STEPS], [STEPS, 0 * STEPS])
    with pytest.raises(NotEstimableError, match="too few readings"):
        compared(method, [STEPS], [[1]], np.array([5]))


def test_verification_gives_fiellers_interval():
    slow, fast = np.array([1, 1.2, 0.9]), np.array([2, 2.3, 2.1, 1.8])
    found = compared("verification", np.outer(slow, STEPS), np.outer(fast, STEPS), predicted=200)
    first, second = (rates.var(ddof=1) / len(rates) for rates in (slow, fast))
    parts = np.array([first / slow.mean() ** 2, second / fast.mean() ** 2])
    t = stats.t.ppf(0.95, parts.sum() ** 2 / (parts**2 / [2, 3]).sum())
    ends = np.roots(
        [slow.mean() ** 2 - t * t * first, -2 * slow.mean() * fast.mean(), fast.mean() ** 2 - t * t * second]
    )
    assert bounds(found.acceleration_factor) == pytest.approx(100 * np.sort(ends))
    assert found.relative_error == pytest.approx(1 - fast.mean() / slow.mean() / 2)
    assert (found.verdict, codes(found)) == ("verified", {"wide-interval"})


def test_verification_puts_a_power_law_on_the_scale_of_time():
    found = compared("verification", [STEPS**0.5], [2 * STEPS**0.5], trajectory="power", predicted=200)
    assert (found.acceleration_factor.value, found.equivalent_life.value) == pytest.approx((400, 44_000))
    assert (found.verdict, "optimistic-bound" in codes(found)) == ("not-verified", True)


def test_the_accelerated_stage_has_its_own_intercept_even_when_the_initial_value_is_given():
    data = readings(TIMES, np.outer([1, 2], TIMES + 11 * np.maximum(TIMES - 1000, 0)))
    line = {"model": "linear", "initial": 0}
    found = analyse("aged-product", data=data, test_start="1000 h", estimator="two-stage", trajectory=line)
    assert found.acceleration_factor.value == pytest.approx(12)


def test_noisier_natural_readings_are_not_called_inconsistent_more_often():
    random, verdicts = np.random.default_rng(0), []
    for _ in range(60):
        sides = {
            side: readings(STEPS, STEPS**0.7 + random.normal(0, noise, (units, 12)))
            for side, units, noise in (("natural", 1, 0.5), ("accelerated", 5, 0.1))
        }
        verdicts.append(analyse("consistency", **sides, metrics="vector-angle", replicates=1).verdict)
    assert verdicts.count("inconsistent") <= stats.binom.ppf(0.99, 60, 0.05)
