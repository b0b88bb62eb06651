from fractions import Fraction

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from tavc import numeric
from tavc.core import AR1, NBM, BadData, BadParameter, Geyer, NotEnoughData
from tavc.numeric.runs import draws as module
from tavc.numeric.runs import many

DRAWS = np.random.default_rng(1).normal(size=(4, 300, 2, 3))
DRAWS[0, :, 0, 1] += 5
DRAWS[:, :, 0, 2] = DRAWS[:, :, 0, 2].cumsum(1)
DRAWS[:, :, 1, 0] = 0.1
DRAWS[:, :, 1, 1] *= 1e140
X = DRAWS[:, :, 0, 0]


def one_by_one(runs, *options, between=True):
    return numeric.pool((numeric.estimate(run, *options) for run in runs), between)


@pytest.mark.parametrize("estimator", [None, NBM(10), Geyer()])
@pytest.mark.parametrize("count", [1, 4])
@pytest.mark.parametrize("between", [True, False])
def test_every_element_is_its_chains_taken_one_by_one(monkeypatch, estimator, count, between):
    monkeypatch.setattr(module, "_BLOCK", 5000)
    found = numeric.chains(DRAWS[:count], estimator, between=between)
    assert list(found.items()) == [
        ((i, j), one_by_one(DRAWS[:count, :, i, j], estimator, between=between)) for i, j in np.ndindex(2, 3)
    ]


@pytest.mark.parametrize(
    "form", [np.asfortranarray, np.ndarray.tolist, list, iter, np.ma.array, lambda x: list(map(pd.Series, x))]
)
def test_chain_by_draw_gives_a_result(form):
    assert numeric.chains(form(X)) == one_by_one(X)


@pytest.mark.parametrize("kind", [bool, np.int8, np.float32, ">f8", object])
def test_any_real_type(kind):
    assert numeric.chains((X > 0).astype(kind)) == one_by_one(X > 0)


def test_unequal_runs_exact_numbers_and_mappings():
    runs = [[1, 3, 2, 6, 4, 8, 5, 3], [2, 4, 7, 1]]
    assert numeric.chains(runs, NBM(2), Fraction).sigma2 == Fraction(35, 9)
    assert numeric.chains(np.array(runs, object)) == numeric.chains(map(iter, runs)) == one_by_one(runs)
    assert list(numeric.chains(DRAWS[:, :, 0])) == [0, 1, 2]
    found = numeric.chains({"mu": X, "b": DRAWS})
    assert (list(found)[:3], found["b[0,0]"]) == (["mu", "b[0,0]", "b[0,1]"], found["mu"])
    assert numeric.chains(DRAWS).to_pandas().loc[(0, 0), "mean"] == found["mu"].mean


def test_one_draw_a_chain_is_the_method_of_replications():
    found = numeric.chains(X[0, :20, None])
    assert (found.mean, found.standard_error) == pytest.approx(
        (X[0, :20].mean(), X[0, :20].std(ddof=1) / 20**0.5)
    )
    assert (found.dof, found.effective_sample_size, found.warnings) == (19, pytest.approx(20), ())
    with pytest.raises(BadParameter, match="expected an estimator"):
        numeric.chains([[1], [2]], "OBM(3)")
    assert "constant" in numeric.chains([[1], [1]]).warnings[0]


def test_arrays_the_wrong_way_round_are_pointed_out():
    draws = numeric.simulate(AR1(0.5), 4000, seed=1).reshape(4, 1000)
    assert "swap the first two axes" in numeric.chains(draws.T).warnings[0]
    assert "1000 series of 4. If each row is a chain, use numeric.chains" in repr(numeric.table(draws))


def test_a_wide_table_of_unequal_columns_is_its_columns_one_by_one(monkeypatch):
    monkeypatch.setattr(many, "GATHERED", 700)
    columns = {i: DRAWS.reshape(4, 300, 6)[0, : 300 - i % 2, i % 6] for i in range(12)} | {"list": [1, 2, 4]}
    assert list(numeric.table(columns).items()) == [(k, numeric.estimate(x)) for k, x in columns.items()]


@pytest.mark.parametrize(
    "column",
    [
        X[0, :, None],
        X[0, :, None].tolist(),
        pd.DataFrame({"x": X[0]}),
        pd.DataFrame({"x": X[0]}).to_records(index=False),
        pa.table({"x": X[0]}),
    ],
)
def test_a_single_column_is_a_series(column):
    assert numeric.estimate(column) == numeric.estimate(X[0])
    assert numeric.estimate(column, Geyer()) == numeric.estimate(X[0], Geyer())


def spoiled(value):
    draws = DRAWS[:, :, 0].copy()
    draws[2, 7, 1] = value
    return draws


@pytest.mark.parametrize(
    ("call", "data", "message"),
    [
        (numeric.estimate, X, r"\(4, 300\): use numeric.chains"),
        (numeric.estimate, X.T, r"\(300, 4\): use numeric.table"),
        (numeric.estimate, X.tolist(), "numeric.chains"),
        (numeric.estimate, DRAWS, "numeric.chains"),
        (numeric.estimate, pd.DataFrame(X), "pass one column, or use numeric.table"),
        (numeric.estimate, {"x": X[0]}, "numeric.table"),
        (numeric.table, DRAWS, "numeric.chains"),
        (numeric.table, {"x": X}, "column 'x'.*numeric.chains"),
        (numeric.table, [X[0], X[1, :5]], "numeric.chains"),
        (numeric.chains, X[0], "numeric.estimate"),
        (numeric.chains, "draws.csv", "not str"),
        (numeric.chains, pd.DataFrame(X), "numeric.table"),
        (numeric.chains, [DRAWS[0], DRAWS[1, :5]], "one shape"),
        (numeric.chains, spoiled(np.nan), "element 1: chain 2: .* position 7.* NaN"),
        (numeric.chains, spoiled(1e300), "element 1: chain 2: .* overflow"),
        (numeric.chains, np.ma.masked_invalid(spoiled(np.inf)), "element 1: chain 2: .* masked"),
        (numeric.chains, X + 1j, "complex"),
        (numeric.chains, [[1], ["2"]], "chain 1: .* text"),
        (numeric.chains, [[1e-200], [2e-200]], "underflow"),
        (numeric.chains, np.zeros((4, 9, 0)), "no numeric column"),
    ],
)
def test_errors_name_the_place_or_the_right_call(call, data, message):
    with pytest.raises(BadData, match=message):
        call(data)


@pytest.mark.parametrize("data", [[], np.zeros((0, 5)), np.zeros((4, 0)), [[1]]])
def test_too_little(data):
    with pytest.raises(NotEnoughData):
        numeric.chains(data)
