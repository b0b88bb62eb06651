"""The procedures of Damerdji et al. and Alexopoulos et al., on every number type and on bad input."""

from decimal import Decimal
from fractions import Fraction
from functools import partial

import mpmath
import numpy as np
import pandas as pd
import pytest
import sympy

from tavc.core import (
    F2,
    G2,
    PARZEN,
    QUADRATIC,
    BadData,
    NotEnoughData,
)
from tavc.numeric import published
from tavc.verify.counting import Counted

X = [1, 3, 2, 6, 4, 8, 5, 3]
FLAGS = [1, 0, 1, 0, 0, 1, 1, 0]  # cycles with the sums 4, 12, 8 and the lengths 2, 3, 1

# Each procedure with its value on X and the least n.
KNOWN = [
    (partial(published.sum_1), 4, 1),
    (partial(published.sum_2), 4, 1),
    (partial(published.var_1), 36, 1),
    (partial(published.var_2), 36, 1),
    (partial(published.var_textbook), 36, 1),
    (partial(published.nbm_two_pass, m=2), Fraction(16, 3), 4),
    (partial(published.nbm_textbook, m=3), 24, 6),
    (partial(published.nbm_one_pass, m=3), 24, 6),
    (partial(published.obm_two_pass, m=2), 5, 3),
    (partial(published.obm_textbook, m=3), 1, 4),
    (partial(published.obm_one_pass, m=2), 5, 3),
    (partial(published.spectral_two_pass, m=3, window=QUADRATIC), Fraction(13, 2), 3),
    (partial(published.partial_sum_two_pass, m=3, window=QUADRATIC), Fraction(181, 36), 4),
    (partial(published.partial_sum_one_pass, m=3, window=QUADRATIC), Fraction(181, 36), 4),
    (partial(published.spectral_fft, m=3), Fraction(13, 2), 3),
    (partial(published.spectral_fft, m=3, corrected=True), Fraction(37, 6), 3),
    (partial(published.spectral_fft, m=3, padded=True), Fraction(35, 6), 3),
    (partial(published.area_polynomial, m=4), Fraction(807, 160), 4),
    (partial(published.area_polynomial, m=4, weight=F2), Fraction(777, 128), 4),
    (partial(published.cvm_polynomial, m=4, corrected=True), Fraction(693, 160), 7),
    (partial(published.cvm_polynomial, m=4, weight=G2, corrected=True), Fraction(13773, 2560), 7),
    (partial(published.regenerative_two_pass, flags=FLAGS, corrected=True), Fraction(16, 3), None),
    (partial(published.regenerative_one_pass, flags=FLAGS, corrected=True), Fraction(16, 3), None),
    # α = 24/7 and T = 7
    (partial(published.regenerative_two_pass, flags=FLAGS), Fraction(20**2 + 12**2 + 32**2, 343), None),
    # α = 3, S11 = 32, S12 = 4, S22 = 2, over (3 − 1)·2
    (partial(published.regenerative_one_pass, flags=FLAGS), Fraction(13, 2), None),
]


def name(value):
    return value.func.__name__ if isinstance(value, partial) else ""


known = pytest.mark.parametrize(("procedure", "value"), [row[:2] for row in KNOWN], ids=name)
every = pytest.mark.parametrize("procedure", [row[0] for row in KNOWN], ids=name)


@known
def test_integers_give_the_exact_value(procedure, value):
    for data in (X, iter(X), np.array(X), np.array(X, dtype=np.uint8), pd.Series(X), map(Fraction, X)):
        result = procedure(data)
        assert (type(result), result) == (Fraction, value)


@known
@pytest.mark.parametrize(
    ("kind", "error"), [(float, 1e-12), (np.float32, 1e-4), (Counted, 1e-12), (Decimal, 1e-12)]
)
def test_the_arithmetic_is_that_of_the_data(procedure, value, kind, error):
    result = procedure([X[0], *map(kind, X[1:])])
    assert type(result) is kind
    assert float(result) == pytest.approx(float(value), rel=error)


@known
def test_mpf_keeps_fifty_digits(procedure, value):
    with mpmath.workdps(55):
        result = procedure([mpmath.mpf(x) for x in X])
        assert abs(result * value.denominator - value.numerator) < 1e-50 * value.numerator


@known
def test_symbols_give_a_formula(procedure, value):
    y = sympy.Symbol("y")
    formula = procedure([*X[:2], y, *X[3:]])
    assert formula.free_symbols == {y}
    assert abs((formula.subs(y, X[2]) - value).evalf(30, maxn=60)) < 1e-25


@every
@pytest.mark.parametrize(
    "bad",
    [np.nan, np.inf, "2", None, 1j, np.ma.masked, [2], sympy.I, sympy.oo, mpmath.nan, np.timedelta64(1)],
)
def test_a_bad_value_is_refused_with_its_position(procedure, bad):
    with pytest.raises(BadData, match="observation 8 "):
        procedure([*X[:7], bad])


@every
@pytest.mark.parametrize("data", [3.0, None, "13264853", set(X), dict(enumerate(X)), np.ones((8, 8))])
def test_what_is_not_a_series_is_refused(procedure, data):
    with pytest.raises(BadData, match="the data must be"):
        procedure(data)


@pytest.mark.parametrize(("procedure", "fewest"), [(row[0], row[2]) for row in KNOWN if row[2]], ids=name)
def test_too_few_observations_are_refused(procedure, fewest):
    assert procedure([0] * fewest) == 0
    for n in (0, fewest - 1):
        with pytest.raises(NotEnoughData, match=f"at least {fewest} ") as refusal:
            procedure(X[:n])
        assert refusal.value.needed == fewest


@every
@pytest.mark.parametrize("huge", [1.7e308, np.float32(3e38)])
def test_overflow_is_an_error(procedure, huge):
    with pytest.raises(BadData, match="overflows"):
        procedure([huge, huge, -huge, -huge, -huge, huge, huge, huge])


@every
def test_the_data_are_left_as_they_were(procedure):
    data = [float(x) for x in X]
    procedure(data)
    assert data == X


def test_parzen_window_on_both_of_its_pieces():
    # The weights are 1, 23/32, 1/4 and 1/32.
    x = np.array(X) - 4
    lags = [int(x[: 8 - q] @ x[q:]) for q in range(4)]
    expected = (lags[0] + Fraction(23 * lags[1] + 8 * lags[2] + lags[3], 16)) / 8
    assert published.spectral_two_pass(X, 4, PARZEN) == expected
