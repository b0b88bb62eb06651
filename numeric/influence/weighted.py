"""The mean Σwx/Σw. A row's influence on it is w·(x − mean)/w̄, where w̄ is the mean weight."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...core import BadData, Estimator, NotEnoughData
from ..arithmetic import DOUBLE, Arithmetic, Array, Number, arithmetic_of, quietly
from ..result import Result
from ..streaming import streams
from .rows import Piece, Source, as_series, as_weights, checked_flags, in_memory
from .spread import chosen, cycle_starts, spread_of

# The weights are too uneven if they are worth fewer equal ones than this, and than this share of the rows.
_LEAST_ROWS, _LEAST_SHARE = 100, 0.1
_ONE_ROW = 1 + 1e-9


def estimate(
    data: Any,
    estimator: Estimator | None = None,
    number: type = float,
    flags: Any = None,
    *,
    weights: Any = None,
) -> Result:
    """The mean of `data` (a list, array, Series or generator) with its error bar, as a stream would give it.

    `weights` are multiplicities, importance weights or durations, on any scale. The mean is then Σwx/Σw, `n`
    counts rows, `sigma2` is n times the squared standard error, and `variance` is the weighted one.

    >>> from tavc.core import NBM
    >>> r = estimate([1, 3, 2, 6, 4, 8], NBM(2), weights=[3, 1, 1, 1, 2, 2])
    >>> r.n, r.mean, round(r.standard_error, 3)
    (6, 3.8, 1.56)
    """
    if weights is None:
        return streams.estimate(data, estimator, number, flags)
    estimator, arithmetic = chosen(estimator), arithmetic_of(number)
    if len(shape := getattr(data, "shape", ())) == 2 and shape[1] > 1:
        raise BadData(
            f"with weights the data must be one series, and these have the shape {tuple(shape)}: "
            "estimate each chain or column alone, and give the results of chains to numeric.pool"
        )
    values = as_series(data, arithmetic)
    rows = in_memory(values, as_weights(weights, len(values), arithmetic), checked_flags(flags, len(values)))
    estimator.require(len(values))
    mean = WeightedMean([rows], arithmetic)
    mean.require_two_rows()
    return mean.result(estimator)


class WeightedMean:
    """The sums over the rows of some runs. Without weights, each row has the weight 1.

    Weights are taken relative to the greatest, and values less that row's, so that no sum overflows or cancels.
    """

    def __init__(self, runs: Sequence[Source], arithmetic: Arithmetic = DOUBLE) -> None:
        self.runs, self.arithmetic = runs, arithmetic
        self.lengths = [0] * len(runs)
        self.unit: Number = arithmetic.number(0)
        self.origin = self.total = self.offset = self.squares = self.unit
        quietly(self._find_origin)
        self.n = sum(self.lengths)
        if self.unit:
            quietly(self._sum)

    def _find_origin(self) -> None:
        for i, run in enumerate(self.runs):
            for values, weights, _ in run():
                self.lengths[i] += len(values)
                row = 0 if weights is None else weights.argmax()
                if (weight := 1.0 if weights is None else weights[row]) > self.unit:
                    self.unit, self.origin = weight, values[row]
        if self.arithmetic.is_double and self.unit:
            # A power of 2 keeps sums of whole weights exact.
            self.unit = math.ldexp(0.5, math.frexp(self.unit)[1])

    def _sum(self) -> None:
        moment = self.offset
        for piece in self.pieces():
            weights = self.scaled(piece)
            self.total += weights.sum()
            self.squares += (weights * weights).sum()
            moment += (weights * self._gaps(piece)).sum()
        self.offset = moment / self.total

    def pieces(self) -> Iterator[Piece]:
        return (piece for run in self.runs for piece in run())

    def scaled(self, piece: Piece) -> Array:
        """The weights, in the unit of `total`."""
        return np.ones(len(piece.values)) if piece.weights is None else piece.weights / self.unit

    def relative(self, piece: Piece) -> Array:
        """w/w̄."""
        return self.scaled(piece) * (self.n / self.total)

    def _gaps(self, piece: Piece) -> Array:
        # A row of no weight may hold anything.
        values = (
            piece.values if piece.weights is None else np.where(piece.weights > 0, piece.values, self.origin)
        )
        return values - self.origin - self.offset

    def influence(self, piece: Piece) -> Array:
        return quietly(lambda: self.relative(piece) * self._gaps(piece))

    @property
    def value(self) -> Number:
        return self._public(self.origin + self.offset)

    @property
    def mean_weight(self) -> Number:
        return self._public(self.total / self.n * self.unit)

    @property
    def worth(self) -> float:
        """Kish's effective sample size: how many equal weights these are worth, for independent rows."""
        return float(self.total * self.total / self.squares)

    @property
    def warnings(self) -> tuple[str, ...]:
        if self.worth >= min(_LEAST_ROWS, _LEAST_SHARE * self.n):
            return ()
        return (
            f"A few rows hold most of the weight: the {self.n:,} count as about {self.worth:.0f}, so the error "
            "bar may be far too small. Run for longer or, for importance weights, widen the proposal.",
        )

    def require_two_rows(self) -> None:
        if self.worth < _ONE_ROW:
            raise NotEnoughData("one row holds all the weight, and an error bar needs at least 2", 2)

    def variance(self) -> Number:
        """Σw(x − mean)²/Σw, times n/(n − 1), so that equal weights give the sample variance."""
        squares = quietly(lambda: sum((self.influence(p) * self._gaps(p)).sum() for p in self.pieces()))
        if self.arithmetic.is_double and not math.isfinite(squares):
            raise BadData("the data are so large that their squares overflow a double: rescale them")
        return self._public(squares / max(self.n - 1, 1))

    def result(self, estimator: Estimator) -> Result:
        """For one run."""
        variance = self.variance()
        influences = (
            Piece(self.influence(piece), flags=cycle_starts(piece, estimator, self.arithmetic))
            for piece in self.pieces()
        )
        found = spread_of(influences, estimator, self.arithmetic)
        warnings = self.warnings + found.warnings
        return replace(
            found, mean=self.value, variance=variance, warnings=warnings, mean_weight=self.mean_weight
        )

    def _public(self, value: Number) -> Number:
        return float(value) if self.arithmetic.is_double else self.arithmetic.public(value)
