"""Kernels that are kept from one `estimate` to the next, since planning one costs more than a short run.

A spare is taken out while it is in use, so no thread or signal handler can see it half way. One that is
interrupted is never put back.
"""

from dataclasses import fields
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np

from ...core import Estimator
from ...core.definition import Definition
from ..arithmetic import DOUBLE, Array
from .ledger import Ledger

_MOST_SPARES = 32
_MOST_BYTES = 1 << 17  # of a spare's state

_spares: dict[Any, "Spare"] = {}


class Spare:
    """The kernels of a stream of doubles that has seen nothing, and a copy of their bytes to return to."""

    def __init__(self, estimator: Estimator) -> None:
        ledger = Ledger(estimator, DOUBLE)
        self.checked_flags = ledger.checked_flags
        self.kernels, self.coefficients = ledger.kernels, ledger.coefficients
        self.served = -1  # a length that the estimator is known to take
        self.key = _key(estimator)
        self._states = [kernel.state for kernel in self.kernels]
        parts = [_memory(part) for kernel in self.kernels for part in kernel.parts().values()]
        self.is_small = sum(part.nbytes for part in parts) <= _MOST_BYTES
        self._blank = [(memoryview(part), part.tobytes()) for part in parts] if self.is_small else []

    def reset(self) -> None:
        for kernel, state in zip(self.kernels, self._states, strict=True):
            kernel.state = state  # One that keeps the data has replaced it.
        for memory, blank in self._blank:
            memory[:] = blank


def take(estimator: Estimator) -> Spare:
    spare = _spares.pop(_key(estimator), None) if isinstance(estimator, Estimator) else None
    return spare or Spare(estimator)


def put_back(spare: Spare) -> None:
    if spare.is_small:
        spare.reset()
        _spares[spare.key] = spare
        if len(_spares) > _MOST_SPARES:
            for oldest in list(_spares)[:-_MOST_SPARES]:
                _spares.pop(oldest, None)


def forget() -> None:
    _spares.clear()


def _key(value: Any) -> Any:
    """The parameters as they were given. Estimators that are equal but spelt differently can round differently."""
    kind = type(value)
    if kind is tuple:
        return tuple(map(_key, value))
    if kind is Fraction:
        return kind, value.numerator, value.denominator
    if isinstance(value, Definition):
        return kind, *[_key(getattr(value, name)) for name in _parameters(kind)]
    return value


@cache
def _parameters(kind: Any) -> list[str]:
    return [field.name for field in fields(kind)]


def _memory(part: Any) -> Array:
    """The bytes of an array or a record, in place."""
    return (part if isinstance(part, np.ndarray) else part.base).view(np.uint8)
