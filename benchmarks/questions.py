"""How often the bounds on further questions hold, and how often a plan passes a product that it should not.

    python benchmarks/questions.py [--runs 1000] [--jobs 2] [WORDS in the names of the rows to run]

The data are drawn here with numpy and scipy, and not by Agewise. Each bound is one-sided at 90 %. Where a parameter
has a prior, each run draws its true value from that prior.
"""

import argparse

import joblib
import numpy as np
from bounds import ENERGY, LAWS, OVEN, columns, life_test
from scipy import stats
from timing import analyse, table

import agewise

BOLTZMANN, USE = 8.617333262e-5, 323.15
AGE, REQUIRED = 3e4, 1e4  # hours: that a unit has survived, and that it must last
ROUGH_ENERGY = {"model": "arrhenius", "activation_energy": {"prior": [0.6, 0.8]}}
ROUGH_SHAPE = {"model": "weibull", "shape": {"prior": [1, 4]}}
HALF_RANGE = stats.norm.ppf(0.975)


def factor(celsius, energy):
    return np.exp(energy / BOLTZMANN * (1 / USE - 1 / (celsius + 273.15)))


def from_priors(random):
    """A true energy and a true shape."""
    return 0.7 + 0.1 * random.normal() / HALF_RANGE, 2 * 2 ** (random.normal() / HALF_RANGE)


def questions(seed, name, units, interval="auto", **design):
    """Whether the bounds on the mean life, the failure rate, the remaining life and the highest stress held."""
    _, settings, b10 = life_test(name, units, np.random.default_rng(seed), **design)
    law, accelerated = LAWS[name], "use" in settings
    settings |= {"life_at": [0.9], "reliability_at": [], "failure_rate_at": [f"{AGE} h"], "survived": f"{AGE} h"}
    settings |= {"required_life": f"{REQUIRED} h"} if accelerated else {}
    fit = analyse("life-test", **settings, interval=interval, sides="lower", seed=seed)
    hottest = 1 / (1 / USE - np.log(b10 / REQUIRED) * BOLTZMANN / ENERGY) - 273.15
    return [
        (fit.mean_life.lower or 0) <= law.mean(),
        (fit.failure_rate[0].upper or np.inf) >= law.pdf(AGE) / law.sf(AGE),
        (fit.remaining_life[0].lower or 0) <= law.isf(0.9 * law.sf(AGE)) - AGE,
        (fit.highest_stress[0].lower or -273) <= hottest if accelerated else np.nan,
    ]


def posterior(seed, celsius, units, share=1.0, rough_shape=False):
    """Whether the bounds on B10 and on the energy held, and whether the result doubted the priors."""
    random = np.random.default_rng(seed)
    energy, shape = from_priors(random)
    law, celsius = stats.weibull_min(shape if rough_shape else 2, scale=1e5), np.array(celsius)[:, None]
    lives = law.rvs((len(celsius), units), random_state=random) / factor(celsius, energy)
    end = np.sort(lives)[:, round(share * units) - 1, None]
    data = columns(time=np.minimum(lives, end), failed=1 * (lives <= end), celsius=celsius)
    models = {"distribution": ROUGH_SHAPE if rough_shape else "weibull", "acceleration": ROUGH_ENERGY}
    fit = analyse("life-test", data=data, **OVEN | models, life_at=[0.9], sides="lower", seed=seed)
    doubted = any(warning.code == "prior-conflict" for warning in fit.warnings)
    return [fit.life[0].lower <= law.ppf(0.1), fit.acceleration["activation_energy"].lower <= energy, doubted]


