import concurrent.futures
import json
import threading
import warnings
from xml.etree import ElementTree

import matplotlib
import matplotlib.figure
import matplotlib.style
import numpy as np
import pytest
from matplotlib import patheffects

from agewise.figures import Axis, Figure, Series
from agewise.report import draw
from agewise.report.drawing import draw_on
from agewise.study.findings import to_json
from support import DATA

TIMES = np.geomspace(1, 3000, 200)
EVERY_STYLE = to_json(
    Figure(
        "Cost in $ and $^ 轴承 \U00010900",
        Axis("Time", "a", log=True),
        Axis("Drift in $x^$", "/a"),
        [
            Series("band", TIMES, np.log(TIMES) - 3, "band", 1, y2=np.log(TIMES)),
            *(Series(style, TIMES, np.log(TIMES) + up, style) for up, style in enumerate(["line", "thin", "dashed"])),
            *(Series(style, [5, 50], [up, -up], style, up) for up, style in enumerate(["points", "hollow", "crosses"])),
        ],
    )
)
HOSTS_OWN = {
    "text.usetex": True,
    "text.hinting": "none",
    "text.antialiased": False,
    "font.family": "serif",
    "font.sans-serif": ["DejaVu Serif"],
    "font.style": "italic",
    "font.weight": "bold",
    "font.size": 22,
    "svg.fonttype": "path",
    "svg.hashsalt": "host",
    "savefig.bbox": "tight",
    "savefig.transparent": True,
    "savefig.facecolor": "red",
    "savefig.dpi": 20,
    "image.origin": "lower",
    "figure.autolayout": True,
    "figure.frameon": False,
    "figure.dpi": 30,
    "path.sketch": (1, 100, 2),
    "path.effects": [patheffects.withStroke(linewidth=4, foreground="red")],
    "path.simplify_threshold": 1,
    "path.snap": False,
    "lines.marker": "*",
    "lines.linestyle": ":",
    "lines.markerfacecolor": "red",
    "lines.scale_dashes": False,
    "markers.fillstyle": "left",
    "axes.autolimit_mode": "round_numbers",
    "axes.spines.left": False,
    "axes.titlelocation": "right",
    "axes.titlecolor": "red",
    "axes.titley": 0.5,
    "axes.grid": True,
    "axes.grid.which": "both",
    "xaxis.labellocation": "right",
    "xtick.alignment": "left",
    "xtick.labeltop": True,
    "ytick.minor.visible": True,
    "legend.labelcolor": "red",
}


def texts(svg):
    return [each.text for each in ElementTree.fromstring(svg).iterfind(".//{*}text")]


@pytest.mark.parametrize("form", ["svg", "png"])
def test_a_hosts_settings_do_not_reach_our_figures(form):
    plain = draw(EVERY_STYLE, form)
    for style in ("dark_background", "classic", "fivethirtyeight", "seaborn-v0_8-poster", HOSTS_OWN):
        with matplotlib.style.context(style):
            assert draw(EVERY_STYLE, form) == plain, style


def test_drawing_in_other_threads_leaves_a_hosts_settings_alone():
    def settings():
        return dict.copy(matplotlib.rcParams), list(warnings.filters)

    def watch():
        while not done.wait(0.001):
            seen.append(settings() == before)

    plain, done, seen = draw(EVERY_STYLE), threading.Event(), []
    with matplotlib.style.context("dark_background"), concurrent.futures.ThreadPoolExecutor(4) as pool:
        before = settings()
        watcher = pool.submit(watch)
        try:
            drawn = list(pool.map(draw, [EVERY_STYLE] * 3, ["svg", "png", "svg"]))
        finally:
            done.set()
        watcher.result()
        assert settings() == before
    assert set(seen) == {True}
    assert drawn[0] == drawn[2] == plain


def test_on_a_hosts_dark_axes_it_takes_their_style_and_text_stays_text():
    with matplotlib.style.context("dark_background"):
        axes = matplotlib.figure.Figure().add_subplot()
        draw_on(axes, EVERY_STYLE | {"title": "$x^$"})
        axes.figure.draw_without_rendering()
    assert (axes.get_facecolor(), axes.lines[0].get_color()) == ((0, 0, 0, 1), "white")
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("Time (years)", "Drift in $x^$ (/year)")
    axes.set_xlim(1e5, 1e7)
    assert [label.get_text() for label in axes.get_xticklabels()][::3] == ["1e5", "1e6", "1e7"]


def test_ticks_that_lie_close_together_keep_the_digits_that_tell_them_apart():
    figure = Figure("", Axis(""), Axis(""), [Series("", [0, 1], [10.00001, 10.00004])])
    assert {"10.00001", "10.00002", "10.00003", "10.00004"} <= set(texts(draw(to_json(figure))))


def test_the_figures_of_the_first_release_still_draw():
    saved = json.loads((DATA / "saved" / "format-1.json").read_bytes())
    figures = [figure for analysis in saved["analyses"].values() for figure in analysis["figures"]]
    assert figures
    assert all(figure["title"] in texts(draw(figure)) for figure in figures)
