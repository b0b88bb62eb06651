import math

import pytest
import sympy

from tavc.core import BadParameter, TooLarge
from tavc.verify import budget_factor, efficiency, mse_efficiency


def test_numbers_give_floats():
    assert budget_factor(2, 0.25) == 1.5
    assert budget_factor(2, 0) == math.sqrt(2)
    assert efficiency(3, 5, 2, 10) == 0.75
    assert round(mse_efficiency(4.275, 292_777, 4.225, 431_782), 4) == 0.6861


def test_expressions_give_formulas():
    s, v = sympy.symbols("s v", positive=True)
    assert budget_factor(s, v) == sympy.sqrt(s + v)
    assert efficiency(s + v, 2, s, 3) == 2 * (s + v) / (3 * s)
    assert mse_efficiency(sympy.S(1), 2, 1, 3) == sympy.Rational(2, 3)


@pytest.mark.parametrize(
    ("function", "arguments", "cause"),
    [
        (budget_factor, (-1, 2), "s must be at least 0"),
        (budget_factor, (0, 0), r"s \+ v must be positive"),
        (budget_factor, (1, "2"), "v must be a real number"),
        (efficiency, (0, 1, 1, 1), "time must be positive"),
        (efficiency, (1, math.nan, 1, 1), "variance must be finite"),
        (mse_efficiency, (1, 1, 1, 0), "baseline_mse must be positive"),
    ],
)
def test_bad_arguments_are_named(function, arguments, cause):
    with pytest.raises(BadParameter, match=cause):
        function(*arguments)


def test_overflow_is_an_error():
    with pytest.raises(TooLarge):
        efficiency(1e300, 1e300, 1, 1)
