"""What the run's outline shows: drift, idleness and skewness.

The outline is the run as 16 to 31 equal cells, less their mean, in standard deviations of an observation.
"""

import math

from ..arithmetic import Array
from ..compiling.compiler import helper

LEAST_CELLS = 16
_FALSE_ALARMS = 0.001
# The cells of a periodic run are so alike that one observation would stand out. A drift is more than that.
_LEAST_SIZE = 2


@helper
def skewness(cells: Array) -> float:
    """That of the run's mean: the cells' own, over the root of their number."""
    squares = cubes = 0.0
    for cell in cells:
        squares += cell * cell
        cubes += cell * cell * cell
    return cubes / (squares * math.sqrt(squares)) if squares > 1e-12 else 0.0


@helper
def idleness(cells: Array) -> float:
    """Above 1 if most cells hold no event: they are equal, and are the least or the greatest."""
    low = high = 0.0
    for cell in cells:
        low, high = min(low, cell), max(high, cell)
    rounding = 1e-9 * max(high - low, 1.0)
    above = below = 0
    for cell in cells:
        above += int(cell - low > rounding)
        below += int(high - cell > rounding)
    return len(cells) / (2 * max(min(above, below), 1))


@helper
def drifts(cells: Array) -> bool:
    """Whether a straight line, or a step at any place, explains more of the cells than chance would."""
    count = len(cells)
    best, most, front = 1, 0.0, 0.0
    for cut in range(1, count):
        front += cells[cut - 1]
        explained = front * front / (cut * (count - cut))
        if explained > most:
            best, most = cut, explained
    return min(_chance(cells, 0), _chance(cells, best) * (count - 1)) < _FALSE_ALARMS


@helper
def _shape(place: int, cut: int, count: int) -> float:
    """A centred step after `cut` cells, or for 0 the line."""
    return int(place < cut) - cut / count if cut else place - (count - 1) / 2


@helper
def _chance(cells: Array, cut: int) -> float:
    """About the two-sided tail of Student's t for a shape, allowing for correlated residuals."""
    count = len(cells)
    product = length = 0.0
    for place in range(count):
        shape = _shape(place, cut, count)
        product += shape * cells[place]
        length += shape * shape
    slope = product / length
    explained = slope * product
    if explained <= _LEAST_SIZE * _LEAST_SIZE:
        return 1.0
    squares = lagged = last = 0.0
    for place in range(count):
        residual = cells[place] - slope * _shape(place, cut, count)
        squares += residual * residual
        lagged += residual * last
        last = residual
    if squares <= 1e-12 * explained:
        return 0.0
    rho, dof = max(lagged / squares, 0.0), count - 2
    # Wallace's normal score for t, which compiled code can work out.
    score = math.sqrt(dof * math.log1p(explained / squares * (1 - rho) / (1 + rho)))
    return math.erfc((8 * dof + 1) / (8 * dof + 3) * score / math.sqrt(2))
