"""Formulas on data, against a reading of them that goes a term at a time."""

from fractions import Fraction
from functools import cache, reduce

import mpmath
import numpy as np
import pytest
import sympy

from tavc import numeric
from tavc.core import Formula, NotExact, examples, parse
from tavc.core.expressions import letters
from tavc.core.expressions.sums import Sum
from tavc.numeric.formulas import filtering, frames, plan, sliding
from tavc.numeric.freedom import degrees, entries, formulas
from tavc.numeric.streaming import spares

Z = "(Y[{}] - Ybar)".format
S = "Sum(Y[j] - Ybar, (j, 1, {}))".format
MEAN = "Sum(Y[i + j], (j, 1, 5))/5"
BRIDGE = "({0}*" + MEAN + " - Sum(Y[i + j], (j, 1, {0})))"
FORMULAS = {
    "successive differences": "Sum((Y[i + 1] - Y[i])**2, (i, 1, n - 1))/(2*(n - 1))",
    "raw moments": "(Sum(Y[i]**2, (i, 1, n)) - n*Ybar**2)/(n - 1)",
    "uncentred": "Sum(Y[i]*Y[i + h], (i, 1, n - h), (h, 0, 3))/n",
    "nearly centred": "Sum((Y[i] - n*Ybar/(n - 1))**2, (i, 1, n))",
    "no sums": "Y[1]*Y[n] + 2*Ybar*Y[2] - Ybar**2",
    "batches by their limits": "Sum((Sum(Y[j], (j, 4*i - 3, 4*i))/4 - Ybar)**2, (i, 1, floor(n/4)))",
    "running sums": "Sum((Sum(Y[j], (j, 1, i + 4)) - Sum(Y[j], (j, 1, i)) - 4*Ybar)**2, (i, 0, n - 4))",
    "running bridges": f"Sum((k*({S('i + 5')} - {S('i')})/5 - {S('i + k')} + {S('i')})**2, (k, 1, 5), (i, 0, n - 5))",
    "running sums that begin empty": f"Sum(({S('i + 2')} - {S('i - 3')})**2, (i, 0, n - 2))",
    "running sums that do not cancel": f"Sum(({S('i + 2')} - 2*{S('i')})**2, (i, 0, n - 2))",
    "a square multiplied out": "Sum(j*Y[3*i + j]*Y[3*i + k], (j, 1, 3), (k, 1, 4), (i, 0, floor(n/3) - 2))",
    "backwards": "Sum((Sum(j*Y[n + 2 - i - j], (j, 1, 3)) - 6*Ybar)**2, (i, 1, n - 2))",
    "within batches": "Sum((Y[4*i + k] - Sum(Y[4*i + j], (j, 1, 4))/4)**2, (k, 1, 4), (i, 0, floor(n/4) - 1))",
    "both signs": f"Sum((1 - Abs(h)/5)*Sum({Z('i')}*{Z('i + Abs(h)')}, (i, 1, n - Abs(h))), (h, -4, 4))/n",
    "from h + 1": f"Sum(h*{Z('i')}*{Z('i - h')}, (i, h + 1, n), (h, 1, 4))",
    "fixed range": f"Sum((4 - h)*{Z('i')}*{Z('i + h')}, (i, 1, n - 4), (h, 0, 4))",
    "double sum": f"Sum(Max(0, 1 - Abs(i - j)/4)*{Z('i')}*{Z('j')}, (j, 1, n), (i, 1, n))/n",
    "band": f"Sum((4 - Abs(i - j))*{Z('i')}*{Z('j')}, (j, Max(1, i - 3), Min(n, i + 3)), (i, 1, n))",
    "triangle": "Sum((Y[i] - Y[j])**2/(i - j), (j, 1, i - 1), (i, 1, n))",
    "factored": f"Sum({Z('i')}*({Z('i')} + 2*Sum({Z('i - h')}/h, (h, 1, Min(3, i - 1)))), (i, 1, n))",
    "guarded": f"Sum(Piecewise(({Z('i')}*{Z('i + h')}/(h + 1), i + h <= n), (0, True)), (h, 0, 4), (i, 1, n))",
    "cases": "Sum(Piecewise((Y[i] - Y[i - 1], Eq(Mod(i, 3), 0)), (Y[i] - Ybar, i > 4), (0, True))**2, (i, 1, n))",
    "guarded read": "Sum(Sum((Y[i] + Piecewise((Y[i - h], h < 3), (0, True)))**2, (i, 3, n)), (h, 0, 5))",
    "circular": f"Sum((3 - h)*{Z('i')}*{Z('Mod(i + h - 1, n) + 1')}, (i, 1, n), (h, 0, 2))",
    "variogram": "Sum((Y[i + h] - Y[i])**2/(n - h), (i, 1, n - h), (h, 1, 9))",
    "means by lag": "Sum((Y[i] - Sum(Y[j], (j, 1, n - h))/(n - h))*(Y[i + h] - Sum(Y[j], (j, h + 1, n))/(n - h)),"
    " (i, 1, n - h), (h, 0, 3))",
    "lags of batches": f"Sum(Sum({Z('2*i + j')}, (j, 1, 2))*Sum({Z('2*(i + h) + j')}, (j, 1, 2))/(h + 1),"
    " (i, 0, floor(n/2) - h - 1), (h, 0, 4))",
    "a matrix in a window": "Sum(Min(j, k)*Y[i + j]*Y[i + k], (j, 1, 4), (k, 1, 4), (i, 0, n - 4))",
    "folded squares": f"Sum(({BRIDGE.format('floor(k/2)')} - {BRIDGE.format('floor(5 - k/2)')})**2,"
    " (k, 1, 5), (i, 0, n - 5))",
    "tail sums": f"Sum(k*(Sum(Y[i + j], (j, k, 5))/(6 - k) - {MEAN})**2, (k, 1, 5), (i, 0, n - 5))",
    "several filters": "Sum(Sum(cos(pi*k*(j - 1/2)/6)*Y[i + j], (j, 1, 6))**2, (k, 1, 5), (i, 0, n - 6))",
    "tapered": "Sum(i*(n - i)*Sum((2*j - 7)*Y[i + j], (j, 1, 6))**2, (i, 0, n - 6))",
    "tapered lags": f"Sum(i*j*(1/2)**Abs(i - j)*{Z('i')}*{Z('j')}, (j, 1, n), (i, 1, n))",
    "doubling": f"Sum(Sum({Z('j')}, (j, 2**k, 2**(k + 1) - 1))**2/2**k, (k, 0, floor(log(n)/log(2)) - 1))",
    "binomial": "Sum(Sum((-1)**j*binomial(3, j)*Y[i + j], (j, 0, 3))**2, (i, 1, n - 3))/factorial(3)",
    "empty sums": "Sum(Sum(Y[j]/(i - 3), (j, 4, i))**2, (i, 1, n))",
    "functions": "Sum((exp(-i/9) + atan(i)*sign(i - 5) + erf(i/9) + besselj(1, i) + sinc(i))*Y[i]**2, (i, 1, n))",
}
N = 19
formula_of = cache(Formula)


