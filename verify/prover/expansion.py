"""Write an expression with sums and integrals as a list of terms."""

import functools
import itertools
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import sympy
from sympy.core.function import AppliedUndef

from .branches import branches, is_real, with_floor
from .elimination import Eliminator
from .guards import Beyond, Region, guard
from .terms import MAX_DEGREE, Term, line, merged, product

MAX_MULTIPLIED_POWER = 4

_HALF = sympy.S.Half
# f(x) = a·exp(s·x) + b·exp(−s·x), as (s, a, b).
_WAVES = {
    sympy.cos: (sympy.I, _HALF, _HALF),
    sympy.sin: (sympy.I, -sympy.I / 2, sympy.I / 2),
    sympy.cosh: (1, _HALF, _HALF),
    sympy.sinh: (1, _HALF, -_HALF),
}
_CONNECTIVES = (sympy.Not, sympy.ITE, sympy.Implies, sympy.Xor, sympy.Equivalent)


class Expansion:
    """Expands sums of polynomials, powers, waves, floors and cases. Anything else is `Beyond` it."""

    def __init__(self, region: Region) -> None:
        self.region = region
        self.live: set[Any] = set()
        self.eliminator = Eliminator(region, self.live)

    def terms(self, node: Any) -> list[Term]:
        if self.is_constant(node):
            return merged([Term(node)])
        if node in self.live:
            return [Term(node)]
        if node.is_Add:
            return merged(term for part in node.args for term in self.terms(part))
        if node.is_Mul and any(self._divides_by_index(part) for part in node.args):
            # Multiplied out, k·(Ȳₘ − Sₖ/k) has no divisor that varies.
            parts: Any = (sympy.expand_multinomial(part, deep=False) for part in node.args)
            choices = itertools.product(*map(sympy.Add.make_args, parts))
            return merged(term for choice in choices for term in self.terms(sympy.Mul(*choice)))
        if node.is_Mul:
            return functools.reduce(product, map(self.terms, node.args))
        if node.is_Pow and node.exp.is_Integer and 0 < node.exp <= MAX_DEGREE:
            return functools.reduce(product, (self.terms(node.base) for _ in range(node.exp)))
        if isinstance(node, sympy.Sum | sympy.Integral):
            return self.repeated(node)
        return self.factor(node)

    def _divides_by_index(self, node: Any) -> bool:
        """Whether this is a sum of parts, or a small power of one, in which an index is a divisor."""
        base, power = node.as_base_exp()
        factors: Any = (factor for part in base.args for factor in sympy.Mul.make_args(part))
        is_small = base.is_Add and power.is_Integer and 0 < power <= MAX_MULTIPLIED_POWER
        return bool(is_small) and any(f.is_Pow and f.exp.is_negative and self.varies(f.base) for f in factors)

    def is_constant(self, node: Any) -> bool:
        return not self.varies(node)

    def varies(self, node: Any) -> bool:
        return not self.live.isdisjoint(node.free_symbols)

    def factor(self, node: Any) -> list[Term]:
        if (split := self._by_cases(node, self.terms)) is not None:
            return split
        if node.func in _WAVES:
            scale, first, second = _WAVES[node.func]
            exponent = self.linear(scale * node.args[0])
            return [Term(c, powers=((sympy.E, e),)) for c, e in ((first, exponent), (second, -exponent))]
        if not (node.is_Pow or node.func is sympy.exp) or self.varies(node.base):
            return self.unknown(node)
        base, exponent = node.base, self.linear(node.exp)
        power = Term(powers=((base, exponent),))
        if base.is_zero is False or not self.region.allows([guard(base, "==")]):
            return [power]
        if not exponent.is_integer:
            raise Beyond
        # 0ᵉ is 1 at e = 0 and 0 above. Below it has no value, so any will do.
        return power.where(guard(base, "!=")) + Term().where(guard(base, "=="), guard(exponent, "=="))

    def unknown(self, node: Any) -> list[Term]:
        raise Beyond

    def linear(self, expression: Any) -> Any:
        expression = sympy.expand(expression, power_exp=False, power_base=False, log=False)
        if any(self.varies(line(expression, k)[0]) for k in expression.free_symbols & self.live):
            raise Beyond
        return expression

    def repeated(self, whole: Any) -> list[Term]:
        """A sum or an integral, by its outermost index."""
        *inner, (old, low, high) = whole.limits
        is_sum = isinstance(whole, sympy.Sum)
        index = self._new_index(is_sum)
        body = (whole.func(whole.function, *inner) if inner else whole.function).xreplace({old: index})
        low, high = self.ends(body, index, low, high)
        if is_sum:  # it has a value only if its ends are whole
            low, high = (end if end.is_infinite else sympy.floor(end) for end in (low, high))
        tests = [index - low] * (low != -sympy.oo) + [high - index] * (high != sympy.oo)
        if not all(is_real(gap) and not gap.has(sympy.oo, -sympy.oo) for gap in tests):
            raise Beyond
        inside = functools.reduce(product, (self._test(gap, ">=") for gap in tests), [Term()])
        if len(tests) == 2:  # one that runs backward is negative
            backward = functools.reduce(
                product, (self._test(-gap, ">") for gap in tests), [Term(-sympy.S.One)]
            )
            inside = [term for term in inside + backward if self.region.allows(term.guards)]
        terms = [term for term in product(inside, self.terms(body)) if self.region.allows(term.guards)]
        if len(tests) == 2:
            return [replace(term, indices=(*term.indices, index)) for term in terms]
        # The order of an infinite sum matters, so it is closed on the spot, from the inside out.
        if any(term.unknowns for term in terms):
            raise Beyond
        return self.eliminator.closed([replace(t, indices=(index,)) for t in self.eliminator.closed(terms)])

    def ends(self, body: Any, index: Any, low: Any, high: Any) -> tuple[Any, Any]:
        return low, high

    def _new_index(self, is_whole: bool) -> Any:
        index = sympy.Dummy("k", integer=True) if is_whole else sympy.Dummy("t", real=True)
        self.live.add(index)
        return index

    def _by_cases(self, node: Any, expand: Callable[[Any], list[Term]]) -> list[Term] | None:
        """Expand once for each case of the first part that has cases, or for each value of a floor."""
        if (part := self._first_with_cases(node)) is None:
            return None
        if (rewritten := with_floor(part)) is not None:
            return expand(node.xreplace({part: rewritten}))
        if isinstance(part, sympy.floor):
            whole, argument = self._new_index(True), part.args[0]
            if not is_real(argument):
                raise Beyond
            fixed = product(self._test(argument - whole, ">="), self._test(whole + 1 - argument, ">"))
            terms = product(fixed, expand(node.xreplace({part: whole})))
            return [replace(term, indices=(*term.indices, whole)) for term in terms]
        terms, untaken = [], [Term()]
        for value, condition in branches(part) or ():
            if taken := product(untaken, self._indicator(condition, True)):
                terms += product(taken, expand(node.xreplace({part: value})))
            untaken = product(untaken, self._indicator(condition, False))
        if any(self.region.allows(term.guards) for term in untaken):
            # A missing case is no pole. It stands for a number of its own, which nothing can cancel.
            terms += product(untaken, [Term(unknowns=((sympy.Dummy("missing"), ()),))])
        return merged(terms)

    def _first_with_cases(self, node: Any) -> Any:
        if not self.varies(node) or isinstance(node, sympy.Sum | sympy.Product | sympy.Integral):
            return None
        if isinstance(node, sympy.floor) or with_floor(node) is not None or branches(node) is not None:
            return node
        parts = node.indices if isinstance(node, sympy.Indexed) else node.args
        return next((found for part in parts if (found := self._first_with_cases(part)) is not None), None)

    def _indicator(self, condition: Any, truth: bool) -> list[Term]:
        """Terms that never overlap, and add up to 1 where the condition has this truth."""
        if condition in (sympy.true, sympy.false):
            return [Term()] * (bool(condition) == truth)
        if condition.is_Relational:
            kind = condition.rel_op if truth else condition.negated.rel_op
            gap = condition.lhs - condition.rhs
            return self._test(-gap if "<" in kind else gap, kind.replace("<", ">"))
        if isinstance(condition, _CONNECTIVES) and (plain := condition.to_nnf(simplify=False)) != condition:
            return self._indicator(plain, truth)
        if not isinstance(condition, sympy.And | sympy.Or):
            raise Beyond
        deciding = isinstance(condition, sympy.Or)
        decided, open_ = [], [Term()]
        for part in sympy.ordered(condition.args):
            decided += product(open_, self._indicator(part, deciding))
            open_ = product(open_, self._indicator(part, not deciding))
        return decided if truth == deciding else open_

    def _test(self, gap: Any, kind: str) -> list[Term]:
        if (split := self._by_cases(gap, lambda case: self._test(case, kind))) is not None:
            return split
        try:
            return Term().where(guard(self.linear(gap), kind))
        except Beyond:
            return self._test_factors(gap, kind)

    def _test_factors(self, gap: Any, kind: str) -> list[Term]:
        """The sign of a polynomial in one index, such as 1 − t², from the signs of its linear factors."""
        index, *others = gap.free_symbols & self.live or [None]
        if index is None or others or gap.has(AppliedUndef, sympy.Indexed) or not gap.is_polynomial(index):
            raise Beyond
        polynomial = sympy.Poly(gap, index)
        roots = sympy.roots(polynomial, cubics=False, quartics=False)
        lead = polynomial.LC()
        if sum(roots.values()) != polynomial.degree() or not (lead.is_positive or lead.is_negative):
            raise Beyond
        cases = {1 if lead.is_positive else -1: [Term()]}
        for root, count in roots.items():
            if not root.is_real:
                if root.is_real is None or not all(c.is_real for c in polynomial.coeffs()):
                    raise Beyond
                continue  # with its conjugate, it gives a positive factor
            sides = {1: (index - root, ">"), 0: (index - root, "=="), -1: (root - index, ">")}
            before, cases = cases, {-1: [], 0: [], 1: []}
            for sign, terms in before.items():
                for side, test in sides.items():
                    cases[sign * side**count] += product(terms, Term().where(guard(*test)))
        return [term for sign, terms in cases.items() if guard(sympy.S(sign), kind) for term in terms]


def closed_form(whole: Any, region: Region) -> list[tuple[tuple[Any, ...], Any]]:
    """The cells of the region, each as its facts and the value that the sum or integral has there."""
    if whole.has(sympy.nan, sympy.zoo):
        raise Beyond
    expansion = Expansion(region)
    terms = expansion.repeated(whole)
    if any(term.unknowns for term in terms):
        raise Beyond
    return list(region.cells((term.guards, term.value()) for term in expansion.eliminator.closed(terms)))
