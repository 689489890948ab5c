"""A Weibull-Arrhenius fit to simulated tests with 40 % survivors, through `agewise.fit`, beside two peers."""

import warnings

import numpy as np
import survival
from surpyval import WeibullAFT
from timing import megabytes, seconds, table

import agewise

MODELS = {"distribution": "weibull", "acceleration": "arrhenius", "use": {"temperature": "50 degC"}}


def simulated(rows, survivors=0.4):
    random = np.random.default_rng(1)
    celsius = np.resize([80.0, 95.0, 110.0], rows)
    lives = 1e5 * random.weibull(2, rows) / np.exp(0.7 / 8.617333262e-5 * (1 / 323.15 - 1 / (celsius + 273.15)))
    end = np.quantile(lives, 1 - survivors)
    return np.minimum(lives, end), 1.0 * (lives <= end), celsius


def ours(rows, survivors=0.4, **settings):
    data = dict(zip(("time (h)", "failed", "temperature (degC)"), simulated(rows, survivors), strict=True))
    return lambda: agewise.fit("life-test", data, **MODELS, **settings).life(0.9)


def survreg(rows, survivors=0.4):
    time, failed, celsius = simulated(rows, survivors)
    data = {"time": time, "failed": failed, "x": 11604.5 / (celsius + 273.15)}
    return lambda: survival.survreg("Surv(time, failed) ~ x", data, dist="weibull")


def surpyval(rows):
    time, failed, celsius = simulated(rows)
    return lambda: WeibullAFT.fit(x=time, Z=(11604.5 / (celsius + 273.15) - 31.5)[:, None], c=1 - failed.astype(int))


def row(name, rows, survivors=0.4, fits=1, **settings):
    mine, peer = seconds(ours(rows, survivors, **settings), survreg(rows, survivors))
    other = seconds(surpyval(rows), budget=0.5)[0] if rows <= 10_000 else None
    return [
        name,
        mine / peer / fits,
        mine / other / fits if other else "",
        megabytes(ours(rows, survivors, **settings)),
    ]


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    intercept, slope = (peer := survreg(100)()).coefficients[:2]
    b10 = np.exp(intercept + slope * 11604.5 / 323.15) * (-np.log(0.9)) ** np.ravel(peer.scale)[0]
    assert np.isclose(ours(100, interval="wald")().value, b10, rtol=1e-4)
    table(
        ["Work", "Time ÷ survreg's", "Time ÷ surpyval's", "Memory (MB)"],
        [
            *(row(f"{rows:,} rows, Wald", rows, interval="wald") for rows in (100, 10_000, 1_000_000)),
            *(
                row(f"{n:,} bootstrap replicates at 100 rows, each", 100, fits=n, interval="bootstrap", replicates=n)
                for n in (10_000, 100_000)
            ),
            row("30 units, default: pivotal", 30, survivors=0),
            row("30 units, default: modified likelihood", 30),
        ],
    )
