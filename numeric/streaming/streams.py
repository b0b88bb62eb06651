"""Feeding observations to an estimator. `ledger` holds them, and `checkpoint` writes them to a file."""

import os
from math import isfinite
from typing import Any

from ...core import Auto, Estimator
from ...core.formula import as_estimator
from ..arithmetic import Arithmetic, arithmetic_of, quietly
from ..result import Result
from . import checkpoint
from .ledger import Ledger
from .packing import pack, unpack
from .readout import read_out
from .whole import estimate_whole

_AUTO = Auto()


class Stream:
    """One estimator on one run. Make it with `stream`."""

    def __init__(self, estimator: Estimator, arithmetic: Arithmetic) -> None:
        self._ledger = Ledger(estimator, arithmetic)
        self.estimator = estimator

    def __repr__(self) -> str:
        return f"<stream of {self.estimator!r} after {self.n} observations>"

    @property
    def n(self) -> int:
        """How many observations were accepted."""
        return self._ledger.so_far().n

    def update(self, y: Any, flag: bool | None = None) -> None:
        """Add one observation. For Regenerative, `flag` says whether a cycle begins at it."""
        ledger = self._ledger
        if flag is None and ledger.plain and isinstance(y, float) and isfinite(y):
            pending = ledger.pending
            if len(pending) < ledger.room:
                pending.append(y)
            else:
                ledger.complete_block(y)
        else:
            ledger.add(y, flag)

    def extend(self, chunk: Any, flags: Any = None) -> None:
        """Add a list, array, Series or generator of observations: all of them or none, even if interrupted.

        For Regenerative, `flags` says for each value whether a cycle begins at it.
        """
        self._ledger.extend(chunk, flags)

    def result(self) -> Result:
        """The estimate from the observations so far. Asking for it changes nothing."""
        ledger = self._ledger.so_far()
        self.estimator.require(ledger.n)
        return quietly(read_out, self.estimator, ledger.finished(), ledger.coefficients)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a checkpoint, atomically. `load` resumes from it."""
        checkpoint.write(self._ledger.so_far(), path)

    def __reduce__(self) -> tuple[Any, ...]:
        return restore, (pack(self._ledger.so_far()), self.estimator)


def load(path: str | os.PathLike[str]) -> Stream:
    """The stream that `Stream.save` wrote to `path`. It goes on exactly as the saved one would have."""
    return _resumed(checkpoint.read(path))


def restore(saved: dict[str, Any], estimator: Estimator | None = None) -> Stream:
    """The stream that a pickle holds."""
    return _resumed(unpack(saved, estimator))


def _resumed(ledger: Ledger) -> Stream:
    running = Stream.__new__(Stream)
    running._ledger, running.estimator = ledger, ledger.estimator
    return running


def stream(estimator: Estimator | None = None, number: type = float) -> Stream:
    """A stream that takes observations one at a time or in chunks. The default estimator is `Auto()`.

    A square matrix Q stands for the estimator Y′QY.
    `number` is float, Fraction or mpmath.mpf. The last works at the precision that mpmath has at this call.

    >>> from fractions import Fraction
    >>> from tavc.core import OBM
    >>> s = stream(OBM(2), number=Fraction)
    >>> s.extend([1, 3, 2, 6, 4, 8, 5])
    >>> s.update(3)
    >>> s.result().sigma2
    Fraction(20, 3)
    """
    return Stream(_AUTO if estimator is None else as_estimator(estimator), arithmetic_of(number))


def estimate(
    data: Any, estimator: Estimator | None = None, number: type = float, flags: Any = None
) -> Result:
    """The result of a stream that is given `data`: a list, array, Series or generator."""
    if number is float:
        return estimate_whole(data, _AUTO if estimator is None else as_estimator(estimator), flags)
    running = stream(estimator, number)
    running.extend(data, flags)
    return running.result()
