"""A closed form knows its range, and is the plain formula in every other way."""

import copy
import pickle

import pytest
import sympy
from sympy import Eq, Rational
from sympy.core.rules import Transform

from tavc import symbolic
from tavc.core import (
    AR1,
    MA1,
    NBM,
    OBM,
    Area,
    BadParameter,
    BatchMeans,
    NotExact,
    PartialBatch,
    Spectral,
    Stationary,
)
from tavc.core.parameters import symbol
from tavc.symbolic import b, i, j, k, m, n, p

phi, theta, x = map(symbol, ["phi", "theta", "x"])
SHORT = Rational(59, 72)  # the variance of OBM(8) on 10 observations
ONE_BATCH = Rational(3969, 2048)  # that of Area(8) on 8
LAGS = Stationary([3, 2, 1])


@pytest.fixture(scope="module")
def obm():
    return symbolic.variance(OBM(m), n=n)


@pytest.fixture(scope="module")
def area():
    return symbolic.variance(Area(m), n=b * m)


def bare(value):
    return value.func(*value.args)


def test_the_range(obm, area):
    assert area.valid_for == (b >= 2) & (m >= 2) == symbolic.validity(symbolic.variance, Area(m), n=b * m)
    assert obm.subs(m, 8).valid_for == (n >= 9) & (n >= 14)
    assert area._repr_latex_().endswith(r"\text{for } b \geq 2 \wedge m \geq 2$")
    assert sympy.latex(area) in area._repr_latex_()


