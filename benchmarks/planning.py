"""The precision that `test-design` promises for a degradation test, beside what the analysis itself then gives.

The tests are simulated here, with none of Agewise's code, and each is fitted by `agewise.fit`.
"""

import numpy as np
from timing import analyse, table

import agewise

TESTS = 400
COMMON = {"use": {"temperature": "20 degC"}, "threshold": 0.00294}
ENERGY, RATE, SIGMA = 0.965, 1.49e-10, 4.7159e-6  # Liu and Li's
SCALE = 2e-5  # of the gamma process
COEFFICIENT, SPREAD, NOISE = 6e-6, 0.2, 3e-5  # of the paths that go with the root of age


def wiener(random, times, ages):
    return RATE * ages + np.cumsum(random.normal(0, SIGMA * np.sqrt(np.diff(times, prepend=0))), axis=1)


def gamma(random, times, ages):
    return np.cumsum(random.gamma(RATE * np.diff(ages, prepend=0) / SCALE, SCALE), axis=1)


def roots(random, times, ages):
    rates = COEFFICIENT * random.lognormal(0, SPREAD, (len(ages), 1))
    return rates * np.sqrt(ages) + random.normal(0, NOISE, ages.shape)


def row(name, simulate, planning, method, fitting, celsius, hours, samples, stepped):
    stages = [
        {"stress": {"temperature": f"{c} degC"}, "duration": f"{h} h"} for c, h in zip(celsius, hours, strict=True)
    ]
    if stepped:
        plan = {"plan": stages, "loading": "step", "samples": samples}
        temperatures = np.tile(np.repeat(celsius, 5), (samples, 1))
        lengths = np.tile(np.repeat(hours, 5) / 5, (samples, 1))
    else:
        plan = {"plan": [stage | {"samples": samples} for stage in stages]}
        temperatures = np.tile(np.repeat(celsius, samples)[:, None], 5)
        lengths = np.tile(np.repeat(hours, samples)[:, None] / 5, 5)
    acceleration = {"model": "arrhenius", "activation_energy": ENERGY}
    promised = analyse("test-design", **COMMON, **planning, **plan, acceleration=acceleration, readings=5)

    temperatures, lengths = np.hstack([temperatures[:, :1], temperatures]), np.pad(lengths, ((0, 0), (1, 0)))
    factors = np.exp(ENERGY / 8.617333262e-5 * (1 / 293.15 - 1 / (temperatures + 273.15)))
    times, ages = lengths.cumsum(axis=1), (lengths * factors).cumsum(axis=1)
    units = np.arange(times.size) // times.shape[1]
    data = {"unit": units, "time (h)": times.ravel(), "temperature (degC)": temperatures.ravel()}
    random, ratios = np.random.default_rng(1), []
    for _ in range(TESTS):
        data["value"] = simulate(random, times, ages).ravel()
        try:
            fit = agewise.fit(method, data, **COMMON, **fitting, acceleration="arrhenius", interval="wald")
        except agewise.AgewiseError:
            continue
        ratios.append((fit.life(0.9).value or np.inf) / promised.precision.life.value)
    low, high = promised.precision.lowest_ratio, promised.precision.highest_ratio
    inside = np.mean([low <= ratio <= high for ratio in ratios])
    observed = np.quantile(ratios, [0.05, 0.95], method="nearest")
    refused = f"{100 * promised.chance_of_no_estimate:.1f}, {100 - 100 * len(ratios) / TESTS:.1f}"
    return [name, f"{low:.2f} to {high:.2f}", "{:.2f} to {:.2f}".format(*observed), 100 * inside, refused]


def rows():
    line = {"trajectory": {"model": "linear", "initial": 0, "rate": RATE}}
    process = {"model": "wiener", "noise": "constant"}
    of_wiener = wiener, line | {"process": process | {"sigma": SIGMA}}, "degradation-process", {"process": process}
    yield row("Wiener, Liu and Li's steps", *of_wiener, [65, 75, 85], [1300, 800, 400], 9, stepped=True)
    yield row("Wiener, steps up to 100 °C", *of_wiener, [83, 91, 100], [1520, 500, 480], 9, stepped=True)
    of_gamma = (
        gamma,
        line | {"process": {"model": "gamma", "scale": SCALE}},
        "degradation-process",
        {"process": "gamma"},
    )
    yield row("Gamma, 3 × 4 units", *of_gamma, [70, 85, 100], [2500] * 3, 4, stepped=False)
    planning = {
        "trajectory": {"model": "power", "initial": 0, "rate": COEFFICIENT, "exponent": 0.5},
        "random": {"rate": {"distribution": "lognormal", "standard_deviation": SPREAD}},
        "noise": NOISE,
    }
    of_roots = roots, planning, "mixed-effects", {"trajectory": "power", "random": {"rate": "lognormal"}}
    yield row("Power paths, 3 × 4 units", *of_roots, [50, 65, 80], [1000] * 3, 4, stepped=False)


if __name__ == "__main__":
    table(["Plan", "Promised ratios", "Observed", "Inside (%)", "No estimate: promised, observed (%)"], rows())
