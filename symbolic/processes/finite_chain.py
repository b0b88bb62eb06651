"""A finite Markov chain as the algebra sees it.

With the law π, the transitions P and X = diag(values), a moment is π·X·Pᵃ·X·Pᵇ·X·Pᶜ·X·1 for the gaps a, b, c.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import lcm
from typing import Any

import flint
import numpy as np
import sympy

from ...core import TooLarge
from ..algebra.balls import ball
from ..algebra.factoring import display
from ..algebra.ring import Ring, fmpq, in_ring, rational
from ..arguments import DEFAULT_DIGITS
from ..expr import Expr
from . import recurrences

MAX_EIGENVALUES = 64
_FEW_STATES, _FEWER_DIGITS = 10, 10
_SPREADS = (1, 3, 9)  # of each gap's nodes about a repeated eigenvalue: no two cancel, nor do all three


@dataclass(frozen=True)
class FiniteChain:
    """An irreducible chain: the transient states are gone."""

    transitions: tuple[tuple[Expr, ...], ...]
    values: tuple[Expr, ...]

    is_approximate = False  # whether the nodes only stand for the spectrum

    @cached_property
    def parameters(self) -> frozenset[Expr]:
        return frozenset(self.values).union(*self.transitions)

    @property
    def free_symbols(self) -> set[Expr]:
        return set().union(*(value.free_symbols for value in self.parameters))

    @property
    def is_rational(self) -> bool:
        return all(value.is_Rational for value in self.parameters)

    @property
    def usual_digits(self) -> int:
        """On a long run the work grows with the cube of the states, and with the square of the digits."""
        return DEFAULT_DIGITS if len(self.values) <= _FEW_STATES else _FEWER_DIGITS

    @cached_property
    def growth(self) -> int:
        """About how many bits an exact moment gains with each step."""
        return lcm(*(getattr(p, "q", 2**64) for row in self.transitions for p in row)).bit_length()

    def replaced(self, read: Callable[[Expr], Expr]) -> "FiniteChain":
        if not self.free_symbols:
            return self
        rows = tuple(tuple(map(read, row)) for row in self.transitions)
        return FiniteChain(rows, tuple(map(read, self.values)))

    def states(self, n: int, bits: int | None = None) -> int:
        return len(self.values)

    @cached_property
    def _step(self) -> Any:
        return flint.fmpq_mat([[*map(fmpq, row)] for row in self.transitions])

    @cached_property
    def law(self) -> tuple[Expr, ...]:
        count = len(self.values)
        if not self.is_rational:
            return in_ring(lambda ring: tuple(display(ring, x) for x in _law(self.transitions, ring)))
        # π·(I − P + 1·1′) = 1′
        system = flint.fmpq_mat((np.eye(count, dtype=int) + 1).tolist()) - self._step.transpose()
        return tuple(map(rational, system.solve(flint.fmpq_mat(count, 1, [1] * count)).entries()))

    @cached_property
    def mean(self) -> Expr:
        total = sympy.Add(*(chance * value for chance, value in zip(self.law, self.values, strict=True)))
        return total if self.is_rational else in_ring(lambda ring: display(ring, ring.ratio(total)))

    def operators(self, n: int, convert: Callable[[Expr], Any], bits: int | None = None) -> list[np.ndarray]:
        """π, P and X, in the number type of `convert`."""
        parts = [self.law], self.transitions, sympy.diag(*self.values).tolist()
        return [np.array([[*map(convert, row)] for row in part]) for part in parts]

    @cached_property
    def _least_polynomial(self) -> Any:
        return self._step.minpoly()

    @cached_property
    def recurrence(self) -> recurrences.Recurrence:
        """The first autocovariances, and the recurrence of the rest: that of P, less its eigenvalue 1."""
        if not self.is_rational:
            return in_ring(self._general_recurrence)
        monic = self._least_polynomial // flint.fmpq_poly([-1, 1])
        centred = [fmpq(value - self.mean) for value in self.values]
        start = flint.fmpq_mat(
            [[fmpq(chance) * value for chance, value in zip(self.law, centred, strict=True)]]
        )
        # Whole numbers within the loop: FLINT would reduce each long fraction at each step.
        (start, left), (step, scale) = start.numer_denom(), self._step.numer_denom()
        (ahead, right), lags = flint.fmpq_mat(len(centred), 1, centred).numer_denom(), []
        for lag in range(max(monic.degree(), 1)):
            lags.append(flint.fmpq((start * ahead)[0, 0], left * right * scale**lag))
            ahead = step * ahead
        if lags[0] == 0:
            return (sympy.S.Zero,), ()
        return recurrences._shortest(lags, [-c for c in monic.coeffs()[-2::-1]])

    def _general_recurrence(self, ring: Ring) -> recurrences.Recurrence:
        law, step, values = self.operators(0, ring.ratio)
        count, centred = len(step), np.diag(values) - ring.ratio(self.mean)
        lags, ar, ahead, power = [], [], centred, step.copy()
        for order in range(1, max(count, 2)):  # Faddeev and LeVerrier's method, divided by x − 1 on the way
            lags.append(display(ring, (law[0] * centred * ahead).sum()))
            coefficient = (power.trace() * flint.fmpq(1, order)).reduced()
            ar.append((ar[-1] if ar else -1) + coefficient)
            power[np.diag_indices(count)] -= coefficient
            ahead, power = step @ ahead, step @ power
        shown = [display(ring, value) for value in ar]
        while shown and shown[-1] == 0:
            shown.pop()
        return tuple(lags), tuple(shown)

    @cached_property
    def only_eigenvalue(self) -> Expr | None:
        """The λ with Pʰ = Π + λʰ·(I − Π), if there is one: always for two states."""
        count = len(self.values)
        if count > 2 and self.is_rational and self._least_polynomial.degree() > 2:
            return None
        if count == 1:
            return sympy.S.Zero
        value = sympy.cancel(self.transitions[0][0] - self.transitions[1][0])
        gaps = (
            chance - value * int(at == to) - (1 - value) * self.law[to]
            for at, row in enumerate(self.transitions)
            for to, chance in enumerate(row)
        )
        return value if count == 2 or all(sympy.cancel(gap) == 0 for gap in gaps) else None

    def nearly(self, bits: int) -> "FiniteChain":
        """A rational chain whose numbers are off by 2⁻ᵇⁱᵗˢ at most."""
        if self.is_rational:
            return self

        def near(value: Expr) -> Expr:
            return value if value.is_Rational else sympy.Rational(value.evalf(bits // 3))

        rows = [[*map(near, row)] for row in self.transitions]
        for row in rows:
            row[row.index(max(row))] += 1 - sum(row)
        return FiniteChain(tuple(map(tuple, rows)), tuple(map(near, self.values)))

    def nodes(self, gap: int, bits: int, tiny: Any) -> tuple[list[Any], list[Any]]:
        """Distinct numbers whose powers span those of P, and as many points, the first of which is 0.

        A repeated eigenvalue becomes a small circle, on which the least polynomial is about `tiny`.
        """
        least = self._least_polynomial
        roots = (least if least[0] == 0 else least * flint.fmpq_poly([0, 1])).numer().complex_roots()
        if (count := sum(times for _, times in roots)) > MAX_EIGENVALUES + 1:
            raise TooLarge(f"on a long run, a chain's variance is limited to {MAX_EIGENVALUES} eigenvalues")
        nodes = []
        for root, times in roots:
            if times == 1:
                nodes.append(root.mid())
                continue
            radius = min(tiny.root(times).mid(), ((1 - abs(root)) / 1024).mid()) * _SPREADS[gap] / 9
            nodes += [
                (root + radius * flint.acb(flint.fmpq(2 * k, times)).exp_pi_i()).mid() for k in range(times)
            ]
        points = [flint.arb(k) / 2 ** (count**2).bit_length() for k in range(count)]
        return [node.real for node in nodes] if all(node.imag == 0 for node in nodes) else nodes, points

    def generating(self, points: Sequence[Sequence[Any]], level: Expr) -> np.ndarray:
        """Σ moment(a, b, c)·xᵃ·yᵇ·zᶜ of the values less `level`, at all these x, y, z. Or for one gap."""
        law, step, values = (flint.arb_mat(part.tolist()) for part in self.operators(0, ball))
        count = len(self.values)
        one = flint.arb_mat(np.eye(count, dtype=int).tolist())
        values -= one * ball(level)
        spans = [(one - step * point).inv() * values for point in points[0]]  # each gap has the same points
        ones, start = flint.arb_mat(count, 1, [1] * count), law * values
        if len(points) == 1:
            return np.array([(start * span * ones)[0, 0] for span in spans])
        firsts = flint.arb_mat([(start * span).entries() for span in spans])
        lasts = flint.arb_mat([(span * ones).entries() for span in spans]).transpose()
        return np.array([(firsts * span * lasts).tolist() for span in spans]).transpose(1, 0, 2)


def _law(transitions: Sequence[Sequence[Expr]], ring: Ring) -> list[Any]:
    """The stationary law by state reduction, in which no pivot of an irreducible chain is 0."""
    rows = [[*map(ring.ratio, row)] for row in transitions]
    for last in range(len(rows) - 1, 0, -1):
        leaving = sum(rows[last][:last])
        for row in rows[:last]:
            row[last] = (row[last] / leaving).reduced()
            row[:last] = [(row[to] + row[last] * rows[last][to]).reduced() for to in range(last)]
    weights = [ring.ratio(sympy.S.One)]
    for to in range(1, len(rows)):
        inflow: Any = sum(weights[at] * rows[at][to] for at in range(to))
        weights.append(inflow.reduced())
    return [weight / sum(weights) for weight in weights]
