"""Processes with a known mean and σ²: those that Auto was tuned on, and those that are reported."""

from collections.abc import Callable
from typing import NamedTuple

import auto_samplers as samplers
import numpy as np
import scipy.signal

from tavc import numeric, symbolic
from tavc.core import AR1, EAR1, IID, MA1, MM1, Process

_SETTLING = 3000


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


def sampled(name: str, chain: samplers.Chain, function: samplers.Function = lambda x: x) -> Case:
    values = function(chain.points).astype(float)
    return Case(name, chain.sampler(values), *chain.moments(values))


def lognormal(phi: float, spread: float) -> Case:
    base, level = known(AR1(phi)), np.exp(spread**2)
    covariances = level * np.expm1(spread**2 * phi ** np.arange(5000))
    return Case(
        f"exp({spread}·AR1({phi}))",
        lambda n, rng: np.exp(spread * base.draw(n, rng)),
        2 * covariances.sum() - covariances[0],
        level**0.5,
    )


def garch(alpha: float, beta: float) -> Case:
    """The squares are an ARMA(1, 1) (Bollerslev 1988)."""
    memory = alpha + beta
    innovation = 2 * (1 - memory**2) / (1 - memory**2 - 2 * alpha**2)
    return Case(
        f"GARCH({alpha}, {beta})²",
        lambda n, rng: samplers.squared_garch(alpha, beta, rng.standard_normal(n + _SETTLING))[_SETTLING:],
        innovation * ((1 - beta) / (1 - memory)) ** 2,
        1.0,
    )


def events(chance: float) -> Case:
    return Case(
        f"Bernoulli({chance})", lambda n, rng: 1.0 * (rng.random(n) < chance), chance * (1 - chance), chance
    )


