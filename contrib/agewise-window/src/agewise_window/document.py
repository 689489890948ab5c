"""A study's settings written into the text that they came from, so that its comments and its layout stay."""

import re
import tomllib
from collections import Counter
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

_STRING_OR_COMMENT = re.compile(
    r'''"""(?s:\\.|[^\\])*?"{3,5}|\'\'\'(?s:.)*?'{3,5}|"(?:\\.|[^"\\\n])*"|'[^'\n]*'|(#.*)'''
)
_SECTIONS = 2  # `analysis` and each of its names have headings. What is deeper is written in line.


def rewritten(text: str, settings: dict[str, Any]) -> str:
    """The text, changed only where the settings differ from it. A comment whose place is gone moves to the end."""
    try:
        changed = _with_changes(text, settings)
    except (TOMLKitError, ValueError):
        changed = None
    if changed is None or not _says(changed, settings):
        changed = _with_changes("", settings)  # the layout is one that cannot be edited in place
    homeless = list((_comments(text) - _comments(changed)).elements())
    return "\n".join([changed.rstrip("\n"), "", *homeless, ""]) if homeless else changed


def _with_changes(text: str, settings: dict[str, Any]) -> str:
    document = tomlkit.parse(text)
    _edit_in_place(document, tomllib.loads(text), settings, depth=0)
    return tomlkit.dumps(document)


def _says(text: str, settings: dict[str, Any]) -> bool:
    try:
        return is_same(tomllib.loads(text), settings)
    except tomllib.TOMLDecodeError:
        return False


def is_same(first: Any, second: Any) -> bool:
    """Whether two values are equal, where NaN, which marks an empty cell, is equal to itself."""
    if first is second:
        return True  # the page asks at every glance, mostly of settings that have not been edited
    if isinstance(first, dict) and isinstance(second, dict):
        return first.keys() == second.keys() and all(is_same(first[key], second[key]) for key in first)
    if isinstance(first, list) and isinstance(second, list):
        return len(first) == len(second) and all(map(is_same, first, second))
    return bool(first == second or (first != first and second != second))


def _edit_in_place(written: Any, old: dict[Any, Any], new: dict[Any, Any], depth: int) -> None:
    """Make a table or a list of the document, which holds the `old` values, hold the `new` ones.

    Only what differs is touched, so the rest keeps its comments. A list's items are given by their places.
    """
    for key in old.keys() - new.keys():
        del written[key]
    for key, value in new.items():
        before = old.get(key)
        if is_same(before, value):
            continue
        if isinstance(before, dict) and isinstance(value, dict):
            _edit_in_place(written[key], before, value, depth + 1)
        elif isinstance(before, list) and isinstance(value, list) and len(before) == len(value):
            _edit_in_place(written[key], dict(enumerate(before)), dict(enumerate(value)), depth + 1)
        else:
            written[key] = item(value, depth)


def item(value: Any, depth: int = _SECTIONS) -> Any:
    """A value as TOML, at some depth in a study."""
    if isinstance(value, dict):
        table = tomlkit.table(is_super_table=depth == 0) if depth < _SECTIONS else tomlkit.inline_table()
        table.update({key: item(each, depth + 1) for key, each in value.items()})
        return table
    if isinstance(value, list):
        array = tomlkit.array()
        array.extend(item(each, depth + 1) for each in value)
        return array.multiline(depth == _SECTIONS and any(isinstance(each, dict) for each in value))
    return tomlkit.item(value)


def _comments(text: str) -> Counter[str]:
    return Counter(comment.rstrip() for comment in _STRING_OR_COMMENT.findall(text) if comment)
