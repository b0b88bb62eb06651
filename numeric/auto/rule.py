"""Choosing the scale."""

import math
from typing import NamedTuple


class Choice(NamedTuple):
    time: float
    dof: float


def choose(products: list[list[float]], n: int) -> Choice:
    """The first level whose autoregression agrees with those of all later ones."""
    fits = []
    for j, row in enumerate(products):
        count = n >> j
        if j and (count < 16 or row[0] < 1e-18):
            break
        order = min(4, count // 4)
        error, weights, time = row[0], [], row[0]
        for p in range(1, order + 1):
            partial = (row[p] - sum(w * row[p - 1 - i] for i, w in enumerate(weights))) / error
            weights = [w - partial * v for w, v in zip(weights, weights[::-1], strict=True)] + [partial]
            error *= 1 - partial**2
            time *= (1 + partial) / (1 - partial)
        fits.append((time, (2 + 4 * order + 4 * time / row[0]) / count))
    time, noise = next(
        fit
        for j, fit in enumerate(fits)
        if all(math.log(later / fit[0]) ** 2 < 4 * noise for later, noise in fits[j:])
    )
    return Choice(time, max(2 / noise, 1.0))
