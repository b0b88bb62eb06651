"""A table gives the same numbers however it was saved."""

import bz2
import gzip
import io
import lzma
import re
import zipfile

import pyarrow as pa
import pytest

TABLE = {"x": [1.5, -0.25, 3.0, 4.125, 0.5, 6.75], "y": [10.0, 20.5, -30.0, 0.004, 50.0, 6.0]}
CLEAN = "x,y\n1.5,10\n-0.25,20.5\n3,-30\n4.125,0.004\n0.5,50\n6.75,6\n"
HEAD, BODY = "x,y\n", CLEAN[4:]
SPACED, TABBED = CLEAN.replace(",", " "), CLEAN.replace(",", "\t")
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


def each_line(pattern, text=CLEAN, header=None):
    lines = [pattern.format(line, i=i) for i, line in enumerate(text.splitlines())]
    return "\n".join([header or lines[0], *lines[1:]]) + "\n"


def quoted(text, delimiter=","):
    return re.sub(rf"[^{delimiter}\n]+", r'"\g<0>"', text)


def zipped(**members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


FORMS = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    "code page in a comment": f"# Température\n{CLEAN}".encode("cp1252"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "CR CR LF": CLEAN.replace("\n", "\r\r\n"),
    "mixed line ends": CLEAN.replace("\n", "\r\n", 3),
    "no last line end": CLEAN[:-1],
    "Ctrl-Z": CLEAN + "\x1a",
    "gzip": gzip.compress(CLEAN.encode()),
    "gzip in two members": gzip.compress(CLEAN[:20].encode()) + gzip.compress(CLEAN[20:].encode()),
    "bzip2 of UTF-16": bz2.compress(CLEAN.encode("utf-16")),
    "xz": lzma.compress(CLEAN.encode()),
    "zstd": pa.compress(CLEAN.encode(), "zstd", asbytes=True),
    "zstd after a skippable frame": b"\x5a\x2a\x4d\x18\2\0\0\0hi"
    + pa.compress(CLEAN.encode(), "zstd", asbytes=True),
    "zip": zipped(run=CLEAN),
    "tabs": TABBED,
    "two tabs": CLEAN.replace(",", "\t\t"),
    "aligning tabs": TABBED.replace("3\t", "3\t\t").replace("x\t", "x\t\t"),
    "spaces": SPACED,
    "aligned": each_line("   {}  ", CLEAN.replace(",", "    ")),
    "tabs and spaces": SPACED.replace(" ", " \t", 4),
    "no-break spaces": CLEAN.replace(",", "\u00a0 "),
    "bars": CLEAN.replace(",", "|"),
    "Markdown": each_line("| {} |", CLEAN.replace(",", " | "), "| x | y |\n|---|--:|"),
    "code fence": f"```csv\n{CLEAN}```\n",
    "ruled": f"x y\n--- ---\n{SPACED[4:]}--- ---\n",
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": EUROPEAN,
    "decimal commas and tabs": EUROPEAN.replace(";", "\t"),
    "decimal commas and spaces": EUROPEAN.replace(";", " "),
    "decimal commas in quotes": quoted(EUROPEAN, ";").replace(";", ","),
    "a decimal mark for each column": "x;y\n1,5;10\n-0,25;20.5\n3;-30\n4,125;0.004\n0,5;50\n6,75;6\n",
    "declared separator": "sep=;\n" + EUROPEAN,
    "quotes": quoted(CLEAN),
    "quotes and spaces": quoted(CLEAN).replace(",", " , "),
    "stray spaces": each_line(" {} ", CLEAN.replace(",", " , ")),
    "blank rows": "\n" + CLEAN.replace("\n3", "\n\n  \n3") + "\n\n",
    "rows of separators": ",\n" + CLEAN.replace("\n3", '\n,\n"",""\n3') + ",\n,,,\n",
    "trailing separators": each_line("{},"),
    "trailing separators in rows only": each_line("{},", header="x,y"),
    "trailing separator in the header only": "x,y,\n" + BODY,
    "margins": each_line(",{},,"),
    "title": "Results of run 7\n" + CLEAN,
    "title and gap": "Results\n\n" + CLEAN,
    "title with a comma": "Queue, first try\n" + CLEAN,
    "padded title": "Results,\n,\n" + CLEAN,
    "title over spaces": "Two words\n" + SPACED,
    "title over tabs": "Two words\n" + TABBED,
    "details": "Seed,42\nDate,2024-05-01\nRows,6\n\n" + CLEAN,
    "prose": "There are 6 rows and 2 columns.\nThe mean is 2.6\n\n   6\n\n" + SPACED,
    "group names": "results,results\n" + CLEAN,
    "units": "x,y\n(s),kJ/mol\n" + BODY,
    "units of pure numbers": "x,y\n,-\n" + BODY,
    "comments": "# a = 1\n"
    + HEAD
    + "# tuned\n"
    + BODY.replace("\n3", '\n  # 5" more\n3')
    + "# done in 3 s\n",
    "comments after rows": SPACED.replace("20.5", "20.5 # odd").replace("50", "50  #restart"),
    "comments after CSV rows": CLEAN.replace("20.5", "20.5 # odd").replace("50", "50 # odd, too"),
    "header in a comment": "# made by hand\n# " + SPACED,
    "title over a comment": "Results\n\n# " + SPACED,
    "commas in a comment": "# x, y\n" + SPACED[4:],
    "comment then rule": "#x,y\n#------\n" + BODY,
    "header then settings": "#! FIELDS x y\n#! SET periodic\n#! SET min_x -pi\n" + SPACED[4:],
    "percent comments": "% made by hand\n% x y\n" + SPACED[4:] + "% end\n",
    "legends": '# made\n@ xaxis label "x"\n@ yaxis label "E"\n@ s0 legend "y"\n' + SPACED[4:],
    "axis labels": '@ xaxis label "x"\n@ yaxis label "y"\n' + SPACED[4:],
    "write.csv": each_line('"{i}",{}', header='"","x","y"'),
    "write.csv2": each_line('"{i}";{}', EUROPEAN, '"";"x";"y"'),
    "write.table": each_line('"{i}" {}', SPACED, '"x" "y"'),
    "write.table with names": each_line('"row {i}" {}', SPACED, '"x" "y"'),
    "write.table without quotes": each_line("{i}\t{}", TABBED, "x\ty"),
    "write.table of a subset": re.sub('^"2"', '"17"', each_line('"{i}" {}', SPACED, '"x" "y"'), flags=re.M),
    "a subset without quotes": each_line("{i}\t{}", TABBED, "x\ty").replace("\n2\t", "\n17\t"),
    "pandas index": each_line("{i},{}", header=",x,y"),
    "title over row names": "Run 7 again\n\n" + each_line("{i} {}", SPACED, "x y"),
    "dates": each_line("2024-05-0{i} 12:00:00,{}", header="when,x,y"),
    "text with delimiters": each_line('{},"a, ""b"" {i}; # c"', header="x,y,note"),
    "text with line breaks": each_line('{},"first\n2,3\nlast"', header='x,y,"a\nnote"'),
    "text with an inch mark": each_line('{},{i}" pipe', header="x,y,note"),
    "details over text": "Seed,42,7\n\n" + each_line("run,{}", header="name,x,y"),
    "Fortran": SPACED.replace("1.5", "0.15D+01").replace("0.004", "4.0d-03"),
    "signs": CLEAN.replace("-", "−").replace("50", "+5E1").replace("0.5,", ".5,").replace("\n3", "\n３."),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_numeric_column(load, form):
    assert load(FORMS[form]) == TABLE


@pytest.mark.parametrize("form", FORMS)
def test_by_name_and_in_another_case(load_once, form):
    assert load_once(FORMS[form], "Y") == {"y": TABLE["y"]}


ONE_COLUMN = {
    "plain": "x\n1.5\n2\n3.25\n",
    "decimal commas": "x\n1,5\n2\n3,25\n",
    "only decimal commas": "x\n1,5\n2,0\n3,25\n",
    "quoted decimal commas": '"x"\n"1,5"\n"2"\n"3,25"\n',
    "title": "Run 5, at 300 K\nx\n1.5\n2\n3.25\n",
    "title and gap": "Results\n\nx\n1.5\n\n2\n3.25\n",
    "unit": "x\n[ms]\n1.5\n2\n3.25\n",
    "caption and rule": "Count:  3\n\nData: x\n-------\n  1.5\n  2\n  3.25\n",
    "comment": "# x\n1.5\n2\n3.25\n",
    "trailing separators": "x,\n1.5,\n2,\n3.25,\n",
    "rows of separators": "x\n1.5\n2\n;\n3.25\n,\n",
    "title over a pandas index": "Results\n,x\n0,1.5\n1,2\n2,3.25\n",
    "write.table": '"x"\n"1" 1.5\n"2" 2\n"3" 3.25\n',
}


@pytest.mark.parametrize("form", ONE_COLUMN)
def test_one_column(load, form):
    assert load(ONE_COLUMN[form]) == {"x": [1.5, 2, 3.25]}


@pytest.mark.parametrize("above", ["", "Results\n\n", "# seed = 1\n", "Taken at 300 K in May\n"])
@pytest.mark.parametrize("delimiter", ",; \t")
def test_no_header(load, above, delimiter):
    assert load(above + BODY.replace(",", delimiter)) == {"1": TABLE["x"], "2": TABLE["y"]}


@pytest.mark.parametrize(
    ("header", "names"),
    [
        ("Time (ps)  Total energy", ["Time (ps)", "Total energy"]),
        ("# t [s] E (kJ/mol)", ["t [s]", "E (kJ/mol)"]),
        ('"a b" "c"', ["a b", "c"]),
        ("x x", ["x (column 1)", "x (column 2)"]),
        ("depth 10", ["depth", "10"]),
        ("%CPU load", ["%CPU", "load"]),
    ],
)
def test_names(load, header, names):
    assert list(load(f"{header}\n{SPACED[4:]}")) == names


def test_a_quoted_name_over_row_names_stays_whole(load):
    assert load('"wait time"\n"1" 1.5\n"2" 2\n') == {"wait time": [1.5, 2]}


@pytest.mark.parametrize(
    ("name", "encoding"), [("Größe", "cp1252"), ("Энергия", "cp1251"), ("温度表", "cp932")]
)
def test_the_name_asked_for_shows_the_code_page(load, name, encoding):
    assert load(f"{name},y\n{BODY}".encode(encoding), name) == {name: TABLE["x"]}


def test_a_guessed_code_page_is_noted_and_can_be_given(load):
    content = f"Шаг,y\n{BODY}".encode("cp1251")
    assert load(content)["Øàã"] == TABLE["x"]
    assert "--encoding" in load.said
    assert load(content, encoding="cp1251")["Шаг"] == TABLE["x"]


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1,234", "0,5"], [1.234, 0.5]),
        (["1,234", "0,125"], [1.234, 0.125]),
        (["1,234", "12.5"], [1234, 12.5]),
        (["1,234", "1,234,567"], [1234, 1234567]),
        (["1.234", "1.234,5"], [1234, 1234.5]),
        (["1.234", "5.678"], [1.234, 5.678]),
        (["1 234,5", "12\u202f345,5"], [1234.5, 12345.5]),
        (["1'234.5", "1,23,456.5"], [1234.5, 123456.5]),
        (["0.15-100", "1.5E3"], [0.15e-100, 1500]),
    ],
)
def test_a_spelling_is_judged_by_its_column(load, cells, values):
    assert load("name;x\n" + "".join(f"a;{cell}\n" for cell in cells)) == {"x": values}


