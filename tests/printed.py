"""An analysis's tables as a reviewer has them: text, with the digits that are printed."""

import re

import agewise
from agewise.report.tables import as_text, tables_of

NUMBER = r"[-−]?\d[\d,]*\.?\d*(?:e[-+]?\d+)?"


class Page(dict):
    """Each table by its title, as rows that map a header to a cell. `notes` holds what stands under each."""

    def __init__(self, result, name):
        analysis = result.to_dict(figures=False)["analyses"][name]
        assert analysis["presentation"]["has_own_tables"]
        assert not analysis["presentation"]["failed"]
        self.findings, self.notes = result[name], {}
        for table in map(as_text, tables_of(analysis)):
            rows = [dict(zip(table.header, row, strict=True)) for row in table.rows]
            self.setdefault(table.title, []).extend(rows)
            self.notes[table.title] = " ".join(table.notes)

    def row(self, title, start):
        """The first row of a table whose first cell starts so."""
        return next(row for row in self[title] if next(iter(row.values())).startswith(start))


def page_of(method, **settings):
    return Page(agewise.run({"analysis": {"it": {"method": method, **settings}}}), "it")


def numbers(text):
    return [float(each.replace(",", "").replace("−", "-")) for each in re.findall(NUMBER, text)]


def number(text):
    return numbers(text)[0]


def column(rows, header):
    """The numbers under the header that starts so."""
    name = next(name for name in rows[0] if name.startswith(header))
    return [number(row[name]) for row in rows if row[name]]
