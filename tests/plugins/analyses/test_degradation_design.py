"""Planning a degradation test."""

import attrs
import numpy as np
import pytest
from scipy import optimize, special, stats

import agewise
from agewise import NotEstimableError, Registry, StudyError
from agewise.models import PER_TIME, POSITIVE, READING, DegradationProcess, Trajectory, log_gamma_tails, parameter
from support import BOLTZMANN, EXAMPLES, analyse, arrhenius, codes, figure, refusal

RATE, SIGMA = 2e-6, 3e-4
LINE = {
    "trajectory": {"model": "linear", "initial": 0, "rate": f"{RATE} /h"},
    "threshold": 1,
    "acceleration": {"model": "arrhenius", "activation_energy": 0.7},
    "use": {"temperature": "25 degC"},
    "replicates": 100,
}
WIENER = LINE | {"process": {"model": "wiener", "sigma": SIGMA}}
OVEN = {"limit": {"temperature": "110 degC"}, "samples": 40, "duration": "2000 h"}
LIU_AND_LI = [65, 75, 85], [1300, 800, 400]


def constant(celsius, samples, duration="2000 h"):
    levels = [{"stress": {"temperature": f"{c} degC"}, "samples": n} for c, n in zip(celsius, samples, strict=True)]
    return {"plan": levels, "duration": duration}


def stepped(celsius, hours, samples):
    steps = [
        {"stress": {"temperature": f"{c} degC"}, "duration": f"{h} h"} for c, h in zip(celsius, hours, strict=True)
    ]
    return {"plan": steps, "loading": "step", "samples": samples}


def passage(rate, sigma, reliability=0.9):
    """The life at which a Wiener path first rises by 1, which is inverse Gaussian."""
    return stats.invgauss.isf(reliability, sigma**2 / rate, scale=sigma**-2)


def wiener_error(celsius, unit_hours, increments, noise="scaled"):
    """The standard error of ln B10, by the Fisher information of ln rate, the activation energy and ln sigma.

    A normal increment has the information ∇m ∇mᵀ / v + ∇ln v ∇ln vᵀ / 2, for its mean m and its variance v.
    """
    information = np.zeros((3, 3))
    for factor, hours, count in zip(arrhenius(celsius, 0.7), unit_hours, increments, strict=True):
        x = np.log(factor) / 0.7
        of_mean, of_variance = np.array([1, x, 0]), np.array([0, x if noise == "scaled" else 0, 2])
        variance_rate = SIGMA**2 * (factor if noise == "scaled" else 1)
        information += np.outer(of_mean, of_mean) * hours * (RATE * factor) ** 2 / variance_rate
        information += np.outer(of_variance, of_variance) * count / 2
    by_rate = np.log(passage(RATE * 1.001, SIGMA) / passage(RATE / 1.001, SIGMA))
    by_sigma = np.log(passage(RATE, SIGMA * 1.001) / passage(RATE, SIGMA / 1.001))
    gradient = np.array([by_rate, 0, by_sigma]) / (2 * np.log(1.001))
    return np.sqrt(gradient @ np.linalg.solve(information, gradient))


@pytest.mark.parametrize("noise", ["scaled", "constant"])
@pytest.mark.parametrize("loading", ["constant", "step"])
def test_the_precision_for_a_wiener_process_is_that_of_its_fisher_information(noise, loading):
    if loading == "step":
        celsius, hours = LIU_AND_LI
        plan, samples = stepped(celsius, hours, 30), np.full(3, 30)
    else:
        celsius, hours, samples = [110, 70], 2000, np.array([10, 20])
        plan = constant(celsius, samples.tolist())
    process = {"model": "wiener", "sigma": SIGMA, "noise": noise}
    found = analyse("test-design", **LINE | {"replicates": 4000}, process=process, readings=5, **plan).precision
    error = wiener_error(celsius, samples * hours, samples * 5, noise)
    assert found.life.value == pytest.approx(passage(RATE, SIGMA))
    assert found.large_sample_error == pytest.approx(error, rel=0.015)
    assert np.log(found.highest_ratio / found.lowest_ratio) == pytest.approx(2 * stats.norm.ppf(0.95) * error, rel=0.05)


