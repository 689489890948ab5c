"""A result as one self-contained page."""

import base64
import functools
import re
from collections.abc import Mapping
from typing import Any

from agewise.report.drawing import draw
from agewise.report.tables import file_tables, is_numeric, tables_of
from agewise.report.text import harmless
from agewise.study import Result

# For results with no guidance on their interval: older ones, and those whose analysis has a method of its own.
_INTERVALS = {
    "pivotal": "come from simulating a quantity whose distribution does not depend on the unknown parameters",
    "calibrated": "are those of the profile likelihood, with its critical value found by simulating the test",
    "modified-likelihood": "are those of the profile likelihood, corrected for a small sample",
    "likelihood": "are those of the profile likelihood",
    "bootstrap": "come from refitting simulated repeats of the test",
    "wald": "come from the curvature of the likelihood, and suit large samples",
    "chi-square": "come from the total hazard that the units survived, and take the shape as known",
    "between-units": "come from the scatter between the units",
    "zero-failure": "are the shortest life under which no failure at all would still be plausible",
}


def to_html(result: Result | Mapping[str, Any], *, whole_page: bool = True) -> str:
    """The report of a result, or of its JSON form. It needs no script and no other file."""
    content = result.to_dict() if isinstance(result, Result) else result
    helps: dict[str, list[Mapping[str, str]]] = {}
    for entry in content["guidance"]:
        helps.setdefault(entry["name"], []).append(entry)
    analyses = [
        {"name": name, "raw": each}
        | ({} if "error" in each else {"tables": tables_of(each), "assumptions": _assumptions(each, helps)})
        | {"figures": [_figure(figure) for figure in each.get("figures", ())]}
        for name, each in content["analyses"].items()
    ]
    hover = {name: "\n\n".join(_flowed(entry["text"]) for entry in entries) for name, entries in helps.items()}
    page = _template().render(
        result=content, analyses=analyses, files=file_tables(content["files"]), hover=hover, whole_page=whole_page
    )
    return harmless(page)


def _figure(figure: Mapping[str, Any]) -> dict[str, str]:
    try:
        if "failed" not in figure:
            return {
                "svg": base64.b64encode(draw(figure)).decode(),
                "title": figure["title"],
                "caption": figure["caption"],
            }
    except Exception as error:
        return {"failed": f"{type(error).__name__}: {error}"}
    return {"failed": figure["failed"]}


def _assumptions(analysis: Mapping[str, Any], helps: Mapping[str, list[Mapping[str, str]]]) -> list[str]:
    found = []
    for role, model in analysis.items():
        if isinstance(model, Mapping) and "model" in model:
            entry = next((each for each in helps.get(model["model"], ()) if role in each["kind"]), None)
            gist = entry["text"].partition("\n")[0] if entry else ""
            found.append(f"The {entry['kind'] if entry else role} is {model['model']}. {gist}")
    if found:
        found.append("The models hold from the stresses and ages of the data to those of the answer.")
    interval = analysis.get("interval", "")
    how = f"The bounds {_INTERVALS[interval]}." if interval in _INTERVALS else ""
    for entry in helps.get(interval, ()):
        if entry["kind"] == "interval method":
            how = entry["text"].partition("\n")[0]
    if how:
        found.append(f"{how} They take the models as true, and the units as typical of those in service.")
    return found


def _flowed(text: str) -> str:
    return "\n\n".join(part if part.startswith(" ") else re.sub(r"\s+", " ", part) for part in text.split("\n\n"))


@functools.cache
def _template() -> Any:
    import jinja2

    loader = jinja2.PackageLoader("agewise.report", ".")
    environment = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True)
    return environment.get_template("page.html", globals={"is_numeric": is_numeric})
