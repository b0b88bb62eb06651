"""The batch size of least mean squared error."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import sympy

from ...core import BadParameter, Estimator, NotEnoughData, NotExact, Process
from ...core.budget import allow, limited
from ..arguments import estimator_at, substituted, whole
from ..chains import short_runs
from ..derivation import from_matrices
from ..derivation.problem import Problem
from ..expr import Expr
from ..forms.entries import batch_counts
from ..forms.exact_matrix import terms_at
from ..forms.float_matrix import float_form
from ..moments.moments import bias, mse, variance
from ..moments.solving import POSERS, answer_of
from ..processes.models import Model, model_of, tavc, weighted_autocovariance
from .constants import bias_constant, in_batch_size, variance_constant
from .size_search import SizeSearch, waves_of

_ALL_SIZES = 64  # up to this n, every size is tried
_MAX_DOUBLE_MATRIX = 700  # up to this n, a matrix is quicker than the sums over several roots
_ROUNDING = 1e-11  # far more than doubles lose on so short a run, relative to the terms that are added
_MORE_TIME = 4  # for a chain, whose variances are slow, and for ARMA, whose MSE may have many valleys
_LAGS_SEEN = 1000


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

    `family` is a class such as OBM, an estimator in the symbol m, or a function of m. Every size is tried up to
    n = 64. Past that, the size found beats its neighbours, and each rival that a search of the whole range leaves.

    >>> from tavc.core import AR1, OBM
    >>> best = best_batch_size(OBM, n=1000, process=AR1(0.5))
    >>> best.exact, round(best.asymptotic, 1)
    (14, 13.9)
    """
    n = whole("n", n)
    plain = isinstance(family, Estimator | type) or not callable(family)
    build: Any = _builder(*in_batch_size(family)) if plain else family
    sizes = _Family(build, n, process, target)
    model = model_of(process)
    if model.chain is not None or _has_several_roots(model):
        allow(_MORE_TIME)
    asymptotic = _asymptotic(family, n, process)
    if n <= _ALL_SIZES:
        best = _best_of_all(sizes)
    else:
        waves = waves_of(model.doubles(min(n, _LAGS_SEEN)))
        best = SizeSearch(sizes, waves, asymptotic or n ** (1 / 3)).best()
    size = BatchSize(best)
    size.estimator, size.asymptotic, size.mse = sizes.build(best), asymptotic, sizes.mse(best)
    return size


def _builder(estimator: Estimator, symbol: Expr) -> Callable[[int], Estimator]:
    return lambda m: substituted(estimator, {symbol: m})


class _Family:
    """What a search may ask of a family's estimators, on one process and one length of run."""

    def __init__(self, build: Callable[[int], Any], n: int, process: Process, target: str) -> None:
        _require_numbers(getattr(process, "free_symbols", ()))
        self.build, self.n, self._process, self._target = cache(build), n, process, target
        self.too_long: set[int] = set()
        self.problem, self.mse = cache(self._problem), cache(self._mse)

    def _problem(self, m: int) -> Problem | None:
        try:
            estimator = self.build(m)
        except BadParameter:  # such as m = 1 for Area, or a shift that is no whole number
            return None
        try:
            problem = POSERS[mse](estimator, self.n, self._process, target=self._target)
        except NotEnoughData:
            self.too_long.add(m)
            return None
        _require_numbers(problem.symbols())
        return problem

    def has(self, m: int) -> bool:
        return 1 <= m <= self.n and self.problem(m) is not None

    def _mse(self, m: int) -> Expr:
        problem: Any = self.problem(m)
        if self.n <= _ALL_SIZES and problem.model.chain is None and problem.model.is_rational:
            terms = terms_at(problem.estimators[0], self.n, None)
            if terms and all(term.is_rational for term in terms):  # the same fraction, ten times sooner
                return from_matrices.answer(problem)
        return mse(self.build(m), self.n, self._process, target=self._target)

    def close_mse(self, m: int) -> Expr:
        problem: Any = self.problem(m)
        if not _has_several_roots(problem.model):
            return self.mse(m).evalf(20)
        low, high = _enclosure(problem) if self.n <= _MAX_DOUBLE_MATRIX else (0, np.inf)
        return sympy.Float((low + high) / 2) if high < 1.001 * low else self._close(problem)

    def bias(self, m: int) -> Expr:
        return self._close(POSERS[bias](self.build(m), self.n, self._process, target=self._target))

    @staticmethod
    def _close(problem: Any) -> Expr:
        """A number. With several roots, its exact form has thousands of digits and takes far longer."""
        found: Any = None
        if _has_several_roots(problem.model):
            with suppress(NotExact):  # balls cannot show that a value is 0
                found = answer_of(replace(problem, is_rounded=True))
        found = answer_of(problem) if found is None else found
        return getattr(found, "value", found).evalf(20)

    def white_variance(self, m: int) -> Expr:
        return variance(self.build(m), self.n)

    def batches(self, m: int) -> int | None:
        return min(batch_counts(estimator_at(self.build(m), self.n), self.n), default=None)


def _has_several_roots(model: Model) -> bool:
    return len(model.ar) > 1


def _require_numbers(symbols: Any) -> None:
    if symbols:
        left = ", ".join(sorted(map(str, symbols)))
        raise BadParameter(f"the best batch size needs numbers for every parameter but m: {left}")


def _best_of_all(sizes: _Family) -> int:
    """Doubles rule out most sizes, and exact values decide among the rest."""
    ranges = {}
    for m in range(1, sizes.n + 1):
        if problem := sizes.problem(m):
            with suppress(NotEnoughData):  # a formula that has no value at this size
                ranges[m] = _enclosure(problem)
    if not ranges:
        raise NotEnoughData(f"no batch size suits n = {sizes.n}")
    ceiling = min(high for _, high in ranges.values())
    return min((m for m, (low, _) in ranges.items() if low <= ceiling), key=lambda m: sizes.mse(m).evalf(20))


def _enclosure(problem: Problem) -> tuple[float, float]:
    """Two doubles between which the problem's value lies."""
    model, form = problem.model, float_form(problem.estimators[0], problem.n)
    with np.errstate(all="ignore"), suppress(OverflowError):
        value = (from_matrices if model.chain is None else short_runs).roughly(problem, [form])
        square = model.doubles(1)[0] + float(model.mean) ** 2
        error = _ROUNDING * (abs(value) + (np.abs(form).sum() * square) ** 2)
        if 1e-280 < error < 1e280:
            return value - error, value + error
    return 0, np.inf


def _asymptotic(family: Any, n: int, process: Process) -> float | None:
    """The minimum of (c_b·γ/m)² + c_v·σ⁴·m/n."""
    try:
        squared_bias = (bias_constant(family) * weighted_autocovariance(process)) ** 2
        spread = variance_constant(family) * tavc(process) ** 2
    except (NotExact, BadParameter):
        return None
    return float(2 * n * squared_bias / spread) ** (1 / 3) if squared_bias and spread else None
