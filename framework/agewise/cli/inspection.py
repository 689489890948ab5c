"""`agewise inspect`: how a data file is understood, with no analysis."""

from collections.abc import Mapping
from typing import Any

import click
from rich.console import Console

from agewise.errors import DataError, Remedy
from agewise.report.tables import file_tables
from agewise.report.terminal import print_tables
from agewise.report.text import harmless


def print_inspection(description: Mapping[str, Any]) -> None:
    """Print the table of columns, and then any warnings or question."""
    others = ("kind", "roles", "warnings", "question", "choices", "cells")
    file = {key: value for key, value in description.items() if key not in others}
    print_tables(file_tables([file]), Console())
    lines = [f"It is read as {description['kind']}. If it is another kind of data, say so with --as."]
    lines += [f"Warning ({each['code']}): {each['message']}" for each in description.get("warnings", ())]
    if "question" in description:
        choices = [Remedy(**choice) for choice in description["choices"]]
        lines.append(f"An analysis would stop here: {DataError(description['question'], choices=choices)}")
    click.echo(harmless("\n".join(lines)))
