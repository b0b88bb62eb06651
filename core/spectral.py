"""Spectral estimators at frequency 0 (Damerdji et al. 1997, §5). Lag q has the weight window(q/m)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

from . import expressions
from .errors import BadParameter, TooLarge
from .estimator import Estimator, largest
from .parameters import MAX_SIZE, Size, has_symbols, real, size, spell, surely
from .windows import (
    BARTLETT,
    FLAT_TOP,
    PARZEN,
    QUADRATIC,
    QUADRATIC_SPECTRAL,
    TUKEY_HANNING,
    NamedWindow,
    as_window,
)


@dataclass(frozen=True, repr=False)
class Windowed(Estimator):
    """The parameters that the spectral estimators share."""

    m: Size
    window: Any = BARTLETT  # a named window, or an expression in t

    _bare = ("window",)

    def __post_init__(self) -> None:
        self._settle(m=size("m", self.m), window=as_window(self.window))
        if self.window is QUADRATIC_SPECTRAL:
            raise BadParameter(
                f"{type(self).__name__} needs a window that ends: use Spectral for {self.window}"
            )

    @property
    def fewest(self) -> Size:
        return self.m + 1  # At n = m a circular lag q is also m − q, and most windows give 0 on any data.

    @property
    def _written_window(self) -> Any:
        return self.window.expression if isinstance(self.window, NamedWindow) else self.window

    @classmethod
    def examples(cls) -> Sequence[Self]:
        return [cls(3), cls(4, QUADRATIC), cls(7, PARZEN), cls(4, TUKEY_HANNING)]


@dataclass(frozen=True, repr=False)
class Spectral(Windowed):
    """The weighted sum of the sample autocovariances, divided by n, at lags below m (Eq 12–13).

    The bandwidth m need not be a whole number. The quadratic spectral window takes every lag.
    """

    def __post_init__(self) -> None:
        self._settle(m=real("m", self.m), window=as_window(self.window))
        if surely(self.m <= 0):
            raise BadParameter(f"m must be positive, not {spell(self.m)}")
        if surely(self.m > MAX_SIZE):
            raise TooLarge("m is past the limit of 2**53")

    @property
    def fewest(self) -> Size:
        if self.window is QUADRATIC_SPECTRAL:
            return 2
        return largest(self.m if has_symbols(self.m) else math.ceil(self.m), 2)

    @classmethod
    def examples(cls) -> Sequence[Self]:
        return [*super().examples(), cls(4.5, FLAT_TOP)]

    @property
    def formula(self) -> Any:
        return expressions.printed.lag_window(
            self.m, self._written_window, self.window is not QUADRATIC_SPECTRAL, False
        )


@dataclass(frozen=True, repr=False)
class PartialSum(Windowed):
    """The partial-sum estimator (§5.2), over the n − m + 1 starts that have m observations after them."""

    @property
    def formula(self) -> Any:
        return expressions.printed.partial_sum(self.m, self._written_window)


@dataclass(frozen=True, repr=False)
class Periodogram(Windowed):
    """The smoothed periodogram (Eq 16), each frequency once: `Spectral` with circular autocovariances."""

    @property
    def formula(self) -> Any:
        return expressions.printed.lag_window(self.m, self._written_window, True, True)
