"""The sums behind every moment: covariances of linear forms, multiplied and summed over batches."""

from collections.abc import Iterator, Sequence
from functools import cache, reduce
from itertools import combinations_with_replacement, product
from typing import TypeAlias

from ..algebra.division import cofactors
from ..algebra.ring import Ratio
from ..algebra.sizes import Size
from ..algebra.summands import PLAIN, Algebra, Summand, join
from ..algebra.summation import Pieces
from ..algebra.zones import ORIGIN, between
from ..expr import ONE
from ..forms.placement import Placed, X, Y, place
from ..forms.terms import Term
from ..processes.models import Model

# A number, before its powers and geometric factors are given values: the sum of scale · summand.
Total: TypeAlias = list[tuple[Ratio, Summand]]

_FEW_LAGS = 2  # up to here, a piece for each lag is quicker than a base that stands for all of them


class Traces:
    """Traces of products of forms Q with the covariance matrix Σ of one process."""

    def __init__(self, algebra: Algebra, model: Model) -> None:
        self.algebra, self.model = algebra, model
        self._place = cache(lambda term, slot: place(algebra, term, slot))
        # Whether the kernel spells out R: a few lags, and perhaps one geometric tail.
        self._is_plain = (model.is_finite or len(model.ar) == 1) and (
            len(model.lags) <= _FEW_LAGS or bool(model.ar and not model.is_rational)
        )
        ratios = [algebra.ring.ratio(lag).reduced() for lag in (model.lags if self._is_plain else [ONE])]
        self._bottom = reduce(lambda b, ratio: b * cofactors(b, ratio.bottom)[1], ratios, algebra.ring.one)
        self._lags = [ratio.top * (self._bottom / ratio.bottom) for ratio in ratios]

    def _kernel(self, slot: int, one_sided: bool = False) -> Pieces:
        """R(x − y), times `_bottom`. One-sided, it is the response of observation x to innovation y."""
        algebra, model, kernel = self.algebra, self.model, Pieces(self.algebra)
        lags = [algebra.ring.one] if one_sided else self._lags
        single = len(lags) if self._is_plain and not model.ar else len(lags) - 1
        for lag in range(1 - single, single):
            kernel.within(between(X, (Y, lag), (Y, lag)), {PLAIN: lags[abs(lag)]})
        if single == len(lags):
            return kernel
        base = algebra.base("decay", model.phi) if self._is_plain else algebra.base("lag", slot)
        for late, early, least in [(X, Y, single), (Y, X, max(single, 1))][: 1 if one_sided else 2]:
            powers = join(PLAIN, [((base, late), 1), ((base, early), -1), ((base, ORIGIN), -single)])
            kernel.within([((early, late), -least)], {powers: lags[-1]})
        return kernel

    def trace(self, forms: Sequence[Sequence[Term]]) -> Total:
        """tr(Q₁Σ·Q₂Σ⋯), for one or two forms, or for copies of one."""
        return [
            (scale * times, summand)
            for times, terms in _tuples(forms)
            for scale, summand in self._cycles([self._place(term, slot) for slot, term in enumerate(terms)])
        ]

    def _cycles(self, placed: list[Placed]) -> Iterator[tuple[Ratio, Summand]]:
        # Q is symmetric, so a term with two different forms enters both ways round. The first may stay put.
        ways = list(product((0,), *((0, 1) if each.term.right else (0,) for each in placed[1:])))
        scale = Ratio(self.algebra.ring.one / len(ways), self._bottom ** len(placed))
        for each in placed:
            scale = scale * each.scale
        for sides in ways:
            chain = placed[0].weight
            for slot, each in enumerate(placed):
                after = (slot + 1) % len(placed)
                smoothed = (each.form(1 - sides[slot], X)[0] * self._kernel(slot)).over(X)
                link = (smoothed * placed[after].form(sides[after], Y)[0]).over(Y)
                chain = chain * link
                if slot:
                    chain = (chain * each.weight).over(*each.open)
                if 0 < slot < len(placed) - 1 and each.stride == 1:
                    chain = chain.over(each.start)
            left = [
                each for slot, each in enumerate(placed) if slot in (0, len(placed) - 1) or each.stride != 1
            ]
            yield (
                scale,
                chain.over(*placed[0].open).total({x: s for each in left for x, s in each.strides.items()}),
            )

    def excess(self, forms: Sequence[Sequence[Term]], n: Size) -> Total:
        """Σ κ₄(eᵧ)·(ψᵧ′Q₁ψᵧ)(ψᵧ′Q₂ψᵧ): what innovations that are not normal add to a covariance."""
        algebra, found = self.algebra, []
        inherited = algebra.ring.polynomial(self.model.phi**4)  # the first value carries the whole past
        shares = Pieces(algebra).within(between(Y, (ORIGIN, 1), (ORIGIN, n)), {PLAIN: 1 - inherited})
        shares.within(between(Y, (ORIGIN, 1), (ORIGIN, 1)), {PLAIN: inherited})
        seen = Pieces(algebra).within(between(Y, (ORIGIN, 1), (ORIGIN, n)), {PLAIN: algebra.ring.one})
        response = self._kernel(0, one_sided=True) * seen

        @cache
        def diagonal(each: Placed) -> Pieces:
            left, right = ((each.form(side, X)[0] * response).over(X) for side in (0, 1))
            return (left * right * each.weight).over(*each.open, *[each.start][: each.stride == 1])

        for times, (one, other) in _tuples(forms):
            first, second = self._place(one, 0), self._place(other, 1)
            strides = {Y: 1} | {x: s for each in (first, second) for x, s in each.strides.items() if s != 1}
            scale = first.scale * second.scale * algebra.ring.ratio(self.model.fourth * times)
            found.append((scale, (diagonal(first) * diagonal(second) * shares).total(strides)))
        return found


def _tuples(forms: Sequence[Sequence[Term]]) -> Iterator[tuple[int, tuple[Term, ...]]]:
    """A term from each form, and how many times that choice counts."""
    if len(forms) == 2 and forms[0] == forms[1]:
        pairs = combinations_with_replacement(enumerate(forms[0]), 2)
        return ((1 if a == b else 2, (one, other)) for (a, one), (b, other) in pairs)
    return ((1, terms) for terms in product(*forms))
