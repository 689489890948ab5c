"""Planning a life test or a degradation test at several stresses."""

from agewise_plugins.analyses.test_design.analysis import Stage, TestDesign
from agewise_plugins.analyses.test_design.findings import DesignFindings, PlannedLevel, Precision

__all__ = ["DesignFindings", "PlannedLevel", "Precision", "Stage", "TestDesign"]
