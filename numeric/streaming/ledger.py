"""All that a stream has accepted: its kernels, and the values that wait for them.

Kernels take blocks that begin at fixed places in the run, and the values of an unfinished block wait here.
So a result does not depend, even in its last bit, on how the run was cut into chunks.

Every call changes the ledger in one step that no signal can split, so there is never anything to undo.
Compiled kernels run inside that step. Plain ones, and long chunks, work on copies that the step adopts.
"""

import copy
import itertools
import math
import struct
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from ...core import BadData, BadParameter, Combination, Estimator, Formula
from ..arithmetic import DOUBLE, Arithmetic, Array
from ..formulas.kernel import FormulaKernel, is_written, terms_of
from ..formulas.proportions import unknown_letters
from ..interrupts import at_once
from ..kernels.kernel import Kernel
from .observations import PIECE, as_flags, as_number, pieces, require_finite
from .registry import kernel_for

_NO_FLAGS = np.zeros(0, dtype=bool)
# Plain kernels are copied for every step, so they take two blocks at a time, and large ones more.
_COPIED_A_BLOCK = 1024
_pack_block = struct.Struct(f"{DOUBLE.block}d").pack  # faster than NumPy reads a list


class Ledger:
    """`plain` says that a finite float may go straight to `pending`, while that is shorter than `room`."""

    def __init__(self, estimator: Estimator, arithmetic: Arithmetic) -> None:
        if not isinstance(estimator, Estimator):
            hint = ": core.parse reads one from text" if isinstance(estimator, str) else ""
            raise BadParameter(f"expected an estimator such as OBM(100), not {estimator!r}{hint}")
        if letters := unknown_letters(estimator):
            hint = f": give it as in Formula(…, {letters[0]}=10)" * isinstance(estimator, Formula)
            raise BadParameter(
                f"{estimator!r} cannot run on data until {', '.join(letters)} is a number{hint}"
            )
        self.estimator = estimator
        self.arithmetic = arithmetic
        terms = terms_of(estimator)
        try:
            self.kernels = [_kernel(part, arithmetic) for part, _ in terms]
            self.coefficients = [arithmetic.number(arithmetic.rational(c)) for _, c in terms]
        except OverflowError:
            raise BadParameter(
                f"a parameter of {type(estimator).__name__} is too large for a double"
            ) from None
        self.pending: list[Any] = []
        self.pending_flags: list[bool] = []
        self.room = self._room()
        self.flagged = self.kernels[0].needs_flags
        self.plain = arithmetic.is_double and not self.flagged
        self._reading: tuple[Any, Ledger] | None = None

    @property
    def n(self) -> int:
        return self.kernels[0].n + len(self.pending)

    def add(self, y: Any, flag: bool | None) -> None:
        marks = self.checked_flags(None if flag is None else [flag])
        self._take([as_number(y, self.arithmetic, self.n)], marks)

    def complete_block(self, y: float) -> None:
        """Add a finite float to a plain ledger that has no room for it."""
        block = np.frombuffer(_pack_block(*self.pending, y))
        at_once([*self._steps(self.kernels, [(block, _NO_FLAGS)]), self.pending.clear])

    def extend(self, chunk: Any, flags: Any) -> None:
        marks, before = self.checked_flags(flags), self.n
        source = pieces(chunk, self.arithmetic, before)
        head = list(itertools.islice(source, 2))
        # A short chunk is checked first. A long one is read only once, by a draft that is dropped if it is bad.
        if len(head) < 2 and (sum(map(len, head)) <= PIECE or len(head[0]) <= self._stored()):
            values = head[0] if head else self.arithmetic.zeros(0)
            require_finite(values, 0, before)
            require_one_flag_each(flags, marks, len(values))
            self._take(values, marks)
            return
        draft, before = self._copy(), self.n
        try:
            self._reading = (source, draft) if isinstance(chunk, Iterator) else None
            draft._take_all(itertools.chain(head, source), flags, marks)
        finally:
            self._reading = None
        if self.n != before:
            raise BadParameter("the stream was given other values while it was reading this chunk")
        at_once(self._setting(**vars(draft)))

    def so_far(self) -> "Ledger":
        """This ledger or, for an iterator that looks at the stream that is reading it, the draft."""
        reading = self._reading
        return reading[1] if reading and reading[0].gi_running else self

    def settled(self) -> "Ledger":
        """An equal ledger in which less than a block waits."""
        if len(self.pending) < self.arithmetic.block:
            return self
        twin = self._copy()
        twin._advance([], _NO_FLAGS)
        return twin

    def finished(self) -> list[Kernel]:
        """Copies of the kernels that have taken every observation, and are ready to be read."""
        kernels = [kernel.copy() for kernel in self.kernels]
        values, flags = self.arithmetic.array(self.pending), np.array(self.pending_flags, dtype=bool)
        for kernel in kernels:
            kernel.advance(values, flags, finish=True)
        return kernels

    def checked_flags(self, flags: Any) -> Array:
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

    def _room(self) -> int:
        blocks = 1 if self.arithmetic.is_double else 2 + self._stored() // _COPIED_A_BLOCK
        return blocks * self.arithmetic.block - 1

    def _copy(self) -> "Ledger":
        twin = copy.copy(self)
        twin.kernels = [kernel.copy() for kernel in self.kernels]
        twin.pending, twin.pending_flags = self.pending.copy(), self.pending_flags.copy()
        return twin

    def _take_all(self, source: Iterator[Array], flags: Any, marks: Array) -> None:
        before, offset = self.n, 0
        for values in source:
            if flags is not None and offset + len(values) > len(marks):
                require_one_flag_each(flags, marks, offset + len(values) + sum(map(len, source)))
            self._take(values, marks[offset : offset + len(values)])
            # NaN and infinity always reach the sum of squares.
            if self.arithmetic.is_double and not all(
                map(math.isfinite, [self.kernels[0].spread.value, *self.pending])
            ):
                require_finite(values, offset, before)
            offset += len(values)
        require_one_flag_each(flags, marks, offset)

    def _take(self, values: Array | list[Any], flags: Array) -> None:
        if len(self.pending) + len(values) > self.room:
            self._advance(values, flags)
            return
        calls = [partial(self.pending.extend, values if isinstance(values, list) else values.tolist())]
        if len(flags):
            calls += [partial(self.pending_flags.extend, flags.tolist()), *self._flagging()]
        at_once(calls)

    def _advance(self, values: Array | list[Any], flags: Array) -> None:
        """Give the kernels every whole block of what waits and of `values`."""
        arithmetic, size = self.arithmetic, self.arithmetic.block
        new = arithmetic.array(values) if isinstance(values, list) else values
        head = -len(self.pending) % size
        stretches = [(new[head:], flags[head:])] if len(new) > head else []
        if self.pending:
            joined = np.concatenate([arithmetic.array(self.pending), new[:head]])
            stretches.insert(0, (joined, np.array(self.pending_flags + flags[:head].tolist(), dtype=bool)))
        last, last_flags = stretches.pop()
        cut = len(last) // size * size
        if cut:
            stretches.append((last[:cut], last_flags[:cut]))
        kernels = self.kernels if arithmetic.is_double else [kernel.copy() for kernel in self.kernels]
        changes = self._setting(
            kernels=kernels,
            pending=last[cut:].tolist(),
            pending_flags=last_flags[cut:].tolist(),
            room=self._room(),
        )
        at_once([*self._steps(kernels, stretches), *changes, *(self._flagging() if len(flags) else ())])

    @staticmethod
    def _steps(kernels: list[Kernel], stretches: Sequence[tuple[Array, Array]]) -> list[Callable[[], Any]]:
        """The first call may compile, and be interrupted, since nothing has changed yet. The others may not."""
        for kernel in kernels[1:]:
            kernel.advance(kernel.arithmetic.array([]), _NO_FLAGS)
        return [step for kernel in kernels for step in kernel.steps(stretches)]

    def _flagging(self) -> list[Any]:
        return [] if self.flagged else self._setting(flagged=True, plain=False)

    def _setting(self, **values: Any) -> list[Callable[[], Any]]:
        return [partial(setattr, self, name, value) for name, value in values.items()]


def _kernel(estimator: Estimator, arithmetic: Arithmetic) -> Kernel:
    if is_written(estimator) or isinstance(estimator, Combination):
        return FormulaKernel(estimator, arithmetic)
    return kernel_for(estimator, arithmetic)


def require_one_flag_each(flags: Any, marks: Array, count: int) -> None:
    if flags is not None and len(marks) != count:
        raise BadData(f"there are {len(marks)} flags for {count} values")
