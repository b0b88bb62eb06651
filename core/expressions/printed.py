"""The formulas of the built-in estimators, as their papers print them. No kernel reads these."""

from collections.abc import Callable
from typing import Any

import sympy
from sympy import Piecewise, ceiling, cos, floor, pi, sin

from .canonical import canonical
from .letters import Expr, Y, Ybar, n, t
from .sums import Sum

# Dummies, so that a parameter of the same name is never captured.
h, i, j, k = sympy.symbols("h i j k", integer=True, cls=sympy.Dummy)

_y = 6 * pi * t / 5
WINDOWS: dict[str, Expr] = {
    "BARTLETT": 1 - t,
    "QUADRATIC": 1 - t**2,
    "PARZEN": Piecewise((1 - 6 * t**2 + 6 * t**3, t <= sympy.S.Half), (2 * (1 - t) ** 3, True)),
    "TUKEY_HANNING": (1 + cos(pi * t)) / 2,
    "TRUNCATED": sympy.S.One,
    "FLAT_TOP": sympy.Min(1, 2 - 2 * t),
    "QUADRATIC_SPECTRAL": Piecewise((1, sympy.Eq(t, 0)), (3 * (sin(_y) / _y - cos(_y)) / _y**2, True)),
}


def _formula(write: Callable[..., Expr]) -> Callable[..., Expr]:
    def written(*parameters: Any) -> Expr:
        return canonical(write(*(x if isinstance(x, bool) else sympy.S(x) for x in parameters)), {})

    return written


def polynomial(coefficients: tuple[Any, ...], scale_squared: Any) -> Expr:
    return sympy.sqrt(scale_squared) * sympy.Add(*(c * t**power for power, c in enumerate(coefficients)))


def cosine(frequency: Any) -> Expr:
    return sympy.sqrt(8) * pi * frequency * cos(2 * pi * frequency * t)


def doubled(cells: Any) -> Expr:
    """The least power of two m with n ≤ cells·m. With n − ½ for n, the logarithm is never a whole number."""
    return 2 ** ceiling(sympy.log(sympy.Max((n - sympy.S.Half) / cells, sympy.Rational(3, 4)), 2))


def overlap(m: Expr, subvectors: Any) -> Expr:
    return sympy.Max(1, m / subvectors)


def _mean(after: Expr, size: Expr) -> Expr:
    return Sum(Y[after + j], (j, 1, size)) / size


@_formula
def sample_variance() -> Expr:
    return Sum((Y[i] - Ybar) ** 2, (i, 1, n)) / (n - 1)


@_formula
def adjacent(m: Expr) -> Expr:
    b = floor(n / m)
    return m / (b - 1) * Sum((_mean((i - 1) * m, m) - _mean(0, b * m)) ** 2, (i, 1, b))


@_formula
def with_partial(m: Expr, w: Expr) -> Expr:
    b = floor((n - 1) / m)
    p = n - b * m
    squares = (
        Sum((_mean((i - 1) * m, m) - Ybar) ** 2, (i, 1, b)) + (p / m) ** w * (_mean(b * m, p) - Ybar) ** 2
    )
    return n / (b * (b - 1 + (p / m) ** (w - 1) + p / m)) * squares


@_formula
def shifted(m: Expr, shift: Expr, unbiased: bool) -> Expr:
    b = (n - m if shift == 1 else floor((n - m) / shift)) + 1
    return (n / (n - m) if unbiased else 1) * m / b * Sum((_mean((i - 1) * shift, m) - Ybar) ** 2, (i, 1, b))


@_formula
def standardized(m: Expr, weight: Expr, overlapping: bool, area: bool) -> Expr:
    b, after = (n - m + 1, i - 1) if overlapping else (floor(n / m), (i - 1) * m)
    bridge = k * _mean(after, m) - Sum(Y[after + j], (j, 1, k))  # Tₖ
    f = weight.xreplace({t: k / m})
    batch = Sum(f * bridge, (k, 1, m)) ** 2 / m**3 if area else Sum(f * bridge**2, (k, 1, m)) / m**2
    return Sum(batch, (i, 1, b)) / b


def _products(lag: Expr) -> Expr:
    return Sum((Y[i] - Ybar) * (Y[i + lag] - Ybar), (i, 1, n - lag))


@_formula
def lag_window(m: Expr, window: Expr, bounded: bool, circular: bool) -> Expr:
    last = (m if m.is_integer else ceiling(m)) - 1 if bounded else n - 1
    lagged = _products(h) + _products(n - h) if circular else _products(h)
    weighted = Sum(window.xreplace({t: h / m}) * lagged, (h, 1, last))
    return (window.subs(t, 0) * _products(0) + 2 * weighted) / n


@_formula
def partial_sum(m: Expr, window: Expr) -> Expr:
    def w(lag: Expr) -> Expr:
        return Piecewise((window.xreplace({t: lag / m}), lag < m), (0, True))

    second_difference = window.xreplace({t: (k - 1) / m}) - 2 * w(k) + w(k + 1)
    return Sum(second_difference * Sum(Y[i + j] - Ybar, (j, 1, k)) ** 2, (k, 1, m), (i, 0, n - m)) / n
