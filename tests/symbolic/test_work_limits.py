"""Every request ends in a result or TooLarge."""

import inspect
import math
from fractions import Fraction

import flint
import numpy as np
import pytest
import sympy

from tavc import symbolic
from tavc.core import AR1, MM1, OBM, Area, Combination, Polynomial, Stationary, TooLarge, budget
from tavc.symbolic import b, m, n
from tavc.symbolic.algebra import costs, division
from tavc.symbolic.derivation import from_matrices as matrices

LETTERS = sympy.symbols("x:60", real=True)
COUNTS = sympy.symbols("n:25", integer=True, positive=True)
WIDE = sum(LETTERS[:7]) ** 16
LONG = Fraction(10**999 + 7, 10**1000 - 3)
x, y, z, w = flint.fmpq_mpoly_ctx.get(("x", 4), "lex").gens()

HOPELESS = {
    "many lags": lambda: symbolic.variance(OBM(m), n, Stationary(LETTERS)),
    "wide parameter": lambda: symbolic.variance(OBM(m), b * m, AR1(WIDE)),
    "product of sums": lambda: symbolic.mean(OBM(m), math.prod(count + 1 for count in COUNTS)),
    "high degree": lambda: symbolic.mean(OBM(m), m ** (10**9)),
    "huge lag": lambda: symbolic.autocovariance(AR1(LETTERS[0] / 3), 2**53),
    "huge size": lambda: symbolic.mean(OBM(10**12), 10**15, AR1(LETTERS[0] / 3)),
    "queue": lambda: symbolic.tavc(MM1(WIDE)),
    "weight": lambda: symbolic.variance_constant(Area(m, Polynomial(LETTERS[:25]))),
    "combination": lambda: symbolic.mean(
        Combination({OBM(t + 1): 1 / (letter + 1) for t, letter in enumerate(LETTERS)}), 1000
    ),
    "cumulant": lambda: symbolic.cumulant(OBM(30), 300, 100, AR1(LONG), digits=2000),
    "matrix": lambda: symbolic.quadratic_form(Combination({OBM(3): WIDE}), 1000),
    "function": lambda: symbolic.mean(lambda y: sum(y[0] ** 2 for _ in range(10**12)), 4),
    "series": lambda: symbolic.series(1 / (m + sum(LETTERS[:7])) ** 16, m, 50),
    "quotient": lambda: symbolic.limit(math.prod((v**200 - 1) / (v - 1) for v in LETTERS[:4]) + 1 / m),
    "long power": lambda: symbolic.limit((3 * m + 1) ** (10**9) / m ** (10**9)),
    "condition": lambda: symbolic.eventually((m + sum(LETTERS[:5])) ** 100 > n),
}


@pytest.mark.parametrize("name", HOPELESS)
def test_a_hopeless_request_is_refused_and_leaves_no_trace(monkeypatch, name):
    precision = flint.ctx.prec
    with monkeypatch.context() as patch:
        patch.setattr(budget, "MAX_SECONDS", 0.5)
        with pytest.raises(TooLarge):
            HOPELESS[name]()
    assert flint.ctx.prec == precision
    assert symbolic.mean(OBM(m), n) == 1


def test_every_public_function_has_the_budget():
    def is_limited(function):
        inner = getattr(function, "__wrapped__", None)
        return function.__code__ is budget.limited(len).__code__ or bool(inner and is_limited(inner))

    functions = {name for name in symbolic.__all__ if inspect.isfunction(getattr(symbolic, name))}
    # These two take a thousand steps at most.
    assert {f for f in functions if not is_limited(getattr(symbolic, f))} == {"codeword", "shift_index"}


def test_deep_nesting_is_too_large():
    nested = m
    for _ in range(2000):
        nested = sympy.Pow(sympy.Add(nested, 1, evaluate=False), -1, evaluate=False)
    with pytest.raises(TooLarge, match="nested"):
        symbolic.limit(nested)


def test_products_and_powers_in_steps_are_the_same(monkeypatch):
    one, other = (x + 2 * y - z / 3 + 1) ** 6, (x**9 - w + y * z + 5) ** 4
    monkeypatch.setattr(costs, "_STEP_WORK", 100)
    assert costs.times(one, other) == one * other
    assert costs.raised(other, 3) == other**3


def test_a_division_in_another_process_is_the_same(monkeypatch):
    shared, one, other = (x * y - z / 7) ** 2, x + w / 3, 10**5000 * y - 1

    def steps():
        top = shared * one
        return division.cofactors(top, shared * other), division.quotient(top + 1, one), division.factors(top)

    here = steps()
    monkeypatch.setattr(division, "_SAFE_WORDS", 0)
    assert steps() == here


def test_a_sparse_quotient_of_high_degree_is_not_refused():
    a, c, d, e = LETTERS[:4]
    shared = a**190 + c**190 * d**199 + e**150
    assert symbolic.limit((shared * (a + 1)).expand() / (shared * (c + 1)).expand() + 1 / m) == (a + 1) / (
        c + 1
    )


def test_a_matrix_product_in_tiles_is_the_same(monkeypatch):
    left, right = (
        np.array([[flint.fmpq(i - s * j, 1 + j) for j in range(7)] for i in range(7)]) for s in (2, 3)
    )
    monkeypatch.setattr(matrices, "_STEP_WORK", 2000)
    assert (matrices._rational_product(left, right) == left @ right).all()


def test_a_number_too_long_to_be_exact_is_rounded():
    phi = sum(map(sympy.sqrt, (2, 3, 5, 7, 11, 13))) / 100
    found = symbolic.mean(OBM(5), 150, AR1(phi))
    assert found.is_Float
    assert float(found) == pytest.approx(float(symbolic.mean(OBM(5), 150, AR1(float(phi)))), rel=1e-14)
