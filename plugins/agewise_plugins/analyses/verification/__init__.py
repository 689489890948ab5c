"""Whether a test ran as many times faster than storage as was predicted."""

from agewise_plugins.analyses.verification.analysis import Verification
from agewise_plugins.analyses.verification.findings import Precision, UnitRate, VerificationFindings

__all__ = ["Precision", "UnitRate", "Verification", "VerificationFindings"]
