"""A list of settings written as a table of data, one item to a row."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from agewise.data import Table
from agewise.data.tables.column import text_of
from agewise.errors import DataError, at, suggest
from agewise.models import Model
from agewise.models.parameters import declared_parameters


def rows_as_settings(
    table: Table, annotations: Mapping[str, Any], find: Callable[[Any, str], type[Model]]
) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each row's place, and its settings. A column is a setting, or a parameter of a model that the row names."""
    ours = {table.canonical(name): name for name in annotations}
    for row in range(len(table)):
        place, settings = table.place(row), dict[str, Any]()
        owners: dict[str, list[dict[str, Any]]] = {}
        cells = {name: text_of(column.cells[row]) for name, column in table.columns.items()}
        for column in ours.keys() & {name for name, text in cells.items() if text}:
            key, kind = ours[column], annotations[ours[column]]
            settings[key] = cells[column]
            if kind in (int, float):
                settings[key] = table.numbers(column, blanks=True)[row]
            elif isinstance(kind, type) and issubclass(kind, Model):
                settings[key] = {"model": cells[column].lower()}
                with at(place, DataError):
                    for name in ("stress", *declared_parameters(find(kind, cells[column].lower()))):
                        owners.setdefault(name, []).append(settings[key])
        for column in cells.keys() - ours.keys():
            if not cells[column]:
                continue
            if column not in owners or (len(owners[column]) > 1 and column != "stress"):
                raise DataError(
                    f"{table.place(row, column)}: it is not a parameter of one of this row's models. "
                    f"{suggest(column, [*owners, *annotations])} List other columns under `ignore`."
                )
            value = cells[column] if table.columns[column].unit == "" else table.numbers(column, blanks=True)[row]
            owners[column][-1][column] = f"{value} {table.columns[column].unit}".strip()
        yield place, settings
