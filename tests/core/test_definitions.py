import pickle
from fractions import Fraction

import numpy as np
import pytest
import sympy

from tavc import core
from tavc.core import BadParameter, TooLarge, parse
from tavc.core.definition import kinds
from tavc.core.parameters import symbol


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("NBM(0)", "at least 1"),
        ("NBM(-3)", "at least 1"),
        ("NBM(2.5)", "whole number"),
        ("NBM(True)", "real number"),
        ("NBM(None)", "real number"),
        ("NBM(-m)", "at least 1"),
        ("NBM(sqrt(2))", "whole number"),
        ("BatchMeans(4, 0)", "shift"),
        ("PartialBatch(3, -1)", "w must be at least 0"),
        ("OBM(4, unbiased=1)", "True or False"),
        ("DOBM(4, 3)", "power of two"),
        ("Area(1)", "at least 2"),
        ("Area(4, BARTLETT)", "weight must be"),
        ("CvM(4, F2)", "scale_squared"),
        ("CvM(4, Cosine(1))", "weight must be"),
        ("Spectral(4, F0)", "window must be"),
        ("Cosine(0)", "at least 1"),
        ("Polynomial([0, 0])", "not 0"),
        ("Polynomial([1], scale_squared=0)", "positive"),
        ("Polynomial(3)", "sequence"),
        ("Combination({})", "needs a term"),
        ("Combination({OBM(2): 0})", "needs a term"),
        ("Combination({Auto(): 1})", "only quadratic"),
        ("Combination([1, 2])", "takes"),
        ("AR1(1)", "stationary"),
        ("AR1(-1.5)", "stationary"),
        ("AR1(sqrt(-1))", "finite real"),
        ("EAR1(-0.1)", "0 ≤ phi < 1"),
        ("MM1(1)", "steady state"),
        ("IID(variance=0)", "positive"),
        ("IID(kurtosis=0.5)", "impossible"),
        ("Stationary([1, 0.6])", "positive semidefinite"),
        ("Stationary([1, 0.500000001])", "positive semidefinite"),
        ("Stationary([-1])", "positive semidefinite"),
        # The density (1 − 2·cos ω·0.6)² touches 0 between grid points; a little less variance is impossible.
        ("Stationary([1.719999999, -1.2, 0.36])", "positive semidefinite"),
    ],
)
def test_bad_parameters_name_their_cause(text, cause):
    with pytest.raises(BadParameter, match=cause):
        parse(text)


@pytest.mark.parametrize("value", ["4", float("nan"), float("inf"), 4j, [4], np.True_])
def test_a_size_must_be_a_real_number(value):
    with pytest.raises(BadParameter):
        core.NBM(value)


@pytest.mark.parametrize("text", ["DBM(10**9)", "DOBM(1024, 2**20)", "NBM(2**60)", "PartialBatch(3, 1e9)"])
def test_sizes_past_a_limit_are_refused(text):
    with pytest.raises(TooLarge, match="limit"):
        parse(text)


@pytest.mark.parametrize("values", [[1, 0.5], [1.72, -1.2, 0.36], [3, 2, 1], [1e-200, 4e-201]])
def test_a_density_may_touch_zero(values):
    assert len(core.Stationary(values).autocovariances) == len(values)


@pytest.mark.parametrize(
    "value", [0.9, np.float64(0.9), np.float32(0.9), sympy.Float("0.9"), sympy.Rational(9, 10)]
)
def test_a_float_means_its_decimal_text(value):
    assert core.AR1(value).phi == Fraction(9, 10)


def test_equal_sizes_make_one_estimator():
    assert {core.OBM(size) for size in (4, 4.0, np.int8(4), sympy.Integer(4), Fraction(8, 2))} == {
        core.OBM(4)
    }
    assert core.OBM(4) != core.NBM(4)


def test_weights_are_equal_as_functions():
    assert core.Polynomial([2, 0], scale_squared=3) == core.F0
    assert core.Polynomial([-2], scale_squared=3) != core.F0


def test_combinations_multiply_out_in_any_order():
    inner = core.Combination({core.OBM(4): 2, core.OBM(2): -1})
    nested = core.Combination({core.NBM(3): 1, inner: 0.5, core.OBM(2): 0.5})
    assert nested == core.Combination({core.OBM(4): 1, core.NBM(3): 1})
    assert nested.fewest == 6


def test_free_symbols_reach_into_weights_and_terms():
    estimator = parse("Combination({Area(m, Polynomial([c0, 1])): a})")
    assert estimator.free_symbols == {symbol("m"), symbol("c0"), symbol("a")}


def test_every_kind_has_examples_that_pickle():
    examples = [*core.examples(), core.QuadraticForm([[1, -1], [0, 1]])]  # shared examples run at any n
    assert {type(example) for example in examples} == set(kinds(core.Estimator))
    assert pickle.loads(pickle.dumps(examples)) == examples
    assert all(kind.__name__ in core.__all__ for kind in kinds(core.Estimator))
