from fractions import Fraction

import flint
import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import (
    Abs,
    Eq,
    KroneckerDelta,
    Matrix,
    Max,
    Min,
    Mod,
    Piecewise,
    Rational,
    Sum,
    ceiling,
    cos,
    exp,
    factorial,
    floor,
    log,
    pi,
    sin,
    sqrt,
)

from tavc import verify
from tavc.core import BadParameter
from tavc.verify.identities.equality import always, compare
from tavc.verify.prover.balls import Unknown, is_zero
from tavc.verify.prover.points import Point
from tavc.verify.prover.problem import pose
from tavc.verify.prover.proof import Proof

b, i, j, m, n, p = sympy.symbols("b i j m n p", integer=True, positive=True)
k = sympy.Symbol("k", integer=True)
x, y = sympy.symbols("x y", real=True)
u, v = sympy.symbols("u v", positive=True)
z = sympy.Symbol("z")
Y = sympy.IndexedBase("Y", real=True)
f = sympy.Function("f")
GEOMETRIC = Sum(x**k, (k, 0, n))

TRUE = {
    "rational": (1 - 1 / m**2, (m - 1) * (m + 1) / m**2),
    "removable pole": ((m**2 - 1) / (m - 1), m + 1),
    "numbers": (Fraction(1, 4), 0.25),
    "float": (0.1 * x, x / 10),
    "halves": (floor(n / 2) + ceiling(n / 2), n),
    "quarter squares": (floor(n / 2) * ceiling(n / 2), floor(n**2 / 4)),
    "remainder": (Mod(n, m) + m * floor(n / m), n),
    "parity": ((1 - (-1) ** n) / 2, Mod(n, 2)),
    "real floor": (floor(x) + floor(x + Rational(1, 2)), floor(2 * x)),
    "floor in a domain": (floor((b * m + p) / m) ** 2, b**2, p < m),
    "max": (Max(x, y), (x + y + Abs(x - y)) / 2),
    "min and max": (Min(i, j) * Max(i, j), i * j),
    "piecewise": (Piecewise((x, x > 0), (-x, True)), Abs(x)),
    "piecewise at a point": (Piecewise((1, Eq(m, 1)), (1 / m, True)), 1 / m),
    "cases that cover the domain": (Piecewise((b, b >= 2)), b, b >= 3),
    "same batch": (
        KroneckerDelta(ceiling(i / m), ceiling(j / m)),
        Piecewise((1, (j <= m * ceiling(i / m)) & (j > m * ceiling(i / m) - m)), (0, True)),
    ),
    "delta": (KroneckerDelta(i, j) * u ** (i - j), KroneckerDelta(i, j)),
    "domain": (Abs(b - 2), b - 2, b >= 2),
    "list of conditions": (Max(b, m), b, [b >= 5, m <= 5]),
    "equation": (n / m, b, Eq(n, b * m)),
    "far domain": (Max(n, 10**9), n, (n > 10**12 + 5) & (n < 10**12 + 7)),
    "root": (sqrt(u * v), sqrt(u) * sqrt(v)),
    "root in a domain": (sqrt(x * y), sqrt(x) * sqrt(y), (x > 0) & (y > 0)),
    "root of a square": (sqrt(x**2 + 2 * x + 1), Abs(x + 1)),
    "nested root": (sqrt(5 + 2 * sqrt(6)), sqrt(2) + sqrt(3)),
    "logarithm": (log(u * v), log(u) + log(v)),
    "trigonometry": (sin(z) ** 2 + cos(z) ** 2, 1),
    "logarithms of numbers": (log(2) - log(Rational(1, 3)), log(6)),
    "roots of unity": (m * (cos(pi / 7) - cos(2 * pi / 7) + cos(3 * pi / 7)), m / 2),
    "sines of a ninth": (sin(pi / 9) + sin(2 * pi / 9), sin(4 * pi / 9)),
    "double angle": (cos(2 * pi * x), 1 - 2 * sin(pi * x) ** 2),
    "powers": (x ** (n + 1) - x**n, x**n * (x - 1)),
    "factorial": (factorial(n + 1), (n + 1) * factorial(n)),
    "binomial": (sympy.binomial(n, 2), n * (n - 1) / 2),
    "squares": (Sum(k**2, (k, 1, n)), n * (n + 1) * (2 * n + 1) / 6),
    "plain end": (Sum(k, (k, 1, z)), z * (z + 1) / 2),
    "double sum": (Sum(i * j, (i, 1, j), (j, 1, n)), n * (n + 1) * (n + 2) * (3 * n + 1) / 24),
    "sum of cases": (Sum(Min(i, j), (i, 1, n), (j, 1, n)), n * (n + 1) * (2 * n + 1) / 6),
    "sum of distances": (Sum(Abs(k), (k, -n, n)), n * (n + 1)),
    "index also free": (k + Sum(k, (k, 1, n)), k + n * (n + 1) / 2),
    "telescope": (Sum(1 / (k * (k + 1)), (k, 1, n)), n / (n + 1)),
    "geometric": (GEOMETRIC, (1 - x ** (n + 1)) / (1 - x)),
    "geometric everywhere": (GEOMETRIC, Piecewise((n + 1, Eq(x, 1)), ((1 - x ** (n + 1)) / (1 - x), True))),
    "indexed": (Sum((Y[k] - (Y[1] + Y[2]) / 2) ** 2, (k, 1, 2)), (Y[1] - Y[2]) ** 2 / 2),
    "last term": (Sum(Y[k], (k, 1, n + 1)), Sum(Y[k], (k, 1, n)) + Y[n + 1]),
    "sum of squares": (
        Sum((Y[k] - x) ** 2, (k, 1, n)),
        Sum(Y[k] ** 2, (k, 1, n)) - 2 * x * Sum(Y[k], (k, 1, n)) + n * x**2,
    ),
    "about the mean": (
        Sum((Y[i] - Sum(Y[j], (j, 1, n)) / n) ** 2, (i, 1, n)),
        Sum(Y[k] ** 2, (k, 1, n)) - Sum(Y[k], (k, 1, n)) ** 2 / n,
    ),
    "autocovariances": (
        1 + 2 * Sum((1 - k / n) * x**k, (k, 1, n - 1)),
        (1 + x) / (1 - x) - 2 * x * (1 - x**n) / (n * (1 - x) ** 2),
    ),
    "renamed index": (Sum(f(i), (i, 1, n)), Sum(f(j), (j, 1, n))),
    "empty sum at a pole": (Sum(1 / (n - 1), (k, 2, n)), Min(1, n - 1)),
    "divisor in a sum": (Sum(Y[k] / (n - 1), (k, 1, n - 1)), Sum(Y[k], (k, 1, n - 1)) / (n - 1)),
    "a million terms": (Sum(Min(i, j), (i, 1, 1000), (j, 1, 1000)), 1000 * 1001 * 2001 // 6),
    "delta with a range": (KroneckerDelta(i, j, (1, 2)), Piecewise((1, Eq(i, j) & (i <= 2)), (0, True))),
    "arrays of one name": (Sum(sympy.IndexedBase("Y")[k], (k, 1, n)), Sum(Y[k], (k, 1, n))),
    "functions of one name": (sympy.Function("f", real=True)(x), f(x)),
    "integral": (sympy.Integral(6 * x * (1 - x), (x, 0, 1)), 1),
    "derivative": (sympy.Derivative(1 / u, u), -1 / u**2),
    "matrix": (Matrix([[m, 1], [1, m]]) ** 2, [[m**2 + 1, 2 * m], [2 * m, m**2 + 1]]),
    "array": (np.array([[0.5, 1]]), Matrix([[Rational(1, 2), 1]])),
}

FALSE = {
    "rational": (1 - 1 / m, 1 - 1 / m**2),
    "numbers": (1, 2),
    "rounded": (0.333333333333333 * m, m / 3),
    "last bit": (sympy.Float(1 + 2**-52) * m, m),
    "tiny": (m + Rational(1, 10**400), m),
    "tiny and irrational": (sqrt(m**2 + Rational(1, 10**200)), m),
    "almost whole": (exp(pi * sqrt(163)), 640320**3 + 744),
    "agrees at first": (sympy.prod(m - r for r in range(1, 13)) + m, m),
    "large": (Min(m, 10**40), m),
    "large floor": (floor(m / 10**15), 0),
    "one value": (Piecewise((0, Eq(m**2, 1234567**2)), (m, True)), m),
    "one pair": (KroneckerDelta(3 * i + 7, 1000 * j) * KroneckerDelta(j, 778), 0),
    "narrow": (Max(0, Rational(1, 10**20) - (x - Rational(355, 113)) ** 2), 0),
    "one residue": (floor(Mod(n, 997) / 996), 0),
    "zero at integers": (sin(pi * x), 0),
    "sign": (sqrt(x**2), x),
    "complex": (sqrt(z**2), Abs(z)),
    "product of roots": (sqrt(x * y), sqrt(x) * sqrt(y)),
    "logarithm": (log(x**2), 2 * log(x)),
    "branch": (log(exp(z)), z),
    "arcsine": (sympy.asin(sin(u)), u),
    "edge of the domain": (Abs(b - 3), b - 3, b >= 2),
    "equation": (n, b + m, Eq(n, b * m)),
    "sum": (Sum(k**2, (k, 1, n)), n**3),
    "roots of unity": (cos(pi / 7) + cos(2 * pi / 7) + cos(3 * pi / 7), Rational(1, 2)),
    "conjugate roots": (exp(2 * sympy.I * pi / 7), exp(-2 * sympy.I * pi / 7)),
    "very long sum": (Sum(k, (k, 1, n)), n * (n + 1) / 2 + floor(n / 10**9)),
    "long sum": (Sum(Min(k, 300), (k, 1, n)), n * (n + 1) / 2),
    "geometric at 1": (GEOMETRIC, Piecewise((n, Eq(x, 1)), ((1 - x ** (n + 1)) / (1 - x), True))),
    "zero to the zero": (Piecewise((0, Eq(x, 0)), (x ** (n - 1), True)), x ** (n - 1)),
    "empty sum at a pole": (Sum(1 / (3 * n - 1002), (k, 1003, 3 * n)), 1),
    "pole in a case that is never met": (
        Sum(Piecewise((1 / (3 * m - 1002), k > b), (1, True)), (k, b + 1, b + n - 1)),
        Piecewise((KroneckerDelta(3 * m, 1002), Eq(n, 1)), ((n - 1) / (3 * m - 1002), True)),
    ),
    "delta with a range": (KroneckerDelta(i, j, (1, 10**40)), KroneckerDelta(i, j)),
    "binomial below 0": (sympy.binomial(500 - m, 498 - m), (500 - m) * (499 - m) / 2),
    "matrix": (Matrix([[1, m], [m, 1]]), Matrix([[1, m], [m**2, 1]])),
}


@pytest.mark.parametrize("name", TRUE)
def test_proves(name):
    outcome = verify.formula(*TRUE[name])
    assert (outcome.verdict, outcome.ok, outcome.counterexample) == ("proved", True, None), outcome


@pytest.mark.parametrize("name", FALSE)
def test_refutes_at_a_point_of_the_domain(name):
    claimed, derived, *where = map(sympy.S, FALSE[name])
    outcome = verify.formula(claimed, derived, *where)
    assert (outcome.verdict, outcome.ok, bool(outcome)) == ("refuted", False, False), outcome
    point = outcome.counterexample
    assert all(sympy.check_assumptions(value, symbol) for symbol, value in point.items())
    assert all(condition.subs(point) for condition in where)
    if not claimed.has(sympy.Float):
        difference = Matrix([claimed.subs(point).doit() - derived.subs(point).doit()])
        assert any(abs(entry.evalf(30, maxn=1000, strict=True)) > 0 for entry in difference)


@pytest.mark.parametrize("name", [name for name in FALSE if name not in ("matrix", "rounded", "last bit")])
def test_the_proof_fails_on_a_falsehood_without_help_from_the_search(name):
    claimed, derived, where, *_ = map(sympy.S, (*FALSE[name], True))
    assert not Proof(pose(Eq, claimed, derived, where)).holds


def _compound(parts):
    pairs = st.tuples(parts, parts)
    return st.one_of(
        st.builds(lambda join, pair: join(*pair), st.sampled_from([sympy.Add, sympy.Mul, Max, Min]), pairs),
        st.builds(lambda a, d: floor(a / d), parts, st.integers(2, 3)),
        st.builds(lambda a, pair: Piecewise((a, pair[0] > pair[1]), (pair[1], True)), parts, pairs),
        st.builds(Abs, parts),
    )


EXPRESSIONS = st.recursive(st.sampled_from([k, m, -k, sympy.S(1), sympy.S(-2)]), _compound, max_leaves=4)


@settings(max_examples=30)
@given(EXPRESSIONS, EXPRESSIONS)
def test_a_proof_agrees_with_a_table_of_values(left, right):
    grid = [{k: sympy.S(a), m: sympy.S(c)} for a in range(-4, 5) for c in range(1, 5)]
    if any(left.xreplace(point) != right.xreplace(point) for point in grid):
        assert not Proof(pose(Eq, left, right, sympy.true)).holds
        assert verify.formula(left, right).verdict == "refuted"
    assert verify.formula(Max(left, right) + Min(left, right), left + right).verdict != "refuted"


@pytest.mark.parametrize(
    "sides",
    [
        (Sum(1 / k**2, (k, 1, sympy.oo)), pi**2 / 6),
        (Sum(sympy.binomial(n, k), (k, 0, n)), 2**n),
        (Piecewise((sympy.oo, x > 0), (1, True)), 1),
        (Piecewise((1, Eq(m, 1))), m),
        (Piecewise((x, x > 0), (sympy.nan, True)), x),
        (sympy.atan(u) + sympy.atan(1 / u), pi / 2),
        (sympy.Integral(f(x), (x, -1, 1)) + Abs(x), Abs(x)),
    ],
)
def test_undecided_is_neither_a_proof_nor_a_failure(sides):
    outcome = verify.formula(*sides)
    assert (outcome.verdict, outcome.ok, outcome.counterexample) == ("undecided", False, None)
    assert str(outcome).startswith("Undecided. No proof was found, and no counterexample.")


@pytest.mark.parametrize(
    "arguments",
    [
        (m, m + 1, (m > 3) & (m < 4)),
        (1 / ((x + 1) ** 2 - x**2 - 2 * x - 1), 5),
        (sympy.zoo, sympy.zoo),
        (sympy.nan, 1),
        (Piecewise((1, x**2 + 2 * x < -1)), 2),
    ],
)
def test_nothing_is_proved_of_an_empty_domain(arguments):
    assert verify.formula(*arguments).verdict == "undecided"


def test_the_text_states_the_domain_and_the_poles():
    assert verify.formula(Abs(b - 2) * x, (b - 2) * x, b >= 2).text == (
        "Equal for all positive integer b and real x with b >= 2."
    )
    assert "at m = 1 the claimed side has no value" in verify.formula(*TRUE["removable pole"]).text
    assert "for all real z" in verify.formula(Max(z, -z), Abs(z)).text


def test_the_proviso_is_dropped_where_no_pole_can_arise():
    sides = 1 / (b - 1) + 1, b / (b - 1)
    assert verify.formula(*sides, where=b >= 2).text == "Equal for all positive integer b with b >= 2."
    assert verify.formula(*sides).text.endswith("wherever both sides have a value.")


def test_every_bit_of_an_mpf_counts():
    with mpmath.workdps(60):
        close = 1 + mpmath.mpf(10) ** -50
    assert verify.formula(close, 1).verdict == verify.formula(mpmath.mpf(1 + 2**-52), 1).verdict == "refuted"
    assert verify.formula(mpmath.mpf("0.1"), Fraction(1, 10)).ok


def test_namesakes_are_one_symbol():
    plain = sympy.Symbol("m")
    assert verify.formula(sqrt(plain**2), m).text == "Equal for all positive integer m."
    assert verify.formula(plain, m**2).counterexample == {plain: 2, m: 2}
    assert not verify.formula(sympy.Dummy("m"), sympy.Dummy("m")).ok
    assert not verify.formula(Sum(plain * m, (m, 1, n)), Sum(m**2, (m, 1, n)) + 0 * m).ok
    with pytest.raises(BadParameter, match="contradict"):
        verify.formula(sympy.Symbol("m", negative=True), m)


def test_an_index_that_leaves_its_sign_is_refused_or_doubted():
    # SymPy has made |i| into i, and the sum into one that is 0.
    with pytest.raises(BadParameter, match="index i is declared positive but starts at -n"):
        verify.formula(Sum(Abs(i), (i, -n, n)), 0)
    with pytest.raises(BadParameter, match="index u"):
        verify.formula(sympy.Integral(Abs(u), (u, -1, 1)), 0)
    assert verify.formula(Sum(Max(i, 1), (i, 0, n)), n * (n + 1) / 2).verdict == "undecided"
    assert verify.formula(Sum(k, (k, 0, n)), Sum(i, (i, 1, n))).ok


def test_costly_values_count_as_work():
    point = Point({n: sympy.S(401)}, choose=None)
    with pytest.raises(Unknown):
        point.value(Sum(k * pi**k, (k, 1, 2 * n)))
    with pytest.raises(Unknown):
        is_zero((pi + 1) ** 400 * (pi - 1) ** 400 - (pi**2 - 1) ** 400)
    with pytest.raises(Unknown):
        is_zero(log(sympy.Integer(1009) ** 1000) - 1000 * log(1009))


def test_unknown_functions_get_values():
    point = verify.formula(Sum(Y[k], (k, 1, n)) ** 2, Sum(Y[k] ** 2, (k, 1, n))).counterexample
    values = [point[Y[index]] for index in range(1, point[n] + 1)]
    assert sum(values) ** 2 != sum(value**2 for value in values)
    assert verify.formula(f(x), f(y), where=Eq(x, y)).ok


def test_shapes_must_agree():
    assert verify.formula(sympy.zeros(2, 3), sympy.zeros(3, 2)).verdict == "refuted"
    assert verify.formula(sympy.zeros(1, 1), 0).verdict == "refuted"
    assert "Row 2, column 1" in verify.formula(*FALSE["matrix"]).text


@pytest.mark.parametrize(
    "bad", ["m + 1", b"1", None, True, [["m"]], [[1], [1, 2]], [], float("nan"), m > 1, sympy.O(x)]
)
def test_refuses_what_is_not_a_formula(bad):
    with pytest.raises(ValueError, match="claimed"):
        verify.formula(bad, m)


@pytest.mark.parametrize("bad", ["m > 1", False, m, 3])
def test_refuses_what_is_not_a_domain(bad):
    with pytest.raises(BadParameter, match="where"):
        verify.formula(m, m, where=bad)


def test_inequalities():
    assert always(x**2 + 1 >= 2 * x).ok
    assert always(x**2 + 1 > 2 * x).counterexample == {x: 1}
    assert always(1 / (b - 1) <= 1, where=b >= 2).ok


def test_leaves_the_precision_alone():
    before = flint.ctx.prec
    verify.formula(*FALSE["almost whole"])
    assert flint.ctx.prec == before


def test_only_a_known_truth_is_called_the_true_value():
    assert compare(m, m**2).text == "At m = 2 the two differ: the first is 2, and the second is 4."
    assert compare(m, m**2, truth=True).text == "At m = 2 it gives 2, where the true value is 4."
    assert "true value" not in compare(m + Rational(1, 10**400), m + Rational(1, 10**401)).text
    assert "true value" not in compare([1, 2], 1).text


def test_a_proof_states_where_it_holds():
    assert compare(Abs(b - 2), b - 2, where=b >= 2).valid_for == (b >= 2)
    assert compare(b, b).valid_for is sympy.true
    assert compare(b, 1).valid_for is None
