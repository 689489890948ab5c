import numpy as np
import pytest
from scipy import stats

import agewise
from agewise.figures.band import Band
from support import MOTORS, analyse, arrhenius, figure, readings, values

LIVES = np.array([310.0, 455, 520, 640, 705, 890, 1100, 1480])
STOPPED = values(time=np.minimum(LIVES, 800), status=np.where(LIVES < 800, "failed", "censored"))
TIMES = np.linspace(0, 1000, 6)
RANDOM = np.random.default_rng(4)
DRIFTS = readings(TIMES, 10 + RANDOM.normal(2, 0.2, (6, 1)) * (TIMES / 1000) ** 1.03 + RANDOM.normal(0, 0.04, (6, 6)))
STEPS = np.array([60, 60, 60, 80, 80, 80])
STEP_AGES = np.cumsum(np.diff(TIMES, prepend=0) * arrhenius(STEPS, 0.6))
STEPPED = readings(
    TIMES, RANDOM.normal(1e-4, 1e-5, (5, 1)) * STEP_AGES + RANDOM.normal(0, 0.03, (5, 6)), temperature=STEPS
)
AT_25 = {"acceleration": "arrhenius", "use": {"temperature": "25 degC"}}
EITHER = ["weibull", "lognormal"]
TWO_KINDS = values(time=[*LIVES, *(1.3 * LIVES[1:] + 7)], kind=["a"] * 8 + ["b"] * 7)


def series(drawn, label):
    return next(each for each in drawn.series if each.label == label)


def read_off(line, surviving, edge="x"):
    return np.exp(np.interp(surviving, line.y, np.log(np.array(getattr(line, edge), dtype=float))))


def test_a_lognormal_band_is_the_exact_tolerance_limits_far_from_any_stated_life():
    found = analyse("life-test", data=values(time=LIVES), distribution="lognormal", life_at=[0.5], replicates=100_000)
    band, logs, root = series(figure(found, "Reliability"), "90 % bounds"), np.log(LIVES), np.sqrt(len(LIVES))
    for edge, probability in (("x", 0.95), ("x2", 0.05)):
        factors = stats.nct.ppf(probability, len(LIVES) - 1, stats.norm.ppf(band.y) * root) / root
        assert getattr(band, edge) == pytest.approx(np.exp(logs.mean() - factors * logs.std(ddof=1)), rel=0.015)


@pytest.mark.parametrize(
    ("method", "settings"),
    [
        ("life-test", {"data": values(time=LIVES), "distribution": EITHER}),
        ("life-test", {"data": STOPPED, "distribution": EITHER}),
        ("life-test", {"data": STOPPED, "distribution": "weibull", "interval": "wald"}),
        ("life-test", {"data": STOPPED, "distribution": {"model": "weibull", "shape": {"prior": [1.5, 3]}}}),
        ("life-test", {"data": TWO_KINDS, "distribution": EITHER, "groups": "kind"}),
        ("life-test", {"data": TWO_KINDS, "distribution": EITHER, "modes": "kind", "interval": "likelihood"}),
        ("life-test", {"distribution": "lognormal", **MOTORS}),
        ("pseudo-life", {"data": DRIFTS, "trajectory": ["linear", "power"], "distribution": EITHER, "threshold": 15}),
        ("pseudo-life", {"data": STEPPED, "distribution": "lognormal", "threshold": 9, **AT_25}),
        (
            "degradation-process",
            {"data": DRIFTS, "trajectory": ["linear", "power"], "process": "wiener", "threshold": 15},
        ),
        ("degradation-rate", {"data": DRIFTS, "threshold": 15}),
    ],
)
def test_the_band_has_the_bounds_that_a_study_would_state_at_other_lives(method, settings):
    found = analyse(method, **settings, life_at=[0.9])
    drawn = figure(
        found,
        "Reliability"
        + {"25 degC": " at 25 °C", "130 degC": " at 130 °C", None: ""}[settings.get("use", {}).get("temperature")],
    )
    band = series(drawn, "90 % bounds")
    for life in analyse(method, **settings, life_at=[0.999, 0.9, 0.5]).life:
        assert read_off(band, life.reliability) == pytest.approx(life.lower, rel=2e-3)
        assert read_off(band, life.reliability, "x2") == pytest.approx(life.upper, rel=2e-3)
        assert read_off(series(drawn, "Estimate"), life.reliability) == pytest.approx(life.value, rel=2e-3)
    assert "two-sided 90 % interval" in drawn.caption
    assert "outside the fit" not in drawn.caption
    assert ("close candidates" in drawn.caption) == bool(found._rivals)


def test_a_lower_bound_alone_is_a_line():
    found = analyse("life-test", data=values(time=LIVES), distribution="exponential", sides="lower", confidence=0.8)
    line = series(figure(found, "Reliability"), "80 % lower bound")
    least_mean = 2 * LIVES.sum() / stats.chi2.ppf(0.8, 2 * len(LIVES))
    assert line.x == pytest.approx(-least_mean * np.log(line.y), rel=0.01)


