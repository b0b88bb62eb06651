"""Stationary processes to compute moments for, or to simulate."""

import sys
from collections.abc import Iterable, Iterator, Mapping, Set
from dataclasses import dataclass
from fractions import Fraction
from math import lcm
from typing import Any

from .definition import Definition
from .errors import BadParameter, TooLarge
from .parameters import Real, has_symbols, is_expression, real, reals, spell, surely

MAX_LAGS = 10_000
MAX_AR, MAX_MA = 60, 1000
_MAX_SYMBOLIC_AR = 6
_MAX_AR_DIGITS = 3000  # the order times the digits of the common denominator


@dataclass(frozen=True, repr=False)
class Process(Definition):
    """A stationary process."""


@dataclass(frozen=True, repr=False)
class IID(Process):
    """Independent values of mean 0. They are normal if the kurtosis is 3."""

    variance: Real = 1
    kurtosis: Real = 3

    def __post_init__(self) -> None:
        self._settle(variance=real("variance", self.variance), kurtosis=real("kurtosis", self.kurtosis))
        if surely(self.variance <= 0):
            raise BadParameter(f"variance must be positive, not {spell(self.variance)}")
        if surely(self.kurtosis < 1):
            raise BadParameter(
                f"kurtosis {spell(self.kurtosis)} is impossible: it is at least 1, and 3 for normal data"
            )


@dataclass(frozen=True, repr=False)
class AR1(Process):
    """The normal autoregression with mean 0 and autocovariance phiʰ."""

    phi: Real

    def __post_init__(self) -> None:
        self._settle(phi=real("phi", self.phi))
        if surely(abs(self.phi) >= 1):
            raise BadParameter(f"AR1 is stationary only for |phi| < 1, not for phi = {spell(self.phi)}")


@dataclass(frozen=True, repr=False)
class MA1(Process):
    """eₜ + theta·eₜ₋₁, with standard normal e."""

    theta: Real

    def __post_init__(self) -> None:
        self._settle(theta=real("theta", self.theta))


@dataclass(frozen=True, repr=False)
class ARMA(Process):
    """Yₜ = Σ arᵢ·Yₜ₋ᵢ + eₜ + Σ maⱼ·eₜ₋ⱼ, with standard normal e, and i and j counted from 1.

    Unlike AR1, it is scaled by its innovations: ARMA([phi]) has variance 1/(1 − phi²).

    >>> ARMA(ar=[0.5, 0.3], ma=[])
    ARMA([0.5, 0.3])
    """

    ar: Any = ()
    ma: Any = ()

    def __post_init__(self) -> None:
        self._settle(ar=_coefficients("ar", self.ar, MAX_AR), ma=_coefficients("ma", self.ma, MAX_MA))
        _require_stationary(self.ar)

    def __repr__(self) -> str:
        return f"ARMA({spell(self.ar)}, {spell(self.ma)})" if self.ma else f"ARMA({spell(self.ar)})"


@dataclass(frozen=True, repr=False)
class EAR1(Process):
    """The autoregression with exponential values of mean 1, and autocovariance phiʰ."""

    phi: Real

    def __post_init__(self) -> None:
        self._settle(phi=real("phi", self.phi))
        if surely(self.phi < 0) or surely(self.phi >= 1):
            raise BadParameter(f"EAR1 exists only for 0 ≤ phi < 1, not for phi = {spell(self.phi)}")


@dataclass(frozen=True, repr=False)
class MM1(Process):
    """Successive waiting times in the M/M/1 queue, before service, at service rate 1 and arrival rate rho."""

    rho: Real

    def __post_init__(self) -> None:
        self._settle(rho=real("rho", self.rho))
        if surely(self.rho <= 0) or surely(self.rho >= 1):
            raise BadParameter(f"MM1 has a steady state only if 0 < rho < 1, and rho = {spell(self.rho)}")


@dataclass(frozen=True, repr=False)
class Stationary(Process):
    """The normal process of mean 0 with these autocovariances at lags 0, 1, …, and none beyond.

    With `sympy.Function("R")`, or in the notation a letter, it has any autocovariance R(h).
    """

    autocovariances: Any

    def __post_init__(self) -> None:
        if (function := _function_of_lag(self.autocovariances)) is not None:
            self._settle(autocovariances=function)
            return
        self._settle(autocovariances=reals("autocovariances", self.autocovariances, most=MAX_LAGS))
        if not any(map(has_symbols, self.autocovariances)):
            _require_semidefinite(self.autocovariances)

    @property
    def free_symbols(self) -> frozenset[Any]:
        """The SymPy symbols among the autocovariances, or the function that stands for them all."""
        is_listed = isinstance(self.autocovariances, tuple)
        return super().free_symbols if is_listed else frozenset({self.autocovariances})


