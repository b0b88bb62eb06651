import pickle
from fractions import Fraction

import numpy as np
import pytest
import sympy

from tavc.core import BadParameter, Markov, TooLarge, parse

FAIR = [[0.5, 0.5], [0.5, 0.5]]


@pytest.mark.parametrize(
    ("transitions", "values", "cause"),
    [
        ([[0.5, 0.4], [0.5, 0.5]], [0, 1], "row 0 of transitions must sum to 1, and sums to 0.9"),
        ([[0.5, 0.5], [0.333, 0.666]], [0, 1], "row 1 .* sum to 1"),
        ([[Fraction(1, 3), Fraction(2, 3) + Fraction(1, 3**40)], [1, 0]], [0, 1], "sum to 1"),
        ([[1.5, -0.5], [0.5, 0.5]], [0, 1], r"transitions\[0\]\[1\] is a negative probability"),
        ([[1, 0], [0, 1]], [0, 1], "more than one stationary law: states 0 and 1"),
        ([[0, 0.5, 0.5], [0, 1, 0], [0, 0, 1]], [0, 1, 2], "more than one stationary law: states 1 and 2"),
        (FAIR, [1, 2, 3], "3 values for 2 states"),
        ([[0.5, 0.5], [1]], [0, 1], "square"),
        ([], [], "at least one row"),
        ([0.5, 0.5], [0, 1], "row 0 of transitions must be a sequence"),
        (FAIR, "ab", "values must be a sequence"),
        (FAIR, [0, float("nan")], "finite"),
        ([[sympy.Symbol("a"), 0.5], [0.5, 0.5]], [0, 1], "sum to 1"),
    ],
)
def test_bad_input_is_named(transitions, values, cause):
    with pytest.raises(BadParameter, match=cause):
        Markov(transitions, values)


def test_too_many_states():
    with pytest.raises(TooLarge, match="limit of 200"):
        Markov(np.full((201, 201), 1 / 201), range(201))


@pytest.mark.parametrize("kind", [np.float64, np.float32])
def test_rounding_is_mended(kind):
    rows = np.random.default_rng(1).random((7, 7)).astype(kind)
    rows /= rows.sum(axis=1, keepdims=True)
    chain = Markov(rows, np.arange(7) > 3)
    assert {sum(row) for row in chain.transitions} == {1}
    assert np.allclose(np.array(chain.transitions, dtype=float), rows, rtol=0, atol=9 * np.finfo(kind).eps)
    assert Markov(np.full((3, 3), 1 / 3, kind), [0, 0, 0]).transitions[0] == (Fraction(1, 3),) * 3


@pytest.mark.parametrize(
    "text",
    [
        "Markov([[3/4, 1/4], [1/4, 3/4]], values=[1, -1])",
        "Markov([[0.3333333333333333, 0.6666666666666666], [1, 0]], [1, 0])",
        "Markov([[1 - 2*p, 2*p], [q, 1 - q]], [0, sqrt(2)])",
    ],
)
def test_the_spelling_comes_back(text):
    chain = parse(text)
    assert parse(repr(chain)) == chain == pickle.loads(pickle.dumps(chain))


def test_matrices_of_any_kind_and_transient_states():
    assert Markov(sympy.Matrix(FAIR), sympy.Matrix([1, 0])) == Markov(np.array(FAIR), (1, 0))
    assert Markov([[0.5, 0.5, 0], [0, 0, 1], [0, 1, 0]], [9, 0, 1]).recurrent == (1, 2)
