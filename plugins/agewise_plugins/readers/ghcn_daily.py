import calendar
import re

import attrs
import numpy as np

from agewise.data import Array, Reader, Sheet, Weather

_ELEMENTS = ("TAVG", "TMAX", "TMIN")
_FIXED = re.compile(r"\w{11}(\d{4})(0[1-9]|1[0-2])([A-Z][A-Z\d*]{3})[-\d ]{5}")
_SIGNATURE = re.compile(r"\b(T[A-Z]{3}_ATTRIBUTES|LONGITUDE\W+ELEVATION|[A-Z]{2}[A-Z\d]{3}\d[A-Z\d]{5})\b")
_LONG = re.compile(r"\w{11},\d{8},[A-Z][A-Z\d*]{3},")


@attrs.frozen(kw_only=True)
class GhcnDaily(Reader):
    """NOAA's GHCN-Daily: each day's TAVG, or else the mean of its TMAX and TMIN.

    The .dly files and the station CSV files, wide or long, are in tenths of a degree Celsius. −9999 means missing,
    and a value that failed a quality check is left out. A custom order from Climate Data Online may be in either
    Celsius or Fahrenheit and does not say which, so it needs data.units = { temperature = "..." }.
    """

    name = "ghcn-daily"

    def recognise(self, content: bytes) -> float:
        lines = self.opening(content)
        wide = any(self.line_with(content, "STATION", "DATE", *more) for more in (["TAVG"], ["TMAX", "TMIN"]))
        wide = wide and any(_SIGNATURE.search(line) for line in lines[:20])
        return 0.8 * bool(wide or _FIXED.match(lines[0]) or any(map(_LONG.match, lines[:2])))

    def read(self, content: bytes) -> Sheet:
        text, encoding = self.text(content)
        if header := self.line_with(content, "STATION", "DATE"):
            return self._wide(self.delimited(content, header))
        days: dict[tuple[str, str], tuple[int, list[str]]] = {}
        for number, line in enumerate(text.split("\n"), 1):
            for station, date, element, value, flag in _values(line):
                if element in _ELEMENTS and not flag.strip():
                    days.setdefault((station, date), (number, [date, station, "", "", ""]))[1][
                        2 + _ELEMENTS.index(element)
                    ] = value
        fields = Weather.of_rows(list(days.values()), encoding, timestamp=0, station=1, tavg=2, tmax=3, tmin=4)
        return fields.sheet(
            fields.days("timestamp"), _mean([fields.values(name.lower(), low=-9999) for name in _ELEMENTS]) / 10
        )

    def _wide(self, sheet: Sheet) -> Sheet:
        names = {name.lower(): name for element in _ELEMENTS for name in (element, f"{element}_ATTRIBUTES")}
        fields, values = Weather.of(sheet, timestamp="DATE", station="STATION", **names), []
        for name in map(str.lower, _ELEMENTS):
            values.append(fields.values(name, low=-9999))
            if f"{name}_attributes" in fields.table.columns:
                flags = fields.table.texts(f"{name}_attributes")
                values[-1][[bool(f"{flag},".split(",")[1].strip()) for flag in flags]] = np.nan
        tenths = [name.upper() for name in sheet.header[:6]] == [
            "STATION",
            "DATE",
            "LATITUDE",
            "LONGITUDE",
            "ELEVATION",
            "NAME",
        ]
        if tenths and not np.nan_to_num(np.array(values) % 1).any():
            return fields.sheet(fields.days("timestamp"), _mean(values) / 10)
        found = fields.sheet(fields.days("timestamp"), _mean(values))
        return attrs.evolve(found, header=[name.removesuffix(" (degC)") for name in found.header])


def _values(line: str) -> list[tuple[str, str, str, str, str]]:
    """The station, date, element, value and quality flag of each value in a line."""
    if _LONG.match(line):
        station, date, element, value, _, flag, *_ = f"{line},,".split(",")
        return [(station, date, element, value, flag)]
    if not (found := _FIXED.match(line)) or found[3] not in _ELEMENTS:
        return []
    days = range(calendar.monthrange(int(found[1]) or 1, int(found[2]))[1])
    cells = [line[21 + 8 * day : 29 + 8 * day] for day in days]
    return [
        (line[:11], f"{line[11:17]}{day + 1:02}", found[3], cell[:5], cell[6:7])
        for day, cell in enumerate(cells)
        if cell[4:]
    ]


def _mean(values: list[Array]) -> Array:
    return np.where(np.isnan(values[0]), (values[1] + values[2]) / 2, values[0])
