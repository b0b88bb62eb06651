import datetime
import gzip
import io

import openpyxl

ROWS = [["when", "x", "y"], *([datetime.date(2024, 5, i), i / 8, 1.234] for i in (1, 2, 3))]
TABLE = {"x": [0.125, 0.25, 0.375], "y": [1.234] * 3}


def workbook(**sheets):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(buffer)
    return buffer.getvalue()


def test_a_sheet_with_a_title_and_a_footer(load):
    content = workbook(notes=[["Read me"]], data=[["Results"], [], *ROWS, [], ["Source: a model"]], empty=[])
    assert load(content) == load(gzip.compress(content)) == load(content, table="2") == TABLE
    assert "no rows of numbers" in load.refusal(content, table="notes")
    assert "when, x, y" in load.refusal(content, "z")


def test_sheets_are_tables(load_once):
    content = workbook(a=ROWS, Second=[["x"], [5], [6]])
    assert "table 1: sheet 'a', lines 1 to 4, 3 rows" in load_once.refusal(content, "x")
    assert load_once(content, table="2") == load_once(content, table="second") == {"x": [5, 6]}


def test_a_bad_cell_is_named_by_its_row(load_once):
    assert "sheet 'a': line 5, column 'x': '#DIV/0!'" in load_once.refusal(
        workbook(a=[*ROWS, ["z", "#DIV/0!", 1]])
    )
    assert "--missing skip" in load_once.refusal(workbook(a=[*ROWS, ["z", 1]]))


def test_a_damaged_workbook(load_once):
    content = bytearray(workbook(a=ROWS))
    at = content.index(b"sheet1.xml") + 40
    content[at : at + 20] = bytes(20)
    assert "workbook cannot be read" in load_once.refusal(bytes(content))
