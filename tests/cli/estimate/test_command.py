import gzip
import io
import json
import math
import sys
import tempfile
import tracemalloc

import numpy as np
import pytest

from tavc import numeric
from tavc.cli.estimate import series, terminal
from tavc.core import AR1, NBM, OBM
from tavc.numeric.files import Chunk, grouping

X = [1, 3, 2, 6, 4, 8, 5, 3]
RUN = numeric.simulate(AR1(0.5), n=600, seed=1)


@pytest.fixture
def write(tmp_path):
    def write(name="run.csv", **columns):
        rows = [columns, *zip(*columns.values(), strict=True)]
        (tmp_path / name).write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
        return tmp_path / name

    return write


def figures(record):
    return record["n"], record["mean"], record["sigma2"], record["standard_error"], *record["interval"]


def expected(result, level=0.95):
    return result.n, result.mean, result.sigma2, result.standard_error, *result.interval(level)


def test_a_known_value(write, records):
    [record] = records(write(x=X), "--estimator", "NBM(2)")
    assert figures(record)[:4] == pytest.approx((8, 4, 16 / 3, math.sqrt(2 / 3)))
    assert (record["column"], record["estimator"], record["warnings"]) == ("x", "NBM(2)", [])


def test_the_default_is_the_librarys(write, records):
    [record] = records(write(x=RUN), "--level", 0.8)
    assert figures(record) == expected(numeric.estimate(RUN), 0.8)
    assert record["estimator"] == "Auto()"


def test_the_table(write, tavc):
    done = tavc("estimate", write(x=X, **{"[red]\x1b[2J": [7] * 8}), "-e", "NBM(2)")
    lines = done.out.splitlines()
    assert lines[1].split() == ["x", "8", "4.000", "0.816", "[1.402,", "6.598]", "5.3333", "7.7", "2"]
    assert lines[2].startswith(r"[red]\x1b[2J ")
    assert len({len(line) for line in lines[:3]}) == 1
    assert "constant" in lines[-1]


def test_columns_come_in_the_order_asked_for(write, records):
    found = records(write(a=X, b=X, c=X), "-c", "C", "-c", "1", "-c", "c")
    assert [record["column"] for record in found] == ["c", "a"]


@pytest.mark.parametrize("streams", [1, series.MAX_STREAMS])
def test_files_and_groups_are_pooled(write, records, monkeypatch, streams):
    monkeypatch.setattr(series, "MAX_STREAMS", streams)
    chain = np.random.default_rng(1).integers(3, size=len(RUN))
    parts = [RUN[chain == i] for i in range(3)]
    pooled = pytest.approx(expected(numeric.pool(numeric.estimate(part[7:], OBM(5)) for part in parts)))
    options = "--estimator", "OBM(5)", "--warmup", 7
    [record] = records(write(chain=chain, x=RUN), "--by", "chain", *options)
    assert (figures(record), record["runs"], record["warmup"]) == (pooled, 3, 21)
    files = [write(f"{i}.csv", **{name: parts[i]}) for i, name in enumerate("xXx")]
    assert [figures(record) for record in records(*files, *options)] == [pooled]


def test_files_are_matched_by_name_not_position(write, records):
    first, second = write("a.csv", x=X, y=[0] * 8), write("b.csv", y=[0] * 8, x=X, z=X)
    found = records(first, second)
    assert [(record["column"], record["n"], record["mean"]) for record in found] == [
        ("x", 16, 4),
        ("y", 16, 0),
        ("z", 8, 4),
    ]
    assert "only 1 of the 2 files" in " ".join(found[2]["warnings"])
    assert "named 'y'" in " ".join(records(first, second, "-c", 1)[0]["warnings"])
    assert "not independent" in " ".join(records(first, first)[0]["warnings"])


def test_chains_that_disagree_go_by_their_names(write, records):
    path = write(chain=["cold"] * 600 + ["hot"] * 600, x=[*RUN, *(RUN + 5)])
    assert "chain=hot is 5 above that of chain=cold" in records(path, "--by", "chain")[0]["warnings"][0]


