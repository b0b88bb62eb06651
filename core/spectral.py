"""Spectral estimators at frequency 0 (Damerdji et al. 1997, §5). Lag q has the weight window(q/m)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from .errors import BadParameter
from .estimator import Estimator, largest
from .parameters import Size, size
from .windows import BARTLETT, PARZEN, QUADRATIC, TUKEY_HANNING, Window


@dataclass(frozen=True, repr=False)
class Windowed(Estimator):
    """The parameters that the spectral estimators share."""

    m: Size
    window: Window = BARTLETT

    _bare = ("window",)

    def __post_init__(self) -> None:
        self._settle(m=size("m", self.m))
        if not isinstance(self.window, Window):
            names = ", ".join(Window.__members__)
            raise BadParameter(f"window must be one of {names}, not {self.window!r}")

    @property
    def fewest(self) -> Size:
        return largest(self.m, 2)

    @classmethod
    def examples(cls) -> Sequence[Self]:
        return [cls(3), cls(4, QUADRATIC), cls(7, PARZEN), cls(4, TUKEY_HANNING)]


@dataclass(frozen=True, repr=False)
class Spectral(Windowed):
    """The weighted sum of the sample autocovariances, divided by n, at lags below m (Eq 12–13)."""


@dataclass(frozen=True, repr=False)
class PartialSum(Windowed):
    """The partial-sum estimator (§5.2), over the n − m + 1 starts that have m observations after them."""

    @property
    def fewest(self) -> Size:
        return self.m + 1


@dataclass(frozen=True, repr=False)
class Periodogram(Windowed):
    """The smoothed periodogram (Eq 16), each frequency once: `Spectral` with circular autocovariances."""

    @property
    def fewest(self) -> Size:
        return self.m + 1  # At n = m the lags q and m − q are one, and most windows give 0 on any data.
