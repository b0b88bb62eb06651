"""Formulas and matrices as estimators: long runs, checkpoints, combinations and bad input."""

import pickle
from fractions import Fraction

import numpy as np
import pytest
import sympy
from formula_speed import WRITTEN, sized

from tavc import numeric
from tavc.core import (
    NBM,
    OBM,
    BadParameter,
    Combination,
    Formula,
    NotEnoughData,
    NotExact,
    QuadraticForm,
    SampleVariance,
    TooLarge,
    parse,
)

NOISE = np.random.default_rng(0).normal(size=300_000)
LONG = np.round((NOISE + NOISE.cumsum() / 30) * 2**20) / 2**20  # so that adding 1e9 is exact
Y = [1, 3, 2, 6, 4, 8, 5, 3]
SQUARES, MEAN_SQUARED = parse("Formula(Sum(Y[i]**2, (i, 1, n)))"), parse("Formula(n*Ybar**2)")


@pytest.mark.parametrize(("name", "way", "text"), WRITTEN, ids=[f"{x[0]} {x[1]}" for x in WRITTEN])
def test_sliding_sums_keep_their_digits_past_the_limit_of_general_sums(name, way, text):
    built_in = sized(name, 1000)
    formula = parse(f"Formula({text}, m=1000)") if text else Formula(built_in)
    got, wanted = numeric.estimate(LONG + 1e9, formula), numeric.estimate(LONG, built_in)
    assert (got.sigma2, got.dof) == pytest.approx((wanted.sigma2, wanted.dof), rel=1e-10)
    assert got.warnings == wanted.warnings


def test_a_formula_that_is_not_shift_invariant_has_its_true_value():
    result = numeric.estimate(np.array(Y) + 1e6, SQUARES)
    assert result.sigma2 == pytest.approx(sum((y + 10**6) ** 2 for y in Y), rel=1e-15)
    constant = numeric.estimate([3] * 5, SQUARES)
    assert constant.sigma2 == 45
    assert constant.warnings == result.warnings
    assert "not shift-invariant" in result.warnings[0]


def test_a_combination_has_the_value_and_the_freedom_of_its_sum(tmp_path):
    mixed = Combination({SQUARES: Fraction(1, 999), MEAN_SQUARED: Fraction(-1, 999), OBM(10): 2})
    stream = numeric.stream(mixed)
    stream.extend(LONG[:600] + 1e9)
    stream.save(tmp_path / "run")
    wanted = numeric.estimate(LONG[:1000], Combination({SampleVariance(): 1, OBM(10): 2}))
    for resumed in numeric.load(tmp_path / "run"), pickle.loads(pickle.dumps(stream)):
        resumed.extend(LONG[600:1000] + 1e9)
        got = resumed.result()
        assert (got.sigma2, got.dof) == pytest.approx((wanted.sigma2, wanted.dof), rel=1e-12)
        assert (got.warnings, got.batch_size) == ((), 10)


@pytest.mark.parametrize(
    ("text", "fixed"),
    [
        ("Spectral(n)", "Spectral(40)"),
        ("Spectral(n/3, PARZEN)", "Spectral(40/3, PARZEN)"),
        ("NBM(floor(sqrt(n)))", "NBM(6)"),
        ("Combination({OBM(n/4): n/(n - 1), NBM(2): 1})", "Combination({OBM(10): 40/39, NBM(2): 1})"),
    ],
)
def test_sizes_in_proportion(text, fixed):
    got, wanted = (numeric.estimate(Y * 5, parse(x), Fraction) for x in (text, fixed))
    assert (got.sigma2, got.batch_size, got.interval()) == (
        wanted.sigma2,
        wanted.batch_size,
        wanted.interval(),
    )


def test_a_matrix_stands_as_an_estimator(tmp_path):
    centring = sympy.eye(8) - sympy.ones(8) / 8
    assert numeric.estimate(Y, centring / 7, Fraction).sigma2 == Fraction(36, 7)
    result = numeric.estimate(np.array(Y) + 1e9, (np.eye(8) - 1 / 8) / 7)
    assert (result.sigma2, result.dof, result.warnings) == (pytest.approx(36 / 7), pytest.approx(7), ())
    stream = numeric.stream([[1, 2], [0, 3]], Fraction)
    stream.update(5)
    with pytest.raises(NotEnoughData):
        stream.result()
    stream.save(tmp_path / "run")
    stream = numeric.load(tmp_path / "run")
    stream.update(7)
    assert (stream.result().sigma2, stream.result().dof) == (25 + 70 + 147, pytest.approx(16 / 12))
    assert "not shift-invariant" in stream.result().warnings[0]
    with pytest.raises(BadParameter, match="just 2 observations"):
        numeric.estimate(Y, stream.estimator)
    got = numeric.estimate(Y, Combination({QuadraticForm(centring): 1, NBM(2): 1}))
    wanted = numeric.estimate(Y, Combination({SampleVariance(): 7, NBM(2): 1}))
    assert (got.sigma2, got.dof) == pytest.approx((wanted.sigma2, wanted.dof))


@pytest.mark.parametrize(
    ("text", "error", "message"),
    [
        ("Formula(Sum(Y[2**k]**2, (k, 0, 4)))", ValueError, r"Y\[2\*\*k\] is Y\[16\] at k = 4, outside 1…8"),
        ("Formula(Sum(Y[i]**2/(i - 3), (i, 1, n)))", BadParameter, r"1/\(i - 3\) divides by 0 at i = 3"),
        ("Formula(Sum(Y[i]**2/sin(pi*i/2), (i, 1, n)))", BadParameter, "divides by 0 at i = 2"),
        ("Formula(Sum(log(i - 2)*Y[i]**2, (i, 1, n)))", BadParameter, r"log\(i - 2\) is no finite real"),
        ("Formula(Sum(Piecewise((Y[i]**2, i < 5)), (i, 1, n)))", BadParameter, "no case that holds at i = 5"),
        ("Formula(Sum(Y[i]*Y[i + h], (i, 1, n - h)))", BadParameter, "until h is a number"),
        (
            "Formula(Sum(Y[floor(sqrt(i))*3/2]**2, (i, 1, n)))",
            BadParameter,
            "where a whole number must stand",
        ),
        ("Formula(Sum(sqrt(i)*Y[i]**2, (i, 1, n)))", NotExact, r"sqrt\(i\) is irrational at i = 2"),
        ("OBM(n/3)", BadParameter, "no value on 8 observations: m must be a whole number"),
    ],
)
def test_the_part_at_fault_is_named(text, error, message):
    for number in (Fraction,) if error is NotExact else (Fraction, float):
        with pytest.raises(error, match=message):
            numeric.estimate(Y, parse(text), number)


@pytest.mark.parametrize(("number", "n", "limit"), [(float, 300_000, r"2e\+08"), (Fraction, 3000, r"2e\+06")])
def test_too_much_work_is_refused(number, n, limit):
    with pytest.raises(TooLarge, match=f"past the limit of {limit}"):
        numeric.estimate(LONG[:n], parse("Formula(Sum(Y[i]*Y[j]/(i*j + 1), (i, 1, n), (j, 1, n)))"), number)
