"""Processes with a known mean and σ², and the peer that Auto is compared with."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy.fft
import scipy.signal

from tavc import numeric, symbolic
from tavc.core import AR1, EAR1, IID, MA1, MM1, Process

_SETTLING = 3000
_FEW_LAGS = 16


class Case(NamedTuple):
    name: str
    draw: Callable[[int, np.random.Generator], np.ndarray]
    sigma2: float
    mean: float = 0.0


def known(process: Process, mean: float = 0.0) -> Case:
    return Case(
        repr(process), lambda n, rng: numeric.simulate(process, n, rng), float(symbolic.tavc(process)), mean
    )


def queue(rho: float) -> Case:
    return known(MM1(rho), rho / (1 - rho))


def two_scales(fast: float, slow: float, share: float) -> Case:
    """AR1(fast) plus an independent AR1(slow) of variance `share`."""
    a, b = known(AR1(fast)), known(AR1(slow))
    return Case(
        f"{a.name} + √{share}·{b.name}",
        lambda n, rng: a.draw(n, rng) + share**0.5 * b.draw(n, rng),
        a.sigma2 + share * b.sigma2,
    )


def arma(name: str, phis: list[float], thetas: list[float]) -> Case:
    top, bottom = np.array([1.0, *thetas]), np.array([1.0, *(-phi for phi in phis)])

    def draw(n: int, rng: np.random.Generator) -> np.ndarray:
        return np.asarray(scipy.signal.lfilter(top, bottom, rng.standard_normal(n + _SETTLING)))[_SETTLING:]

    return Case(name, draw, (top.sum() / bottom.sum()) ** 2)


def ar2(first: float, second: float) -> Case:
    return arma(f"AR2({first}, {second})", [first, second], [])


def held_out() -> list[Case]:
    """The processes that are reported. None was used in tuning."""
    return [
        known(IID()),
        *(known(AR1(phi)) for phi in (-0.9, -0.5, 0.5, 0.9, 0.99)),
        *(known(MA1(theta)) for theta in (-0.5, 0.5)),
        known(EAR1(0.85), 1.0),
        queue(0.8),
        queue(0.9),
        two_scales(0.5, 0.995, 0.02),
        two_scales(0.2, 0.97, 0.1),
        ar2(1.6, -0.8),
    ]


def tuning() -> list[Case]:
    """The processes on which the rule's costs were chosen."""
    mixtures = [
        *[(0, 0.95, 0.05), (0.3, 0.98, 0.03), (0.6, 0.99, 0.1), (0.4, 0.997, 0.01), (-0.4, 0.9, 0.1)],
        *[(0.7, 0.98, 0.2), (0, 0.99, 0.01), (0.8, 0.995, 0.03), (0.5, 0.96, 0.15)],
    ]
    return [
        known(EAR1(0), 1.0),
        known(EAR1(0.7), 1.0),
        *(known(AR1(phi)) for phi in (-0.97, -0.8, -0.3, 0.2, 0.7, 0.95, 0.985)),
        *(known(MA1(theta)) for theta in (-0.88, -0.7, -0.3, 0.8, 0.95)),
        arma("moving sum of 10", [], [1.0] * 9),
        arma("ARMA(0.9, -0.6)", [0.9], [-0.6]),
        *map(queue, (0.5, 0.7, 0.85, 0.92)),
        *(two_scales(*mixture) for mixture in mixtures),
        *(ar2(*phis) for phis in [(1.2, -0.7), (1.8, -0.9), (0.3, -0.8), (1.4, -0.5)]),
    ]


def geyer(run: np.ndarray) -> tuple[float, float]:
    """σ² by Geyer's (1992) initial monotone sequence: as ArviZ has it for one unsplit chain, and plain.

    ArviZ and Stan add the next even lag if it is positive, and cap the effective sample size at n·log₁₀ n.
    """
    n, deviations = len(run), run - run.mean()
    products = np.array([deviations[lag:] @ deviations[: n - lag] for lag in range(_FEW_LAGS)])
    if (products[0::2] + products[1::2] > 0).all():
        size = scipy.fft.next_fast_len(n + n // 2, real=True)
        spectrum = np.asarray(scipy.fft.rfft(deviations, size))
        products = np.asarray(scipy.fft.irfft(spectrum.real**2 + spectrum.imag**2, size))[: n // 4 * 2]
    rho = products / products[0]
    shifted = np.append(1, rho[1:] - 1 / (n - 1))
    stop, time = _monotone_sum(shifted)
    capped = max(time + max(shifted[stop], 0), 1 / np.log10(n))
    return products[0] / (n - 1) * capped, products[0] / n * _monotone_sum(rho)[1]


def _monotone_sum(rho: np.ndarray) -> tuple[int, float]:
    pairs = rho[0::2] + rho[1::2]
    positive = int(np.append(pairs[:-1] > 0, False).argmin())
    return 2 * positive, 2 * np.minimum.accumulate(pairs[:positive]).sum() - 1
