"""`--weights`, `--time` and `--quantile`, against the library on the same rows."""

import json
import tracemalloc

import numpy as np
import pandas as pd
import pytest
import xarray

from tavc import numeric
from tavc.cli.estimate import quantiles, spill
from tavc.core import AR1, OBM, Geyer
from tavc.numeric.files import grouping

N = 900
X = numeric.simulate(AR1(0.6), N, 1)
W = np.random.default_rng(2).integers(0, 6, N) / 4
T = 1e9 + W.cumsum()
TABLE = pd.DataFrame({"x": X, "w": W, "t": T, "y": X**2})


@pytest.fixture
def write(tmp_path):
    def write(table, name="a.csv"):
        (tmp_path / name).write_text(table if isinstance(table, str) else table.to_csv(index=False))
        return tmp_path / name

    return write


@pytest.fixture
def small_pieces(monkeypatch):
    monkeypatch.setattr(spill, "PIECE_LENGTH", 77)
    monkeypatch.setattr(quantiles, "MAX_SORTED", 30)


def assert_shows(record, result):
    figures = [record["n"], record.get("mean", record.get("value")), record["sigma2"], *record["interval"]]
    assert figures == pytest.approx([result.n, result.mean, result.sigma2, *result.interval()], rel=1e-9)


def test_weights(write, records, small_pieces):
    x, y = records(write(TABLE.drop(columns="t")), "--weights", "W", "--quantile", 0.9, "--quantile", 0.5)
    assert (x["column"], y["column"], x["weights"]) == ("x", "y", "W")
    assert_shows(y, numeric.estimate(X**2, weights=W))
    for record, p in zip(x["quantiles"], (0.9, 0.5), strict=True):
        assert record["p"] == p
        assert_shows(record, numeric.quantile(X, p, weights=W))
    assert [r["column"] for r in records(write(TABLE), "--weights", 2, "-c", "w", "-c", "x")] == ["w", "x"]


def test_each_value_holds_until_the_next_time(write, records, small_pieces):
    [record] = records(write(TABLE), "--time", "t", "-c", "x", "-e", "OBM(20)", "--quantile", 0.3)
    assert_shows(record, numeric.estimate(X[:-1], OBM(20), weights=W[1:]))
    assert_shows(record["quantiles"][0], numeric.quantile(X[:-1], 0.3, OBM(20), weights=W[1:]))
    [record] = records(write("time,length\n0,0\n3,2\n3,9\n3,1\n4,2\n8,7\n"), "--time", "time")
    assert (record["n"], record["mean"]) == (5, 9 / 8)


