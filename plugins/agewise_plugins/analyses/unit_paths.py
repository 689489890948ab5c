"""Tables of the paths that are fitted to single units, for the analyses of natural and accelerated ageing."""

from collections.abc import Collection, Iterator, Mapping, Sequence

import attrs
import numpy as np

from agewise.data import Quantity, Readings
from agewise.figures import Cell, ResultTable
from agewise.study import ModelEstimate, unit_in_words
from agewise_plugins.analyses.least_squares import regress


def value_of(path: ModelEstimate, name: str) -> Quantity:
    """A parameter's value. Where its unit is raised to another parameter, that one's value is put in."""
    return Quantity(path[name].value, unit_in_words(path.model, path[name].unit))


def paths_table(title: str, paths: Mapping[str, ModelEstimate], notes: Sequence[str] = ()) -> ResultTable:
    """The parameters of each unit's path."""
    names = list(dict.fromkeys(name for path in paths.values() for name in path.parameters))
    rows: list[list[Cell]] = [[unit, *(value_of(path, name) for name in names)] for unit, path in paths.items()]
    header = ["Unit", *(name.replace("_", " ").capitalize() for name in names)]
    return ResultTable(title, header, rows, notes, section="models", digits=6)


def regressions_table(
    title: str, readings: Readings, paths: Mapping[str, ModelEstimate], fitted: Collection[str]
) -> ResultTable:
    """Each unit's coefficients with their errors. It has rows only if fitting `fitted` was a plain regression."""
    header = ["Unit", "Term", "Coefficient", "Standard error", "t", "p", "Correlation", "Residual deviation"]
    rows = list(_regression_rows(readings, paths, fitted))
    note = "Each is the least-squares regression of one unit's readings, with the shape of its path taken as known."
    return ResultTable(title, header, rows, [note], section="checks", digits=[6, 6, 6, 3, 3, 2, 4, 3])


def _regression_rows(
    readings: Readings, paths: Mapping[str, ModelEstimate], fitted: Collection[str]
) -> Iterator[list[Cell]]:
    for unit, first, last in zip(readings.names, readings.units.first, readings.units.last, strict=True):
        path = paths[unit].model
        offset, amplitude = path.form.offset, path.form.amplitude
        if set(fitted) != {offset, amplitude}:
            return
        times, values = readings.time[first : last + 1], readings.value[first : last + 1]
        rest, with_one = (
            path.with_values({offset: 0.0, amplitude: each}).evaluate("reading", times) for each in (0.0, 1.0)
        )
        line = regress(np.asarray(values - rest), offset, {amplitude: with_one - rest})
        intercept, slope = (list(attrs.astuple(each)) for each in line.coefficients)
        yield [unit, *intercept, None, None]
        yield [unit, *slope, line.correlation, line.residual_deviation]
