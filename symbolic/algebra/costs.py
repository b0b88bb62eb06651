"""Arithmetic whose cost is estimated first, because a request's budget cannot stop a call into C."""

from collections.abc import Iterator
from itertools import islice
from math import comb, prod
from typing import Any, TypeAlias

import sympy

from ...core import TooLarge
from ...core.budget import ADVICE, check
from ..expr import Expr

Poly: TypeAlias = Any  # a flint.fmpq_mpoly

# Work is counted in products of two short terms, of which FLINT does some 50 million a second.
_STEP_WORK, _HOPELESS_WORK = 10**8, 10**10
_STEP_BYTES = 2**27
_FEW_PAIRS = 200
MAX_NUMBER_BITS = 2**21  # Python's own gcd and division are quadratic: past this, one takes seconds


class TooCostly(TooLarge):
    """An exact value would be too long. Without symbols, a ball takes its place."""


def refusal(what: str) -> TooCostly:
    return TooCostly(f"{what} is past the limit on the work of a request: {ADVICE}")


def terms_of(poly: Poly) -> Iterator[tuple[Any, Any]]:
    """Exponents and coefficient, one term at a time. FLINT would list them all first, at 40 bytes a power."""
    return ((poly.monomial(place), poly.coefficient(place)) for place in range(len(poly)))


def height(poly: Poly) -> int:
    """About how many bits a coefficient has."""
    places = {(len(poly) - 1) * quarter // 4 for quarter in range(5)} if len(poly) else ()
    return max((poly.coefficient(place).height_bits() for place in places), default=0)


def monomials(degrees: list[int], total: int) -> int:
    """How many there are, within these degrees in each generator and this total degree."""
    used = [int(degree) for degree in degrees if degree > 0]
    return min(prod(degree + 1 for degree in used), comb(int(total) + len(used), len(used)))


def _term_bytes(poly: Poly, bits: int) -> int:
    return 16 + 2 * poly.context().nvars() + (32 + bits // 8 if bits > 60 else 0)


def times(one: Poly, other: Poly) -> Poly:
    """The product. A long one is taken in steps, between which it can be stopped."""
    pairs = len(one) * len(other)
    if pairs <= _FEW_PAIRS:
        return one * other
    short, long = sorted((one, other), key=len)
    heights = height(one), height(other)
    size = _term_bytes(one, sum(heights))
    work = pairs * (1 + size // 64 + int(max(heights) * min(heights) ** 0.6) // 8000)
    if work > _STEP_WORK // 100:
        check()
    steps = max(work // _STEP_WORK, pairs * size // _STEP_BYTES)
    if not steps:
        return one * other
    degrees = [a + b for a, b in zip(one.degrees(), other.degrees(), strict=True)]
    box = prod(int(degree) + 1 for degree in degrees)
    if box * size <= _STEP_BYTES // 4 and box * 128 <= pairs:  # FLINT multiplies these as one long number
        return one * other
    if monomials(degrees, one.total_degree() + other.total_degree()) * size <= _STEP_BYTES:
        steps = work // _STEP_WORK
    if not steps:
        return one * other
    context, length = one.context(), min(1000, max(1, len(short) // (steps + 1)))
    total = context.constant(0)
    terms = terms_of(short)
    while part := dict(islice(terms, length)):
        if work > _HOPELESS_WORK or max(len(long), len(total)) * size > 2 * _STEP_BYTES:
            raise refusal(f"a product of polynomials with {len(one):,} and {len(other):,} terms")
        check()
        total.iadd(context.from_dict(part) * long)
    return total


def raised(poly: Poly, power: int) -> Poly:
    """A whole power, at least 0."""
    if power <= 1 or poly.is_zero():
        return poly**power
    bits = power * (height(poly) - 1 + (len(poly) - 1).bit_length())
    if bits > MAX_NUMBER_BITS:
        raise refusal(f"a power with numbers of {bits:,} bits")
    terms = comb(len(poly) + power - 1, power)
    if terms > _FEW_PAIRS:
        terms = min(terms, monomials([power * d for d in poly.degrees()], power * poly.total_degree()))
    size = terms * _term_bytes(poly, bits)
    if size <= _STEP_BYTES and size * len(poly) <= 32 * _STEP_WORK:
        return poly**power
    half = raised(poly, power // 2)
    return times(times(half, half), poly ** (power % 2))


def require_short_powers(expression: Expr) -> None:
    """Refuse powers such as 3^(m + 10¹²) and (3m + 1)^(10⁹), whose numbers SymPy's limit would multiply out."""
    for power in expression.atoms(sympy.Pow):
        bits = max((_log2(number) for number in power.base.atoms(sympy.Rational)), default=0)
        if bits * max(map(abs, power.exp.atoms(sympy.Rational)), default=0) > MAX_NUMBER_BITS:
            raise refusal("the length of a number's power")


def _log2(number: Expr) -> int:
    return max(abs(number.p), number.q).bit_length() - 1


def power_of(base: Expr, exponent: Any) -> Expr:
    """base**exponent, in which SymPy multiplies out every rational factor of the base."""
    exponent = sympy.S(exponent)
    if exponent.is_Rational and abs(exponent) > 1:
        factors: Any = (factor.as_base_exp() for factor in sympy.Mul.make_args(base))
        bits = sum(
            _log2(number) * abs(own) for number, own in factors if number.is_Rational and own.is_Rational
        )
        if bits * abs(exponent) > MAX_NUMBER_BITS:
            raise refusal("the length of a number's power")
    return base**exponent