def reading(part, at, n):
    """A number, the vector of a linear form, or the matrix of a quadratic one."""
    if part.is_Indexed:
        return np.eye(n)[int(reading(part.indices[0], at, n)) - 1]
    if isinstance(part, sympy.Sum):
        *inner, (index, low, high) = part.limits
        summand = parts_of(part, tuple(inner))
        places = range(int(reading(low, at, n)), int(reading(high, at, n)) + 1)
        return sum(reading(summand, {**at, index: sympy.Integer(k)}, n) for k in places)
    if part.is_Piecewise:
        return next(reading(value, at, n) for value, condition in part.args if condition.xreplace(at))
    if not part.has(sympy.Indexed, sympy.Sum) and "Ybar" not in map(str, part.free_symbols):
        return float(part.xreplace(at))
    if part.is_Symbol:
        return np.full(n, 1 / n)
    values = [reading(argument, at, n) for argument in part.args]
    if part.is_Pow:
        return np.outer(values[0], values[0]) if np.ndim(values[0]) else values[0] ** values[1]
    return sum(values) if part.is_Add else reduce(np.multiply.outer, values)


@cache
def parts_of(part, limits):
    return Sum(part.function, *limits) if limits else part.function


@cache
def matrix(formula, n):
    q = reading(formula.expression, {letters.n: sympy.Integer(n)}, n)
    return (q + q.T) / 2


@pytest.fixture(params=["as it is", "as for large sizes"])
def thresholds(request, monkeypatch):
    """The second makes a small case take the ways of a large one."""
    if request.param != "as it is":
        monkeypatch.setattr(frames, "CHUNK", 7)
        monkeypatch.setattr(filtering, "_FEW", 1)
        monkeypatch.setattr(sliding, "_MOST_PAIRS", 1)
        monkeypatch.setattr(entries, "MOST_DENSE", 0)
        monkeypatch.setattr(formulas, "_FEW_LAGS", 1)
        monkeypatch.setattr(formulas, "_MOST_VECTOR_ENTRIES", 5 * N)
    yield
    plan.plan_of.cache_clear()
    spares.forget()
    degrees._degrees.cache_clear()


@cache
def written(name):
    return parse(f"Formula({FORMULAS[name]})")


