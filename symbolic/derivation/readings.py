"""How a derived sum is read for a process: from a list of autocovariances, at roots, or as sums over R(h)."""

from collections import defaultdict
from functools import cache, cached_property, reduce
from math import prod
from typing import Any

import sympy

from ...core import NotExact
from ..algebra.balls import MAX_EXACT_BITS
from ..algebra.costs import TooCostly
from ..algebra.division import cofactors
from ..algebra.summands import Algebra, Summand, product_at
from ..algebra.zones import ORIGIN
from ..lags.at_roots import Part, in_balls, parts
from ..lags.generating import Generating, Monomial, Poles
from ..lags.real_form import RealForm
from ..lags.sums import LagSums
from ..processes.models import Model
from ..processes.roots import spectrum_of
from .evaluation import Evaluation
from .number_types import Balls, Exact
from .traces import Total

# Up to so many lags, a list is the quickest way to an exact value, and the plainest way to write a mean.
_SHORT_LIST, _LONGEST_LIST_OF_SYMBOLS = 40, 100

# In place of a function R, it asks for the generating polynomial itself: a formula that serves every process.
POWERS: Any = sympy.Function("powers")
_VARIABLES = sympy.symbols("x:4", cls=sympy.Dummy)


class Reading:
    """The values of some totals, each with its order: the number of autocovariances in a product."""

    def __init__(self, algebra: Algebra, model: Model, totals: list[tuple[Total, int]]) -> None:
        self.algebra, self.model, self.totals = algebra, model, totals
        self._lags = [number for number, base in enumerate(algebra.bases) if base.kind == "lag"]
        reached = [e for total, _ in totals for _, summand in total for e in self._lags_in(summand)]
        # The longest lag, or None if that is symbolic.
        self._reach = max(reached, default=0) if all(type(e) is int for e in reached) else None

    def _lags_in(self, summand: Summand) -> list[Any]:
        return [e for powers in summand for base, e in product_at(powers, ORIGIN) if base in self._lags]

    def values(self, field: Balls | Exact) -> list[Any]:
        sizes = self.algebra.sizes
        before, sizes.assumed = sizes.assumed, self.algebra.of_process
        try:
            return self._values(field)
        finally:
            sizes.assumed = before | self.algebra.of_process

    def _values(self, field: Balls | Exact) -> list[Any]:
        if self.model.function is POWERS:
            return [self._in_powers(field, *each) for each in self.totals]
        model, reach, is_exact = self.model, self._reach, isinstance(field, Exact)
        order = max((order for _, order in self.totals), default=0)
        if self._lags and model.function is not None and (reach is None or reach > _LONGEST_LIST_OF_SYMBOLS):
            if order > 1:
                raise NotExact(
                    f"with an undefined autocovariance only means have closed forms: give a number for n, of at "
                    f"most {_LONGEST_LIST_OF_SYMBOLS}, or a process such as ARMA"
                )
            return [self._as_sums(field, total) for total, _ in self.totals]
        if self._lags and model.ar and model.is_rational and not (is_exact and self._is_short(order)):
            return self._exactly(field) if is_exact else self._in_balls(field)
        evaluation = Evaluation(self.algebra, field, [total for total, _ in self.totals])
        return [evaluation.value(total, order) for total, order in self.totals]

    def _is_short(self, order: int) -> bool:
        if self._reach is None:
            return False
        if self._reach * order * (self.model.growth - 1) > 2 * MAX_EXACT_BITS:
            raise TooCostly(
                f"{self._reach} exact autocovariances are past the limit: give numbers throughout"
            )
        if order == 1 or self._reach <= _SHORT_LIST:
            return self._reach <= MAX_EXACT_BITS
        if any(base.kind == "wave" for base in self.algebra.bases):
            raise TooCostly("exact cosines on so long a run are past the limit: give numbers throughout")
        return False

    def _generating(self, total: Total, order: int) -> tuple[Generating, Any]:
        """A total's generating polynomial times a common denominator, and that denominator."""
        bottom = reduce(lambda b, part: b * cofactors(b, part[0].bottom)[1], total, self.algebra.ring.one)
        function = Generating(self.algebra)
        for scale, summand in total:
            function.include(summand, scale.top * (bottom / scale.bottom), self._lags[:order])
        return function, bottom

    @cached_property
    def _parts(self) -> list[tuple[list[Part], Any]]:
        """For each total, what adds up to it, and their common denominator."""
        spectrum, found = spectrum_of(self.model.lags, self.model.ar), []
        for total, order in self.totals:
            function, bottom = self._generating(total, order)
            found.append((list(parts(function, spectrum, order)), bottom))
        return found

    def _in_balls(self, field: Any) -> list[Any]:
        return [
            in_balls(found, field.leaf, field.phase) / field.leaf(bottom) for found, bottom in self._parts
        ]

    def _exactly(self, field: Any) -> list[Any]:
        values = []
        for found, bottom in self._parts:
            form = RealForm(self.algebra, bottom)
            for part in found:
                form.include(part)
            values.append(form.rational + field.spelled(form.rest()))
        return values

    def _in_powers(self, field: Any, total: Total, order: int) -> Any:
        function, bottom = self._generating(total, order)

        @cache
        def value(monomial: Monomial) -> Any:
            return prod(map(field.power, _VARIABLES, monomial.powers), start=field.phase(monomial.turn))

        tops: dict[Poles, Any] = defaultdict(int)
        for key, coefficient in function.terms.items():
            tops[key.poles] += field.leaf(coefficient) * value(key.monomial)
        quotients = (
            prod((1 / (1 - value(r)) ** k for r, k in poles), start=top) for poles, top in tops.items()
        )
        return sum(quotients) / field.leaf(bottom)

    def _as_sums(self, field: Any, total: Total) -> Any:
        sums = LagSums(field, self.model.function)
        for scale, summand in total:
            sums.include(
                Generating(self.algebra).include(summand, self.algebra.ring.one, self._lags[:1]), scale
            )
        return field.spelled(sums.expression())
