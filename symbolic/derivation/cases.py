"""Splitting a symbolic problem into cases in which every rounding of a size is known."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import sympy

from ...core import BadParameter, NotExact
from ..algebra.sizes import NotWhole, Remainder, Residues
from ..expr import Expr
from ..forms.entries import size_symbols
from .problem import Derived, Problem, derive

MAX_ATTEMPTS = 60
_MAX_MISSED = 8  # remainders at either end of their range that are derived one by one
# Samples are so far apart that a comparison at them is one of leading terms:
# numbers ≪ what is left over in n ≪ the estimators' sizes ≪ the rest of n.
STEP = 2**72
_LEFT_OVER, _BATCH, _RUN = 1, 6, 60


@dataclass(frozen=True)
class Case:
    """New symbols for old ones, and a point that orders the sizes."""

    samples: dict[Expr, int]
    batch_symbols: frozenset[Expr]  # those of the estimators' sizes
    replaced: dict[Expr, Expr] = field(default_factory=dict)
    meaning: dict[Expr, Expr] = field(default_factory=dict)  # of each new symbol, in the caller's terms
    condition: Expr = sympy.true
    by_definition: tuple[Expr, ...] = ()  # each is at least 0
    remainders: frozenset[Expr] = frozenset()

    @property
    def left_over(self) -> set[Expr]:
        """The symbols that are taken to be less than the batch sizes, as p in b*m + p."""
        return {symbol for symbol, sample in self.samples.items() if sample < STEP ** (_BATCH - 1)}

    def put(self, symbol: Expr, value: Expr, samples: dict[Expr, int], meaning: dict[Expr, Expr]) -> "Case":
        """This case with `value` for a symbol. The new symbols in it come with samples and meanings."""
        change = {symbol: value}
        by_definition = tuple(gap.xreplace(change) for gap in self.by_definition)
        kept = {s: x for s, x in self.samples.items() if s != symbol}
        for remainder in self.remainders & set(
            kept
        ):  # one whose divisor is now a number has to stay below it
            tops = [gap + remainder for gap in by_definition if (gap + remainder).is_Integer]
            if tops:
                kept[remainder] = int(tops[0] + 1) // 2
        return replace(
            self,
            samples=kept | samples,
            batch_symbols=self.batch_symbols | (set(samples) if symbol in self.batch_symbols else set()),
            replaced=change | {old: new.xreplace(change) for old, new in self.replaced.items()},
            meaning=self.meaning | {new: old.xreplace(self.meaning) for new, old in meaning.items()},
            by_definition=by_definition,
        )


def generic_case(problem: Problem) -> Case:
    in_sizes = problem.n.free_symbols.union(*(size_symbols(each, problem.n) for each in problem.estimators))
    batch = frozenset(s for estimator in problem.estimators for s in estimator.free_symbols & in_sizes)
    samples = {}
    for rank, symbol in enumerate(sorted(in_sizes, key=str, reverse=True)):
        left_over = problem.n.free_symbols & batch and problem.n.diff(symbol).is_number
        level = _BATCH if symbol in batch else _LEFT_OVER if left_over else _RUN
        samples[symbol] = STEP ** (level + rank) + 1
    return Case(samples, batch)


def derivations(problem: Problem, case: Case) -> list[tuple[Case, Derived]]:
    found, waiting = [], [case]
    for _ in range(MAX_ATTEMPTS):
        case = waiting.pop(0)
        try:
            found.append((case, derive(problem, case.replaced, case.samples)))
        except Residues as split:
            waiting += _by_residue(case, split)
        except Remainder as split:
            waiting.append(_with_remainder(case, split))
        except NotWhole:
            pass
        if not waiting:
            if not found:
                raise BadParameter("the sizes are never whole numbers")
            return found
    raise NotExact("the closed form has too many cases: write the sizes as multiples of one another")


def _by_residue(case: Case, split: Residues) -> Iterator[Case]:
    symbol, modulus = split.symbol, split.modulus
    if modulus >= MAX_ATTEMPTS:
        raise NotExact(f"the closed form depends on {symbol} modulo {modulus}: write it as a multiple")
    quotient = sympy.Dummy(symbol.name, integer=True)
    sample, old = {quotient: case.samples[symbol] // modulus}, symbol.xreplace(case.meaning)
    for residue in range(modulus):
        part = case.put(
            symbol, modulus * quotient + residue, sample, {quotient: (symbol - residue) / modulus}
        )
        # A size is at least 1, so its quotient is at least 1 or 0.
        least = (quotient - int(residue == 0),) if symbol not in case.meaning else ()
        yield replace(
            part,
            condition=case.condition & sympy.Eq(sympy.Mod(old, modulus), residue),
            by_definition=part.by_definition + least,
        )


def _with_remainder(case: Case, split: Remainder) -> Case:
    top, bottom = split.top, split.bottom
    quotient, remainder = sympy.Dummy("q", integer=True), sympy.Dummy("r", integer=True)
    large, small = (int(size.xreplace(case.samples)) for size in (top, bottom))
    samples = {quotient: large // small, remainder: small // 2 if bottom.is_Integer else small // STEP}
    rounded = sympy.floor(top / bottom)
    value = sympy.expand(quotient * bottom + remainder - top + split.symbol)
    part = case.put(split.symbol, value, samples, {quotient: rounded, remainder: top - bottom * rounded})
    return replace(
        part,
        by_definition=(*part.by_definition, remainder, bottom - 1 - remainder),
        remainders=case.remainders | {remainder},
    )


def missed_remainders(case: Case, gaps: list[Expr]) -> Iterator[Case]:
    """A case for each of the least and the greatest remainders that these gaps, all at least 0, leave out."""
    for bound in case.by_definition:
        for remainder in sorted(bound.free_symbols & case.remainders, key=str):
            if bound.diff(remainder) not in (1, -1):
                continue
            margins = [margin for gap in gaps if (margin := sympy.expand(bound - gap)).is_Integer]
            for distance in range(min(max(margins, default=0), _MAX_MISSED)):
                value = sympy.expand(remainder + (distance - bound) / bound.diff(remainder))
                there = sympy.Eq(case.meaning[remainder], value.xreplace(case.meaning))
                yield replace(case.put(remainder, value, {}, {}), condition=case.condition & there)