@pytest.mark.parametrize("warmup", ["0", "100", "25%", "auto"])
def test_warmup(write, records, small_pieces, warmup):
    x = X + 30 * 0.9 ** np.arange(N)
    dropped = {"0": 0, "100": 100, "25%": N // 4, "auto": numeric.warmup(x)}[warmup]
    options = write(TABLE.assign(x=x)), "-c", "x", "--warmup", warmup
    [weighted], [plain] = (records(*options, "--quantile", 0.5, *more) for more in (["--weights", "w"], []))
    assert_shows(weighted, numeric.estimate(x[dropped:], weights=W[dropped:]))
    assert_shows(plain.pop("quantiles")[0], numeric.quantile(x[dropped:], 0.5))
    assert (weighted["warmup"], [plain]) == (dropped, records(*options))


def test_runs_in_groups_or_files(write, records, small_pieces):
    runs, weights = X.reshape(3, -1), W.reshape(3, -1) * np.c_[[1, 2, 3]]
    times = weights.cumsum(axis=1)
    parts = [pd.DataFrame({"x": runs[i], "w": weights[i], "t": times[i], "run": i}) for i in range(3)]
    mixed = write(pd.concat(parts).sort_index(kind="stable")), "--by", "run"
    for source in (mixed, [write(part, f"{i}.csv") for i, part in enumerate(parts)]):
        for option, x, w in [("--weights=w", runs, weights), ("--time=t", runs[:, :-1], weights[:, 1:])]:
            [record] = records(*source, "-c", "x", option, "--quantile", 0.7)
            assert record["mean"] == pytest.approx(np.average(x, weights=w))
            assert_shows(
                record, numeric.pool(numeric.estimate(a, weights=b) for a, b in zip(x, w, strict=True))
            )
            assert_shows(record["quantiles"][0], numeric.quantile(x, 0.7, weights=w))


def test_one_row_a_run(write, records):
    x, w = X[:40], W[:40]
    path = write(pd.DataFrame({"run": range(40), "x": x, "w": w}))
    [record] = records(path, "--by", "run", "--weights", "w", "--quantile", 0.5, "--compare")
    influence = w * (x - np.average(x, weights=w)) / w.mean()
    assert (record["mean"], record["sigma2"]) == pytest.approx(
        (np.average(x, weights=w), influence.var(ddof=1))
    )
    assert record["quantiles"][0]["value"] == np.quantile(x, 0.5, weights=w, method="inverted_cdf")


def test_a_skipped_cell_takes_its_weight_with_it(write, records, small_pieces):
    kept = np.arange(N) % 7 != 3
    path = write(TABLE.assign(x=np.where(kept, X, np.nan)))
    x, y = records(path, "-c", "x", "-c", "y", "--weights", "w", "--missing", "skip")
    assert (x["missing"], y["n"]) == ((~kept).sum(), N)
    assert_shows(x, numeric.estimate(X[kept], weights=W[kept]))
    [x] = records(path, "-c", "x", "--time", "t", "--missing", "skip")
    assert_shows(x, numeric.estimate(X[:-1][kept[:-1]], weights=W[1:][kept[:-1]]))
    [x] = records(write("x,w\n1,1\nNA,NA\n5,3\n"), "--weights", "w", "--missing", "skip")
    assert (x["n"], x["mean"]) == (2, 4)


def test_compare_and_plot(write, records, tavc, tmp_path):
    options = write(TABLE), "-c", "x", "--weights", "w", "--quantile", 0.8, "--compare"
    [record] = records(*options, "-e", "OBM(20)", "--plot", tmp_path / "a.png")
    wanted = numeric.estimate(X, Geyer(), weights=W), numeric.quantile(X, 0.8, Geyer(), weights=W)
    for found, result in zip((record, record["quantiles"][0]), wanted, strict=True):
        assert_shows(next(e for e in found["comparison"] if e["estimator"] == repr(Geyer())), result)
    assert (tmp_path / "a.png").stat().st_size > 10_000
    assert "x at 0.8, by each package's rule" in tavc("estimate", *options).out


def test_text_and_an_open_end(write, records, tavc):
    options = write(TABLE), "-c", "x", "--weights", "w", "--quantile", 0.9999
    [record] = records(*options)
    assert record["quantiles"][0]["interval"][1] is None
    out = tavc("estimate", *options).out
    assert all(part in out for part in ("0.9999", ", inf]", "weights: w", "warning (x at 0.9999): The tail"))


@pytest.mark.parametrize("suffix", ["parquet", "jsonl", "npy", "xlsx", "nc", "csv.gz", "coda"])
def test_every_format(tmp_path, records, tavc, suffix):
    path, index = tmp_path / f"a.{suffix}", tmp_path / "index"

    def save(table):
        match suffix:
            case "parquet":
                table.to_parquet(path)
            case "jsonl":
                path.write_text("\n".join(map(json.dumps, table.to_dict("records"))))
            case "npy":
                np.save(path, table.to_records(index=False))
            case "xlsx":
                table.to_excel(path, index=False)
            case "nc":
                variables = {name: (("chain", "draw"), [table[name]]) for name in table}
                xarray.Dataset(variables).to_netcdf(path, group="posterior", engine="h5netcdf")
            case "coda":
                path.write_text("".join(f"{i} {v!r}\n" for name in table for i, v in enumerate(table[name])))
                index.write_text(f"x 1 {N}\nw {N + 1} {2 * N}\n")
            case _:
                table.to_csv(path, index=False)
        return path, "--weights", "w", *(["--index", index] if suffix == "coda" else [])

    [record] = records(*save(TABLE[["x", "w"]]))
    assert_shows(record, numeric.estimate(X, weights=W))
    done = tavc("estimate", *save(TABLE[["x"]].assign(w=np.where(np.arange(N) == 500, -2, W))))
    place = {"xlsx": 502, "csv.gz": 502, "coda": N + 501}.get(suffix, 501)
    assert f" {place}, column 'w': the weight -2 is negative" in done.err


def test_standard_input(tavc_process):
    done = tavc_process("estimate", "-", "--time", "t", "--json", input=b"t,x\n0,1\n1,5\n4,0\n")
    assert json.loads(done.out)[0]["mean"] == 4


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (
            "x,w\n1,1\n# note\n2,-1\n3,1\n",
            "--weights w",
            "a.csv: line 4, column 'w': the weight -1 is negative",
        ),
        (
            "x,w\n1,1\n2,\n3,1\n",
            "--weights w",
            "line 3, column 'w': the value is missing (a blank cell); every",
        ),
        ("x,w\n1,1\n2,nan\n3,1\n", "--weights w", "line 3, column 'w': the value is missing"),
        ("x,w\n1,1\n2,inf\n3,1\n", "--weights w", "line 3, column 'w': 'inf' is not a finite"),
        ("x,w\n1,1\n2,NA\n3,1\n", "--weights w --missing skip", "line 3, column 'w': the value is missing"),
        ("x,w\n1,\n2,\n3,\n", "--weights w", "line 2, column 'w': the value is missing"),
        ("x,w\n1,a\n2,b\n3,c\n", "--weights w", "line 2, column 'w': 'a' is not a number"),
        ("x,w\n1,0\n2,0\n3,0\n", "--weights w", "all zero, from line 2 to line 4"),
        ("x,w\n1,0\n2,1\n3,0\n", "--weights w", "one row holds all the weight"),
        ("x,w\n1,1\n2,1\n3,1\n", "--weights w --warmup 5", "has 0 after a warm-up of 3"),
        ("x,w,r\n1,1,a\n2,1,a\n3,0,b\n4,0,b\n", "--weights w --by r", "r=b: its 2 weights are all zero"),
        ("x,t\n1,1\n2,3\n3,2\n", "--time t", "line 4, column 't': the time goes backward, from 3 to 2"),
        (
            "x,t,r\n1,5,a\n2,1,b\n3,6,a\n4,0,b\n",
            "--time t --by r",
            "line 5, column 't': the time goes backward",
        ),
        ("x,t\n1,1\n2,1\n3,1\n", "--time t", "the time never advances, from line 2 to line 4"),
        ("x,t\n1,-1e308\n2,1e308\n", "--time t", "line 3, column 't': the step"),
        ("w\n1\n2\n", "--weights w", "no numeric column to report but 'w'"),
        ("x,w\n1,1\n2,1\n", "--weights v", "there is no column 'v'"),
        ("x,w\n1,1\n2,1\n", "--weights w --time w", "give one of them"),
        ("x\n1\n2\n", "--quantile 90", "--quantile takes a number between 0 and 1"),
    ],
)
def test_errors(write, tavc, text, options, message):
    done = tavc("estimate", write(text), *options.split())
    assert (done.status, done.out) == (2, "")
    assert message in done.err


