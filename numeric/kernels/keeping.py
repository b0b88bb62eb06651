"""The base of the kernels that keep the data, and do all their work when they are read."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from ..arithmetic import Arithmetic, Array
from ..compiling.compiler import helper
from ..compiling.vectors import copy
from .adjacent import Nothing
from .dynamic import Used
from .kernel import Block, Kernel


class State(NamedTuple):
    data: Array
    used: Used


@helper
def _step(state: State, plan: Nothing, block: Block) -> None:
    copy(block.values, state.data[state.used.full :])
    state.used.full += len(block.values)


class KeepingKernel(Kernel):
    """A subclass needs only `read`. All of them share one compiled step."""

    plan = Nothing()
    step = staticmethod(_step)
    keeps_data = True

    def __init__(self, estimator: Any, arithmetic: Arithmetic) -> None:
        super().__init__(estimator, arithmetic)
        self.state = State(arithmetic.zeros(0), Used.zero(arithmetic))

    @property
    def data(self) -> Array:
        """The observations, less `run.origin`, the first of them. Do not write to it."""
        return self.state.data[: self.n]

    def reserve(self, stretches: Sequence[tuple[Array, Array]], finish: bool) -> None:
        needed = self.n + sum(len(values) for values, _ in stretches)
        if needed > len(self.state.data):
            # With room for the unfinished block, so that a result need not move the data again.
            room = needed if finish else max(needed + self.arithmetic.block, 3 * self.n // 2)
            data = self.arithmetic.zeros(room)
            data[: self.n] = self.data
            self.state = self.state._replace(data=data)

    def is_sound(self, blank: Kernel) -> bool:
        return self.state.used.full == self.n <= len(self.state.data)
