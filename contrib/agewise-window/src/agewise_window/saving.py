"""The files that saving writes."""

import json
from collections.abc import Callable, Collection, Iterator
from pathlib import Path
from typing import Any

from agewise import Progress, Result, StudyError
from agewise.report import draw, to_csv, to_html
from agewise_window.folder import Folder, file_name

PRODUCTS = {
    "report": "The report, to print and sign (.html)",
    "tables": "The tables, for a spreadsheet (.csv)",
    "figures": "The figures, at 300 dpi (.png)",
    "result": "The result, for other programs (.json)",
}


def files_to_save(
    place: Path, text: str, result: Result | None, products: Collection[str], progress: Callable[[Progress], None]
) -> dict[Path, bytes]:
    """The study, and some products of its result. `place` is the study's path without its ending."""
    files = {Path(f"{place}.toml"): text.encode()}
    if result is None or not products:
        return files
    content = result.to_dict()
    if "result" in products:
        files[Path(f"{place}.json")] = json.dumps(content, allow_nan=False, indent=1).encode()
    if "report" in products:
        progress(Progress("making the report", 0, 0))
        files[Path(f"{place}.html")] = to_html(content).encode()
    if "tables" in products:
        files |= {Path(f"{place}-tables", name): table for name, table in to_csv(content).items()}
    if "figures" in products:
        figures = dict(_figures(content))
        for done, (name, figure) in enumerate(figures.items()):
            progress(Progress("drawing the figures", done, len(figures)))
            files[Path(f"{place}-figures", name)] = draw(figure, "png")
    return files


def _figures(content: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    for number, (name, analysis) in enumerate(content["analyses"].items(), 1):
        for index, figure in enumerate(analysis.get("figures", ()), 1):
            if "failed" not in figure:
                words = file_name(f"{name[:20]} {figure['title'][:38]}")
                yield f"{number}-{index} {words}.png", figure


def replaced_by(files: dict[Path, bytes], folder: Folder) -> list[Path]:
    """The files that are there already, with other content. Refuses any that could not be written."""
    for path in files:
        if folder.inside(path).is_dir():
            raise StudyError(f"{path.name} is a folder. Choose another name.")
    present = [path for path in files if path.exists() or path.is_symlink()]
    return [path for path in present if not folder.has_content(path, files[path])]
