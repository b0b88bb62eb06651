"""Auto's warnings."""

from ..arithmetic import Number
from .levels import Level
from .rule import Choice


def diagnose(choice: Choice, levels: list[Level], outline: list[Number]) -> tuple[str, ...]:
    if levels[0].count < 50 * max(choice.time, 1):
        needed = round(100 * max(choice.time, 1))
        return (f"The run is too short for its correlation: run about {needed:,} observations.",)
    return ()
