"""How long will this last? Life and storage life from accelerated tests.

Plugins also use `agewise.data`, `agewise.models`, `agewise.fitting`, `agewise.study` and `agewise.testing`.
The names that these packages export are the public API; the modules inside them are not.
"""

import importlib
from typing import TYPE_CHECKING, Any

from agewise.errors import (
    AgewiseError,
    Caution,
    DataError,
    NotEstimableError,
    PluginError,
    Remedy,
    StudyError,
    at,
    suggest,
)
from agewise.hookspecs import hookimpl
from agewise.progress import Cancelled, Progress
from agewise.registry import Registry

if TYPE_CHECKING:
    from agewise.study import Fitted, Result, fit, run

__all__ = [
    "AgewiseError",
    "Cancelled",
    "Caution",
    "DataError",
    "Fitted",
    "NotEstimableError",
    "PluginError",
    "Progress",
    "Registry",
    "Remedy",
    "Result",
    "StudyError",
    "at",
    "fit",
    "hookimpl",
    "run",
    "suggest",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        # These bring numpy and scipy with them, which `agewise --help` should not wait for.
        if name in ("Fitted", "Result", "fit", "run"):
            return getattr(importlib.import_module("agewise.study"), name)
        raise AttributeError(f"module 'agewise' has no attribute '{name}'")
