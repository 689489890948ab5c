"""How often a 90 % lower bound holds when the model is chosen or the units differ; and how often each test fires.

    python benchmarks/doubts.py [--runs 1000] [--jobs 2] [WORDS in the names of the designs to run]

As in bounds.py, the data are drawn here, and each run has its own seed.
"""

import argparse
from functools import partial

import joblib
import numpy as np
from bounds import CELSIUS, ENERGY, LAWS, OVEN, Z, columns, factor, lines
from scipy import optimize, stats
from timing import analyse, table

import agewise

VOLTS = np.array([[30.0], [40.0], [50.0]])


def first_life(findings):
    return findings.life[0]


def its_factor(findings):
    return findings.acceleration_factor


def energy(findings):
    return findings.acceleration["activation_energy"]


def chosen_distribution(law, random):
    data = columns(time=LAWS[law].rvs(15, random_state=random))
    return "life-test", {"data": data, "distribution": list(LAWS), "life_at": [0.99]}, LAWS[law].ppf(0.01), first_life


def chosen_acceleration(model, random):
    """Both models give a factor of 7.7 from 30 to 50 V."""
    speeds = (VOLTS / 12) ** 4 if model == "inverse-power" else np.exp(0.102 * (VOLTS - 12))
    data = columns(time=LAWS["weibull"].rvs((3, 5), random_state=random) / speeds, **{"voltage (V)": VOLTS})
    settings = {"distribution": "weibull", "acceleration": ["inverse-power", "exponential"], "use": {"voltage": "12 V"}}
    return "life-test", {"data": data, **settings}, LAWS["weibull"].ppf(0.1), first_life


def chosen_trajectory(exponent, random):
    """The mean reaches the threshold at three times the test's length."""
    times = np.linspace(0, 1000, 6).repeat(5)
    data = columns(time=times, value=random.normal((times / 3000) ** exponent, 0.02))
    settings = {"data": data, "trajectory": ["linear", "power"], "threshold": 1}
    return "destructive-test", settings, 3000 * (1 - 0.02 * Z) ** (1 / exponent), first_life


def wiener(random, variation=0.2, process="wiener"):
    times = np.linspace(0, 4000, 11)
    steps = np.diff(times, prepend=0)
    paths = random.normal(1e-4 * random.normal(1, variation, (9, 1)) * steps, 5e-4 * np.sqrt(steps)).cumsum(axis=1)
    rates = 1e-4 * stats.norm.ppf((np.arange(400) + 0.5) / 400, 1, variation + 1e-9)

    def failed(time):
        return stats.invgauss.cdf(time, 1 / rates / 4e6, scale=4e6).mean()

    data = columns(unit=np.arange(9)[:, None], time=times, value=paths)
    truth = optimize.brentq(lambda time: failed(time) - 0.1, 1e3, 1e5)
    return "degradation-process", {"data": data, "process": process, "threshold": 1}, truth, first_life


def gamma_process(random, variation=0.0):
    times = np.linspace(0, 4000, 11)
    steps = random.gamma(3 * random.lognormal(0, variation, (9, 1)) * np.ones(10), 0.01)
    data = columns(unit=np.arange(9)[:, None], time=times, value=np.pad(steps, ((0, 0), (1, 0))).cumsum(axis=1))
    return "degradation-process", {"data": data, "process": "gamma", "threshold": 1}, None, None


def pulls(random, shared=0.05):
    """Five specimens at each of three times and three temperatures, and five unaged."""
    celsius = np.append(80, CELSIUS.repeat(3))[:, None]
    times = np.append(0, np.tile([1000, 2000, 4000], 3))[:, None]
    values = random.normal(1e-5 * factor(celsius) * times + random.normal(0, shared, (10, 1)), 0.05, (10, 5))
    data = columns(time=times, value=values, celsius=celsius)
    return "destructive-test", {"data": data, "threshold": 1} | OVEN, 1e5 * (1 - np.hypot(0.05, shared) * Z), first_life


def aged_product(random, **settings):
    times = np.append(np.linspace(0, 1e5, 6), 1e5 + np.linspace(2000, 8000, 4))
    ages = times + (random.normal(12, 1.8, (5, 1)) - 1) * np.maximum(times - 1e5, 0)
    paths = random.normal(1, 0.2, (5, 1)) * (ages / 1e5) ** 0.8 + random.normal(0, 0.01, ages.shape)
    data = columns(unit=np.arange(5)[:, None], time=times, value=paths)
    return "aged-product", {"data": data, "test_start": "1e5 h"} | settings, 12, its_factor


def two_sides(random, natural=3, noise=(0.01, 0.01), spread=0.07, difference=0.0):
    """Some natural units and five accelerated ones, on a clock 100 times as fast, whose exponents vary."""
    fractions, sides = np.linspace(0, 1, 12), {}
    for side, units, span, shift, error in (
        ("natural", natural, 1e5, 0, noise[0]),
        ("accelerated", 5, 1e3, difference, noise[1]),
    ):
        paths = random.normal(1, 0.1, (units, 1)) * fractions ** random.normal(0.7 + shift, spread, (units, 1))
        sides[side] = columns(unit=np.arange(units)[:, None], time=span * fractions, value=random.normal(paths, error))
    return sides


