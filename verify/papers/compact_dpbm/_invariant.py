"""What the computational version keeps, for every g and n. It is proved by induction, on its own steps.

Vector A has L cells, of which the last holds h values. A vector with the shift c has N full cells, and r values
in its open cell.
"""

import functools
from collections.abc import Callable
from typing import Any

import sympy

from ....numeric.published.compact_dpbm import SLIPS, OpenCell, State, Sums
from ...claim import shared
from ...evidence import Evidence
from ...induction.sums import P, Y, summed
from ...induction.trial import Trial, by_running
from ..chih2019._invariant import L, c, cells, g, h, k, m

N, r, others = sympy.symbols("N r b", integer=True, nonnegative=True)


def _state(trial: Trial) -> Any:
    return State(g, trial.number(0), SLIPS)  # pyright: ignore[reportArgumentType]


def _placed(trial: Trial, state: Any, seen: Any) -> None:
    trial.lemmas[State.rebuild] = lambda _: None  # it reads vector A, and changes only the others
    trial.call(state.place, trial.number(Y(seen + 1)))
    count, size, held = state.A.length, sympy.S(state.m), sympy.S(state.held)
    is_least = sympy.Eq(size, 1) | (count > g)
    trial.require((held >= 1) & (held <= size) & (count <= 2 * g) & is_least, "the counts are in range")
    trial.equal((count - 1) * size + held, seen + 1, "the number of observations")
    trial.require((seen + 1 <= 2 * g * size) & (sympy.Eq(size, 1) | (seen + 1 > g * size)), "m is the least")
    trial.same(state.A, cells(trial, 0, size, count, held), "vector A")


def _start(trial: Trial) -> None:
    state = _state(trial)
    state.A = trial.joined(*((cell,) for cell in state.A))
    _placed(trial, state, 0)


def _step(trial: Trial) -> None:
    trial.assume(h >= 1, h <= m, 2 * g >= L, sympy.Eq(m, 1) | (g < L))
    state = _state(trial)
    state.k, state.A, state.held = k, cells(trial, 0, m, L, h), h
    _placed(trial, state, (L - 1) * m + h)


@shared
def of_vector_a() -> Evidence:
    return by_running(
        "By induction over the steps, for all data and every g and n: m = 2ᵏ is the least size that fits, the "
        "full cells of A are the batches' sums, and its current cell holds the rest",
        _start,
        _step,
    )


def _cell(shift: Any, size: Any) -> Callable[[Any], Any]:
    return lambda i: P(shift + i * size) - P(shift + (i - 1) * size)


def _sums(cell: Callable[[Any], Any], count: Any) -> list[Any]:
    return [count, summed(cell, 1, count), summed(lambda i: cell(i) ** 2, 1, count)]


def _neighbours(trial: Trial, cell: Callable[[Any], Any], count: Any) -> list[Any]:
    """B̆, temp1 and temp2."""
    if trial.decide(sympy.Lt(count, 1)):
        return [0, 0, 0]
    return [summed(lambda i: cell(i) * cell(i + 1), 1, count - 1), cell(1), cell(count)]


def _set(trial: Trial, sums: list[Any]) -> Sums:
    return Sums(sums[0], *map(trial.number, sums[1:]))


def _are(trial: Trial, found: list[Any], wanted: list[Any], what: str) -> None:
    for pair in zip(found, wanted, strict=True):
        trial.same(*pair, what)


def _fed(trial: Trial, name: str) -> None:
    trial.assume(r < m)
    cell, state, seen = _cell(c, m), _state(trial), c + N * m + r
    rest = [0, 0, 0] if name == "B" else [others, *sympy.symbols("sum squares", real=True)]

    def sums(count: Any) -> list[Any]:
        return [own + other for own, other in zip(_sums(cell, count), rest, strict=True)]

    state.k, state.open = k, {name: OpenCell(trial.number(P(seen) - P(seen - r)), r)}
    setattr(state, "B" if name == "B" else "E", kept := _set(trial, sums(N)))
    state.products, state.first, state.last = map(trial.number, _neighbours(trial, cell, N))
    trial.call(state.feed, name, trial.number(Y(seen + 1)))
    count, held = (N + 1, 0) if trial.decide(r >= m - 1) else (N, r + 1)
    _are(trial, [kept.count, kept.total, kept.squares], sums(count), "a sum of the full cells")
    _are(
        trial,
        list(vars(state.open[name]).values()),
        [P(seen + 1) - P(seen + 1 - held), held],
        "the open cell",
    )
    if name == "B":
        _are(trial, [state.products, state.first, state.last], _neighbours(trial, cell, count), "B̆ or a temp")


@shared
def of_step(name: str) -> Evidence:
    return by_running(
        f"For all data and any m, shift and number of cells, what is kept of {name} is right after the step if "
        "it was before",
        functools.partial(_fed, name=name),
    )


def _rebuilt(trial: Trial) -> None:
    """At n = 2gm, vector A is full, and B lacks half a batch. C and D come into use from m = 2 on."""
    half: Any = 2**k
    is_first = trial.decide(sympy.Eq(others, 0))
    size, state = (sympy.S.One if is_first else 2 * half), _state(trial)
    state.k, state.A, end = (0 if is_first else k + 1), trial.row(2 * g, _cell(0, size)), 2 * g * size
    if not is_first:
        old = _cell(half, size)
        state.B = _set(trial, _sums(old, 2 * g - 1))
        state.products, state.first, state.last = map(trial.number, _neighbours(trial, old, 2 * g - 1))
        state.open = {"B": OpenCell(trial.number(P(end) - P(end - half)), half)}
    trial.call(state.rebuild)
    shifts = {"B": size} if is_first else {"B": size, "C": half, "D": 3 * half}
    for name, shift in shifts.items():
        held = 2 * size - shift
        _are(trial, list(vars(state.open[name]).values()), [P(end) - P(end - held), held], "an open cell")
    new = _cell(size, 2 * size)
    _are(trial, list(vars(state.B).values()), _sums(new, g - 1), "a sum of B")
    _are(trial, [state.products, state.first, state.last], _neighbours(trial, new, g - 1), "B̆ or a temp")
    if not is_first:
        wanted = zip(*(_sums(_cell(shifts[name], 2 * size), g - 1) for name in "CD"), strict=True)
        for found, (of_c, of_d) in zip(vars(state.E).values(), wanted, strict=True):
            trial.by_induction(found, of_c + of_d, g, "a sum of C and D")


@shared
def of_collapse() -> Evidence:
    return by_running(
        "For all data and every g and m, the corrected collapse leaves all the sums right", _rebuilt
    )
