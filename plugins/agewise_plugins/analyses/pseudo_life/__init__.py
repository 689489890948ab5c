"""Life from each unit's own curve, extended to the threshold."""

from agewise_plugins.analyses.pseudo_life.analysis import PseudoLife
from agewise_plugins.analyses.pseudo_life.findings import PseudoLifeFindings, UnitLife

__all__ = ["PseudoLife", "PseudoLifeFindings", "UnitLife"]
