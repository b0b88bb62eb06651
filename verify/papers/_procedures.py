"""Holding a published procedure against a definition, and against a count of its cost."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import sympy

from ... import symbolic
from ...core import Estimator
from ..counting import cost
from ..evidence import Evidence, cases

# Data for counterexamples that a reader can work by hand.
X = (1, 3, 2, 6, 4, 8, 5, 3)


def unknowns(n: int) -> list[Any]:
    """Y1…Yn. What holds for these symbols holds for all data of that length."""
    return list(sympy.symbols(f"Y1:{n + 1}", real=True))


def expanded(polynomial: Any) -> Any:
    """`sympy.expand`, several times faster. Roots, π and cosines are carried along like symbols."""
    polynomial = sympy.sympify(polynomial, strict=True)
    letters = polynomial.atoms(sympy.Symbol, sympy.NumberSymbol, sympy.Function, sympy.Pow)
    letters = [x for x in letters if not (x.is_Pow and x.exp.is_Integer and x.exp > 0)]
    ring: Any = sympy.ring(sorted(letters, key=sympy.default_sort_key), sympy.QQ)[0]
    return ring.from_expr(polynomial).as_expr()


def defined(estimator: Estimator, data: Sequence[Any], **options: Any) -> Any:
    """Y′QY, with the form that the symbolic layer derives from the estimator's definition."""
    form = symbolic.quadratic_form(estimator, len(data), **options).tolist()
    terms = (q * x * y for row, x in zip(form, data, strict=True) for q, y in zip(row, data, strict=True))
    return expanded(sympy.Add(*terms))


def computes(
    scope: str, procedure: Callable[[list[Any], Any], Any], sizes: Iterable[tuple[Estimator, int]]
) -> Evidence:
    """`procedure(data, estimator)` is the estimator's value on all data, for each (estimator, n)."""

    def row(estimator: Estimator, n: int) -> tuple[str, Any, Any]:
        y = unknowns(n)
        return f"{estimator!r}, n = {n}", expanded(procedure(y, estimator)), defined(estimator, y)

    return cases(f"all data, {scope}", (row(*size) for size in sizes))


def growth(procedure: Callable[..., Any], n: int, *arguments: Any, period: int = 7) -> tuple[int, int]:
    """The further flops and stor's when n observations become 2n. This drops the cost of starting and ending.

    The data are 0, 1, …, period − 1, over and over.
    """
    short, long = (cost(procedure, (i % period for i in range(size)), *arguments) for size in (n, 2 * n))
    return long.flops - short.flops, long.stored - short.stored
