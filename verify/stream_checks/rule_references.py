"""Each rule on a whole run of doubles, lag by lag as it is defined. Nothing here comes from `numeric`."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import isotonic_regression
from scipy.special import spherical_jn

from ... import core
from ...core import NotEnoughData
from .references import Reference, definition
from .runs import Array, Run, lagged_products, squares

_CLAMPED, _RAN_OUT = "clamped", "reached the limit"
_KERNELS: dict[str, tuple[float, float, Callable[[Array], Array]]] = {
    # The constant of the bandwidth, the power of the pilot lag, and the weight at 0 < z ≤ 1.
    "BARTLETT": (1.1447, 2 / 9, lambda z: 1 - z),
    "PARZEN": (2.6614, 4 / 25, lambda z: 2 * (1 - z) ** 3 - np.maximum(1 - 2 * z, 0) ** 3),
    "TUKEY_HANNING": (1.7462, 0, lambda z: np.cos(np.pi * z / 2) ** 2),
    "TRUNCATED": (0.6611, 0, np.ones_like),
    "QUADRATIC_SPECTRAL": (1.3221, 2 / 25, lambda z: _spherical(1.2 * np.pi * z)),
}


@dataclass(frozen=True)
class RuleReference(Reference):
    window: float = 0
    tolerance: float = 1e-10  # also for exact numbers, since these sums are doubles


def _rule(kind: Any) -> Callable[[Any], Any]:
    """Register a function that gives σ², the window, the sum of the squared weights, and the warnings."""

    def register(compute: Callable[[Any, Run], tuple[float, float, float, list[str]]]) -> Any:
        def reference(rule: Any, run: Run) -> Reference:
            sigma2, window, width, said = compute(rule, run) if np.ptp(run.values) else (0, 0, 1, [])
            size, dof = max(1, math.ceil(window)), max(1, (run.n - 1) / width)
            return RuleReference(sigma2, size, dof=dof, warnings=tuple(said), window=window)

        return definition.register(kind, reference)

    return register


@_rule(core.Geyer)
def _geyer(rule: core.Geyer, run: Run) -> Any:
    gamma, terms = run.products / run.n, []
    while len(terms) < run.n // 2 and (pair := gamma[2 * len(terms)] + gamma[2 * len(terms) + 1]) >= 0:
        bounded = rule.sequence != "positive" and len(terms) > (rule.sequence == "numpyro")
        terms.append(min(pair, terms[-1]) if bounded else pair)
    k, ran_out = len(terms), len(terms) == run.n // 2
    if rule.sequence == "convex":
        slopes = np.diff(terms if ran_out else [*terms, 0])
        terms = terms[0] + np.cumsum([0, *(isotonic_regression(slopes).x if len(slopes) else ())])
    return 2 * sum(terms) - gamma[0], k, 4 * k - 1, [_RAN_OUT] * ran_out


@_rule(core.Stan)
def _stan(rule: core.Stan, run: Run) -> Any:
    half = run.n // 2
    halves = Run(run.values[:half]), Run(run.values[-half:])
    gamma = (halves[0].products + halves[1].products) / (2 * half)
    total = gamma[0] + (run.centred[:half].mean() - run.centred[-half:].mean()) ** 2 / 2
    r = 1 - (gamma[0] * half / (half - 1) - gamma) / total
    r[0], k, time, least = 1, 0, -1, math.inf
    while (pair := r[2 * k] + r[2 * k + 1]) > 0 and 2 * k < half - (4 if rule.variant == "arviz" else 5):
        least = min(least, pair)
        k, time = k + 1, time + 2 * least
    time += r[2 * k] if r[2 * k] > 0 or pair >= 0 else 0
    floor = 2 if k == 0 and rule.variant == "posterior" else 1 / math.log10(2 * half)
    said = [_RAN_OUT] * bool(pair > 0) + [_CLAMPED] * bool(time < floor)
    return run.n * run.variance * max(time, floor) / (2 * half), k, max(1, 4 * k - 1), said


@_rule(core.Sokal)
def _sokal(rule: core.Sokal, run: Run) -> Any:
    m, time, c = 0, 1, float(rule.c)
    while m < c * time and m < run.n - 1:
        m += 1
        time += 2 * run.products[m] / run.products[0]
    said = ["times long"] if run.n < 50 * time else [_RAN_OUT] * (m == run.n - 1)
    return time * run.products[0] / run.n, m, 2 * m + 1, said


@_rule(core.Wolff)
def _wolff(rule: core.Wolff, run: Run) -> Any:
    if rule.s == 0:
        return run.variance, 0, 1, []
    n, s, w, t, found = run.n, float(rule.s), 0, 0.5, False
    while not found and w < n // 2 - 1:
        w += 1
        t += run.products[w] / (n - w) / (run.products[0] / n)
        theta = s / math.log(1 + 1 / max(t - 0.5, 2**-52))
        found = math.exp(-w / theta) < theta / math.sqrt(w * n)
    sigma2 = 2 * max(t, 0.5) * run.products[0] / n * (1 + (2 * w + 1) / n)
    return sigma2, w, 2 * w + 1, [_RAN_OUT] * (not found) + [_CLAMPED] * bool(t < 0.5)


@_rule(core.FirstZero)
def _first_zero(rule: core.FirstZero, run: Run) -> Any:
    lag, step, g, width = 1, 1, 1, 1
    while lag < run.n - 1 and (run.products[lag] > 0 or lag <= rule.mintime):
        g, width = g + 2 * step * run.products[lag] / run.products[0], width + 2 * step
        lag, step = lag + step, step + rule.fast
    said = [_RAN_OUT] * (lag >= run.n - 1) + [_CLAMPED] * bool(g < 1)
    return max(g, 1) * run.products[0] / run.n, min(lag, run.n - 1), width, said


@_rule(core.Autoregressive)
def _autoregressive(rule: core.Autoregressive, run: Run) -> Any:
    n, gamma, fits = run.n, run.products / run.n, []
    for p in range(min(n - 1, math.floor(10 * math.log10(n))) + 1):
        matrix = gamma[abs(np.subtract.outer(np.arange(p), np.arange(p)))]
        phi = np.linalg.solve(matrix, gamma[1 : p + 1])
        v = gamma[0] - phi @ gamma[1 : p + 1]
        fits.append((n * math.log(v) + 2 * p, p, v / (1 - phi.sum()) ** 2, matrix))
    _, p, spectrum, matrix = min(fits, key=lambda fit: fit[0])
    if p == n - 1:
        raise NotEnoughData("no observation is left for the innovation variance")
    return spectrum * n / (n - p - 1), p, 1 + 2 * spectrum * np.linalg.solve(matrix, np.ones(p)).sum(), []


def _spherical(y: Array) -> Array:
    return 3 * spherical_jn(1, y) / y


def _weights(name: str, bandwidth: float, n: int) -> Array:
    """At the lags 1…n − 1."""
    z = np.arange(1, n) / bandwidth
    return _KERNELS[name][2](z) * ((z <= 1) | (name == "QUADRATIC_SPECTRAL"))


@_rule(core.Lugsail)
def _lugsail(rule: core.Lugsail, run: Run) -> Any:
    n, r = run.n, float(rule.r)
    b, said = {"sqroot": int(n**0.5), "cuberoot": int(n ** (1 / 3))}.get(rule.size, rule.size), []
    if b is None or n // b < 2:
        said, tail = ["two batches"] * (b is not None), Run(run.values[-50_000:]).products
        phi = tail[1] / tail[0]
        sigma = (1 - phi**2) * n / (n - 2) / (1 - phi) ** 2
        best = ((1 if rule.method == "bm" else 1.5) * n * (phi * (1 + sigma) / (1 - phi) / sigma) ** 2) ** (
            1 / 3
        )
        best = max(1, int(best)) if abs(phi) > 1.959964 / n**0.5 else 1
        b = min(best, n // (10 if n > 10 else 2))
        said += [_RAN_OUT] * (b < best)
    if b == 1:
        return run.variance, 1, 1, said

    def weights(m: int) -> Array:
        return _weights("TUKEY_HANNING" if rule.method == "tukey" else "BARTLETT", m, n)

    def plain(m: int) -> float:
        if rule.method == "bm":
            return squares(run.batch_sums(m, m)) / m / (n // m - 1)
        if rule.method == "obm":
            return squares(run.batch_sums(m, 1)) / m / n
        return (run.products[0] + 2 * weights(m) @ run.products[1:]) / n

    short = int(b / r) if b >= 2 * r else b
    if short < b and 2 * plain(b) <= plain(short):
        short, said = b, [*said, _CLAMPED]
    width = 1 + 2 * squares(2 * weights(b) - weights(short))
    if rule.method == "bm":
        width = (n - 1) / (n // b - 1) * (4 - 3 * short / b)
    return 2 * plain(b) - plain(short), b, width, said


@_rule(core.Andrews | core.NeweyWest)
def _hac(rule: core.Andrews | core.NeweyWest, run: Run) -> Any:
    n, u, name = run.n, run.centred, rule.window.name
    phi = u[1:] @ u[:-1] / squares(u[:-1]) if rule.prewhiten else 0
    e = u[1:] - phi * u[:-1] if rule.prewhiten else u
    products, (constant, power, _), q = lagged_products(e, e), _KERNELS[name], 1 + (name != "BARTLETT")
    if isinstance(rule, core.Andrews):
        r = np.polyfit(e[:-1], e[1:], 1)[0]
        scaled = len(e) * 4 * r**2 / ((1 - r**2) ** 2 if q == 1 else (1 - r) ** 4)
    else:
        pilot = products[1 : int((4 - rule.prewhiten) * (n / 100) ** power) + 1]
        scaled = n * (2 * np.arange(1, len(pilot) + 1) ** q @ pilot / (products[0] + 2 * pilot.sum())) ** 2
    best = constant * scaled ** (1 / (2 * q + 1))
    bandwidth = min(best, n - 1) if rule.variant == "arch" else best
    if rule.variant == "sandwich" and isinstance(rule, core.NeweyWest) and q == 1:
        w = _weights(name, int(bandwidth) + 1, len(e))
    else:
        w = _weights(name, bandwidth, len(e))
        if rule.variant == "sandwich":
            w *= np.maximum.accumulate(abs(w[::-1]))[::-1] > 1e-7
    sigma2 = (products[0] + 2 * w @ products[1:]) / (1 - phi) ** 2 / (n - 1 if rule.adjust else n)
    width = 1 + 2 * squares(w) + 2 * abs((1 + phi) / (1 - phi)) * rule.prewhiten
    return sigma2, bandwidth, width, ["stationary"] * bool(phi > 1) + [_RAN_OUT] * bool(best > n - 1)
