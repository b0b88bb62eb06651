"""The value of a closed sum, with a chain's modes in place of the bases of its gaps.

A sum has many terms, and a chain has many triples of nodes. A bound in doubles tells which triples a group of
terms needs, and to how many bits. The rest, in which some high power vanishes, only widen the ball.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cache, cached_property, reduce
from typing import Any

import flint
import numpy as np

from ..algebra.balls import precision
from ..algebra.summands import Algebra, Geometric, product_at
from ..algebra.zones import ORIGIN
from ..derivation.traces import Total
from .factors import Factor, Monomial, Values
from .modes import Modes

_NEAR = 6  # exponents this close together share a group
_GUARD_BITS, _LEAST_BITS = 48, 320


class Contraction:
    def __init__(self, algebra: Algebra, total: Total, bases: list[int]) -> None:
        numbers: dict[Any, int] = {}

        def number(factor: Any) -> int:
            return numbers.setdefault(factor, len(numbers))

        def factor(ratio: Any, is_geometric: bool) -> Factor:
            return Factor(
                tuple(dict(ratio).get(base, 0) for base in bases), algebra.turn(ratio), is_geometric
            )

        @cache
        def read(present: tuple[int, ...], degrees: Any) -> tuple[tuple[int, ...], Monomial, Monomial]:
            """The factors that couple gaps, all that depend on the nodes, and the rest."""
            used = [(atoms[at], int(degree)) for at, degree in zip(present, degrees, strict=False) if degree]
            coupled = tuple(each for each, _ in used if reach[each] > 1)
            return coupled, tuple(u for u in used if reach[u[0]]), tuple(u for u in used if not reach[u[0]])

        atoms = [number(factor(a.ratio, True) if isinstance(a, Geometric) else a) for a in algebra.ring.atoms]
        reach = [len(getattr(each, "gaps", ())) for each in numbers]
        units = [number(Factor(tuple(row))) for row in np.eye(len(bases), dtype=int).tolist()]
        parts = [
            (
                factor(product_at(powers, ORIGIN), False),
                algebra.ring.expression(scale.bottom),
                poly * scale.top,
            )
            for scale, summand in total
            for powers, poly in summand.items()
        ]
        anchors = [_anchors({power.steps[gap] for power, *_ in parts}) for gap in range(len(bases))]
        grouped = defaultdict(list)
        for power, bottom, poly in parts:
            anchor = tuple(anchors[gap][step] for gap, step in enumerate(power.steps))
            offsets = tuple(
                (u, e - at) for u, e, at in zip(units, power.steps, anchor, strict=True) if e != at
            )
            fixed = (number(1 / bottom), 1), (number(Factor((0,) * len(bases), power.turn)), 1)
            present, terms = algebra.ring.short_terms(poly)
            for degrees, coefficient in terms:
                coupled, moving, constant = read(present, degrees)
                grouped[anchor, coupled].append((offsets + moving, fixed + constant, coefficient))
        self._factors = list(numbers)
        self._groups = [_Group(anchor, terms, self._factors) for (anchor, _), terms in grouped.items()]

    @property
    def log_scale(self) -> float:
        """The size of the largest coefficients."""
        return max((log for group in self._groups for log in group.log_sizes.values()), default=-math.inf)

    def value(self, modes: Modes, log_tolerance: float) -> Any:
        """A ball whose radius is about exp(log_tolerance)."""
        parts, dropped = [], 0
        values = cache(lambda bits: Values(self._factors, modes.nodes))
        logs = cache(lambda number: self._factors[number].log_size(modes))
        log_tolerance -= math.log(1 + len(self._groups) * len(modes.weights))
        for group in self._groups:
            bounds, largest = group.log_bounds(modes, logs)
            matters = bounds > log_tolerance
            dropped += int((~matters).sum())
            # Beside a pole the terms are large, and 1 − ratio cancels. Most triples are far from any.
            needed = np.where(matters, bounds + largest - log_tolerance, 0) / math.log(2) + _GUARD_BITS
            is_low, most = needed <= _LEAST_BITS, 128 * math.ceil(needed.max(initial=0) / 128)
            for bits, kept in ((_LEAST_BITS, is_low & matters), (most, ~is_low)):
                if kept.any():
                    with precision(bits):
                        parts.append(group.value(modes, np.flatnonzero(kept), values(bits)).real)
        with precision(2**16):
            total = sum(parts, flint.arb(0))
        return total + flint.arb(0, (flint.arb(log_tolerance).exp() * dropped).upper())


class _Group:
    """Terms with about the same powers of the nodes, and the same factors that couple gaps."""

    def __init__(self, anchor: tuple[int, ...], terms: list[Any], factors: list[Any]) -> None:
        self._anchor, self._terms, self._factors = anchor, terms, factors
        used = {number for moving, _, _ in terms for number, _ in moving}
        self._gaps = {number: factors[number].gaps for number in used}
        parts = sorted({part for moving, _, _ in terms for part in moving})
        self._poles = {
            number: power for number, power in parts if factors[number].is_geometric
        }  # the highest
        self.log_sizes: dict[int, float] = {}  # of the coefficients, by the degree in the poles
        sizes: dict[Any, Any] = defaultdict(int)
        for moving, constant, coefficient in terms:
            sizes[sum(power for number, power in moving if number in self._poles), constant] += abs(
                coefficient
            )
        with precision(128):
            constants = Values(factors, [])
            for (degree, constant), size in sizes.items():
                log = float((constants.constant(constant).abs_upper() * size).log())
                self.log_sizes[degree] = np.logaddexp(self.log_sizes.get(degree, -np.inf), log)

    def log_bounds(self, modes: Modes, logs: Callable[[int], Any]) -> tuple[np.ndarray, Any]:
        """For each weight, a bound on the size of its terms, and its largest factor."""
        largest = reduce(np.maximum, map(logs, self._poles), 0)
        most = sum(power * np.maximum(logs(pole), 0) for pole, power in self._poles.items())
        sizes = (log + np.minimum(degree * largest, most) for degree, log in self.log_sizes.items())
        bound = reduce(np.maximum, sizes)
        decay = sum(
            step * np.real(modes.log_nodes[gap])[modes.places[gap]] for gap, step in enumerate(self._anchor)
        )
        return bound + math.log(len(self.log_sizes)) + decay + modes.log_weights, largest

    @cached_property
    def _plan(self) -> tuple[list[int], list[Any], list[Monomial], dict[Monomial, Any]]:
        """The order of the gaps. Then the coefficients, as a matrix for each constant: its columns are the
        factors of the gaps before the last, and its rows are those that only the last has."""
        count = len(self._anchor)
        order = sorted(range(count), key=lambda gap: sum(gap in self._gaps[pole] for pole in self._poles))
        stage = {number: min(map(order.index, gaps)) for number, gaps in self._gaps.items()}
        heads: dict[Any, int] = {}
        tails: dict[Monomial, int] = {}
        cells = []
        for moving, constant, coefficient in self._terms:
            keys: list[Any] = [()] * count
            for part in moving:
                keys[stage[part[0]]] += (part,)
            row, column = tails.setdefault(keys.pop(), len(tails)), heads.setdefault(tuple(keys), len(heads))
            cells.append((constant, (row, column), coefficient))
        matrices: dict[Monomial, Any] = defaultdict(lambda: flint.fmpq_mat(len(tails), len(heads)))
        for constant, cell, coefficient in cells:
            matrices[constant][cell] += coefficient
        return order, list(heads), list(tails), matrices

    def value(self, modes: Modes, kept: np.ndarray, values: Values) -> Any:
        """Sum over one gap after another. Terms with the same factors in a gap share its sum."""
        (order, heads, tails, matrices), places, weights = (
            self._plan,
            modes.places[:, kept],
            modes.weights[kept],
        )
        for gap, step in enumerate(self._anchor):
            if step:
                weights = weights * values.node_power(gap, step)[places[gap]]
        stages = list(_stages(order, places))
        powers = [values.powers_at(at) for at, _, _ in stages]

        def times(start: np.ndarray, depth: int, monomial: Monomial) -> np.ndarray:
            return reduce(lambda found, part: found * powers[depth](*part), monomial, start)

        @cache
        def summed(head: tuple[Monomial, ...]) -> np.ndarray:
            if not head:
                return weights[stages[0][1]]
            *before, own = head
            terms = times(shifted(tuple(before), own[:-1]), len(before), own[-1:])
            return np.add.reduceat(terms, stages[len(before)][2])[stages[len(head)][1]]

        @cache
        def shifted(head: tuple[Monomial, ...], monomial: Monomial) -> np.ndarray:
            return times(summed(head), len(head), monomial)

        rows = [summed(head).tolist() for head in heads]
        kind = flint.acb_mat if any(type(row[0]) is flint.acb for row in rows) else flint.arb_mat
        ones = np.full(len(rows[0]), flint.arb(1))
        sums, last = kind(rows), np.concatenate([times(ones, len(order) - 1, tail) for tail in tails])
        return sum(
            values.constant(constant)
            * (np.array((kind(flint.arb_mat(matrix)) * sums).entries()) * last).sum()
            for constant, matrix in matrices.items()
        )


def _stages(gaps: list[int], places: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """For each gap: the places in an order in which its sums are runs, that order, and the runs' starts."""
    for depth in range(len(gaps)):
        others = reduce(
            lambda key, gap: key * 1024 + places[gap], gaps[depth + 1 :], np.zeros_like(places[0])
        )
        order = np.argsort(others, kind="stable")
        starts = np.flatnonzero(np.diff(others[order], prepend=-1))
        yield places[:, order], order, starts
        places = places[:, order[starts]]


def _anchors(exponents: set[int]) -> dict[int, int]:
    found, anchor = {}, min(exponents, default=0)
    for exponent in sorted(exponents):
        found[exponent] = anchor = anchor if exponent - anchor <= _NEAR else exponent
    return found
