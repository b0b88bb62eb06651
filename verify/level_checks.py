"""Auto is no quadratic form, but all that its rule reads is a set of them. Each is checked exactly."""

import random
from fractions import Fraction

from .. import numeric
from ..core import BatchMeans
from ..numeric.auto.inspection import level_estimates
from .exact_forms import exact_form, value_of

# Long enough that the lowest level finishes a segment, and carries its end into the next.
LENGTH = 42


def check_levels(length: int = LENGTH) -> str:
    """Check in Fractions, at every prefix of seeded data, that each level's estimates equal their Y′QY.

    A level's batches of 1, 2, … cells bring in its lags one at a time, so together they pin every lag.
    It returns the evidence, or raises AssertionError.
    """
    data = random.Random("levels").choices(range(-1000, 1000), k=length)
    running, count = numeric.stream(number=Fraction), 0
    for n, y in enumerate(data, 1):
        running.update(y)
        if n < 2:
            continue
        estimates = level_estimates(running)
        profile = [(BatchMeans(m, max(m // 4, 1)), value) for m, value in running.result().scales]
        forms = {}
        for estimator, value in [*estimates.items(), *profile]:
            if estimator not in forms:
                forms[estimator] = value_of(exact_form(estimator, n), data[:n])
            if value != forms[estimator]:
                raise AssertionError(
                    f"at n = {n} Auto's level {estimator!r} is {value}, and Y′QY is {forms[estimator]}"
                )
        count += len(forms)
    return f"each level is its BatchMeans Y′QY exactly at n ≤ {length} ({count} forms)"
