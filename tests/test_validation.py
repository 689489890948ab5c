"""The figures in docs/validation.md are the ones that the code gives."""

import re
from pathlib import Path

from support import MOTORS, analyse

HERE = Path(__file__).parent


def figures():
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
