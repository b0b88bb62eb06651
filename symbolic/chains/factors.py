"""The factors of a closed sum's terms, as functions of a chain's nodes."""

import math
from collections.abc import Callable
from functools import cache, reduce
from operator import mul
from typing import Any, NamedTuple

import flint
import numpy as np

from ..algebra.balls import ball
from ..expr import ZERO, Expr
from .modes import Modes

Monomial = tuple[tuple[int, int], ...]  # factors by their numbers, and their powers


class Factor(NamedTuple):
    """The ratio Π nodeˢᵗᵉᵖ·exp(2πi·turn), or else 1/(1 − ratio)."""

    steps: tuple[int, ...]
    turn: Expr = ZERO
    is_geometric: bool = False

    @property
    def gaps(self) -> list[int]:
        return [gap for gap, step in enumerate(self.steps) if step]

    def log_size(self, modes: Modes) -> np.ndarray:
        """log|1/(1 − ratio)| for each weight. A ratio that doubles cannot tell from 1 is as near as can be."""
        logs = sum(self.steps[gap] * modes.log_nodes[gap][modes.places[gap]] for gap in self.gaps)
        logs = logs + 2j * np.pi * float(self.turn % 1)
        distance = np.abs(1 - np.exp(np.minimum(logs.real, 30) + 1j * logs.imag))
        is_pole = distance < 1e-14 * (100 + sum(map(abs, self.steps)))
        return np.where(is_pole, modes.tiny_bits * math.log(2), -np.log(np.maximum(distance, 1e-300)))


class Values:
    """Factors, and constants such as π, at one precision."""

    def __init__(self, factors: list[Any], nodes: list[np.ndarray]) -> None:
        self._factors, self._nodes = factors, nodes
        self.node_power = cache(lambda gap, step: nodes[gap] ** step)
        self.constant, self._grid = cache(self._constant), cache(self._on_grid)

    def _constant(self, monomial: Monomial) -> Any:
        factors = ((self._factors[number], power) for number, power in monomial)
        return reduce(mul, ((self._at(f, ()) if isinstance(f, Factor) else ball(f)) ** p for f, p in factors))

    def _at(self, factor: Factor, places: Any) -> Any:
        parts = [self.node_power(gap, factor.steps[gap])[places[gap]] for gap in factor.gaps]
        phase = [flint.acb(flint.fmpq(2 * factor.turn.p, factor.turn.q)).exp_pi_i()] if factor.turn else []
        ratio = reduce(mul, parts + phase) if parts or phase else flint.arb(1)
        return 1 / (1 - ratio) if factor.is_geometric else ratio

    def _on_grid(self, number: int, power: int) -> np.ndarray:
        if power > 1:
            return self._grid(number, power - 1) * self._grid(number, 1)
        return self._at(self._factors[number], np.ix_(*(np.arange(len(own)) for own in self._nodes)))

    def powers_at(self, places: np.ndarray) -> Callable[[int, int], np.ndarray]:
        """Gives a factor's power at these triples of nodes."""

        @cache
        def found(number: int, power: int) -> np.ndarray:
            gaps = self._factors[number].gaps
            if len(gaps) < 3 and math.prod(len(self._nodes[gap]) for gap in gaps) <= 8 * places.shape[1]:
                return self._grid(number, power)[tuple(at * (gap in gaps) for gap, at in enumerate(places))]
            if power > 1:
                return found(number, power - 1) * found(number, 1)
            return self._at(self._factors[number], places)

        return found
