import copy
import pickle

import pytest
import sympy
from sympy import Float, Matrix, Rational, log, pi, sqrt

from tavc import symbolic, verify
from tavc.core import AR1, NBM
from tavc.symbolic import b, m
from tavc.symbolic.algebra.rounded import with_error
from tavc.verify.identities.equality import always, compare

EXACT = Rational(189, 10) + Rational(1, 7) / 10**3
ROUNDED = with_error(Float(EXACT, 20), 1e-20)

STEPS = {
    "none": lambda v: v,
    "scaled": lambda v: v / 19,
    "cancelled": lambda v: 2000 * (v - Rational(189, 10)) / 3,
    "from a number": lambda v: 19 - v,
    "inverse": lambda v: 1 / (v - 19) ** 2,
    "root": lambda v: sqrt(v) * pi,
    "logarithm": lambda v: log(v),
    "with symbols": lambda v: (b * v + 1) / (b + v),
    "in cases": lambda v: sympy.Max(b, 3) * v,
    "matrix": lambda v: Matrix([[v, 1], [b, 3 * v]]),
}


@pytest.mark.parametrize("name", STEPS)
def test_the_right_formula_agrees_and_a_wrong_one_is_refuted(name):
    step = STEPS[name]
    outcome = compare(step(EXACT), step(ROUNDED))
    assert (outcome.verdict, outcome.ok, outcome.counterexample) == ("agrees", True, None), outcome
    assert compare(step(ROUNDED), step(EXACT)).verdict == "agrees"
    assert compare(step(EXACT + Rational(1, 10**12)), step(ROUNDED)).verdict == "refuted"


def test_the_text_counts_the_digits_that_are_left():
    assert str(compare(EXACT, ROUNDED)) == "Agrees. It agrees to 20 digits."
    assert "agrees to 15 digits" in compare(EXACT - Rational(189, 10), ROUNDED - Rational(189, 10)).text
    assert compare(EXACT + Rational(1, 10**17), ROUNDED).verdict == "refuted"
    assert compare(EXACT / 10, 0.1 * ROUNDED).verdict == "agrees"


def test_a_rounded_number_is_never_proved_equal_to_its_digits():
    assert compare(Rational(1891, 100), with_error(Float("18.91", 20), 1e-20)).verdict == "agrees"


def test_a_typed_float_means_its_text():
    for typed in (0.333333, Float("0.333333"), Float("0.333333", 6), 1 / 3):
        assert compare(typed, Rational(1, 3)).verdict == "refuted"
    assert compare(Float("0.1", 30), Rational(1, 10)).verdict == "proved"
    assert "agrees to 30 digits" in compare(pi.evalf(30), pi).text


def test_rounding_decides_no_inequality():
    assert always(sympy.Gt(ROUNDED * b, 18 * b, evaluate=False)).verdict == "proved"
    assert always(sympy.Gt(ROUNDED, EXACT, evaluate=False)).verdict == "undecided"


def test_it_passes_for_a_plain_float():
    plain = Float(EXACT, 20)
    assert (ROUNDED, hash(ROUNDED), str(ROUNDED), float(ROUNDED)) == (
        plain,
        hash(plain),
        str(plain),
        float(plain),
    )
    for use in (
        sympy.srepr,
        sympy.latex,
        lambda v: v.evalf(8),
        lambda v: f"{v:.3f}",
        lambda v: (2 - v) ** 3 / 7,
    ):
        assert use(ROUNDED) == use(plain)
    assert str(sympy.simplify(sympy.factor(ROUNDED * b + b**2))) == str(
        sympy.simplify(sympy.factor(plain * b + b**2))
    )
    assert pickle.loads(pickle.dumps(ROUNDED)).radius == copy.deepcopy(ROUNDED).radius == ROUNDED.radius


def test_a_rounded_moment_agrees_with_its_closed_form():
    exact = symbolic.mean(NBM(m), b * m, AR1(0.9)).subs({b: 10, m: 2000})
    rounded = symbolic.mean(NBM(2000), 20000, AR1(0.9))
    assert "agrees to 20 digits" in verify.formula(exact, rounded).text
    assert verify.formula(2000 * (exact - 19), 2000 * (rounded - 19)).verdict == "agrees"
    assert verify.formula(exact + Rational(1, 10**16), rounded).verdict == "refuted"