def plan(seed, pilot=None, shape_too=False):
    """The chances that a borderline product passes a test of 5 units, at the assured duration and at the plain one."""
    random = np.random.default_rng(seed)
    settings = {"method": "test-plan", "life": "1e5 h", "reliability": 0.9, "samples": 5, "use": OVEN["use"]}
    settings |= {"test": {"temperature": "120 degC"}, "distribution": {"model": "weibull", "shape": 2}}
    if pilot:
        energy, shape = ENERGY, 2
        _, fit, _ = life_test("weibull", random=random, levels=3, **pilot)
        settings |= {"acceleration": {"from": "pilot.acceleration"}}
        settings |= {"distribution": {"from": "pilot.distribution"}} if shape_too else {}
        study = {"pilot": {"method": "life-test", **fit, "reliability_at": [], "life_at": [], "seed": seed}}
    else:
        energy, shape = from_priors(random)
        shape = shape if shape_too else 2
        settings |= {"acceleration": ROUGH_ENERGY} | ({"distribution": ROUGH_SHAPE} if shape_too else {})
        study = {}
    result = agewise.run({"analysis": {**study, "plan": settings}})["plan"]
    hours = np.array([result.assured_duration.value if result.assured_duration else np.inf, result.duration.value])
    return 0.9 ** (5 * (hours * factor(120, energy) / 1e5) ** shape)


def modes(seed, units, celsius=None, share=1.0):
    """Whether the bound on the series' B10 held. The modes are about as likely in use, and heat favours the first."""
    random = np.random.default_rng(seed)
    laws, energies = (stats.weibull_min(3, scale=1e5), stats.weibull_min(1.5, scale=2e5)), (0.7, 0.6)
    heat = np.array(celsius or [USE - 273.15])[:, None]
    pairs = zip(laws, energies, strict=True)
    lives = np.array([law.rvs((len(heat), units), random) / factor(heat, energy) for law, energy in pairs])
    end = laws[0].ppf(share) / factor(heat, energies[0])
    time = np.minimum(lives.min(axis=0), end)
    data = columns(
        time=time, failed=1 * (time < end), celsius=heat, mode=np.where(time < end, lives.argmin(axis=0), -1)
    )
    data["values"]["mode"] = [("wear", "leak", "")[int(mode)] for mode in data["values"]["mode"]]
    settings = {"distribution": "weibull", "modes": "mode", **(OVEN if celsius else {})}
    fit = analyse("life-test", data=data, **settings, life_at=[0.9], sides="lower", seed=seed)
    return [np.prod([law.sf(fit.life[0].lower or 0) for law in laws]) >= 0.9, np.nan, np.nan]


def groups(seed, units, celsius=None, share=1.0):
    """For two groups that are alike: whether the bounds on the ratio and on B10 held, and whether the test rejected."""
    random, law = np.random.default_rng(seed), LAWS["weibull"]
    heat = np.array(celsius or [USE - 273.15])[:, None]
    ages, end = law.rvs((2, len(heat), units), random), law.ppf(share)
    group = np.arange(2)[:, None, None]
    data = columns(time=np.minimum(ages, end) / factor(heat, ENERGY), failed=1 * (ages < end), celsius=heat, lot=group)
    settings = {"distribution": "weibull", "groups": "lot", **(OVEN if celsius else {})}
    fit = analyse("life-test", data=data, **settings, life_at=[0.9], sides="lower", seed=seed)
    second = fit.groups[1]
    return [
        (second.life[0].lower or 0) <= law.ppf(0.1),
        (second.life_ratio.lower or 0) <= 1,
        fit.group_test.p_value < 0.05,
    ]


def poor_fit(seed, name, fitted, units, rounded=False, **design):
    """Whether `poor-fit` was given."""
    _, settings, _ = life_test(name, units, np.random.default_rng(seed), **design)
    if rounded:
        values = settings["data"]["values"]
        header = next(header for header in values if header.startswith("time"))
        values[header] = (np.ceil(np.array(values[header]) / 2e4) * 2e4).tolist()
    fit = analyse("life-test", **settings | {"distribution": fitted, "interval": "wald"})
    return [any(warning.code == "poor-fit" for warning in fit.warnings)]


def given(function, *arguments, **keywords):
    return lambda seed: function(seed, *arguments, **keywords)


