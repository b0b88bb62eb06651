import json

import numpy as np
import pytest

from tavc import numeric
from tavc.core import AR1

DRAWS = numeric.simulate(AR1(0.9), n=1000, seed=1).reshape(50, 20)


@pytest.fixture
def by_run(tavc, tmp_path):
    def by_run(runs, *options):
        rows = (f"{i},{float(x)!r}\n" for i, run in enumerate(runs) for x in run)
        (tmp_path / "runs.csv").write_text("run,x\n" + "".join(rows))
        done = tavc("estimate", tmp_path / "runs.csv", "--by", "run", "--json", *options)
        assert done.status == 0, done.err
        return json.loads(done.out)[0]

    return by_run


def test_short_runs_get_the_error_of_their_means(by_run):
    record = by_run(DRAWS)
    assert record["standard_error"] == pytest.approx(DRAWS.mean(1).std(ddof=1) / 50**0.5)
    assert record["interval"] == list(numeric.chains(DRAWS).interval())
    assert ["too short" in warning for warning in record["warnings"]] == [True]


@pytest.mark.parametrize("options", [(), ("-e", "OBM(5)"), ("--compare",), ("--warmup", "auto")])
def test_one_row_a_run(by_run, options):
    values = DRAWS[:20, 0]
    record = by_run(values[:, None], *options)
    wanted = values.mean(), values.std(ddof=1) / 20**0.5, 19
    for one in [record, *record.get("comparison", ())]:
        assert (one["mean"], one["standard_error"], one["dof"]) == pytest.approx(wanted)


def test_runs_of_any_length_after_a_warmup(by_run):
    runs = [run[: 3 + i % 5] for i, run in enumerate(DRAWS)]
    record, wanted = by_run(runs, "--warmup", 2), numeric.chains([run[2:] for run in runs])
    assert (record["n"], record["mean"], record["sigma2"]) == (150, wanted.mean, wanted.sigma2)
    assert wanted.mean == pytest.approx(np.concatenate([run[2:] for run in runs]).mean())


def test_one_row_a_file(tavc, tmp_path):
    files = [tmp_path / f"{i}.csv" for i in range(3)]
    for file, x in zip(files, (1, 2, 6), strict=True):
        file.write_text(f"x,y\n{x},0\n")
    record = json.loads(tavc("estimate", *files, "--json").out)[0]
    assert (record["mean"], record["sigma2"], record["dof"]) == pytest.approx((3, 7, 2))
