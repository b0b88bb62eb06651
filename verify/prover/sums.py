"""The indices of sums, products and integrals, and the sums that need no cases: short, polynomial or telescoping."""

import functools
from collections.abc import Callable
from typing import Any

import sympy

from ...core.expressions.sums import REPEATED
from .algebra import vanishes
from .branches import is_real
from .guards import Beyond
from .poles import dangers
from .terms import coefficients

FEW_TERMS = 12
MAX_TERMS = 2_000
MAX_WRITTEN_NODES = 30_000


@functools.cache
def _index(height: int, is_whole: bool) -> Any:
    return sympy.Dummy(f"k{height}", integer=True) if is_whole else sympy.Dummy(f"t{height}", real=True)


def with_own_indices(expression: Any) -> Any:
    """Rename every index, so that no substitution can capture one, and like sums look alike."""
    return _renamed(_renamed(expression, _index.__wrapped__), _index)


def _renamed(expression: Any, name: Callable[[int, bool], Any]) -> Any:
    """Name each index by how many sums lie inside it."""

    def rename(whole: Any) -> Any:
        term, limits = whole.function, []
        height = sum(len(inner.limits) for inner in sympy.Tuple(*whole.args).atoms(*REPEATED))
        for offset, (index, low, high) in enumerate(whole.limits):
            own = {index: name(height + offset, not isinstance(whole, sympy.Integral))}
            term = term.xreplace(own)
            limits = [*(limit.xreplace(own) for limit in limits), sympy.Tuple(own[index], low, high)]
        return whole.func(term, *limits)

    return expression.replace(is_repeated, rename)


def is_repeated(node: Any) -> bool:
    """Whether this is a sum, a product, or an integral between real ends."""
    if isinstance(node, sympy.Integral):
        limits: Any = node.limits
        indices = {limit[0]: sympy.Dummy(real=True) for limit in limits}
        ends = [end.xreplace(indices) for limit in limits for end in limit[1:]]
        return len(ends) == 2 * len(node.limits) and all(map(is_real, ends))
    return isinstance(node, sympy.Sum | sympy.Product)


def closed(expression: Any) -> Any:
    """Write out the short sums, and close those of polynomials. The rest stay as they are."""

    def close(whole: Any) -> Any:
        term = whole.function
        for limit in whole.limits:
            total = _written_out(whole.func, term, limit, FEW_TERMS)
            if total is None and whole.func is sympy.Sum:
                total = _faulhaber(term, *limit)
            term = whole.func(term, limit) if total is None else total
        return term

    return with_own_indices(expression.replace(lambda n: isinstance(n, sympy.Sum | sympy.Product), close))


def written_out(whole: Any) -> Any:
    """A sum or product with the terms of its outermost index spelled out. None if they are too many."""
    *inner, outer = whole.limits
    term = whole.func(whole.function, *inner) if inner else whole.function
    return _written_out(whole.func, term, outer, MAX_TERMS)


def telescoped(whole: Any) -> Any:
    """The value of a sum whose term is written as F(k) − F(k − 1), or None."""
    if whole.func is not sympy.Sum or len(whole.limits) != 1 or whole.has(sympy.oo, -sympy.oo):
        return None
    index, low, high = whole.limits[0]
    parts: Any = sympy.Add.make_args(whole.function)
    later: Any = sympy.Add(*(part for part in parts if -part.xreplace({index: index - 1}) in parts))
    if later - later.xreplace({index: index - 1}) != whole.function:
        return None
    total = later.xreplace({index: high}) - later.xreplace({index: low - 1})
    return sympy.Piecewise((0, sympy.Eq(high, low - 1)), (total, True))  # an empty sum meets no pole


def partial_sums(whole: Any) -> Any:
    """F(k), with F(low − 1) = 0 and F(k) − F(k − 1) the k-th term, wherever these have values. Or None."""
    if len(whole.limits) != 1 or whole.has(sympy.oo, -sympy.oo) or not _is_arithmetic(whole.function):
        return None
    index, low, _ = whole.limits[0]
    end = sympy.Dummy(integer=True)
    guess: Any = sympy.summation(whole.function, (index, low, end)).xreplace({end: index})
    guess = guess.replace(lambda node: isinstance(node, sympy.Piecewise), lambda node: node.args[-1].expr)
    if not _is_arithmetic(guess):
        return None
    step = guess - guess.xreplace({index: index - 1}) - whole.function
    return guess if vanishes(guess.xreplace({index: low - 1})) and vanishes(step) else None


def _is_arithmetic(expression: Any) -> bool:
    nodes = sympy.preorder_traversal(expression)
    return all(node.is_Atom or node.is_Add or node.is_Mul or node.is_Pow for node in nodes)


def _written_out(kind: Any, term: Any, limit: Any, most: int) -> Any:
    index, low, high = limit
    count: Any = sympy.expand(high - low + 1)
    if not (count.is_Integer and 0 <= count <= most):
        return None
    if count * len([*sympy.preorder_traversal(term)]) > MAX_WRITTEN_NODES:
        return None
    combine = sympy.Add if kind is sympy.Sum else sympy.Mul
    return combine(*(term.xreplace({index: low + step}) for step in range(count)))


def _faulhaber(term: Any, index: Any, low: Any, high: Any) -> Any:
    if sympy.Tuple(low, high).has(sympy.oo, -sympy.oo, sympy.nan) or term.is_polynomial(index) is not True:
        return None
    # An empty sum is 0 even where its term has a pole, as is the sum of 1/(n − 1) over k = 2…n at n = 1.
    if (high - low + 1).is_zero is not False and any(danger is not sympy.false for danger in dangers(term)):
        return None
    try:
        row = coefficients(term, index)
    except Beyond:
        return None
    return sympy.Add(
        *(c * (sympy.bernoulli(p, high + 1) - sympy.bernoulli(p, low)) / p for p, c in enumerate(row, 1))
    )


def sealed(expression: Any) -> Any:
    """Hide derivatives, limits and the like in unknown functions, where no substitution can reach inside."""
    hidden: dict[Any, Any] = {}
    for node in sympy.preorder_traversal(expression):
        binds = isinstance(node, sympy.Derivative | sympy.Limit) or getattr(node, "bound_symbols", None)
        if (binds or isinstance(node, sympy.Integral)) and not is_repeated(node):
            unknown: Any = sympy.Function(f"sealed {len(hidden)}")
            hidden.setdefault(node, unknown(0, *sorted(node.free_symbols, key=sympy.default_sort_key)))
    return expression.xreplace(hidden)
