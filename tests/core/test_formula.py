import pickle
from fractions import Fraction

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Abs, Max, Min, Piecewise, Sum, cos, floor, pi, sin, sqrt

from tavc import core, symbolic
from tavc.core import BadNotation, BadParameter, Formula, NotEnoughData, QuadraticForm, TooLarge, parse
from tavc.core.expressions import sums
from tavc.core.expressions.letters import Y, Ybar, n, t
from tavc.core.formula import as_estimator
from tavc.symbolic import b, k, m

h, i, j = sympy.symbols("h i j", integer=True)
NBM = m / (floor(n / m) - 1) * Sum((Sum(Y[(i - 1) * m + j], (j, 1, m)) / m - Ybar) ** 2, (i, 1, floor(n / m)))
DIFFERENCES = Sum((Y[i + 1] - Y[i]) ** 2, (i, 1, n - 1)) / (2 * (n - 1))
LAGS = Sum(
    (1 - Abs(h) / m) * Sum((Y[i] - Ybar) * (Y[i + h] - Ybar), (i, Max(1, 1 - h), Min(n, n - h))),
    (h, 1 - m, m - 1),
)
GROWING = Sum(Sum(Y[j] - Ybar, (j, floor(sqrt(i)) ** 2, i)) ** 2, (i, 1, n)) / Sum(
    i - floor(sqrt(i)) ** 2 + 1, (i, 1, n)
)
GUARDED = Sum(Piecewise((Y[i] * Y[i + 1], i < n), (0, True)) * sympy.Rational(1, 2) ** i, (i, 1, n))
FIXED = [
    estimator for estimator in core.examples() if estimator.is_quadratic and estimator.formula is not None
]


def written_out(part, data, at):
    """A formula's value, a term at a time."""
    if isinstance(part, Sum):
        (x, low, high), inner = part.limits[-1], part.limits[:-1]
        body = sums.Sum(part.function, *inner) if inner else part.function
        steps = range(low.xreplace(at), high.xreplace(at) + 1)
        return sum(written_out(body, data, at | {x: sympy.Integer(step)}) for step in steps)
    if isinstance(part, sympy.Indexed):
        return dict(enumerate(data, 1))[part.indices[0].xreplace(at)]
    if isinstance(part, Piecewise):
        return written_out(next(value for value, holds in part.args if holds.xreplace(at)), data, at)
    if part.has(Sum, sympy.Indexed):
        return part.func(*(written_out(argument, data, at) for argument in part.args))
    return part.xreplace(at)


@pytest.mark.parametrize("estimator", FIXED, ids=repr)
def test_a_printed_formula_is_the_estimator(estimator):
    data = sympy.Matrix([3, -1, 4, 1, -5, 9, 2, 6, -5, 3, 5])
    at = {n: sympy.Integer(len(data)), Ybar: sum(data) / len(data)}
    exact = data.dot(symbolic.quadratic_form(estimator, len(data)) * data)
    assert abs((written_out(estimator.formula, data, at) - exact).evalf(40, chop=True)) < 1e-30
    assert parse(repr(Formula(estimator))) == Formula(estimator.formula)
    assert r"\sum" in estimator._repr_latex_()


def test_only_fixed_estimators_have_a_formula():
    assert {type(e) for e in core.examples() if e.is_quadratic} - {QuadraticForm} == set(map(type, FIXED))
    assert core.Auto().formula is None and core.Auto()._repr_latex_() is None


@pytest.mark.parametrize(
    "expression", [NBM, DIFFERENCES, LAGS, GROWING, GUARDED, -3 * NBM / (n + 1) / 2], ids=str
)
def test_a_formula_keeps_its_value_through_text_and_pickles(expression):
    formula = Formula(expression)
    assert parse(repr(formula)) == formula == pickle.loads(pickle.dumps(formula))
    assert parse(f"Formula({DIFFERENCES})") == Formula(DIFFERENCES)


@settings(max_examples=40)
@given(
    st.lists(st.sampled_from([2, -3, n - 1, m + 2, n, 1 - m, sqrt(2), sympy.E]), max_size=4),
    st.integers(0, 4),
)
def test_any_product_is_spelled_exactly(factors, split):
    scale = sympy.Mul(*factors[:split], *(1 / sympy.S(factor) for factor in factors[split:]))
    formula = Formula(scale * Y[1] * (Y[2] + Ybar) + Y[2] ** 2 * scale)
    assert parse(repr(formula)) == formula


