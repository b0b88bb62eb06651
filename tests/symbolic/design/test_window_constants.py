import numpy as np
import pytest
from sympy import Min, Rational, Symbol, exp, log, pi

from tavc import symbolic
from tavc.core import (
    FLAT_TOP,
    MA1,
    QUADRATIC_SPECTRAL,
    Area,
    NotExact,
    PartialSum,
    Periodogram,
    Spectral,
    Window,
)
from tavc.symbolic import m, t
from tavc.symbolic.design import window_constants


@pytest.mark.parametrize("window", [*Window, FLAT_TOP, 1 - t**3])
def test_the_shape_gives_what_the_closed_forms_give(window):
    family = Spectral(m, window)
    assert window_constants.twice_the_square(window) == symbolic.variance_constant(family)
    order = 1 if window is Window.BARTLETT else 2
    assert window_constants.flatness(window, order) == symbolic.bias_constant(family, order)


def test_the_quadratic_spectral_window():
    family = Spectral(m, QUADRATIC_SPECTRAL)
    assert (symbolic.variance_constant(family), symbolic.bias_constant(family)) == (2, 0)
    assert symbolic.bias_constant(family, order=2) == 18 * pi**2 / 125


@pytest.mark.parametrize("kind", [Spectral, PartialSum, Periodogram])
def test_the_constants_are_what_the_matrices_tend_to(kind):
    family, size, n = kind(m, exp(-t)), 20, 1500
    form = symbolic.float_form(kind(size, exp(-t)), n)
    assert 2 * np.sum(form**2) * n / size == pytest.approx(
        float(symbolic.variance_constant(family)), rel=0.05
    )
    # With the one lag R(1), the bias is 2·R(1) times the weight of that lag less 1, and γ is 2·R(1).
    lag_1 = np.trace(form, 1) - np.trace(form)
    assert -size * lag_1 == pytest.approx(float(symbolic.bias_constant(family)), rel=0.1)


def test_a_window_by_cases():
    family = Spectral(m, Min(1, 2 * exp(-3 * t)))
    assert (symbolic.variance_constant(family) - (4 * log(2) + 2 - 8 * exp(-6)) / 3).expand() == 0


def test_the_best_size_has_its_asymptotic_value():
    assert symbolic.best_batch_size(Spectral(m, exp(-t)), 12, MA1(1)).asymptotic is not None


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: symbolic.bias_constant(Spectral(m, 1 - t ** Rational(3, 2)), 2), "no leading term"),
        (lambda: symbolic.bias_constant(Spectral(m, 2 * exp(-t))), "no leading term"),
        (lambda: symbolic.bias_constant(Spectral(m, exp(-Symbol("a") * t))), "need a number for a"),
        (lambda: symbolic.variance_constant(Spectral(2 * m, exp(-t))), "no closed form"),
        (lambda: symbolic.variance_constant(Area(m, exp(t))), "no closed form"),
    ],
)
def test_what_has_no_constant(call, words):
    with pytest.raises(NotExact, match=words):
        call()


def test_a_wrong_integral_is_not_passed_on(monkeypatch):
    monkeypatch.setattr(window_constants.sympy, "integrate", lambda *_: Rational(1, 2))
    with pytest.raises(NotExact, match=r"about 1\.72933"):
        window_constants.twice_the_square(exp(-t))
