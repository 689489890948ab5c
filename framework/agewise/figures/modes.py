"""Figures of a life test with several modes of failure."""

from typing import Any

import attrs
import numpy as np

from agewise.data import Quantity, shown
from agewise.data.modes import ModeData
from agewise.figures.failures import compared_figure
from agewise.figures.figure import Axis, Figure, Series
from agewise.fitting import percent

_STRESSES = 25  # at which the lives are worked out, from use to the furthest that was tested


def modes_figure(data: ModeData, kept: Any, findings: Any) -> Figure:
    """A probability plot of each mode in use, and of the series."""
    lines = {name: (data.of_mode[name], mode.fit.models) for name, mode in kept.modes.items()}
    return compared_figure("Probability plot of the modes", lines, "In series", kept, findings)


def modes_stress_figure(kept: Any, findings: Any) -> Figure | None:
    """Each mode's life against the stress, if there is just one. Where the lines cross, another mode takes over."""
    if len(kept.use) != 1:
        return None
    ((name, in_use),) = shown(kept.use).items()
    tested = np.unique(shown(kept.exposure.points)[name].as_stress(name, in_use.unit))
    ends = np.append(tested, in_use.value)
    stresses, surviving = np.linspace(ends.min(), ends.max(), _STRESSES), (*kept.life_at, 0.9)[0]

    def lives(of: Any) -> list[float]:
        laws = (of.law({name: Quantity(stress, in_use.unit)}) for stress in stresses)
        return [law(of.fit.models).life(surviving) for law in laws]

    series = [
        Series(mode, stresses, lives(own), colour=colour) for colour, (mode, own) in enumerate(kept.modes.items())
    ]
    series.append(Series("In series", stresses, lives(kept), "dashed"))
    x = Axis(name.replace("_", " ").capitalize(), in_use.unit)
    y = Axis(f"Life that {percent(surviving)} survive", findings.time_unit, log=True)
    return Figure("Life against stress, by mode", x, y, series, "At each stress, the lowest mode dominates.")


def mode_figure(name: str, own: Any, _: Any) -> Figure | str:
    """The probability plot among a mode's `own` findings."""
    figure = next(own._figures.one_by_one(own))
    return figure if isinstance(figure, str) else attrs.evolve(figure, title=f"{name}: {figure.title}")
