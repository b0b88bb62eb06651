"""Samplers on a fine grid. Each is a finite Markov chain, so its mean and σ² are exact."""

from collections.abc import Callable
from typing import NamedTuple

import numba
import numpy as np
from scipy import stats

Array = np.ndarray
Function = Callable[[Array], Array]
_POINTS = 301
_GUIDES = 1024


class Chain(NamedTuple):
    points: Array
    moves: Array

    def law(self) -> Array:
        size = len(self.points)
        return np.linalg.solve((np.eye(size) - self.moves + 1).T, np.ones(size)).clip(0)

    def moments(self, values: Array) -> tuple[float, float]:
        """σ² and the mean of a function of the state, by Poisson's equation."""
        law = self.law()
        centred = values - law @ values
        solution = np.linalg.solve(np.eye(len(law)) - self.moves + law, centred)
        return law @ (centred * (2 * solution - centred)), law @ values

    def sampler(self, values: Array) -> Callable[[int, np.random.Generator], Array]:
        """It starts in the steady state."""
        sums, law = self.moves.cumsum(axis=1), self.law()
        sums[:, -1] = 2
        marks = np.arange(_GUIDES) / _GUIDES
        guides = np.array([row.searchsorted(marks) for row in sums], dtype=np.int16)
        return lambda n, rng: _walk(sums, guides, values, rng.choice(len(law), p=law), rng.random(n))


@numba.njit
def _walk(sums: Array, guides: Array, values: Array, state: int, uniforms: Array) -> Array:
    for t, u in enumerate(uniforms):
        following = guides[state, int(u * _GUIDES)]
        while sums[state, following] < u:
            following += 1
        state = following
        uniforms[t] = values[state]
    return uniforms


def hastings(log_density: Function, low: float, high: float, centre: Function, spread: float) -> Chain:
    """Metropolis–Hastings with the proposal N(centre(x), spread²)."""
    x = np.linspace(low, high, _POINTS)
    proposals = stats.norm.logpdf(x, centre(x)[:, None], spread) + np.log(x[1] - x[0])
    flows = log_density(x)[:, None] + proposals
    moves = np.exp(proposals + np.minimum(flows.T - flows, 0))
    return Chain(x, moves + np.diag((1 - moves.sum(axis=1)).clip(0)))


def metropolis(log_density: Function, low: float, high: float, step: float) -> Chain:
    return hastings(log_density, low, high, lambda x: x, step)


def normal(x: Array) -> Array:
    return -x * x / 2


def bimodal(gap: float, step: float, share: float = 0.5) -> Chain:
    def log_density(x: Array) -> Array:
        return np.logaddexp(np.log(1 - share) + normal(x + gap / 2), np.log(share) + normal(x - gap / 2))

    return metropolis(log_density, -gap / 2 - 5, gap / 2 + 5, step)


def sticky(spread: float) -> Chain:
    """An independence sampler of N(0, 1) whose proposal is too narrow, so that it sticks in the tails."""
    return hastings(normal, -3.5, 3.5, np.zeros_like, spread)


def hmc(size: float, steps: int) -> Chain:
    """HMC on N(0, 1). Leapfrog is linear there, so it is Metropolis–Hastings with a normal proposal."""
    leap = np.array([[1 - size**2 / 2, size], [size**3 / 4 - size, 1 - size**2 / 2]])
    keep, push = np.linalg.matrix_power(leap, steps)[0]
    return hastings(normal, -6, 6, lambda x: keep * x, abs(push))


def gibbs(trials: int, a: float, b: float) -> Chain:
    """The count in the beta-binomial Gibbs sampler (Casella & George 1992)."""
    x = np.arange(trials + 1.0)
    return Chain(x, stats.betabinom.pmf(x, trials, a + x[:, None], b + trials - x[:, None]))


def queue_length(rho: float, servers: int) -> Chain:
    """The number in an M/M/c queue, at the ticks of a Poisson clock."""
    x = np.arange(float(_POINTS))
    up, down = np.full(_POINTS - 1, rho), np.minimum(x[1:], servers) / servers
    moves = (np.diag(up, 1) + np.diag(down, -1)) / (1 + rho)
    return Chain(x, moves + np.diag(1 - moves.sum(axis=1)))


@numba.njit
def squared_garch(alpha: float, beta: float, normals: Array) -> Array:
    """In place, with the mean 1."""
    variance = 1.0
    for t, z in enumerate(normals):
        normals[t] = variance * z * z
        variance = 1 - alpha - beta + alpha * normals[t] + beta * variance
    return normals
