"""A quantile. The error bar of the share of rows below it is carried over by the order statistics (Woodruff 1952).

A row's influence is (p − 1{x ≤ q})/f(q). The density f is never estimated for the interval, which therefore holds
for ties and for discrete data too.
"""

import math
import numbers
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ...core import BadData, BadParameter, Estimator
from ..result import Result
from ..streaming.readout import CONSTANT
from .order import Order
from .rows import Piece, Source, as_chains, beside, in_memory
from .spread import chosen, cycle_starts, pooled_spread
from .value import Value
from .weighted import WeightedMean

# The slope of the quantile function is taken over so many standard errors on each side.
_REACH = 2
# The tail beyond a quantile should hold so many effective observations.
_LEAST_TAIL = 15
# Fewer ties than this do not make the data discrete.
_LEAST_TIES = 10

DISCRETE = (
    "Many values tie at this quantile, so go by its interval: the standard error is rough, and may be 0."
)


def quantile(
    data: Any, p: float, estimator: Estimator | None = None, *, weights: Any = None, flags: Any = None
) -> Value:
    """The p-quantile of a series, or of a (chain, draw) array, with its error bar.

    The value is `numpy.quantile`'s: by its default method, or with weights by "inverted_cdf".

    >>> r = quantile([i * 37 % 101 for i in range(1010)], 0.9)
    >>> low, high = r.interval()
    >>> r.value, low <= 90 <= high
    (90.0, True)
    """
    p, estimator = checked_share(p), chosen(estimator)
    chains = as_chains(data)
    runs = [in_memory(*parts) for parts in zip(chains, *beside(chains, weights, flags), strict=True)]
    estimator.require(chains.size)
    return Quantiles(runs).at(p, estimator)


def checked_share(p: Any) -> float:
    is_real = bool(isinstance(p, numbers.Real))
    if not (is_real and abs(p) < 1 and 0 < float(p) < 1):
        raise BadParameter(f"a quantile takes one number between 0 and 1, such as 0.9, not {p!r}")
    return float(p)


class Quantiles:
    """Those of all the rows of some runs. Past `most` rows, a result's interval reads the runs again."""

    def __init__(self, runs: Sequence[Source], most: float = math.inf) -> None:
        self.sums = WeightedMean(runs)
        self.sums.require_two_rows()
        self.order = Order(self.sums, most)
        self.is_weighted = next(self.sums.pieces()).weights is not None

    def at(self, p: float, estimator: Estimator) -> Value:
        sums, pivot = self.sums, self.order.at(p)
        value = pivot if self.is_weighted else self._interpolated(p)
        below, tied, above = self._shares(pivot)
        # Ties at the pivot count on whichever side leaves the share nearer to p, but never 0 or 1.
        ties_above = not above or (below > 0 and p - below < below + tied - p)
        lower, upper = (below, tied + above) if ties_above else (below + tied, above)
        # The variance is that of a share of p: the data's own may be far from it, if they tie.
        scale = math.sqrt(p * (1 - p) / (lower * upper)) if lower * upper else 0.0

        def influences(run: Source) -> Iterator[Piece]:
            for piece in run():
                high = piece.values >= pivot if ties_above else piece.values > pivot
                yield Piece(
                    sums.relative(piece) * (high - upper) * scale, flags=cycle_starts(piece, estimator)
                )

        share = pooled_spread([influences(run) for run in sums.runs], sums.lengths, estimator)
        if not scale:
            return Value.like(share, mean=value, warnings=(CONSTANT,))
        error = math.sqrt(abs(share.sigma2) / share.n)
        slope = self._slope(p, max(_REACH * error, 1 / share.n))
        sigma2, variance = share.sigma2 * slope * slope, share.variance * slope * slope
        if not (math.isfinite(sigma2) and math.isfinite(variance)) or (slope and not variance):
            raise BadData("the data's squares are outside a double's range: rescale them")
        warnings = sums.warnings + share.warnings + _tail_warning(p, error, share.n)
        if tied > max(_REACH * error, _LEAST_TIES / share.n):
            warnings += (DISCRETE,)
        ends = _Ends(self.order, replace(share, mean=p), value, slope, sums.worth)
        return Value.like(
            share, mean=value, sigma2=sigma2, variance=variance, scales=(), warnings=warnings, ends=ends
        )

    def _interpolated(self, p: float) -> float:
        n = self.sums.n
        rank, part = divmod((n - 1) * p, 1)
        low, high = self.order.at((rank + 0.5) / n), self.order.at((rank + 1.5) / n)
        return low + (high - low) * part if part < 0.5 else high - (high - low) * (1 - part)

    def _shares(self, pivot: float) -> tuple[float, float, float]:
        """Of the weight below the pivot, at it and above it."""
        below = tied = above = 0.0
        for piece in self.sums.pieces():
            weights = self.sums.scaled(piece)
            below += float(weights @ (piece.values < pivot))
            tied += float(weights @ (piece.values == pivot))
            above += float(weights @ (piece.values > pivot))
        total = float(self.sums.total)
        return below / total, tied / total, above / total

    def _slope(self, p: float, reach: float) -> float:
        low, high = max(p - reach, 0), min(p + reach, 1)
        return (self.order.at(high) - self.order.at(low)) / (high - low)


@dataclass(frozen=True)
class _Ends:
    """`share` is the error bar of p, `slope` that of the quantile function, and `rows` what the rows are worth."""

    order: Order
    share: Result
    value: float
    slope: float
    rows: float

    def __call__(self, level: float) -> tuple[float, float]:
        p, (low, high) = self.share.mean, self.share.interval(level)
        # A tail's share varies more the larger it is, which lengthens the side towards the median.
        low, high = min(low, _wilson(p, low - p)), max(high, _wilson(p, high - p))
        # The quantile lies below the value of rank r if fewer than r rows are below it.
        high += 1 / self.share.n
        # So few rows, even if independent, may well all lie on one side of it.
        open_below, open_above = (side**self.rows > (1 - level) / 2 for side in (1 - p, p))
        return (
            -math.inf if open_below else min(self._at(low), self.value),
            math.inf if open_above else max(self._at(high), self.value),
        )

    def _at(self, share: float) -> float:
        """Past the least and the greatest value, the quantile function goes on at its slope."""
        return self.order.at(share) + self.slope * (min(share, 0) + max(share - 1, 0))


def _wilson(p: float, side: float) -> float:
    """The end of Wilson's (1927) interval for a share p, whose plain interval has this signed side."""
    c = side * side / (p * (1 - p))
    return (p + c / 2 + math.copysign(math.sqrt(side * side + c * c / 4), side)) / (1 + c)


def _tail_warning(p: float, error: float, n: int) -> tuple[str, ...]:
    effective = min(p * (1 - p) / error**2, n) if error else n
    if (beyond := effective * min(p, 1 - p)) >= _LEAST_TAIL:
        return ()
    return (
        f"The tail beyond this quantile holds too few values: about {beyond:.2g} effective ones, where "
        f"{_LEAST_TAIL} are needed, so the interval's outer end is a guess. Run for longer, or take a quantile "
        "nearer to the median.",
    )
