"""Closed forms for a chain with Pʰ = Π + λʰ·(I − Π), as every chain of two states has."""

from collections.abc import Iterator
from functools import cache, reduce
from itertools import groupby, product
from operator import add, mul
from typing import Any

import flint
import sympy

from ..algebra.balls import certified, printable
from ..algebra.costs import TooCostly
from ..algebra.summands import Algebra
from ..algebra.summation import Pieces
from ..derivation.evaluation import Evaluation
from ..derivation.number_types import Balls, Exact
from ..derivation.problem import SAMPLE_MEAN, Moment, Problem
from ..derivation.traces import Total
from ..expr import Expr
from ..forms.entries import Setting
from ..processes.models import Model
from .long_runs import with_covariances
from .ordered_sums import TIES, OrderedSums, powers_of


def in_closed_form(problem: Problem, algebra: Algebra, forms: list[Any], at: Setting, level: Expr) -> Expr:
    chain, sums = problem.model.chain.replaced(at.read), OrderedSums(algebra, forms, algebra.sizes.of(at.n))
    value = chain.only_eigenvalue
    base = (
        None if value == 0 else algebra.base(*(("wave", sympy.S.Half) if value == -1 else ("decay", value)))
    )
    model = Model(ar=() if value == 0 else (value,))

    def kernel(decays: tuple[bool, ...], gaps: list[tuple[int, int]]) -> Pieces:
        found = Pieces(algebra)
        for tied, share in TIES.items():
            if max(tied, default=0) < len(gaps):
                closed = [(gap, 0) for g, gap in enumerate(gaps) if g in tied or (decays[g] and base is None)]
                powers = powers_of(
                    [base if d and g not in tied else None for g, d in enumerate(decays)], gaps
                )
                found.within(
                    closed, {powers: algebra.ring.one * flint.fmpq(share.numerator, share.denominator)}
                )
        return found

    @cache
    def total(moment: Moment) -> Total:
        centre = chain.mean if moment == (SAMPLE_MEAN,) else at.read(level)
        return [
            (scale * weight, summand)
            for decays, weight in _weights(chain, 2 * len(moment) - 1, centre, algebra)
            for scale, summand in sums.total(moment, lambda gaps, decays=decays: kernel(decays, gaps))
        ]

    totals = [total(part) for moment in problem.moments for part in (moment, moment[:1], moment[-1:])]

    def evaluate(numbers: Any) -> Any:
        evaluation = Evaluation(algebra, numbers, totals)
        return with_covariances(
            problem, lambda x: numbers.number(at.read(x)), lambda m: evaluation.value(total(m), len(m))
        )

    try:
        exact = Exact(algebra, model)
        return printable(exact.expression(evaluate(exact)), problem.digits)
    except TooCostly:
        if any(at.read(symbol).free_symbols for symbol in problem.symbols()):
            raise
        return certified(lambda: evaluate(Balls(algebra, model)), problem.digits)


def _weights(chain: Any, gaps: int, level: Expr, algebra: Algebra) -> Iterator[tuple[tuple[bool, ...], Any]]:
    """The weight of each choice of the gaps that decay. In a gap, Π cuts a moment into two factors."""
    ratio = algebra.ring.ratio
    law, values = [*map(ratio, chain.law)], [ratio(value) - ratio(level) for value in chain.values]

    @cache
    def joined(count: int) -> Any:
        """π·X·(I − Π)·X ⋯ X·1, with so many factors I − Π."""
        column = values
        for _ in range(count):
            mean = sum(p * x for p, x in zip(law, column, strict=True))
            column = [(value * (x - mean)).reduced() for value, x in zip(values, column, strict=True)]
        return reduce(add, map(mul, law, column)).reduced()

    for decays in product((False, True), repeat=gaps):
        runs = [len(list(run)) for decay, run in groupby(decays) if decay]
        runs += [0] * (decays.count(False) + 1 - len(runs))
        if not (weight := reduce(mul, map(joined, runs)).reduced()).top.is_zero():
            yield decays, weight
