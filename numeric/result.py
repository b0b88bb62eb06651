"""An estimate, and the error bar that follows from it."""

import math
import numbers
import sys
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

from ..core import BadData, BadParameter, Estimator
from .arithmetic import Number
from .interrupts import imported


@dataclass(frozen=True)
class Result:
    """What a stream knows after n observations.

    `mean`, `sigma2` and `variance` (the sample variance) have the stream's number type. `batch_size` is None for
    Regenerative, and the largest of its terms' for a Combination. `scales` holds Auto's (batch size, estimate)
    pairs. `window` is what a rule chose, such as Sokal's M, and its `batch_size` is that rounded up, or 1.
    `skewness` is Auto's estimate of the skewness of `mean`, which makes the interval lopsided. Others have 0.
    `mean_weight` is that of the rows, if they have weights, so that `pool` can weigh the runs.

    >>> from tavc import numeric
    >>> from tavc.core import NBM
    >>> r = numeric.estimate([1, 3, 2, 6, 4, 8, 5, 3], NBM(2))
    >>> r.mean, round(r.sigma2, 4), r.dof
    (4.0, 5.3333, 3.0)
    >>> [round(end, 2) for end in r.interval(0.95)]
    [1.4, 6.6]
    """

    estimator: Estimator
    n: int
    mean: Number
    sigma2: Number
    variance: Number
    batch_size: int | None
    warnings: tuple[str, ...] = ()
    known_dof: float | None = field(default=None, repr=False)
    scales: tuple[tuple[int, Number], ...] = field(default=(), repr=False)
    window: float | None = field(default=None, repr=False)
    skewness: float = field(default=0.0, repr=False)
    mean_weight: Number | None = field(default=None, repr=False)

    @cached_property
    def dof(self) -> float:
        """Degrees of freedom: 2·mean²/variance of this estimator on n i.i.d. normal observations.

        For Auto and the rules they are approximate, and follow from what the data chose.
        """
        if self.known_dof is not None:
            return self.known_dof
        from .freedom import degrees_of_freedom

        return float(degrees_of_freedom(self.estimator, self.n))

    @property
    def standard_error(self) -> Number:
        """√(sigma2/n). From Fractions it is a float."""
        self._require_nonnegative("standard error")
        return _root(self.sigma2 / self.n)

    @property
    def effective_sample_size(self) -> Number:
        """n·variance/sigma2, which negative correlation puts above n. For constant data it is n."""
        self._require_nonnegative("effective sample size")
        if self.sigma2 == 0:
            return math.inf if self.variance else float(self.n)
        return self.n * (self.variance / self.sigma2)

    def half_width(self, level: float = 0.95) -> Number:
        """The longer side of the interval."""
        return max(self._sides(level))

    def interval(self, level: float = 0.95) -> tuple[Number, Number]:
        """The confidence interval for the mean, as (low, high).

        Each side is the standard error times the quantile of Student's t with `dof` degrees of freedom.
        With `skewness`, the side of the long tail is longer.
        """
        below, above = self._sides(level)
        return self.mean - below, self.mean + above

    def _sides(self, level: float) -> tuple[Number, Number]:
        if not (isinstance(level, numbers.Real) and 0 < level < 1):
            raise BadParameter(f"level must be between 0 and 1, such as 0.95, not {level!r}")
        error = self.standard_error
        if error == 0:
            return error, error
        quantile = -float(imported("scipy.special").stdtrit(self.dof, float(1 - level) / 2))
        if not math.isfinite(quantile):
            raise ValueError(
                f"{self.estimator!r} has {self.dof:.3g} degrees of freedom: too few for an interval"
            )
        if not self.skewness:
            return quantile * error, quantile * error
        # A run that saw too little of the long tail has both a mean and an error that are too small.
        longer = quantile + abs(self.skewness) * (2 * quantile * quantile + 1) / 3
        return (quantile * error, longer * error) if self.skewness > 0 else (longer * error, quantile * error)

    def _require_nonnegative(self, what: str) -> None:
        if self.sigma2 < 0:
            raise ValueError(
                f"the estimate of σ² is negative ({_shown(self.sigma2)}), so it gives no {what}: "
                "use a longer run, or an estimator that is never negative, such as OBM"
            )


def _root(value: Number) -> Number:
    if not isinstance(value, Fraction) or value == 0:
        return value**0.5
    # A Fraction can be outside a double's range while its root is not.
    half = (value.numerator.bit_length() - value.denominator.bit_length()) // 2
    if not sys.float_info.min_exp < half < sys.float_info.max_exp - 1:
        raise BadData("the standard error is outside a double's range: rescale the data, or use mpmath.mpf")
    return math.ldexp(math.sqrt(value / Fraction(4) ** half), half)


def _shown(value: Number) -> str:
    if isinstance(value, Fraction):
        return f"{Decimal(value.numerator) / value.denominator:.6g}"
    return f"{float(value):.6g}"
