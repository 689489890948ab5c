"""The ageing that a real climate causes."""

from agewise_plugins.analyses.climate.analysis import Climate
from agewise_plugins.analyses.climate.findings import ClimateFindings, Cycle, PhaseShare
from agewise_plugins.analyses.climate.mission import Phase

__all__ = ["Climate", "ClimateFindings", "Cycle", "Phase", "PhaseShare"]
