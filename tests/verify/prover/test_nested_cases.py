"""SymPy moves a Piecewise out of an inner sum. The verdict is about the formula as it was written."""

import pytest
from sympy import Eq, Integral, KroneckerDelta, Ne, Piecewise, Rational, Sum, symbols

from tavc import verify
from tavc.core import PARZEN, BadParameter, Formula, Spectral
from tavc.symbolic import Y, m, n

i, j = symbols("i j", integer=True)
s, t = symbols("s t", real=True)


def cases(condition, value=1):
    return Piecewise((value, condition), (0, True))


@pytest.mark.parametrize("as_formula", [False, True])
def test_a_weight_by_cases_in_a_squared_sum(as_formula):
    window = Sum(Piecewise((2, Eq(j, 1)), (1, True)) * Y[i + j], (j, 1, m))
    written = Sum(window**2, (i, 0, n - m))
    written = Formula(written).formula if as_formula else written
    plain = Sum(Y[i + j], (j, 1, m))
    assert verify.formula(written, Sum((Y[i + 1] + plain) ** 2, (i, 0, n - m)), where=n >= m).ok
    outcome = verify.formula(written, Sum(plain**2, (i, 0, n - m)), where=n >= m)
    assert outcome.values[0] == 4 * outcome.values[1]
    assert j not in outcome.counterexample


@pytest.mark.parametrize(
    ("condition", "count"),
    [
        (j <= i, i),
        (j < i, i - 1),
        (j > i, n - i),
        (Ne(i, j), n - 1),
        ((j >= 2) & (j <= i), i - 1),
        ((j < i) | Eq(j, n), i),
    ],
)
def test_each_kind_of_condition(condition, count):
    written = Sum(Sum(cases(condition), (j, 1, n)) ** 2, (i, 1, n))
    assert verify.formula(written, Sum(count**2, (i, 1, n))).verdict == "proved"
    assert verify.formula(written, Sum((count + 1) ** 2, (i, 1, n))).verdict == "refuted"


def test_a_delta_with_a_range_stays_in_its_sum():
    written = Sum(Sum(KroneckerDelta(i, j, (2, n)), (j, 1, n)) ** 2, (i, 1, n))
    assert verify.formula(written, n - 1).verdict == "proved"


def test_integrals():
    written = Integral(s * Integral(cases(t < s), (t, 0, 1)), (s, 0, 1))
    assert verify.formula(written, Rational(1, 3)).verdict == "proved"
    assert verify.formula(written, Rational(1, 2)).verdict == "refuted"


def test_a_built_in_formula_with_cases_is_a_sum():
    formula = Spectral(4, PARZEN).formula.subs(n, 5)
    assert verify.formula(formula, formula.doit()).verdict == "proved"


def test_cases_that_guard_a_pole_are_refused():
    written = Sum(Sum(cases(Ne(i, j), 1 / (i - j)), (j, 1, n)) ** 2, (i, 1, n))
    with pytest.raises(BadParameter, match="out of an inner sum"):
        verify.formula(written, 0)
