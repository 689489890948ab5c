"""Results as people read them."""

from agewise.report.drawing import draw
from agewise.report.page import to_html
from agewise.report.spreadsheet import to_csv

__all__ = ["draw", "to_csv", "to_html"]