def test_with_only_the_drift_unknown_the_simulated_ratios_are_the_exact_ones():
    """The estimate of the drift is then normal, with the variance σ² over the total effective age."""
    settings = WIENER | {"known": ["sigma", "activation_energy"], "replicates": 10_000}
    found = analyse("test-design", **settings, **constant([70], [2])).precision
    rates = stats.norm.ppf([0.95, 0.05], RATE, SIGMA / np.sqrt(2 * 2000 * arrhenius(70, 0.7)))
    exact = passage(rates, SIGMA) / passage(RATE, SIGMA)
    assert [found.lowest_ratio, found.highest_ratio] == pytest.approx(exact, rel=0.03)


def test_liu_and_lis_own_plan():
    """Their fit is ln d = 15.5782 − 11,200 / T, with σ = 4.7159e-6, and gives R(16 a) = 0.9025."""
    celsius, hours = LIU_AND_LI
    drifts = np.exp(15.5782 - 11_200 / (np.array([20, *celsius]) + 273.15))
    found = analyse(
        "test-design",
        trajectory={"model": "linear", "initial": 0, "rate": f"{drifts[0]} /h"},
        process={"model": "wiener", "sigma": 4.7159e-6, "noise": "constant"},
        threshold=0.00294,
        acceleration={"model": "arrhenius", "activation_energy": 11_200 * BOLTZMANN},
        use={"temperature": "20 degC"},
        limit={"temperature": "100 degC"},
        life_at=0.9025,
        replicates=100,
        **stepped(celsius, hours, 9),
    )
    assert list(found.rules.values()) == [True] * 5
    assert found.precision.life.to("a") == pytest.approx(16, rel=0.01)
    assert [level.expected_change.value for level in found.levels] == pytest.approx(drifts[1:] * hours)
    assert [level.scatter.value for level in found.levels] == pytest.approx(4.7159e-6 * np.sqrt(hours), rel=0.05)
    assert [level.reading_interval.value for level in found.levels] == pytest.approx([130, 80, 40])
    assert "little-drift" in codes(found)
    last = figure(found, "The readings to expect").series[-1]
    assert (last.x[-1], last.y[-1]) == pytest.approx((2500, drifts[1:] @ hours), rel=1e-5)


def test_the_precision_for_random_lines_is_that_of_generalised_least_squares():
    deviations, correlation, noise = np.array([0.05, 4e-7]), -0.5, 0.1
    random = {
        "initial": {"standard_deviation": deviations[0]},
        "rate": {"standard_deviation": deviations[1], "correlation": {"initial": correlation}},
    }
    settings = LINE | {"known": ["activation_energy"], "life_at": 0.5, "replicates": 400}
    plan = constant([70, 90], [12, 8]) | {"reading_times": ["100 h", "0.5 kh"]}
    found = analyse("test-design", **settings, random=random, noise=noise, **plan)
    between = np.outer(deviations, deviations) * [[1, correlation], [correlation, 1]]
    information = np.zeros((2, 2))
    for factor, units in zip(arrhenius([70, 90], 0.7), [12, 8], strict=True):
        design = np.column_stack([np.ones(4), factor * np.array([0, 100, 500, 2000])])
        information += units * design.T @ np.linalg.solve(design @ between @ design.T + noise**2 * np.eye(4), design)
    gradient = np.array([1, 1 / RATE])  # of −ln((1 − initial) / rate)
    error = np.sqrt(gradient @ np.linalg.solve(information, gradient))
    assert found.precision.large_sample_error == pytest.approx(error, rel=0.02)
    width = np.log(found.precision.highest_ratio / found.precision.lowest_ratio)
    assert width == pytest.approx(2 * stats.norm.ppf(0.95) * error, rel=0.12)
    assert "at the start and then at 100, 500 and 2,000 h" in found.levels[0].in_words()


