import pytest
import sympy
from sympy import Abs, Eq, Max, Mod, Piecewise, Sum, cos, exp, floor, log, oo, pi, sin, sqrt

from tavc.core import BadParameter
from tavc.symbolic import b, m, n
from tavc.verify.identities.equality import compare

k = sympy.Symbol("k", integer=True)
phi, x = sympy.symbols("phi x", real=True)
BARTLETT = Sum((1 - Abs(k) / m) * phi ** Abs(k), (k, -m, m))


def big_o(size):
    return sympy.Order(size, (m, oo))


# name: (the terms claimed, the true order of the rest, the whole, the domain)
EXPANSIONS = {
    "rational": (1 - 1 / m, m**-2, m / (m + 1)),
    "with a parameter": (2 / (b - 1), m**-2, 2 * (1 - 1 / m**2) ** 2 / (b - 1), b >= 2),
    "with an equation": (1 / b, 1 / m, (m + 1) / n, Eq(n, b * m)),
    "a power that fades": ((1 + phi) / (1 - phi), 1 / m, BARTLETT, Abs(phi) < 1),
    "a sum": (m**3 / 3, m**2, Sum(k**2, (k, 1, m))),
    "a floor": (1 / sympy.S(2), 1 / m, floor(m / 2) / m),
    "a floor with a parameter": (1 / (b + 1), 1 / m, floor(m / (b + 1)) / m),
    "even sizes": (1 / sympy.S(2), m**-3, floor(m / 2) / m + m**-3, Eq(Mod(m, 2), 0)),
    "a sign": (1, m**-2, 1 + (-1) ** m / m**2),
    "cases": (1, 1 / m, Piecewise((7, m < 100), (1 + Max(b, m) / m**2, True))),
    "a sine": (1 - pi**2 / (6 * m**2), m**-4, m * sin(pi / m) / pi),
    "a cosecant": (m**2 / pi**2 + sympy.S(1) / 3, m**-2, 1 / sin(pi / m) ** 2),
    "a root": (sqrt(m), 1 / sqrt(m), sqrt(m + 1)),
    "a limit of powers": (exp(1), 1 / m, (1 + 1 / m) ** m),
    "a logarithm": (1 / m, m**-2, log(1 + 1 / m)),
}


@pytest.mark.parametrize("name", EXPANSIONS)
def test_the_true_order_is_proved_and_the_next_refuted(name):
    terms, size, whole, *where = EXPANSIONS[name]
    assert compare(terms + big_o(size), whole, *where).verdict == "proved"
    assert compare(whole, terms + big_o(size * m), *where).verdict == "proved"
    outcome = compare(terms + big_o(size / m), whole, *where)
    assert outcome.verdict == "refuted"
    assert outcome.counterexample[m] == oo


@pytest.mark.parametrize(
    "arguments",
    [
        (big_o(1 / m), 1 / (x * m + 1)),
        (big_o(1 / m), phi**m),
        (big_o(1 / m), phi**m, Abs(phi) <= 1),
        (big_o(1 / m), 1 / (x * m + 2**-m)),
        (big_o(1 / m), 1, m <= n),
        (big_o(1 / m), 1, Eq(m, 5)),
        (big_o(1 / m), 1, (b > 3) & (b < 4)),
        (big_o(1 / m), log(m) / m),
        (big_o(1 / m), cos(m)),
        (big_o(1), 1 / cos(m)),
        (big_o(1), Piecewise((1, m < 5))),
        (big_o(1 / m), sympy.Function("R")(m)),
        (1 + big_o(m**-2), 1 + big_o(1 / m)),
    ],
)
def test_is_never_proved(arguments):
    assert not compare(*arguments).ok


def test_the_texts():
    whole = b * m / (m + 1)
    assert (
        compare(b + big_o(1 / m), whole).text
        == "Equal up to O(1/m) as m grows, for all fixed positive integer b."
    )
    assert compare(b + big_o(m**-2), whole).text == (
        "At b = 1 the two differ by a term of order 1/m as m grows, which is not O(m**(-2))."
    )
    assert compare(1 + big_o(1 / m), 1 - 1 / m + big_o(m**-2)).ok
    assert compare([1 + big_o(1 / m), 2], [m / (m + 1), 2]).ok
    assert compare(1 + big_o(1 / m), 1 + 1 / sympy.Symbol("m")).ok


def test_an_order_at_zero_has_swallowed_the_claim():
    with pytest.raises(BadParameter, match=r"write O\(m\*\*\(-2\), \(m, oo\)\)"):
        compare(5 - 1 / m + sympy.Order(1 / m**2), 1)
