"""The figures on the manual's page for ALT511 are those that its study gives."""

import re
import tomllib
from pathlib import Path

import agewise

PAGE = (Path(__file__).parent.parent / "docs/papers/alt511.md").read_text(encoding="utf-8")


def test_the_page_is_true():
    result = agewise.run(tomllib.loads(re.search(r"(?s)```toml.*?\n(.*?)```", PAGE)[1]))
    plan, paper, exact = result["plan"], result["paper"], result["exact"]
    computed = [
        plan.time_multiplier.value,
        plan.acceleration_factor.value,
        plan.duration.value,
        paper.distribution["shape"].value,
        paper.in_test[0].distribution["scale"].value,
        paper.distribution["scale"].value / 1e6,
        paper.reliability[0].value,
        paper.reliability[0].lower,
        exact.reliability[0].lower,
    ]
    stated = re.findall(r"(?m)^\| [^|]+ \|[\d. ]+\| ([\d.]+) \|", PAGE)
    assert [f"{value:.{len(text.partition('.')[2])}f}" for value, text in zip(computed, stated, strict=True)] == stated
