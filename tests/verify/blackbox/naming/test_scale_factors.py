import math
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tavc.verify.blackbox.naming.scale_factors import Factor, find_scale, recognise, simplest


@given(st.fractions(Fraction(1, 1000), 1000, max_denominator=1000))
def test_a_short_fraction_is_recovered_from_its_double(fraction):
    assert recognise(float(fraction), 1e-14).value == fraction


@pytest.mark.parametrize(
    ("value", "text"),
    [(1e-30, "1e-30"), (2.0**-100, "2^-100"), (1 / (2 * math.pi), "1/(2π)"), (1 + 1e-9, "1.000000001")],
)
def test_constants_are_spelled_as_people_write_them(value, text):
    assert recognise(value, 1e-14).text == text


def test_simplest_fraction():
    assert simplest(Fraction(3141, 1000), Fraction(3142, 1000)) == Fraction(245, 78)
    assert simplest(Fraction(-34, 100), Fraction(-33, 100)) == Fraction(-1, 3)


def test_one_length_settles_no_formula():
    factors = [Factor(n, 4, n // 4, 1 / (n - 1), 1e-14) for n in (23, 24, 46)]
    assert not find_scale(factors[:1]).is_settled
    assert find_scale(factors).is_settled
    assert find_scale(factors).formula == "1/(n − 1)"
