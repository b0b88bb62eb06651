"""Lag windows of the spectral estimators."""

import reprlib
from enum import Enum
from typing import Any

from . import expressions
from .errors import BadParameter
from .parameters import has_symbols, is_expression


class NamedWindow(Enum):
    """A lag window w(t). It is even, and but for the quadratic spectral one it is zero for |t| ≥ 1."""

    def __repr__(self) -> str:
        return self.name

    __str__ = __repr__

    @property
    def expression(self) -> Any:
        """w(t) as a SymPy expression, for t ≥ 0 up to where it ends."""
        return expressions.printed.WINDOWS[self.name]


class Window(NamedWindow):
    """The four classical windows. Released programs loop over them, so this list never grows."""

    BARTLETT = "1 − t"
    QUADRATIC = "1 − t²"
    PARZEN = "1 − 6t² + 6t³ up to t = ½, then 2(1 − t)³"
    TUKEY_HANNING = "(1 + cos πt)/2"


class FurtherWindow(NamedWindow):
    TRUNCATED = "1"
    FLAT_TOP = "min(1, 2 − 2t)"
    QUADRATIC_SPECTRAL = "3(sin y/y − cos y)/y² with y = 6πt/5, at all lags"


BARTLETT = Window.BARTLETT
QUADRATIC = Window.QUADRATIC
PARZEN = Window.PARZEN
TUKEY_HANNING = Window.TUKEY_HANNING
TRUNCATED = FurtherWindow.TRUNCATED
FLAT_TOP = FurtherWindow.FLAT_TOP
QUADRATIC_SPECTRAL = FurtherWindow.QUADRATIC_SPECTRAL

NAMED_WINDOWS: dict[str, NamedWindow] = {**Window.__members__, **FurtherWindow.__members__}


def as_window(value: Any) -> Any:
    """A named window, or an expression for 0 ≤ t < 1. The expression of a named window gives that window."""
    if isinstance(value, NamedWindow):
        return value
    if value is not True and isinstance(value, int) and value == 1:
        return TRUNCATED
    if not is_expression(value) or (not has_symbols(value) and value != 1):
        names = ", ".join(NAMED_WINDOWS)
        raise BadParameter(f"window must be one of {names} or an expression in t, not {reprlib.repr(value)}")
    written = expressions.unit_interval.function_of_t("window", value)
    named = (w for w in NAMED_WINDOWS.values() if w is not QUADRATIC_SPECTRAL and w.expression == written)
    return next(named, None) or expressions.unit_interval.continued_to_zero(written)
