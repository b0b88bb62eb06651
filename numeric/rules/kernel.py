"""The one kernel of all rules: it centres the run, and hands it to the rule.

Sums are in the stream's number type. Where a logarithm or a root only picks a whole number, it is a double.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ...core import Andrews, Lugsail, NeweyWest, NotExact, Rule
from ...core.definition import kinds
from ..arithmetic import FRACTION, Arithmetic, Array, Number
from ..compiling.compiler import compiled, helper
from ..compiling.vectors import dot, total
from ..kernels.keeping import KeepingKernel
from ..kernels.kernel import Reading
from . import autoregressive, hac, initial_sequences, lugsail, windows  # noqa: F401  (They register.)
from .choice import choose
from .series import Series

# In units of the variance and of the last bit. A sum over all lags is 0, and what is left of it is rounding.
_ROUNDING = 2**8
_SAFE_EXPONENT = 100
_BLOCK = 1024


class RuleKernel(KeepingKernel, serves=tuple(kinds(Rule))):
    _known: "WholeRun | None" = None

    def __init__(self, estimator: Rule, arithmetic: Arithmetic) -> None:
        if arithmetic == FRACTION and _is_irrational(estimator):
            raise NotExact(
                f"the weights of {estimator!r} are irrational, so Fraction cannot hold them: "
                "use number=mpmath.mpf"
            )
        super().__init__(estimator, arithmetic)

    @property
    def mean(self) -> Number:
        return self._whole().mean

    @property
    def variance(self) -> Number:
        return self._whole().variance

    def read(self) -> Reading:
        return self._whole().read()

    def _whole(self) -> "WholeRun":
        if self._known is None or self._known.n != self.n:
            self._known = WholeRun(self.data, self.arithmetic.number(0), self.estimator, self.arithmetic)
        return self._known


class _Level(NamedTuple):
    origin: Number
    varies: bool


class WholeRun:
    """A rule and all its data, less `origin`. It is read as a finished kernel is, and costs less to make."""

    def __init__(self, values: Array, origin: Number, rule: Rule, arithmetic: Arithmetic) -> None:
        self.estimator, self.arithmetic, self.n = rule, arithmetic, len(values)
        self._centred = np.empty(self.n, values.dtype)
        centre = _centre if arithmetic.is_double else _centre.source
        self.mean, self.variance, varies = centre(values, origin, self._centred)
        self.run = _Level(origin, varies)

    def read(self) -> Reading:
        variance, n = self.variance, self.n
        if not self.run.varies:
            return Reading(variance, 1, (), n - 1.0, window=0)
        unit = self._unit()
        series = Series(self._centred if unit == 1 else self._centred / unit, self.arithmetic)
        sigma2, window, width, warnings = choose(self.estimator, series)
        sigma2 = sigma2 * unit * unit
        if (bits := self.arithmetic.precision) >= 53 and abs(sigma2) / _ROUNDING < variance / 2**bits:
            sigma2 = variance - variance
        return Reading(sigma2, max(1, math.ceil(window)), warnings, max(1.0, (n - 1) / width), (), window)

    def _unit(self) -> Number:
        """A scale in which nothing overflows a double. For doubles it is a power of 2, and changes no digit."""
        if not self.arithmetic.is_double:
            return abs(self._centred).max()
        exponent = math.frexp(self.variance)[1]
        return math.ldexp(1, exponent // 2) if abs(exponent) > _SAFE_EXPONENT else 1


@compiled
@helper
def _centre(values: Array, origin: Number, out: Array) -> tuple[Number, Number, bool]:
    """Fill `out` with the centred run. Return the mean less the origin, the variance, and whether it varies."""
    n, varies = len(values), False
    for i in range(n):
        out[i] = values[i] - origin
        varies |= out[i] != 0
    # Summing in blocks keeps the rounding error of a long run small.
    mean = squares = 0 * origin
    for start in range(0, n, _BLOCK):
        mean += total(out[start : start + _BLOCK])
    mean /= n
    for i in range(n):
        out[i] -= mean
    for start in range(0, n, _BLOCK):
        squares += dot(out[start : start + _BLOCK], out[start:])
    return mean, squares / (n - 1), varies


def _is_irrational(rule: Any) -> bool:
    if isinstance(rule, Lugsail):
        return rule.method == "tukey"
    return isinstance(rule, Andrews | NeweyWest) and not hac.has_rational_weights(rule)
