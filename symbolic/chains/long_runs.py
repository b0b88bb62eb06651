"""Numbers for any chain at any n: the closed sums, evaluated on the chain's modes."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import flint
import mpmath
import sympy
from mpmath.libmp import from_man_exp

from ...core import NotExact
from ..algebra.balls import ball, precision, rounded
from ..algebra.rounded import with_error
from ..algebra.summands import Algebra
from ..algebra.summation import Pieces
from ..derivation.problem import SAMPLE_MEAN, Moment, Problem
from ..expr import Expr
from .contraction import Contraction
from .modes import modes_of
from .ordered_sums import OrderedSums, powers_of

_BASES = sympy.symbols("x y z", cls=sympy.Dummy)
_ROUGH_BITS, _SPARE_BITS, _MAX_EXTRA_BITS = 16, 8, 200
_DOUBT_BITS = 4  # by how much the error may fall more slowly than it should


def with_covariances(problem: Problem, convert: Callable[[Expr], Any], raw: Callable[[Moment], Any]) -> Any:
    """The problem's formula, from the means of forms and of their products."""
    raw = cache(raw)
    return problem.formula(
        convert, *(raw(m) - raw(m[:1]) * raw(m[1:]) if len(m) == 2 else raw(m) for m in problem.moments)
    )


def evaluator(problem: Problem, algebra: Algebra, forms: list[Any], level: Expr) -> Callable[[int], Any]:
    """Gives the problem's value, from modes that are right to about so many bits."""
    chain, n = problem.model.chain, int(problem.n)
    sums = OrderedSums(algebra, forms, n)
    bases = [algebra.base("decay", base) for base in _BASES]

    def kernel(gaps: list[tuple[int, int]]) -> Pieces:
        return Pieces(algebra).within([], {powers_of(bases[: len(gaps)], gaps): algebra.ring.one})

    @cache
    def closed(moment: Moment) -> Contraction:
        return Contraction(algebra, sums.total(moment, kernel), bases[: 2 * len(moment) - 1])

    with precision(256):
        square = problem.model.autocovariances(1, ball)[0] + ball(chain.mean - level) ** 2
        log_square = float(square.log()) if square > 0 else 0

    def evaluate(bits: int) -> Any:
        def raw(moment: Moment) -> Any:
            centre = chain.mean if moment == (SAMPLE_MEAN,) else level
            spare = (
                0 if chain.is_approximate else closed(moment).log_scale / math.log(2) + 2 * math.log2(n) + 12
            )
            tiny_bits = bits + 8 * math.ceil(max(24, math.log2(n), spare) / 8)
            modes = modes_of(chain, 2 * len(moment) - 1, centre, bits, tiny_bits)
            log_tolerance = len(moment) * log_square - (bits + 16) * math.log(2) - math.log(n)
            value = closed(moment).value(modes, log_tolerance)
            # Moving the nodes changes a term by a share of n·tiny at most, and terms may cancel.
            log_terms = closed(moment).log_scale + modes.log_moment + math.log(256)
            terms = abs(value) * 256 + (flint.arb(log_terms).exp() * n if log_terms > -math.inf else 0)
            return value + flint.arb(0, (terms * n / 2**tiny_bits * (not chain.is_approximate)).upper())

        with precision(2 * bits + 128):
            return with_covariances(problem, ball, raw)

    return evaluate


def by_modes(problem: Problem, algebra: Algebra, forms: list[Any], level: Expr) -> Expr:
    """A Float. The error of the queue's modes halves with each bit, so a rougher value tells how large it is."""
    evaluate, needed = evaluator(problem, algebra, forms, level), math.ceil(3.33 * problem.digits)
    before, bits = _ROUGH_BITS, max(needed + _SPARE_BITS, 2 * _ROUGH_BITS)
    rough = evaluate(before) if problem.model.chain.is_approximate else None
    first_error = None
    while True:
        value = evaluate(bits)
        if value.is_zero():
            return sympy.S.Zero
        with precision(2 * bits + 128):
            error, size = value.rad(), abs(value.mid())
            if rough is not None:
                change = abs(value.mid() - rough.mid()) + size / 2**before
                error, rough = (error + change / 2 ** (bits - before - _DOUBT_BITS)).upper(), value
            first_error = error if first_error is None else first_error
            right = float((size / error).log()) / math.log(2) if size > error else 0
        if right >= needed:
            mantissa, exponent = map(int, value.mid().man_exp())
            return rounded(mpmath.mp.make_mpf(from_man_exp(mantissa, exponent)), problem.digits)
        if bits > needed + _MAX_EXTRA_BITS:
            if not value.is_finite():
                raise ZeroDivisionError
            if not error < first_error / 2 ** (_MAX_EXTRA_BITS // 2):
                raise NotExact(f"the result cannot be told from 0 with {bits} bits")
            return _zero(error + size)
        before, bits = (
            bits,
            bits + (math.ceil(needed - right) + _DOUBT_BITS + 2 if right > _DOUBT_BITS else bits),
        )


def _zero(bound: Any) -> Expr:
    """What cannot be told from 0, as the variance of a cycle that fills each batch."""
    with precision(64):
        return with_error(sympy.Float(0, 20), 0, sympy.Float(flint.arb(bound).upper().str(5, radius=False)))
