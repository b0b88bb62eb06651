"""Inner products of terms. Between boxes they are exact integers, and otherwise doubles."""

import numpy as np

from .lattices import Lattice, excess, pair_counts
from .terms import Band, Blocks, Boxes, Pulses, Term, Vector, correlate


def trace(term: Term) -> float:
    if isinstance(term, Boxes):
        return term.lattice.size * term.m
    return float(term.diagonal_sums(np.array([0]))[0])


def trace_of_product(a: Term, b: Term) -> float:
    if isinstance(a, Band):
        return 2 * float(a.values @ b.diagonal_sums(a.lags))
    if isinstance(b, Band):
        return trace_of_product(b, a)
    if isinstance(b, Boxes):
        return _squared_overlaps(a, b) if isinstance(a, Boxes) else trace_of_product(b, a)
    if isinstance(a, Blocks):
        return _over_pairs(a, b, _block_products(a, b))
    length = min(a.m, b.m)
    return _over_pairs(a, b, _block_products(Blocks(a.lattice, length, ((1, np.ones(length)),)), b))


def dot(x: Vector, y: Vector) -> float:
    if x.m == 0 or y.m == 0:
        return 0
    if isinstance(y, Boxes):
        return _overlaps(x, y) if isinstance(x, Boxes) else dot(y, x)
    values = x.values if isinstance(x, Pulses) else np.ones(min(x.m, y.m))
    return _over_pairs(x, y, correlate(values, y.values))


def _corners(a: Boxes, b: Boxes) -> list[tuple[int, ...]]:
    """The overlap of two boxes is a trapezoid in their lag. These are the sums past each of its corners."""
    lags = (-b.m, min(0, a.m - b.m), max(0, a.m - b.m), a.m)
    return [excess(a.lattice, b.lattice, lag) for lag in lags]


def _overlaps(a: Boxes, b: Boxes) -> int:
    rise, level, fall, end = _corners(a, b)
    return rise[1] - level[1] - fall[1] + end[1]


def _squared_overlaps(a: Boxes, b: Boxes) -> int:
    rise, level, fall, end = _corners(a, b)
    return rise[2] - level[2] + fall[2] - end[2] - 2 * min(a.m, b.m) * (level[1] + fall[1])


def _over_pairs(a: Blocks | Vector, b: Blocks | Vector, by_lag: np.ndarray) -> float:
    """The sum over all pairs of positions of a product that depends on their lag, from 1 − b.m up.

    If `a` is a box longer than `b`, then `by_lag` is for a box cut to b's length: the product is the same at
    every lag where b lies inside the box, so a huge box costs no more than a small one.
    """
    lags = np.arange(len(by_lag)) + 1 - b.m
    cut = a.m + b.m - 1 - len(by_lag)
    lags[b.m :] += cut
    inside = cut and _pairs_from(a.lattice, b.lattice, 1) - _pairs_from(a.lattice, b.lattice, cut + 1)
    return float(pair_counts(a.lattice, b.lattice, lags) @ by_lag + inside * by_lag[b.m - 1])


def _pairs_from(first: Lattice, second: Lattice, lag: int) -> int:
    return excess(first, second, lag)[0]


def _block_products(a: Blocks, b: Blocks) -> np.ndarray:
    """tr(WV) for a block W of `a` and a block V of `b`, at each lag where they meet."""
    products = np.zeros(a.m + b.m - 1)
    for c, u in a.squares:
        for d, v in b.squares:
            products += c * d * correlate(u, v) ** 2
        if b.steps is not None:
            products += c * _square_by_steps(u, b.steps)
    if a.steps is not None:
        for d, v in b.squares:
            products += d * _square_by_steps(v, a.steps)[::-1]
        if b.steps is not None:
            # Of the entries that the blocks share, 2t + 1 have the larger index t in the later block.
            products[: b.m] += correlate(a.steps * (2 * np.arange(a.m) + 1), b.steps)[: b.m]
            products[b.m :] += correlate(a.steps, b.steps * (2 * np.arange(b.m) + 1))[b.m :]
    return products


def _square_by_steps(u: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """Σ u[a + lag]·u[b + lag]·steps[max(a, b)], gathered by the larger index."""
    before = np.cumsum(u) - u
    before_block = np.pad(before, (len(steps) - 1, 0))
    return correlate(u * (2 * before + u), steps) - 2 * before_block * correlate(u, steps)
