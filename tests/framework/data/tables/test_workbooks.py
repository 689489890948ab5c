import io
import tracemalloc

import openpyxl
import pytest
import xlwt
from odf import opendocument, table, text

from agewise import DataError
from agewise.study import read_table


def bytes_of(book):
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def ods(rows):
    """Each row is its attributes and its cells, and each cell its value and its attributes."""
    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Data")
    for attributes, cells in rows:
        sheet.addElement(row := table.TableRow(**attributes))
        for value, own in cells:
            kind = {"valuetype": "float", "value": value} if isinstance(value, int) else {}
            row.addElement(cell := table.TableCell(**kind, **own))
            if value is not None:
                cell.addElement(text.P(text=str(value)))
    book.spreadsheet.addElement(sheet)
    return bytes_of(book)


def with_a_stray_cell(form, stray):
    if form == "ods":
        rows = [({}, [(value, {})]) for value in ("time (h)", 100, 250)]
        far = [(None, {"numbercolumnsrepeated": 200}), (stray, {})]
        return ods([*rows, ({"numberrowsrepeated": 59_997}, [(None, {})]), ({}, far)])
    if form == "xls":
        book = xlwt.Workbook()
        sheet = book.add_sheet("Data")
        for row, column, value in [(0, 0, "time (h)"), (1, 0, 100), (2, 0, 250), (60_000, 200, stray)]:
            sheet.write(row, column, value)
        return bytes_of(book)
    book = openpyxl.Workbook()
    for row, column, value in [(1, 1, "time (h)"), (2, 1, 100), (3, 1, 250), (60_001, 201, stray)]:
        book.active.cell(row, column, value)
    return bytes_of(book)


@pytest.mark.parametrize("form", ["xlsx", "xls", "ods"])
def test_a_far_off_cell_costs_no_memory_and_keeps_its_place(saved, form):
    path = saved(with_a_stray_cell(form, " "))
    tracemalloc.start()
    try:
        times, peak = read_table(path).numbers("time"), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert (times.tolist(), peak < 30e6) == ([100, 250], True)  # the whole span would take 96 MB as pointers alone
    with pytest.raises(DataError, match="row 60001, column 'time"):
        read_table(saved(with_a_stray_cell(form, 7))).numbers("time")


def test_a_merged_cell_of_an_ods_stands_for_each_of_its_rows(saved):
    rows = [[("temperature", {}), ("time", {})], [(85, {"numberrowsspanned": 2}), (100, {})], [(None, {}), (250, {})]]
    assert read_table(saved(ods([({}, row) for row in rows]))).numbers("temperature").tolist() == [85, 85]


@pytest.mark.parametrize("form", [31, 57, 58, 'yyyy"年"m"月"d"日"'])
def test_excels_chinese_date_formats_are_dates(saved, form):
    book = openpyxl.Workbook()
    book.active.append(["when"])
    book.active.append([45474])
    if isinstance(form, str):
        book.active["A2"].number_format = form
    else:
        book.active["A2"].number_format = "0"
        book.active["A2"]._style.numFmtId = form  # openpyxl has no names for these built-in formats
    assert str(read_table(saved(bytes_of(book))).moments("when")[0]) == "2024-07-01T00:00:00"
