"""The one kernel of all rules: it centres the run, and hands it to the rule.

Sums are in the stream's number type. Where a logarithm or a root only picks a whole number, it is a double.
"""

import math
from types import SimpleNamespace
from typing import Any

from ...core import Andrews, Lugsail, NeweyWest, NotExact, Rule
from ...core.definition import kinds
from ..arithmetic import DOUBLE, FRACTION, Arithmetic, Array, Number
from ..kernels.keeping import KeepingKernel
from ..kernels.kernel import Reading
from . import autoregressive, hac, initial_sequences, lugsail, windows  # noqa: F401  (They register.)
from .choice import choose
from .series import Series

# In units of the variance and of the last bit. A sum over all lags is 0, and what is left of it is rounding.
_ROUNDING = 2**8
_SAFE_EXPONENT = 100


class RuleKernel(KeepingKernel, serves=tuple(kinds(Rule))):
    _known: tuple[Number, Number, Array] | None = None

    def __init__(self, estimator: Rule, arithmetic: Arithmetic) -> None:
        if arithmetic == FRACTION and _is_irrational(estimator):
            raise NotExact(
                f"the weights of {estimator!r} are irrational, so Fraction cannot hold them: "
                "use number=mpmath.mpf"
            )
        super().__init__(estimator, arithmetic)

    @classmethod
    def holding(cls, values: Array, rule: Rule) -> "RuleKernel":
        """A kernel of doubles that has taken these values, and can only be read."""
        kernel: Any = cls.__new__(cls)
        data = values - values[0]
        kernel.estimator, kernel.arithmetic, kernel.state = rule, DOUBLE, SimpleNamespace(data=data)
        kernel.run = SimpleNamespace(count=len(data), origin=values[0], varies=data[-1] or data.any())
        return kernel

    @property
    def mean(self) -> Number:
        return self._moments()[0]

    @property
    def variance(self) -> Number:
        return self._moments()[1]

    def _moments(self) -> tuple[Number, Number, Array]:
        """The mean, the variance and the centred run. They come from the data, so that `holding` needs no more."""
        if self._known is None or len(self._known[2]) != self.n:
            data = self.data
            mean = data.sum() / len(data)
            centred = data - mean
            self._known = mean, centred @ centred / (len(data) - 1), centred
        return self._known

    def read(self) -> Reading:
        (_, variance, centred), n = self._moments(), self.n
        if not self.run.varies:
            return Reading(variance, 1, (), n - 1.0, window=0)
        unit = self._unit(variance)
        series = Series(centred if unit == 1 else centred / unit, self.arithmetic)
        choice = choose(self.estimator, series)
        sigma2 = choice.sigma2 * unit * unit
        if (bits := self.arithmetic.precision) >= 53 and abs(sigma2) / _ROUNDING < variance / 2**bits:
            sigma2 = variance - variance
        dof = max(1.0, (n - 1) / choice.width)
        return Reading(sigma2, max(1, math.ceil(choice.window)), choice.warnings, dof, window=choice.window)

    def _unit(self, variance: Number) -> Number:
        """A scale in which nothing overflows a double. For doubles it is a power of 2, and changes no digit."""
        if not self.arithmetic.is_double:
            return abs(self.data).max()
        exponent = math.frexp(variance)[1]
        return math.ldexp(1, exponent // 2) if abs(exponent) > _SAFE_EXPONENT else 1


def _is_irrational(rule: Any) -> bool:
    if isinstance(rule, Lugsail):
        return rule.method == "tukey"
    return isinstance(rule, Andrews | NeweyWest) and not hac.has_rational_weights(rule)
