"""The waiting times of the M/M/1 queue as a Markov chain, with the same methods as `FiniteChain`."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import flint
import numpy as np

from ...core import TooLarge
from ..algebra.balls import ball, bits
from ..expr import ONE, ZERO, Expr

MAX_NODES = 90
_USUAL_NODES, _USUAL_DIGITS = 40, 10
_TAILS = 5  # the stationary density is exponential, and each of four factors raises its Erlang order

# Gives a Laplace transform's Taylor coefficients at s, up to an order.
Transform = Callable[[Any, int], list[Any]]


@dataclass(frozen=True)
class QueueChain:
    rho: Expr

    only_eigenvalue = None
    is_approximate = True

    @property
    def parameters(self) -> frozenset[Expr]:
        return frozenset({self.rho})

    @property
    def free_symbols(self) -> set[Expr]:
        return self.rho.free_symbols

    @property
    def growth(self) -> int:
        return 2 * bits(1 + self.rho)

    @property
    def mean(self) -> Expr:
        return self.rho / (1 - self.rho)

    @property
    def usual_digits(self) -> int:
        """What a second or two buys on a long run. Heavy traffic costs more nodes for each digit."""
        if self.free_symbols:
            return _USUAL_DIGITS
        return max(6, min(_USUAL_DIGITS, int((_USUAL_NODES / self._nodes_per_bit - 8) / 3.33)))

    def replaced(self, read: Callable[[Expr], Expr]) -> "QueueChain":
        return QueueChain(read(self.rho))

    def nearly(self, bits: int) -> "QueueChain":
        return self

    def states(self, n: int, bits: int | None = None) -> int:
        """How many states n waits reach, or how many of them matter to so many bits."""
        reached = n + _TAILS
        if bits is not None:
            reached = min(reached, 8 + int((bits + 24) / -math.log2(min(float(self.rho), 1 - 1e-9))))
        return reached + _TAILS

    def operators(self, n: int, convert: Callable[[Expr], Any], bits: int | None = None) -> list[np.ndarray]:
        """π, P and X on mixtures of Erlang densities: those of rate 1 from order 0, then those of rate 1 − ρ."""
        count, rho, zero, one = self.states(n, bits), convert(self.rho), convert(ZERO), convert(ONE)
        plain, slow = count - _TAILS, one - rho
        law, step, times = (np.full((rows, count), zero) for rows in (1, count, count))
        law[0, 0], law[0, plain] = slow, rho

        def after_gap(first: int, orders: int, survives: Any) -> np.ndarray:
            """Row k: the law of what is left of k stages, once the next customer has come."""
            rows = np.full((orders + 1, count), zero)
            rows[0, 0] = one
            for order in range(1, orders + 1):
                rows[order] = rows[order - 1] * survives
                rows[order, first + order - 1] = one - survives
            return rows

        quick, late = after_gap(1, plain - 1, one / (one + rho)), after_gap(plain, _TAILS, slow)
        step[: plain - 1], step[plain - 1], served = quick[1:], quick[-1], quick[1]
        for order in range(1, _TAILS + 1):  # partial fractions add a service time to stages of the other rate
            step[plain + order - 1] = served = (late[order] - served * slow) / rho
        for order in range(1, plain - 1):
            times[order, order + 1] = one * order
        for order in range(1, _TAILS):
            times[plain + order - 1, plain + order] = one * order / slow
        return [law, step, times]

    @property
    def _least(self) -> float:
        """The spectrum is 1 and [0, 4ρ/(1 + ρ)²]. The map (1 − x)/(1 + x) takes that interval to [this, 1]."""
        return float((1 - self.rho) ** 2 / (1 + 6 * self.rho + self.rho**2))

    @property
    def _nodes_per_bit(self) -> float:
        return 2 * math.log(2) * math.log(4 / max(self._least, 1e-300)) / math.pi**2

    def nodes(self, gap: int, bits: int, tiny: Any) -> tuple[list[Any], list[Any]]:
        """Zolotarev's points, whose powers span those of the whole spectrum best. The gaps' nodes interlace."""
        from scipy.special import ellipj, ellipkm1

        count, least = math.ceil(bits * self._nodes_per_bit), self._least
        if count > MAX_NODES:
            most = int((MAX_NODES / self._nodes_per_bit - 8) / 3.33)
            raise TooLarge(
                f"on a long run, the variance at this load is limited to about {max(most, 0)} digits, "
                "or fewer where terms cancel"
            )
        places = (np.arange(count) + 0.35 + 0.15 * gap) / count * ellipkm1(least**2)
        mapped = ellipj(places, 1 - least**2)[2]
        inner = [flint.arb(float(node)) for node in (1 - mapped) / (1 + mapped)]
        near = tiny * (1 + gap)  # beside 0 and the pole at 1, and apart for the three gaps
        return [flint.arb(0), *inner, flint.arb(1)], [near, *inner, 1 - near]

    def generating(self, points: Sequence[Sequence[Any]], level: Expr) -> np.ndarray:
        rho, shift = ball(self.rho), ball(level)
        slow = 1 - rho

        def stationary(s: Any, order: int) -> list[Any]:
            terms = [(-1) ** k * rho * slow / (s + slow) ** (k + 1) for k in range(order + 1)]
            return [terms[0] + slow, *terms[1:]]

        found = _times_wait(stationary, shift)
        for gap, at in enumerate(points):
            spread = np.array(at).reshape([-1 if axis == gap else 1 for axis in range(len(points))])
            found = _times_wait(_summed_steps(found, spread, rho), shift)
        return found(flint.arb(0), 0)[0]


def _times_wait(transform: Transform, level: Any) -> Transform:
    def product(s: Any, order: int) -> list[Any]:
        terms = transform(s, order + 1)
        return [terms[k + 1] * -(k + 1) - terms[k] * level for k in range(order + 1)]

    return product


def _summed_steps(transform: Transform, x: np.ndarray, rho: Any) -> Transform:
    """Σ xʰ·(the law after h steps), by Lindley's recursion: the transform has no pole at a positive s."""
    slow = 1 - rho
    root = (np.sqrt((1 - x) * rho * 4 + slow**2) - slow) / 2
    idle = transform(root, 0)[0] * ((-root + rho) / root)

    def summed(s: Any, order: int) -> list[Any]:
        # (1 + s)·((ρ − s)·f − s·idle) / (ρ·(1 − x) − (1 − ρ)·s − s²), as series about s
        f = transform(s, order)
        inner = [
            f[k] * (-s + rho) - f[k - 1] if k else f[0] * (-s + rho) - idle * s for k in range(order + 1)
        ]
        if order:
            inner[1] = inner[1] - idle
        value, slope, found = 1 / ((1 - x) * rho - s * (s + slow)), s * 2 + slow, []
        for k in range(order + 1):
            top = inner[k] * (s + 1)
            if k:
                top = top + inner[k - 1] + found[k - 1] * slope
            found.append((top + found[k - 2] if k > 1 else top) * value)
        return found

    return summed
