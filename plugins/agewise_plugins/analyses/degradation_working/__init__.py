"""What the analyses of readings share in showing their working. It is no plugin."""

from agewise_plugins.analyses.degradation_working.lack_of_fit import LackOfFit
from agewise_plugins.analyses.degradation_working.line import RateLine, regression_tables
from agewise_plugins.analyses.degradation_working.scale import (
    DIGITS,
    READING_DIGITS,
    as_shown,
    modelled_unit,
    scale_notes,
    with_true_formulas,
)
from agewise_plugins.analyses.degradation_working.steps import steps_tables
from agewise_plugins.analyses.degradation_working.tables import UnitFit, population_tables, reading_tables, units_table

__all__ = [
    "DIGITS",
    "READING_DIGITS",
    "LackOfFit",
    "RateLine",
    "UnitFit",
    "as_shown",
    "modelled_unit",
    "population_tables",
    "reading_tables",
    "regression_tables",
    "scale_notes",
    "steps_tables",
    "units_table",
    "with_true_formulas",
]
