import numpy as np
import pytest

from tavc import numeric
from tavc.core import AR1, MM1, BadData, NotEnoughData
from tavc.numeric.runs.rows import Rows


@pytest.mark.parametrize("n", [2, 3, 15, 31, 32, 255, 256, 257, 1000, 1024, 4097, 70_001])
def test_each_row_is_its_own_estimate_to_the_last_bit(n):
    noise = numeric.simulate(AR1(0.5), n, seed=n)
    values = np.array(
        [
            noise * 1e140,
            noise,
            np.full(n, 0.1),
            numeric.simulate(MM1(0.9), n, seed=n) + 1e9,
            noise.cumsum(),
            np.arange(n) % 2,
            np.arange(n) == 1,
            noise * 1e-140,
        ]
    )
    for layout in (values, np.asfortranarray(values)):
        rows = Rows(layout)
        assert [rows.result(i) for i in range(len(rows))] == [numeric.estimate(row) for row in values]
    assert rows.plain.tolist() == [False, *[True] * 6, False]


@pytest.mark.parametrize(
    ("bad", "message"), [(np.nan, "NaN"), (np.inf, "inf"), (1e200, "overflow"), (1e-170, "underflow")]
)
def test_a_bad_row_raises_its_own_error_and_spoils_no_other(bad, message):
    values = np.array([np.zeros(700), numeric.simulate(AR1(0.5), 700, seed=1)])
    values[0, 300] = bad
    rows = Rows(values)
    with pytest.raises(BadData, match=message):
        rows.result(0)
    assert rows.result(1) == numeric.estimate(values[1])


def test_rows_of_one_value_and_no_rows():
    with pytest.raises(NotEnoughData):
        Rows(np.zeros((3, 1)))
    assert len(Rows(np.zeros((0, 10)))) == 0