def test_automatic_warmup(write, records):
    values = RUN + 30 * 0.9 ** np.arange(len(RUN))
    cut = numeric.warmup(values)
    settled, trend = records(write(x=values, t=range(600)), "--warmup", "auto")
    assert settled["warmup"] == cut > 0
    assert figures(settled) == expected(numeric.estimate(values[cut:]))
    assert "transient" in " ".join(trend["warnings"])
    assert "No warm-up was dropped" in " ".join(records(write(x=X), "--warmup", "auto")[0]["warnings"])


def test_missing_cells_are_counted(write, records):
    path = write(g=[*"aaaaaaaaa", ""], x=[*X[:4], "NA", *X[4:], 9])
    [record] = records(path, "--by", "g", "--missing", "skip", "-e", "NBM(2)")
    assert (record["n"], record["mean"], record["missing"], record["runs"]) == (8, 4, 2, 1)
    assert "2 missing cells" in record["warnings"][0]


def test_one_column_does_not_stop_the_others(write, records, tavc):
    path = write(x=X, flat=[0.1] * 8, short=[1, 2, *[""] * 6], huge=[1e200, -1e200] * 4, blank=[""] * 8)
    options = "--missing", "skip", "-e", "NBM(2)"
    x, flat, short, huge = records(path, *options)
    assert (x["mean"], flat["standard_error"]) == (4, 0)
    assert (short["n"], short["sigma2"], huge["sigma2"]) == (2, None, None)
    assert "needs at least 4" in short["warnings"][0]
    assert "overflow" in huge["warnings"][0]
    done = tavc("estimate", path, *options)
    assert (done.status, len(done.out.split("\n\n")[0].splitlines())) == (0, 5)
    assert "blank" in done.err
    assert tavc("estimate", path, *options, "-c", "x", "-c", "short").status == 2


def test_a_negative_estimate_has_no_error_bar(write, records, tavc):
    arguments = write(x=[1, -1] * 4), "-e", "Combination({NBM(2): 2, NBM(1): -1})"
    [record] = records(*arguments)
    assert record["sigma2"] == pytest.approx(-8 / 7)
    assert record["standard_error"] is record["interval"] is None
    assert "negative" in record["warnings"][0]
    assert "negative" in tavc("estimate", *arguments).out


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["-e", "NBM(5)"], "needs at least 10 observations, and has 8"),
        (["--warmup", "8"], "after a warm-up of 8"),
        (["--by", "g", "-e", "NBM(2)"], "g=b: NBM(2) needs"),
        (["-e", "NBM(m)"], "until m is a number"),
        (["-e", "AR1(0.5)"], "expected an estimator"),
        (["-c", "z"], "g, x"),
        (["--level", "95"], "--level"),
        (["--warmup", "-1"], "--warmup"),
        (["--missing", "drop"], "--missing"),
        (["--warmup", "100%"], "--warmup"),
        (["--table", "0"], "--table"),
        (["--table", "2"], "there is 1 table"),
        (["--where", "g"], "COLUMN=VALUE"),
        (["--where", "g=c"], "which holds a, b"),
        (["--delimiter", "ab"], "--delimiter"),
        (["--decimal", ";"], "--decimal"),
        (["--encoding", "rot13"], "--encoding"),
        (["--header", "yes"], "--header"),
        (["--lines", "5:2"], "--lines"),
        (["--comment", "-"], "--comment"),
        (["--by", "g", "--index", "i"], "--by does not go with --index"),
        (["--plot", "run.csv"], "--plot"),
        (["--plot", "nowhere/run.png"], "nowhere"),
        (["absent.csv"], "absent.csv"),
        (["-", "-"], "only once"),
    ],
)
def test_bad_input_is_one_line(write, tavc, options, message):
    done = tavc("estimate", write(g="aaaaaaab", x=X), *options)
    lines = [line for line in done.err.splitlines() if "Compiling" not in line]
    assert (done.status, done.out, len(lines)) == (2, "", 1)
    assert message in lines[0]


