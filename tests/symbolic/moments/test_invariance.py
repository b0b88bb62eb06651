import numpy as np
import pytest

from tavc import symbolic
from tavc.core import OBM, Combination, parse
from tavc.symbolic import b, m, n

RAW = parse("Formula(Sum(Y[i]**2, (i, 1, n))/n)")
MEAN_SQUARED = parse("Formula(Ybar**2)")


@pytest.mark.parametrize(
    ("estimator", "length", "expected"),
    [
        (OBM(m), b * m, True),
        (RAW, n, False),
        (RAW, 5000, False),
        (Combination({RAW: 1, MEAN_SQUARED: -1}), n, True),
        (Combination({RAW: 1, MEAN_SQUARED: -0.999}), 7, False),
        (parse("Formula(Sum((Y[i + 1] - Y[i])**2/i, (i, 1, n - 1)))"), 12, True),
        (parse("Formula(Sum(Y[i]*(Y[i] - Ybar)/i, (i, 1, n)))"), 12, False),
        (parse("Formula(Y[1]**2 - Y[2]**2)"), n, False),  # 0 on constant data, and yet it sees the level
        (np.eye(3) - 1 / 3, 3, True),
        (np.eye(3) - 0.333, 3, False),
        (lambda y: y[0] * (y[1] - y[2]), 3, False),
    ],
    ids=lambda value: getattr(value, "__name__", str(value))[:40],
)
def test_whether_the_level_matters(estimator, length, expected):
    assert symbolic.is_shift_invariant(estimator, length) is expected
