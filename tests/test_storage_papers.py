"""The figures on the manual's pages for Wang and Yao, Xu and Tang are those that their studies give."""

import re
from pathlib import Path

import pytest

import agewise
from printed import numbers
from test_docs import BLOCK

PAPERS = Path(__file__).parent.parent / "docs/papers"


def bounds(estimate):
    """As they are printed, rounded outward."""
    return numbers(str(estimate))[1:]


def wang_yao(result):
    oven, jiuquan, warm = (result[name] for name in ("oven", "jiuquan", "warm_site"))
    rates, energy = [level.rate.value for level in oven.levels], oven.acceleration["activation_energy"]
    yield "Mean rates at 333, 348 and 363 K", rates
    yield "The same, over that at 333 K", [rate / rates[0] for rate in rates]
    yield from {"a": [oven.line.intercept], "b (K)": [oven.line.slope], "A": [oven.line.prefactor]}.items()
    yield "Activation energy (eV)", [energy]
    yield "Its 90 % bounds (eV)", bounds(energy)
    for name, site in {"Jiuquan": jiuquan, "Warm site": warm}.items():
        yield from ((f"{name}: {each} (°C)", [getattr(site.cycle, each)]) for each in ("median", "high", "low"))
        yield f"{name}: AF₀", [site.cycle.cycle_against_median]
        yield f"{name}: service life (years)", [site.service_life]
    yield "Jiuquan: AF₁, the median against 25 °C", [jiuquan.cycle.median_against_reference]
    yield "Warm site: AF₁, 25 °C against the median", [warm.cycle.test_against_median]


def xu(result):
    days, years = result["days"], result["years"]
    yield "Exponents of the first fits", [each.first_fit["exponent"] for each in days.unit_fits]
    for name, rates, lives in zip(("Power law", "Line"), days.comparison, years.comparison, strict=True):
        for stage in ("natural", "accelerated"):
            yield f"{name}: {stage} rates", [1e5 * getattr(each, f"{stage}_rate").value for each in rates.unit_fits]
            yield f"{name}: mean {stage} rate", [1e5 * getattr(rates, f"{stage}_rate").value]
        yield f"{name}: factor", [lives.acceleration_factor]
        yield f"{name}: the test stands for (years)", [lives.test_stands_for]
        yield f"{name}: equivalent life (years)", [lives.equivalent_life]
        yield f"{name}: lives from the test (years)", [each.life_from_test for each in lives.unit_fits]
        yield f"{name}: lives in all (years)", [each.life for each in lives.unit_fits]
        yield f"{name}: mean life (years)", [lives.mean_life]
    line, joint = years.comparison[1], result["joint"].acceleration_factor
    yield "Difference in the factor (%)", [100 * line.factor_difference]
    yield "Difference in the equivalent life (%)", [100 * line.equivalent_life_difference]
    yield "Difference in the mean life (%)", [100 * line.mean_life_difference]
    yield "Joint estimator: factor, and its 90 % bounds", [joint, *bounds(joint)]


def tang(result):
    unit, scores, printed, own = (result[name] for name in ("unit", "mechanism", "as_printed", "from_parts"))
    for celsius, line in {25: unit.use.weibull, 95: unit.test.weibull}.items():
        yield f"Refit at {celsius} °C: shape", [line.shape]
        yield f"Refit at {celsius} °C: scale (years)", [line.scale]
        yield f"Refit at {celsius} °C: correlation", [line.correlation]
    yield "Ratio of the scales", [unit.test.scale_ratio]
    lives = [unit.use.characteristic_life, unit.test.characteristic_life]
    yield "Exact characteristic lives at 25 and 95 °C (years)", lives
    yield "Exact factor", [unit.acceleration_factor]
    yield "Gray relational entropy", scores.metrics["gray-relational-entropy"]
    yield "The same, of the shuffled readings", [each.shuffled for each in scores.metrics["gray-relational-entropy"]]
    yield "Distance correlation", scores.metrics["distance-correlation"]
    yield "Rates (10⁻⁶ per hour)", [1e6 * each.rate.value for each in own.units]
    yield "Initial values", [each.initial for each in own.units]
    yield "Observed factor", [printed.acceleration_factor]
    yield "Its 90 % bounds", bounds(printed.acceleration_factor)
    yield "Equivalent life by the printed factor (years)", [printed.predicted_life]
    yield "Equivalent life by the observed factor (years)", [printed.equivalent_life]
    yield "Error of the printed factor (%)", [100 * printed.relative_error]
    yield "Error of the factor that the parts give (%)", [100 * own.relative_error]


def study_of(page):
    """The result of a page's study, after its data have been written."""
    for language, file, text in BLOCK.findall(page):
        if file:
            Path(file).write_text(text, encoding="utf-8")
        elif language == "python":
            exec(text, {})
    (study,) = Path().glob("*.toml")
    return agewise.run(study)


@pytest.mark.parametrize(("name", "figures"), [("wang-yao", wang_yao), ("xu", xu), ("tang", tang)])
def test_the_page_is_true(name, figures, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = (PAPERS / f"{name}.md").read_text(encoding="utf-8")
    stated = dict(re.findall(r"(?m)^\| ([^|]+) \|[-\d., ]+\| ([-\d., ]+) \|$", page))
    computed = {}
    for figure, found in figures(study_of(page)):
        places = [len(text.partition(".")[2]) for text in stated[figure].split(", ")]
        values = [getattr(each, "value", each) for each in found]
        computed[figure] = ", ".join(f"{value:.{digits}f}" for value, digits in zip(values, places, strict=True))
    assert sorted(computed.items()) == sorted(stated.items())
