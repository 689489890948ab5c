"""Life as the first passage of a random path."""

from agewise_plugins.analyses.degradation_process.analysis import ProcessAnalysis
from agewise_plugins.analyses.degradation_process.findings import ProcessFindings

__all__ = ["ProcessAnalysis", "ProcessFindings"]
