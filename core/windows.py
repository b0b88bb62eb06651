"""Lag windows of the spectral estimators."""

from enum import Enum


class Window(Enum):
    """A lag window w(t), even and zero for |t| ≥ 1. Each layer has its own formula for it."""

    BARTLETT = "1 − t"
    QUADRATIC = "1 − t²"
    PARZEN = "1 − 6t² + 6t³ up to t = ½, then 2(1 − t)³"
    TUKEY_HANNING = "(1 + cos πt)/2"

    def __repr__(self) -> str:
        return self.name

    __str__ = __repr__


BARTLETT = Window.BARTLETT
QUADRATIC = Window.QUADRATIC
PARZEN = Window.PARZEN
TUKEY_HANNING = Window.TUKEY_HANNING
