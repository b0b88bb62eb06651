"""The rules that add the autocorrelations up to one lag: Sokal's, Wolff's and the first zero crossing."""

import math
import sys

import numpy as np

from ...core import FirstZero, Sokal, Wolff
from ..arithmetic import Array
from .choice import RAN_OUT, Choice, choose, clamped
from .series import Series, first

_TIMES_IN_A_RUN = 50  # emcee raises below this.


@choose.register
def _sokal(rule: Sokal, series: Series) -> Choice:
    n, c = series.n, series.number(series.arithmetic.rational(rule.c))
    times, window = series.values[:0], None
    for count in series.counts():
        times = 2 * series.correlations(count).cumsum() - 1
        if (window := first(np.arange(count) >= c * times)) is not None:
            break
    window = n - 1 if window is None else window
    time, warnings = times[window], ()
    if n < _TIMES_IN_A_RUN * time:
        warnings = (
            f"The run is only {float(n / time):.3g} autocorrelation times long, and the rule needs "
            f"{_TIMES_IN_A_RUN}, so the error bar may be far too small: use a longer run.",
        )
    elif window == n - 1:
        warnings = (RAN_OUT,)
    return Choice(time * series.products(1)[0] / n, window, 2 * window + 1, warnings)


@choose.register
def _wolff(rule: Wolff, series: Series) -> Choice:
    n = series.n
    if rule.s == 0:
        return Choice(series.products(1)[0] / (n - 1), 0, 1)
    times, found = series.values[:0], None
    for count in series.counts():
        count = min(count, n // 2)
        times = 2 * (series.correlations(count) * n / (n - np.arange(count))).cumsum() - 1
        if (found := first(_is_balanced(times[1:], float(rule.s), n))) is not None or count == n // 2:
            break
    window, warnings = (n // 2 - 1, (RAN_OUT,)) if found is None else (found + 1, ())
    time = times[window]
    if time < 1:
        time, warnings = 1, (*warnings, clamped(time, 1))
    sigma2 = time * series.products(1)[0] / n * (n + 2 * window + 1) / n
    return Choice(sigma2, window, 2 * window + 1, warnings)


def _is_balanced(times: Array, s: float, n: int) -> Array:
    """Wolff's g(W) < 0 for W = 1, 2, …. `times` are twice his τ_int."""
    times = np.maximum(times.astype(float), 1 + 2 * sys.float_info.epsilon)
    decay, windows = s / np.log((times + 1) / (times - 1)), np.arange(1.0, len(times) + 1)
    return np.exp(-windows / decay) < decay / np.sqrt(windows * n)


@choose.register
def _first_zero(rule: FirstZero, series: Series) -> Choice:
    n = series.n
    products = lags = steps = np.zeros(0, dtype=int)
    stop = None
    for count in series.counts():
        products = series.products(count)
        lags, steps = _visited(min(count, n - 1), rule.fast)
        if (stop := first((products[lags] <= 0) & (lags > rule.mintime))) is not None:
            break
    window, warnings = (n - 1, (RAN_OUT,)) if stop is None else (int(lags[stop]), ())
    lags, steps = lags[:stop], steps[:stop]
    time = 1 + 2 * (steps * products[lags]).sum() / products[0]
    if time < 1:
        time, warnings = 1, (*warnings, clamped(time, 1))
    return Choice(time * products[0] / n, window, 1 + 2 * int(steps.sum()), warnings)


def _visited(count: int, fast: bool) -> tuple[Array, Array]:
    """The lags from 1 and below `count`, and how many lags each stands for."""
    if not fast:
        return np.arange(1, count), np.ones(count - 1, dtype=int)
    steps = np.arange(1, math.isqrt(2 * count) + 2)
    lags = 1 + steps * (steps - 1) // 2
    return lags[lags < count], steps[lags < count]
