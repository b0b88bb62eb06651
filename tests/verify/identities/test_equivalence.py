from fractions import Fraction

import numpy as np
import pytest
import sympy
from sympy import Sum, floor

from tavc import numeric, symbolic, verify
from tavc.core import (
    DBM,
    DOBM,
    DPBM,
    NBM,
    OBM,
    Area,
    Auto,
    BadParameter,
    BatchMeans,
    Combination,
    Cosine,
    Formula,
    NotEnoughData,
    PartialBatch,
    Periodogram,
    SampleVariance,
    Spectral,
)
from tavc.symbolic import Y, Ybar, b, m, n
from tavc.symbolic.ranges.requests import with_values

i, j = sympy.symbols("i j", integer=True)


@pytest.mark.parametrize(
    "arguments",
    [
        (BatchMeans(m, m), NBM(m), b * m),
        (PartialBatch(m), NBM(m), b * m),
        (NBM(1), SampleVariance()),
        (OBM(m), Combination({OBM(m, unbiased=False): n / (n - m)})),
        (DPBM(2), DOBM(2, 4)),
        (BatchMeans(100, 100), NBM(100), 1000),
        (lambda y: (y[0] - y[1]) ** 2 / 2, SampleVariance(), 2),
        (OBM(m), NBM(m), b * m, sympy.Eq(m, 1)),
    ],
    ids=lambda arguments: ", ".join(getattr(part, "__name__", str(part)) for part in arguments),
)
def test_proved(arguments):
    outcome = verify.equivalent(*arguments)
    assert (outcome.verdict, outcome.ok, outcome.counterexample) == ("proved", True, None)


@pytest.mark.parametrize(
    "arguments",
    [
        (OBM(m), NBM(m), b * m),
        (BatchMeans(m, m), NBM(m), n),
        (Spectral(m), Periodogram(m), n),
        (DBM(2), PartialBatch(4), n),
        (NBM(100), OBM(100), n),
        (BatchMeans(100, 100), NBM(100), 1001),
        (OBM(m), NBM(m), b * m, m >= 30),
        (NBM(m), Combination({NBM(m): 1 + Fraction(1, 10**40)}), b * m),
    ],
    ids=str,
)
def test_a_refutation_has_data_on_which_the_streams_differ(arguments):
    outcome = verify.equivalent(*arguments)
    assert (outcome.verdict, outcome.ok) == ("refuted", False)
    found = outcome.counterexample
    assert len(found.data) == sympy.S(arguments[2]).subs(found.sizes)
    values = [
        numeric.estimate(found.data, with_values(e, found.sizes), Fraction).sigma2 for e in arguments[:2]
    ]
    assert values == list(found.estimates) and values[0] != values[1]
    assert all(found[symbol] == value for symbol, value in found["sizes"].items())


def test_irrational_entries_are_compared_exactly():
    found = verify.equivalent(Area(m, Cosine(1)), Area(m), b * m).counterexample
    assert any(value.has(sympy.pi) for value in found.estimates)


def test_agreement_at_small_sizes_is_no_proof():
    outcome = verify.equivalent(DBM(100), SampleVariance())  # equal up to n = 200 only
    assert not outcome.ok


@pytest.mark.parametrize(
    ("arguments", "error", "cause"),
    [
        ((Auto(), OBM(4)), BadParameter, "fixed quadratic"),
        (("OBM(4)", OBM(4)), BadParameter, "fixed quadratic"),
        ((np.var, OBM(4)), BadParameter, "a number for n"),
        ((OBM(4), OBM(4), 3), NotEnoughData, "at least 5"),
    ],
)
def test_bad_input(arguments, error, cause):
    with pytest.raises(error, match=cause):
        verify.equivalent(*arguments)


ABOUT_YBAR = (
    m / (floor(n / m) - 1) * Sum((Sum(Y[(i - 1) * m + j], (j, 1, m)) / m - Ybar) ** 2, (i, 1, floor(n / m)))
)


def test_the_two_centres_of_batch_means_agree_just_when_no_batch_is_partial():
    assert verify.equivalent(Formula(ABOUT_YBAR), NBM(m), n=b * m).verdict == "proved"
    found = verify.equivalent(Formula(ABOUT_YBAR), NBM(m)).counterexample
    assert found[n] % found[m] != 0
    estimators = Formula(ABOUT_YBAR, m=found[m]), NBM(found[m])
    assert len({numeric.estimate(found.data, estimator, Fraction).sigma2 for estimator in estimators}) == 2


def test_formulas_in_other_spellings():
    pairs = Sum((Y[i] - Y[j]) ** 2, (j, 1, n), (i, 1, n)) / (2 * n * (n - 1))
    assert verify.equivalent(pairs, SampleVariance()).verdict == "proved"
    weight = sympy.Max(0, 1 - sympy.Abs(i - j) / m)
    double = Sum(weight * (Y[i] - Ybar) * (Y[j] - Ybar), (j, 1, n), (i, 1, n)) / n
    assert verify.equivalent(Formula(double), Spectral(m), timeout=None).verdict == "proved"
    assert verify.equivalent(sympy.eye(3) / 2 - sympy.ones(3) / 6, SampleVariance(), 3).verdict == "proved"


def test_a_difference_that_starts_late_is_found():
    late = Formula(SampleVariance().formula + Sum((Y[i] - Y[i - 1]) ** 2, (i, 60, n)))
    outcome = verify.equivalent(late, SampleVariance())
    assert outcome.verdict == "refuted" and len(outcome.counterexample.data) >= 60
    assert verify.equivalent(late, SampleVariance(), where=n < 60).verdict == "proved"


def test_a_proof_leaves_out_the_sizes_at_which_a_formula_has_no_value():
    i, j = sympy.symbols("i j", integer=True)
    step = Sum(Y[i * m + j] - Y[(i - 1) * m + j], (j, 1, m))
    steps = Formula(Sum(step**2, (i, 1, floor(n / m) - 1)) / (2 * m * (floor(n / m) - 1)))
    outcome = verify.formula((3 * b - 4) / (b - 1) ** 2, symbolic.variance(steps, b * m))
    assert (outcome.verdict, outcome.valid_for) == ("proved", b >= 2)
