"""The one shape of summand that can be closed: a polynomial times powers, between linear bounds."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import sympy

from .guards import Beyond, Guards, guard, joined

MAX_TERMS = 4_000
MAX_DEGREE = 60


@dataclass(frozen=True)
class Term:
    """The sum or integral of factor·Π baseᵉ·Π unknown(arguments), over all `indices` that meet `guards`.

    The factor is a polynomial in the indices. Gaps, exponents and arguments are linear in them, and no base
    is 0. Where its guards can be met, a term has a value if the expression that it came from has one.
    """

    factor: Any = sympy.S.One
    guards: Guards = frozenset()
    indices: tuple[Any, ...] = ()
    powers: tuple[tuple[Any, Any], ...] = ()
    unknowns: tuple[tuple[Any, tuple[Any, ...]], ...] = ()

    def value(self) -> Any:
        return self.factor * sympy.Mul(*(base**exponent for base, exponent in self.powers))

    def where(self, *guards: Any) -> list["Term"]:
        """The term under further guards: none, if they plainly fail."""
        together = joined([*self.guards, *guards])
        return [] if together is None else [replace(self, guards=together)]

    def at(self, values: dict[Any, Any]) -> list["Term"]:
        """The term with values in place of indices or symbols. It may have no unknowns."""
        moved = Term(
            self.factor.xreplace(values),
            indices=tuple(index for index in self.indices if index not in values),
            powers=_collected((base, exponent.xreplace(values)) for base, exponent in self.powers),
        )
        return moved.where(*(guard(one.gap.xreplace(values), one.kind) for one in self.guards))


def product(first: list[Term], second: list[Term]) -> list[Term]:
    if len(first) * len(second) > MAX_TERMS:
        raise Beyond
    return merged(
        term
        for a in first
        for b in second
        for term in Term(
            a.factor * b.factor,
            a.guards,
            a.indices + b.indices,
            _collected(a.powers + b.powers),
            tuple(sorted(a.unknowns + b.unknowns, key=sympy.default_sort_key)),
        ).where(*b.guards)
    )


def merged(terms: Iterable[Term]) -> list[Term]:
    """Add up the terms that differ only in their factors."""
    groups = defaultdict(list)
    for term in terms:
        groups[replace(term, factor=sympy.S.One)].append(term.factor)
        if len(groups) > MAX_TERMS:
            raise Beyond
    totals = ((shape, sympy.Add(*factors)) for shape, factors in groups.items())
    return [replace(shape, factor=total) for shape, total in totals if total != 0]


def coefficients(polynomial: Any, index: Any) -> list[Any]:
    """Those of index⁰, index¹ and so on. They are not multiplied out, so no divisor is moved."""
    if polynomial == index:
        return [sympy.S.Zero, sympy.S.One]
    if index not in polynomial.free_symbols:
        return [polynomial]
    if polynomial.is_Add:
        rows = [coefficients(part, index) for part in polynomial.args]
        return [sympy.Add(*(row[p] for row in rows if p < len(row))) for p in range(max(map(len, rows)))]
    if polynomial.is_Mul:
        rows = [coefficients(part, index) for part in polynomial.args]
    elif polynomial.is_Pow and polynomial.exp.is_Integer and 0 < polynomial.exp <= MAX_DEGREE:
        rows = [coefficients(polynomial.base, index)] * int(polynomial.exp)
    else:
        raise Beyond
    if sum(len(row) - 1 for row in rows) > MAX_DEGREE:
        raise Beyond
    total = rows[0]
    for row in rows[1:]:
        total = [
            sympy.Add(*(c * row[p - q] for q, c in enumerate(total) if 0 <= p - q < len(row)))
            for p in range(len(total) + len(row) - 1)
        ]
    return total


def line(expression: Any, index: Any) -> tuple[Any, Any]:
    """The slope and the intercept of an expression that is linear in the index."""
    intercept, slope, *higher = *coefficients(expression, index), sympy.S.Zero
    if any(coefficient != 0 for coefficient in higher):
        raise Beyond
    return slope, intercept


def _collected(powers: Iterable[tuple[Any, Any]]) -> tuple[tuple[Any, Any], ...]:
    totals = defaultdict(lambda: sympy.S.Zero)
    for base, exponent in powers:
        totals[base] += exponent
    pairs = ((base, sympy.expand_mul(totals[base])) for base in sorted(totals, key=sympy.default_sort_key))
    return tuple((base, exponent) for base, exponent in pairs if exponent != 0)
