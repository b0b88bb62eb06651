"""§2–3: what floating point does to the procedures."""

import math
import statistics
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from ....numeric import published
from ....numeric.published.means import add_up, follow_mean
from ...claim import claim
from ...evidence import Evidence, cases, limited, together, within
from .._batching import batch_sums

_Q = 10**8
_TOP = 1000


def _averages(kind: Any) -> tuple[float, float]:
    """What sum.1 and sum.2 return on 10⁸ uniform values, which are fed to their loops in pieces to spare memory."""
    generator = np.random.default_rng(1)
    count, total, mean = 0, kind(0), kind(0)
    while count < _Q:
        values = _TOP * generator.random(10**5, dtype=kind)
        _, total = add_up(count, kind(total), values, kind)
        count, mean = follow_mean(count, kind(mean), values, kind)
        if count == len(values):
            whole = published.sum_1(values), published.sum_2(values)
            if whole != (kind(total) / kind(count), mean):
                raise ArithmeticError("the loops are not those of sum.1 and sum.2")
    return total / count, mean


@claim(
    "example",
    "On 10⁸ uniform(0, 1000) values in single precision, sum.1 gives 171.798 and sum.2 gives 499.939. "
    "In double precision they agree to nine decimal places.",
    "reproduced",
    note="The sum of sum.1 stops growing at 2³⁴, whatever the seed. "
    "The mean of sum.2 stops moving too, after about a third of the values.",
)
def single_precision() -> Evidence:
    first, second = _averages(np.float32)
    # sum.2 is frozen once no step (L − M)/i reaches half a unit in M's last place. Until then it is a sample
    # mean, plus a rounding error at each step i, of which the part i/steps is left at the end.
    unit = float(np.spacing(np.float32(_TOP / 2)))
    steps = _TOP / unit
    standard_error = math.sqrt(_TOP**2 / 12 / steps + unit**2 / 12 * steps / 3)
    return within(
        "one unit in the last printed digit for sum.1, four standard errors of the two runs "
        f"({4 * math.sqrt(2) * standard_error:.2f}) for sum.2, and 10⁻⁹ between the doubles",
        [
            ("sum.1", 171.798, first, 0.001),
            ("sum.2", 499.939, second, 4 * math.sqrt(2) * standard_error),
            ("double precision", *_averages(np.float64), 1e-9),
        ],
    )


def _exactly(data: Any, m: int | None = None) -> Fraction:
    """Eq 3, or Eq 6 if there is a batch size."""
    values = list(map(Fraction, data))
    return (
        (len(values) - 1) * statistics.variance(values)
        if m is None
        else statistics.variance(batch_sums(values, m)) / m
    )


@claim(
    "stability",
    "var.1, var.2 and the batch means built on them are stable. The textbook formulas (Eq 4 and 7) are not.",
    "reproduced",
)
def stability() -> Evidence:
    data = 1e9 + np.random.default_rng(1).normal(size=1000)

    def rows(error: float, *calls: tuple[Any, ...]) -> Iterator[tuple[str, float, float, float]]:
        for procedure, *arguments in calls:
            exact = float(_exactly(data, *arguments))
            yield procedure.__name__, procedure(data, *arguments), exact, error * exact

    stable = [
        (published.var_1,),
        (published.var_2,),
        (published.nbm_two_pass, 10),
        (published.nbm_one_pass, 10),
    ]
    evidence = within("five digits of the exact value, on 1,000 doubles of 10⁹ ± 1", rows(1e-5, *stable))
    for equation, call in (("Eq 4", (published.var_textbook,)), ("Eq 7", (published.nbm_textbook, 10))):
        procedure, *arguments = call
        exactly = (equation, procedure(map(Fraction, data[:40]), *arguments), _exactly(data[:40], *arguments))
        evidence = together(evidence, cases(f"{equation} in exact arithmetic", [exactly]))
        evidence = limited(evidence, f"for {equation}, even to one digit", within("10%", rows(0.1, call)))
    return evidence
