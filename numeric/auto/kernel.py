"""Auto as a stream's kernel: the state that a checkpoint holds, and its reading."""

import itertools
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np

from ...core import Auto
from ..arithmetic import Arithmetic, Array
from ..kernels.kernel import Kernel, Reading, Start
from .diagnosis import Findings, warnings_of
from .levels import LAGS, Level
from .multiscale import LEVELS, SHORTEST_SEGMENT, Plan, State, step
from .reading import FINDINGS, depth_of, read_level, read_run, scratch_for

# Long segments are faster, and only the low levels are busy.
_BUSY_LEVELS = 3
BATCH_SIZES = tuple(1 << j for j in range(LEVELS))


@cache
def _starts(block: int) -> Array:
    # A segment is at least half of the one below, so the pairs from below fill it exactly.
    # Level 0 takes each block at once, while the next is on its way from memory.
    lengths = [block, *(2 * block >> max(j - _BUSY_LEVELS, 0) for j in range(1, LEVELS))]
    rooms = (LAGS + max(length, SHORTEST_SEGMENT) for length in lengths)
    return np.array([0, *itertools.accumulate(rooms)], dtype=np.int64)


class MultiscaleKernel(Kernel, serves=(Auto,)):
    step = staticmethod(step)

    def __init__(self, estimator: Auto, arithmetic: Arithmetic) -> None:
        super().__init__(estimator, arithmetic)
        self.plan = Plan(_starts(arithmetic.block).copy())
        self.state = State(
            cells=arithmetic.zeros(self.plan.starts.item(-1)),
            place=Start.zero(arithmetic),
            waiting=np.zeros(LEVELS, dtype=np.int64),
            absorbed=np.zeros(LEVELS, dtype=np.int64),
            heads=arithmetic.zeros(LEVELS * LAGS),
            means=arithmetic.zeros(LEVELS),
            squares=arithmetic.zeros(LEVELS),
            differences=arithmetic.zeros(LEVELS * LAGS),
        )

    def inbox(self) -> tuple[Array, Any]:
        return self.state.cells[LAGS:], self.state.place

    def is_sound(self, blank: Kernel) -> bool:
        state, arrived = self.state, self.n
        for level, room in enumerate(np.diff(self.plan.starts).tolist()):
            waiting = arrived % (room - LAGS)
            if (state.waiting[level], state.absorbed[level]) != (waiting, arrived - waiting):
                return False
            arrived = (arrived - waiting) // 2
        return state.place.filled == state.waiting[0] and not arrived and depth_of(self.n) < LEVELS

    def read(self) -> Reading:
        n, dtype, doubles = self.n, self.state.cells.dtype, self.arithmetic.is_double
        profile, out = np.empty(depth_of(n), dtype), np.empty(FINDINGS)
        read = read_run if doubles else read_run.source
        read(self.state, self.plan, n, self.mean, scratch_for(n, dtype), profile, out)
        found = Findings(*out.tolist())
        time = found.time if doubles else self.arithmetic.number(Fraction(found.time))
        scales = tuple(zip(BATCH_SIZES, profile.tolist(), strict=False))
        sigma2, warnings = self.variance * time, warnings_of(found, n)
        return Reading(sigma2, int(found.batch_size), warnings, found.dof, scales, skewness=found.skewness)

    def levels(self) -> list[Level]:
        """Every level with two cells or more. Like `read`, it is for a finished copy."""
        levels = []
        for j in range(depth_of(self.n)):
            arrays = (self.arithmetic.zeros(LAGS + 1) for _ in range(3))
            levels.append(Level(1 << j, self.n >> j, self.state.means[j], *arrays))
            read_level(self.state, self.plan, j, levels[-1])
        return levels
