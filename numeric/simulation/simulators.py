"""Seeded simulators of every process, in steady state from the first value.

Each draws its random numbers in the order of the observations, so the chunk size never changes the series.
"""

import itertools
import math
import reprlib
from collections.abc import Callable, Iterator
from functools import singledispatch
from typing import TypeAlias

import numpy as np

from ...core import AR1, ARMA, EAR1, IID, MA1, MM1, BadParameter, Markov, Process, Stationary, TooLarge
from ...core.parameters import Real
from ...core.parameters import size as whole_number
from .recursions import autoregression, banded_cholesky, chain_steps, first_order, moving_average
from .steady_states import autoregression_start, cumulative, stationary_law

MAX_LENGTH = 2**31
MAX_PARAMETER = 10**150
CHUNK = 2**14

# White noise of this share of Σ|autocovariances| keeps a spectral density that touches zero above rounding.
NOISE_FLOOR = 1e-11

Seed: TypeAlias = int | np.random.SeedSequence | np.random.Generator | None
# Gives the next so many values of one series.
Source: TypeAlias = Callable[[int], np.ndarray]


def simulate(process: Process, n: int, seed: Seed = None) -> np.ndarray:
    """n values of the process. `seed` is a whole number, or a NumPy SeedSequence or Generator.

    >>> from tavc.core import MM1
    >>> waits = simulate(MM1(0.8), n=1_000_000, seed=1)
    >>> round(waits.mean()), round(float((waits == 0).mean()), 2)
    (4, 0.2)
    """
    n = _length("n", n, least=0)
    source = _start(process, seed)
    series = np.empty(n)
    for start in range(0, n, CHUNK):
        series[start : start + CHUNK] = source(min(CHUNK, n - start))
    return series


def simulate_chunks(process: Process, size: int = CHUNK, seed: Seed = None) -> Iterator[np.ndarray]:
    """The series that `simulate` gives for this seed, without end, in arrays of `size` values.

    >>> from tavc.core import AR1
    >>> chunks = simulate_chunks(AR1(0.9), size=3, seed=1)
    >>> [*next(chunks), *next(chunks)] == list(simulate(AR1(0.9), n=6, seed=1))
    True
    """
    return map(_start(process, seed), itertools.repeat(_length("size", size, least=1)))


def _length(name: str, value: int, least: int) -> int:
    length = whole_number(name, value, least)
    if not isinstance(length, int):
        raise BadParameter(f"{name} must be a number, not {length}")
    if length > MAX_LENGTH:
        raise TooLarge(f"{name} is past the limit of {MAX_LENGTH} values in one array: use smaller chunks")
    return length


def _start(process: Process, seed: Seed) -> Source:
    if not isinstance(process, Process):
        raise BadParameter(f"expected a process, such as AR1(0.9), not {reprlib.repr(process)}")
    if process.free_symbols:
        raise BadParameter(f"{process!r} has symbols, and only numbers can be simulated")
    try:
        generator = np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise BadParameter(f"seed must be a whole number of at least 0, not {reprlib.repr(seed)}") from None
    return _source(process, generator)


def _double(parameter: Real) -> float:
    if abs(parameter) > MAX_PARAMETER:
        raise TooLarge("the process's parameters give values past the range that can be simulated in doubles")
    return float(parameter)


@singledispatch
def _source(process: Process, generator: np.random.Generator) -> Source:
    raise BadParameter(f"there is no simulator for {process!r}")


@_source.register
def _iid(process: IID, generator: np.random.Generator) -> Source:
    deviation = math.sqrt(_double(process.variance))
    standard = _symmetric(_double(process.kurtosis), generator)
    return lambda count: deviation * standard(count)


def _symmetric(kurtosis: float, generator: np.random.Generator) -> Source:
    """Values of variance 1. All their moments are finite, so a simulated variance has a standard error."""
    if abs(kurtosis - 3) < 1e-12:
        return generator.standard_normal
    if kurtosis == 1:
        return lambda count: np.where(generator.random(count) < 0.5, -1.0, 1.0)
    if kurtosis < 3:  # Beta(a, a) has the kurtosis 3 − 6/(2a + 3)
        a = 1.5 * (kurtosis - 1) / (3 - kurtosis)
        return lambda count: (2 * generator.beta(a, a, count) - 1) * math.sqrt(2 * a + 1)
    shape = 3 / (kurtosis - 3)  # the difference of two gamma variables has the kurtosis 3 + 3/shape
    return lambda count: np.diff(generator.standard_gamma(shape, (count, 2)))[:, 0] / math.sqrt(2 * shape)


