"""From a finished pass to Auto's findings, for one run or for every row of an array.

The levels are read in the stream's number type. The rule sees only their ratios, as doubles, so it is one rule
for every number type and unit of measurement.
"""

import math
from typing import NamedTuple

import numpy as np

from ..arithmetic import Array, Number
from ..compiling.compiler import compiled, helper
from ..compiling.vectors import fill
from ..kernels.kernel import Run, _driver
from ..kernels.parabola import Parabola
from .diagnosis import Findings, diagnose
from .levels import LAGS, Level, add_to_profile, fill_level
from .multiscale import SHORTEST_SEGMENT, Plan, State, step
from .rule import Tables, tables_for

FINDINGS = len(Findings._fields)

_drive = _driver(step).source


class Scratch(NamedTuple):
    """`level` has the stream's numbers, and the rest doubles."""

    level: Array
    ratios: Array
    outline: Array
    tables: Tables


def depth_of(n: int) -> int:
    """How many levels have two cells or more."""
    return n.bit_length() - 1


def scratch_for(n: int, dtype: np.dtype) -> Scratch:
    depth = depth_of(n)
    return Scratch(
        np.empty((3, LAGS + 1), dtype),
        np.empty((depth, LAGS + 1)),
        np.empty(SHORTEST_SEGMENT),
        tables_for(depth),
    )


@helper
def read_level(state: State, plan: Plan, j: int, level: Level) -> None:
    held = state.cells[plan.starts[j] : plan.starts[j] + LAGS + state.waiting[j]]
    fill_level(level, state.squares[j], state.differences[j * LAGS :], state.heads[j * LAGS :], held)


@helper
def _read(state: State, plan: Plan, n: int, mean: Number, work: Scratch, profile: Array, out: Array) -> None:
    """Fill in the profile, and `out` with the Findings. `mean` is less the run's origin."""
    unit, coarsest = state.squares[0], 0
    for j in range(len(profile)):
        level = Level(1 << j, n >> j, state.means[j], work.level[0], work.level[1], work.level[2])
        read_level(state, plan, j, level)
        add_to_profile(level, j, n, mean, profile)
        squares = level.products[0]
        work.ratios[j, 0] = float(squares / unit) if unit > 0 else 0.0
        for lag in range(1, LAGS + 1):
            work.ratios[j, lag] = float(level.products[lag] / squares) if squares > 0 else 0.0
        coarsest += int(level.size >= SHORTEST_SEGMENT)
    found = Findings(0.0, n - 1.0, 0.0, 1.0, 0.0, 0.0, 0.0)
    if work.ratios[0, 0] == 1:  # Otherwise the run is constant, or is outside a double's range.
        outline = work.outline[: n >> coarsest]
        for i in range(len(outline)):
            gap = state.cells[plan.starts[coarsest] + LAGS + i] - state.means[coarsest]
            outline[i] = math.sqrt(float(gap / unit * gap * n)) * (1 if gap > 0 else -1)
        found = diagnose(work.ratios, outline, n, work.tables)
    for i in range(FINDINGS):
        out[i] = found[i]


@helper
def _read_rows(
    rows: Array,
    flags: Array,
    size: int,
    run: Run,
    spread: Parabola,
    state: State,
    plan: Plan,
    work: Scratch,
    moments: Array,
    profiles: Array,
    out: Array,
) -> None:
    """Take each row as a fresh stream would. `moments` gets its origin, whether it varies, and its spread."""
    n, depth = rows.shape[1], profiles.shape[1] + 1
    for i in range(len(rows)):
        run.count = run.varies = state.place.filled = 0
        spread.vertex = spread.value = spread.slope = spread.weight = 0.0
        for j in range(depth):
            state.waiting[j] = state.absorbed[j] = 0
            state.means[j] = state.squares[j] = 0.0
        fill(state.differences[: depth * LAGS], 0.0)
        _drive(run, spread, state, plan, state.cells[LAGS:], state.place, rows[i], flags, size, True)
        moments[i, 0], moments[i, 1], moments[i, 2] = run.origin, run.varies, spread.vertex
        moments[i, 3], moments[i, 4], moments[i, 5] = spread.value, spread.slope, spread.weight
        _read(state, plan, n, spread.vertex + spread.slope / spread.weight, work, profiles[i], out[i])


read_run, read_rows = compiled(_read), compiled(_read_rows)
