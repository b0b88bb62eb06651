"""One method's figures, each with its Monte Carlo standard error."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .trials import Method

FIGURES = ("mean", "bias", "variance", "mse", "coverage", "time")


@dataclass(frozen=True)
class Figure:
    """A simulated value and its standard error, and the exact value. Each is None where there is none."""

    value: float | None
    standard_error: float | None
    exact: float | None = None

    def __str__(self) -> str:
        if self.value is None:
            return "–"
        if not self.standard_error or not math.isfinite(self.standard_error):
            return f"{self.value:.6g}" + (" ± 0" if self.standard_error == 0 else "")
        return f"{self.shown(self.value)} ± {self.shown(self.standard_error)}"

    def shown(self, number: float) -> str:
        """`number` down to the second digit of the standard error."""
        if not self.standard_error or not math.isfinite(self.standard_error):
            return f"{number:.6g}"
        places = 1 - math.floor(math.log10(self.standard_error))
        if -6 <= places <= 7 and abs(number) < 1e15:
            return f"{round(number, places):z,.{max(places, 0)}f}"
        digits = places + math.floor(math.log10(abs(number) or self.standard_error))
        return f"{number:.{min(max(digits, 1), 15)}e}"


@dataclass(frozen=True)
class Row:
    """How one estimator or function did. `time` is CPU seconds a call, and two rows may be equal despite it.

    `estimates` has a value for each finished replication, in their order, and NaN where the method failed.
    Negative estimates count in every figure. Failures count only in `coverage`: neither gives an interval.
    """

    name: str
    estimator: Method
    mean: Figure
    bias: Figure
    variance: Figure
    mse: Figure
    coverage: Figure
    time: Figure = field(compare=False)
    negative: int
    failed: int
    first_error: str | None
    estimates: np.ndarray = field(compare=False, repr=False)

    def to_dict(self) -> dict[str, Any]:
        """A flat record, for JSON or a data frame."""
        record: dict[str, Any] = {"name": self.name}
        for name in FIGURES:
            figure = getattr(self, name)
            record |= {name: figure.value, f"{name}_se": figure.standard_error}
            if name != "time":
                record[f"{name}_exact"] = figure.exact
        return record | {"negative": self.negative, "failed": self.failed, "first_error": self.first_error}


def summarise(
    name: str,
    method: Method,
    outcomes: np.ndarray,
    error: str | None,
    target: float,
    exact: Mapping[str, float],
) -> Row:
    estimates = outcomes["sigma2"].copy()
    worked = ~np.isnan(estimates)
    values = estimates[worked]
    with np.errstate(over="ignore", invalid="ignore"):
        return Row(
            name,
            method,
            mean=Figure(*_average(values), exact.get("mean")),
            bias=Figure(*_average(values - target), exact.get("bias")),
            variance=Figure(*_variance(values), exact.get("variance")),
            mse=Figure(*_average((values - target) ** 2), exact.get("mse")),
            coverage=Figure(*_proportion(outcomes["covers"]), exact.get("coverage")),
            time=Figure(*_average(outcomes["seconds"][worked])),
            negative=int((values < 0).sum()),
            failed=int((~worked).sum()),
            first_error=error,
            estimates=estimates,
        )


def _finite(value: Any) -> float | None:
    return float(value) if np.isfinite(value) else None


def _scaled(values: np.ndarray) -> tuple[np.ndarray, float]:
    """The values in a unit near the largest, so that no power underflows into a standard error of 0."""
    unit = math.ldexp(0.5, math.frexp(abs(values).max())[1])
    return values / unit, unit


def _average(values: np.ndarray) -> tuple[float | None, float | None]:
    if len(values) == 0:
        return None, None
    scaled, unit = _scaled(values)
    error = _finite(scaled.std(ddof=1) / math.sqrt(len(values)) * unit) if len(values) > 1 else None
    return _finite(scaled.mean() * unit), error


def _variance(values: np.ndarray) -> tuple[float | None, float | None]:
    """The standard error uses the fourth moment: normal theory makes it too small for skewed estimates."""
    count = len(values)
    if count < 2:
        return None, None
    scaled, unit = _scaled(values)
    variance, fourth = scaled.var(ddof=1), ((scaled - scaled.mean()) ** 4).mean()
    error = np.sqrt((fourth - variance**2 * (count - 3) / (count - 1)) / count)
    return _finite(variance * unit * unit), _finite(error * unit * unit)


def _proportion(hits: np.ndarray) -> tuple[float | None, float | None]:
    """The standard error adds half a hit and half a miss, so that a run of hits claims no certainty."""
    if len(hits) == 0:
        return None, None
    smoothed = (hits.sum() + 0.5) / (len(hits) + 1)
    return float(hits.mean()), math.sqrt(smoothed * (1 - smoothed) / len(hits))
