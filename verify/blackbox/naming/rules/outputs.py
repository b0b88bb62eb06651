"""The ways in which a function may return an estimate of σ²."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...calling.replies import Array


@dataclass(frozen=True)
class Output:
    """σ² is `factor`(n) times the function's value to the `power`, and times γ₀ if it `is_ratio`.

    `offset` is added to the value first.
    """

    name: str
    words: str
    factor: Callable[[int], float]
    power: int = 1
    is_ratio: bool = False
    offset: float = 0.0

    @property
    def degree(self) -> int:
        """d in f(cx) = cᵈ·f(x)."""
        return 0 if self.is_ratio else 2 // self.power

    def sigma2(self, value: float, series: Array) -> float:
        base = np.float64(value + self.offset)
        with np.errstate(all="ignore"):
            return float(np.sign(base) * abs(base) ** self.power * self._unit(series))

    def value(self, sigma2: float, series: Array) -> float:
        """NaN for the root of a negative estimate."""
        with np.errstate(all="ignore"):
            return float((np.float64(sigma2) / self._unit(series)) ** (1 / self.power) - self.offset)

    def _unit(self, series: Array) -> float:
        return self.factor(len(series)) * (float(np.var(series)) if self.is_ratio else 1.0)


_TAU = "the integrated autocorrelation time"
_ESS = "the effective sample size"

SIGMA2 = Output("sigma2", "σ²", lambda n: 1)
STANDARD_ERROR = Output("standard error", "the standard error of the mean", lambda n: n, power=2)
TAU = Output("tau", f"{_TAU} τ = σ²/γ₀", lambda n: 1, is_ratio=True)
ESS = Output("ess", f"{_ESS} nγ₀/σ²", lambda n: n, power=-1, is_ratio=True)
# γ₀ is the variance with the divisor n, and s² that with n − 1.
USUAL = (
    SIGMA2,
    Output("variance of the mean", "the variance of the mean", lambda n: n),
    STANDARD_ERROR,
    TAU,
    Output("tau", f"{_TAU} τ = σ²/s²", lambda n: n / (n - 1), is_ratio=True),
    Output("ess", f"{_ESS} ns²/σ²", lambda n: n * n / (n - 1), power=-1, is_ratio=True),
    ESS,
)
OUTPUTS = (
    *USUAL,
    Output("tau", f"{_TAU} σ²/(2γ₀), which is ½ for independent data", lambda n: 2, is_ratio=True),
    Output(
        "tau",
        f"{_TAU} σ²/(2γ₀·(1 + 1/n)), which is about ½ for independent data",
        lambda n: 2 * (1 + 1 / n),
        is_ratio=True,
    ),
    Output(
        "tau",
        f"{_TAU} (σ²/γ₀ − 1)/2, which is 0 for independent data",
        lambda n: 2,
        is_ratio=True,
        offset=0.5,
    ),
)