SPELLINGS = {
    "dict": lambda v: v.subs({m: 8, n: 10}),
    "pairs": lambda v: v.subs([(n, 10), (m, 8)]),
    "iterator": lambda v: v.subs(zip((m, n), (8, 10), strict=True)),
    "set": lambda v: v.subs({(m, 8), (n, 10)}),
    "m first": lambda v: v.subs(m, 8).subs(n, 10),
    "n first": lambda v: v.subs(n, 10).subs(m, 8),
    "simultaneous": lambda v: v.subs({m: 8, n: 10}, simultaneous=True),
    "swapped": lambda v: v.subs({m: n, n: m}, simultaneous=True).subs({m: 10, n: 8}),
    "in turn": lambda v: v.subs([(n, m + 2), (m, 8)]),
    "symbolic": lambda v: v.subs(n, m + 2).subs(m, 8),
    "fractional b": lambda v: v.subs(n, b * m).subs({b: Rational(5, 4), m: 8}),
    "renamed": lambda v: v.subs(m, x).subs({x: 8, n: 10}),
    "xreplace": lambda v: v.xreplace({m: 8, n: 10}),
    "replace": lambda v: v.replace(m, 8).replace(n, 10),
    "pickled": lambda v: pickle.loads(pickle.dumps(v)).subs({m: 8, n: 10}),
    "pickled part": lambda v: pickle.loads(pickle.dumps(2 * v.subs(m, 8))).subs(n, 10) / 2,
    "copied": lambda v: copy.deepcopy([copy.copy(v.copy())])[0].subs({m: 8, n: 10}),
    "matrix": lambda v: sympy.Matrix([v, 1]).subs({m: 8, n: 10})[0],
    "times a matrix": lambda v: (v * sympy.Matrix([1, 2])).subs({m: 8, n: 10})[0],
    "arithmetic": lambda v: ((1 - n * -v / 2) ** 1 - 1).subs({m: 8, n: 10}) / 5,
    "reciprocal": lambda v: 1 / (Rational(1, 2) / v).subs({m: 8, n: 10}) / 2,
    "root": lambda v: sympy.sqrt(v).subs({m: 8, n: 10}) ** 2,
    "inside a function": lambda v: sympy.exp(sympy.log(v).subs({m: 8, n: 10})),
    "simplified": lambda v: sympy.simplify(v).subs({m: 8, n: 10}),
    "expanded": lambda v: sympy.expand(v).subs({m: 8, n: 10}),
    "factored": lambda v: v.expand().factor().subs({m: 8, n: 10}),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_substitution_outside_the_range_is_right(obm, spelling):
    assert SPELLINGS[spelling](obm) == SHORT


def test_floats(obm):
    values = [obm.evalf(subs={m: 8, n: 10}), obm.n(30, {m: 8, n: 10}), obm.subs({m: 8.0, n: 10.0})]
    values.append(sympy.N(obm.evalf(subs={m: 8}), subs={n: 10}))
    assert all(value.is_Float and abs(value - SHORT) < 1e-14 for value in values)
    assert obm.evalf(subs={m: 3, n: 10}) == bare(obm).evalf(subs={m: 3, n: 10})


def test_a_partial_substitution_that_leaves_the_range_gives_the_formula_for_there(obm, area):
    assert area.subs(b, 1) == symbolic.variance(Area(m), n=m)
    assert area.subs(b, 1).valid_for == (m >= 2)
    assert area.subs(b, n / m).subs({n: 8, m: 8}) == ONE_BATCH
    assert obm.subs(n, m + 1) == symbolic.variance(OBM(m), n=m + 1)
    assert obm.subs(n, b * m) == bare(obm).subs(n, b * m)


def test_parameters_go_in_before_or_after_the_sizes():
    value, exact = symbolic.variance(OBM(m), n, MA1(theta)), symbolic.variance(OBM(5), 6, MA1(0.5))
    half = Rational(1, 2)
    assert value.subs(theta, half).subs({m: 5, n: 6}) == value.subs({m: 5, n: 6}).subs(theta, half) == exact
    assert value.diff(theta).subs({m: 5, n: 6}) == symbolic.variance(OBM(5), 6, MA1(theta)).diff(theta)
    assert value.subs(theta, 1 / m).subs({m: 2, n: 3}) == symbolic.variance(OBM(2), 3, MA1(0.5))


def test_a_size_that_the_formula_does_not_show_is_followed():
    value = symbolic.variance(NBM(m), b * m + p)
    assert value.free_symbols == {b}
    assert value.subs({b: 2, m: 3, p: 7}) == value.subs(b, 2).subs(m, 3).subs(p, 7) == Rational(2, 3)


def test_a_size_of_0_that_makes_sense():
    assert symbolic.variance(PartialBatch(m), b * m + p).subs(p, 0).subs({b: 3, m: 4}) == 1
    lagged = symbolic.lag_covariance(Area(m), k)
    assert [lagged.subs({m: 4, k: lag}) for lag in (0, 5)] == [Rational(225, 128), 0]


def test_a_request_that_cannot_be_made_with_half_of_the_sizes_goes_by_cases():
    lagged = symbolic.lag_covariance(Area(m), k, Stationary([4, 2, 1, 0.5])).subs(m, 2)
    for lag in (1, 3, 9):
        assert lagged.subs(k, lag) == symbolic.lag_covariance(Area(2), lag, Stationary([4, 2, 1, 0.5]))


def test_where_the_estimator_is_not_defined_there_is_no_value(obm, area):
    assert obm.subs({m: 10, n: 5}) is area.subs(m, 1) is sympy.nan
    assert symbolic.variance(BatchMeans(m, m / 2), b * m).subs({b: 3, m: 5}) is sympy.nan
    assert symbolic.variance(NBM(m), b * m).subs(b, 1) is sympy.zoo


def test_two_moments_with_one_formula_keep_their_own_ranges():
    one, other = symbolic.variance(NBM(m), b * m + p), symbolic.variance(NBM(m), b * m)
    assert one == other
    assert [sympy.sqrt(v).subs({b: 2, m: 1, p: 1}) for v in (one, other)] == [1, sympy.sqrt(2)]


def test_constants():
    assert symbolic.mean(NBM(m), b * m + p) is symbolic.mean(OBM(m), n) is sympy.S.One
    # Here γ is 0, so the formula for long runs is a constant.
    cases = symbolic.variance_of_mean(Stationary([6, 2, -1]), n)
    assert cases.is_Piecewise
    assert [cases.subs(n, length) for length in (1, 2, 9)] == [6, 8, 8]
    difference = symbolic.variance_of_mean(LAGS, n) - (9 - 8 / n)
    assert (difference, difference.is_zero, difference.subs(n, 1)) == (0, True, 2)
    assert symbolic.mean(Area(m), n) - (1 - 1 / m**2) is sympy.S.Zero


def test_piecewise(area):
    cases = symbolic.variance(Area(m), n=b * m, piecewise=True)
    assert type(cases) is type(symbolic.variance_of_mean(AR1(phi), n, piecewise=True)) is sympy.Piecewise
    assert cases.args[0] == (area, area.valid_for)
    assert sympy.lambdify((b, m), cases, "math")(1, 8) == pytest.approx(3969 / 2048)
    assert cases.subs({b: 2, m: 1}) is sympy.nan
    assert symbolic.variance(OBM(8), 10, piecewise=True) == SHORT
    assert symbolic.coefficient(NBM(m), n, piecewise=True).subs({m: 2, n: 4, i: 5, j: 1}) is sympy.nan
    with pytest.raises(BadParameter, match="piecewise"):
        symbolic.mean(OBM(m), n, piecewise="yes")


def test_a_limit_follows_the_sizes_out_of_the_range():
    assert symbolic.limit(symbolic.variance(OBM(m), n=m + p), p) is sympy.S.Zero
    scaled = symbolic.limit(p * symbolic.variance(OBM(m), n=m + p), p)
    assert sympy.cancel(scaled - 2 * (2 * m**2 + 1) / (3 * m)) == 0
    assert symbolic.limit(p * symbolic.variance(NBM(m), n=b * m + p), p) == 2 * m
    with pytest.raises(NotExact, match="cannot grow alone"):
        symbolic.limit(symbolic.mean(Area(m), n), m)


def test_a_limit_and_a_series_keep_the_range(area):
    limit, series = symbolic.limit(b * area), symbolic.series(area, m, order=3)
    assert limit.valid_for == series.valid_for == (b >= 2)
    assert limit.subs(b, 1) == pickle.loads(pickle.dumps(limit)).subs(b, 1) == 2
    assert series.subs(b, 1).removeO() == series.removeO().subs(b, 1) == 2 - 4 / m**2
    assert series.removeO().coeff(m, -2).subs(b, 1) == -4
    assert symbolic.limit(area, b) is sympy.S.Zero


def test_a_range_that_depends_on_a_ratio_of_sizes_survives_a_limit():
    limit = symbolic.limit(symbolic.variance(OBM(k * m), b * m))
    assert [bool(limit.valid_for.subs({b: count, k: 2})) for count in (3, 5)] == [False, True]
    assert limit.subs({b: 3, k: 2}) == symbolic.limit(symbolic.variance(OBM(2 * m), 3 * m))
    assert symbolic.eventually(Eq(n, m + 1) | (b * n > k * n), n) == (b - k > 0)


OPERATIONS = [
    *(str, repr, hash, sympy.srepr, sympy.latex, sympy.pretty, sympy.pycode, sympy.count_ops),
    *(sympy.simplify, sympy.factor, sympy.expand, sympy.cancel, sympy.together, sympy.fraction, sympy.N),
    *(sympy.sqrt, sympy.Abs, sympy.log, sympy.factor_terms, sympy.cse, sympy.default_sort_key),
    lambda v: (v.func, v.args, v.free_symbols, v.atoms(), v.is_real, v.is_Add, v.is_Mul, v.as_numer_denom()),
    lambda v: (v - v, v / v, 0 * v, v**0, -v, 2**v, v**2, 1.5 * v, m - v, v + sympy.O(m)),
    lambda v: (sympy.Add(v, m), sympy.Mul(v, m), sympy.Matrix([1, m]) * v, v * sympy.Matrix([1, m])),
    lambda v: (v.diff(m), v.subs(m, 0), v.subs(m, 1 / m), v.subs(m, m + 1), v.subs(m**2, x), v.subs(x, 1)),
    lambda v: (v.subs({b: 5, m: 4}), v.subs(m, Rational(7, 2)), v.subs(b, 2.5), v.subs(m, sympy.oo)),
    lambda v: (sympy.limit(v, m, sympy.oo), sympy.limit(v, b, 1), v.series(m, sympy.oo, 2)),
    lambda v: (
        type(v * sympy.Matrix([1])),
        sympy.nfloat(v),
        v.xreplace(Transform(abs, lambda e: e.is_Integer)),
    ),
    lambda v: (Eq(v, 1), v > 1, v.equals(v + 0), sympy.lambdify((b, m), v, "math")(3, 4), {v: 1}[bare(v)]),
]


@pytest.mark.parametrize(
    "moment",
    [
        lambda: symbolic.variance(NBM(m), b * m),
        lambda: symbolic.mean(Area(m), b * m),
        lambda: 2 / symbolic.degrees_of_freedom(NBM(m), b * m) / 2,
        lambda: symbolic.variance(OBM(m), b * m),
    ],
    ids=["product", "sum", "power", "quotient"],
)
def test_released_programs_notice_nothing(moment):
    value = moment()
    formula = bare(value)
    assert hasattr(value, "valid_for")
    assert not hasattr(formula, "valid_for")
    assert (value == formula, formula == value, value != formula, formula != value) == (
        True,
        True,
        False,
        False,
    )
    for position, operation in enumerate(OPERATIONS):
        ours, theirs = operation(value), operation(formula)
        assert (ours, str(ours)) == (theirs, str(theirs)), position


def test_a_fraction_of_batches_that_makes_a_run():
    variance = symbolic.variance(OBM(m), n=b * m)
    assert variance.subs({b: Rational(5, 4), m: 8}) == SHORT
    assert variance.subs(b, n / m).subs({n: 10, m: 8}) == SHORT
    assert variance.subs(b, Rational(5, 4)).subs(m, 8) == SHORT
    assert float(variance.subs({b: 10 / 8, m: 8})) == pytest.approx(float(SHORT))


def test_a_float_may_be_a_bandwidth_and_is_otherwise_no_size():
    assert float(symbolic.mean(Spectral(m), n).subs({m: 2.5, n: 10})) == pytest.approx(19 / 25)
    variance = symbolic.variance(NBM(m), b * m)
    assert float(variance.subs(b, 7.3)) == pytest.approx(2 / 6.3)
    assert float(variance.subs({b: 7.3, m: 3})) == pytest.approx(2 / 6.3)
