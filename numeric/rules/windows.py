"""The rules that add the autocorrelations up to one lag: Sokal's, Wolff's and the first zero crossing."""

import sys

import numpy as np

from ...core import FirstZero, Sokal, Wolff
from ..arithmetic import Array, Number
from ..compiling.compiler import compiled, helper
from .choice import RAN_OUT, Choice, choose, clamped
from .series import Series, first

_TIMES_IN_A_RUN = 50  # emcee raises below this.


@choose.register
def _sokal(rule: Sokal, series: Series) -> Choice:
    n, c = series.n, series.number(series.arithmetic.rational(rule.c))
    scan = _until_long_enough if series.arithmetic.is_double else _until_long_enough.source
    window, time, warnings = 0, 0, ()
    for count in series.counts():
        window, time = scan(series.products(count), c)
        if window >= c * time:
            break
    if n < _TIMES_IN_A_RUN * time:
        warnings = (
            f"The run is only {float(n / time):.3g} autocorrelation times long, and the rule needs "
            f"{_TIMES_IN_A_RUN}, so the error bar may be far too small: use a longer run.",
        )
    elif window == n - 1:
        warnings = (RAN_OUT,)
    return Choice(time * series.products(1)[0] / n, window, 2 * window + 1, warnings)


@compiled
@helper
def _until_long_enough(products: Array, c: Number) -> tuple[int, Number]:
    """The first window that is c times its own autocorrelation time, or else the last, and that time."""
    window, total = 0, products[0]
    while window < c * (total / products[0]) and window < len(products) - 1:
        window += 1
        total += 2 * products[window]
    return window, total / products[0]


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
    n, scan = series.n, _until_zero if series.arithmetic.is_double else _until_zero.source
    stop = total = width = zeroth = 0
    for count in series.counts():
        products = series.products(count)
        stop, total, width, zeroth = scan(products[: n - 1], min(rule.mintime, n), rule.fast)
        if stop:
            break
    window, warnings = (stop, ()) if stop else (n - 1, (RAN_OUT,))
    time = 1 + 2 * total / zeroth
    if time < 1:
        time, warnings = 1, (*warnings, clamped(time, 1))
    return Choice(time * zeroth / n, window, 1 + 2 * width, warnings)


@compiled
@helper
def _until_zero(products: Array, mintime: int, fast: bool) -> tuple[int, Number, int, Number]:
    """The lag at which to stop or 0, the sum before it, how many lags that stands for, and the product at lag 0."""
    lag = step = 1
    total = 0 * products[0]
    while lag < len(products):
        if lag > mintime and products[lag] <= 0:
            return lag, total, lag - 1, products[0]
        total += step * products[lag]
        lag += step
        step += int(fast)
    return 0, total, lag - 1, products[0]