def periodic(period: int, size: float, phi: float, square: bool = False) -> Case:
    """AR1(phi) plus a wave in a random phase, which adds nothing to σ²."""
    base = known(AR1(phi))

    def draw(n: int, rng: np.random.Generator) -> np.ndarray:
        wave = np.sin(2 * np.pi * (np.arange(period) / period + rng.random()))
        wave = np.sign(wave) - np.sign(wave).mean() if square else wave
        return base.draw(n, rng) + size * np.tile(wave, n // period + 1)[:n]

    return Case(
        f"{base.name} + {size}·{'square' if square else 'sine'} of period {period}", draw, base.sigma2
    )


def _metropolis(step: float) -> samplers.Chain:
    return samplers.metropolis(samplers.normal, -6, 6, step)


def _gamma(shape: float, step: float) -> Case:
    chain = samplers.metropolis(lambda x: (shape - 1) * np.log(x) - x, 0.03, 18, step)
    return sampled(f"Metropolis on Gamma({shape}), step {step}", chain)


def _student(dof: int, step: float) -> Case:
    chain = samplers.metropolis(lambda x: -(dof + 1) / 2 * np.log1p(x * x / dof), -25, 25, step)
    return sampled(f"Metropolis on t({dof}), step {step}", chain)


def held_out() -> dict[str, list[Case]]:
    """The processes that are reported, by kind. None was used in tuning."""
    return {
        "symmetric": [
            known(IID()),
            *(known(AR1(phi)) for phi in (-0.9, -0.5, 0.5, 0.9, 0.99)),
            *(known(MA1(theta)) for theta in (-0.5, 0.5)),
            two_scales(0.5, 0.995, 0.02),
            two_scales(0.2, 0.97, 0.1),
            ar2(1.6, -0.8),
            *(sampled(f"Metropolis, step {step}", _metropolis(step)) for step in (2.4, 0.3)),
            _student(5, 2.5),
            sampled("Gibbs, symmetric", samplers.gibbs(60, 3, 3)),
            sampled("HMC, 3 steps of 0.8", samplers.hmc(0.8, 3)),
            sampled("sticky, proposal 0.7", samplers.sticky(0.7)),
            sampled("bimodal, gap 6", samplers.bimodal(6, 1.5)),
        ],
        "skewed": [
            known(EAR1(0.85), 1.0),
            queue(0.8),
            queue(0.9),
            sampled("M/M/2 length at 0.8", samplers.queue_length(0.8, 2)),
            _gamma(1, 1),
            sampled("Gibbs, skewed", samplers.gibbs(100, 0.5, 4)),
            sampled("HMC², 3 steps of 0.9", samplers.hmc(0.9, 3), np.square),
            lognormal(0.9, 1.0),
            garch(0.1, 0.85),
            events(0.002),
            sampled("Metropolis above 2.5", _metropolis(1.0), lambda x: x > 2.5),
        ],
        "periodic": [
            periodic(24, 1, 0.5),
            periodic(24, 2, 0),
            periodic(24, 3, 0.7),
            periodic(7, 1, 0.3, True),
        ],
    }


def tuning() -> dict[str, list[Case]]:
    """The processes on which the rule's constants were chosen."""
    mixtures = [
        *[(0, 0.95, 0.05), (0.3, 0.98, 0.03), (0.6, 0.99, 0.1), (0.4, 0.997, 0.01), (-0.4, 0.9, 0.1)],
        *[(0.7, 0.98, 0.2), (0, 0.99, 0.01), (0.8, 0.995, 0.03), (0.5, 0.96, 0.15)],
    ]
    return {
        "symmetric": [
            *(known(AR1(phi)) for phi in (-0.97, -0.8, -0.3, 0.02, 0.2, 0.7, 0.8, 0.95, 0.985)),
            *(known(MA1(theta)) for theta in (-0.88, -0.7, -0.3, 0.8)),
            arma("moving sum of 10", [], [1.0] * 9),
            arma("ARMA(0.9, -0.6)", [0.9], [-0.6]),
            arma("ARMA(0.8, 0.4)", [0.8], [0.4]),
            *(two_scales(*mixture) for mixture in mixtures),
            *(ar2(*phis) for phis in [(1.2, -0.7), (1.8, -0.9), (0.3, -0.8), (1.4, -0.5), (0.5, 0.3)]),
            *(sampled(f"Metropolis, step {step}", _metropolis(step)) for step in (0.5, 1.2, 8)),
            _student(4, 4),
            _student(8, 1),
            sampled("Gibbs of 20", samplers.gibbs(20, 2, 2)),
            *(sampled(f"HMC{steps}", samplers.hmc(*steps)) for steps in [(0.5, 5), (1.5, 1), (0.2, 4)]),
            *(sampled(f"sticky, proposal {spread}", samplers.sticky(spread)) for spread in (0.6, 0.8)),
            *(sampled(f"bimodal{shape}", samplers.bimodal(*shape)) for shape in [(5, 1), (8, 2.5), (4, 2)]),
        ],
        "skewed": [
            *(known(EAR1(phi), 1.0) for phi in (0, 0.7, 0.95)),
            *map(queue, (0.5, 0.7, 0.85, 0.92)),
            sampled("M/M/4 length at 0.75", samplers.queue_length(0.75, 4)),
            sampled("M/M/1 length above 8", samplers.queue_length(0.7, 1), lambda x: x > 8),
            _gamma(2, 0.7),
            _gamma(1, 3),
            sampled("Gibbs of 150", samplers.gibbs(150, 0.7, 3)),
            sampled("HMC²", samplers.hmc(0.6, 4), np.square),
            sampled("Metropolis²", _metropolis(0.6), np.square),
            sampled("uneven modes", samplers.bimodal(6, 1.8, 0.1)),
            *(lognormal(*shape) for shape in [(0.7, 1.3), (0.96, 0.8), (0.85, 1.2)]),
            *(garch(*shape) for shape in [(0.08, 0.9), (0.15, 0.7), (0.05, 0.9)]),
            *map(events, (0.001, 0.01)),
            sampled("Metropolis above 2.7", _metropolis(1.5), lambda x: x > 2.7),
            sampled("Metropolis above 2", _metropolis(0.5), lambda x: x > 2),
        ],
        "periodic": [
            *(periodic(*shape) for shape in [(12, 1, 0), (20, 1.4, 0.6), (30, 3, 0.4), (50, 1, 0.8)]),
            *(periodic(*shape) for shape in [(28, 0.7, 0), (22, 2, 0.5), (100, 2, 0.2), (18, 6, 0.3)]),
            periodic(10, 1.5, 0.5, True),
        ],
    }
