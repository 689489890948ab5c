"""Figures and tables as data. An analysis describes them, and the report draws them."""

from agewise.figures.figure import Axis, Figure, Series, stress_axis
from agewise.figures.readings import paths_figure
from agewise.figures.table import ResultTable

__all__ = ["Axis", "Figure", "ResultTable", "Series", "paths_figure", "stress_axis"]
