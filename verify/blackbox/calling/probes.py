"""The data that a function is tried on. All are seeded, so a report is the same on every run."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from .replies import Array

# A function of many series at once, which are the rows of its argument.
Form: TypeAlias = Callable[[Array], Array]

ORDINARY = "ordinary random data"
TIED = "whole numbers with ties and zeros"
LOWEST = "data that make the estimate as low as possible"

_FREQUENCIES = 120


@dataclass(frozen=True)
class Probe:
    kind: str
    data: Array


def noise(count: int, n: int, seed: int = 0) -> Array:
    """Rows of independent standard normal values."""
    return np.random.default_rng([seed, n]).standard_normal((count, n))


def autoregression(phi: float, shocks: Array) -> Array:
    """The stationary AR(1) series of variance 1 that these standard normal shocks drive."""
    steps = [float(shocks[0]), *(math.sqrt(1 - phi**2) * shocks[1:]).tolist()]
    return np.array(list(itertools.accumulate(steps, lambda last, step: phi * last + step)))


def varied(n: int, form: Form | None = None, matrix: Array | None = None) -> list[Probe]:
    """Fresh data of every kind on which a clamp, a threshold or a special case would show.

    With the `form` that the function should equal, or its `matrix`, they include data that make it negative.
    """
    random = np.random.default_rng([1, n])
    position = np.arange(n)

    def fresh(spread: float = 1.0) -> Array:
        return spread * random.standard_normal(n)

    def wave(frequency: float) -> Array:
        return np.cos(2 * np.pi * frequency * position + 0.3)

    probes = [Probe(ORDINARY, fresh()) for _ in range(4)]
    probes += [Probe(f"data with a mean of {mean}", mean + fresh()) for mean in (3, -100, 10_000)]
    probes += [
        Probe("skewed positive data", np.exp(fresh())),
        Probe("a random walk", np.cumsum(fresh()) / np.sqrt(n)),
        Probe("data with a trend", 3 * position / n + fresh(0.01)),
        Probe("data that alternate in sign", wave(0.5) + fresh(0.01)),
    ]
    for place, index in [("first", 0), ("middle", n // 2), ("last", n - 1)]:
        outlier = np.sqrt(n) * (position == index) + fresh(0.001)
        probes.append(Probe(f"data with an outlier in the {place} place", outlier))
    for _ in range(2):
        tied = random.integers(-2, 4, n).astype(float)
        tied[:2] = 0, 1  # never constant
        probes.append(Probe(TIED, tied))
    for power in (3, -3, 6, -6, 12, -12):
        probes += [Probe(f"data scaled by 1e{power}", fresh(10.0**power)) for _ in range(2)]

    frequencies = np.geomspace(0.5 / n, 0.5, _FREQUENCIES)
    if form is None:
        probes += [Probe("a sine wave", wave(frequency) + fresh(0.01)) for frequency in frequencies[::4]]
    else:
        lowest = min(frequencies, key=lambda frequency: form(wave(frequency)[None])[0])
        probes.append(Probe(LOWEST, wave(lowest) + fresh(0.001)))
    if matrix is not None:
        direction = np.linalg.eigh(matrix / (np.abs(matrix).max() or 1)).eigenvectors[:, 0]
        probes.append(Probe(LOWEST, np.sqrt(n) * direction + fresh(0.001)))
    return probes
