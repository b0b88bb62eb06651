"""No row is dropped silently, and each refusal names its line, its value and the way out."""

import re

import pytest

from tavc.core import BadData, TooLarge
from tavc.numeric.files.layout import delimiters, detection
from tavc.numeric.files.source import blocks

ROWS = [["1.5", "10.5"], ["2.5", "20.5"], ["3.5", "30.5"], ["4.5", "40.5"], ["5.5", "50.5"], ["6.5", "60.5"]]
BAD_CELLS = [
    "NA",
    "nan",
    "n/a",
    "inf",
    "-Infinity",
    "1e999",
    "abc",
    "1.5e-",
    "#DIV/0!",
    "#N/A",
    "1.5x",
    "*****",
]


def table(rows, delimiter=",", header="x,y"):
    return "".join(delimiter.join(row) + "\n" for row in [header.split(","), *rows] if row != [""])


def refused(load, content, *words, columns=(), **options):
    with pytest.raises(BadData) as caught:
        load(content, *columns, **options)
    assert all(re.search(rf"{re.escape(word)}(?!\d)", str(caught.value)) for word in words), caught.value


@pytest.mark.parametrize("cell", [*BAD_CELLS, "0x10", "1_0", "nan(1)", "true", "12%", "(2.5)", "2.5-"])
def test_a_bad_cell_anywhere(load, cell):
    for delimiter in ", ":
        for row in (0, 3, 5):
            for column in (0, 1):
                rows = [list(row) for row in ROWS]
                rows[row][column] = cell
                refused(load, table(rows, delimiter), f"line {row + 2}", cell, columns=("x", "y"))
                if cell not in ("nan", "inf", "-Infinity"):
                    refused(load, table(rows, delimiter), f"line {row + 2}", cell)


@pytest.mark.parametrize("cell", [*BAD_CELLS, "-", "12 kg", "1;2"])
@pytest.mark.parametrize("columns", [(), ("x",)])
def test_a_bad_first_cell_of_one_column_is_no_header(load, cell, columns):
    refused(load, f"x\n{cell}\n1.5\n2.5\n3.5\n", "line 2", cell, columns=columns)


@pytest.mark.parametrize("first", ["NA,1.5", ",1.5", "abc,1.5", "1.5", "1.5,2.5,3.5", "1.5e-,2"])
@pytest.mark.parametrize("header", ["x,y", "", "# x,y"])
def test_a_damaged_first_row_is_no_title(load, first, header):
    refused(load, table([[first], *ROWS], header=header), f"line {2 if header else 1}")


@pytest.mark.parametrize("row", ["7.5", "7.5,1,2", "abc,abc", '"7.5,1', '7.5,"1'])
@pytest.mark.parametrize("at", [0, 2, 6])
def test_a_row_of_another_shape(load, row, at):
    refused(load, table([*ROWS[:at], [row], *ROWS[at:]]), f"line {at + 2}", skip_missing=True)


@pytest.mark.parametrize("last", ["7.5,1.5e-", "7.5", "7.5,-", '7.5,"1.2'])
def test_a_cut_off_last_line_shows_in_any_column(load, last):
    content = table(ROWS) + last
    refused(load, content, "line 8", "cut off", "--lines :7", columns=["x"], skip_missing=True)
    assert len(load(content, "x", last_line=7)["x"]) == 6


