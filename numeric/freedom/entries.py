"""The matrix of any formula, by the corners of the rectangles that it is a sum of.

If M has +w at a rectangle's first and last corner and −w at the other two, then A[a, b] = Σ M[:a + 1, :b + 1].
"""

from typing import Any

import numpy as np

from ..arithmetic import Array
from ..compiling.compiler import compiled
from ..formulas.frames import Frame, Work, boxes, walk
from ..formulas.products import Product, Side
from ..interrupts import imported

MOST_DENSE = 1500
_CORNER_COST = 5


def corners(products: list[Product], work: Work) -> Any:
    """M for the symmetric part of A, as a sparse matrix."""
    total = imported("scipy.sparse").csr_array((work.n + 1, work.n + 1))
    for product in products:
        for frame in walk(product.steps, work.start(), work):
            left = _edges(product.left, frame, work)
            right = left if product.right == product.left else _edges(product.right, frame, work)
            pairs = float(np.diff(left.indptr).astype(float) @ np.diff(right.indptr))
            work.charge(pairs / 4, frame.share)
            work.charge(_CORNER_COST * min(pairs, work.n**2 * frame.share), frame.share)
            total = total + left.T.tocsr() @ right.multiply(frame.weights[:, None]).tocsr()
    return ((total + total.T) / 2).tocsr()


def _edges(side: Side, frame: Frame, work: Work) -> Any:
    """The first differences of each row's weights."""
    sparse, shape = imported("scipy.sparse"), (frame.points.count, work.n + 1)
    total = sparse.csr_array(shape)
    for read in side:
        for found in boxes(read, frame.afresh(work), work):
            work.charge(_CORNER_COST * len(found.rows))
            places = np.tile(found.rows, 2), np.concatenate([found.starts, found.stops])
            total = total + sparse.csr_array((np.concatenate([found.weights, -found.weights]), places), shape)
    return total


def dense(products: list[Product], work: Work) -> Array:
    return corners(products, work).toarray().cumsum(axis=0).cumsum(axis=1)[:-1, :-1]


def traces(products: list[Product], work: Work) -> tuple[float, float]:
    """tr A and tr A²."""
    if work.n <= MOST_DENSE:
        matrix = dense(products, work)
        return float(matrix.trace()), float(np.square(matrix).sum())
    matrix = corners(products, work)
    starts, columns = matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64)
    rows, size = np.repeat(np.arange(work.n + 1), np.diff(starts)), 1 << work.n.bit_length()
    # The entries of each row of M add up to 0, so only the distance from the diagonal counts.
    trace = -float((matrix.data * np.abs(columns - rows)).sum()) / 2
    return trace, _squares(starts, columns, matrix.data, np.zeros(size), np.zeros(size, np.int64))


@compiled
def _squares(starts: Array, columns: Array, values: Array, haar: Array, since: Array) -> float:
    """Σ A², a row of A at a time. The row is held by its Haar coefficients: a corner changes one at each scale."""
    total, size = 0.0, len(haar)
    for row in range(len(starts) - 1):
        for entry in range(starts[row], starts[row + 1]):
            column, value = columns[entry], values[entry]
            node, width, scale = (size + column) >> 1, 2, 0.5
            while True:
                offset = column & (width - 1)
                total += haar[node] ** 2 * (row - since[node]) * scale
                haar[node] += value * (min(offset, width - offset) if node else column)
                since[node] = row
                if not node:
                    break
                node >>= 1
                if node:  # Node 0 holds the row's sum, and is as wide as node 1.
                    width, scale = 2 * width, scale / 2
    return total
