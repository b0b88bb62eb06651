from fractions import Fraction

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tavc import numeric
from tavc.core import DBM, DOBM, BadData, BadParameter, CompactDPBM, NotEnoughData, NotExact
from tavc.numeric.published import compact_dpbm
from tavc.numeric.published.chih2019 import dobm
from tavc.numeric.published.compact_dpbm import dpbm
from tavc.numeric.published.yeh2000 import dbm

X = [1, 3, 2, 6, 4, 8, 5, 3]
LONG = [pow(5, t, 97) for t in range(27)]

PROCEDURES = {
    DBM(2): lambda y: dbm(y, 2),
    DBM(1, w=0): lambda y: dbm(y, 1, w=0),
    DBM(3, w=None): lambda y: dbm(y, 3, w=None),
    DOBM(1, 8): lambda y: dobm(y, 1, 8, corrected=True),
    DOBM(3, 2): lambda y: dobm(y, 3, 2, corrected=True),
    CompactDPBM(1): lambda y: dpbm(y, 1, corrected=True),
    CompactDPBM(3): lambda y: dpbm(y, 3, corrected=True),
}
each = pytest.mark.parametrize("estimator", PROCEDURES, ids=repr)


def test_reference_values():
    assert (dbm(X[:7], 2), dbm(X[:7], 2, w=None)) == (Fraction(118, 21), 8)
    assert dobm(X, 2, 4, corrected=True) == dpbm(X, 2, corrected=True) == Fraction(20, 3)


@each
@given(st.lists(st.integers(-99, 99), min_size=2, max_size=70))
def test_equals_our_stream(estimator, data):
    assert PROCEDURES[estimator](iter(data)) == numeric.estimate(data, estimator, number=Fraction).sigma2


@each
@pytest.mark.parametrize("kind", [float, np.float32, mpmath.mpf])
def test_keeps_the_number_type(estimator, kind):
    value = PROCEDURES[estimator]([kind(y) for y in LONG])
    assert type(value) is kind
    assert float(value) == pytest.approx(
        PROCEDURES[estimator](LONG), rel=1e-3 if kind is np.float32 else 1e-12
    )


@each
def test_refuses_bad_data(estimator):
    with pytest.raises(NotEnoughData):
        PROCEDURES[estimator]([1])
    with pytest.raises(BadData, match="observation 3"):
        PROCEDURES[estimator]([1.0, 2.0, float("nan")])


def test_the_default_is_the_version_given():
    assert dobm(LONG, 2, 4) != dobm(LONG, 2, 4, corrected=True)
    assert dpbm(LONG, 2) != dpbm(LONG, 2, corrected=True)


def test_an_irrational_weight_is_never_rounded_into_a_fraction():
    with pytest.raises(NotExact):
        dbm(X[:7], 2, w=0.5)
    floats = [float(y) for y in X[:7]]
    assert dbm(floats, 2, w=0.5) == pytest.approx(numeric.estimate(floats, DBM(2, 0.5)).sigma2, rel=1e-13)


def test_raw_sums_cancel_at_a_high_level():
    exact = dpbm(LONG, 2, corrected=True)
    assert abs(dpbm([y + 1e10 for y in LONG], 2, corrected=True) / exact - 1) > 1e-3


def test_refuses_bad_parameters():
    for call in (
        lambda: dbm(X, 0),
        lambda: dbm(X, 2, w=-1),
        lambda: dobm(X, 2, 3),
        lambda: dpbm(X, 2, corrected="yes"),
        lambda: next(compact_dpbm.steps(X, 2, mended=["all"])),
    ):
        with pytest.raises(BadParameter):
            call()
    with pytest.raises(NotEnoughData, match="2 full batches"):
        dbm(X[:3], 1, w=None)