@pytest.mark.parametrize("second", [h, j])
def test_cases_that_sympy_moves_out_of_their_sum_are_put_back(second):
    def window(x, weight, kind):
        return kind(Piecewise((weight, x <= 1), (x, True)) * Y[i + x], (x, 0, 3))

    def written(kind):
        return kind(window(j, 5, kind) ** 2 / 7 + Ybar * window(second, -2, kind), (i, 1, n - 3))

    data, at = [3, -1, 4, 1, -5, 9], {n: sympy.Integer(6), Ybar: 2}
    assert j in written(Sum).free_symbols
    formula = pickle.loads(pickle.dumps(Formula(written(Sum))))
    assert not formula.free_symbols
    assert written_out(formula.expression, data, at) == written_out(written(sums.Sum), data, at)
    assert parse(repr(formula)) == formula


def test_values_go_by_name_and_never_to_an_index():
    own_n, own_m = sympy.symbols("n m")
    assert (
        Formula(NBM.xreplace({n: own_n, m: own_m}), m=4) == Formula(NBM, m=4.0) == Formula(Formula(NBM), m=4)
    )
    assert Formula(NBM).free_symbols == {m} and not Formula(NBM, m=n / 4).free_symbols
    assert Formula(NBM, m=symbolic.j).free_symbols == {symbolic.j}
    assert parse("Formula(lags * Sum(Y[i] * Y[i], (i, 1, n)), lags=2)") == Formula(
        2 * Sum(Y[i] ** 2, (i, 1, n))
    )


@pytest.mark.parametrize(
    ("formula", "fewest"),
    [
        (Formula(NBM, m=1000), 2000),
        (Formula(core.OBM(7)), 8),
        (Formula(LAGS, m=5), 2),
        (Formula(Y[9] * Y[1]), 9),
    ],
    ids=["NBM", "OBM", "lags", "fixed"],
)
def test_the_fewest_observations_follow_from_the_formula(formula, fewest):
    assert formula.fewest == fewest
    formula.require(fewest)
    for count in {1, fewest // 2 - 1, fewest - 1}:
        with pytest.raises(NotEnoughData) as refusal:
            formula.require(count)
        assert refusal.value.needed == fewest


@pytest.mark.parametrize(
    ("expression", "cause"),
    [
        (Sum(Y[i], (i, 1, n)), "has degree 1"),
        (Sum(Y[i] ** 2, (i, 1, n)) * Ybar, "has degree 3"),
        (Sum((Y[i] - 1) ** 2, (i, 1, n)), "-1, of degree 0"),
        (Sum(Abs(Y[i] - Ybar), (i, 1, n)) ** 2, r"Abs\(Ybar - Y\[i\]\) is no polynomial"),
        (Y[1] ** 3 / Y[2], r"1/Y\[2\] is no polynomial"),
        (Piecewise((Y[1] ** 2, Y[2] > 0), (0, True)), "no polynomial"),
        (m * n, "no observation"),
        (Sum((Y[i + 1] - Y[i]) ** 2, (i, 1, n)), r"Y\[i \+ 1\] is Y\[(\d+)\] at i = \d+, outside 1…"),
        (Sum(Y[i] ** 2, (i, 0, n - 1)), r"Y\[i\] is Y\[0\] at i = 0"),
        (Sum(Sum(Y[i * m + j], (j, 1, m)) ** 2, (i, 1, floor(n / m))), r"Y\[i\*m \+ j\] is"),
        (Sum(Y[i] * Y[i + h], (i, 1, n - h), (h, -m, m)), "outside"),
        (Sum(Y[k + m + 1] ** 2 * Abs(k), (k, -m, m)), "k is declared positive"),
        (Sum(Y[k + 1] ** 2, (k, m - 1, n - 1)), "k is declared positive"),
        (Sum(Y[i] ** 2, (i, 1, sympy.oo)), "finite"),
        (sympy.IndexedBase("X")[1] ** 2, "no observation"),
        (sympy.Function("w")(m) * Y[1] ** 2, "none of the functions"),
        (Y[1] ** 2 * m * sympy.Symbol("m"), "two different symbols"),
        ("Y[1]**2", "core.parse"),
    ],
    ids=str,
)
def test_a_bad_formula_names_the_part_at_fault(expression, cause):
    with pytest.raises(BadParameter, match=cause):
        Formula(expression)


def test_an_index_may_be_declared_what_it_is():
    assert Formula(Sum(Y[k] ** 2, (k, n - m + 1, n))).free_symbols == {m}
    assert Formula(Sum(Sum(Y[(k - 1) * m + j], (j, 1, m)) ** 2, (k, 1, b))).free_symbols == {b, m}


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"q": 1}, "its parameters are m"),
        ({"n": 9}, "length of the run"),
        ({"m": 2.5}, "integer"),
        ({"m": 0}, "positive"),
    ],
)
def test_bad_values(values, cause):
    with pytest.raises(BadParameter, match=cause):
        Formula(NBM, **values)


