"""The state that Steps 1–5 keep, for every k and n. It is proved by induction, on `Cells.update` itself."""

from typing import Any

import sympy

from ....numeric.published.yeh2000 import Cells
from ....symbolic import k, m, p
from ...claim import shared
from ...evidence import Evidence
from ...induction.builtins import Arithmetic
from ...induction.sums import P, Y
from ...induction.trial import Trial, by_running
from ...induction.values import Row

c = sympy.Symbol("c", integer=True, positive=True)
n = (c - 1) * m + p
_stale: Any = sympy.Function("stale", real=True)


def bounds(c: Any, m: Any, p: Any) -> Any:
    """Once there has been a collapse, more than half of the cells are in use."""
    return sympy.And(p >= 1, p <= m, c >= 1, c <= 2 * k, sympy.Eq(m, 1) | (c > k))


def _cell(trial: Trial, i: Any, c: Any, m: Any, p: Any) -> Any:
    if trial.decide(sympy.Lt(i, 1) | sympy.Gt(i, c)):
        return _stale(i)
    return P((i - 1) * m + (m if trial.knows(sympy.Eq(p, m)) or trial.decide(sympy.Lt(i, c)) else p)) - P(
        (i - 1) * m
    )


def _vector(trial: Trial, cell: Any) -> Row:
    """Cells 1…2k. Place 0 is never used."""
    return trial.row(2 * k + 1, lambda place: cell(place - 1))


def state(trial: Trial) -> Any:
    """Any state within the bounds. Its cells hold the sums of the batches."""
    trial.assume(p <= m, c <= 2 * k, sympy.Eq(m, 1) | (c > k))
    cells: Any = Cells(k, Arithmetic(trial))  # pyright: ignore[reportArgumentType]
    cells.c, cells.m, cells.p, cells.A = c, m, p, _vector(trial, lambda i: _cell(trial, i, c, m, p))
    return cells


def _after_one_more(trial: Trial, cells: Any, seen: Any) -> None:
    before = cells.m
    trial.call(cells.update, trial.number(Y(seen + 1)))
    now = [sympy.S(value) for value in (cells.c, cells.m, cells.p)]
    trial.require(bounds(*now), "the state stays within its bounds")
    trial.require(sympy.Eq(cells.m, before) | sympy.Eq(cells.m, 2 * before), "m stays a power of two")
    trial.equal((cells.c - 1) * cells.m + cells.p, seen + 1, "the number of observations")
    trial.same(cells.A.part(1, cells.c + 1), trial.row(cells.c, lambda i: _cell(trial, i, *now)), "the cells")


def _start(trial: Trial) -> None:
    cells: Any = Cells(k, Arithmetic(trial))  # pyright: ignore[reportArgumentType]
    cells.A = _vector(trial, _stale)
    trial.equal(cells.m, 1, "the first batch size")
    _after_one_more(trial, cells, 0)


def _step(trial: Trial) -> None:
    def collapsing(t: Any) -> Row:
        def cell(i: Any) -> Any:
            is_done = trial.decide((i >= 1) & (i <= t))
            return P(2 * i * m) - P(2 * (i - 1) * m) if is_done else _cell(trial, i, c, m, p)

        return _vector(trial, cell)

    trial.invariants["A"] = collapsing
    _after_one_more(trial, state(trial), n)


@shared
def induction() -> Evidence:
    return by_running(
        "By induction over the steps, for all data and every k and n: m is a power of two, n = (c − 1)m + p with "
        "1 ≤ p ≤ m, c ≤ 2k, c > k once m > 1, and each cell is the sum of its batch",
        _start,
        _step,
    )
