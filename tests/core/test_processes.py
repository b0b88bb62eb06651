"""ARMA's spelling and its stationarity, and Stationary with a function."""

import pickle
from fractions import Fraction

import numpy as np
import pytest
import sympy

from tavc.core import ARMA, BadParameter, Stationary, TooLarge, parse


@pytest.mark.parametrize(
    "text",
    [
        "ARMA([0.5, 0.3])",
        "ARMA([0.5], [Fraction(1, 3)])",
        "ARMA([], [1])",
        "ARMA([phi], [theta])",
        "Stationary(R)",
    ],
)
def test_the_spelling_reads_back(text):
    process = parse(text)
    assert repr(process) == text
    assert pickle.loads(pickle.dumps(process)) == process


def test_one_process_has_one_value():
    assert ARMA(ar=np.array([0.5, 0.3, 0]), ma=[]) == parse("ARMA(ma=[0], ar=[1/2, 3/10])")
    assert Stationary(sympy.Function("R")) == parse("Stationary(R)")


@pytest.mark.parametrize(
    "ar",
    [
        "1",
        "-1.5",
        "0.7, 0.3",
        "1, -1",
        "2, -1",
        "0, 0, 0, 1",
        "1.5, -1.5, 0.5",
        "sqrt(2), -1",
        "phi, 1 - phi",
        "a, 2",
    ],
)
def test_a_root_on_or_inside_the_circle_is_refused(ar):
    with pytest.raises(BadParameter, match="root on or inside the unit circle"):
        parse(f"ARMA([{ar}])")


def test_stationarity_is_decided_exactly():
    ARMA([Fraction(7, 10), Fraction(3, 10) - Fraction(1, 10**50)])
    for ar in np.random.default_rng(0).uniform(-1, 1, (200, 4)).round(3):
        if np.abs(np.roots([1, *-ar])).max() < 1:
            ARMA(ar)
        else:
            with pytest.raises(BadParameter):
                ARMA(ar)


@pytest.mark.parametrize(
    ("make", "error", "words"),
    [
        (lambda: ARMA(0.5), BadParameter, "ar must be a sequence"),
        (lambda: ARMA([0.5], [float("nan")]), BadParameter, r"ma\[0\] must be finite"),
        (lambda: ARMA([0.001] * 61), TooLarge, "limit of 60"),
        (lambda: ARMA([Fraction(1, 10**900)] * 5), TooLarge, "digits"),
        (lambda: Stationary([1, 0.9, 0.81, 0.729]), BadParameter, "later lags count as 0.*ARMA"),
        (lambda: Stationary(lambda h: 0.5**h), BadParameter, "undefined function"),
    ],
)
def test_bad_input_names_the_cause(make, error, words):
    with pytest.raises(error, match=words):
        make()
