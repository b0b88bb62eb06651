"""A test for zero that uses only rewritings which are valid for all values. It never uses `simplify`."""

import contextlib
import itertools
import math
from collections import defaultdict
from typing import Any

import flint
import sympy
from sympy.functions.elementary.hyperbolic import HyperbolicFunction
from sympy.functions.elementary.trigonometric import TrigonometricFunction

from .branches import branches

MAX_DEGREE = 2_000
MAX_FACTORS = 100
MAX_TRIAL_DIVISOR = 10_000
MAX_PRODUCT_TERMS = 2 * 10**7
MAX_EXPANDED_OPERATIONS = 1_500


_WAVES = (sympy.exp, TrigonometricFunction, HyperbolicFunction)


class _TooBig(Exception):
    pass


def vanishes(expression: Any) -> bool:
    """True only if the expression is 0 wherever it has a value. False says nothing."""
    try:
        numerator, kernels = _numerator(expression)
        if numerator.is_zero() or all(kernel.is_Symbol for kernel in kernels):
            return numerator.is_zero()
        if expression.has(*_WAVES) and _cancels_as_waves(expression):
            return True
        if len(numerator) > MAX_EXPANDED_OPERATIONS or any(branches(kernel) for kernel in kernels):
            return False  # too long for SymPy, or better split into cases first
        # The kernels may be related, as √x is to x, sin to cos, and Γ(x + 1) to Γ(x).
        terms = numerator.to_dict().items()
        rest = sympy.Add(*(int(c) * sympy.Mul(*map(pow, kernels, map(int, powers))) for powers, c in terms))
        rest = rest.rewrite([TrigonometricFunction, HyperbolicFunction], sympy.exp)
        rest = rest.replace(sympy.factorial, lambda x: sympy.gamma(x + 1)).replace(_unfolds, _unfolded)
        if sympy.count_ops(rest) > MAX_EXPANDED_OPERATIONS:
            return False
        rest = sympy.expand(rest).replace(sympy.log, _split_logarithm)
        return _cancels_as_waves(sympy.expand(rest.as_numer_denom()[0]))
    except _TooBig:
        return False


def _unfolds(node: Any) -> bool:
    """SymPy would also unfold binomial(n, n − 2), by a symmetry that is false for n < 0."""
    if node.func is sympy.binomial:
        return bool(node.args[1].is_Integer and node.args[1] <= MAX_FACTORS)
    shifts = node.func in (sympy.gamma, sympy.harmonic) and len(node.args) == 1
    return shifts and bool(abs(node.args[0].as_coeff_Add()[0]) <= MAX_FACTORS)


def _unfolded(node: Any) -> Any:
    if node.func is sympy.binomial:
        top, count = node.args
        return sympy.Mul(*((top - step) / (step + 1) for step in range(count))) if count >= 0 else node
    return sympy.expand_func(node, deep=False)


def _split_logarithm(argument: Any) -> Any:
    if not (argument.is_Rational and argument > 0):
        return sympy.log(argument)
    factors: Any = sympy.factorrat(argument, limit=MAX_TRIAL_DIVISOR)
    return sympy.Add(*(power * sympy.log(factor) for factor, power in factors.items()))


def _cancels_as_waves(expression: Any) -> bool:
    """Whether it is 0 once each exponential is a product of whole powers of a few, such as exp(iω/2).

    Some of those are roots of unity, so the numerator is reduced by the polynomials that they satisfy.
    """
    expression = expression.rewrite([TrigonometricFunction, HyperbolicFunction], sympy.exp)
    half_turn = sympy.I * sympy.pi
    exponents = {}
    for node in _kernels(expression):
        if node.func is sympy.exp or node is sympy.E:
            exponents[node] = _summands(node.as_base_exp()[1])
        elif node is sympy.I or (node.is_Pow and node.base == -1):
            exponents[node] = _summands(half_turn * node.as_base_exp()[1])
    orders = defaultdict(lambda: 1)
    for scale, rest in itertools.chain(*exponents.values()):
        orders[rest] = math.lcm(orders[rest], scale.q)
    units = {rest: sympy.Dummy() for rest in orders}
    powers = {
        node: sympy.Mul(*(units[rest] ** (scale * orders[rest]) for scale, rest in parts))
        for node, parts in exponents.items()
    }
    numerator, kernels = _numerator(expression, powers)
    for rest, unit in units.items():
        if unit in kernels and (rest / half_turn).is_integer and 2 * orders[rest] <= MAX_DEGREE:
            root, order = numerator.context().gen(kernels.index(unit)), 2 * orders[rest]
            cyclotomic = enumerate(flint.fmpz_poly.cyclotomic(order).coeffs())
            numerator %= sum(c * root**p for p, c in cyclotomic) if rest == half_turn else root**order - 1
    return numerator.is_zero()