def test_a_rising_column_with_commas_has_no_row_names(load):
    assert load("x\n" + "".join(f"{i},5\n" for i in range(1, 8))) == {"x": [i + 0.5 for i in range(1, 8)]}
    grouped = "".join(f"{i},234.5\n" for i in range(1, 8))
    assert load("x\n" + grouped) == {"x": [1000 * i + 234.5 for i in range(1, 8)]}


def test_true_and_false_are_read_on_request(load):
    content = "x,late\n1,True\n2,FALSE\n3,NA\n4,true\n"
    assert load(content, "late", skip_missing=True) == {"late": [1, 0, None, 1]}
    assert list(load(content)) == ["x"]
    assert "--column 'late'" in load.said


def test_integers_above_fractions_may_be_names(load_once):
    assert load_once("2023,2024\n0.5,1.5\n2.5,3.5\n")["1"] == [2023, 0.5, 2.5]
    assert "--header 1" in load_once.said


def test_stacked_series_are_pointed_out(load_once):
    content = "".join(f"{i % 12} {i}.5\n" for i in range(24))
    load_once(content)
    assert "goes back at line 13" in load_once.said
    load_once(content, index="a 1 12\nb 13 24\n")
    assert load_once.said == ""


def test_small_tables_of_integers(load):
    assert load("1 79\n2 165\n3 110\n") == {"1": [1, 2, 3], "2": [79, 165, 110]}
    assert load("# a,b\n247,98\n49,224\n") == {"a": [247, 49], "b": [98, 224]}
    assert load("Results\n# i;x\n1;5\n2;7\n") == {"i": [1, 2], "x": [5, 7]}