def consistency(random, **design):
    return "consistency", two_sides(random, **design) | {"metrics": "vector-angle", "replicates": 1}, None, None


def verification(random):
    return "verification", two_sides(random) | {"trajectory": "power"}, 100, its_factor


def faint_spread(random):
    """The rates' spread is about as large as the error of one unit's fitted rate, so it is often fitted as 0."""
    times = np.linspace(0, 4000, 6)
    paths = random.normal(1e-4 * random.normal(1, 0.1, (6, 1)) * times, 0.06)
    data = columns(unit=np.arange(6)[:, None], time=times, value=paths)
    return (
        "mixed-effects",
        {"data": data, "random": {"rate": "normal"}, "threshold": 1},
        1e4 / (1 + 0.1 * Z),
        first_life,
    )


def two_spreads(random):
    times = np.linspace(0, 4000, 6)
    paths = (
        random.normal(0, 0.03, (6, 1))
        + 1e-5 * random.normal(1, 0.15, (6, 1)) * factor(CELSIUS.repeat(2)[:, None]) * times
    )
    data = columns(
        unit=np.arange(6)[:, None], time=times, value=random.normal(paths, 0.03), celsius=CELSIUS.repeat(2)[:, None]
    )
    truth = optimize.brentq(lambda time: 1e-5 * time + Z * np.hypot(0.03, 1.5e-6 * time) - 1, 1, 1e6)
    settings = {"data": data, "random": {"initial": "normal", "rate": "normal"}, "threshold": 1}
    return "mixed-effects", settings | OVEN, truth, first_life


def noisy_pseudo_lives(random, figure=energy):
    data = lines(random, 3, 1e-5 * random.lognormal(0, 0.1, (9, 1)), np.linspace(0, 4000, 11), 0.08)
    truth = ENERGY if figure is energy else 1e5 * np.exp(-0.1 * Z)
    return "pseudo-life", {"data": data, "distribution": "lognormal", "threshold": 1} | OVEN, truth, figure


def levels(law, units, random, share=None, inspected=False, powers=(1, 1, 1), shifts=(1, 1, 1)):
    """Three temperatures. `powers` change each level's spread, and `shifts` its life."""
    standard = LAWS[law].rvs((3, units), random_state=random) / 1e5
    lives = 1e5 * standard ** np.reshape(powers, (3, 1)) * np.reshape(shifts, (3, 1)) / factor(CELSIUS)[:, None]
    end = LAWS[law].ppf(share) / factor(CELSIUS)[:, None] if share else np.inf
    rows = {"time": np.minimum(lives, end), "failed": 1 * (lives <= end)}
    if inspected:
        before = np.floor(6 * lives / end) * end / 6
        rows = {"start (h)": np.minimum(before, end), "end (h)": np.where(lives <= end, before + end / 6, np.inf)}
    settings = {"data": columns(**rows, celsius=CELSIUS[:, None]), "distribution": law} | OVEN
    return "life-test", settings, LAWS[law].ppf(0.1), first_life


def one_sample(units, random, slip=1):
    lives = LAWS["weibull"].rvs(units, random_state=random)
    lives[0] *= slip
    return "life-test", {"data": columns(time=lives), "distribution": "weibull"}, None, None


