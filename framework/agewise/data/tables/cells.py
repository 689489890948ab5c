"""What kind of thing a cell holds, as far as finding a table needs to know."""

import enum
import functools
import re

from agewise.data.tables.dates import looks_like_clock, looks_like_date
from agewise.data.tables.numerals import BLANKS, is_number


class Holds(enum.Enum):
    """The kinds of cell."""

    NOTHING = enum.auto()
    NUMBER = enum.auto()
    DATE = enum.auto()
    TEXT = enum.auto()


DATA = (Holds.NUMBER, Holds.DATE)
_FRACTION = re.compile(r"\d+\s*/\s*\d+")


@functools.lru_cache(maxsize=4096)
def holds(cell: str) -> Holds:
    """A survivor's time, such as 1500+, and a count such as 0/77 are numbers. A time of day is a date."""
    if cell.lower() in BLANKS:
        return Holds.NOTHING
    if is_number(cell.removesuffix("+").removeprefix(">").strip()) or _FRACTION.fullmatch(cell):
        return Holds.NUMBER
    return Holds.DATE if looks_like_date(cell) or looks_like_clock(cell) else Holds.TEXT
