"""Auto's findings on a run, and its warnings: too short, or drifting."""

from typing import NamedTuple

from ..arithmetic import Array
from ..compiling.compiler import helper
from .outline import LEAST_CELLS, drifts, idleness, skewness
from .rule import Tables, choose

# A run is too short below this many effective observations, or above this relative variance of the estimate.
_LEAST_EFFECTIVE = 60
_MOST_NOISE = 0.2
# A short run understates its own correlation, so the advice aims well past the threshold.
_MARGIN = 4
# A periodic run has equal cells too, and shows by a σ² below this share of its variance.
_PERIODIC = 0.25

# With the skewness g, the coarse levels are taken to be 1 + 30·g² times as noisy as on normal data.
_HEAVINESS = 30
# A few dozen cells understate a long tail's skewness, the more so if the run has missed its excursions.
_UNDERSTATED = 3
_MOST_SKEWNESS = 0.55
# On normal data g² is about this at any n. A small g counts only if the run is also short.
_CHANCE_SKEWNESS = 0.02

TOO_SHORT = "The run is too short"
_CAUSES = "its correlation", "its rare events", "its skewness, and may have missed a rare excursion"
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
def diagnose(ratios: Array, outline: Array, n: int, tables: Tables) -> Findings:
    """The arguments are those of `choose`, and the outline."""
    g = skewness(outline)
    heaviness = 1 + _HEAVINESS * g * g
    choice = choose(ratios, n, heaviness, tables)
    plausible = 1.5 * choice.noise + g**4
    g *= _UNDERSTATED * plausible / (plausible + _CHANCE_SKEWNESS)
    # Overlapping batch means have the relative variance 4m/3n.
    batch_size = 1
    while batch_size < 0.75 * n * choice.noise and 4 * batch_size <= n:
        batch_size *= 2
    # Negative correlation makes σ² small and so relatively noisy, which is no sign of a short run.
    noise = choice.noise * min(choice.time, 1.0) ** 2
    shortfall, cause = max(_LEAST_EFFECTIVE * max(choice.time, 1.0) / n, noise / _MOST_NOISE), 0.0
    if shortfall <= 1 and choice.time > _PERIODIC:
        shortfall, cause = idleness(outline), 1.0
    if shortfall <= 1:
        # Excursions show in the part of σ² that is due to correlation.
        shortfall, cause = _LEAST_EFFECTIVE * (1 + (choice.time - 1) * heaviness) / n, 2.0
    drift = 1.0 if len(outline) >= LEAST_CELLS and drifts(outline) else 0.0
    g = max(-_MOST_SKEWNESS, min(g, _MOST_SKEWNESS))
    return Findings(choice.time, choice.dof, g, float(batch_size), drift, shortfall, cause)


def warnings_of(found: Findings, n: int) -> tuple[str, ...]:
    warnings = (DRIFT,) if found.drift else ()
    if found.shortfall > 1:
        needed = round(_MARGIN * found.shortfall * n)
        warnings += (
            f"{TOO_SHORT} for {_CAUSES[int(found.cause)]}, so the error bar may be too small: "
            f"run about {round(needed, 2 - len(str(needed))):,} observations or more.",
        )
    return warnings
