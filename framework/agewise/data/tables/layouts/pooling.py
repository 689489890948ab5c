"""Warnings for the rows of a life table that are pooled, though their names say that they may not be alike."""

import numpy as np

from agewise.data.tables import roles
from agewise.data.tables.table import Table
from agewise.errors import Caution


def pooled_names(table: Table, stresses: list[str], counted: bool) -> list[Caution]:
    """Warnings for lots that are pooled, and for a unit's name that is repeated at one level of stress."""
    cautions = []
    if roles.has(table, "lot"):
        lot = table.column("lot")
        names = lot.distinct[0]
        at_levels = np.unique([roles.combined(table, stresses), lot.distinct[1]], axis=1)
        if len(names) < len(table) and at_levels.shape[1] > len(set(at_levels[0])):
            message = (
                f"In {table.name}, the column '{lot.header}' names the groups {roles.quoted(names, 6)}, which are "
                f'pooled as one population. If they may differ, compare them with groups = "{lot.header}" in a '
                "life-test, or analyse each with data.only; if not, list the column under data.ignore."
            )
            cautions.append(Caution("pooled-groups", message))
    if roles.has(table, "unit") and not (counted or roles.has(table, "entry")):
        column = table.columns["unit"]
        texts, index = column.distinct
        if len(texts) < len(table):
            pairs, repeats = np.unique(roles.combined(table, stresses) * len(texts) + index, return_counts=True)
            repeated = [texts[place] for place in np.unique(pairs[repeats > 1] % len(texts)) if texts[place]]
            if repeated:
                message = (
                    f"In {table.name}, {roles.quoted(repeated, 6)} {'stand' if repeated[1:] else 'stands'} in several "
                    f"rows of the column '{column.header}' at one stress, and each row is counted as another unit. "
                    "A unit that was inspected several times needs one row; groups that may differ need data.only."
                )
                cautions.append(Caution("repeated-units", message))
    return cautions
