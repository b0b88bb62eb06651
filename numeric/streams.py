"""Feeding observations to an estimator.

Kernels take blocks that begin at fixed places in the run, and the values of an unfinished block wait here.
So a result does not depend, even in its last bit, on how the run was cut into chunks.
"""

import itertools
import math
import os
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..core import Auto, BadData, BadParameter, Combination, Estimator
from .arithmetic import Arithmetic, Array, arithmetic_of
from .kernels.kernel import Kernel, kernel_for
from .observations import PIECE, as_flags, as_number, pieces, require_finite
from .readout import read_out
from .result import Result

_NO_FLAGS = np.zeros(0, dtype=bool)


class Stream:
    """One estimator on one run. Make it with `stream`."""

    def __init__(self, estimator: Estimator, arithmetic: Arithmetic) -> None:
        if not isinstance(estimator, Estimator):
            hint = ": core.parse reads one from text" if isinstance(estimator, str) else ""
            raise BadParameter(f"expected an estimator such as OBM(100), not {estimator!r}{hint}")
        if estimator.free_symbols:
            names = ", ".join(sorted(map(str, estimator.free_symbols)))
            raise BadParameter(f"{estimator!r} cannot run on data until {names} is a number")
        self.estimator = estimator
        self._arithmetic = arithmetic
        self._block = arithmetic.block
        terms = estimator.terms if isinstance(estimator, Combination) else [(estimator, 1)]
        try:
            with arithmetic.context():
                self._kernels = [kernel_for(part, arithmetic) for part, _ in terms]
                self._coefficients = [arithmetic.number(arithmetic.rational(c)) for _, c in terms]
        except OverflowError:
            raise BadParameter(
                f"a parameter of {type(estimator).__name__} is too large for a double"
            ) from None
        self._pending: list[Any] = []
        self._pending_flags: list[bool] = []
        self._use_flags(self._kernels[0].needs_flags)

    def __repr__(self) -> str:
        return f"<stream of {self.estimator!r} after {self.n} observations>"

    @property
    def n(self) -> int:
        """How many observations were accepted."""
        return self._kernels[0].n + len(self._pending)

    def update(self, y: Any, flag: bool | None = None) -> None:
        """Add one observation. For Regenerative, `flag` says whether a cycle begins at it."""
        if flag is None and self._plain and isinstance(y, float) and math.isfinite(y):
            pending = self._pending
            pending.append(y)
            if len(pending) == self._block:
                self._flush()
            return
        flags = self._checked_flags(None if flag is None else [flag])
        with self._arithmetic.context():
            self._pending.append(as_number(y, self._arithmetic, self.n))
        self._pending_flags += flags.tolist()
        self._use_flags(flag is not None)
        if len(self._pending) == self._block:
            self._flush()

    def extend(self, chunk: Any, flags: Any = None) -> None:
        """Add a list, array, Series or generator of observations: all of them or, after an error, none.

        For Regenerative, `flags` says for each value whether a cycle begins at it.
        """
        marks = self._checked_flags(flags)
        with self._arithmetic.context():
            source = pieces(chunk, self._arithmetic, self.n)
            head = list(itertools.islice(source, 2))
            # A short chunk is checked first. A long one is read only once, and undone if it proves bad.
            if len(head) < 2 and sum(map(len, head)) <= max(PIECE, self._stored()):
                values = head[0] if head else self._arithmetic.zeros(0)
                require_finite(values, 0, self.n)
                _require_one_flag_each(flags, marks, len(values))
                self._take(values, marks)
            else:
                self._take_or_undo(itertools.chain(head, source), flags, marks)
        if self.n:
            self._use_flags(flags is not None)

    def result(self) -> Result:
        """The estimate from the observations so far. Asking for it changes nothing."""
        self.estimator.require(self.n)
        with self._arithmetic.context():
            kernels = [kernel.copy() for kernel in self._kernels]
            self._advance_pending(kernels, finish=True)
            return read_out(self.estimator, kernels, self._coefficients)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a checkpoint, atomically. `load` resumes from it."""
        from .checkpoint import save

        save(self, path)

    def __reduce__(self) -> tuple[Any, ...]:
        from .snapshots import restore, snapshot

        return restore, (snapshot(self), self.estimator)

    def _use_flags(self, flagged: bool) -> None:
        self._flagged = flagged
        self._plain = self._arithmetic.is_double and not flagged

    def _checked_flags(self, flags: Any) -> Array:
        if flags is None:
            if self._flagged:
                raise BadParameter(f"this stream of {self.estimator!r} needs a flag for every observation")
            return _NO_FLAGS
        if not self._kernels[0].takes_flags:
            raise BadParameter(f"{self.estimator!r} takes no flags: they mark the cycles of Regenerative")
        if self.n and not self._flagged:
            raise BadParameter("this stream began without flags, and so cannot take them now")
        return as_flags(flags)

    def _stored(self) -> int:
        return sum(len(p) for k in self._kernels for p in k.state if isinstance(p, np.ndarray))

    def _advance_pending(self, kernels: list[Kernel], finish: bool) -> None:
        values, flags = self._arithmetic.array(self._pending), np.array(self._pending_flags, dtype=bool)
        for kernel in kernels:
            kernel.advance(values, flags, finish)

    def _flush(self) -> None:
        with self._arithmetic.context():
            self._advance_pending(self._kernels, finish=False)
        self._pending, self._pending_flags = [], []

    def _take(self, values: Array, flags: Array) -> None:
        head = -len(self._pending) % self._block
        self._pending += values[:head].tolist()
        self._pending_flags += flags[:head].tolist()
        if len(self._pending) == self._block:
            self._flush()
        tail = head + max(len(values) - head, 0) // self._block * self._block
        if tail > head:
            for kernel in self._kernels:
                kernel.advance(values[head:tail], flags[head:tail])
        self._pending += values[tail:].tolist()
        self._pending_flags += flags[tail:].tolist()

    def _take_or_undo(self, source: Iterator[Array], flags: Any, marks: Array) -> None:
        before, offset = self.n, 0
        saved = [kernel.copy() for kernel in self._kernels], self._pending.copy(), self._pending_flags.copy()
        try:
            for values in source:
                if flags is not None and offset + len(values) > len(marks):
                    _require_one_flag_each(flags, marks, offset + len(values) + sum(map(len, source)))
                self._take(values, marks[offset : offset + len(values)])
                # NaN and infinity always reach the sum of squares.
                if self._arithmetic.is_double and not math.isfinite(
                    self._kernels[0].spread.value + sum(self._pending)
                ):
                    require_finite(values, offset, before)
                offset += len(values)
            _require_one_flag_each(flags, marks, offset)
        except BaseException:
            self._kernels, self._pending, self._pending_flags = saved
            raise


def _require_one_flag_each(flags: Any, marks: Array, count: int) -> None:
    if flags is not None and len(marks) != count:
        raise BadData(f"there are {len(marks)} flags for {count} values")


def stream(estimator: Estimator | None = None, number: type = float) -> Stream:
    """A stream that takes observations one at a time or in chunks. The default estimator is `Auto()`.

    `number` is float, Fraction or mpmath.mpf. The last works at the precision that mpmath has at this call.

    >>> from fractions import Fraction
    >>> from tavc.core import OBM
    >>> s = stream(OBM(2), number=Fraction)
    >>> s.extend([1, 3, 2, 6, 4, 8, 5])
    >>> s.update(3)
    >>> s.result().sigma2
    Fraction(20, 3)
    """
    return Stream(Auto() if estimator is None else estimator, arithmetic_of(number))


def estimate(
    data: Any, estimator: Estimator | None = None, number: type = float, flags: Any = None
) -> Result:
    """The result of a stream that is given `data`: a list, array, Series or generator."""
    running = stream(estimator, number)
    running.extend(data, flags)
    return running.result()
