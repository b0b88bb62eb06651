"""Closed forms for the sizes that the usual one leaves out.

What a range leaves out is a few regions, one for each inequality that fails. A thin region is cut into slices,
such as b = 1, which have a symbol fewer. A thick one is derived at a sample point inside it, and what that
derivation leaves out is treated in the same way.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count, islice, permutations
from typing import NamedTuple

import sympy

from ...core import BadParameter, NotEnoughData, NotExact, TooLarge
from ..algebra.feasibility import Feasibility, primitive
from ..algebra.inequalities import Region, Sufficient, inequality
from ..derivation.cases import STEP, Case, derivations
from ..derivation.closed_forms import Branch, Piece, Solution, in_callers_terms, stated, widest
from ..expr import Expr

_MAX_REGIONS = 150
_MAX_WORK = 8_000_000  # of all the derivations, less those that widen a range
_MAX_SLICES = 12
_MAX_ORDERINGS = 24
_MARGINS = (10**9, 1000, 3, 0)


class _Left(NamedTuple):
    """A region that has no formula yet: the points of a case at which these gaps are at least 0."""

    case: Case
    gaps: list[Expr]

    def within(self, part: Case) -> list[Expr]:
        """The gaps in the symbols of a part of the case."""
        return [primitive(sympy.S(gap.xreplace(part.replaced))) for gap in self.gaps]


def least_value(symbol: Expr) -> int:
    """A symbol in a size is at least 1, unless it is declared to allow 0."""
    return 0 if symbol.is_nonnegative and not symbol.is_positive else 1


def domain(given: list[Expr], symbols: list[Expr]) -> Expr:
    """The condition under which the estimators exist, as simply as it can be put."""
    steps = {gap: sympy.lcm_list([c.q for c in gap.as_coefficients_dict().values()]) for gap in given}
    whole: list[Expr] = [
        sympy.Eq(sympy.Mod(sympy.expand(gap * step), step), 0) for gap, step in steps.items() if step != 1
    ]
    least = [symbol - least_value(symbol) for symbol in symbols]
    gaps, feasibility = [primitive(gap) for gap in given] + least, Feasibility()
    known = Region(symbols, gaps)
    simple = Sufficient(symbols, gaps).gaps
    if all(known.implies(gap) or feasibility.implies(gaps, gap) for gap in simple):
        gaps = simple
    else:
        for gap in [gap for gap in gaps if gap not in least]:
            others = [other for other in gaps if other != gap]
            gaps = others if feasibility.implies(others, gap) else gaps
    return sympy.And(*whole, *(inequality(gap) if gap.free_symbols else gap >= 0 for gap in gaps))


class Cover:
    """Pieces for all the sizes at which the estimators exist, the usual ones first, each derived on need."""

    def __init__(self, solution: Solution) -> None:
        self._problem, self._feasibility = solution.problem, Feasibility()
        start = solution.case
        self._facts = [sign * (new - old) for new, old in start.meaning.items() for sign in (1, -1)]
        self._edges = {frozenset(b.case.replaced.items()): b for b in solution.branches if b.is_edge}
        self._pieces = [_piece(branch) for branch in solution.branches]
        self._waiting: deque[_Left] = deque()
        self._regions = self._work = 0
        self._has_failed = solution.skips_fractions
        whole = _Left(start, [symbol - least_value(symbol) for symbol in start.samples])
        lacking = [
            b._replace(gaps=b.gaps or widest(self._problem, b.case, b.derived)) for b in solution.lacking
        ]
        for branch in solution.branches + lacking:
            if not branch.is_edge:
                self._waiting += _left_out(branch, whole.within(branch.case) + branch.derived.given)

    @property
    def is_complete(self) -> bool:
        """Whether the pieces so far leave nothing out."""
        return not (self._waiting or self._has_failed)

    def __iter__(self) -> Iterator[Piece]:
        for position in count():
            while position == len(self._pieces):
                if not self._waiting or self._regions >= _MAX_REGIONS or self._work >= _MAX_WORK:
                    return
                self._step()
            if self._pieces[position].condition is not sympy.false:
                yield self._pieces[position]

    def _step(self) -> None:
        """Nothing is changed until the work is done, so a step that is interrupted can be taken again."""
        left, pieces, more = self._waiting[0], [], []
        try:
            if not self._is_empty(left):
                more = self._slices(left)
                for branch in self._derived(left) if not more else ():
                    pieces += [] if branch.is_edge or branch.derived.lack else [_piece(branch)]
                    more += _left_out(branch, left.within(branch.case))
        except (BadParameter, NotEnoughData, NotExact, TooLarge, ZeroDivisionError):
            self._has_failed = True
        self._pieces += pieces
        self._waiting += more
        self._waiting.popleft()

    def _is_empty(self, left: _Left, *more: Expr) -> bool:
        facts = _Left(left.case, self._facts).within(left.case)
        return self._feasibility.is_empty([*left.gaps, *left.case.by_definition, *facts, *more])

    def _slices(self, left: _Left) -> list[_Left]:
        """The fewest slices that make up the region, or none if it is thick."""
        case = left.case
        gaps = [gap for gap in dict.fromkeys([*left.gaps[::-1], *case.by_definition]) if _solvable(gap)]
        thin = [gap for gap in gaps if self._is_empty(left, gap - _MAX_SLICES)]
        for width in range(1, _MAX_SLICES + 1):
            for gap in thin:
                if width == _MAX_SLICES or self._is_empty(left, gap - width):
                    return [_slice(left, gap - level) for level in range(width)]
        return []

    def _derived(self, left: _Left) -> Iterator[Branch]:
        edge = self._edges.get(frozenset(left.case.replaced.items()))
        if edge and not self._is_empty(left, *edge.gaps):  # the solution has this slice already
            self._regions += 1
            yield edge
            return
        self._regions += 1
        for part, derived in derivations(self._problem, _sampled(left, self._feasibility)):
            self._work += derived.work
            inside = derived._replace(given=derived.given + left.within(part))
            gaps = widest(self._problem, part, inside)
            if self._feasibility.is_empty([*gaps, *part.by_definition]):  # its least values are past a bound
                gaps = self._exact(part, inside.assumed + inside.given)
            yield Branch(part, derived, gaps)

    def _exact(self, case: Case, recorded: list[Expr]) -> list[Expr]:
        """The recorded inequalities, less those that follow from the others."""
        least = [symbol - int(symbol not in case.meaning) for symbol in case.samples]
        kept: list[Expr] = []
        for gap in sorted(
            set(map(primitive, recorded)), key=lambda gap: (gap.xreplace(case.samples), str(gap))
        ):
            if not self._feasibility.implies([*least, *kept], gap):
                kept.append(gap)
        return least + kept


def _piece(branch: Branch) -> Piece:
    case = branch.case
    positive = (symbol >= 1 for symbol in case.samples if symbol not in case.meaning)
    condition = sympy.And(case.condition, stated(case, branch.gaps), *positive)
    return Piece(in_callers_terms(case, branch.derived), condition)


def _left_out(branch: Branch, known: list[Expr]) -> list[_Left]:
    """The parts of a region, with these known gaps, that a branch does not cover."""
    case, found = branch.case, []
    known = list(dict.fromkeys(map(primitive, known)))
    region = Region(list(case.samples), [*known, *case.by_definition])
    for gap in map(primitive, branch.gaps):
        # A Region takes it for granted that a quotient is at least 0.
        is_quotient = gap.as_coeff_Add()[1] in case.meaning.keys() - case.remainders
        if is_quotient or not region.implies(gap):
            found.append(_Left(case, [*known, -1 - gap]))
            known.append(gap)
    return found


def _solvable(gap: Expr) -> list[Expr]:
    return [symbol for symbol in gap.free_symbols if gap.diff(symbol) in (1, -1)]


def _slice(left: _Left, edge: Expr) -> _Left:
    """The part of the region where `edge` is 0."""
    case = left.case
    symbol = max(_solvable(edge), key=lambda symbol: (case.samples[symbol], symbol.name))
    value = sympy.expand(symbol - edge / edge.diff(symbol))
    there = _equation(edge.xreplace(case.meaning))
    part = replace(case.put(symbol, value, {}, {}), condition=case.condition & there)
    return _Left(part, left.within(part))


def _equation(edge: Expr) -> Expr:
    """edge = 0, with whole coefficients and no minus signs."""
    edge = edge.expand().primitive()[1]
    negative = sympy.Add(*(term for term in sympy.Add.make_args(edge) if term.could_extract_minus_sign()))
    left, right = edge - negative, -negative
    return sympy.Eq(left, right) if left.free_symbols else sympy.Eq(right, left)


def _sampled(left: _Left, feasibility: Feasibility) -> Case:
    """The case with samples inside the region, as far from its edges and from each other as it allows."""
    case = left.case
    gaps = [*left.gaps, *case.by_definition]
    usual = sorted(case.samples, key=lambda symbol: (case.samples[symbol], symbol.name))
    found = [
        point for order in islice(permutations(usual), _MAX_ORDERINGS) if (point := _in_order(order, gaps))
    ]
    if found:  # the fewer symbols are hemmed in, the further the formula reaches
        return replace(case, samples=min(found, key=lambda point: point[0])[1])
    for margin in _MARGINS:
        if samples := feasibility.point([gap - margin for gap in gaps], usual):
            return replace(case, samples=samples)
    raise NotExact("no sample point of the region was found")


def _in_order(symbols: Sequence[Expr], gaps: list[Expr]) -> tuple[int, dict[Expr, int]] | None:
    """A point at which each symbol dwarfs those before it if it may, and the number of those that may not."""
    point, hemmed = {}, 0
    for symbol in symbols:
        lines = [gap.as_coeff_Add() for gap in gaps if gap.free_symbols == {symbol}]
        lines = [(constant, slope) for constant, rest in lines if (slope := rest / symbol).is_Rational]
        low = max([0, *(-int(constant // slope) for constant, slope in lines if slope > 0)])
        if highs := [int(constant // -slope) for constant, slope in lines if slope < 0]:
            # No simple fraction of the way, where a formula may change.
            point[symbol], hemmed = low + (min(highs) - low) * 382 // 1001, hemmed + 1
        else:
            point[symbol] = (max([low, *point.values()]) + 1) ** 2 * STEP + 1
        gaps = [gap.xreplace({symbol: sympy.Integer(point[symbol])}) for gap in gaps]
        if any(gap.is_Rational and gap < 0 for gap in gaps):
            return None
    return hemmed, point