@pytest.mark.parametrize("name", FORMULAS)
def test_value_warning_and_degrees_of_freedom_are_those_of_the_matrix(name, thresholds):
    formula, y = written(name), np.random.default_rng(0).integers(-50, 200, N)
    q, result = matrix(formula, N), numeric.estimate(y, formula)
    assert result.sigma2 == pytest.approx(y @ q @ y, rel=1e-11)
    assert result.dof == pytest.approx(np.trace(q) ** 2 / (q * q).sum(), rel=1e-10)
    assert any("shift-invariant" in w for w in result.warnings) == (np.abs(q.sum(axis=0)).max() > 1e-9)
    with mpmath.workdps(60):
        precise = numeric.estimate(y, formula, mpmath.mpf).sigma2
        assert float(precise) == pytest.approx(result.sigma2, rel=1e-11)
        if name in ("several filters", "functions"):
            with pytest.raises(NotExact, match="is irrational at"):
                numeric.estimate(y, formula, Fraction)
        else:
            assert abs(mpmath.mpmathify(numeric.estimate(y, formula, Fraction).sigma2) / precise - 1) < 1e-55


# The stream audit has every example.
@pytest.mark.parametrize("estimator", {type(e): e for e in examples() if e.is_quadratic}.values(), ids=repr)
def test_a_built_in_estimators_formula_is_that_estimator(estimator, thresholds):
    formula, y = formula_of(estimator), np.random.default_rng(0).integers(0, 99, 41)
    for n in (estimator.fewest + 1, 41):
        got, wanted = numeric.estimate(y[:n], formula), numeric.estimate(y[:n], estimator)
        assert (got.sigma2, got.dof) == pytest.approx((wanted.sigma2, wanted.dof), rel=1e-10)
        assert got.warnings == wanted.warnings
    try:
        exact = numeric.estimate(y, estimator, Fraction).sigma2
    except NotExact:
        return
    assert numeric.estimate(y, formula, Fraction).sigma2 == exact


T = "(floor({0})*Sum(Y[6*i + j], (j, 1, 6))/6 - Sum(Y[6*i + j], (j, 1, floor({0}))))".format
D = "((Y[{0}] - Y[{0} - 6])/sqrt(2))".format
BATCH = "(Sum(Y[3*({}) + j], (j, 1, 3))/3 - Ybar)".format
KNOWN = [
    # The estimator, n, and its mean and variance on independent standard normal data.
    (f"Formula({FORMULAS['successive differences']})", 12, 1, Fraction(32, 121)),
    ("Spectral(4, TRUNCATED)", 12, Fraction(1, 2), Fraction(25, 54)),
    ("Spectral(5, FLAT_TOP)", 12, Fraction(173, 360), Fraction(23749, 64800)),
    ("Spectral(4, 1 - t**3)", 12, Fraction(1319, 2304), Fraction(982099, 2654208)),
    ("Spectral(3, QUADRATIC_SPECTRAL)", 12, 0.712800623442004044, 0.290145707201924435),
    (
        f"Formula(Sum({Z('i')}*{Z('i + Abs(h)')}/(n - Abs(h)), (i, 1, n - Abs(h)), (h, -3, 3)))",
        *(12, Fraction(5, 12), Fraction(1252051, 1960200)),
    ),
    ("Formula(Sum(2/n*Sum(cos(pi*j*(i - 1/2)/n)*Y[i], (i, 1, n))**2, (j, 1, 3))/3)", 12, 1.0, 2 / 3),
    ("Area(8, sqrt(2)*pi*sin(pi*t))", 8, 1.01295074672187927, 2.05213843056882560),
    (
        f"Formula(Sum(12*Sum({T('k/2')} - {T('6 - k/2')}, (k, 1, 6))**2/216, (i, 0, floor(n/6) - 1))/floor(n/6))",
        *(12, Fraction(35, 36), Fraction(1225, 1296)),
    ),
    (
        f"Formula(Sum((1 - Abs(h)/3)*{D('i')}*{D('i + Abs(h)')}, (i, 7, n - Abs(h)), (h, -2, 2))/n)",
        *(14, Fraction(4, 7), Fraction(17, 98)),
    ),
    (
        f"Formula(3/floor(n/3)*Sum({BATCH('i - 1')}*{BATCH('i')}, (i, 1, floor(n/3) - 1)))",
        *(12, Fraction(-3, 16), Fraction(13, 128)),
    ),
    (
        f"Formula(Sum(Sum({Z('j')}, (j, floor(sqrt(i))**2, i))**2, (i, 1, n))"
        "/Sum(i - floor(sqrt(i))**2 + 1, (i, 1, n)))",
        *(12, Fraction(91, 124), Fraction(2473, 7688)),
    ),
]


@pytest.mark.parametrize(("text", "n", "mean", "variance"), KNOWN, ids=range(len(KNOWN)))
def test_known_moments(text, n, mean, variance):
    """The mean is the trace, which is the sum of the values on the unit vectors."""
    for estimator in {parse(text), Formula(parse(text))}:
        number = float if isinstance(mean, float) else Fraction
        results = [numeric.estimate(unit, estimator, number) for unit in np.eye(n, dtype=int)]
        assert sum(r.sigma2 for r in results) == (pytest.approx(mean, rel=1e-13) if number is float else mean)
        assert results[0].dof == pytest.approx(2 * mean**2 / variance, rel=1e-12)
