"""Auto's findings on a run, and its warnings: too short for its correlation or its rare events, and drift."""

from typing import NamedTuple

from ..arithmetic import Array
from ..compiling.compiler import helper
from .outline import LEAST_CELLS, drifts, idleness, skewness
from .rule import choose

# A run is too short below this many effective observations, or above this relative variance of the estimate.
_LEAST_EFFECTIVE = 60
_MOST_NOISE = 0.2
# A short run understates its own correlation, so the advice aims well past the threshold.
_MARGIN = 4
# A periodic run has equal cells too, and shows by a σ² below this share of its variance.
_PERIODIC = 0.25

TOO_SHORT = "The run is too short"
_CAUSES = "its correlation", "its rare events"
DRIFT = (
    "The data drift: the mean changes along the run, so the error bar may mean nothing. "
    "Plot the run, and drop its warm-up or remove its trend."
)


class Findings(NamedTuple):
    """All are doubles. The run is too short if `shortfall` is above 1, and `cause` then indexes the reason."""

    time: float
    dof: float
    skewness: float
    batch_size: float
    drift: float
    shortfall: float
    cause: float


@helper
def diagnose(ratios: Array, outline: Array, n: int, fits: Array) -> Findings:
    """The arguments are those of `choose`, and the outline."""
    choice = choose(ratios, n, fits)
    # Overlapping batch means have the relative variance 4m/3n.
    batch_size = 1
    while batch_size < 0.75 * n * choice.noise and 4 * batch_size <= n:
        batch_size *= 2
    # Negative correlation makes σ² small and so relatively noisy, which is no sign of a short run.
    noise = choice.noise * min(choice.time, 1.0) ** 2
    shortfall = max(_LEAST_EFFECTIVE * max(choice.time, 1.0) / n, noise / _MOST_NOISE)
    drift = cause = 0.0
    if len(outline) >= LEAST_CELLS:
        drift = 1.0 if drifts(outline) else 0.0
        if shortfall <= 1 and choice.time > _PERIODIC:
            shortfall, cause = idleness(outline), 1.0
    return Findings(choice.time, choice.dof, skewness(outline), float(batch_size), drift, shortfall, cause)


def warnings_of(found: Findings, n: int) -> tuple[str, ...]:
    warnings = (DRIFT,) if found.drift else ()
    if found.shortfall > 1:
        needed = round(_MARGIN * found.shortfall * n)
        warnings += (
            f"{TOO_SHORT} for {_CAUSES[int(found.cause)]}, so the error bar may be too small: "
            f"run about {round(needed, 2 - len(str(needed))):,} observations or more.",
        )
    return warnings
