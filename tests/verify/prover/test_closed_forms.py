"""The summation engine against adding up terms, and the cases in which a careless one goes wrong."""

import random

import mpmath
import pytest
import sympy
from sympy import (
    Abs,
    Eq,
    Integral,
    KroneckerDelta,
    Max,
    Min,
    Mod,
    Ne,
    Piecewise,
    Rational,
    Sum,
    cos,
    exp,
    floor,
    oo,
    pi,
    sin,
)

from tavc.verify.identities.equality import compare
from tavc.verify.prover.expansion import closed_form
from tavc.verify.prover.guards import Region
from tavc.verify.prover.points import Point
from tavc.verify.prover.problem import pose
from tavc.verify.prover.proof import Proof
from tavc.verify.prover.sequences import coefficient_cases

i, j, h = sympy.symbols("i j h", integer=True)
m, n = sympy.symbols("m n", integer=True, positive=True)
phi, t, x = sympy.symbols("phi t x", real=True)
Y, R = sympy.IndexedBase("Y"), sympy.Function("R")
SEEDS = range(8)


def random_sum(rng, factors):
    term = sympy.Mul(*rng.sample(factors, rng.randint(1, 2)))
    inner = (j, rng.choice([0, 1, i, -m, h]), rng.choice([m, i, i - 2, n - i, 2 * i, 3]))
    return Sum(term, inner, (i, rng.choice([0, 1, h, -n]), rng.choice([n, n - 3, h, Min(m, n)])))


def grid(rng):
    for _ in range(12):
        values = (
            rng.randint(1, 4),
            rng.randint(1, 4),
            rng.randint(-3, 3),
            rng.choice([0, 1, -1, Rational(1, 2), 3]),
        )
        yield dict(zip((m, n, h, phi), map(sympy.S, values), strict=True))


def value_in_its_cell(cells, point):
    (value,) = (value for facts, value in cells if all(map(point.holds, facts)))
    return point.value(value)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_closed_form_is_the_total_of_its_terms(seed):
    rng = random.Random(seed)
    factors = [
        i,
        j**2 - 1,
        Abs(i - j),
        phi ** Abs(i - j),
        2**j,
        (-1) ** i,
        Max(j, h),
        floor(j / 2),
        Mod(i, 3),
    ]
    factors += [KroneckerDelta(i + j, m), Piecewise((i, (j > 1) | Eq(i, h)), (1, True)), floor(j / m)]
    whole = random_sum(rng, factors)
    cells = closed_form(whole, Region())
    for values in grid(rng):
        point = Point(values, None)
        assert value_in_its_cell(cells, point) == point.value(whole), (whole, values)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_coefficient_is_what_one_value_adds(seed):
    rng = random.Random(seed)
    whole = random_sum(rng, [i, Abs(i - j), phi ** Abs(j), sympy.S(2), KroneckerDelta(i, j)])
    whole = Sum(whole.function * Y[rng.choice([j, i + j, Abs(i - j), 2 * i - j, i * m + j])], *whole.limits)
    cells = list(coefficient_cases(whole, Region()))
    places = sympy.Tuple(*cells).atoms(sympy.Dummy)
    for values in grid(rng):
        place = sympy.S(rng.randint(-2, 5))
        point = Point(
            values | dict.fromkeys(places, place), lambda y, place=place: sympy.S(int(y == Y[place]))
        )
        assert (value_in_its_cell(cells, point) if cells else 0) == point.value(whole), (whole, values, place)


@pytest.mark.parametrize("seed", SEEDS)
def test_an_integral_agrees_with_quadrature(seed):
    rng = random.Random(seed)
    factors = [t, Abs(t - x), cos(pi * t), sin(2 * t), exp(-t), Max(0, 1 - t**2), Min(t, 1)]
    whole = Integral(
        sympy.Mul(*rng.sample(factors, 2)), (t, rng.choice([0, -2, x]), rng.choice([2, -1, 2 * x]))
    )
    cells = closed_form(whole, Region())
    for value in (Rational(-3, 2), sympy.S.Zero, sympy.S.One):
        there = whole.xreplace({x: value})
        _, low, high = there.limits[0]
        knots = [
            low + (high - low) * step / max(1, abs(2 * (high - low)))
            for step in range(abs(2 * (high - low)) + 1)
        ]
        expected = (
            mpmath.quad(sympy.lambdify(t, there.function, "mpmath"), list(map(float, knots)))
            if low != high
            else 0
        )
        assert complex(value_in_its_cell(cells, Point({x: value}, None))) == pytest.approx(
            complex(expected), abs=1e-9
        )


