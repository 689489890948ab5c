"""The time of three analyses off the fast solver with default settings, beside that of another installed release.

    python benchmarks/waiting.py OTHER_PYTHON [DEVICE_B_CSV]

The last file is Meeker and Escobar's Device-B readings. Without it, simulated readings of the same shape are used.
"""

import json
import subprocess
import sys
import time

import attrs
import numpy as np
from bounds import CELSIUS, LAWS, OVEN, columns, factor
from timing import table

import agewise
from agewise.models import POSITIVE, TEMPERATURE, AccelerationModel, Domain, parameter


@attrs.frozen
class VogelFulcherTammann(AccelerationModel):
    """ln rate = −strength / (T − divergence)."""

    name = "vogel-fulcher-tammann"
    stresses = (TEMPERATURE,)
    strength: float = parameter(unit="K", domain=POSITIVE, typical=(500, 3000))
    divergence: float = parameter(unit="K", domain=Domain(0, 300), typical=(150, 250))

    def log_rate(self, temperature):
        return -self.strength / (temperature - self.divergence)


def inspections(random):
    lives = LAWS["weibull"].rvs((3, 60), random_state=random) / factor(CELSIUS)[:, None]
    before = np.floor(lives / 1000) * 1000
    spans = {"start (h)": np.minimum(before, 6000), "end (h)": np.where(lives < 6000, before + 1000, np.inf)}
    return {"method": "life-test", "data": columns(**spans, celsius=CELSIUS[:, None]), "distribution": "weibull"} | OVEN


def curved_acceleration(random):
    celsius = np.array([[60.0], [80], [100], [130]])
    lives = random.weibull(2, (4, 25)) * np.exp(1000 / (celsius + 273.15 - 220))
    models = {"distribution": "weibull", "acceleration": VogelFulcherTammann.name, "use": {"temperature": "50 degC"}}
    return {"method": "life-test", "data": columns(time=lives, celsius=celsius)} | models


def device_b(random):
    celsius, times = np.repeat([150.0, 195, 237], [7, 12, 15])[:, None], np.linspace(125, 2000, 16)
    rates = random.lognormal(np.log(7e-6), 0.4, (34, 1)) * factor(celsius) / factor(80)
    paths = random.lognormal(0.35, 0.13, (34, 1)) * np.expm1(-rates * times) + random.normal(0, 0.023, (34, 16))
    data = columns(unit=np.arange(34)[:, None], time=times, value=paths, celsius=celsius)
    return {
        "method": "mixed-effects",
        "data": {"file": sys.argv[2], "exclude": {"time": [0]}} if sys.argv[2:] else data,
        "trajectory": {"model": "saturating", "initial": 0},
        "random": {"rate": "lognormal", "change": "lognormal"},
        "acceleration": "arrhenius",
        "use": {"temperature": "80 degC"},
        "threshold": -0.5,
        "life_at": [0.9],
    }


WORK = {
    "180 units at three temperatures, read at six inspections": inspections,
    "100 failures, with a Vogel-Fulcher-Tammann plugin": curved_acceleration,
    "Mixed effects of 34 units, with two lognormal parameters": device_b,
}


def seconds(design):
    registry = agewise.Registry()
    registry.add(VogelFulcherTammann)
    study = {"analysis": {"it": design(np.random.default_rng(0))}}
    start = time.perf_counter()
    agewise.run(study, registry=registry)
    return time.perf_counter() - start


if __name__ == "__main__":
    ours = [seconds(design) for design in WORK.values()]
    if sys.argv[1] == "-":
        print(json.dumps(ours))
    else:
        theirs = json.loads(subprocess.check_output([sys.argv[1], __file__, "-", *sys.argv[2:]]))
        rows = [[name, other / own, own] for name, own, other in zip(WORK, ours, theirs, strict=True)]
        table(["Work", "Times as fast", "Seconds"], rows)
