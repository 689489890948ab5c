"""Units, tables, life data and stress histories."""

from agewise.data.arrays import Array
from agewise.data.groups import Groups
from agewise.data.history import Exposure, History, Profile, Step
from agewise.data.life import LifeData
from agewise.data.reader import Reader
from agewise.data.readings import Readings
from agewise.data.record import Record
from agewise.data.tables.sheet import Sheet
from agewise.data.tables.table import Table
from agewise.data.threshold import Threshold
from agewise.data.units import Conditions, Quantity, describe_conditions, format_number, shown
from agewise.data.weather import Weather
from agewise.limits import MOST_BYTES, MOST_CELLS

__all__ = [
    "MOST_BYTES",
    "MOST_CELLS",
    "Array",
    "Conditions",
    "Exposure",
    "Groups",
    "History",
    "LifeData",
    "Profile",
    "Quantity",
    "Reader",
    "Readings",
    "Record",
    "Sheet",
    "Step",
    "Table",
    "Threshold",
    "Weather",
    "describe_conditions",
    "format_number",
    "shown",
]
