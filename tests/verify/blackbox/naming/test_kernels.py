import math
from fractions import Fraction

import numpy as np
import pytest

from tavc import symbolic, verify
from tavc.core import FLAT_TOP, PARZEN, QUADRATIC_SPECTRAL, TRUNCATED, Spectral
from tavc.verify.blackbox.naming.catalogue import KERNEL_FAMILIES
from tavc.verify.blackbox.naming.families import Member
from tavc.verify.blackbox.naming.polarisation import matrix_of


def windowed(y, weight):
    y = y - y.mean()
    products = np.correlate(y, y, "full")[len(y) - 1 :]
    return (products[0] + 2 * weight(np.arange(1, len(y))) @ products[1:]) / len(y)


def bartlett(m):
    return lambda q: np.maximum(0, 1 - q / m)


def parzen(m):
    return lambda q: 2 * np.maximum(0, 1 - q / m) ** 3 - np.maximum(0, 1 - 2 * q / m) ** 3


def quadratic_spectral(m):
    return lambda q: 3 * (np.sinc(1.2 * q / m) - np.cos(1.2 * np.pi * q / m)) / (1.2 * np.pi * q / m) ** 2


NAMED = [
    (bartlett(4.5), Spectral(4.5), 23),
    (bartlett(10 / 3), Spectral(Fraction(10, 3)), 23),
    (bartlett(4.000001), Spectral(4.000001), 23),
    (bartlett(30.5), Spectral(30.5), 32),
    (parzen(1.7), Spectral(1.7, PARZEN), 23),
    (parzen(57.25), Spectral(57.25, PARZEN), 59),
    (quadratic_spectral(0.6), Spectral(0.6, QUADRATIC_SPECTRAL), 23),
    (quadratic_spectral(4), Spectral(4, QUADRATIC_SPECTRAL), 23),
    (quadratic_spectral(60.5), Spectral(60.5, QUADRATIC_SPECTRAL), 23),
    (lambda q: 1.0 * (q < 5), Spectral(5, TRUNCATED), 23),
    (lambda q: np.clip(2 - q / 4, 0, 1), Spectral(8, FLAT_TOP), 23),
]


@pytest.mark.parametrize(("weight", "estimator", "n"), NAMED, ids=[repr(case[1]) for case in NAMED])
def test_any_bandwidth_is_named(weight, estimator, n):
    found = verify.identify(lambda y: windowed(y, weight) / len(y))
    assert (found.estimator, found.scale_formula, found.n) == (estimator, "1/n", n)
    assert found.lag_weights[1:] == pytest.approx(weight(np.arange(1, len(found.lag_weights))))


@pytest.mark.parametrize("family", KERNEL_FAMILIES[::4], ids=lambda family: family.title)
def test_a_kernel_is_the_window_of_its_estimator(family):
    member = Member(family, Fraction(13, 2))
    assert np.allclose(
        matrix_of(member, 12), symbolic.float_form(member.relative(12), 12), rtol=0, atol=1e-12
    )


def test_an_irrational_bandwidth_that_grows_with_n():
    found = verify.identify(lambda y: windowed(y, quadratic_spectral(math.pi * len(y) ** 0.2)))
    assert float(found.estimator.m) == pytest.approx(math.pi * 23**0.2, rel=1e-10)
    assert found.scale == 1 and f"m = {math.pi * 46**0.2:.7f}"[:-1] in str(found)


def test_a_bandwidth_from_seven_printed_digits():
    found = verify.identify(lambda y: float(f"{windowed(y, quadratic_spectral(3.7)):.7g}"))
    assert found.estimator == Spectral(3.7, QUADRATIC_SPECTRAL)


RELATIVES = {
    "cut short": lambda q: quadratic_spectral(3.5)(q) * (q < 12),
    "a lag too few": lambda q: bartlett(4.5)(q) * (q < 4),
    "Daniell": lambda q: np.sinc(q / 3.5) * (q < 9),
    "one weight off": lambda q: parzen(6.5)(q) + 1e-6 * (q == 2),
}


@pytest.mark.parametrize("name", RELATIVES)
def test_a_near_relative_of_a_kernel_gets_its_weights_and_no_kernel(name):
    found = verify.identify(lambda y: windowed(y, RELATIVES[name]))
    assert not isinstance(found.estimator, Spectral)
    lags = np.arange(1, 23)
    assert found.lag_weights[1:] == pytest.approx(np.trim_zeros(RELATIVES[name](lags), "b"), abs=1e-8)
