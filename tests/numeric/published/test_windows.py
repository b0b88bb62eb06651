"""The procedures handle or refuse the windows and weights that their papers do not have."""

import pytest
from sympy import exp, sqrt

from tavc import numeric
from tavc.core import FLAT_TOP, QUADRATIC_SPECTRAL, TRUNCATED, Area, BadParameter, CvM, PartialSum, Spectral
from tavc.core.expressions.letters import t
from tavc.numeric import published

Y = [1.0, 3.0, 2.0, 6.0, 4.0, 8.0, 5.0, 3.0, 9.0, 1.0]


@pytest.mark.parametrize("window", [TRUNCATED, FLAT_TOP, 2 - t**3, exp(-t)], ids=str)
def test_any_window_that_ends(window):
    for procedure, kind in (
        (published.spectral_two_pass, Spectral),
        (published.partial_sum_two_pass, PartialSum),
    ):
        assert procedure(Y, 5, window) == pytest.approx(numeric.estimate(Y, kind(5, window)).sigma2)


def test_a_polynomial_may_be_an_expression():
    area, cvm = (
        published.area_polynomial(Y, 4, sqrt(3) * t),
        published.cvm_polynomial(Y, 4, t, corrected=True),
    )
    assert area == pytest.approx(numeric.estimate(Y, Area(4, sqrt(3) * t)).sigma2)
    assert cvm == pytest.approx(numeric.estimate(Y, CvM(4, t)).sigma2)


@pytest.mark.parametrize(
    ("procedure", "m", "shape", "message"),
    [
        (published.spectral_two_pass, 4, QUADRATIC_SPECTRAL, "a window that ends"),
        (published.spectral_two_pass, 3.5, TRUNCATED, "whole number"),
        (published.spectral_two_pass, 4, 1 / (1 - 2 * t), "no value at t = 1/2"),
        (published.area_polynomial, 4, exp(t), "Polynomial"),
        (published.cvm_polynomial, 4, exp(t), "polynomial weight"),
    ],
)
def test_the_rest_is_refused(procedure, m, shape, message):
    with pytest.raises(BadParameter, match=message):
        procedure(Y, m, shape)
