import json
import shlex
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tavc import verify
from tavc.verify.blackbox.calling.command_lines import split

PATHS = [
    r"C:\work\se.R",
    r"C:\$data\(new)\1.csv",
    r".\se.exe",
    r"..\..\bin\se.exe",
    r"scripts\new\table.py",
    r"\\server\share\se.R",
    r"--file=D:\runs\a.csv",
]


@pytest.mark.parametrize("windows", [True, False])
@pytest.mark.parametrize("path", PATHS)
def test_a_windows_path_keeps_its_backslashes(path, windows):
    assert split(f"run {path} -q", windows) == ["run", path, "-q"]


@pytest.mark.parametrize(
    ("line", "arguments"),
    [
        (r'"C:\Program Files\R\Rscript.exe" se.R', [r"C:\Program Files\R\Rscript.exe", "se.R"]),
        (r'se "\\server\my share\a" ""', ["se", r"\\server\my share\a", ""]),
        (r"se C:\runs\ next", ["se", "C:\\runs\\", "next"]),
        (r'se "C:\my runs\"', ["se", "C:\\my runs\\"]),
        (r"se C:\Users\O'Brien\a.R C:\O'Neil", ["se", r"C:\Users\O'Brien\a.R", r"C:\O'Neil"]),
        (r'python -c "print(\"a b\")"', ["python", "-c", 'print("a b")']),
        ("""awk '{print "a b"}'""", ["awk", '{print "a b"}']),
    ],
)
def test_windows_quoting(line, arguments):
    assert split(line, windows=True) == arguments


@pytest.mark.parametrize(
    "line", [r"se my\ file", r"se C:\\work\\se.R", r'se "a\\b \"c\" \n"', r"se \$HOME \; it\'s", r"se 'a\b'"]
)
def test_posix_escapes_mean_what_they_do_to_shlex(line):
    assert split(line, windows=False) == shlex.split(line)


@given(st.lists(st.text("ab: \\'\"=C.", max_size=6), max_size=4))
def test_what_shlex_joins_is_split_again(arguments):
    assert split(shlex.join(arguments), windows=False) == arguments


def test_the_program_receives_the_path(tavc):
    source = r"import sys; print(sys.argv[1].count(chr(92)))"
    line = rf'"{sys.executable}" -Sc "{source}" C:\new\table\se.R'
    assert verify.command(line)([1.0]) == 3
    run = tavc("check", "--command", line, "--single", "--against", "OBM(2)", "--n", 6, "--json")
    assert json.loads(run.out)["counterexample"]["got"] == 3
