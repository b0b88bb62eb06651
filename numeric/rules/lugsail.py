"""Lugsail estimators, with the batch size that an AR(1) fit asks for."""

import math

import numpy as np

from ...core import BARTLETT, TUKEY_HANNING, Lugsail
from ..arithmetic import Array, Number
from .choice import RAN_OUT, Choice, choose
from .series import Series
from .weights import lag_weights, width_of

_FITTED = 50_000  # The fit sees only so many of the last values.
_NORMAL_QUANTILE = 1.959963984540054
_FELL_BACK = "The estimate is clamped: the lugsail was not positive, so the rule reports the plain estimate."


@choose.register
def _lugsail(rule: Lugsail, series: Series) -> Choice:
    b, warnings = _size(rule, series)
    if b == 1:
        return Choice(series.products(1)[0] / (series.n - 1), 1, 1, warnings)
    plain, r = _plain(rule.method, b, series), series.arithmetic.rational(rule.r)
    if r > 1 and b >= 2 * r:
        if (sigma2 := 2 * plain - _plain(rule.method, b // r, series)) > 0:
            return Choice(sigma2, b, _width(rule.method, b, b // r, series), warnings)
        warnings += (_FELL_BACK,)
    return Choice(plain, b, _width(rule.method, b, b, series), warnings)


def _size(rule: Lugsail, series: Series) -> tuple[int, tuple[str, ...]]:
    n = series.n
    if isinstance(rule.size, str):
        return math.isqrt(n) if rule.size == "sqroot" else int(n ** (1 / 3)), ()
    if rule.size is not None and n // rule.size >= 2:
        return rule.size, ()
    replaced = (f"A size of {rule.size} leaves fewer than two batches, so the rule chose its own.",)
    wanted, most = int(_best_size(rule.method, series)), n // 10 if n > 10 else n // 2
    return min(wanted, most), replaced * (rule.size is not None) + (RAN_OUT,) * (wanted > most)


def _best_size(method: str, series: Series) -> float:
    """The size with the least mean squared error, if the series is AR(1)."""
    n, tail = series.n, series.values[-_FITTED:]
    u = Series.centred(tail - tail[0], series.arithmetic).values
    phi = float((u[1:] @ u[:-1]) / squares) if (squares := u @ u) else 0.0
    if abs(phi) <= _NORMAL_QUANTILE / math.sqrt(n):
        return 1
    time = (1 + phi) / (1 - phi) * n / (n - 2)
    bias = phi * (1 + time) / (1 - phi)
    return max(1, ((1 if method == "bm" else 1.5) * n * (bias / time) ** 2) ** (1 / 3))


def _plain(method: str, b: int, series: Series) -> Number:
    n, u = series.n, series.values
    if method == "bm":
        sums = u[: n // b * b].reshape(-1, b).sum(axis=1)
        return sums @ sums / (b * (len(sums) - 1))
    if method == "obm":
        running = np.concatenate([u[:1] * 0, u.cumsum()])
        sums = running[b:] - running[:-b]
        return sums @ sums / (b * n)
    return series.weighted(_weights(method, b, series)) / n


def _weights(method: str, b: int, series: Series) -> Array:
    return lag_weights(TUKEY_HANNING if method == "tukey" else BARTLETT, b, series)


def _width(method: str, b: int, short: int, series: Series) -> float:
    """Of 2·V(b) − V(short). Plain batch means get their exact degrees of freedom, one less than the batches."""
    if method == "bm":
        return (series.n - 1) / (series.n // b - 1) * (4 * b - 3 * short) / b
    weights = 2 * _weights(method, b, series)
    weights[: short + 1] -= _weights(method, short, series)
    return width_of(weights)
