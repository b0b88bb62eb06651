"""The laws from which the simulators of ARMA and Markov draw their first state."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from ...core import TooLarge
from ...core.parameters import Real, is_expression

_MAX_VARIANCE = 10**300


def autoregression_start(ar: Sequence[Real], generator: np.random.Generator) -> np.ndarray:
    """len(ar) successive values of the stationary autoregression, each drawn given those before it.

    The predictors of lower order come from Levinson's recursion run backwards. It is exact, because it divides
    by numbers that vanish as a root nears the unit circle.
    """
    predictor = [Fraction(str(value.evalf(40))) if is_expression(value) else Fraction(value) for value in ar]
    variance, laws = Fraction(1), []
    while predictor:
        *rest, reflection = predictor
        left = 1 - reflection**2
        if variance > left * _MAX_VARIANCE:
            raise TooLarge("a root is so near the unit circle that the values are past the range of doubles")
        variance /= left
        predictor = [(u + reflection * v) / left for u, v in zip(rest, reversed(rest), strict=True)]
        laws.append((np.array(predictor, dtype=float), float(variance) ** 0.5))
    values = generator.standard_normal(len(ar))
    for t, (weights, deviation) in enumerate(reversed(laws)):
        values[t] = deviation * values[t] + weights @ values[:t][::-1]
    return values


def stationary_law(step: np.ndarray) -> np.ndarray:
    """The law of an irreducible chain, by state reduction. Nothing is subtracted, so rare states keep their digits."""
    rows = step.copy()
    for last in range(len(rows) - 1, 0, -1):
        if (leaving := rows[last, :last].sum()) < 1e-300:
            raise TooLarge("the chain's probabilities are past the range that can be simulated in doubles")
        rows[:last, last] /= leaving
        rows[:last, :last] += np.outer(rows[:last, last], rows[last, :last])
    law = np.ones(len(rows))
    for state in range(1, len(rows)):
        law[state] = law[:state] @ rows[:state, state]
        law[: state + 1] /= law[: state + 1].sum()
    return law


def cumulative(laws: np.ndarray) -> np.ndarray:
    """Running sums that reach exactly 1 at the last possible state, so that no impossible one is ever drawn."""
    sums = laws.cumsum(axis=-1)
    return sums / sums[..., -1:]
