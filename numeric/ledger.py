"""All that a stream has accepted."""

import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..core import BadData, BadParameter, Combination, Estimator
from .arithmetic import Arithmetic, Array
from .kernels.kernel import Kernel, kernel_for
from .observations import PIECE, as_flags, as_number, pieces, require_finite

_NO_FLAGS = np.zeros(0, dtype=bool)


class Ledger:
    def __init__(self, estimator: Estimator, arithmetic: Arithmetic) -> None:
        if not isinstance(estimator, Estimator):
            hint = ": core.parse reads one from text" if isinstance(estimator, str) else ""
            raise BadParameter(f"expected an estimator such as OBM(100), not {estimator!r}{hint}")
        if estimator.free_symbols:
            names = ", ".join(sorted(map(str, estimator.free_symbols)))
            raise BadParameter(f"{estimator!r} cannot run on data until {names} is a number")
        self.estimator = estimator
        self.arithmetic = arithmetic
        self.block = arithmetic.block
        terms = estimator.terms if isinstance(estimator, Combination) else [(estimator, 1)]
        try:
            with arithmetic.context():
                self.kernels = [kernel_for(part, arithmetic) for part, _ in terms]
                self.coefficients = [arithmetic.number(arithmetic.rational(c)) for _, c in terms]
        except OverflowError:
            raise BadParameter(
                f"a parameter of {type(estimator).__name__} is too large for a double"
            ) from None
        self.pending: list[Any] = []
        self.pending_flags: list[bool] = []
        self.use_flags(self.kernels[0].needs_flags)

    @property
    def n(self) -> int:
        """How many observations were accepted."""
        return self.kernels[0].n + len(self.pending)

    def add(self, y: Any, flag: bool | None) -> None:
        flags = self._checked_flags(None if flag is None else [flag])
        with self.arithmetic.context():
            self.pending.append(as_number(y, self.arithmetic, self.n))
        self.pending_flags += flags.tolist()
        self.use_flags(flag is not None)
        if len(self.pending) == self.block:
            self.flush()

    def extend(self, chunk: Any, flags: Any) -> None:
        marks = self._checked_flags(flags)
        with self.arithmetic.context():
            source = pieces(chunk, self.arithmetic, self.n)
            head = list(itertools.islice(source, 2))
            # A short chunk is checked first. A long one is read only once, and undone if it proves bad.
            if len(head) < 2 and sum(map(len, head)) <= max(PIECE, self._stored()):
                values = head[0] if head else self.arithmetic.zeros(0)
                require_finite(values, 0, self.n)
                _require_one_flag_each(flags, marks, len(values))
                self._take(values, marks)
            else:
                self._take_or_undo(itertools.chain(head, source), flags, marks)
        if self.n:
            self.use_flags(flags is not None)

    def finished(self) -> list[Kernel]:
        """Copies of the kernels that have taken every observation, and are ready to be read."""
        kernels = [kernel.copy() for kernel in self.kernels]
        self._advance_pending(kernels, finish=True)
        return kernels

    def use_flags(self, flagged: bool) -> None:
        self.flagged = flagged
        self.plain = self.arithmetic.is_double and not flagged

    def _checked_flags(self, flags: Any) -> Array:
        if flags is None:
            if self.flagged:
                raise BadParameter(f"this stream of {self.estimator!r} needs a flag for every observation")
            return _NO_FLAGS
        if not self.kernels[0].takes_flags:
            raise BadParameter(f"{self.estimator!r} takes no flags: they mark the cycles of Regenerative")
        if self.n and not self.flagged:
            raise BadParameter("this stream began without flags, and so cannot take them now")
        return as_flags(flags)

    def _stored(self) -> int:
        return sum(len(p) for k in self.kernels for p in k.state if isinstance(p, np.ndarray))

    def _advance_pending(self, kernels: list[Kernel], finish: bool) -> None:
        values, flags = self.arithmetic.array(self.pending), np.array(self.pending_flags, dtype=bool)
        for kernel in kernels:
            kernel.advance(values, flags, finish)

    def flush(self) -> None:
        with self.arithmetic.context():
            self._advance_pending(self.kernels, finish=False)
        self.pending, self.pending_flags = [], []

    def _take(self, values: Array, flags: Array) -> None:
        head = -len(self.pending) % self.block
        self.pending += values[:head].tolist()
        self.pending_flags += flags[:head].tolist()
        if len(self.pending) == self.block:
            self.flush()
        tail = head + max(len(values) - head, 0) // self.block * self.block
        if tail > head:
            for kernel in self.kernels:
                kernel.advance(values[head:tail], flags[head:tail])
        self.pending += values[tail:].tolist()
        self.pending_flags += flags[tail:].tolist()

    def _take_or_undo(self, source: Iterator[Array], flags: Any, marks: Array) -> None:
        before, offset = self.n, 0
        saved = [kernel.copy() for kernel in self.kernels], self.pending.copy(), self.pending_flags.copy()
        try:
            for values in source:
                if flags is not None and offset + len(values) > len(marks):
                    _require_one_flag_each(flags, marks, offset + len(values) + sum(map(len, source)))
                self._take(values, marks[offset : offset + len(values)])
                # NaN and infinity always reach the sum of squares.
                if self.arithmetic.is_double and not math.isfinite(
                    self.kernels[0].spread.value + sum(self.pending)
                ):
                    require_finite(values, offset, before)
                offset += len(values)
            _require_one_flag_each(flags, marks, offset)
        except BaseException:
            self.kernels, self.pending, self.pending_flags = saved
            raise


def _require_one_flag_each(flags: Any, marks: Array, count: int) -> None:
    if flags is not None and len(marks) != count:
        raise BadData(f"there are {len(marks)} flags for {count} values")
