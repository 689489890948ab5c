"""A system of parts in series."""

from agewise_plugins.analyses.system.analysis import Part, System
from agewise_plugins.analyses.system.findings import (
    FactorAt,
    PartModels,
    PartShare,
    SystemAt,
    SystemFindings,
    WeibullLine,
)

__all__ = ["FactorAt", "Part", "PartModels", "PartShare", "System", "SystemAt", "SystemFindings", "WeibullLine"]
