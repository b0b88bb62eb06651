"""The result for a quantity that is not a mean."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from typing import Any, Self

from ..result import Result


@dataclass(frozen=True, repr=False)
class Value(Result):
    """A quantile or a function of means, with its error bar. `value` is the estimate, and so is `mean`.

    The other fields describe the series of the rows' influences on it: `sigma2` is n times the squared standard
    error. `ends` gives the interval at a level, where that does not follow from the standard error.
    """

    ends: Callable[[float], tuple[float, float]] | None = field(default=None, compare=False)

    @classmethod
    def like(cls, found: Result, **changes: Any) -> Self:
        return cls(**{part.name: getattr(found, part.name) for part in fields(Result)} | changes)

    @property
    def value(self) -> float:
        return self.mean

    def interval(self, level: float = 0.95) -> tuple[float, float]:
        """The confidence interval, as (low, high). An end that the data do not bound is infinite."""
        return self.ends(level) if self.ends else super().interval(level)

    def half_width(self, level: float = 0.95) -> float:
        if not self.ends:
            return super().half_width(level)
        low, high = self.ends(level)
        return max(self.value - low, high - self.value)

    def __repr__(self) -> str:
        error = f"standard_error={self.standard_error!r}" if self.sigma2 >= 0 else f"sigma2={self.sigma2!r}"
        return f"Value({self.value!r}, {error}, n={self.n}, estimator={self.estimator!r}, warnings={self.warnings!r})"
