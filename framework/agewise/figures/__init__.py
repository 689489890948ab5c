"""Figures and tables as data. An analysis describes them, and the report draws them."""

from agewise.figures.figure import Axis, Figure, Series, stress_axis
from agewise.figures.readings import paths_figure
from agewise.figures.table import Cell, ResultTable

__all__ = ["Axis", "Cell", "Figure", "ResultTable", "Series", "paths_figure", "stress_axis"]
