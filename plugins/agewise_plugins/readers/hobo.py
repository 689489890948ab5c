import re

import attrs

from agewise import DataError
from agewise.data import Reader, Sheet

_SIGNS = re.compile(r"""(?im)Plot Title|LGR S/N|^"?#"?\W+Date[ -]Time(, GMT| - GMT| \(\w+\))""")
_DEGREES = re.compile(r"(?i)Temp\w*[^a-z]*?([CF])\b")


@attrs.frozen(kw_only=True)
class Hobo(Reader):
    """Exports from Onset's HOBO loggers: temperature and relative humidity.

    Rows that only log an event are gaps. Dates follow the user's locale, so a short record may need `data.dates`.
    An export in another language is read as any other table is.
    With several temperature channels, choose one with data.columns = { temperature = "Temp 2" }.
    """

    name = "hobo"

    def recognise(self, content: bytes) -> float:
        return 0.7 * bool(_SIGNS.search("\n".join(self.opening(content)[:6])) and self._header(content))

    def _header(self, content: bytes) -> int | None:
        return self.line_with(content, "DATE", "TEMP") or self.line_with(content, "DATE", "TEMPERATURE")

    def read(self, content: bytes) -> Sheet:
        sheet = self.delimited(content, self._header(content))
        cells = list(zip(sheet.header, sheet.columns, strict=True))
        heats = [(found[1].upper(), column) for name, column in cells if (found := _DEGREES.search(name))]
        if not heats:
            raise DataError(
                "it has no temperature column in °C or °F. Export it again, with that channel and its unit."
            )
        columns = {f"Temp{f' {i}' * bool(heats[1:])} (°{scale})": column for i, (scale, column) in enumerate(heats, 1)}
        for ours, pattern in {"timestamp": "^Date", "time": "^Time", "humidity (%RH)": r"\bRH\b"}.items():
            if matching := [column for name, column in cells if re.search(pattern, name, re.IGNORECASE)]:
                columns[ours] = matching[0]
        return attrs.evolve(sheet, header=list(columns), columns=list(columns.values()))