TRAPS = {
    "a series that may diverge": (Sum(phi**i, (i, 0, oo)), 1 / (1 - phi)),
    "on the edge of convergence": (Sum(phi**i, (i, 0, oo)), 1 / (1 - phi), (phi >= -1) & (phi < 1)),
    "powers of 2": (Sum(2**i, (i, 0, oo)), -1),
    "Grandi's series": (Sum((-1) ** i, (i, 0, oo)), Rational(1, 2)),
    "endless cosines": (Sum(cos(i), (i, 1, oo)), Rational(-1, 2)),
    "both ways": (Sum(2**-i, (i, -oo, oo)), 0),
    "odd terms": (Sum(i, (i, -oo, oo)), 0),
    "an endless telescope": (Sum(R(i) - R(i + 1), (i, 1, oo)), R(1)),
    "swapped series": (Sum(R(i, j), (i, 1, oo), (j, 1, oo)), Sum(R(i, j), (j, 1, oo), (i, 1, oo))),
    "a swap that changes the value": (
        Sum(KroneckerDelta(i, j) - KroneckerDelta(i, j + 1), (i, 1, oo), (j, 1, oo)),
        1,
    ),
    "an endless wave": (Integral(cos(t), (t, 0, oo)), 0),
    "growth": (Integral(exp(x * t), (t, 0, oo)), -1 / x),
    "a pole inside": (Integral(t**-2, (t, -1, 1)), -2),
    "a ratio of 1": (Sum(phi**i, (i, 1, n)) * KroneckerDelta(phi, 1), 0),
    "a ratio of 0": (Sum(phi ** Abs(i - j), (i, 1, n), (j, 1, n)) * KroneckerDelta(phi, 0), 0),
    "a ratio of 1 at φ = −1": (Sum(phi ** (m * i), (i, 1, 2 * n)), 0, Eq(phi, -1)),
    "resonance": (Sum(cos(2 * pi * h * i / m), (i, 1, m)), 0, Ne(h, 0) & (m > 1)),
    "a sign in resonance": (Sum((-1) ** i * cos(pi * h * i), (i, 1, 2 * n)), 0),
    "backward": (Sum(Y[i], (i, 5, n)), Piecewise((Sum(Y[i], (i, 5, n)), n >= 5), (0, True))),
    "backward lags": (
        Sum(R(Abs(i - j)), (i, 1, h), (j, 1, h)),
        h * R(0) + 2 * Sum((h - i) * R(i), (i, 1, h - 1)),
    ),
    "a missing case": (Sum(Piecewise((1, i <= 100)), (i, 1, n)), Min(n, 100)),
    "a missing case beside unknowns": (
        Sum(Piecewise((Y[i], i <= 100)), (i, 1, n)),
        Sum(Y[i], (i, 1, Min(n, 100))),
    ),
    "sequences between whole numbers": (Sum(R(i / m), (i, 1, n)), Sum(R(i), (i, 1, n))),
    "a product is no sum": (sympy.Product(Y[i], (i, 1, n)), Sum(Y[i], (i, 1, n))),
}


@pytest.mark.parametrize("name", TRAPS)
def test_is_never_proved(name):
    first, second, where, *_ = map(sympy.S, (*TRAPS[name], True))
    assert not Proof(pose(Eq, first, second, where)).holds


def test_a_series_that_may_diverge_is_named_as_the_cause():
    assert "not shown to converge" in compare(*TRAPS["a series that may diverge"]).text


@pytest.mark.parametrize(
    "sides",
    [
        (Sum(R(Abs(i)), (i, -oo, oo)), R(0) + 2 * Sum(R(i), (i, 1, oo))),
        (Sum(R(i + 1), (i, 0, oo)), Sum(R(i), (i, 1, m)) + Sum(R(i), (i, m + 1, oo))),
    ],
)
def test_series_of_unknowns_are_equal_where_they_converge(sides):
    outcome = compare(*sides)
    assert outcome.ok
    assert outcome.text.endswith("wherever both sides have a value.")
