"""A product, cut into cases in which every limit, condition and position is linear in the indices.

Each Abs, Min, Max and condition is decided both ways, and each floor of an index becomes an index.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import sympy

from ...core import TooLarge
from ...core.expressions.letters import n
from ..expr import ONE, ZERO, Expr
from .products import Limits, NoClosedForm, Product, Read, opened, put, shown

MAX_CASES = 400
UNREAD: Expr = sympy.Dummy("unread")  # the coefficient of a case that has to be empty
_MOST_RESIDUES = 4
_ROUNDINGS = (sympy.floor, sympy.ceiling, sympy.Mod)
_CHOICES = (sympy.Abs, sympy.sign, sympy.Min, sympy.Max, sympy.core.relational.Relational)


class Scope(NamedTuple):
    """Σ coefficient·Y[position] over the indices, where the condition holds and each gap is at least 0."""

    indices: tuple[Expr, ...]
    gaps: tuple[Expr, ...]
    condition: Expr
    coefficient: Expr
    position: Expr = ZERO

    @property
    def parts(self) -> tuple[Expr, ...]:
        return (*self.gaps, self.condition, self.position, self.coefficient)

    def put(self, values: dict[Expr, Expr]) -> "Scope":
        *gaps, condition, position, coefficient = (put(part, values) for part in self.parts)
        return Scope(self.indices, tuple(gaps), condition, coefficient, position)


class Case(NamedTuple):
    """The outer sums of a product, and the reads of its two sides. It takes some sizes to be `positive`."""

    outer: Scope
    left: tuple[Scope, ...] = ()
    right: tuple[Scope, ...] = ()
    positive: frozenset[Expr] = frozenset()
    whole: frozenset[Expr] = frozenset()  # the fractions in its limits, such as n/2

    @property
    def scopes(self) -> tuple[Scope, ...]:
        return (self.outer, *self.left, *self.right)

    def mapped(self, change: Callable[[Scope], Scope]) -> "Case":
        left, right = (tuple(map(change, side)) for side in (self.left, self.right))
        return Case(change(self.outer), left, right, self.positive, self.whole)


class _Branch(NamedTuple):
    """Where the gaps are at least 0 these values hold. `index` is new, or takes the place of an old one."""

    values: dict[Expr, Expr]
    gaps: tuple[Expr, ...] = ()
    index: Expr = None
    is_read: bool = True


def cases(product: Product) -> list[Case]:
    splitter = _Splitter()
    left, right = (tuple(map(splitter.read, side)) for side in (product.left, product.right))
    start = Case(_scope(product.limits, product.condition, product.coefficient), left, right)
    found = []
    for case in splitter.split(start, (), ()):
        outer = case.outer
        left, right = (
            tuple(
                part.outer for read in side for part in splitter.split(Case(read), outer.indices, outer.gaps)
            )
            for side in (case.left, case.right)
        )
        found.append(Case(outer, left, right))
    return [
        case._replace(positive=frozenset(splitter.positive), whole=frozenset(splitter.whole))
        for case in found
    ]


def _scope(limits: Limits, condition: Expr, coefficient: Expr, position: Expr = ZERO) -> Scope:
    gaps = []
    for index, low, high in limits:
        gaps += [index - end for end in (low.args if isinstance(low, sympy.Max) else [low])]
        gaps += [end - index for end in (high.args if isinstance(high, sympy.Min) else [high])]
    return Scope(tuple(index for index, _, _ in limits), tuple(gaps), condition, coefficient, position)


def slopes(part: Expr, indices: tuple[Expr, ...]) -> tuple[dict[Expr, Expr], Expr]:
    """The factor of each index in a linear expression, and the rest."""
    found: dict[Expr, Expr] = {}
    expanded: Expr = sympy.expand_mul(part)
    for term in sympy.Add.make_args(expanded):
        factor, index = term.as_independent(*indices, as_Add=False) if term.has(*indices) else (term, ONE)
        if index != 1 and index not in indices:
            raise NoClosedForm(f"{shown(part)} is not linear in the indices")
        found[index] = found.get(index, ZERO) + factor
    rest = found.pop(ONE, ZERO)
    return {index: factor for index, factor in found.items() if factor != 0}, rest


def content(factors: list[Expr]) -> Expr:
    """The greatest common divisor of sizes, or of their quotients."""
    tops, bottoms = zip(*(factor.as_numer_denom() for factor in factors), strict=True)
    common = sympy.gcd_list(tops) / sympy.lcm_list(bottoms)
    return -common if common.could_extract_minus_sign() else common


def _innermost(part: Expr) -> Iterator[Expr]:
    """What may have to be decided, from the inside out. Sums without data are taken whole."""
    if not isinstance(part, sympy.Sum):
        for argument in part.args:
            yield from _innermost(argument)
    if isinstance(part, (*_ROUNDINGS, *_CHOICES, sympy.Sum)):
        yield part


class _Splitter:
    def __init__(self) -> None:
        self.positive: set[Expr] = set()
        self.whole: set[Expr] = set()
        self._count = 0

    def read(self, read: Read) -> Scope:
        """Blocks that lie end to end, as in a mean of batch means, are one stretch."""
        if len(read.limits) > 1:
            *rest, (block, first, last), (index, low, high) = read.limits
            start, end = (read.position.xreplace({index: x}).expand() for x in (low, high))
            width = (end - start + 1).expand()
            if (
                not sympy.Tuple(read.coefficient, read.condition, width).has(block, index)
                and not (read.position - index).expand().has(index)
                and (start.xreplace({block: block + 1}) - start).expand() == width
            ):
                self.positive.add(width)
                merged = (index, start.xreplace({block: first}), end.xreplace({block: last}))
                return self.read(read._replace(limits=(*rest, merged), position=index))
        return _scope(*read)

    def split(self, case: Case, fixed: tuple[Expr, ...], known: tuple[Expr, ...]) -> Iterator[Case]:
        """Decide all that depends on no indices but the outer scope's and the fixed ones."""
        if case.outer.condition is sympy.false:
            return
        indices = fixed + case.outer.indices
        later = {index for read in case.scopes[1:] for index in read.indices}
        waiting = (
            atom
            for scope in case.scopes
            for part in scope.parts
            for atom in _innermost(part)
            if not atom.free_symbols & later and (isinstance(atom, _CHOICES) or atom.has(*indices))
        )
        if (atom := next(waiting, None)) is None:
            self._count += 1
            if self._count > MAX_CASES:
                raise TooLarge(f"the formula has more cases than the limit of {MAX_CASES}")
            gaps = [self._whole(gap, indices) for gap in case.outer.gaps]
            if not any(_is_implied(-1 - gap, [*gaps, *known]) for gap in gaps):
                yield case._replace(outer=case.outer._replace(gaps=tuple(dict.fromkeys(gaps))))
            return
        facts = [gap.expand() for gap in known + case.outer.gaps]
        for values, gaps, index, is_read in self._branches(atom, indices, case.outer.indices, facts):
            if any(_is_implied(-1 - gap, facts) for gap in gaps):
                continue
            own = tuple(x for x in (*case.outer.indices, index) if x is not None and x not in values)
            new = tuple(gap for gap in gaps if not _is_implied(gap, facts))
            outer = case.outer._replace(indices=own, gaps=case.outer.gaps + new)
            outer = outer if is_read else outer._replace(coefficient=UNREAD)
            part = case._replace(outer=outer).mapped(lambda scope, values=values: scope.put(values))
            yield from self.split(part, fixed, known)

    def _branches(
        self, atom: Expr, indices: tuple[Expr, ...], own: tuple[Expr, ...], facts: list[Expr]
    ) -> list[_Branch]:
        def at_least(value: Expr, strictly: bool = False) -> Expr:
            return self._gap(value, indices, strictly)

        if isinstance(atom, _ROUNDINGS):
            return self._rounded(atom, indices, own)
        if isinstance(atom, sympy.Sum):
            return [_Branch({atom: _summed(atom)})]
        if isinstance(atom, sympy.Abs | sympy.Min | sympy.Max):
            given: Expr = atom.args
            first, *others = given if len(given) > 1 else (given[0], -given[0])
            gap = others[0] - first if isinstance(atom, sympy.Min) else first - others[0]
            kept = [atom.func(x, *others[1:]) if others[1:] else x for x in (first, others[0])]
            if _is_implied(at_least(-gap), facts):  # at a tie either will do
                return [_Branch({atom: kept[1]})]
            return [
                _Branch({atom: kept[0]}, (at_least(gap),)),
                _Branch({atom: kept[1]}, (at_least(-gap, True),)),
            ]
        is_sign = isinstance(atom, sympy.sign)
        gap: Expr = atom.args[0] if is_sign else atom.lhs - atom.rhs
        below, level, above = (
            {atom: atom.func(x) if is_sign else atom.func(x, 0)} for x in (-ONE, ZERO, ONE)
        )
        found = [
            _Branch(below, (at_least(-gap, level != below),)),
            _Branch(above, (at_least(gap, level != above),)),
        ]
        return found + [_Branch(level, (at_least(gap), at_least(-gap)))] * (level not in (below, above))

    def _rounded(self, atom: Expr, indices: tuple[Expr, ...], own: tuple[Expr, ...]) -> list[_Branch]:
        value, is_floor = atom.args[0], isinstance(atom, sympy.floor)
        if isinstance(atom, sympy.Mod):
            return [_Branch({atom: value - atom.args[1] * sympy.floor(value / atom.args[1])})]
        try:
            factors, rest = slopes(value, indices)
        except NoClosedForm:
            raise NoClosedForm(f"{shown(atom)} does not grow by regular steps") from None
        bottoms = {index: bottom for index in factors if (bottom := sympy.denom(factors[index])) != 1}
        if not bottoms:
            return [_Branch({atom: sympy.expand(value - rest) + atom.func(rest)})]
        (old, bottom), new = next(iter(bottoms.items())), sympy.Dummy(next(iter(bottoms)).name, integer=True)
        if old in own and bottom.is_Integer and bottom <= _MOST_RESIDUES:
            return [_Branch({old: bottom * new + residue}, index=new) for residue in range(int(bottom))]

        def gaps(whole: Expr) -> tuple[Expr, Expr]:
            below, above = (whole, whole + 1) if is_floor else (whole - 1, whole)
            known = (*indices, new)
            return self._gap(value - below, known, not is_floor), self._gap(above - value, known, is_floor)

        if bottom != n:
            return [_Branch({atom: new}, gaps(new), new)]
        # An index that wraps round the run does so once at most.
        found = [_Branch({atom: whole}, gaps(whole)) for whole in map(sympy.Integer, range(-2, 4))]
        beyond = [
            x._replace(gaps=(x.gaps[side],), is_read=False) for x, side in ((found[0], 1), (found[-1], 0))
        ]
        return found[1:-1] + beyond

    def _gap(self, value: Expr, indices: tuple[Expr, ...], strictly: bool) -> Expr:
        """A whole number that is at least 0 just where a real value is, or just where that is above 0."""
        factors, rest = slopes(value, indices)
        if not factors:
            top, bottom = rest.as_numer_denom()
            self.positive.add(bottom)
            return (top - int(strictly)).expand()
        unit = content(list(factors.values()))
        self.positive.update(unit.as_numer_denom())
        rounded = (
            sympy.ceiling(sympy.cancel(rest / unit)) - 1
            if strictly
            else sympy.floor(sympy.cancel(rest / unit))
        )
        return sympy.Add(*(sympy.cancel(f / unit) * index for index, f in factors.items()), rounded).expand()

    def _whole(self, gap: Expr, indices: tuple[Expr, ...]) -> Expr:
        """A gap whose factors share no divisor. One from a limit is not rounded, as a limit must be whole."""
        moving, rest = slopes(gap, indices)
        factors = list(moving.values())
        if sympy.denom(rest.together()) != 1:
            self.whole.add(rest)
        if any(sympy.denom(factor) != 1 for factor in factors):
            raise NoClosedForm(f"{shown(gap)} is not always a whole number")
        return self._gap(gap, indices, False) if factors and content(factors) != 1 else gap.expand()


def _is_implied(gap: Expr, facts: list[Expr]) -> bool:
    return any((rest := gap - fact).is_Rational and rest >= 0 for fact in [ZERO, *facts])


def _summed(total: Expr) -> Expr:
    """A sum of a polynomial, without data."""
    summand: Expr
    limits, summand = opened(total)
    for index, low, high in reversed(limits):
        if not summand.is_polynomial(index):
            raise NoClosedForm(
                f"the sum {shown(total)} changes with an index, and is not one of a polynomial"
            )
        summand = sympy.summation(summand, (index, low, sympy.Max(high, low - 1)))
    return summand
