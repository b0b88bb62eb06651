"""From the levels to Auto's reading."""

from fractions import Fraction

import numpy as np

from ..arithmetic import Arithmetic, Number
from ..kernels.kernel import Reading
from .diagnosis import diagnose
from .levels import LAGS, Level
from .rule import choose

_SHIFTS = 4


def read_levels(
    levels: list[Level], outline: list[Number], mean: Number, variance: Number, arithmetic: Arithmetic
) -> Reading:
    """`outline` is the whole run in a few dozen cells.

    The rule sees only ratios, as doubles. So it is one rule for every number type and unit of measurement.
    """
    n = levels[0].count
    scales = profile(levels, mean)
    if not variance:
        return Reading(variance, 1, (), n - 1.0, scales)
    unit = levels[0].products[0]
    products = np.zeros((len(levels), LAGS + 1))
    for row, level in zip(products, levels, strict=True):
        row[: len(level.products)] = [float(product / unit) for product in level.products]
    choice = choose(products, n)
    # Overlapping batch means have the relative variance 4m/3n.
    batch_size = next((m for m, _ in scales if m >= 0.75 * n * choice.noise), scales[-1][0])
    sigma2 = variance * arithmetic.number(Fraction(choice.time))
    gaps = [cell - outline[0] for cell in outline]
    shape = [float(gap / unit * gap * n) ** 0.5 * (1 if gap > 0 else -1) for gap in gaps]
    return Reading(sigma2, batch_size, diagnose(choice, n, shape), choice.dof, scales)


def profile(levels: list[Level], mean: Number) -> tuple[tuple[int, Number], ...]:
    """(m, BatchMeans(m, max(1, m/4))) for m = 1, 2, 4, … up to n/2."""
    n = levels[0].count
    sizes = [level.width for level in levels]
    return tuple(
        (m, levels[max(m // _SHIFTS, 1).bit_length() - 1].batch_means(min(m, _SHIFTS), n, mean))
        for m in sizes
    )