def test_a_limit_must_be_whole():
    halves = Formula(Sum(Y[i] ** 2, (i, 1, n / 2)))
    halves.require(8)
    with pytest.raises(BadParameter, match="n/2 is 7/2"):
        halves.require(7)


@pytest.mark.parametrize(
    "text",
    [
        "Formula(2**m * Y[1]**2, m=10**15)",
        "Formula(factorial(10**9) * Y[1]**2)",
        "Formula(floor(exp(exp(exp(9)))) * Y[1]**2)",
        "Formula((2*m)**(10**12) * Y[1]**2)",
        "Formula(" + "Sum(" * 7 + "Y[1]**2" + "".join(f", (i{x}, 1, n))" for x in range(7)) + ")",
        "Formula(" + "Abs(1 - " * 17 + "m" + ")" * 17 + " * Y[1]**2)",
    ],
    ids=lambda text: text[:30],
)
def test_a_formula_past_a_limit_is_refused(text):
    with pytest.raises(TooLarge, match="limit"):
        parse(text)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Formula(Y**2)", "needs an index"),
        ("Formula(Sum(Y[i]**2))", "both its limits"),
        ("Formula(Sum(Y[i]**2, (i, n)))", "both its limits"),
        ("Formula(Y[1:3])", "not part"),
        ("Formula(X[1]**2)", "not part"),
        ("Formula(Y[1].real**2)", "not part"),
        ("Formula(__import__(os) * Y[1]**2)", "unknown name"),
        ("Formula(Piecewise((Y[1]**2, m)))", "condition"),
        ("Formula((n > 1) * Y[1]**2)", "expected a number"),
        ("OBM(Y[1])", "not part"),
    ],
)
def test_bad_text(text, cause):
    with pytest.raises(BadNotation, match=cause):
        parse(text)


@pytest.mark.parametrize(
    ("written", "named"),
    [
        (core.Spectral(4, 1 - sympy.Symbol("t")), core.Spectral(4)),
        (core.Spectral(4, Min(1, 2 - 2 * t)), core.Spectral(4, core.FLAT_TOP)),
        (core.Spectral(4, sympy.S.One), core.Spectral(4, core.TRUNCATED)),
        (core.Area(4, sqrt(840) * (3 * t**2 - 3 * t + 0.5)), core.Area(4, core.F2)),
        (core.CvM(4, 150 * t * (1 - t) - 24), core.CvM(4, core.G2)),
        (core.CvM(4, 6), core.CvM(4)),
    ],
    ids=repr,
)
def test_a_named_window_or_weight_is_recognised(written, named):
    assert {written} == {named}


@pytest.mark.parametrize(
    "estimator",
    [
        core.Spectral(3.5, core.QUADRATIC_SPECTRAL),
        core.Spectral(Fraction(10, 3), 1 - t**3),
        core.Spectral(4, sin(pi * t) / (pi * t)),
        core.PartialSum(4, 2 ** (-t) * (1 - t)),
        core.Area(8, sqrt(2) * pi * sin(pi * t)),
        core.CvM(8, Piecewise((6 * t, (t > 0.25) & (t < 0.5)), (cos(t), True))),
    ],
    ids=repr,
)
def test_windows_and_weights_in_t(estimator):
    assert parse(repr(estimator)) == estimator
    assert not estimator.free_symbols
    assert not Formula(estimator).free_symbols


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Spectral(4, 1 - x)", "has no t"),
        ("Spectral(4, 1/t)", "no value at t = 0"),
        ("Spectral(4, 2)", "window must be"),
        ("Spectral(0)", "positive"),
        ("PartialSum(2.5)", "whole number"),
        ("Periodogram(4, QUADRATIC_SPECTRAL)", "a window that ends"),
        ("Area(4, 0)", "0 everywhere"),
        ("QuadraticForm([[1, 2, 3], [4, 5, 6]])", "square"),
        ("QuadraticForm(3)", "square"),
        ("QuadraticForm([[1, [2]], [3, 4]])", "real number"),
    ],
)
def test_bad_windows_weights_and_matrices(text, cause):
    with pytest.raises(BadParameter, match=cause):
        parse(text)


def test_a_matrix_stands_at_its_own_n():
    rows = [[0.5, -1], [0, 0.5]]
    (form,) = {as_estimator(kind(rows)) for kind in (list, np.array, sympy.Matrix)}
    assert form.matrix == ((Fraction(1, 2), Fraction(-1, 2)), (Fraction(-1, 2), Fraction(1, 2)))
    form.require(2)
    with pytest.raises(BadParameter, match="just 2 observations"):
        form.require(3)
