"""How often a 90 % lower bound holds, in simulated tests whose truth is known.

    python benchmarks/bounds.py [--runs 1000] [--jobs 2] [WORDS in the names of the designs to run]

The data are drawn here with numpy and scipy, and not by Agewise. Each run has its own seed, for its data and for
its bounds. A run whose data have no estimate is counted apart; a bound that is open holds.
"""

import argparse
import functools

import joblib
import numpy as np
from scipy import stats
from timing import analyse, table

import agewise

ENERGY, CELSIUS = 0.7, np.array([80.0, 100.0, 120.0])
OVEN = {"acceleration": "arrhenius", "use": {"temperature": "50 degC"}}
LAWS = {"weibull": stats.weibull_min(2, scale=1e5), "lognormal": stats.lognorm(0.7, scale=1e5)}
Z = stats.norm.ppf(0.9)


def factor(celsius):
    return np.exp(ENERGY / 8.617333262e-5 * (1 / 323.15 - 1 / (celsius + 273.15)))


def columns(**named):
    headers = {"time": "time (h)", "celsius": "temperature (degC)"}
    arrays = np.broadcast_arrays(*named.values())
    return {"values": {headers.get(name, name): array.ravel() for name, array in zip(named, arrays, strict=True)}}


def life_test(law, units, random, levels=1, stop_at=None, share=None, shape=None):
    """`stop_at` is the failure that ends each level, and `share` the fraction of all units expected to fail."""
    speeds = factor(CELSIUS)[:, None] if levels > 1 else np.ones((1, 1))
    lives, end = LAWS[law].rvs((levels, units), random_state=random) / speeds, np.inf
    if stop_at:
        end = np.sort(lives)[:, stop_at - 1, None]
    if share:
        ends = np.geomspace(1, 1e6, 4000)
        end = np.interp(share, LAWS[law].cdf(ends * speeds).mean(axis=0), ends)
    stress = {"celsius": CELSIUS[:, None]} if levels > 1 else {}
    settings = {
        "data": columns(time=np.minimum(lives, end), failed=1 * (lives <= end), **stress),
        "distribution": {"model": law, "shape": shape} if shape else law,
        "censoring": "failure" if stop_at else "time",
        "reliability_at": [f"{LAWS[law].ppf(0.05)} h"],
    }
    return "life-test", settings | (OVEN if stress else {}), LAWS[law].ppf(0.1)


def lines(random, units, rates, times, noise, celsius=None):
    """Readings of straight paths, by default at the three temperatures, which reach 1 in use after 1/rate."""
    celsius = CELSIUS.repeat(units)[:, None] if celsius is None else celsius
    paths = rates * (factor(celsius) * np.diff(times, prepend=0)).cumsum(axis=-1)
    paths += random.normal(0, noise, paths.shape)
    return columns(unit=np.arange(3 * units)[:, None], time=times, value=paths, celsius=celsius)


def pseudo_life(random, oven=lambda random: None):
    data = lines(random, 2, 1e-5 * random.lognormal(0, 0.3, (6, 1)), np.linspace(0, 4000, 11), 0.01, oven(random))
    return "pseudo-life", {"data": data, "distribution": "lognormal", "threshold": 1} | OVEN, 1e5 * np.exp(-0.3 * Z)


def logged(random):
    return CELSIUS.repeat(2)[:, None] + random.normal(0, 0.3, (6, 11))


def stepped(_):
    return CELSIUS.repeat([6, 3, 2])


def degradation_rate(random):
    data = lines(random, 2, 1e-5 * random.normal(1, 0.15, (6, 1)), np.linspace(0, 4000, 11), 0.005)
    return "degradation-rate", {"data": data, "threshold": {"change": "+1"}} | OVEN, 1e5 / (1 + 0.15 * Z)


def mixed_effects(random, noise=0.01):
    data = lines(random, 2, 1e-5 * random.normal(1, 0.15, (6, 1)), np.linspace(0, 4000, 6), noise)
    return "mixed-effects", {"data": data, "random": {"rate": "normal"}, "threshold": 1} | OVEN, 1e5 / (1 + 0.15 * Z)


def degradation_process(random):
    celsius, times = CELSIUS[:, None], np.linspace(0, 4000, 5)
    ages = factor(celsius) * np.diff(times, prepend=0)
    paths = random.normal(1e-5 * ages, 5e-4 * np.sqrt(ages)).cumsum(axis=1)
    data = columns(unit=np.arange(3)[:, None], time=times, value=paths, celsius=celsius)
    return "degradation-process", {"data": data, "threshold": 1} | OVEN, stats.invgauss.ppf(0.1, 1e5 / 4e6, scale=4e6)


def destructive_test(random):
    celsius, times = CELSIUS[:, None], np.array([0, 1000, 2000, 4000])
    data = columns(time=times, value=random.normal(1e-5 * factor(celsius) * times, 0.1), celsius=celsius)
    return "destructive-test", {"data": data, "threshold": 1} | OVEN, 1e5 * (1 - 0.1 * Z)


