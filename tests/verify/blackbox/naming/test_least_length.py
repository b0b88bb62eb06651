import math

import numpy as np
import pytest

from tavc import verify
from tavc.core import NBM, OBM, PARZEN, Combination, Spectral


def windowed(y, m, window=lambda t: 1 - t):
    """Lags past the end of the series are left out."""
    y = y - y.mean()
    products = np.correlate(y, y, "full")[len(y) - 1 :][:m]
    return (2 * window(np.arange(len(products)) / m) @ products - products[0]) / len(y)


def parzen(t):
    return np.where(t <= 0.5, 1 - 6 * t**2 + 6 * t**3, 2 * (1 - t) ** 3)


NEEDS = {
    "31 lags": (lambda h, y: windowed(y, 32), Spectral(32), 33),
    "200 lags, as an error": (lambda h, y: math.sqrt(windowed(y, 201) / len(y)), Spectral(201), 202),
    "Parzen": (lambda h, y: windowed(y, 40, parzen), Spectral(40, PARZEN), 41),
    "lags cut to n − 1": (lambda h, y: windowed(y, min(30, len(y) - 1)), Spectral(30), 31),
    "lugsail": (
        lambda h, y: 2 * windowed(y, 45) - windowed(y, 15),
        Combination({Spectral(45): 2, Spectral(15): -1}),
        46,
    ),
    "no whole batch": (lambda h, y: h.nbm(y, 30), NBM(30), 60),
    "batches cut to n/2": (lambda h, y: h.nbm(y, min(25, len(y) // 2)), NBM(25), 50),
    "whole batches only": (lambda h, y: 11 * y.reshape(-1, 11).mean(axis=1).var(ddof=1), NBM(11), 33),
    "overlapping": (lambda h, y: h.obm(y, 40) if len(y) > 40 else None, OBM(40), 41),
    "no more": (lambda h, y: windowed(y, 15), Spectral(15), 23),
    "all of any series": (lambda h, y: windowed(y, len(y)), Spectral(23), 23),
}


@pytest.mark.parametrize("name", NEEDS)
def test_n_is_raised_as_far_as_the_function_needs(by_hand, name):
    function, estimator, n = NEEDS[name]
    found = verify.identify(lambda y: function(by_hand, y))
    assert (found.estimator, found.n) == (estimator, n)
    assert ("n was raised" in str(found)) == (n > 23)


@pytest.mark.parametrize("power", [1, 0.5])
def test_a_fixed_window_that_is_too_long_is_not_called_adaptive(power):
    def truncated(y):  # every lag with the weight 1 leaves only rounding
        return np.float64(windowed(y, 32, np.ones_like)) ** power

    found = verify.identify(truncated)
    assert found.is_quadratic and found.lag_weights == (1,) * 32 and found.n < 70
    short = verify.identify(truncated, n=23)
    assert short.problem and "own window" not in str(short) and "from the data" not in str(short)


def test_a_length_that_was_given_is_kept_and_the_report_says_what_lies_beyond():
    found = verify.identify(lambda y: windowed(y, 32), n=23)
    assert found.n == 23 and "At n = 33 it is this: Bartlett spectral estimator, m = 32" in str(found)