def test_a_compressed_pipe(tavc_process):
    content = gzip.compress("\n".join(map(str, RUN)).encode())
    done = tavc_process("estimate", "-", "--warmup", "auto", "--json", input=content)
    assert figures(json.loads(done.out)[0]) == expected(numeric.estimate(RUN[numeric.warmup(RUN) :]))


def test_too_many_groups(write, tavc, monkeypatch):
    monkeypatch.setattr(grouping, "MAX_SERIES", 5)
    assert "limit of 5" in tavc("estimate", write(g=range(8), x=X), "--by", "g").err


def test_a_progress_bar_on_a_terminal_only(write, tavc, monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setattr(terminal, "BAR_FROM_BYTES", 0)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.chdir(write("[red].csv", x=X).parent)
    assert "bytes" not in tavc("estimate", "[red].csv").err
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", screen := Terminal())
        assert tavc("estimate", "[red].csv").status == 0
    assert "[red].csv" in screen.getvalue()
    assert "18/18 bytes" in screen.getvalue()


@pytest.mark.parametrize("plan", [series.Plan(NBM(10)), series.Plan(NBM(10), warmup="auto", plots=True)])
def test_memory_does_not_grow_with_the_run(plan):
    values = np.random.default_rng(1).normal(size=(1, 100_000))

    def peak(chunks):
        tracemalloc.start()
        try:
            series.finish_runs((Chunk(["x"], values.copy()) for _ in range(chunks)), plan)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    series.finish_runs(iter([Chunk(["x"], values)]), plan)
    assert peak(100) - peak(25) < 0.1 * 75 * values.nbytes


def test_a_series_along_a_row_is_pointed_out(tavc, tmp_path):
    row = ",".join(f"{i}.5" for i in range(30)) + "\n"
    for count, status in [(1, 2), (4, 0)]:
        (tmp_path / "run.csv").write_text(row * count)
        done = tavc("estimate", tmp_path / "run.csv")
        assert done.status == status
        assert f"30 columns and only {count} row" in done.err


def test_a_percentage_of_each_run_is_dropped(write, records):
    [record] = records(write(g=["a"] * 400 + ["b"] * 200, x=RUN), "--by", "g", "--warmup", "12.5%")
    assert (record["n"], record["warmup"]) == (525, 75)
    assert record["mean"] == pytest.approx(np.mean([*RUN[50:400], *RUN[425:]]))


def test_the_files_own_warmup_is_overridden(write, records):
    path = write(lp__=RUN)
    path.write_text("# num_warmup = 100\n# save_warmup = true\n" + path.read_text())
    for options, dropped in [
        ((), 100),
        (("--warmup", 0), 0),
        (("--warmup", 7), 7),
        (("--warmup", "50%"), 300),
    ]:
        [record] = records(path, *options)
        assert (record["warmup"], record["mean"]) == (dropped, pytest.approx(RUN[dropped:].mean()))


def test_columns_that_are_not_finite_have_no_figures(write, records, tavc):
    path = write(x=X, y=[*X[:7], "inf"], z=["nan"] * 8)
    x, y, z = records(path)
    assert (x["mean"], y["mean"], z["mean"], y["missing"]) == (4, None, None, 0)
    assert "line 9" in y["warnings"][0]
    assert "'nan'" in z["warnings"][0]
    assert tavc("estimate", path, "-c", "y").status == 2


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
def test_a_full_temporary_folder_is_named(write, tavc, monkeypatch):
    monkeypatch.setattr(tempfile, "TemporaryFile", lambda: open("/dev/full", "r+b"))  # noqa: SIM115
    done = tavc("estimate", write(x=X), "--warmup", "auto")
    assert done.status == 2
    assert f"{tempfile.gettempdir()}: the temporary folder is full" in done.err
    assert "TMPDIR" in done.err
