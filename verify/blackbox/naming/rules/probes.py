"""Series on which a rule has work to do, and pairs that lie just either side of one of its decisions."""

import contextlib
import hashlib
import itertools
import math
from collections.abc import Callable, Iterator

import numpy as np

from ..... import numeric
from .....core import (
    QUADRATIC_SPECTRAL,
    Andrews,
    Autoregressive,
    Estimator,
    Lugsail,
    NeweyWest,
    NotEnoughData,
)
from ...calling.probes import Probe, autoregression, noise
from ...calling.replies import Array

SWITCH = "a series that lies just beside a change of the rule's window"
# The first series of `correlated` are mild, so that even a package which wants n ≥ 50τ answers.
MILD = 6

_PHIS = (0.3, 0.6, 0.45, 0.7, 0.15, -0.3, 0, 0.85, 0.95, -0.7, -0.95)
# The ends of the paths along which a change of window is looked for.
_PATHS = ((0, 0.3), (0.3, 0.6), (0.7, 0.4), (0.6, 0.9), (-0.1, -0.6), (0.5, 0))
_MOST_CANCELLING_BANDWIDTH = 1000  # past it, sandwich turns to a series
_SEARCHED_LENGTH, _SEARCHED_SERIES = 30, 90

# The series are seeded, so each function is held against the same values.
_evaluated: dict[tuple[Estimator, bytes], tuple[float, float]] = {}
_MOST_REMEMBERED = 50_000


