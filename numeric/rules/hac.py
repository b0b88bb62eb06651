"""Lag windows with Andrews's or Newey and West's bandwidth, after prewhitening or not."""

import math
from fractions import Fraction

import numpy as np

from ...core import (
    BARTLETT,
    PARZEN,
    QUADRATIC_SPECTRAL,
    TRUNCATED,
    TUKEY_HANNING,
    Andrews,
    NeweyWest,
    NotEnoughData,
)
from ..arithmetic import Array, Number
from .choice import RAN_OUT, Choice, choose
from .series import Series
from .weights import lag_weights, width_of

# Andrews (1991), Eq 6.2, to the four decimals that the packages use.
_CONSTANTS = {
    BARTLETT: Fraction("1.1447"),
    PARZEN: Fraction("2.6614"),
    QUADRATIC_SPECTRAL: Fraction("1.3221"),
    TUKEY_HANNING: Fraction("1.7462"),
    TRUNCATED: Fraction("0.6611"),
}
_PILOT_POWERS = {BARTLETT: 2 / 9, PARZEN: 4 / 25, QUADRATIC_SPECTRAL: 2 / 25}
_LEAST_WEIGHT = 1e-7
_LAST_WEIGHT = 1455  # In bandwidths. From here on the quadratic spectral window is below the least weight.
_ENDLESS = 10**30  # α, where its denominator is 0: every weight is then 1.
_UNIT_ROOT = (
    "Prewhitening found a coefficient of {:.4g}, which no stationary series has, "
    "so the error bar means little: drop any warm-up, and use a longer run."
)


def has_rational_weights(rule: Andrews | NeweyWest) -> bool:
    return rule.window is TRUNCATED or _is_rounded(rule)


def _is_rounded(rule: Andrews | NeweyWest) -> bool:
    return isinstance(rule, NeweyWest) and rule.window is BARTLETT and rule.variant == "sandwich"


@choose.register
def _hac(rule: Andrews | NeweyWest, series: Series) -> Choice:
    n, u = series.n, series.values
    phi, residuals, width, warnings = 0, series, 0.0, ()
    if rule.prewhiten:
        phi = (u[1:] @ u[:-1]) / (u[:-1] @ u[:-1])
        if phi == 1:
            raise NotEnoughData(f"{rule!r} is not defined on these data: prewhitening finds a unit root")
        residuals = Series(u[1:] - u[:-1] * phi, series.arithmetic)
        width = 2 * abs(float((1 + phi) / (1 - phi)))  # what the noise of φ adds
        warnings = (_UNIT_ROOT.format(float(phi)),) * bool(phi > 1)

    bandwidth = _bandwidth(rule, residuals, n)
    if bandwidth > n - 1:
        warnings += (RAN_OUT,)
        bandwidth = series.number(n - 1) if rule.variant == "arch" else bandwidth
    weights = _weights(rule, bandwidth, residuals)
    sigma2 = residuals.weighted(weights) / (1 - phi) ** 2 / (n - rule.adjust)
    return Choice(sigma2, float(bandwidth), width + width_of(weights), warnings)


def _bandwidth(rule: Andrews | NeweyWest, residuals: Series, n: int) -> Number:
    """constant·(length·α)^(1/(2·order + 1)), where α = (top/bottom)² measures the bias."""
    order, number = 1 if rule.window is BARTLETT else 2, residuals.number
    if isinstance(rule, Andrews):
        r, length = _slope(residuals.values), residuals.n
        top, bottom = 2 * r, (1 - r) * (1 + r if order == 1 else 1 - r)
    else:
        pilot = int((3 if rule.prewhiten else 4) * (n / 100) ** _PILOT_POWERS[rule.window])
        products, length = residuals.products(pilot + 1), n
        top = 2 * (np.arange(len(products)) ** order * products).sum()
        bottom = 2 * products.sum() - products[0]
    is_finite = top * top < _ENDLESS * bottom * bottom
    alpha = (top / bottom) ** 2 if is_finite else number(_ENDLESS if top else 0)
    return (length * alpha) ** number(Fraction(1, 2 * order + 1)) * number(_CONSTANTS[rule.window])


def _slope(e: Array) -> Number:
    """Of each value on the one before it, with an intercept."""
    before = e[:-1] - e[:-1].sum() / (len(e) - 1)
    squares = before @ before
    return (before @ e[1:] - before.sum() * e[1:].sum() / len(before)) / squares if squares else squares


def _weights(rule: Andrews | NeweyWest, bandwidth: Number, residuals: Series) -> Array:
    if _is_rounded(rule):
        return lag_weights(BARTLETT, math.floor(float(bandwidth)) + 1, residuals)
    if rule.variant == "arch":
        return lag_weights(rule.window, bandwidth, residuals)
    weights = lag_weights(rule.window, bandwidth, residuals, most=_LAST_WEIGHT * float(bandwidth))
    return weights[: np.flatnonzero(abs(weights) > _LEAST_WEIGHT)[-1] + 1]