def test_other_columns_show_a_decimal_comma(load):
    assert load("a;b\n0,5;1,234\n0,7;2,345\n")["b"] == [1.234, 2.345]
    assert "1,234" in load.said


def test_columns_numbered_by_pandas(load):
    assert load("0,1,2\n0.5,1.5,2.5\n0.25,1.0,2.0\n") == {"0": [0.5, 0.25], "1": [1.5, 1], "2": [2.5, 2]}
    assert load(",0\n0,0.5\n1,0.25\n") == {"0": [0.5, 0.25]}
    assert load("0,1,2\n3,4,5\n6,7,8\n")["1"] == [0, 3, 6]
    assert load("0\n0.5\n0.25\n") == {"1": [0, 0.5, 0.25]}
    assert "--header 1" in load.said


@pytest.mark.parametrize(
    ("wanted", "found"),
    [("2", "Wait time (s)"), ("wait_time", "Wait time (s)"), ("theta[1]", "theta.1"), ("X", "X"), ("x", "x")],
)
def test_ways_to_ask_for_a_column(load_once, wanted, found):
    assert list(load_once("theta.1,Wait time (s),x,X\n1,2,3,4\n5,6,7,8\n", wanted)) == [found]


def test_a_name_that_is_a_number_comes_before_a_position(load_once):
    content = ",0,1\n0,0.5,1.5\n1,0.25,2.5\n"
    assert load_once(content, "1") == {"1": [1.5, 2.5]}
    assert "#1" in load_once.said
    assert load_once(content, "#1") == {"0": [0.5, 0.25]}


def test_groups(load):
    content = 'run,x\nd,1.5D0\n1,2\n"d",3\n1.0,4\n,5\n'
    found = load(content, by="RUN", skip_missing=True)
    assert found == {("x", "d"): [1.5, 3], ("x", "1"): [2, 4], ("x", None): [5]}


def test_damaged_archives(load_once):
    for content in (
        FORMS["gzip"][:-12],
        FORMS["xz"][:-20],
        FORMS["zstd"][:-5],
        FORMS["bzip2 of UTF-16"][:-9],
    ):
        with pytest.raises(ValueError, match="cut off or damaged"):
            load_once(content)
    with pytest.raises(ValueError, match=r"2 files \(a, b\)"):
        load_once(zipped(a=CLEAN, b=CLEAN))
    with pytest.raises(ValueError, match="workbook: save its table as CSV"):
        load_once(zipped(**{"[Content_Types].xml": "", "sheet": ""}))
