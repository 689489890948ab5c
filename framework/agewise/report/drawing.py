"""Drawing a figure of a JSON result."""

import functools
import io
import textwrap
import threading
import warnings
from collections.abc import Mapping
from typing import Any, Literal

import numpy as np

from agewise.data.units import format_number
from agewise.report.text import harmless

# Okabe and Ito's colours, which colour-blind readers can tell apart. Each has its own marker too, for print.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#7A7A7A", "#9A8F00")
_MARKERS = "os^Dv<>p"
_STYLES: dict[str, dict[str, Any]] = {
    "line": {"linewidth": 1.6},
    "thin": {"linewidth": 0.8, "alpha": 0.75},
    "dashed": {"linewidth": 1.2, "linestyle": "--"},
    "points": {"linestyle": "", "markersize": 4.6, "markeredgewidth": 0, "alpha": 0.85},
    "hollow": {"linestyle": "", "markersize": 5.5, "markerfacecolor": "none", "marker": "^"},
    "crosses": {"linestyle": "", "markersize": 6, "marker": "x", "zorder": 4},
}
_CHINESE = ["Noto Sans CJK SC", "Noto Sans CJK JP", "Source Han Sans SC", "Microsoft YaHei", "PingFang SC", "SimHei"]
_CHINESE += ["Hiragino Sans GB", "WenQuanYi Zen Hei", "WenQuanYi Micro Hei", "Arial Unicode MS"]
_ONE_AT_A_TIME = threading.Lock()  # matplotlib's settings belong to the whole process


def draw(figure: Mapping[str, Any], form: Literal["svg", "png"] = "svg") -> bytes:
    """One of an analysis's "figures", as SVG whose text stays text, or as PNG at 300 dpi."""
    import matplotlib
    from matplotlib.figure import Figure

    settings: Any = {"svg.fonttype": "none", "svg.hashsalt": "agewise", "text.parse_math": False, "text.usetex": False}
    with (
        _ONE_AT_A_TIME,
        matplotlib.rc_context(settings | {"font.family": _fonts(), "font.size": 9}),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", "Glyph .* missing", UserWarning)  # a viewer has its own fonts for SVG
        canvas = Figure(figsize=(5.6, 3.9), layout="constrained")
        axes = canvas.add_subplot()
        named = _drawn(axes, figure, loc="left", fontweight="bold")
        axes.grid(color="#e4e4e4", linewidth=0.6)
        axes.set_axisbelow(True)
        axes.spines[["top", "right"]].set_visible(False)
        if named:
            columns = max(1, min(4, 76 // (7 + max(len(label) for _, label in named))))
            legend = canvas.legend(
                [h for h, _ in named], ["-"] * len(named), loc="outside lower center", ncols=columns, frameon=False
            )
            _label(legend, named)
        content = io.BytesIO()
        canvas.savefig(
            content,
            format=form,
            dpi=300,
            metadata={"Date": None, "Creator": "Agewise"} if form == "svg" else {"Software": "Agewise"},
        )
    return content.getvalue()


def draw_on(axes: Any, figure: Mapping[str, Any]) -> None:
    """Draw one of an analysis's "figures" on a host's own axes, in the host's style."""
    if named := _drawn(axes, figure):
        _label(axes.legend([handle for handle, _ in named], ["-"] * len(named), fontsize="small"), named)
    for text in (axes.title, axes.xaxis.label, axes.yaxis.label, *axes.get_xticklabels(), *axes.get_yticklabels()):
        text.set(parse_math=False, usetex=False)


def _drawn(axes: Any, figure: Mapping[str, Any], **title: str) -> list[tuple[Any, str]]:
    """Draw the series, the axes and the title. Gives the handles and the labels for a legend."""
    handles = [(_series(axes, series), series["label"]) for series in figure["series"]]
    _axis(axes, "x", figure["x"])
    _axis(axes, "y", figure["y"])
    axes.set_title(_short(figure["title"], 70), **title)
    return [(handle, _short(label, 34)) for handle, label in handles if label][:16]


def _label(legend: Any, named: list[tuple[Any, str]]) -> None:
    """Labels are set afterwards, since matplotlib would hide one that starts with an underscore."""
    for text, (_, label) in zip(legend.get_texts(), named, strict=True):
        text.set(text=label, parse_math=False, usetex=False)


def _series(axes: Any, series: Mapping[str, Any]) -> Any:
    x, y, x2, y2 = (np.array(series[key], dtype=float) for key in ("x", "y", "x2", "y2"))
    index = series["colour"]
    colour = "#222222" if index is None else _COLOURS[index % len(_COLOURS)]
    if series["style"] == "band":
        fill = (
            functools.partial(axes.fill_betweenx, y, x, x2)
            if len(x2)
            else functools.partial(axes.fill_between, x, y, y2)
        )
        return fill(color=colour, alpha=0.15, linewidth=0)
    marker = {"marker": _MARKERS[(index or 0) % len(_MARKERS)]} if series["style"] == "points" else {}
    return axes.plot(x, y, color=colour, **marker | _STYLES[series["style"]])[0]


def _axis(axes: Any, which: str, axis: Mapping[str, Any]) -> None:
    from matplotlib import ticker

    own, unit = getattr(axes, f"{which}axis"), axis.get("unit")
    own.set_label_text(_short(axis["label"] + (f" ({unit})" if unit else ""), 60))
    if axis["log"]:
        axes.set(**{f"{which}scale": "log"})
        low, high = own.get_view_interval()
        own.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if high < 150 * low else (1,), numticks=7))
        own.set_minor_formatter(ticker.NullFormatter())
        if high < 10 * low:
            own.set_major_locator(ticker.MaxNLocator(5))
    low, high = own.get_view_interval()
    if axis["ticks"]:
        kept: list[tuple[float, str]] = []
        for place, label in sorted(map(tuple, axis["ticks"])):
            if low <= place <= high and (not kept or place - kept[-1][0] > 0.04 * (high - low)):
                kept.append((place, harmless(label)))
        own.set_ticks([place for place, _ in kept], [label for _, label in kept])
    elif axis["log"] or high - low > 0.02 * max(abs(low), abs(high)):
        own.set_major_formatter(ticker.FuncFormatter(lambda value, _: _tick(value, 0 if axis["log"] else high - low)))
        if which == "x" and not axis["log"]:
            own.set_major_locator(ticker.MaxNLocator(6, steps=[1, 2, 2.5, 5, 10]))


def _tick(value: float, span: float) -> str:
    if abs(value) < 1e-9 * span:
        return "0"
    return (
        f"{value:.3g}".replace("e+0", "e").replace("e+", "e")
        if abs(value) >= 1e6
        else format_number(float(f"{value:.6g}"))
    )


def _short(text: str, most: int) -> str:
    text = harmless(text).replace("\n", " ")
    return text if len(text) <= most else textwrap.wrap(text, most - 1)[0] + "…"


@functools.cache
def _fonts() -> list[str]:
    from matplotlib import font_manager

    installed = {font.name for font in font_manager.fontManager.ttflist}
    return ["DejaVu Sans", *[name for name in _CHINESE if name in installed][:1], "sans-serif"]
