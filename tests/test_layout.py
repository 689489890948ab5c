"""The rules of the house that import-linter cannot check."""

import ast
import importlib
from pathlib import Path

from agewise import Registry, hookspecs
from agewise.cli import main
from agewise.models import Model

ROOT = Path(__file__).parent.parent


def nodes(folder, kind):
    for path in (ROOT / folder).rglob("*.py"):
        yield from ((path.name, node) for node in ast.walk(ast.parse(path.read_bytes())) if isinstance(node, kind))


def test_the_core_names_no_model():
    names = {entry.component.name for entry in Registry().entries(Model)}
    assert not [(file, node.value) for file, node in nodes("framework", ast.Constant) if node.value in names]


def test_built_in_and_contributed_plugins_use_public_names_alone():
    private = [
        (file, f"{node.module}.{alias.name}")
        for folder in ("plugins", "contrib")
        for file, node in nodes(folder, ast.ImportFrom)
        if node.module.split(".")[0] == "agewise"
        for alias in node.names
        if alias.name not in getattr(importlib.import_module(node.module), "__all__", ())
    ]
    assert not private


def public_names():
    packages = [
        "agewise",
        *(
            f"agewise.{name}"
            for name in ("data", "figures", "fitting", "hosting", "models", "report", "study", "testing")
        ),
    ]
    packages += [f"agewise_plugins.{path.parent.name}" for path in (ROOT / "plugins").glob("*/*/__init__.py")]
    names = {f"{package}.{name}" for package in packages for name in importlib.import_module(package).__all__}
    names |= {f"hook {name}" for name in vars(hookspecs) if name.startswith("agewise_")}
    for name, command in main.commands.items():
        names |= {
            f"command {name} {option}".strip()
            for each in command.params
            for option in ("", *each.opts)
            if option[:1] in "-"
        }
    return sorted(names)


def test_the_public_names_are_the_pinned_ones():
    """A name may be added to the file, and never taken from it."""
    assert public_names() == (ROOT / "tests/public_names.txt").read_text().splitlines()