def _function_of_lag(value: Any) -> Any:
    """The undefined SymPy function that `value` is or names, or None."""
    sympy = sys.modules.get("sympy")
    if sympy and isinstance(value, sympy.Symbol):
        return sympy.Function(value.name)
    if sympy and isinstance(value, sympy.core.function.UndefinedFunction):
        return value
    if callable(value):
        raise BadParameter(
            'autocovariances must be a sequence of numbers, or an undefined function such as sympy.Function("R"): '
            "put a formula into the result, with .replace(R, formula)"
        )
    return None


def _coefficients(name: str, values: Any, most: int) -> tuple[Real, ...]:
    """Up to `most` real numbers, less their trailing zeros. There may be none."""
    if isinstance(values, str | bytes | Mapping | Set) or not isinstance(values, Iterable):
        raise BadParameter(
            f"{name} must be a sequence of coefficients, such as [0.5, 0.3] or [], not {values!r:.60}"
        )
    exact = []
    for position, value in enumerate(values):
        if position == most:
            raise TooLarge(f"{name} has more coefficients than the limit of {most}")
        exact.append(real(f"{name}[{position}]", value))
    while exact and exact[-1] == 0:
        exact.pop()
    return tuple(exact)


def _require_stationary(ar: tuple[Real, ...]) -> None:
    """The roots lie outside the unit circle just when every partial autocorrelation lies within ±1."""
    if any(map(is_expression, ar)):
        if len(ar) > _MAX_SYMBOLIC_AR:
            raise TooLarge(
                f"with symbols or irrational numbers, ar is limited to {_MAX_SYMBOLIC_AR} coefficients"
            )
    elif len(ar) * lcm(*(value.denominator for value in ar)).bit_length() * 0.301 > _MAX_AR_DIGITS:
        raise TooLarge(
            f"the coefficients in ar are past the limit of {_MAX_AR_DIGITS} digits in all: round them"
        )
    refusal = BadParameter(
        f"ARMA is not stationary with ar = {spell(ar):.200}: its AR polynomial 1 − Σ arᵢ·zⁱ has a root on or "
        "inside the unit circle"
    )
    if any(surely(sum(value * z**i for i, value in enumerate(ar, 1)) >= 1) for z in (1, -1)):
        raise refusal
    for last in partial_autocorrelations(ar):
        if surely(abs(last) >= 1) or not (has_symbols(last) or surely(abs(last) < 1)):
            raise refusal


def partial_autocorrelations(ar: Iterable[Any]) -> Iterator[Any]:
    """From the last to the first, by Durbin's recursion backwards. None can follow one that is ±1."""
    row = [value * Fraction(1) for value in ar]
    while row:
        *rest, last = row
        yield last
        row = [(one + last * other) / (1 - last**2) for one, other in zip(rest, rest[::-1], strict=True)]


def _require_semidefinite(autocovariances: tuple[Real, ...]) -> None:
    """A sequence is positive semidefinite just when its spectral density is nowhere negative."""
    import numpy as np

    scale = max(map(abs, autocovariances))
    terms = np.array([float(value / scale) for value in autocovariances])
    terms[1:] *= 2
    points = 1 << (64 * len(terms)).bit_length()
    spacing = 2 * np.pi / points
    # On so fine a grid, ten Taylor terms about each point give the density between points to rounding.
    taylor, derivative = [], terms.astype(complex)
    for order in range(1, 11):
        taylor.append(np.fft.fft(derivative, points).real[: points // 2 + 1])
        derivative = derivative * (-1j * spacing * np.arange(len(terms))) / order
    polynomial = np.polynomial.polynomial
    series = np.array(taylor)
    first, second = polynomial.polyder(series), polynomial.polyder(series, 2)
    offset = np.zeros(series.shape[1])
    for _ in range(6):  # Newton's steps to the minimum beside each point
        slope, curvature = (polynomial.polyval(offset, d, tensor=False) for d in (first, second))
        offset = np.clip(offset - slope / np.where(curvature > 1e-300, curvature, np.inf), -1, 1)
    density = np.minimum(series[0], polynomial.polyval(offset, series, tensor=False))
    lowest = int(density.argmin())
    if density[lowest] < -16 * np.finfo(float).eps * np.abs(terms).sum():
        raise BadParameter(
            "the autocovariances are not positive semidefinite, so no process has them: "
            f"their spectral density is negative near frequency {lowest * spacing:.3g}. "
            f"Note that later lags count as 0, from lag {len(autocovariances)} on: "
            "for autocovariances that decay without end, use ARMA or AR1"
        )
