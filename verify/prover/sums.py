"""Closed forms of sums, each either a theorem or a guess that is then proved by induction."""

import functools
from collections.abc import Callable
from typing import Any

import sympy
from sympy.core.relational import Relational

from .algebra import vanishes
from .branches import branches
from .poles import dangers

FEW_TERMS = 12
MAX_TERMS = 2_000
MAX_WRITTEN_NODES = 30_000
MAX_DEGREE = 60


@functools.cache
def _index(height: int) -> Any:
    return sympy.Dummy(f"k{height}", integer=True)


def with_own_indices(expression: Any) -> Any:
    """Rename every index, so that no substitution can capture one, and like sums look alike."""
    return _renamed(_renamed(expression, lambda _: sympy.Dummy(integer=True)), _index)


def _renamed(expression: Any, name: Callable[[int], Any]) -> Any:
    """Name each index by how many sums lie inside it."""

    def rename(whole: Any) -> Any:
        term, limits = whole.function, []
        height = sum(len(inner.limits) for inner in sympy.Tuple(*whole.args).atoms(sympy.Sum, sympy.Product))
        for offset, (index, low, high) in enumerate(whole.limits):
            own = {index: name(height + offset)}
            term = term.xreplace(own)
            limits = [*(limit.xreplace(own) for limit in limits), sympy.Tuple(own[index], low, high)]
        return whole.func(term, *limits)

    return expression.replace(_is_repeated, rename)


def _is_repeated(node: Any) -> bool:
    return isinstance(node, sympy.Sum | sympy.Product)


def closed(expression: Any) -> Any:
    """Write out the short sums, and close those of piecewise polynomials. The rest stay as they are."""

    def close(whole: Any) -> Any:
        term = whole.function
        for limit in whole.limits:
            term = _written_out(whole.func, term, *limit)
        return term

    return with_own_indices(expression.replace(_is_repeated, close))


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


def _written_out(kind: Any, term: Any, index: Any, low: Any, high: Any) -> Any:
    count = sympy.expand(high - low + 1)
    is_short = count.is_Integer and 0 <= count <= MAX_TERMS
    is_sum = kind is sympy.Sum and not count.has(sympy.oo, -sympy.oo, sympy.nan)
    total = None
    if is_sum and not (is_short and count <= FEW_TERMS):
        total = _within_reach(_piecewise_sum(term, index, low, high), term, index)
    if total is None and is_short and count * len([*sympy.preorder_traversal(term)]) <= MAX_WRITTEN_NODES:
        combine = sympy.Add if kind is sympy.Sum else sympy.Mul
        return combine(*(term.xreplace({index: low + step}) for step in range(count)))
    whole = kind(term, (index, low, high))
    if not is_sum:
        return whole
    total = _in_parts(term, index, low, high) if total is None else total
    # An empty sum is 0 even where its term has a pole, as is the sum of 1/(n − 1) over k = 2…n at n = 1.
    has_pole = any(danger is not sympy.false and not danger.has(index) for danger in dangers(term))
    if has_pole and total != whole and count.is_zero is not False:
        return sympy.Piecewise((0, sympy.Eq(count, 0)), (total, True))
    return total


def _within_reach(total: Any, term: Any, index: Any) -> Any:
    """A closed form has all the term's cases, also those that the sum never meets. Keep off their poles."""
    cases = [piece for piece in term.atoms(sympy.Piecewise) if piece.has(index)]
    danger = sympy.Or(*(found for piece in cases for value, _ in piece.args for found in dangers(value)))
    if total is None or danger is sympy.true or danger.has(index):
        return None
    return total if danger is sympy.false else sympy.Piecewise((total, ~danger))


def _in_parts(term: Any, index: Any, low: Any, high: Any) -> Any:
    """A sum that stays open, in a standard shape: by linearity, and with its last few terms written out."""
    extra, end = high.as_coeff_Add()
    if extra.is_Integer and 0 < extra <= MAX_TERMS and (end - low + 1).is_nonnegative:
        return _in_parts(term, index, low, end) + _written_out(sympy.Sum, term, index, end + 1, high)
    if term.has(sympy.Piecewise):
        return sympy.Sum(term, (index, low, high))
    expanded = term.expand(power_base=False, log=False, basic=False)
    parts = (part.as_independent(index, as_Add=False) for part in sympy.Add.make_args(expanded))
    return sympy.Add(
        *(
            factor * (sympy.Sum(rest, (index, low, high)) if rest.has(index) else rest * (high - low + 1))
            for factor, rest in parts
        )
    )


def _piecewise_sum(term: Any, index: Any, low: Any, high: Any) -> Any:
    """The sum of a polynomial, by Faulhaber's formula, or of polynomials that change at whole thresholds."""
    if term.is_polynomial(index) is True:
        polynomial = sympy.Poly(term, index, domain="EX")
        if polynomial.degree() > MAX_DEGREE:
            return None
        return sympy.Add(
            *(
                c * (sympy.bernoulli(p + 1, high + 1) - sympy.bernoulli(p + 1, low)) / (p + 1)
                for (p,), c in polynomial.terms()
            )
        )
    term = term.replace(
        lambda node: node.has(index) and not isinstance(node, sympy.Piecewise) and branches(node) is not None,
        lambda node: sympy.Piecewise(*branches(node) or ()),
    )
    if any(piece.args[-1].cond is not sympy.true for piece in term.atoms(sympy.Piecewise)):
        return None
    for test in sorted(term.atoms(Relational), key=sympy.default_sort_key):
        gap = sympy.expand(test.lhs - test.rhs)
        slope = gap.coeff(index)
        root = sympy.expand(index - gap * slope)
        is_fixed = root.free_symbols <= term.free_symbols - {index} and not root.has(sympy.Piecewise)
        if slope in (1, -1) and root.is_integer and is_fixed:
            return _split_at(root, test, slope, term, index, low, high)
    return None


def _split_at(root: Any, test: Any, slope: Any, term: Any, index: Any, low: Any, high: Any) -> Any:
    """The sum as G(high) − G(low − 1), where G adds up the terms from the root of `test`, to either side."""
    below, at, above = (term.xreplace({test: test.func(slope * side, 0)}) for side in (-1, 0, 1))

    def from_root(end: Any) -> Any:
        down = _piecewise_sum(below, index, end + 1, root - 1)
        centre = _piecewise_sum(at, index, root, root)
        up = _piecewise_sum(above, index, root + 1, end)
        return (
            None if None in (down, centre, up) else sympy.Piecewise((-down, end < root), (centre + up, True))
        )

    last, first = from_root(high), from_root(low - 1)
    return None if last is None or first is None else last - first
