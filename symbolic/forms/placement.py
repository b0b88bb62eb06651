"""A term as piecewise functions of the indices of a sum."""

from functools import cache
from typing import Any

import sympy

from ..algebra.costs import times
from ..algebra.division import cofactors, quotient
from ..algebra.ring import Poly, Ratio
from ..algebra.sizes import Size
from ..algebra.summands import PLAIN, Algebra, Summand, add, join
from ..algebra.summation import Pieces
from ..algebra.zones import ORIGIN, Bound, End, between
from ..expr import ZERO, Expr
from .nested import Nested, PlacedNested
from .terms import Form, K, Term, Wave

X, Y = 1, 2  # the indices of two observations


def place(algebra: Algebra, term: Term | Nested, slot: int) -> Any:
    """A term of either kind, with the indices of this slot."""
    return PlacedNested(algebra, term, slot) if isinstance(term, Nested) else Placed(algebra, term, slot)


class Placed:
    """A term with indices of its own: `start` for the batch, and `inner` for start + K.

    Denominators are gathered in `scale`, so that the summands stay polynomials.
    """

    def __init__(self, algebra: Algebra, term: Term, slot: int) -> None:
        self.algebra, self.term, size = algebra, term, algebra.sizes.of
        self.start, self.inner = 3 + 2 * slot, 4 + 2 * slot
        self.stride: Size = 1 if term.count == 1 else size(term.stride)
        self.strides = {self.start: self.stride}
        self.batches = between(self.start, (ORIGIN, 0), (ORIGIN, (size(term.count) - 1) * self.stride))
        self.domain = list(self.batches)
        if term.span:
            self.domain += between(
                self.inner, (self.start, size(term.span[0])), (self.start, size(term.span[1]))
            )
        if term.tapered:
            self.domain.append(((self.inner, ORIGIN), size(term.count) - 1))
        self.open = (self.inner,) if term.span and not term.pooled else ()
        (weight,), self._weight_bottom = self._cleared([term.weight])
        self._weight = Pieces(algebra).within(self.domain, weight)
        self.weight = (
            Pieces(algebra).within(self.batches, {PLAIN: algebra.ring.one}) if term.pooled else self._weight
        )
        self.form = cache(self._form)
        bottom = times(self.form(0, X)[1], self.form(1, Y)[1])
        bottom = bottom if term.pooled else times(bottom, self._weight_bottom)
        self.scale = algebra.ring.ratio(term.scale) * Ratio(algebra.ring.one, bottom)

    def _end(self, end: Expr) -> End:
        return self.inner if end.has(K) else self.start, self.algebra.sizes.of(
            end.xreplace({K: ZERO}) + self.term.first
        )

    def _form(self, side: int, index: int) -> tuple[Pieces, Poly]:
        """The coefficient of observation x[index] in the left (0) or right (1) form, and its denominator."""
        term = self.term
        form: Form = term.right if side and term.right else term.left
        ranges: list[list[Bound]] = [
            between(index, self._end(s.after + 1), self._end(s.through)) for s in form
        ]
        coefficients = [stretch.coefficient for stretch in form]
        if term.centre is not None:
            ranges.append(between(index, (ORIGIN, 1), (ORIGIN, self.algebra.sizes.of(term.centre))))
            coefficients.append(
                sympy.Add(*(s.coefficient * (s.after - s.through) for s in form)) / term.centre
            )
        summands, bottom = self._cleared(coefficients)
        pieces = Pieces(self.algebra)
        for bounds, summand in zip(ranges, summands, strict=True):
            pieces.within(self.domain + bounds, summand)
        if term.pooled:
            return (pieces * self._weight).over(self.inner), times(bottom, self._weight_bottom)
        return pieces, bottom

    def _cleared(self, expressions: list[Expr]) -> tuple[list[Summand], Poly]:
        """Expressions in K as summands, over a common denominator."""
        algebra, ring = self.algebra, self.algebra.ring
        ratios = [ring.ratio(expression).reduced() for expression in expressions]
        bottom = ring.one
        for ratio in ratios:
            bottom = times(bottom, cofactors(bottom, ratio.bottom)[1])
        k = algebra.index(self.inner) - algebra.index(self.start) if self.term.span else ring.zero
        cosines = {c for expression in expressions for c in expression.atoms(Wave)}
        summands = []
        for ratio in ratios:
            summand = {PLAIN: ring.substitute(times(ratio.top, quotient(bottom, ratio.bottom)), K, k)}
            for cosine in cosines:
                summand = self._as_waves(summand, cosine)
            summands.append({powers: poly for powers, poly in summand.items() if not poly.is_zero()})
        return summands, bottom

    def _as_waves(self, summand: Summand, cosine: Expr) -> Summand:
        """Write cos(2π(turn·K + phase)) as the mean of two powers. It occurs to the first power at most."""
        algebra, generator = self.algebra, self.algebra.ring.generator(cosine)
        angle = cosine.args[0].expand()
        turn = angle.diff(K)
        offset = algebra.sizes.of(sympy.cancel(angle.xreplace({K: ZERO}) / turn))
        base = algebra.base("wave", -turn if turn.could_extract_minus_sign() else turn)
        total: Summand = {}
        for powers, poly in summand.items():
            factor, rest = divmod(poly, generator)
            add(total, powers, rest)
            for sign in (1, -1):
                steps = {self.inner: sign, self.start: -sign, ORIGIN: offset * sign}
                add(total, join(powers, (((base, at), step) for at, step in steps.items())), factor / 2)
        return total
