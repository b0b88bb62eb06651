"""A table ends where its rows end, and no hint loses rows."""

import re
import shlex

import pytest

from tavc.numeric.files.layout import detection


def rows(count, level, gap=" ", width=2):
    return "".join(gap.join([str(10 * i), *[f"{level + i}.5"] * (width - 1)]) + "\n" for i in range(count))


def values(count, level):
    return [level + i + 0.5 for i in range(count)]


BANNER = """LAMMPS (2 Aug 2023)
  using 1 OpenMP thread(s) per MPI task
variable T equal 300 # kelvin
  orthogonal box = (0 0 0) to (9 9 9)
1 2
3 4
5 6
"""
MEMORY = "run 100\nPer MPI rank memory allocation (min/avg/max) = 3.1 | 3.1 | 3.1 Mbytes\n"
TIMING = """Loop time of 0.5 on 1 procs for 100 steps with 32 atoms

Minimization stats:
  Energy initial, next-to-last, final =
     -1.5 -2.5 -2.6
  Force two-norm initial, final = 2 0.1
Section |  min time  |  avg time  | %total
------------------------------------------
Pair    | 0.1        | 0.1        | 80.0
Neigh   | 0.1        | 0.1        | 10.0
Comm    | 0.1        | 0.1        | 10.0

Histogram: 1 0 0 0 0 0 0 0 0 0
"""


def run(count, level, width=3):
    names = " ".join(["Step", "Temp", *(f"c_{i}" for i in range(width - 2))])
    return f"{MEMORY}   {names}\n{rows(count, level, width=width)}{TIMING}"


@pytest.fixture(params=["in the head", "past it"], autouse=True)
def table_end(request, monkeypatch):
    if request.param == "past it":
        monkeypatch.setattr(detection, "HEAD_BYTES", 10)


# "Loop time of ..." has 13 words, and a number for the fourth.
@pytest.mark.parametrize("width", [2, 3, 13])
def test_a_lammps_log_with_one_run(load, width):
    log = BANNER + run(12, 300, width) + "Total wall time: 0:00:01\n"
    assert load(log, "Temp") == {"Temp": values(12, 300)}
    assert "below the table" in load.said
    assert load(log, str(min(width, 4))).popitem()[1] == values(12, 300)


def test_the_runs_of_a_lammps_log(load):
    log = BANNER + run(1, 0) + run(12, 300, 4) + run(20, 400)
    message = load.refusal(log, "Temp")
    assert "table 1: lines 10 to 11, 1 row (Step, Temp, c_0); table 2: lines 27 to 39, 12 rows" in message
    assert "--lines" not in message
    for k, expected in enumerate([values(1, 0), values(12, 300), values(20, 400)], 1):
        assert load(log, "Temp", table=str(k)) == {"Temp": expected}
        assert not load.remarks.warnings
    assert "there are 3 tables" in load.refusal(log, table="4")
    assert "there are 3 tables" in load.refusal(log, "c_1")


@pytest.mark.parametrize("width", [3, 4, 6])
@pytest.mark.parametrize("rows", ["  4 1.1 1e-05\n  31 104.5 0.004\n", "  4 1.1 0 9\n", "Bond:  4 1.1 0 9\n"])
def test_the_statistics_of_fix_shake_are_no_rows(load, width, rows):
    title = "SHAKE stats (type/ave/delta) on step {}\n"
    steps = [f"{100 * i} {300 + i}.5" + " 7" * (width - 2) + "\n" for i in range(12)]
    table = "".join((title.format(100 * i) + rows) * (i % 3 == 1) + step for i, step in enumerate(steps))
    header = " ".join(["Step", "Temp", *(f"c_{i}" for i in range(width - 2))]) + "\n"
    assert load(BANNER + title.format(0) + rows + MEMORY + header + table + TIMING, "Temp") == {
        "Temp": values(12, 300)
    }
    assert not load.remarks.warnings


def test_the_multi_and_yaml_styles_of_lammps(load):
    step = "------------ Step {0} ----- CPU = 0.1 (sec) -------------\n"
    step += "TotEng = -1 KinEng = 2 Temp = {0}.5 \nPress = 3\n"
    multi = MEMORY + "".join(map(step.format, range(4)))
    yaml = "---\nkeywords: ['Step', 'Temp', ]\ndata:\n  - [0, 7.5, ]\n  - [1, 8.5, ]\n...\n"
    log = BANNER + multi + TIMING + MEMORY + yaml + TIMING + multi + TIMING
    assert "4 rows (Step, CPU, TotEng, KinEng, Temp, Press)" in load.refusal(log)
    for table, expected in enumerate([values(4, 0), values(2, 7), values(4, 0)], 1):
        assert load(log, "Temp", table=str(table)) == {"Temp": expected}
    assert "cut off" in load.refusal(BANNER + multi.removesuffix("Press = 3\n"))


@pytest.mark.parametrize("gap", [" ", ","])
@pytest.mark.parametrize(
    "footer",
    ["Finished in 3.2 s\n", "\nSummary\nmean 3.2\n", "END", "12 rows were written\n", "-----\nBye\n", "&\n"],
)
def test_a_footer(load, gap, footer):
    assert load(f"t{gap}x\n{rows(12, 0, gap)}{footer}", "x", skip_missing=True) == {"x": values(12, 0)}
    assert "below the table" in load.said


