import json
import shlex
import sys

import pytest

SOURCE = """
import os
import numpy as np
print("loading")
if "LOUD" in os.environ: os.write(1, b"from a library")
limit = 3
def variance(y): return np.var(y, ddof=1)
def error(y): return np.std(y, ddof=1) / np.sqrt(len(y))
def textbook(y): return (y @ y - y.sum() ** 2 / len(y)) / (len(y) - 1)
def halves(y): return 600 * y[: len(y) // 600 * 600].reshape(-1, 600).mean(axis=1).var(ddof=1)
def tau(y):
    from tavc import core, numeric
    return numeric.estimate(y, core.Sokal(6)).sigma2 / np.var(y)
def robust(y): return np.median(np.abs(y)) ** 2
def broken(y): raise RuntimeError("[bold]no luck")
"""
PROGRAM = """
import sys
for line in sys.stdin:
    y = [float(word) for word in line.split()]
    mean = sum(y) / len(y)
    print(sum((value - mean) ** 2 for value in y) / len(y))
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (tmp_path / "mine.py").write_text(SOURCE)
    (tmp_path / "faulty.py").write_text("def f(:")
    (tmp_path / "my code").mkdir()
    (tmp_path / "my code" / "random.py").write_text("from numpy import var")
    (tmp_path / "my code" / "program.py").write_text(PROGRAM)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    yield tmp_path
    sys.modules.pop("mine", None)


def test_the_installed_command_finds_a_module_in_the_current_folder(tavc_process, monkeypatch):
    monkeypatch.setenv("LOUD", "1")
    run = tavc_process("check", "mine:error", "--json")
    found = json.loads(run.out)
    assert (run.status, found["estimator"], found["scale"], found["is_root"]) == (
        0,
        "SampleVariance()",
        "1/23",
        True,
    )


@pytest.mark.parametrize("name", ["numpy:var", "my code/random.py:var"])
def test_an_installed_module_or_a_file(tavc, name):
    run = tavc("check", name, "--n", 10)
    assert run.status == 0 and "(n − 1)/n = 9/10" in run.out
    assert hasattr(sys.modules["random"], "shuffle")


def test_a_pass_and_a_failure(tavc):
    assert (
        tavc("check", "mine:error", "--against", "SampleVariance()", "--scale", "1/n", "--root").status == 0
    )
    run = tavc("check", "mine:variance", "--against", "OBM(4)", "--n", 20, "--json")
    verdict = json.loads(run.out)
    assert (run.status, verdict["ok"], verdict["identity"]["estimator"]) == (1, False, "SampleVariance()")
    assert len(verdict["counterexample"]["data"]) < 10


def test_a_command(tavc):
    line = shlex.join([sys.executable, "-IS", "my code/program.py"])
    run = tavc("check", "--command", line, "--against", "SampleVariance()", "--n", 10)
    assert run.status == 1 and "constant factor" in run.out


def test_stress_decides_only_when_asked_for(tavc):
    assert tavc("check", "mine:textbook").status == 0
    run = tavc("check", "mine:textbook", "--stress", "--json")
    assert run.status == 1 and json.loads(run.out)["stress"]["ok"] is False


def test_stress_takes_a_length_that_suits_the_estimator(tavc):
    assert tavc("check", "mine:halves", "--against", "NBM(600)", "--stress").status == 0


def test_not_quadratic_is_an_answer_and_raising_is_a_failure(tavc):
    run = tavc("check", "mine:robust")
    assert run.status == 0 and "Not quadratic" in run.out
    run = tavc("check", "mine:broken")
    assert run.status == 1 and "RuntimeError: [bold]no luck" in run.out and "Traceback" not in run.err


def test_plot(tavc, folder):
    tavc("check", "mine:variance", "--against", "OBM(4)", "--plot", "q.png")
    assert (folder / "q.png").read_bytes().startswith(b"\x89PNG")
    assert "not written" in tavc("check", "mine:robust", "--plot", "none.png").err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([], "either"),
        (["numpy:var", "--command", "awk"], "either"),
        (["numpy"], "MODULE:FUNCTION"),
        (["absent:f"], "No module named"),
        (["absent.py:f"], "no file"),
        (["faulty:f"], "SyntaxError"),
        (["numpy:absent"], "no function"),
        (["numpy:pi"], "not a function"),
        (["numpy:var", "--many"], "--command"),
        (["numpy:var", "--root"], "--against"),
        (["numpy:var", "--against", "OBN(4)"], "OBM"),
        (["numpy:var", "--against", "OBM(40)", "--n", "20"], "at least 41"),
        (["numpy:var", "--timeout", "nan"], "timeout"),
        (["--command", "no-such-program-here"], "no such program"),
    ],
)
def test_bad_input_is_one_line(tavc, arguments, words):
    run = tavc("check", *arguments)
    assert (run.status, run.out, run.err.count("\n")) == (2, "", 1)
    assert words in run.err


def test_a_rule_is_named_checked_and_drawn(tavc, folder):
    found = json.loads(tavc("check", "mine:tau", "--json", "--plot", "weights.png").out)
    assert (found["rule"], found["output"]) == ("Sokal(c=6)", "tau") and (folder / "weights.png").exists()
    assert tavc("check", "mine:tau", "--against", "Sokal(c=6)", "--output", "tau", "--n", 61).status == 0
    run = tavc("check", "mine:tau", "--against", "Sokal()", "--output", "tau", "--n", 61)
    assert run.status == 1 and "Identified as Sokal(c=6)" in run.out


def test_against_a_formula(tavc):
    formula = "Formula(Sum((Y[i] - Ybar)**2, (i, 1, n))/(n - 1))"
    assert tavc("check", "mine:variance", "--against", formula).status == 0
    run = tavc("check", "numpy:var", "--against", formula)
    assert run.status == 1 and "(n − 1)/n" in run.out
