"""Whether a test ages a product as storage does."""

from agewise_plugins.analyses.consistency.analysis import Consistency
from agewise_plugins.analyses.consistency.findings import ConsistencyFindings, Score, ShapeTest, Trend

__all__ = ["Consistency", "ConsistencyFindings", "Score", "ShapeTest", "Trend"]
