"""What a field can take from the analyses before its own."""

from collections.abc import Iterator
from typing import Any

from agewise.data import Quantity
from agewise.fitting import Estimate, percent
from agewise.hosting import Declaration
from agewise_window.workspace import Workspace

_DEPTH, _MOST_ITEMS = 3, 6  # how far into a result, and along a list in it, to look
_NOT_OFFERED = ("presentation", "candidates", "warnings", "levels", "in_test", "units", "acceleration_line")


def can_take(declared: Declaration) -> bool:
    """Whether a setting is of a kind that a result may hold."""
    if declared.kind == "list" and declared.item:
        return declared.item.kind == "model"
    return declared.kind in ("model", "quantity", "number", "parameter", "stresses")


def offers(workspace: Workspace, declared: Declaration) -> dict[str, str]:
    """Each path that suits a setting, with what it now holds. Those of the setting's own name come first."""
    wanted = declared.item if declared.kind == "list" and declared.item else declared
    models = {entry.component.name for entry in workspace.registry.entries(wanted.of)} if wanted.of else set()
    names, offered = workspace.opened.names, dict[str, str]()
    for source in names[: names.index(workspace.step)]:
        if answer := workspace.answers.get(source):
            parts = _parts(answer.content, source, _DEPTH)
            offered |= {path: words for path, part in parts if (words := _if_suited(part, wanted.kind, models))}
        elif wanted.kind in ("model", "stresses") and declared.name in workspace.opened.draft["analysis"][source]:
            offered[f"{source}.{declared.name}"] = "known once the study has run"
    return dict(sorted(offered.items(), key=lambda offer: declared.name not in offer[0].split(".")))


def _parts(content: Any, path: str, depth: int) -> Iterator[tuple[str, dict[str, Any]]]:
    members = content.items() if isinstance(content, dict) else enumerate(content[:_MOST_ITEMS])
    for key, part in members:
        if key in _NOT_OFFERED or not isinstance(part, dict | list):
            continue
        if isinstance(part, dict):
            yield f"{path}.{key}", part
        if depth > 1:
            yield from _parts(part, f"{path}.{key}", depth - 1)


def _if_suited(part: dict[str, Any], kind: str, models: set[str]) -> str | None:
    """A part of a result in words, if a field of some kind can take it."""
    if kind == "model":
        return part["model"] if isinstance(part.get("model"), str) and part["model"] in models else None
    if kind == "stresses":
        are_stresses = all(isinstance(each, dict) and set(each) == {"value", "unit"} for each in part.values())
        return ", ".join(str(Quantity(**each)) for each in part.values()) if are_stresses else None
    if not isinstance(part.get("value"), int | float) or "lower" not in part:
        return None
    if kind != "parameter" and bool(part.get("unit")) != (kind == "quantity"):
        return None
    words = str(Estimate(part["value"], part["lower"], part["upper"], unit=part.get("unit", "")))
    return f"{words}, which {percent(part['reliability'])} survive" if "reliability" in part else words