def test_the_optimal_plan_is_as_precise_as_the_best_by_the_closed_form():
    process = {"model": "wiener", "sigma": SIGMA, "noise": "constant"}
    low, high = analyse("test-design", **LINE, **OVEN, process=process, rule="optimal").levels

    def error(celsius, units):
        samples = np.array([units, 40 - units])
        return wiener_error([celsius, 110], 2000 * samples, 10 * samples, "constant")

    best = optimize.minimize(lambda x: error(*x), [80, 30], method="Nelder-Mead", bounds=[(25, 105), (1, 39)])
    assert (high.stress["temperature"].value, low.samples + high.samples) == (110, 40)
    assert error(low.stress["temperature"].value, low.samples) < 1.03 * best.fun


def test_a_proposal_by_liu_and_lis_rules_keeps_them_and_shows_its_drift():
    found = analyse("test-design", **WIENER, **OVEN, rule="liu-li", levels=4, loading="step")
    assert all(found.rules.values())
    assert sum(level.duration.value for level in found.levels) == pytest.approx(2000)
    age = found.levels[0].duration.value * arrhenius(found.levels[0].stress["temperature"].value, 0.7)
    assert 2.9 < RATE * age / (SIGMA * np.sqrt(age / 40)) < 3.6
    assert not found.warnings


def test_the_unit_of_the_result_changes_nothing_else():
    power = {
        "trajectory": {"model": "power", "initial": 0, "rate": 1e-3, "exponent": 0.5, "time_unit": "h"},
        "process": {"model": "wiener", "sigma": 5e-3, "time_unit": "h"},
    }
    hours, years = (
        analyse("test-design", **LINE | power, **stepped(*LIU_AND_LI, 9), time_unit=unit).precision for unit in "ha"
    )
    assert years.life.to("h") == pytest.approx(hours.life.value)
    assert years.large_sample_error == pytest.approx(hours.large_sample_error)
    assert hours.life.value == pytest.approx(passage(1e-3, 5e-3) ** 2)


@attrs.frozen
class Root(Trajectory):
    name = "root"
    initial: float = parameter(unit=READING, typical=(-1, 1))
    rate: float = parameter(unit="{reading}/{time}^0.5", typical=(0.3, 3))

    def reading(self, age):
        return self.initial + self.rate * np.sqrt(age)


@attrs.frozen
class Shocks(DegradationProcess):
    name = "shocks"
    only_rises = True
    shocks: float = parameter(unit=PER_TIME, domain=POSITIVE, typical=(5, 200))

    def log_density(self, change, mean, span):
        return stats.gamma.logpdf(change, self.shocks * span, scale=mean / (self.shocks * span))

    def draw(self, random, mean, span):
        return random.gamma(self.shocks * span, mean / (self.shocks * span))

    def log_passage(self, ahead, behind, mean, span):
        return log_gamma_tails(self.shocks * span, ahead * self.shocks * span / mean)[::-1]


def test_a_strangers_models_with_falling_readings():
    """The information of ln rate is the total shape of the gamma increments."""
    models = {"trajectory": Root(initial=2, rate=-1e-3), "process": Shocks(shocks=0.2)}
    settings = LINE | models | {"known": ["shocks", "activation_energy"], "life_at": 0.5}
    found = analyse("test-design", Registry(), **settings, **constant([70], [5]))

    def median(rate):
        return optimize.brentq(lambda span: special.gammainc(0.2 * span, 0.2 / rate) - 0.5, 1, 1e5) ** 2

    slope = np.log(median(1e-3 / 1.001) / median(1e-3 * 1.001)) / (2 * np.log(1.001))
    shape = 5 * 0.2 * np.sqrt(2000 * arrhenius(70, 0.7))
    assert found.precision.life.value == pytest.approx(median(1e-3))
    assert found.precision.large_sample_error == pytest.approx(slope / np.sqrt(shape), rel=0.015)
    assert found.levels[0].expected_change.value < 0


