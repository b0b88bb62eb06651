"""Results at the edge of a double's range or of its rounding."""

from decimal import Decimal
from fractions import Fraction

import mpmath
import pytest

from tavc import numeric
from tavc.core import OBM, QUADRATIC, BadData, PartialSum, Periodogram, Regenerative, Spectral

X = [1, 3, 2, 6, 4, 8, 5, 3]


@pytest.mark.parametrize("power", [-200, 200])
def test_a_standard_error_from_fractions_needs_only_itself_in_range(power):
    result = numeric.estimate([x * Fraction(10) ** power for x in X], OBM(2), Fraction)
    assert result.standard_error / 10.0**power == pytest.approx((20 / 3 / 8) ** 0.5, rel=1e-14)


@pytest.mark.parametrize("power", [-400, 400])
def test_a_standard_error_out_of_range_is_refused(power):
    with pytest.raises(BadData, match="range"):
        numeric.estimate([x * Fraction(10) ** power for x in X], OBM(2), Fraction).interval()


def test_a_huge_negative_estimate_says_why_it_has_no_interval():
    with pytest.raises(ValueError, match="negative"):
        numeric.estimate([10**200, -(10**200)] * 4, Spectral(2, QUADRATIC), Fraction).interval()


@pytest.mark.parametrize("family", [Periodogram, PartialSum])
def test_rounding_does_not_make_a_sum_of_squares_negative(family):
    for cycle in ([0.1, 0.3, 0.7], [0.3, 0.1, 1.1], [0.7, 0.2, 0.3]):
        assert 0 <= numeric.estimate(cycle * 4000, family(3)).sigma2 < 1e-14


@pytest.mark.parametrize("number", [float, Fraction, mpmath.mpf])
@pytest.mark.parametrize("kind", [Decimal, mpmath.mpf])
def test_a_huge_exponent_is_refused_at_once(kind, number):
    with pytest.raises(BadData, match="position 1"):
        numeric.estimate([1, kind("1e99999999999"), 2], OBM(1), number)


def test_nested_flags():
    with pytest.raises(BadData, match="1-D"):
        numeric.estimate([1, 2], Regenerative(), flags=[[1, 0], 1])