def test_footers_of_other_tables(load):
    assert load("x\n1\n2\n3\nSaved by a model\n") == {"x": [1, 2, 3]}
    assert load("who,x\nann,1\nbo,2\n\nSource: a survey\n") == {"x": [1, 2]}
    assert load("t,x\n1,1\n2,2\nSource: a survey,\n", "x", skip_missing=True) == {"x": [1, 2]}
    assert "line 4" in load.refusal("who,x\nann,1\nbo,2\nCy Young")
    assert "line 4" in load.refusal("t,x\n1,1\n2,2\nabc,def\n")
    assert "Total" in load.refusal("t,x\n1,1\n2,2\nTotal,3\nAll is done\n", "x")
    load("t x\n1 1\n2 2\nElapsed 3\n", "x")
    assert "Line 4, 'Elapsed 3', may be a footer" in load.said


SECOND = {
    "title and header": "\nSecond run\nt,x\n" + rows(15, 50, ","),
    "other names": "t,y\n" + rows(15, 50, ","),
    "wider": "t,x,y\n" + rows(15, 50, ",", 3),
    "other delimiter": "\nt x y\n" + rows(15, 50, " ", 3),
    "units": "\nAgain\nt,x\n(s),(m)\n" + rows(15, 50, ","),
    "title alone": "\nSecond run\n" + rows(15, 50, ","),
    "names in a comment": "\n# t,x,y\n" + rows(15, 50, ",", 3),
}


@pytest.mark.parametrize("form", SECOND)
def test_two_tables(load, form):
    content = "t,x\n" + rows(12, 0, ",") + SECOND[form]
    for columns in ((), ("x",)):
        assert re.search(
            "2 tables.*--table.*lines 1 to 13, 12 rows.*15 rows", load.refusal(content, *columns)
        )
    assert load(content, "x", table="1") == {"x": values(12, 0)}
    assert load(content, "2", table="2") == {"y" if form == "other names" else "x": values(15, 50)}


def test_a_repeated_header_starts_no_table(load):
    assert load("t x\n" + rows(12, 0) + "\nt x\n" + rows(12, 12), "x") == {"x": values(24, 0)}
    assert "repeats the header" in load.said


def test_a_comment_that_changes_the_columns(load):
    content = "#! FIELDS a b\n1 2\n3 4\n#! FIELDS b a\n5 6\n"
    assert "2 tables" in load.refusal(content)
    assert load(content, table="2") == {"b": [5], "a": [6]}


def test_settings_above_the_table_that_has_the_names(load_once):
    content = "1 0 0\n0 1 0\n0 0 1\n\nt x\n" + rows(12, 0)
    assert load_once(content, "x") == {"x": values(12, 0)}
    assert "lines 1 to 3" in load_once.said
    assert "2 tables" in load_once.refusal(content)


@pytest.mark.parametrize("target", ["", "@target G0.S1\n@type xy\n"])
def test_grace_sets(load, target):
    head = '@ xaxis label "t"\n@ s0 legend "A"\n@ s1 legend "B"\n'
    content = f"{head}{rows(12, 0)}&\n{target}{rows(15, 50)}&\n"
    assert "12 rows (t, A)" in load.refusal(content, "2")
    assert load(content, "A", table="1") == {"A": values(12, 0)}
    assert load(content, "2", table="2") == {"B": values(15, 50)}


@pytest.mark.parametrize(
    "text",
    ["WARNING: a bond is long (x.cpp:12)", "WARNING: lost", "restarting now", "SHAKE stats\nBond: 4 1.1 0"],
)
@pytest.mark.parametrize("above", [0, 5, 19])
def test_the_hint_at_text_between_rows_keeps_them_all(load, text, above):
    lines = rows(20, 0).splitlines(keepends=True)
    above = above if text.startswith("WARNING") else 5
    content = "".join([MEMORY, "Step x\n", *lines[:above], text, "\n", *lines[above:], TIMING])
    message = load.refusal(content, "x")
    assert "--lines" not in message
    marks = tuple(shlex.split(" ".join(re.findall(r"--comment (\S+)", message))))
    assert load(content, "x", comments=marks) == {"x": values(20, 0)}


def test_a_word_as_the_comment_mark_leaves_the_files_own_comments(load):
    assert load("# t x\n1 2\nWARNING: hot\n# note\n3 4\n", comments=("WARNING",)) == {
        "t": [1, 3],
        "x": [2, 4],
    }


@pytest.mark.parametrize("row", ["120", "120 1.5e-", "120 1 2", "12x 3"])
def test_a_damaged_row_is_an_error_and_cuts_nothing_off(load, row):
    first = "t x\n" + rows(12, 0) + row + "\n"
    message = load.refusal(first + rows(5, 0))
    assert "line 14" in message
    assert "--lines" not in message
    assert "--lines :13" in load.refusal(first + "The run is over\n")
    assert load(first + rows(5, 0) + "\nAgain\nt x\n" + rows(4, 9), "x", table="2") == {"x": values(4, 9)}
