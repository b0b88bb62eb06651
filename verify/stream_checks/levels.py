"""Auto is no quadratic form, but all that its rule reads is a set of them. Each is checked."""

import random
from fractions import Fraction

from ... import numeric
from ...core import Auto, BatchMeans
from ...numeric.streaming.inspection import level_estimates
from .auto_rule import LAGS
from .comparison import DOUBLE_TOLERANCE, Mismatch, during, same
from .exact_forms import exact_form, value_of
from .references import definition
from .runs import Run

# Long enough that the lowest level finishes a segment, and carries its end into the next.
LENGTH = 42


def check_levels(length: int = LENGTH) -> str:
    """Check in Fractions, at every prefix of seeded data, that each level's estimates equal their Y′QY.

    A level's batches of 1, 2, … cells bring in its lags one at a time, so together they pin every lag.
    It returns the evidence, or raises Mismatch.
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
                raise Mismatch(
                    f"at n = {n} Auto's level {estimator!r} is {value}, and Y′QY is {forms[estimator]}"
                )
        count += len(forms)
    return f"each level is its BatchMeans Y′QY exactly at n ≤ {length} ({count} forms)"


def check_compiled_levels(run: Run) -> str:
    """Check every level in doubles. The rule gives most of them too little weight for a fault to show."""
    widths = [2**j for j in range(run.n.bit_length() - 1)]
    wanted = [BatchMeans(k * w, w) for w in widths for k in range(1, LAGS + 2) if k * w < run.n]
    with during(f"Auto() at n = {run.n:,}:"):
        running = numeric.stream(Auto(), float)
        running.extend(run.values)
        estimates = level_estimates(running)
        for level in wanted:
            value = definition(level, run).sigma2
            same(f"level {level!r}", estimates[level], value, DOUBLE_TOLERANCE, run.variance)
    return f"all {len(widths)} levels at n = {run.n:,}"
