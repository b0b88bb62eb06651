"""What an estimator's own computing time does to its worth. Arguments are numbers or SymPy expressions."""

import math
from fractions import Fraction
from typing import Any

from ..core import BadParameter, TooLarge
from ..core.parameters import Real, is_expression, real, spell, surely


def budget_factor(s: Real, v: Real) -> Any:
    """√(s + v): on a budget of c units of time, the mean's standard error is √(s + v)·σ/√c.

    One observation costs s units to simulate, and v more for the estimator (Damerdji et al. 1997, §1).

    >>> budget_factor(s=15, v=21) / budget_factor(s=15, v=1)  # one-pass OBM against NBM
    1.5
    """
    total = _positive("s + v", _at_least_zero("s", s) + _at_least_zero("v", v))
    if is_expression(s) or is_expression(v):
        import sympy

        return sympy.sqrt(total)
    return math.sqrt(_as_float(total))


def efficiency(time: Real, variance: Real, baseline_time: Real, baseline_variance: Real) -> Any:
    """Q = C₁V₁/(C₀V₀), which is below 1 if the estimator beats the baseline (Alexopoulos et al. 2007, Eq 1).

    The times include that of the simulation.

    >>> round(efficiency(4.275, 287_271, 4.225, 430_984), 4)
    0.6744
    """
    return _ratio("variance", time, variance, baseline_time, baseline_variance)


def mse_efficiency(time: Real, mse: Real, baseline_time: Real, baseline_mse: Real) -> Any:
    """Q′ = C₁M₁/(C₀M₀): `efficiency`, with the mean squared error in place of the variance."""
    return _ratio("mse", time, mse, baseline_time, baseline_mse)


def _ratio(measure: str, *given: Real) -> Any:
    time, error, baseline_time, baseline_error = given
    top = _positive("time", time) * _at_least_zero(measure, error)
    bottom = _positive("baseline_time", baseline_time) * _positive(f"baseline_{measure}", baseline_error)
    if any(map(is_expression, given)):
        import sympy

        return sympy.Mul(top, sympy.Pow(bottom, -1))
    return _as_float(Fraction(top) / bottom)


def _at_least_zero(name: str, value: Real) -> Real:
    exact = real(name, value)
    if surely(exact < 0):
        raise BadParameter(f"{name} must be at least 0, not {spell(exact)}")
    return exact


def _positive(name: str, value: Real) -> Real:
    exact = real(name, value)
    if surely(exact <= 0):
        raise BadParameter(f"{name} must be positive, not {spell(exact)}")
    return exact


def _as_float(value: Real) -> float:
    try:
        return float(value)
    except OverflowError:
        raise TooLarge("the result is past the range of a double") from None