TABLES = {
    ("Test", "Mean life", "Failure rate", "Remaining life", "Highest stress"): {
        "Weibull, 5 units, all failed": given(questions, "weibull", 5),
        "Lognormal, 3 × 3 units, all failed": given(questions, "lognormal", 3, levels=3),
        "Weibull, 25 units, timed for 25 % failed": given(questions, "weibull", 25, share=0.25),
        "Weibull, 25 units, timed for 30 % failed": given(questions, "weibull", 25, share=0.3),
        "Weibull, 25 units, timed for 35 % failed": given(questions, "weibull", 25, share=0.35),
        "The one for 30 %, by `modified-likelihood`": given(questions, "weibull", 25, "modified-likelihood", share=0.3),
        "Weibull, 3 × 8 units, timed for 55 % failed": given(questions, "weibull", 8, levels=3, share=0.55),
    },
    ("Test with modes or groups", "B10", "Ratio", "`group_test` rejects"): {
        "Two modes; 15 units, all failed": given(modes, 15),
        "Two modes; 3 × 12 units, timed": given(modes, 12, [80, 100, 120], 0.7),
        "Two groups of 5 units, all failed": given(groups, 5),
        "Two groups of 15 units, timed for 40 % failed": given(groups, 15, None, 0.4),
        "Two groups of 3 × 4 units, timed for 60 % failed": given(groups, 4, [80, 100, 120], 0.6),
    },
    ("Lives, and the distribution fitted", "`poor-fit`"): {
        "Weibull as Weibull, 15 units": given(poor_fit, "weibull", "weibull", 15),
        "Lognormal as lognormal, 3 × 10 units": given(poor_fit, "lognormal", "lognormal", 10, levels=3),
        "Weibull as Weibull, 100 units, 30 % failed": given(poor_fit, "weibull", "weibull", 100, share=0.3),
        "Weibull as Weibull, 300 units": given(poor_fit, "weibull", "weibull", 300),
        "Weibull as Weibull, 300 units, times rounded up": given(poor_fit, "weibull", "weibull", 300, rounded=True),
        "Lognormal as Weibull, 30 units": given(poor_fit, "lognormal", "weibull", 30),
        "Lognormal as Weibull, 100 units": given(poor_fit, "lognormal", "weibull", 100),
        "Weibull of shape 2 as exponential, 20 units": given(poor_fit, "weibull", "exponential", 20),
    },
    ("Test with priors", "B10", "Energy", "`prior-conflict`"): {
        "Energy; 5 units at one level": given(posterior, [120], 5),
        "Energy; 2 units at one level": given(posterior, [120], 2),
        "Energy; 3 × 3 units": given(posterior, [80, 100, 120], 3),
        "Energy and shape; 10 units at one level, to the first failure": given(posterior, [120], 10, 0.1, True),
        "Energy and shape; 3 × 8 units, to each 4th failure": given(posterior, [80, 100, 120], 8, 0.5, True),
    },
    ("What is uncertain in the plan", "Passes the assured duration", "Passes the plain one"): {
        "The energy, by a prior": given(plan),
        "The energy and the shape, by priors": given(plan, shape_too=True),
        "The energy, from a pilot of 3 × 3 failures": given(plan, {"units": 3}),
        "The energy and the shape, from that pilot": given(plan, {"units": 3}, True),
        "The energy and the shape, from a pilot of 3 × 8 units with 55 % failed": given(
            plan, {"units": 8, "share": 0.55}, True
        ),
    },
}


def one_run(design, seed):
    try:
        return design(seed)
    except agewise.NotEstimableError:
        return None


def row(name, design, runs, jobs):
    done = joblib.Parallel(jobs)(joblib.delayed(one_run)(design, seed) for seed in range(runs))
    shares = np.mean([each for each in done if each is not None], axis=0)
    refused = sum(each is None for each in done)
    label = f"{name} ({refused} refused)" if refused else name
    return [label, *("" if np.isnan(share) else f"{100 * share:.1f}" for share in shares)]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("words", nargs="*")
    parser.add_argument("--runs", type=int, default=1000)
    parser.add_argument("--jobs", type=int, default=-1)
    options = parser.parse_args()
    for header, designs in TABLES.items():
        if names := [name for name in designs if all(word in f"{header[0]} {name}" for word in options.words)]:
            table(list(header), (row(name, designs[name], options.runs, options.jobs) for name in names))