def test_increments_too_small_to_read_draw_a_warning():
    settings = LINE | {"process": {"model": "gamma", "scale": 0.03}} | constant([55, 110], [10, 5])
    assert "tiny-increments" in codes(analyse("test-design", **settings, readings=20))
    assert "tiny-increments" not in codes(analyse("test-design", **settings, readings=1))


def test_a_spread_that_a_pilot_fitted_as_nothing_is_left_out():
    process = {"model": "wiener", "sigma": SIGMA, "measurement_error": 1e-9}
    found = analyse("test-design", **LINE, process=process, **constant([70, 110], [20, 10]))
    assert found.precision.large_sample_error == pytest.approx(
        wiener_error([70, 110], [40_000, 20_000], [200, 100]), rel=0.015
    )


PILOT = {
    "data": str(EXAMPLES / "mixed-effects" / "resistors.csv"),
    "trajectory": "power",
    "random": {"initial": "normal", "rate": "normal"},
    "acceleration": "arrhenius",
    "use": {"temperature": "40 degC"},
    "threshold": 1,
    "time_unit": "a",
    "interval": "wald",
}


def test_values_from_a_pilot_fit_give_its_life():
    pilot = analyse("mixed-effects", **PILOT)
    taken = {name: getattr(pilot, name).model for name in ("trajectory", "acceleration")}
    taken |= {"random": pilot.random, "noise": pilot.noise.value, "use": PILOT["use"]}
    found = analyse("test-design", **LINE | taken, **constant([85, 125], [6, 6]), readings=3)
    assert found.precision.life.to("a") == pytest.approx(pilot.life[0].value)


def test_a_pilot_at_another_use_is_refused():
    plan = WIENER | constant([85, 125], [6, 6]) | {"trajectory": {"from": "pilot.trajectory"}}
    study = {"pilot": {"method": "mixed-effects", **PILOT}, "plan": {"method": "test-design", **plan}}
    with pytest.raises(StudyError, match="fitted at 40 °C"):
        agewise.run({"analysis": study})


def spread(**rate):
    return {"process": None, "noise": 0.1, "random": {"rate": {"standard_deviation": 1e-7, **rate}}}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"process": None}, "`random` and `noise`"),
        ({"noise": 0.1}, "give a `process`"),
        ({"threshold": None}, "`threshold`"),
        ({"threshold": -1}, "wrong side"),
        ({"distribution": {"model": "exponential", "mean": "1 a"}}, "Remove one"),
        ({"process": "wiener"}, "needs a value for sigma"),
        ({"known": ["shape"]}, "Choose from: initial, rate"),
        ({"known": ["rate", "sigma", "activation_energy", "initial"]}, "nothing to find"),
        ({"reading_times": ["1 a"]}, "after the test ends"),
        ({"reading_times": ["1 h"], "readings": 3}, "Remove one"),
        (constant([70, 110], [9000, 9000]), "fewer units"),
        (spread() | {"random": {"rate": "normal"}}, "by how much"),
        (spread() | {"random": {"slope": {"standard_deviation": 1}}}, "no parameter 'slope'"),
        (spread(standard_deviation=0), "above 0"),
        (spread(correlation={"initial": 0.5}), "not another parameter"),
        (spread(standard_deviation=1e-5) | {"life_at": 0.1}, "endless"),
    ],
)
def test_bad_planning_values_are_refused_with_the_remedy(changes, words):
    assert words in refusal(StudyError, "test-design", **WIENER | constant([70, 110], [5, 5]) | changes)


def test_a_plan_that_cannot_determine_a_parameter_is_refused():
    assert "activation_energy" in refusal(NotEstimableError, "test-design", **WIENER, **constant([70], [5]))
    power = {"model": "power", "initial": 0, "rate": 1e-3, "exponent": 0.5}
    settings = WIENER | {"trajectory": power, "readings": 1} | constant([70, 110], [5, 5])
    assert "cannot determine" in refusal(NotEstimableError, "test-design", **settings)
