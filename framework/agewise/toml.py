"""Writing settings as TOML, for advice that can be pasted into a study."""

import json
import numbers
import re
from collections.abc import Mapping


def toml_key(key: object) -> str:
    """A key, in quotes unless it has only ASCII letters, digits, _ and -."""
    return str(key) if re.fullmatch(r"[A-Za-z0-9_-]+", str(key)) else toml_value(str(key))


def toml_value(value: object) -> str:
    """A value on one line. Data given in place, under `values` or as a data frame, are shown as "…"."""
    if isinstance(value, Mapping):
        pairs = [f"{toml_key(key)} = {'…' if key == 'values' else toml_value(item)}" for key, item in value.items()]
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(toml_value, value))}]"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, numbers.Real) or value is None:
        return str(value)
    if hasattr(value, "columns"):
        return "…"
    return json.dumps(str(value), ensure_ascii=False).replace("\x7f", "\\u007f")