def _summands(exponent: Any) -> list[tuple[Any, Any]]:
    """An exponent as (rational, rest) pairs, with whole parts split off: n/(n + 1) is 1 − 1/(n + 1)."""
    top, bottom = exponent.as_numer_denom()
    parts = sympy.Add.make_args(sympy.expand(exponent))
    if bottom.free_symbols and not bottom.is_Symbol and exponent.is_rational_function():
        with contextlib.suppress(sympy.PolynomialError):
            scale, bottom = bottom.as_content_primitive()
            symbols = list(sympy.ordered(bottom.free_symbols))
            (whole,), rest = sympy.reduced(sympy.expand(top / scale), [bottom], *symbols, domain="EX")
            fractions = [part / bottom for part in sympy.Add.make_args(sympy.expand(rest))]
            parts = [*sympy.Add.make_args(sympy.expand(whole)), *fractions]
    return [part.as_coeff_Mul(rational=True) for part in parts if part != 0]


def _numerator(expression: Any, spelled: dict[Any, Any] | None = None) -> tuple[Any, list[Any]]:
    """The numerator, as a polynomial in the kernels: the symbols, and all else that is not arithmetic.

    `spelled` gives some kernels in terms of others.
    """
    spelled = spelled or {}
    found = (_kernels(spelled.get(kernel, kernel)) for kernel in _kernels(expression))
    kernels = sorted(set().union(*found), key=sympy.default_sort_key)
    ring = flint.fmpz_mpoly_ctx.get(("x", max(1, len(kernels))), "lex")
    one = ring.constant(1)
    known = {kernel: (generator, one) for kernel, generator in zip(kernels, ring.gens(), strict=False)}

    def fraction(node: Any) -> tuple[Any, Any]:
        if node not in known:
            known[node] = fraction(spelled[node]) if node in spelled else _combine(node)
        return known[node]

    def _combine(node: Any) -> tuple[Any, Any]:
        if node.is_Rational:
            return one * node.p, one * node.q
        top, bottom = (one * 0 if node.is_Add else one), one
        for part, power in _factors(node) or [(term, 1) for term in node.args]:
            a, b = (_raised(side, abs(power)) for side in fraction(part)[:: 1 if power > 0 else -1])
            if b.is_zero():
                raise _TooBig  # a division by zero, of which nothing can be proved
            top = _times(top, b) + _times(a, bottom) if node.is_Add else _times(top, a)
            bottom = _times(bottom, b)
            common = top.gcd(bottom)
            top, bottom = top / common, bottom / common
        return top, bottom

    return fraction(expression)[0], kernels


def _factors(node: Any) -> list[tuple[Any, int]] | None:
    """A power as a product of whole powers: x^(2n − 1) is (xⁿ)²·x⁻¹. None if it is no such power.

    At x = 0 the factors may have no value. But a power is continuous in x wherever it has one, so an
    identity that holds for all x ≠ 0 holds there too.
    """
    if not node.is_Pow or node.base == 0:
        return None
    base, exponent = node.args
    if exponent.is_Integer:
        return [(base, int(exponent))]
    expanded: Any = sympy.expand_mul(exponent)
    parts: Any = [term.as_coeff_Mul() for term in sympy.Add.make_args(expanded)]
    factors = [(base ** (rest / scale.q), scale.p) for scale, rest in parts if scale != 0]
    return None if not factors or any(part == node for part, _ in factors) else factors


def _kernels(node: Any) -> set[Any]:
    if node.is_Rational:
        return set()
    parts = node.args if node.is_Add or node.is_Mul else [part for part, _ in _factors(node) or []]
    return set().union(*map(_kernels, parts)) if parts else {node}


def _times(a: Any, b: Any) -> Any:
    if len(a) * len(b) > MAX_PRODUCT_TERMS:
        raise _TooBig
    return a * b


def _raised(polynomial: Any, power: int) -> Any:
    if power > MAX_DEGREE:
        raise _TooBig
    if power == 1:
        return polynomial
    half = _raised(polynomial, power // 2)
    return _times(_times(half, half), polynomial) if power % 2 else _times(half, half)
