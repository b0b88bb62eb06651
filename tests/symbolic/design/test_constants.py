"""First-order constants, and the letters b and n in a family."""

import pytest
import sympy
from sympy import Rational

from tavc import symbolic
from tavc.core import AR1, NBM, OBM, Area, BadParameter, Combination, NotExact, Polynomial
from tavc.symbolic import b, m, n
from tavc.symbolic.design.weights import _area_variance_constant


def test_the_limit_taken_first_is_that_of_the_closed_form():
    coefficients = list(sympy.symbols("c:3"))
    known = symbolic.variance_constant(Area(m, Polynomial(coefficients)))
    assert (_area_variance_constant(coefficients) - known).expand() == 0


@pytest.mark.parametrize("factor", [b / (b - 1), (n - m) / n, b * m / n, 1 + 5 / b])
def test_b_and_n_in_a_coefficient_belong_to_the_run(factor):
    for family in (Combination({OBM(m): factor}), lambda size: Combination({OBM(size): factor})):
        assert symbolic.variance_constant(family) == Rational(4, 3)
        assert symbolic.bias_constant(family) == 1


def test_they_are_bound_in_a_weight_too():
    assert symbolic.variance_constant(Area(m, Polynomial([1, 1 / b], 12))) == Rational(24, 35)


def test_a_real_b_is_a_parameter():
    own = sympy.Symbol("b", real=True)
    assert symbolic.variance_constant(Combination({NBM(m): own})) == 2 * own**2


def test_what_cannot_be_bound_is_refused():
    for constant in (symbolic.variance_constant, symbolic.bias_constant):
        with pytest.raises(NotExact, match="b is n/m"):
            constant(Combination({OBM(m): b}))
        with pytest.raises(BadParameter, match="b is n/m"):
            constant(OBM(2 * b * m))
    with pytest.raises(BadParameter, match="but m: b"):
        symbolic.best_batch_size(Combination({OBM(m): b / (b - 1)}), 20, AR1(0.5))
    with pytest.raises(BadParameter, match="changes with n"):
        symbolic.variance_of_mean_expansion(AR1(1 / (n + 1)))
