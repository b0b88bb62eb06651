"""Stationary processes to compute moments for, or to simulate."""

from dataclasses import dataclass
from typing import Any

from .definition import Definition
from .errors import BadParameter
from .parameters import Real, has_symbols, real, reals, spell, surely

MAX_LAGS = 10_000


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
    """The normal process of mean 0 with these autocovariances at lags 0, 1, …, and none beyond."""

    autocovariances: Any

    def __post_init__(self) -> None:
        self._settle(autocovariances=reals("autocovariances", self.autocovariances, most=MAX_LAGS))
        if not any(map(has_symbols, self.autocovariances)):
            _require_semidefinite(self.autocovariances)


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
            f"their spectral density is negative near frequency {lowest * spacing:.3g}"
        )
