"""The batch size of least mean squared error."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from math import inf
from typing import Any

from ...core import BadParameter, Estimator, NotEnoughData, NotExact, Process
from ...core.budget import limited
from ..arguments import estimator_at, whole
from ..expr import Expr
from ..forms.entries import batch_counts
from ..moments.moments import mse
from ..processes.models import tavc, weighted_autocovariance
from .constants import bias_constant, in_batch_size, substituted, variance_constant

_ALL_SIZES = 64  # up to this n, every size is tried
_PROBE_RATIO = 1.6
_PATIENCE = 3


class BatchSize(int):
    """The best batch size, as an int.

    `estimator` has this size, and `mse` is its mean squared error. `asymptotic` is (2·c_b²·γ²·n/(c_v·σ⁴))^⅓
    for the bias and variance constants c_b and c_v, or None where there is no first-order bias to trade.
    """

    estimator: Estimator
    mse: Expr
    asymptotic: float | None

    @property
    def exact(self) -> int:
        return int(self)

    def put_in(self, estimator: Estimator) -> Estimator:
        """Another estimator, with this size for its symbol m if it has one."""
        named = [symbol for symbol in estimator.free_symbols if symbol.name == "m"]
        return _builder(estimator, named[0])(self.exact) if named else estimator

    def __repr__(self) -> str:
        return f"{self.exact}" + ("" if self.asymptotic is None else f" (asymptotic: {self.asymptotic:.1f})")

    __str__ = int.__repr__


@limited
def best_batch_size(family: Any, n: int, process: Process, *, target: str = "tavc") -> BatchSize:
    """The m that minimises the exact `mse`, with the asymptotic one beside it.

    `family` is a class such as OBM, an estimator in the symbol m, or a function of m. Past n = 64 the search
    probes the whole range, narrows to the lowest valley, and tries every size on its floor.

    >>> from tavc.core import AR1, OBM
    >>> best = best_batch_size(OBM, n=1000, process=AR1(0.5))
    >>> best.exact, round(best.asymptotic, 1)
    (14, 13.9)
    """
    n = whole("n", n)
    plain = isinstance(family, Estimator | type) or not callable(family)
    build: Any = _builder(*in_batch_size(family)) if plain else family

    @cache
    def error(m: int) -> Any:
        try:
            estimator = build(m)
        except BadParameter:  # such as m = 1 for Area, or a shift that is no whole number
            return inf
        with suppress(NotEnoughData):
            value = mse(estimator, n, process, target=target)
            if value.free_symbols:
                left = ", ".join(sorted(map(str, value.free_symbols)))
                raise BadParameter(f"the best batch size needs numbers for every parameter but m: {left}")
            return value.evalf(20)
        return inf

    best = _search(error, n, lambda m: _ripple(build(m), n))
    size = BatchSize(best)
    size.estimator, size.asymptotic = build(best), _asymptotic(family, n, process)
    size.mse = mse(size.estimator, n, process, target=target)
    return size


def _builder(estimator: Estimator, symbol: Expr) -> Callable[[int], Estimator]:
    return lambda m: substituted(estimator, {symbol: m})


def _ripple(estimator: Estimator, n: int) -> float:
    """How far the MSE can stray from its trend, relatively: one batch more or fewer, twice over."""
    return max((2 / max(1, count - 1) for count in batch_counts(estimator_at(estimator, n), n)), default=0)


def _search(error: Callable[[int], Any], n: int, ripple: Callable[[int], float]) -> int:
    def near(m: int) -> int:
        """The first size from m on that the family has."""
        return next((size for size in range(m, m + _ALL_SIZES) if error(size) < inf), m)

    sizes = (
        range(1, n + 1)
        if n <= _ALL_SIZES
        else {near(int(_PROBE_RATIO**step)) for step in range(80) if _PROBE_RATIO**step <= n}
    )
    best = min(sorted(sizes), key=error)
    if error(best) == inf:
        raise NotEnoughData(f"no batch size suits n = {n}")
    step = best // 4
    while step:
        best, step = min(best, near(max(1, best - step)), near(best + step), key=error), step * 2 // 3
    for direction in (-1, 1):
        m, worse = best, 0
        while (
            worse < _PATIENCE and 1 <= (m := m + direction) <= n and (error(m) < inf or error(near(m)) < inf)
        ):
            if error(m) < inf:
                worse = worse + 1 if error(m) > error(best) * (1 + ripple(m)) else 0
                best = min(best, m, key=error)
    return best


def _asymptotic(family: Any, n: int, process: Process) -> float | None:
    """The minimum of (c_b·γ/m)² + c_v·σ⁴·m/n."""
    try:
        squared_bias = (bias_constant(family) * weighted_autocovariance(process)) ** 2
        spread = variance_constant(family) * tavc(process) ** 2
    except (NotExact, BadParameter):
        return None
    return float(2 * n * squared_bias / spread) ** (1 / 3) if squared_bias and spread else None
