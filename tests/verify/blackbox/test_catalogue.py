import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tavc import symbolic
from tavc.verify.blackbox.catalogue import FAMILIES, RESCALED
from tavc.verify.blackbox.polarisation import matrix_of
from tavc.verify.blackbox.scales import Factor, find_scale, recognise, simplest


@pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.title)
def test_a_family_equals_its_estimator_exactly_if_it_says_so(family):
    equal = [
        np.allclose(matrix_of(member, n), symbolic.float_form(member.relative(n), n), rtol=0, atol=1e-12)
        for n in (12, 14)
        for member in list(family.members(n, [1, 2, 3, 5]))[-9:]
    ]
    assert equal
    assert all(equal) == family.is_exact


@pytest.mark.parametrize("family", RESCALED, ids=lambda family: family.conventions[0])
def test_a_rescaled_family_has_the_divisor_that_it_names(family):
    y, m = np.random.default_rng(0).standard_normal(14), 4
    means = np.convolve(y, np.ones(m) / m, "valid")[:: m if family.leftovers else 1]
    centre = means.mean() if "batch means" in " ".join(family.leftovers) else y.mean()
    divisor = {"(b − 1)": 2, "b": 3, "n": 14}[family.conventions[0].rpartition("/")[2]]
    (member,) = family.members(14, [m])
    ours = float(family.ratio(14, m)) * (y @ symbolic.float_form(member.relative(14), 14) @ y)
    assert [ours, member(y[None])[0]] == pytest.approx([m * np.sum((means - centre) ** 2) / divisor] * 2)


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
