"""A long closed form as a paper prints it: the part without powers such as φᵐ first, and then the rest."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any, NamedTuple

import sympy

from ...core.budget import limited
from ..expr import ZERO, Expr
from .factoring import display, tidy
from .ring import Ratio, Ring, in_ring, terms_of

_SHORT = 40  # operations; a formula of no more is shown as it is


class Split(NamedTuple):
    """The terms of the main part, from the largest on, and what is left of the formula."""

    main: list[Expr]
    rest: Expr

    def written(self, write: Callable[[Expr], str], *more: str) -> str:
        first, *others = [*map(write, self.main), *more]
        return first + "".join(f" - {x[1:].lstrip()}" if x.startswith("-") else f" + {x}" for x in others)


@limited
def main_part(formula: Any) -> Expr:
    """A closed form without its terms in powers such as φᵐ, as a plain expression.

    >>> from sympy import Symbol
    >>> from tavc.core import AR1, NBM
    >>> from tavc.symbolic import b, bias, m
    >>> main_part(bias(NBM(m), n=b * m, process=AR1(Symbol("phi"))))
    -2*phi*(b + 1)/(b*m*(1 - phi)**2)
    """
    return sympy.Add(*_split(sympy.sympify(formula, strict=True)).main)


def _powers(formula: Expr) -> set[Expr]:
    """Those with a size in the exponent, and none in the base."""
    return {
        power
        for power in formula.atoms(sympy.Pow)
        if power.base != -1 and _sizes(power.exp) and not _sizes(power.base)
    }


def _sizes(part: Expr) -> set[Expr]:
    return {symbol for symbol in part.free_symbols if symbol.is_integer}


def _split(formula: Expr) -> Split:
    if formula.is_Piecewise:
        cases = [(_split(value), holds) for value, holds in formula.args]
        main = sympy.Piecewise(*((sympy.Add(*parts.main), holds) for parts, holds in cases))
        return Split([main], sympy.Piecewise(*((parts.rest, holds) for parts, holds in cases)))
    main, rest = [], []
    for term in sympy.Add.make_args(formula):
        kept: Expr = term.xreplace(dict.fromkeys(_powers(term), ZERO))
        if kept.has(sympy.nan, sympy.zoo):  # it divides by such a power
            kept = ZERO
        main.append(kept)
        rest.append(term - kept if kept in (0, term) else tidy(term - kept))
    return Split(_by_order(sympy.Add(*main)), sympy.Add(*rest))


def _by_order(formula: Expr) -> list[Expr]:
    """A rational function as a few products f(parameters)·g(sizes), if that is shorter."""
    sizes = _sizes(formula)
    if not (sizes and formula.free_symbols - sizes and formula.is_rational_function()):
        return [formula]
    separated = in_ring(lambda ring: _separated(ring, formula, sizes))
    return min([formula], separated, key=lambda terms: len(str(terms)))


def _separated(ring: Ring, formula: Expr, sizes: set[Expr]) -> list[Expr]:
    """Gaussian elimination on the numerator's coefficients, with the batch size's highest power first."""
    ring.rank(formula.free_symbols)
    value = ring.ratio(formula).reduced()
    places = [ring.atoms.index(size) for size in sorted(sizes, key=str, reverse=True)]
    top, found = value.top, []
    while not top.is_zero():
        rows: dict[Any, dict[Any, Any]] = defaultdict(dict)
        for powers, coefficient in terms_of(top):
            others = tuple(0 if at in places else power for at, power in enumerate(powers))
            rows[tuple(powers[at] for at in places)][others] = coefficient
        row = rows[max(rows)]
        pivot = min(row)
        column = {
            tuple(dict(zip(places, key, strict=True)).get(at, 0) for at in range(ring.size)): other[pivot]
            for key, other in rows.items()
            if pivot in other
        }
        product = ring.context.from_dict(row) * ring.context.from_dict(column) / row[pivot]
        found.append(display(ring, Ratio(product, value.bottom)))
        top -= product
    return found


def _long(formula: Expr) -> Split | None:
    if not _powers(formula) or sympy.count_ops(formula) <= _SHORT:
        return None
    parts = _split(formula)
    return None if parts.main == [0] else parts


def text(formula: Expr, write: Callable[[Expr], str] = str) -> str:
    """The whole formula, with its main part first. `write` may be `sympy.latex`."""
    parts = _long(formula)
    return write(formula) if parts is None else parts.written(write, write(parts.rest))


def latex(formula: Expr, holds: Expr) -> str:
    """The formula beside its range. Of a long one only the main part is written out."""
    parts = _long(formula)
    body = sympy.latex(formula) if parts is None else parts.written(sympy.latex, _left_out(formula))
    beside = "" if holds is sympy.true else rf"\qquad \text{{for }} {sympy.latex(holds)}"
    return rf"$\displaystyle {body}{beside}$"


def markdown(formula: Expr, holds: Expr) -> str | None:
    """As `latex`, with the rest in a fold. None if nothing is left out."""
    if (parts := _long(formula)) is None:
        return None
    terms = sorted(map(sympy.latex, sympy.Add.make_args(parts.rest)), key=len)
    lines = (rf"$\displaystyle {'' if term.startswith('-') else '+ '}{term}$" for term in terms)
    return "\n\n".join(
        [latex(formula, holds), "<details><summary>The other terms</summary>", *lines, "</details>"]
    )


def _left_out(formula: Expr) -> str:
    kinds = {power.base ** power.exp.as_coeff_Add()[1] for power in _powers(formula)}
    simplest = min(kinds, key=lambda power: (sympy.count_ops(power), str(power)))
    more = r", \ldots" * (len(kinds) > 1)
    return rf"\left[\text{{terms in }} {sympy.latex(simplest)}{more}\right]"
