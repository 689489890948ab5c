"""Demonstration tests."""

from agewise_plugins.analyses.test_plan.analysis import TestPlan
from agewise_plugins.analyses.test_plan.findings import PlanFindings

__all__ = ["PlanFindings", "TestPlan"]