def correlated(n: int) -> list[Probe]:
    """Weak, strong and negative correlation, cycles and drifts, at several levels and scales."""
    shocks, position = iter(noise(32, n + 9, seed=30)), np.arange(n)

    def ar(phi: float) -> Array:
        return autoregression(phi, next(shocks)[:n])

    def cycle(period: float, amplitude: float) -> Array:
        return amplitude * np.cos(2 * np.pi * position / period + 0.3) + ar(0)

    series = {f"AR(1) data with φ = {phi}": ar(phi) for phi in _PHIS} | {
        "differenced noise": np.diff(next(shocks))[:n],
        "moving sums of ten": np.convolve(next(shocks), np.ones(10), "valid"),
        "a short cycle in noise": cycle(5.3, 3),
        "a long cycle in noise": cycle(2 + n ** (1 / 2), 8),
        "a slow drift in noise": ar(0) + 0.4 * ar(0.98),
        "a random walk": np.cumsum(ar(0)),
        "data with a trend": 8 * position / n + ar(0),
        "data whose level shifts": 2.0 * (position > n / 3) + ar(0.3),
        "skewed positive data": np.exp(1.5 * ar(0.6)),
        "data with an outlier": ar(0.4) + 30 * (position == n // 2),
        "data with a mean of 100": 100 + ar(0.5),
        "data scaled by 1e6": 1e6 * ar(0.5),
        "data scaled by 1e-6": 1e-6 * ar(0.5),
    }
    return [Probe(kind, data) for kind, data in series.items()]


def long_runs(n: int) -> list[Probe]:
    """A limit on the number of lags shows only where the window is very long."""
    phis = (0.2, 0.9, 0.99, 0.999)
    series = map(autoregression, phis, noise(len(phis), n, seed=31))
    return [Probe(f"AR(1) data with φ = {phi}", data) for phi, data in zip(phis, series, strict=True)]


def smooth(count: int, n: int) -> list[Probe]:
    """On a short, smooth curve a fitted bandwidth can exceed n, which packages treat differently."""
    return [Probe("a smooth curve", np.cumsum(np.cumsum(row))) for row in noise(count, n, seed=33)]


def extremes(rule: Estimator, n: int) -> list[Probe]:
    """Series that drive a rule to its bounds, where a relative caps a coefficient, an order or the window."""
    shocks, position = noise(4, n, seed=34), np.arange(n)
    probes = [
        Probe("a slow wave with little noise", _slow_wave(n)),
        Probe("data that alternate in sign", (-1.0) ** position + 0.03 * shocks[0]),
        Probe("a smooth random walk", np.cumsum(autoregression(0.99, shocks[1]))),
    ]
    if isinstance(rule, Autoregressive):
        highest = int(10 * math.log10(n))
        for lag, row in zip((highest, highest + 1), shocks[2:], strict=True):
            probes.append(Probe(f"data that repeat after {lag} values", 2 * row[position % lag] + row[::-1]))
    if n <= _SEARCHED_LENGTH:
        rows = map(autoregression, itertools.cycle((0.99, 0.9, 0.5)), noise(_SEARCHED_SERIES, n, seed=35))
        widest = max(rows, key=lambda row: np.nan_to_num(evaluate(rule, row)[1]))
        probes.append(Probe("data that give the rule a long window", widest))
    return probes


def longest(rule: Estimator) -> list[Probe]:
    """One run past the usual limits on lags and on length, unless the rule's packages take time of order n²."""
    if isinstance(rule, Andrews | NeweyWest):
        return []
    if isinstance(rule, Lugsail):  # whose fit sees the last 50,000 values
        start, rest = noise(1, 10_001, seed=36)[0], noise(1, 50_000, seed=36)[0]
        return [Probe("data whose correlation changes", np.append(start, autoregression(0.99, rest)))]
    return [Probe("a slow wave with little noise", _slow_wave(24_001))]


def _slow_wave(n: int) -> Array:
    return np.cos(np.pi * np.arange(n) / n) + 0.01 * noise(1, n, seed=37)[0]


def evaluate(rule: Estimator, series: Array) -> tuple[float, float]:
    """The rule's σ² and its window, or NaN where it has none."""
    key = rule, hashlib.blake2b(series.astype(float, copy=False).tobytes(), digest_size=16).digest()
    if (known := _evaluated.get(key)) is None:
        known = math.nan, math.nan
        with contextlib.suppress(NotEnoughData):
            result = numeric.estimate(series, rule)
            known = float(result.sigma2), float(result.window or 0)
        if len(_evaluated) >= _MOST_REMEMBERED:
            _evaluated.clear()
        _evaluated[key] = known
    return known


def slack(value_of: Callable[[Array], float], series: Array) -> float:
    """How far rounding alone can move a value, as where a decision hangs on an exact tie."""
    nudges = 1e-13 * np.abs(series).max() * noise(2, len(series), seed=32)
    values = np.array([value_of(series + nudge) for nudge in [0, *nudges, *-nudges]])
    return float(np.ptp(values)) if np.isfinite(values).all() else math.inf


def weight_rounding(rule: Estimator, series: Array) -> float:
    """How far σ² moves if the quadratic spectral window is computed as printed: near 0 it cancels."""
    if getattr(rule, "window", None) is not QUADRATIC_SPECTRAL:
        return 0.0
    bandwidth = min(evaluate(rule, series)[1], _MOST_CANCELLING_BANDWIDTH)
    return float(np.finfo(float).eps * bandwidth**2 * np.var(series))


def switches(rule: Estimator, n: int, gap: float = 1e-6) -> Iterator[tuple[Probe, Probe]]:
    """Pairs that differ by about `gap`, but on which the rule takes different windows.

    Only a function with the rule's own thresholds changes its window between the two.
    """
    for seed, phis in enumerate(_PATHS):
        start, end = map(autoregression, phis, noise(2, n, seed=40 + seed))

        def window(t: float, start: Array = start, end: Array = end) -> float:
            return np.floor(evaluate(rule, start + t * (end - start))[1])

        low, high, first = 0.0, 1.0, window(0)
        if not abs(first - window(high)) > 0:
            continue
        while high - low > gap:
            middle = (low + high) / 2
            low, high = (middle, high) if window(middle) == first else (low, middle)
        yield (
            Probe(SWITCH, start + (low - gap) * (end - start)),
            Probe(SWITCH, start + (high + gap) * (end - start)),
        )
