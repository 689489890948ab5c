"""Which rows of a table are failures. A code that tools read in opposite ways is never guessed."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

import numpy as np

from agewise.data.arrays import Mask
from agewise.errors import DataError

if TYPE_CHECKING:
    from agewise.data.tables.column import Column
    from agewise.data.tables.table import Table

COLUMNS = ("status", "failed", "censored")

_FAILED = ("failed", "fail", "failure", "f", "dead", "died", "exact", "uncensored", "失效", "故障", "已失效", "损坏")
LEFT = ("left-censored", "left censored", "left", "左删失", "左截尾")
BETWEEN = ("interval-censored", "interval censored", "interval", "区间删失", "区间截尾")
_SURVIVED = (
    *("censored", "right-censored", "right censored", "right", "c", "suspended", "suspension", "s", "survived"),
    *("survivor", "running", "alive", "unfailed", "not failed", "removed"),
    *("删尾", "截尾", "删失", "右删失", "未失效", "中止", "悬置", "正常", "完好", "存活"),
)
WORDS = frozenset(_FAILED + _SURVIVED + LEFT + BETWEEN)
_YES = ("1", "yes", "y", "true", "t", "是")
_NO = ("0", "no", "n", "false", "f", "否")


def resembles(column: Column) -> bool:
    """Whether a column under any name may tell failures from survivors."""
    texts = {text.casefold() for text in column.distinct[0][:5]} - {""}
    return 2 <= len(texts) <= 4 and (texts <= {*_YES, *_NO} or len(texts & {*WORDS, "pass", "passed", "ok", "ng"}) > 1)


def failures(table: Table) -> Mask:
    """Whether each row is a failure. Without a status column, all are."""
    present = [name for name in COLUMNS if name in table.columns]
    if len(present) > 1:
        raise DataError(f"{table.name} has both a {present[0]} and a {present[1]} column. List one under data.ignore.")
    if not present and not table.failed:
        return np.ones(len(table), dtype=bool)
    name = present[0] if present else "status"
    cells, stated = table.column(name).cells, table.failed or _legend(table, name)
    if name != "status" and not stated and cells.dtype == float and ((yes := cells == 1) | (cells == 0)).all():
        return np.asarray(yes if name == "failed" else ~yes)
    table.refuse(table.column(name).blanks(), name, "is empty. Write failed or censored")
    if stated:
        return _as_stated(table, name, stated)
    failed, survived = table.matches(name, _FAILED + LEFT + BETWEEN), table.matches(name, _SURVIVED)
    if name != "status":
        yes, no = table.matches(name, _YES), table.matches(name, _NO)
        if (yes | no).all():
            if name == "failed" and table.matches(name, ["f"]).all():
                table.refuse(no, name, "may mean failed or false. Write failed or censored")
            return yes if name == "failed" else no
    table.refuse(
        ~(failed | survived),
        name,
        "is not a status that can be read without guessing"
        + " (1 means failed in Minitab and R, but censored in JMP and scipy)" * table.column(name).is_numeric()
        + '. Write failed or censored, or state what means failed, as in data = { file = "...", failed = 1 }',
    )
    return failed


def saying(table: Table, words: tuple[str, ...]) -> Mask:
    """The rows whose status is one of some words."""
    name = next((name for name in COLUMNS if name in table.columns and table.columns[name].is_text), None)
    return table.matches(name, words) if name else np.zeros(len(table), dtype=bool)


def _legend(table: Table, name: str) -> tuple[str, ...]:
    """The codes that mean failed by a header such as `Censored (1 = failed)`."""
    column, failed = table.column(name), list[str]()
    pairs = [
        set(map(str.strip, pair)) for pair in re.findall(r"([^,;/、=:]+)[=:]([^,;/、=:]+)", column.unit.casefold())
    ]
    plain = [pair <= {*_YES} or pair <= {*_NO} for pair in pairs]
    for pair in (pair for pair, as_usual in zip(pairs, plain, strict=True) if not as_usual):
        if len(code := pair - WORDS or {min(pair, key=len)}) == 1 and (pair - code) & {*_FAILED}:
            failed += code
        elif pair & {*_SURVIVED} and pair & {"0", "1"} and len(pairs) == 1:
            failed += {"0", "1"} - pair
    if not failed and name != "status" and not (all(plain) if pairs else not any(map(_speaks, column.unit.split()))):
        raise DataError(
            f"{table.name}: the note in the header '{column.header}' may change what the codes mean. Remove it, or "
            'state what means failed, as in data = { file = "...", failed = 1 }.'
        )
    return tuple(failed)


def _speaks(text: str) -> bool:
    return any(word in text.casefold() for word in WORDS if len(word) > 1)


def _as_stated(table: Table, name: str, codes: tuple[str, ...]) -> Mask:
    failed = table.matches(name, codes + LEFT + BETWEEN)
    stated = f"{'data.failed' if table.failed else 'the header'} says that {' or '.join(codes)} means failed"
    survived = ~failed & table.matches(name, _SURVIVED)
    if (rest := ~failed & ~survived).any():
        # One unknown code is the survivors', unless they have a word of their own.
        other = table.matches(name, [table.texts(name)[np.argmax(rest)]]) & ~survived.any()
        other &= ~table.matches(name, [word for word in _FAILED if word != "f"])
        table.refuse(rest & ~other, name, f"is a third code, and {stated}. Correct it, or list it in data.failed")
        if not failed.any() and not (table.matches(name, ["0", "1"])[rest].all() and codes[0] in "01"):
            table.refuse(rest, name, f"is not a known status, and {stated}, which no row has. Correct one")
    return failed
