"""A rational function as the SymPy expression that a paper would print."""

import sympy

from ..expr import ONE, Expr
from .division import factors
from .ring import Poly, Ratio, Ring, by_powers, in_ring, rational

_MAX_FACTORED_TERMS = 3000
_MAX_FACTORED_DEGREE = 120
_MAX_EXPANDED_TERMS = 30
_BELOW_ONE = frozenset({"phi", "rho"})  # 1 − φ reads better than φ − 1


def tidy(expression: Expr) -> Expr:
    if expression.is_Number:
        return expression

    def shown(ring: Ring) -> Expr:
        ring.rank(expression.free_symbols)
        return display(ring, ring.ratio(expression))

    return in_ring(shown)


def display(ring: Ring, value: Ratio) -> Expr:
    """Factored, or term by term over a monomial. Each power such as φᵐ gets its own coefficient."""
    if value.bottom.is_zero():
        raise ZeroDivisionError
    value = value.reduced()
    powers = [
        atom for atom in ring.atoms_of(value.top * value.bottom.term_content()) if _is_exponential(atom)
    ]
    groups = [(ONE, value.top)]
    bottom = value.bottom
    for atom in powers:
        generator = ring.generator(atom)
        lowest = len(by_powers(bottom.term_content(), generator)) - 1
        bottom = bottom / generator**lowest
        groups = [
            (factor * atom ** (power - lowest), part)
            for factor, poly in groups
            for power, part in enumerate(by_powers(poly, generator))
            if not part.is_zero()
        ]
    shared = bottom if any(map(_is_exponential, ring.atoms_of(bottom))) else ring.one
    parts = (
        _one_power(factor * _quotient(ring, Ratio(poly, bottom / shared).reduced()))
        for factor, poly in groups
    )
    return sympy.Add(*parts) / _factored(ring, shared)


def _is_exponential(atom: Expr) -> bool:
    return atom.is_Pow and bool(atom.exp.free_symbols or (atom.exp.is_Integer and atom.exp > 0))


def _one_power(product: Expr) -> Expr:
    """φ·φᵇᵐ/φᵐ as one power, which is defined at φ = 0."""
    factors = [factor.as_base_exp() for factor in sympy.Mul.make_args(product)]
    bases = {base for base, exponent in factors if exponent.free_symbols}
    if not bases:
        return product
    merged = (base ** sympy.Add(*(e for other, e in factors if other == base)) for base in bases)
    return sympy.Mul(*merged, *(base**exponent for base, exponent in factors if base not in bases))


def _quotient(ring: Ring, value: Ratio) -> Expr:
    if (
        len(value.bottom) == 1
        and len(value.top) <= _MAX_EXPANDED_TERMS
        and len(ring.atoms_of(value.top)) <= 1
    ):
        bottom = ring.expression(value.bottom)
        return sympy.Add(*(part / bottom for part in sympy.Add.make_args(ring.expression(value.top))))
    return sympy.Mul(*_factors(ring, value.top), *(1 / factor for factor in _factors(ring, value.bottom)))


def _factored(ring: Ring, poly: Poly) -> Expr:
    return sympy.Mul(*_factors(ring, poly))


def _factors(ring: Ring, poly: Poly) -> list[Expr]:
    large = len(poly) > _MAX_FACTORED_TERMS or poly.total_degree() > _MAX_FACTORED_DEGREE
    if large or len(ring.atoms_of(poly)) > 8:
        monomial = poly.term_content()
        return [ring.expression(monomial), ring.expression(poly / monomial)]
    constant, parts = factors(poly)
    found = []
    for factor, power in parts:
        expression = ring.expression(factor)
        if expression.as_coeff_Add()[0] < 0 and {s.name for s in expression.free_symbols} & _BELOW_ONE:
            expression, constant = -expression, constant * (-1) ** power
        found.append(expression ** int(power))
    return [rational(constant), *found]
