import numpy as np
import pytest

from tavc import numeric
from tavc.core import AR1, OBM, Auto, Geyer, Sokal, Stan

RUNS = [numeric.simulate(AR1(0.6), n=600, seed=seed) for seed in (1, 2)]


@pytest.fixture
def write(tmp_path):
    def write(name, *columns):
        header = ",".join("xy"[: len(columns)])
        np.savetxt(tmp_path / name, np.column_stack(columns), delimiter=",", header=header, comments="")
        return tmp_path / name

    return write


def test_a_rule_says_its_window(tavc, write, records):
    path, result = write("a.csv", RUNS[0]), numeric.estimate(RUNS[0], Geyer("convex"))
    [record] = records(path, "-e", 'Geyer("convex")')
    assert (record["sigma2"], record["window"]) == (result.sigma2, result.window)
    assert f"K = {result.window}" in tavc("estimate", path, "-e", "Geyer('convex')").out


def test_each_column_gets_the_librarys_comparison(tavc, write, records):
    path = write("a.csv", *RUNS)
    for record, plain, run in zip(records(path, "--compare"), records(path), RUNS, strict=True):
        assert record.pop("comparison") == numeric.compare(run).records()
        assert record == plain
    out = tavc("estimate", path, "--compare").out
    assert all(repr(numeric.compare(run)) in out for run in RUNS)


@pytest.mark.parametrize(("warmup", "dropped"), [("100", 100), ("25%", 150)])
def test_runs_are_pooled_after_their_warmup(write, records, warmup, dropped):
    paths = [write(f"{i}.csv", run) for i, run in enumerate(RUNS)]
    [record] = records(*paths, "--compare", "--warmup", warmup, "-e", "OBM(20)", "--level", 0.8)
    rows = {row["estimator"]: row for row in record["comparison"]}
    for estimator in (Auto(), Sokal(), OBM(20)):
        wanted = numeric.pool(numeric.estimate(run[dropped:], estimator) for run in RUNS)
        assert rows[repr(estimator)]["interval"] == list(wanted.interval(0.8))


def test_a_rule_that_fails_on_one_run_leaves_the_others(write, records):
    [record] = records(write("a.csv", RUNS[0]), write("b.csv", RUNS[1][:5]), "--compare")
    errors = {row["estimator"]: row["error"] for row in record["comparison"] if row["error"]}
    assert list(errors) == [repr(Stan("posterior"))]
    assert "in run 2" in str(errors) and "at least 6" in str(errors)