@pytest.mark.parametrize("last", ["2", "2.34", "2.3456", "2.3456e-1"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_last_number_that_lost_its_exponent(load, last, encoding):
    content = "x y\r\n" + "".join(f"{i} 1.234{i}e-15\r\n" for i in range(5)) + f"5 {last}"
    refused(load, content.encode(encoding), "line 7", "cut off", "--lines :6")
    for end in ("\n", "\n# done", " "):
        assert load((content + end).encode(encoding))["y"][-1] == float(last)


def test_a_whole_last_number_needs_no_line_end(load):
    assert load("x\n9e-05\n8e-05\n7e-05\n0.0001")["x"][-1] == 0.0001
    assert load("x\n9e-05\n8e-05\n7e-05\n6e-05")["x"][-1] == 6e-05


def test_a_last_number_with_too_few_decimals_gets_a_warning(load):
    content = "x\n" + "".join(f"{i / 7:.4f}\n" for i in range(60))
    load(content + "1.2345")
    assert load.said == ""
    assert load(content + "1.23")["x"][-1] == 1.23
    assert "Line 62 may be cut off" in load.said


def test_a_column_of_text_is_refused_with_the_numeric_ones(load_once):
    refused(load_once, "day,x\nMon,1\nTue,2\n", "line 2", "'Mon'", "numeric: x", columns=["day"])


def test_rows_that_begin_with_the_comment_sign(load):
    assert load("id,x\na,1\nb,2\n#3,4\n") == {"x": [1, 2]}
    assert "line 4" in load.said
    refused(load, "id,x\n#1,2\n#3,4\n", "line 3", "--comment none")


def test_a_second_header_in_a_comment(load):
    for comment, words in [("# t x", "Line 4 repeats"), ("#t y", "Line 4, '#t y', may name")]:
        assert load(f"# t x\n1 2\n3 4\n{comment}\n5 6\n")["x"] == [2, 4, 6]
        assert words in load.said
    load("# t x\n1 2\n3 4\n# t 300\n# restarted here\n5 6\n")
    assert load.said == ""


def test_points_between_semicolons(load):
    refused(load, "x;i\n1.234;1\n987;2\n", "line 2", "1.234", "--decimal comma")
    assert load("x;y\n1.234;0.5\n987;2\n")["x"] == [1.234, 987]
    assert load("x;i\n1.234;1\n2.345;2\n")["x"] == [1.234, 2.345]
    assert "--decimal comma" in load.said


@pytest.mark.parametrize("first", ["12 kg", "1;2", "?", "1.5e-"])
def test_a_damaged_first_number_is_no_name(load, first):
    refused(load, f"{first}\n1.5\n2.5\n3.5\n", "line 1", first)


def test_names_that_do_not_fit_the_rows(load):
    refused(load, table(ROWS, header="x,y,z"), "line 2", "2 fields under 3 names", "--lines 2:")
    refused(load, "i,x\n1,0,5\n2,1,25\n3,0,75\n", "line 2", "3 fields under 2 names")


def test_a_row_of_totals(load):
    content = "name,x\na,1\nb,2\nTotal,3\n,\n"
    refused(load, content, "line 4", "Total", "--lines :3", columns=["x"])
    assert load("name,x\nmean,1\nsd,2\nmean,3\nsd,4\n") == {"x": [1, 2, 3, 4]}


def test_missing_cells(load):
    content = 'x,y\n1,2\n,3\n\n,\nNA,NaN\n4,""\n5, null \n'
    refused(load, content, "line 3", "'x'", "--missing skip")
    assert load(content, skip_missing=True) == {"x": [1, None, None, 4, 5], "y": [2, 3, None, None, None]}
    assert load('x\n1\n""\n\n2\n', skip_missing=True) == {"x": [1, None, 2]}
    assert load("x y\n1 .\n2 --\n3 4\n", skip_missing=True)["y"] == [None, None, 4]
    refused(load, "g,x\na,1\n,2\n", "line 3", "'g'", by="g")


def test_other_columns_may_hold_anything(load):
    assert load("x,y\n1,NA\n2,oops\n3,4\n4,5\n", "x") == {"x": [1, 2, 3, 4]}


def test_a_column_that_is_blank_at_first(load, monkeypatch):
    monkeypatch.setattr(detection, "HEAD_BYTES", 10)
    blank = "x,y\n" + "1.5,\n" * 30
    assert load(blank + "2,late note\n3,4\n")["y"] == [None] * 32
    assert load(blank + "2,7\n", skip_missing=True)["y"] == [None] * 30 + [7]
    refused(load, blank + "2,7\n", "line 2", "line 32", "--missing skip")


def test_ambiguous_numbers(load):
    content = "i;x\n1;987\n2;1,234\n"
    refused(load, content, "line 3", "1,234", "--decimal point", "--decimal comma")
    assert load(content, "x", decimal=".") == {"x": [987, 1234]}
    assert load(content, "x", decimal=",") == {"x": [987, 1.234]}
    refused(load, "x\n1,234\n5,678\n2,345\n", "line 2", "1,234", "--decimal")
    refused(load, "a;b\n0,5;1.234\n0,7;987\n", "line 2", "1.234", "--decimal")
    refused(load, "i;x\n1;0.5\n2;1,5\n3;0.7\n", "line 3", "1,5", "decimal comma")


def test_one_column_or_two(load):
    content = "12,5\n11,25\n13,75\n"
    refused(load, content, "line 1", "12,5", "--delimiter comma", "--decimal comma")
    assert load(content, decimal=",") == {"1": [12.5, 11.25, 13.75]}
    assert load(content, delimiter=",") == {"1": [12, 11, 13], "2": [5, 25, 75]}
    assert load("a,b\n" + content) == {"a": [12, 11, 13], "b": [5, 25, 75]}
    assert load(content + "12,05\n") == {"1": [12.5, 11.25, 13.75, 12.05]}
    assert load("1,5\n2,25\n3,75\n4,1\n5,1\n")["2"] == [5, 25, 75, 1, 1]
    assert load("1,234\n12,345\n", delimiter="", decimal=".") == {"1": [1234, 12345]}


def test_unknown_and_doubled_names(load_once):
    refused(load_once, table(ROWS), "'z'", "x, y", columns=["z"])
    refused(load_once, table(ROWS), "'3'", "x, y", columns=["3"])
    refused(load_once, table(ROWS, header=""), "1 to 2", "--header", columns=["z"])
    refused(load_once, table(ROWS, header="x,x"), "columns 1, 2", columns=["x"])


def test_options_that_place_the_table(load):
    content = "a,b\nc,d\n1,2.5\n3,4.5\nThe end\n"
    refused(load, content, "line 2", "--header 2")
    assert load(content, header=2, last_line=4) == {"c": [1, 3], "d": [2.5, 4.5]}
    assert load(content, header=1, first_line=3, last_line=4) == {"a": [1, 3], "b": [2.5, 4.5]}
    assert load("10,20\n1,2.5\n3,4.5\n", header=1) == {"10": [1, 3], "20": [2.5, 4.5]}
    refused(load, content, "line 1", header=0)
    refused(load, content, "--header 9", header=9)


def test_what_is_left_out_is_mentioned(load):
    assert load("x,y\n1,2\n#3,4\n5,6\n")["x"] == [1, 5]
    assert "line 3" in load.said
    assert load("id,x\na,2\n#b,4\n", comments=()) == {"x": [2, 4]}
    assert load("x,y\n1,2\nx,y\n5,6\n")["x"] == [1, 5]
    assert "Line 3 repeats the header" in load.said
    assert load("x\n1\n\n2\n") == {"x": [1, 2]}
    assert "line 3" in load.said
    load("A title\n\nx,y,note\n1,2,a\n5,6,b\n")
    assert "A title" in load.said
    assert "not numeric: note" in load.said
    assert load("user,x\n@ann,2\n@bo,4\n") == {"x": [2, 4]}


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "empty"),
        (b"# only this\n\n", "only blank lines and comments"),
        (b"x,y\n", "no rows"),
        (b"x,y\na,b\n", "line 2"),
        (b"x\n1\n2\0\0\0\0\n", "line 3 holds zero bytes"),
        (b"\x89HDF\r\n", "HDF5"),
        ("x\n1\n2\n".encode("utf-16") + b"3", "line 4 is cut off"),
    ],
)
def test_files_without_a_table(load, content, words):
    refused(load, content, words)


def test_limits(load_once):
    with pytest.raises(TooLarge, match="line 2 is longer than the limit"):
        load_once(b"x\n" + b"1" * (blocks.MAX_LINE_BYTES + 1) + b"\n")
    with pytest.raises(TooLarge, match="more than the limit"):
        load_once(b"1," * delimiters.MAX_COLUMNS + b"1\n")


def test_a_last_line_of_foreign_separators(load):
    for gap in " \t":
        refused(load, table(ROWS, gap) + ",,", "line 8")
