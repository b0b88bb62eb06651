"""A problem's value in the caller's symbols, and the range of sizes for which it is proved."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import sympy

from ...core import BadParameter, NotEnoughData, NotExact, TooLarge
from ...core.budget import within
from ..algebra.factoring import tidy
from ..algebra.inequalities import Region, Sufficient, inequality
from ..algebra.sizes import NotWhole, Remainder, Residues
from ..expr import Expr
from ..forms.entries import has_plain_terms
from ..formulas.products import NoClosedForm
from . import from_wide_matrices
from .cases import Case, derivations, generic_case, missed_remainders
from .problem import Derived, Problem, derive, fractional_bandwidths

_MAX_WIDENINGS = 6  # of one inequality
_MAX_REPEATED_WORK = 500_000  # a costlier derivation is not repeated, and keeps its stricter range
_SECONDS_TO_WIDEN = 10
_ORDINARY_SIZE = 16  # a formula that needs a larger batch size than this carries its range with it


class Piece(NamedTuple):
    """A value, and a condition on the caller's symbols under which it is right."""

    value: Expr
    condition: Expr


class Branch(NamedTuple):
    case: Case
    derived: Derived
    gaps: Any  # its range as a list, or None until that is worked out
    is_edge: bool = False  # whether it is for one remainder that another branch leaves out


class Solution:
    """A problem solved for long runs of large batches. Its range costs more derivations, and so waits."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.case = _prepared(problem)
        self.lacking: list[Branch] = []  # the cases in which a formula has no value
        if self.case.samples:
            self._found = self._generic()
        else:
            self._found = [Branch(self.case, _at_numbers(self.problem), None)]

    def _generic(self) -> list[Branch]:
        try:
            found = list(_branches(self.problem, self.case))
        except (BadParameter, NotExact):  # a bandwidth may never be whole, or only in too many cases
            if not self.skips_fractions:
                raise
            self.problem = replace(self.problem, rounds=True)
            return self._generic()
        self.lacking = [branch for branch in found if branch.derived.lack]
        if all(branch.is_edge or branch.derived.lack for branch in found):
            raise NotEnoughData(
                f"with n = {self.problem.n} and large sizes the formula has no value: {found[0].derived.lack}"
            )
        return [branch for branch in found if not branch.derived.lack]

    @property
    def skips_fractions(self) -> bool:
        """Whether there are sizes with a value, at which a bandwidth is no whole number, that get no formula."""
        return not self.problem.rounds and fractional_bandwidths(self.problem)

    @property
    def is_spelled_out(self) -> bool:
        return any(branch.derived.is_spelled_out for branch in self._found)

    @cached_property
    def value(self) -> Expr:
        """It is a Piecewise if it has cases, or if its range is not the usual "large enough"."""
        branches = [
            (in_callers_terms(part, derived), part.condition & (gaps is None or stated(part, gaps)))
            for part, derived, gaps, _ in self._found
        ]
        if all(branch.gaps is None for branch in self._found):
            # The residues that have no branch are those for which a size is not whole.
            return sympy.Piecewise(*branches[:-1], (branches[-1][0], True))
        if sympy.Or(*(condition for _, condition in branches)) is sympy.false:
            raise NotEnoughData(
                "n is too small for a closed form in the batch size: give a number for that too"
            )
        return sympy.Piecewise(*branches)

    @cached_property
    def branches(self) -> list[Branch]:
        """Each derivation, with the widest range that is found for it."""
        return [
            found._replace(gaps=found.gaps or widest(self.problem, found.case, found.derived))
            for found in self._found
        ]

    @cached_property
    def valid_for(self) -> Expr:
        return sympy.Or(*(part.condition & stated(part, gaps) for part, _, gaps, _ in self.branches))

    @cached_property
    def surely_valid_for(self) -> Expr:
        """A part of `valid_for` that needs no further derivation."""
        return sympy.Or(
            *(
                part.condition & stated(part, gaps or _recorded(part, found))
                for part, found, gaps, _ in self._found
            )
        )

    @cached_property
    def given(self) -> list[Expr]:
        """What is at least 0 just where the estimators exist, in the caller's symbols."""
        part, derived, *_ = self._found[0]
        return [gap.xreplace(part.meaning).expand() for gap in derived.given]


def _at_numbers(problem: Problem) -> Derived:
    """Sums serve any length of run. Where they fail, the matrix of a formula still gives a number."""
    if all(map(has_plain_terms, problem.estimators)):
        return derive(problem, {}, {})
    try:
        if (found := derive(problem, {}, {})).lack:  # the matrix names the part at fault
            raise NoClosedForm(found.lack)
    except (NotExact, TooLarge, NotWhole) as error:
        if problem.directly or problem.engine:
            raise (
                NoClosedForm("a size is no whole number") if isinstance(error, NotWhole) else error
            ) from None
        return Derived(from_wide_matrices.answer(problem, error), 0, [], [])
    return found


def has_sizes(problem: Problem) -> bool:
    """Whether a size is symbolic."""
    return bool(_prepared(problem)[1].samples)


def in_callers_terms(case: Case, derived: Derived) -> Expr:
    value = derived.value.xreplace(case.meaning)
    return tidy(value) if case.meaning and not derived.is_spelled_out else value


