import pytest
import sympy
from sympy import Abs, Integral, KroneckerDelta, Max, Piecewise, Product, Sum, cos, oo, pi

from tavc.symbolic import i, j, k, m, n
from tavc.verify.identities.equality import always, compare

x = sympy.Symbol("x", real=True)
u = sympy.Symbol("u", positive=True)
even = sympy.Symbol("e", even=True)
lag = sympy.Symbol("h", integer=True, nonnegative=True)
Y = sympy.IndexedBase("Y")

STRAYS = {
    "below 0": (Sum(Abs(k), (k, m - n, n - m)), 0, n >= m),
    "a true formula": (Sum(Abs(k), (k, m - n, n - m)), (n - m) * (n - m + 1), n >= m),
    "from 0": (Sum(KroneckerDelta(k, 0) + Max(k, 1), (k, 0, n)), n * (n + 1) / 2),
    "backward": (Sum(Abs(k), (k, 1, n - 5)), (n - 5) * (n - 4) / 2),
    "inner": (Sum(Abs(j), (j, i - 1, n), (i, 1, n)), 0),
    "nested": (Sum(i * Sum(Abs(lag), (lag, i - 2, n)), (i, 1, n)), 0),
    "a bound namesake": (Sum(Abs(j), (j, i - 1, n), (i, 1, n)) + i, 0, i >= 2),
    "parity": (Sum((-1) ** even, (even, 1, n)), n),
    "product": (Product(Abs(k), (k, 2 - n, 1)), 1),
    "integral": (Integral(Abs(u), (u, x, 1)), (1 - x**2) / 2),
    "integral over an integer": (Integral(cos(2 * pi * k), (k, 0, 1)), 1),
    "matrix": ([Sum(Abs(k), (k, m - n, n - m))], [0]),
    "in the domain": (n, 1, Sum(Abs(k), (k, m - n, n - m)) > 0),
}


@pytest.mark.parametrize("name", STRAYS)
def test_no_verdict_on_an_index_that_may_stray(name):
    outcome = compare(*STRAYS[name])
    assert (outcome.verdict, outcome.counterexample) == ("undecided", None)
    assert "is declared" in outcome.text
    assert "may not hold as it runs from" in outcome.text


def test_no_verdict_on_an_inequality_either():
    assert always(sympy.Le(Sum(Abs(k), (k, m - n, n - m)), 0, evaluate=False)).verdict == "undecided"


@pytest.mark.parametrize(
    "arguments",
    [
        (Sum(k, (k, 1, n - 1)), n * (n - 1) / 2),
        (Sum(k, (k, 1, n - m)), (n - m) * (n - m + 1) / 2, n >= m),
        (Sum(1, (j, i + 1, n), (i, 1, n)), n * (n - 1) / 2),
        (Sum(Y[j], (j, (i - 1) * m + 1, i * m), (i, 1, n)), Sum(Y[k], (k, 1, n * m))),
        (Sum(2**-lag, (lag, 0, oo)), 2),
        (Piecewise((Sum(1, (k, 1, n - m)), n >= m), (0, True)), Max(n - m, 0)),
        (Integral(u * cos(pi * u), (u, 0, 1)), -2 / pi**2),
    ],
)
def test_an_index_that_keeps_its_sign_gets_a_verdict(arguments):
    assert compare(*arguments).verdict == "proved"
