"""An acceleration model from the rates at which units drift."""

from agewise_plugins.analyses.degradation_rate.analysis import DegradationRate
from agewise_plugins.analyses.degradation_rate.findings import LevelRate, RateFindings, UnitRate

__all__ = ["DegradationRate", "LevelRate", "RateFindings", "UnitRate"]