def _branches(problem: Problem, case: Case, is_edge: bool = False) -> Iterator[Branch]:
    """Each derivation, with its range if that has to be stated. Remainders that it misses get their own."""
    for part, derived in derivations(problem, case):
        gaps = None
        if is_edge or _is_unusual(problem, part, derived.assumed, derived.given):
            gaps = widest(problem, part, derived)
        if gaps is None or not (is_edge or _is_unusual(problem, part, gaps, derived.given)):
            yield Branch(part, derived, None)
            continue
        yield Branch(part, derived, gaps, is_edge)
        if not is_edge and derived.work < _MAX_REPEATED_WORK:
            for edge in missed_remainders(part, gaps):
                with suppress(NotEnoughData, NotExact, TooLarge):
                    yield from _branches(problem, edge, is_edge=True)


def _prepared(problem: Problem) -> tuple[Problem, Case]:
    """Symbolic batch sizes are taken as large, so a number for n gives way to a symbol until the end."""
    if not problem.symbols():
        return problem, Case({}, frozenset())
    case = generic_case(problem)
    if not (case.samples and problem.n.is_Integer):
        return problem, case
    length = sympy.Dummy("n", integer=True, positive=True)
    general = replace(problem, n=length)
    return general, replace(
        generic_case(general), meaning={length: problem.n}, remainders=frozenset({length})
    )


def _region(case: Case, gaps: list[Expr], kind: type[Region] = Region) -> Any:
    bounded = {
        symbol
        for symbol in case.remainders
        if case.samples.get(symbol, 0) < max(case.samples.values(), default=0)
    }
    symbols = sorted(case.samples, key=lambda symbol: (symbol not in bounded, -case.samples[symbol]))
    positive = [symbol - 1 for symbol in symbols if symbol not in case.meaning]
    return kind(symbols, [*gaps, *positive, *case.by_definition])


def _is_unusual(problem: Problem, case: Case, gaps: list[Expr], given: list[Expr]) -> bool:
    """Whether the range depends on a symbol that the caller cannot see, or on which batch size is larger."""
    odd = [g for g in gaps if g.free_symbols & case.remainders or g.free_symbols <= case.batch_symbols]
    least = _ORDINARY_SIZE
    if problem.directly:  # branches in i and j are laid out for one order of the sizes, so they are brittle
        odd, least = [g for g in gaps if g in odd or not g.free_symbols & case.left_over], 2
    if not odd:
        return False
    usual = _region(case, [*given, *(s - least for s in case.samples if s not in case.remainders)])
    return not all(map(usual.implies, odd))


def stated(case: Case, gaps: list[Expr]) -> Expr:
    known = _region(case, [])
    # A Region takes it for granted that a quotient is at least 0, but the caller has to be told.
    told = [g for g in gaps if not known.implies(g) or (g in case.meaning and g not in case.by_definition)]
    return sympy.And(*(inequality(gap.xreplace(case.meaning)) for gap in told))


def _recorded(case: Case, derived: Derived) -> list[Expr]:
    return _region(case, derived.assumed + derived.given, Sufficient).gaps


def widest(problem: Problem, case: Case, derived: Derived) -> list[Expr]:
    """The recorded inequalities are often too strict. Derive anew just outside each, and compare."""
    gaps = _recorded(case, derived)
    if derived.is_spelled_out:  # two such formulas cannot be compared, but the sums behind them can
        if derived.work < 4 * _MAX_REPEATED_WORK and not problem.engine:
            with suppress(NotExact, TooLarge):
                plain = problem.for_every_process()
                wider = within(
                    _SECONDS_TO_WIDEN, lambda: widest(plain, case, derive(plain, case.replaced, case.samples))
                )
                return _region(case, [*wider, *derived.of_process], Sufficient).gaps
        return gaps
    needed = _region(case, derived.given)
    for position in range(len(gaps)):
        for _ in range(_MAX_WIDENINGS if derived.work < _MAX_REPEATED_WORK else 0):
            others = gaps[:position] + gaps[position + 1 :]
            if needed.implies(gaps[position]) or not _holds_on(
                problem, case, derived, gaps[position] + 1, others
            ):
                break
            gaps[position] += 1
    return _region(case, gaps + derived.given, Sufficient).gaps


def _holds_on(problem: Problem, case: Case, derived: Derived, edge: Expr, others: list[Expr]) -> bool:
    """Whether the value is right where `edge` is 0, the others are at least 0, and the estimators exist."""
    solvable = [symbol for symbol in edge.free_symbols if edge.diff(symbol) in (1, -1)]
    if not solvable:
        return False
    symbol = max(solvable, key=case.samples.__getitem__)
    change = {symbol: sympy.expand(symbol - edge / edge.diff(symbol))}
    part = case.put(symbol, change[symbol], {}, {})
    with suppress(ValueError, ZeroDivisionError, Residues, Remainder, NotWhole):
        there, claimed = derive(problem, part.replaced, part.samples), derived.value.xreplace(change)
        if not claimed.has(sympy.nan, sympy.zoo) and tidy(claimed - there.value) == 0:
            known = _region(part, [gap.xreplace(change) for gap in others + derived.given])
            return all(map(known.implies, there.assumed)) or all(
                map(known.implies, widest(problem, part, there))
            )
    return False
