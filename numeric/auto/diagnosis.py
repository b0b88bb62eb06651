"""Auto's warnings: a run too short for its correlation or its rare events, and a mean that drifts."""

import math
from functools import cache

import numpy as np

from ..arithmetic import Array
from .rule import Choice

# A run is too short below this many effective observations, or above this relative variance of the estimate.
_LEAST_EFFECTIVE = 60
_MOST_NOISE = 0.2
# A short run understates its own correlation, so the advice aims well past the threshold.
_MARGIN = 4

_LEAST_CELLS = 16
_FALSE_ALARMS = 0.001
# The cells of a periodic run are so alike that one observation would stand out. A drift is more than that.
_LEAST_SIZE = 2

# A periodic run has equal cells too, and shows by a σ² below this share of its variance.
_PERIODIC = 0.25

TOO_SHORT = "The run is too short"
DRIFT = (
    "The data drift: the mean changes along the run, so the error bar may mean nothing. "
    "Plot the run, and drop its warm-up or remove its trend."
)


def diagnose(choice: Choice, n: int, outline: list[float]) -> tuple[str, ...]:
    """`outline` is the run in a few dozen equal cells, in standard deviations of an observation."""
    cells = np.array(outline)
    warnings = (DRIFT,) if _drifts(cells) else ()
    # Negative correlation makes σ² small and so relatively noisy, which is no sign of a short run.
    noise = choice.noise * min(choice.time, 1) ** 2
    shortfall = max(_LEAST_EFFECTIVE * max(choice.time, 1) / n, noise / _MOST_NOISE)
    cause = "its correlation"
    if shortfall <= 1 and choice.time > _PERIODIC:
        shortfall, cause = _idleness(cells), "its rare events"
    if shortfall > 1:
        needed = round(_MARGIN * shortfall * n)
        warnings += (
            f"{TOO_SHORT} for {cause}, so the error bar may be too small: "
            f"run about {round(needed, 2 - len(str(needed))):,} observations or more.",
        )
    return warnings


def _idleness(cells: Array) -> float:
    """Above 1 if most cells hold no event: they are equal, and are the least or the greatest."""
    if len(cells) < _LEAST_CELLS:
        return 0.0
    rounding = 1e-9 * max(np.ptp(cells), 1)
    active = min(np.count_nonzero(np.abs(cells - idle) > rounding) for idle in (cells.min(), cells.max()))
    return len(cells) / (2 * max(int(active), 1))


def _drifts(cells: Array) -> bool:
    """Whether a straight line, or a step at any place, explains more of the cells than chance would."""
    count = len(cells)
    if count < _LEAST_CELLS:
        return False
    cells = cells - cells.mean()
    shapes = _shapes(count)
    sizes = shapes @ cells
    step = 1 + int(np.abs(sizes[1:]).argmax())
    return any(
        abs(sizes[shape]) > _LEAST_SIZE
        and _chance(sizes[shape], cells - sizes[shape] * shapes[shape]) * tries < _FALSE_ALARMS
        for shape, tries in [(0, 1), (step, count - 1)]
    )


@cache
def _shapes(count: int) -> Array:
    """The line and then the steps, centred and of length 1."""
    shapes = np.vstack([np.arange(count), np.tri(count - 1, count)])
    shapes -= shapes.mean(axis=1, keepdims=True)
    return shapes / np.linalg.norm(shapes, axis=1, keepdims=True)


def _chance(size: float, residuals: Array) -> float:
    """About the two-sided tail of Student's t for a shape of this size, allowing for correlated residuals."""
    squares = float(residuals @ residuals)
    if squares <= 1e-12 * size * size:
        return 0.0
    rho = max(float(residuals[1:] @ residuals[:-1]) / squares, 0.0)
    dof = len(residuals) - 2
    # Wallace's normal score for t, which spares every result the import of SciPy.
    score = (
        (8 * dof + 1) / (8 * dof + 3) * math.sqrt(dof * math.log1p(size**2 / squares * (1 - rho) / (1 + rho)))
    )
    return math.erfc(score / math.sqrt(2))
