"""A result as the plain values of a JSON record."""

import math
from typing import Any

from ... import numeric

_KEYS = ("mean", "sigma2", "standard_error", "interval", "effective_sample_size", "dof", "batch_size")


def figures(result: "numeric.Result | None", level: float, warnings: list[str]) -> dict[str, Any]:
    """What does not exist is None, and so is an infinite end of the interval."""
    found: dict[str, Any] = dict.fromkeys(_KEYS)
    if result is None:
        return found
    found.update(mean=result.mean, sigma2=result.sigma2, batch_size=result.batch_size)
    if result.sigma2 >= 0:
        found.update(
            standard_error=result.standard_error, effective_sample_size=_finite(result.effective_sample_size)
        )
        try:
            found.update(dof=_finite(result.dof), interval=list(map(_finite, result.interval(level))))
        except ValueError as error:
            warnings.append(f"There is no interval: {error}.")
    return found


def _finite(value: Any) -> float | None:
    return float(value) if math.isfinite(value) else None
