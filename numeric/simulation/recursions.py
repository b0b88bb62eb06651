"""The sequential steps of the simulators. Each turns an array of innovations into observations, in place."""

import math

import numpy as np

from ..compiling.compiler import compiled

NEGLIGIBLE = 1e-100


@compiled
def first_order(values: np.ndarray, last: float, memory: float, floor: float) -> float:
    """Yₜ = max(floor, memory·Yₜ₋₁ + values[t]). Returns the last observation."""
    for t in range(len(values)):
        last = max(floor, memory * last + values[t])
        values[t] = last
    return last


@compiled
def autoregression(values: np.ndarray, start: int, ar: np.ndarray) -> None:
    """Yₜ = Σ ar[i]·Yₜ₋₁₋ᵢ + values[t], from `start` on. What comes before is the past."""
    for t in range(start, len(values)):
        total = values[t]
        for i in range(len(ar)):
            total += ar[i] * values[t - 1 - i]
        values[t] = total


@compiled
def moving_average(values: np.ndarray, ma: np.ndarray) -> None:
    """Add Σ ma[j]·values[t − 1 − j] to each value that has so many before it."""
    for t in range(len(values) - 1, len(ma) - 1, -1):
        total = values[t]
        for j in range(len(ma)):
            total += ma[j] * values[t - 1 - j]
        values[t] = total


@compiled
def chain_steps(values: np.ndarray, state: int, cumulative: np.ndarray, levels: np.ndarray) -> int:
    """Each uniform number picks the next state from the row of the last. Returns the last state."""
    for t in range(len(values)):
        low, high = 0, len(levels) - 1
        while low < high:
            middle = (low + high) // 2
            if values[t] < cumulative[state, middle]:
                high = middle
            else:
                low = middle + 1
        state = low
        values[t] = levels[state]
    return state


@compiled
def banded_cholesky(values: np.ndarray, column: np.ndarray, shadow: np.ndarray, pending: np.ndarray) -> bool:
    """Multiply by the Cholesky factor of a banded Toeplitz matrix. Returns False if it has none.

    Schur's algorithm makes the factor a `column` at a time, by a hyperbolic rotation against its `shadow`.
    So no factorisation of the spectral density is needed, which is ill-conditioned where that touches zero.
    `pending` holds what past innovations add to the coming observations. The three arrays are the state.
    """
    lags = len(column) - 1
    for t in range(len(values)):
        innovation = values[t]
        values[t] = pending[0] + column[0] * innovation
        for h in range(lags):
            pending[h] = pending[h + 1] + column[h + 1] * innovation

        reflection = shadow[0] / column[0]
        if abs(reflection) >= 1:
            return False
        if abs(reflection) < NEGLIGIBLE:  # subnormal numbers are slow
            reflection = 0.0
        cosine = math.sqrt((1 - reflection) * (1 + reflection))
        column[0] *= cosine
        for h in range(1, lags + 1):
            column[h] = (column[h] - reflection * shadow[h]) / cosine
            shadow[h - 1] = cosine * shadow[h] - reflection * column[h]
    return True
