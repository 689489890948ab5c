"""Tests of units that were first stored for years."""

from agewise_plugins.analyses.aged_product.analysis import AgedProduct
from agewise_plugins.analyses.aged_product.findings import AgedFindings, AgedUnit, Alternative, UnitFits

__all__ = ["AgedFindings", "AgedProduct", "AgedUnit", "Alternative", "UnitFits"]
