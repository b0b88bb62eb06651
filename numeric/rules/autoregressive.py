"""The spectrum at 0 of the Yule–Walker autoregression with the least AIC."""

import math
from collections.abc import Iterator

import numpy as np

from ...core import Autoregressive, NotEnoughData
from ..arithmetic import Array, Number
from .choice import Choice, choose
from .series import Series

# coda holds the residuals to this in the data's units. Here it is relative, so that units change nothing.
_STRAIGHT = 1.5e-8
_LINE = "The estimate is clamped: the data lie on a straight line, for which the rule reports 0."


@choose.register
def _autoregressive(rule: Autoregressive, series: Series) -> Choice:
    n = series.n
    if _is_straight(series.values):
        return Choice(series.number(0), 0, 1, (_LINE,))
    fits = list(_fits(series.correlations(int(10 * math.log10(n)) + 1)))
    order = min(range(len(fits)), key=lambda p: n * math.log(fits[p][0]) + 2 * p)
    if order == n - 1:
        raise NotEnoughData(f"{rule!r} chose the order {order}, which needs more than {n} observations")
    times = [innovation / gain**2 for innovation, gain in fits[: order + 1]]
    # By the delta method, since 1′Γ⁻¹1 is the sum of 1/spectrum over the lower orders.
    width = 1 + 2 * sum(float(times[-1] / time) for time in times[:-1])
    return Choice(times[-1] * series.products(1)[0] / (n - order - 1), order, width)


def _fits(correlations: Array) -> Iterator[tuple[Number, Number]]:
    """Levinson's recursion: the innovation variance, relative to γ(0), and 1 − Σφ, for each order from 0."""
    innovation = gain = correlations[0]
    coefficients = correlations[:0]
    yield innovation, gain
    for p in range(1, len(correlations)):
        partial = (correlations[p] - (coefficients * correlations[p - 1 : 0 : -1]).sum()) / innovation
        coefficients = np.concatenate([coefficients - partial * coefficients[::-1], [partial]])
        innovation, gain = innovation * (1 - partial * partial), gain * (1 - partial)
        if not float(innovation) > 0:  # Only rounding can do that.
            return
        yield innovation, gain


def _is_straight(values: Array) -> bool:
    u, n = np.asarray(values, dtype=float), len(values)
    allowed = _STRAIGHT**2 * (u @ u)
    if (u[0] - 2 * u[1] + u[2]) ** 2 > 6 * allowed:  # These three alone are too far from any line.
        return False
    t = np.arange(n) - (n - 1) / 2
    residuals = u - t * (t @ u / (t @ t))
    return bool(residuals @ residuals <= allowed)
