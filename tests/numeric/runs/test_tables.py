from fractions import Fraction

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from tavc import numeric
from tavc.core import NBM, QUADRATIC, BadData, NotEnoughData, Spectral

DATA = np.random.default_rng(1).normal(size=(500, 2))
COLUMNS = {"a": DATA[:, 0], "b": DATA[:, 1]}
FRAME = pd.DataFrame(COLUMNS)


@pytest.mark.parametrize(
    ("data", "names"),
    [
        (COLUMNS, "ab"),
        (FRAME, "ab"),
        (FRAME.astype("Float64"), "ab"),
        (FRAME.to_records(index=False), "ab"),
        (pa.table(COLUMNS), "ab"),
        (DATA, [0, 1]),
        (DATA.tolist(), [0, 1]),
    ],
)
def test_each_column_gets_its_own_result(data, names):
    assert dict(numeric.table(data)) == dict(zip(names, map(numeric.estimate, DATA.T), strict=True))


def test_the_estimator_the_number_type_and_finished_results_pass_through():
    done = numeric.estimate([1, 2, 4])
    table = numeric.table({"x": [1, 3, 2, 6, 4, 8, 5, 3], "done": done}, NBM(2), Fraction)
    assert (table["x"].sigma2, table["done"]) == (Fraction(16, 3), done)
    assert "5.3333" in repr(table)


def test_text_and_dates_are_left_out_and_listed():
    table = numeric.table(FRAME.assign(label="x", day=pd.Timestamp("2020-01-01")))
    assert (list(table), table.skipped) == (["a", "b"], ("label", "day"))
    assert "label, day: Left out" in repr(table)


def test_names_stay_text_and_a_shared_warning_is_printed_once():
    table = numeric.table({"<b>\x1b[31m": [1, 2, 4], "[red]": [3, 1, 2]})
    assert "<b>\\x1b[31m, [red]: The run is too short" in repr(table)
    assert repr(table).count("too short") == 1
    assert "<b>" not in table._repr_html_()
    assert "<td>&lt;b&gt;" in table._repr_html_()


def test_a_mean_is_shown_to_the_digits_of_its_error():
    assert "10000002.000 " in repr(numeric.table({"x": [10_000_001, 10_000_003, 10_000_002]}))


def test_a_negative_estimate_and_constant_data_still_print():
    table = numeric.table({"x": [1, -1] * 4, "c": [5] * 8}, Spectral(2, QUADRATIC))
    assert "-0.3125" in repr(table)
    assert "[5, 5]" in repr(table)
    assert np.isnan(table.to_pandas().loc["x", "standard_error"])


def test_to_pandas():
    row = numeric.table(FRAME).to_pandas(level=0.9).loc["b"]
    assert (row["low"], row["high"]) == numeric.estimate(DATA[:, 1]).interval(0.9)


@pytest.mark.parametrize(
    ("data", "error", "message"),
    [
        ({"x": [1, np.nan]}, BadData, "column 'x'.*position 1"),
        ({"x": [1, 2], "y": None}, BadData, "column 'y'"),
        ({"x": [1]}, NotEnoughData, "column 'x'"),
        (pd.DataFrame({"x": [1, "oops", 3]}), BadData, "column 'x'.*oops"),
        (pd.DataFrame(DATA, columns=["x", "x"]), BadData, "two columns are named 'x'"),
        (pd.DataFrame({"x": ["p", "q"]}), BadData, "no numeric column"),
        ([1, 2, 3], BadData, "numeric.estimate"),
        ([[1, 2], [3]], BadData, "rows of one length"),
    ],
)
def test_bad_data(data, error, message):
    with pytest.raises(error, match=message):
        numeric.table(data)
