"""The report, the tables and the figures, as files."""

import hashlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from agewise.cli.output import check_replaceable, complain, write
from agewise.errors import StudyError
from agewise.report import draw, to_csv, to_html
from agewise.report.text import file_stem

PAGE = b'<meta name="generator" content="Agewise">'
_TABLE_RECORD, _TABLE_MARK = ".agewise-tables", b"# The tables that Agewise wrote here, and so may replace"


def save_report(result: Mapping[str, Any], path: Path) -> None:
    """As one page."""
    write(path, to_html(result).encode(), PAGE)


def save_tables(result: Mapping[str, Any], folder: Path) -> None:
    """Each as CSV. A CSV file has no place for a mark, so a list in the folder records what was written.

    A file that is not in that list, or has been changed since, is never replaced.
    """
    files, record = to_csv(result), folder / _TABLE_RECORD
    check_replaceable(record, _TABLE_MARK)
    written = record.read_bytes().splitlines()[1:] if record.exists() else []
    for name, content in files.items():
        path = folder / name
        if path.exists() and not (
            path.is_file() and _line(name, path.read_bytes()) in (*written, _line(name, content))
        ):
            raise StudyError(f"{path} exists, and is not as Agewise wrote it. Choose another folder, or remove it.")
    lines = dict.fromkeys([_TABLE_MARK, *written, *(_line(name, content) for name, content in files.items())])
    write(record, b"\n".join(lines) + b"\n", _TABLE_MARK)
    for name, content in files.items():
        write(folder / name, content, b"")


def _line(name: str, content: bytes) -> bytes:
    return f"{hashlib.sha256(content).hexdigest()}  {name}".encode()


def save_figures(result: Mapping[str, Any], folder: Path) -> None:
    """Each as SVG and as PNG. One that cannot be drawn stops no other."""
    for number, (name, analysis) in enumerate(result["analyses"].items(), 1):
        for index, figure in enumerate(analysis.get("figures", ()), 1):
            try:
                if "failed" in figure:
                    raise ValueError(figure["failed"])
                drawn = {"svg": draw(figure, "svg"), "png": draw(figure, "png")}
            except Exception as error:
                complain(f"Warning: figure {index} of {name} could not be drawn ({error}).")
                continue
            stem = file_stem(number, index, name, figure["title"])
            for form, content in drawn.items():
                write(folder / f"{stem}.{form}", content, b"Agewise")