SINGULAR = "`mixed-effects`, just those of them in which it is"
BOUNDS = {
    "15 Weibull lives; Weibull or lognormal; B1": partial(chosen_distribution, "weibull"),
    "15 lognormal lives; the same": partial(chosen_distribution, "lognormal"),
    "3 × 5 units at 30 to 50 V on an inverse power; that or exponential": partial(chosen_acceleration, "inverse-power"),
    "3 × 5 units on an exponential; the same": partial(chosen_acceleration, "exponential"),
    "30 specimens on t^1.15; linear or power": partial(chosen_trajectory, 1.15),
    "30 specimens on a line; the same": partial(chosen_trajectory, 1),
    "Wiener, 9 units whose rates vary by 20 %, with that fitted": partial(
        wiener, process={"model": "wiener", "rate_variation": "fit"}
    ),
    "Wiener, the same with that denied": wiener,
    "Destructive, 10 pulls of 5 that share an error as large as a specimen's": pulls,
    "`aged-product`, 5 units whose factors vary by 15 % (its factor)": aged_product,
    "`aged-product`, the same with a two-sided interval": partial(aged_product, sides="both"),
    "`verification`, 3 + 5 units whose exponents vary by 0.07 (its factor)": verification,
    "`mixed-effects`, 6 units whose spread is often fitted as 0": faint_spread,
    SINGULAR: faint_spread,
    "`mixed-effects`, 3 × 2 units with two random parameters": two_spreads,
    "`pseudo-life`, 3 × 3 noisy units (the energy)": noisy_pseudo_lives,
    "Weibull, 3 × 10 units at six inspections, 60 % failed": partial(levels, "weibull", 10, share=0.6, inspected=True),
}
SPREADS, BENT = {"powers": (1, 1, 4)}, {"shifts": (1, 4, 1)}
TESTS = {
    "3 × 2 lognormal lives": ("shape-differs", partial(levels, "lognormal", 2), SPREADS),
    "3 × 5 Weibull lives": ("shape-differs", partial(levels, "weibull", 5), SPREADS),
    "3 × 8 Weibull units, half failed": ("shape-differs", partial(levels, "weibull", 8, share=0.5), SPREADS),
    "3 × 10 units at inspections": (
        "shape-differs",
        partial(levels, "weibull", 10, share=0.6, inspected=True),
        SPREADS,
    ),
    "3 × 2 lognormal lives ": ("lack-of-fit", partial(levels, "lognormal", 2), BENT),
    "3 × 5 Weibull lives ": ("lack-of-fit", partial(levels, "weibull", 5), BENT),
    "3 × 8 Weibull units, half failed ": ("lack-of-fit", partial(levels, "weibull", 8, share=0.5), BENT),
    "3 × 10 units at inspections ": ("lack-of-fit", partial(levels, "weibull", 10, share=0.6, inspected=True), BENT),
    "10 pulls of 5 specimens": ("lack-of-fit", partial(pulls, shared=0.0), {"shared": 0.05}),
    "Wiener, 9 units of 10 steps": ("units-differ", partial(wiener, variation=0.0), {"variation": 0.2}),
    "Gamma, 9 units of 10 steps": ("units-differ", gamma_process, {"variation": 0.2}),
    "3 + 5 units whose exponents vary by 0.07": ("inconsistent", consistency, {"difference": 0.3}),
    "1 + 5 such units": ("inconsistent", partial(consistency, natural=1), {"difference": 0.3}),
    "1 + 5, the natural one five times as noisy": (
        "inconsistent",
        partial(consistency, natural=1, noise=(0.05, 0.01)),
        {"difference": 0.3},
    ),
    "6 Weibull lives": ("influential-unit", partial(one_sample, 6), {"slip": 0.01}),
    "20 Weibull lives": ("influential-unit", partial(one_sample, 20), {"slip": 10}),
}


def analysed(design, seed, **settings):
    method, own, truth, figure = design(np.random.default_rng(seed))
    if method not in ("aged-product", "verification"):
        own = {"seed": seed} | ({} if method == "consistency" else {"life_at": [0.9], **settings}) | own
    if method == "life-test" and figure and not settings:
        # The fit alone gives the same bound, without the time that the levels' own bounds take.
        life = agewise.fit(method, own.pop("data"), **own, sides="lower").life(own["life_at"][0])
        return [], life, truth
    findings = analyse(method, **({"sides": "lower"} if figure else {}) | own)
    signals = [getattr(findings, "verdict", None), *(warning.code for warning in findings.warnings)]
    return signals, figure and figure(findings), truth


def one_bound(design, only_with, seed):
    """Whether the bound held, whether it held or `units-differ` warned, and its distance from the estimate."""
    try:
        signals, estimate, truth = analysed(design, seed)
    except agewise.NotEstimableError:
        return None
    if only_with and only_with not in signals:
        return None
    held = (estimate.lower or 0) <= truth <= (estimate.upper or np.inf)
    return held, held or "units-differ" in signals, (estimate.lower or 0) / estimate.value


def one_test(signal, design, seed):
    """The tests do not depend on the interval, so the quickest is taken, but for a warning that looks at the bounds."""
    try:
        return signal in analysed(design, seed, interval="auto" if signal == "influential-unit" else "wald")[0]
    except agewise.NotEstimableError:
        return None


def repeated(work, *given):
    results = joblib.Parallel(options.jobs)(joblib.delayed(work)(*given, seed) for seed in range(options.runs))
    return np.array([result for result in results if result is not None], dtype=float)


def bound_row(name):
    only_with = "singular-variation" if name == SINGULAR else None
    held, held_or_warned, distance = repeated(one_bound, BOUNDS[name], only_with).T
    if only_with:
        name += f" ({len(held)} tests)"
    warned = f"{100 * held_or_warned.mean():.1f}" if (held != held_or_warned).any() else ""
    return [name, f"{100 * held.mean():.1f}", warned, f"{np.median(distance):.2f}"]


def test_row(name):
    signal, design, departure = TESTS[name]
    rates = [repeated(one_test, signal, each).mean() for each in (design, partial(design, **departure))]
    return [f"`{signal}`", name.strip(), *(f"{100 * rate:.1f}" for rate in rates)]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("words", nargs="*")
    parser.add_argument("--runs", type=int, default=1000)
    parser.add_argument("--jobs", type=int, default=-1)
    options = parser.parse_args()
    bounds, tests = (
        [name for name in designs if all(word in name for word in options.words)] for designs in (BOUNDS, TESTS)
    )
    table(["Test", "Holds", "Holds or warns", "Bound ÷ estimate"], map(bound_row, bounds))
    table(["Warning or verdict", "Test", "True model", "Plain departure"], map(test_row, tests))