def test_a_column_without_an_estimate_has_empty_quantiles(write, records):
    x, y = records(write("x,y,w\n1,1,1\n2,inf,2\n4,1,1\n"), "--weights", "w", "--quantile", 0.5)
    assert (x["quantiles"][0]["value"], y["mean"], y["quantiles"][0]["value"]) == (2, None, None)


def test_memory_does_not_grow_with_the_rows(tmp_path, records, monkeypatch):
    monkeypatch.setattr("tavc.numeric.files.formats.npy.CHUNK_BYTES", 1 << 18)
    monkeypatch.setattr(grouping, "MAX_WAITING_CELLS", 1 << 15)
    monkeypatch.setattr(quantiles, "MAX_SORTED", 1 << 12)
    peaks = []
    for n in (200_000, 1_000_000):
        rows = np.random.default_rng(n).random((n, 2)).cumsum(axis=0) % [1, np.inf]
        np.save(tmp_path / "a.npy", rows)
        tracemalloc.start()
        [record] = records(tmp_path / "a.npy", "--time", 2, "--quantile", 0.9)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        assert_shows(record["quantiles"][0], numeric.quantile(rows[:-1, 0], 0.9, weights=np.diff(rows[:, 1])))
    assert peaks[1] < peaks[0] + 2e6


def test_dates_as_times_and_their_differences_as_weights(records, tavc, write):
    table = pd.DataFrame({"x": X, "at": pd.to_datetime(T, unit="s")})
    expected = numeric.estimate(X[:-1], weights=np.diff(T))
    (record,) = records(write(table), "--time", "at")
    assert_shows(record, expected)
    assert_shows(record, numeric.estimate(X[:-1], weights=table["at"].diff()[1:]))
    with pytest.raises(ValueError, match="the weight of row 0"):
        numeric.estimate(X, weights=table["at"].diff())
    with pytest.raises(ValueError, match="the weight of row 1"):
        numeric.estimate([1, 2, 4], weights=np.ma.masked_array(np.ones(3, "m8[s]"), [0, 1, 0]))
    assert (
        "the time goes backward, from 2001-09-09 " in tavc("estimate", write(table[::-1]), "--time", "at").err
    )