def aged_product(random):
    times = np.append(np.linspace(0, 1e5, 6), 1e5 + np.linspace(2000, 8000, 4))
    paths = random.normal(1, 0.2, (3, 1)) * ((times + 11 * np.maximum(times - 1e5, 0)) / 1e5) ** 0.8
    data = columns(unit=np.arange(3)[:, None], time=times, value=paths + random.normal(0, 0.04, paths.shape))
    return "aged-product", {"data": data, "test_start": "1e5 h"}, 12


def life(*given, **options):
    return functools.partial(life_test, *given, **options)


DESIGNS = {
    "Weibull, 3 units, all failed": life("weibull", 3),
    "Weibull, 5 units, all failed": life("weibull", 5),
    "Weibull, 50 units, all failed": life("weibull", 50),
    "Weibull of known shape, 3 units, all failed": life("weibull", 3, shape=2),
    "Weibull, 3 × 3 units, all failed": life("weibull", 3, levels=3),
    "Lognormal, 5 units, all failed": life("lognormal", 5),
    "Lognormal, 20 units, to the 4th failure": life("lognormal", 20, stop_at=4),
    "Weibull, 3 × 8 units, to each 4th failure": life("weibull", 8, levels=3, stop_at=4),
    "Weibull, 10 units, timed for 60 % failed": life("weibull", 10, share=0.6),
    "Weibull, 25 units, timed for 30 % failed": life("weibull", 25, share=0.3),
    "Weibull, 50 units, timed for 10 % failed": life("weibull", 50, share=0.1),
    "Lognormal, 25 units, timed for 30 % failed": life("lognormal", 25, share=0.3),
    "Weibull of known shape, 15 units, timed for 40 % failed": life("weibull", 15, share=0.4, shape=2),
    "Weibull, 3 × 8 units, timed for 55 % failed": life("weibull", 8, levels=3, share=0.55),
    "Lognormal, 3 × 8 units, timed for 55 % failed": life("lognormal", 8, levels=3, share=0.55),
    "Weibull, 10 units, timed for 25 % failed": life("weibull", 10, share=0.25),
    "`pseudo-life`, 3 × 2 units": pseudo_life,
    "`pseudo-life`, the same with logged temperatures": functools.partial(pseudo_life, oven=logged),
    "`pseudo-life`, 6 units through three steps": functools.partial(pseudo_life, oven=stepped),
    "`degradation-rate`, 3 × 2 units": degradation_rate,
    "`degradation-process`, Wiener, 3 × 1 units, 4 steps": degradation_process,
    "`mixed-effects`, 3 × 2 units": mixed_effects,
    "`mixed-effects`, the same with three times the noise": functools.partial(mixed_effects, noise=0.03),
    "`destructive-test`, 12 specimens": destructive_test,
    "`aged-product`, 3 units (its factor)": aged_product,
}


def one_run(design, seed):
    """Whether each bound held, whether the result warned, and which interval it used."""
    method, settings, truth = design(np.random.default_rng(seed))
    settings |= {"sides": "lower"} | ({} if method == "aged-product" else {"life_at": [0.9], "seed": seed})
    try:
        found, wald = (analyse(method, **settings, interval=interval) for interval in ("auto", "wald"))
    except agewise.NotEstimableError:
        return None
    main, rough = (each.acceleration_factor if method == "aged-product" else each.life[0] for each in (found, wald))
    held = [(main.lower or 0) <= truth, np.nan, np.nan, (rough.lower or 0) <= truth]
    distance = (main.lower or 0) / (main.value or np.nan)  # with no failures there is a bound, and no estimate
    if "reliability_at" in settings:
        held[1] = found.reliability[0].lower <= 0.95
    if "acceleration" in settings:
        held[2] = (found.acceleration["activation_energy"].lower or 0) <= ENERGY
    return [*held, any(warning.code == "optimistic-bound" for warning in found.warnings)], found.interval, distance


def row(name, runs, jobs):
    done = joblib.Parallel(jobs)(joblib.delayed(one_run)(DESIGNS[name], seed) for seed in range(runs))
    held, intervals, distances = zip(*filter(None, done), strict=True)
    shares = [*np.mean(held, axis=0), done.count(None) / runs]
    per_cents = ["" if np.isnan(share) else f"{100 * share:.1f}" for share in shares]
    return [name, max(set(intervals), key=intervals.count), *per_cents, f"{np.nanmedian(distances):.2f}"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("words", nargs="*")
    parser.add_argument("--runs", type=int, default=1000)
    parser.add_argument("--jobs", type=int, default=-1)
    options = parser.parse_args()
    table(
        ["Test", "Interval", "B10", "R(t)", "Energy", "Wald B10", "Warned", "No estimate", "Bound ÷ estimate"],
        (row(name, options.runs, options.jobs) for name in DESIGNS if all(word in name for word in options.words)),
    )
