"""Moments of three and four observations, summed against matrices by recursions in the gaps."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

Product = Callable[[np.ndarray, np.ndarray], np.ndarray]


class Walk:
    """A moment is first·Pᵃ·X·Pᵇ·X·Pᶜ·last. A form is an upper triangle U, and means Σ U[s, t]·Zₛ·Zₜ."""

    def __init__(self, n: int, law: np.ndarray, step: np.ndarray, values: np.ndarray, times: Product) -> None:
        self.n, self.step, self.values, self.times = n, step, values, times
        self.first, self.last = times(law, values), values.sum(axis=1, keepdims=True)
        ahead, behind = [self.last], [self.first]
        for _ in range(n - 1):
            ahead.append(times(step, ahead[-1]))
            behind.append(times(behind[-1], step))
        self.ahead, self.behind = np.hstack(ahead), np.vstack(behind)  # Pᶜ·last, and first·Pᵃ

    def _opened(self, form: np.ndarray, start: np.ndarray, step: np.ndarray, sign: int) -> Iterator[Any]:
        """For each b, downwards, the rows t of Σₐ U[t − a, t + b]·start·stepᵃ: with a = 0, and without.

        With sign −1 it is the other end that moves, as in U[t, t + b + a].
        """
        rows = nothing = start * 0
        for b in reversed(range(self.n)):
            strict = np.vstack([nothing, self.times(rows, step)][::sign]) if b < self.n - 1 else nothing
            rows = strict + np.diagonal(form, b)[:, None] * start
            yield rows, strict

    def leading(self, one: np.ndarray, other: np.ndarray, first_wins: bool) -> Any:
        """The part of the product's mean in which the earliest observation is of the first form.

        Where the two forms have the same time, the first one's comes first if `first_wins`, and else last.
        """
        times, step, values, n = self.times, self.step, self.values, self.n
        after, before = int(not first_wins), int(first_wins)  # the least gap from one to other, and back
        crossed, nested, waiting = step * 0, self.first[0, 0] * 0, self.first * 0
        diagonals = np.full((n, n), nested)
        for b in range(n):
            diagonals[b, : n - b] = np.diagonal(other, b)
        closing = times(values, self.ahead)
        opened = self._opened(one, self.first, step, 1), self._opened(other, self.last.T, step.T, -1)
        lefts = rights = (self.first, self.first)
        for b, lefts, rights in zip(reversed(range(n)), *opened, strict=True):
            # one, other, one, other: Σ P^b·(the outer products), by Horner's rule.
            crossed = times(step, crossed)
            if b >= before:
                crossed = crossed + times(values, times(rights[after].T, lefts[after]))
            # one, other, other, one. Here b is the span from other's first to one's last observation.
            fresh = times(times(diagonals[: b + 1, : n - b], lefts[after]), values)
            if before:  # other may not end together with one
                fresh[b] = fresh[b] * 0
            waiting = fresh + times(waiting[1:], step) if b < n - 1 else fresh
            nested = nested + (waiting[0] * closing[:, b]).sum()
        apart = self._scan(times(lefts[0], values), times(rights[0], values.T), after)
        return apart + (crossed * values.T).sum() + nested

    def _scan(self, rows: np.ndarray, columns: np.ndarray, least: int) -> Any:
        """Σ rows[t]·Pᵘ⁻ᵗ·columns[u], over u − t ≥ least."""
        carried, total = rows[:1] * 0, rows[0, 0] * 0
        for row, column in zip(rows, columns, strict=True):
            now = carried + row
            total = total + ((carried if least else now)[0] * column).sum()
            carried = self.times(now, self.step)
        return total

    def with_linear(self, form: np.ndarray, linear: np.ndarray) -> Any:
        """The mean of the form times Σ linear[t]·Zₜ. At the same time, the form's observation comes first."""
        times, n = self.times, self.n
        third = times(times(self.behind, self.values), self.ahead)  # by the two gaps
        total = zero = third[0, 0] * 0
        for t in range(n):  # the middle observation
            column, row = form[t::-1, t], form[t, t:]
            earlier, later = linear[t::-1].copy(), linear[t:]
            earlier[0] = zero
            inner = third[: t + 1, : n - t]
            outer = times(np.vstack([column, earlier]), inner)
            total = total + (outer[0] * later).sum() + (outer[1] * row).sum()
            total = total + (form[t::-1, t + 1 :] * inner[:, 1:]).sum(initial=zero) * linear[t]
        return total
