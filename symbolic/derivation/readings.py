"""How a derived sum is read for a process: from a list of autocovariances, at roots, or as sums over R(h)."""

from functools import cached_property, reduce
from typing import Any

from ...core import NotExact
from ..algebra.balls import MAX_EXACT_BITS
from ..algebra.costs import TooCostly
from ..algebra.division import cofactors
from ..algebra.summands import Algebra, Summand, product_at
from ..algebra.zones import ORIGIN
from ..lags.at_roots import Part, in_balls, parts
from ..lags.generating import Generating
from ..lags.real_form import RealForm
from ..lags.sums import LagSums
from ..processes.models import Model
from ..processes.roots import spectrum_of
from .evaluation import Evaluation
from .number_types import Balls, Exact
from .traces import Total

# Up to so many lags, a list is the quickest way to an exact value, and the plainest way to write a mean.
_SHORT_LIST, _LONGEST_LIST_OF_SYMBOLS = 40, 100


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

    @cached_property
    def _parts(self) -> list[tuple[list[Part], Any]]:
        """For each total, what adds up to it, and their common denominator."""
        spectrum, found = spectrum_of(self.model.lags, self.model.ar), []
        for total, order in self.totals:
            bottom = reduce(lambda b, part: b * cofactors(b, part[0].bottom)[1], total, self.algebra.ring.one)
            function = Generating(self.algebra)
            for scale, summand in total:
                function.include(summand, scale.top * (bottom / scale.bottom), self._lags[:order])
            found.append((list(parts(function, spectrum, order)), bottom))
        return found

    def _in_balls(self, field: Any) -> list[Any]:
        return [
            sum(in_balls(part, field.leaf, field.phase) for part in found) / field.leaf(bottom)
            for found, bottom in self._parts
        ]

    def _exactly(self, field: Any) -> list[Any]:
        values = []
        for found, bottom in self._parts:
            form = RealForm(self.algebra, bottom)
            for part in found:
                form.include(part)
            values.append(form.rational + field.spelled(form.rest()))
        return values

    def _as_sums(self, field: Any, total: Total) -> Any:
        sums = LagSums(field, self.model.function)
        for scale, summand in total:
            sums.include(
                Generating(self.algebra).include(summand, self.algebra.ring.one, self._lags[:1]), scale
            )
        return field.spelled(sums.expression())
