import numpy as np
import pytest
from scipy.signal import lfilter


@pytest.fixture(scope="session")
def table_series():
    """The series on which each package's value is on record."""
    x = [0]
    for t in range(1, 201):
        x.append(3 * x[-1] // 4 + (7 * t**3 + 13 * t**2 + 5 * t) % 101 - 50)
    assert (x[1:4], sum(x)) == ([-25, -52, -71], -1468)
    return x[1:]


@pytest.fixture(scope="session")
def many_series():
    """Short and long, with every kind of correlation. The longest take each way to the autocovariances."""
    rng = np.random.default_rng(14)
    shapes = [
        (n, phi) for n in (8, 9, 10, 11, 13, 18, 27, 60, 201, 700) for phi in (-0.9, -0.4, 0, 0.6, 0.97)
    ]
    shapes += [(5003, 0), (5003, 0.8), (5003, 0.998), (13_001, 0.9)]
    series = [3 + lfilter([1], [1, -phi], rng.normal(size=n)) for n, phi in shapes]
    return [
        *series,
        rng.exponential(size=150).cumsum(),
        np.sin(np.arange(300) / 5) + rng.normal(size=300) / 9,
    ]
