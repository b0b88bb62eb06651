"""A formula at one n, ready for data.

Write Y = Z + μ·1, where μ is the mean. Then Y′QY = Z′AZ + 2μ·r′Z + μ²·1′r, where A is the formula with 0 for
Ybar, and r = Q1. A shift-invariant formula has r = 0, so the level of the data never enters its value.
"""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ..arithmetic import Arithmetic, Array, Number
from .frames import Work, total_of, walk
from .linear import Data, weights_of
from .products import Product, Steps, Total, after, products_of, sums_in
from .reordering import reordered
from .running import with_local_sums
from .sliding import Term, terms_of

_ROUNDINGS = 8


class Plan(NamedTuple):
    """A, both as `products` and as `terms`, and r, which is None if it is 0."""

    products: list[Product]
    terms: list[Term]
    row_sums: Array | None


@lru_cache(maxsize=8)
def plan_of(expression: Any, n: int, arithmetic: Arithmetic) -> Plan:
    work = Work(n, arithmetic)
    written = [part for x in products_of(expression, n) for part in reordered(with_local_sums(x, work), n)]
    bare = (Product(p.steps, *(tuple(r for r in side if r.position) for side in p[1:])) for p in written)
    products = [product for product in bare if product.left and product.right]
    terms = [term for product in products for term in terms_of(product, work)]
    return Plan(products, terms, row_sums(written, work))


def row_sums(products: list[Product], work: Work) -> Array | None:
    """Their matrix times a vector of ones, or None if that is 0 but for rounding."""
    sums, size = work.arithmetic.zeros(work.n), 0
    for product in products:
        is_square = product.left == product.right
        for one, other in [product[1:], product[:0:-1]][: 2 - is_square]:
            for read in after(_with_factor(product.steps, total_of(one)), other):
                span = weights_of((read,), work.start(), work)
                if len(span.taps):
                    sums[span.start : span.stop] += span.taps / (2 - is_square)
                    size += np.abs(span.taps).max()
    return sums if size and np.abs(sums).max() > _ROUNDINGS * work.rounding * size else None


def _with_factor(steps: Steps, total: Total) -> Steps:
    """As early as its indices allow, since it is usually 0. It stays behind the guards that it may need."""
    if not total.uses:
        cut = steps.index(sums[0]) if (sums := sums_in(steps)) else len(steps)
        return (*steps[:cut], total, *steps[cut:])
    return (*steps, total)


def value_of(terms: list[Term], x: Array, work: Work) -> Number:
    """x′Ax."""
    data, total = Data(x, work), work.arithmetic.number(0)
    for term in terms:
        if not isinstance(term, Product):
            total += term.value(x, work)
            continue
        for frame in walk(term.steps, work.start(), work):
            left = data.values(term.left, frame)
            right = left if term.right == term.left else data.values(term.right, frame)
            total += (frame.weights * left * right).sum()
    return total
