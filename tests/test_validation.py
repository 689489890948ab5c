"""The figures in docs/validation.md are the ones that the code gives."""

import re
from pathlib import Path

import agewise
from support import EXAMPLES, MOTORS, analyse

HERE = Path(__file__).parent


def figures():
    load = {"acceleration": {"model": "inverse-power", "exponent": 3}, "use": {"load": "37.78 N"}}
    plan = analyse(
        "test-plan",
        **load,
        test={"load": "256 N"},
        life="16 a",
        reliability=0.99,
        samples=5,
        distribution={"model": "weibull", "shape": 1.5},
        time_unit="h",
    )
    yield from {"ALT511: factor": plan.acceleration_factor, "ALT511: test duration (h)": plan.duration}.items()
    bearing = {
        "data": HERE / "samples/bearing_pseudo_lives.csv",
        "distribution": "weibull",
        "reliability_at": ["1e6 h"],
    }
    rule = analyse("life-test", **load, **bearing, sides="lower", interval="chi-square")
    yield "ALT511: Weibull shape", rule.distribution["shape"]
    yield "ALT511: chi-square bound on R", rule.reliability[0].lower
    drift = {"trajectory": {"model": "linear", "initial": 0, "rate": 1.48937e-10}, "time_unit": "h"}
    drift |= {"process": {"model": "wiener", "sigma": 4.7159e-6}, "threshold": 0.0029424, "reliability_at": ["16 a"]}
    yield "Liu and Li: R at 16 years", analyse("degradation-process", **drift).reliability[0]
    oven = agewise.run(EXAMPLES / "degradation-rate/degradation-rate.toml")["equipment"]
    yield "Wang and Yao: activation energy (eV)", oven.acceleration["activation_energy"]
    for name, file in {"Jiuquan": "jiuquan", "warm site": "warm_site"}.items():
        site = analyse(
            "climate",
            data=EXAMPLES / f"climate/{file}_monthly.csv",
            acceleration={"model": "arrhenius", "activation_energy": 0.063333},
            life="12 a",
            reference={"temperature": "25 degC"},
        )
        yield f"Wang and Yao: {name}, high (°C)", site.cycle.high
        yield f"Wang and Yao: {name}, life (a)", site.service_life
    settings = {"estimator": "two-stage", "test_start": "4745 d", "threshold": -10.2, "time_unit": "a"}
    aged = analyse("aged-product", data=HERE / "samples/amplifiers_on_paper_curves.csv", **settings)
    yield "Xu: factor", aged.acceleration_factor
    yield "Xu: equivalent life (a)", aged.equivalent_life
    yield "Xu: first unit's life (a)", aged.units[0].life
    unit = agewise.run(EXAMPLES / "system/system.toml")["unit"]
    yield "Tang: system factor", unit.acceleration_factor
    yield "Tang: Weibull shape in use", unit.use.weibull.shape
    yield "Tang: life at 95 °C (a)", unit.test.characteristic_life
    sides = {side: HERE / f"samples/microwave_{side}.csv" for side in ("natural", "accelerated")}
    yield "Tang: observed factor", analyse("verification", **sides).acceleration_factor
    wald, profile = (
        analyse("life-test", **MOTORS, distribution="lognormal", confidence=0.95, interval=interval)
        for interval in ("wald", "likelihood")
    )
    yield "Motors: log-likelihood", wald.log_likelihood
    yield "Motors: activation energy (eV)", wald.acceleration["activation_energy"]
    yield "Motors: B10 (h)", wald.life[0]
    yield "Motors: Wald lower bound (h)", wald.life[0].lower
    yield "Motors: likelihood lower bound (h)", profile.life[0].lower


def test_the_page_is_true():
    page = (HERE.parent / "docs/validation.md").read_text(encoding="utf-8")
    stated = dict(re.findall(r"^\| ([^|]+) \| [-\d.]+ \| ([-\d.]+) \|", page, re.MULTILINE))
    computed = {name: getattr(found, "value", found) for name, found in figures()}
    assert {name: f"{value:.{len(stated[name].partition('.')[2])}f}" for name, value in computed.items()} == stated