def _recursion(first: float, memory: float, floor: float, innovations: Source) -> Source:
    """Yₜ = max(floor, memory·Yₜ₋₁ + innovation), after a value `first` from the steady state."""
    last = float(first)

    def source(count: int) -> np.ndarray:
        nonlocal last
        values = innovations(count)
        last = first_order(values, last, memory, floor)
        return values

    return source


@_source.register
def _ar1(process: AR1, generator: np.random.Generator) -> Source:
    deviation = math.sqrt(1 - process.phi**2)
    first = generator.standard_normal()
    return _recursion(first, float(process.phi), -math.inf, lambda n: generator.normal(0, deviation, n))


def _sometimes_exponential(chance: Real, generator: np.random.Generator) -> Source:
    """Standard exponential values with this chance, and else 0: an exponential's excess over −log(chance)."""
    threshold = -math.log(max(float(chance), math.ulp(0)))
    return lambda count: np.maximum(generator.standard_exponential(count) - threshold, 0)


@_source.register
def _ear1(process: EAR1, generator: np.random.Generator) -> Source:
    innovations = _sometimes_exponential(1 - process.phi, generator)
    return _recursion(generator.standard_exponential(), float(process.phi), -math.inf, innovations)


@_source.register
def _mm1(process: MM1, generator: np.random.Generator) -> Source:
    mean_gap = _double(1 / process.rho)

    def service_less_gap(count: int) -> np.ndarray:
        times = generator.standard_exponential((count, 2))
        return times[:, 0] - mean_gap * times[:, 1]

    # A customer waits with the chance rho, and then for an exponential time of rate 1 − rho.
    first = _sometimes_exponential(process.rho, generator)(1)[0] * _double(1 / (1 - process.rho))
    return _recursion(first, 1.0, 0.0, service_less_gap)  # Lindley's recursion


@_source.register
def _ma1(process: MA1, generator: np.random.Generator) -> Source:
    theta, noise = _double(process.theta), generator.standard_normal(1)

    def source(count: int) -> np.ndarray:
        nonlocal noise
        noise = np.concatenate([noise[-1:], generator.standard_normal(count)])
        return noise[1:] + theta * noise[:-1]

    return source


@_source.register
def _arma(process: ARMA, generator: np.random.Generator) -> Source:
    """The autoregression comes first, since its steady state is the easier, and then the moving average."""
    ar, ma = (np.array([*map(_double, part)], dtype=float) for part in (process.ar, process.ma))
    past = np.append(autoregression_start(process.ar, generator), generator.standard_normal(len(ma)))
    autoregression(past, len(ar), ar)

    def source(count: int) -> np.ndarray:
        nonlocal past
        values = np.append(past, generator.standard_normal(count))
        autoregression(values, len(past), ar)
        past = values[count:].copy()
        moving_average(values, ma)
        return values[len(past) :]

    return source


@_source.register
def _markov(process: Markov, generator: np.random.Generator) -> Source:
    kept = process.recurrent
    step = np.array([[float(process.transitions[at][to]) for to in kept] for at in kept])
    levels, rows = np.array([_double(process.values[at]) for at in kept]), cumulative(step)
    state = int(np.searchsorted(cumulative(stationary_law(step)), generator.random(), side="right"))

    def source(count: int) -> np.ndarray:
        nonlocal state
        values = generator.random(count)
        state = chain_steps(values, state, rows, levels)
        return values

    return source


@_source.register
def _stationary(process: Stationary, generator: np.random.Generator) -> Source:
    variance = process.autocovariances[0]
    deviation = math.sqrt(_double(variance))
    column = np.array([float(value / variance) for value in process.autocovariances])
    column[0] += NOISE_FLOOR * np.abs(column).sum()
    column /= math.sqrt(column[0])
    shadow, pending = np.append(column[1:], 0), np.zeros_like(column)

    def source(count: int) -> np.ndarray:
        values = generator.normal(0, deviation, count)
        if not banded_cholesky(values, column, shadow, pending):
            raise BadParameter("the autocovariances are not positive semidefinite, to rounding")
        return values

    return source