def test_in_a_chain_the_band_widens_to_the_stated_bounds_and_says_so():
    later = {"data": values(time=LIVES, temperature=[220] * 8), "acceleration": {"from": "first.acceleration"}}
    shared = {"method": "life-test", "distribution": "lognormal", **MOTORS}
    found = agewise.run({"analysis": {"first": shared, "later": shared | later}})["later"]
    drawn = figure(found, "Reliability at 130 °C")
    for life in found.life:
        assert read_off(series(drawn, "90 % bounds"), life.reliability) == pytest.approx(life.lower, rel=1e-4)
    assert "approximate elsewhere" in drawn.caption


def test_a_life_that_some_never_reach_is_drawn_as_far_as_it_goes():
    data = values(time=[*LIVES, 9000], status=["failed"] * 8 + ["censored"], count=[1] * 8 + [24])
    found = analyse("life-test", data=data, distribution={"model": "defective", "of": "weibull"}, interval="likelihood")
    drawn = figure(found, "Reliability")
    assert 0.75 < min(series(drawn, "Estimate").y) < 0.8
    assert read_off(series(drawn, "90 % bounds"), 0.9) == pytest.approx(found.life[0].lower, rel=1e-3)


def test_no_band_is_worked_out_unless_a_figure_is_wanted(monkeypatch):
    calls, plain = [], Band.of
    monkeypatch.setattr(Band, "of", lambda *arguments: calls.append(1) or plain(*arguments))
    result = agewise.run({"analysis": {"it": {"method": "life-test", "data": STOPPED, "distribution": EITHER}}})
    result.to_dict(figures=False)
    assert not calls
    result.to_dict()
    assert calls


def test_a_fit_plots_the_band_of_its_own_stress_and_group():
    import matplotlib.figure

    first, second = matplotlib.figure.Figure().subplots(2)
    cooler = agewise.fit("life-test", distribution="lognormal", interval="likelihood", **MOTORS).at(
        temperature="99 degC"
    )
    longer = agewise.fit("life-test", TWO_KINDS, distribution="weibull", groups="kind").group("b")
    for fit, axes in ((cooler, first), (longer, second)):
        outline = fit.plot("reliability", ax=axes).collections[0].get_paths()[0].vertices
        assert outline[outline[:, 1] == 0.99, 0].min() == pytest.approx(fit.life(0.99).lower, rel=1e-4)


def test_each_close_candidate_is_drawn_with_its_own_estimate_and_bound():
    drawn = figure(analyse("life-test", data=values(time=LIVES), distribution=EITHER), "Close candidates")
    assert [each.label for each in drawn.series] == ["lognormal (best)", "", "weibull", "", "90 % bounds"]
    for name, line, bound in (("lognormal", *drawn.series[:2]), ("weibull", *drawn.series[2:4])):
        (alone,) = analyse("life-test", data=values(time=LIVES), distribution=name, life_at=[0.999]).life
        assert (line.x[-1], bound.x[-1]) == pytest.approx((alone.value, alone.lower), rel=1e-4)


def test_candidates_of_one_name_are_told_apart_by_their_values():
    shapes = [{"model": "weibull", "shape": shape} for shape in (2, 2.5)]
    drawn = figure(analyse("life-test", data=values(time=LIVES), distribution=shapes), "Close candidates")
    assert {each.label.removesuffix(" (best)") for each in drawn.series} >= {"weibull (shape 2)", "weibull (shape 2.5)"}


def test_close_trajectories_are_drawn_to_their_own_crossings():
    times = np.repeat(TIMES, 5)
    strengths = 100 - 10 * (times / 1000) ** 1.1 + np.random.default_rng(2).normal(0, 0.8, 30)
    found = analyse(
        "destructive-test", data=values(time=times, value=strengths), trajectory=["linear", "power"], threshold=65
    )
    drawn = figure(found, "Paths of the close models")
    lines = {each.label.removesuffix(" (best)"): each for each in drawn.series}
    slope, start = np.polyfit(times, strengths, 1)
    assert (lines["linear"].x[-1], lines["linear"].y[-1]) == pytest.approx(((65 - start) / slope, 65), rel=1e-4)
    assert lines["power"].y[-1] == pytest.approx(65, rel=1e-4)
    assert lines["power"].x[-1] < 0.95 * lines["linear"].x[-1]


def test_each_level_is_drawn_with_its_own_distribution_and_density():
    hot = LIVES[:6] ** 0.7
    data = values(time=[*LIVES, *hot], temperature=[60] * 8 + [90] * 6)
    found = analyse("life-test", data=data, distribution="lognormal", **AT_25)
    lines = [each for each in figure(found, "Each level's own distribution").series if each.style == "line"]
    densities = figure(found, "Each level's own density").series
    assert [each.label for each in densities] == ["60 °C", "90 °C"]
    for lives, line, density in zip((LIVES, hot), lines, densities, strict=True):
        logs = stats.norm(np.log(lives).mean(), np.log(lives).std())
        assert np.log(line.x) == pytest.approx(logs.mean() + logs.std() * np.array(line.y), rel=1e-4)
        assert density.y == pytest.approx(logs.pdf(np.log(density.x)), rel=1e-3)
