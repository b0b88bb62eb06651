"""What the subvectors hold, for every g, w and n. It is proved by induction, on the corrected Eq 4 itself.

A subvector with the shift c has L cells, of which the last holds h values, and n = c + (L − 1)m + h.
"""

from typing import Any

import sympy

from ....numeric.published.chih2019 import Subvector, Vector
from ...claim import shared
from ...evidence import Evidence
from ...induction.sums import P, Y
from ...induction.trial import Trial, by_running
from ...induction.values import Row
from . import codewords
from .codewords import k, parent

g, L = sympy.symbols("g L", integer=True, positive=True)
c, h = sympy.symbols("c h", integer=True, nonnegative=True)
m = 2**k
n = c + (L - 1) * m + h


def cells(trial: Trial, shift: Any, size: Any, count: Any, held: Any) -> Row:
    """Eq 6, and the current cell."""

    def cell(i: Any) -> Any:
        start = shift + (i - 1) * size
        return P(
            start + (size if trial.knows(sympy.Eq(held, size)) or trial.decide(sympy.Lt(i, count)) else held)
        ) - P(start)

    return trial.row(count, cell)


def _holds(trial: Trial, found: Any, shift: Any, size: Any, seen: Any) -> None:
    count, held = found.cells.length, sympy.S(found.held)
    trial.require((held >= 1) & (held <= size) & sympy.Lt(shift, size), "the counts are in range")
    trial.equal(shift + (count - 1) * size + held, seen, "the number of observations")
    trial.same(found.cells, cells(trial, shift, size, count, held), "the cells")


def _vector(trial: Trial) -> Any:
    return trial.call(Vector, g, None, trial.number(0), True)


def _start(trial: Trial) -> None:
    vector = _vector(trial)
    (first,) = vector.subvectors
    first.cells = trial.joined(*((cell,) for cell in first.cells))
    trial.require(not trial.call(vector.is_full), "an empty vector is not full")
    trial.call(first.add, trial.number(Y(1)), vector.m, trial.number(0))
    _holds(trial, first, 0, vector.m, 1)


def _adding(trial: Trial) -> None:
    trial.assume(c < m, h >= 1, h <= m)
    subvector: Any = Subvector(cells(trial, c, m, L, h), h)  # pyright: ignore[reportArgumentType]
    trial.call(subvector.add, trial.number(Y(n + 1)), m, trial.number(0))
    _holds(trial, subvector, c, m, n + 1)


def _filling(trial: Trial) -> None:
    """The first subvector has the shift 0, and is full just when n = 2gm."""
    trial.assume(sympy.Eq(c, 0), h >= 1, h <= m, n <= 2 * g * m)
    vector = _vector(trial)
    vector.k, vector.subvectors = k, [Subvector(cells(trial, 0, m, L, h), h)]  # pyright: ignore
    trial.require(
        sympy.Eq(n, 2 * g * m) if trial.call(vector.is_full) else n < 2 * g * m, "it fills at n = 2gm"
    )


def _collapsing(trial: Trial) -> None:
    trial.assume(c < m)
    with trial.scope(None):
        spare = sympy.Symbol("spare", integer=True)
        trial.assume(h >= 1, h <= m, sympy.Eq(n.subs(L, 2 * g - spare), 2 * g * m))
        trial.require(sympy.Eq(spare, 0) & sympy.Eq(h, m - c), "each subvector then uses all its cells")

    def subvector(place: Any) -> Any:
        trial.equal(place, parent - 1, "the parent's place")
        return Subvector(cells(trial, c, m, 2 * g, m - c), m - c)  # pyright: ignore[reportArgumentType]

    vector = _vector(trial)
    vector.k, vector.subvectors = k, Row(trial, parent, subvector)
    for digit in (0, 1):
        child = trial.call(vector.collapsed, 2 * parent - 1 + digit)
        _holds(trial, child, codewords.child_shift(trial, digit, c), 2 * m, 2 * g * m)


@shared
def induction() -> Evidence:
    return by_running(
        "By induction over the steps of the corrected Eq 4, for all data and every g, w and n: a collapse comes "
        "at n = 2gm, and each subvector holds the batches that follow its shift by Eq 7",
        _start,
        _adding,
        _filling,
        _collapsing,
    )
