"""§1 and §2.1: the variance of the mean, and batch means with any shift."""

from functools import partial
from typing import Any

from .... import symbolic
from ....core import NBM, OBM, BatchMeans
from ....core.parameters import symbol
from ....symbolic import b, m, n
from ...claim import claim
from ...evidence import Evidence, cases, confirmed, limited
from ...induction.definitions import definition
from ...induction.sums import P, Y, summed
from ...induction.trial import Trial, by_running
from .. import _expansion
from .._batching import DATA, batch_means, batch_sums, observations, same_forms

s = symbol("s")


def _eq2(shift: Any, count: Any, length: Any) -> Any:
    """n times Eq 2, with the batch means of Eq 3, for any data."""

    def batch_mean(i: Any) -> Any:
        return summed(lambda j: Y(shift * (i - 1) + j), 1, m) / m

    squares = summed(lambda i: (batch_mean(i) - P(length) / length) ** 2, 1, count)
    return length * squares / (count * (length / m - 1))


def _any_shift(trial: Trial) -> None:
    trial.assume(b * s <= n - m + s, n - m + s < (b + 1) * s)  # b = ⌊(n − m + s)/s⌋
    trial.equal(_eq2(s, b, n), definition(trial, BatchMeans(m, s), n, b - 1), "Eq 2")
    trial.equal(_eq2(1, n - m + 1, n), definition(trial, OBM(m), n), "Eq 2 at s = 1")
    trial.equal(_eq2(m, b, b * m), definition(trial, NBM(m), b * m, b), "Eq 2 at s = m")


def _last_batch(trial: Trial) -> None:
    trial.assume(b * s <= n - m + s, n - m + s < (b + 1) * s)
    trial.require((s * (b - 1) + m <= n) & (s * b + m > n), "batch b is the last that is full")
    trial.equal(summed(lambda j: Y(s * (b - 1) + j), 1, m), P(s * (b - 1) + m) - P(s * (b - 1)), "a batch")


@claim("eq1", _expansion.STATEMENT, "checked")
def eq1() -> Evidence:
    return _expansion.evidence()


@claim(
    "eq2",
    "Eq 2 is BatchMeans(m, s)/n. It is OBM at s = 1, and NBM at s = m.",
    note="It is NBM only if m divides n. Otherwise it centres on all n values, and divides by b(n/m − 1).",
)
def eq2() -> Evidence:
    shifted = [(BatchMeans(m, s), m, s, n) for m, n in ((2, 7), (3, 8)) for s in range(1, 5)]
    special = [(kind(m), m, s, 6) for m in (2, 3) for kind, s in ((OBM, 1), (NBM, m))]
    uneven = symbolic.quadratic_form(partial(batch_means, m=2, s=2), 5), symbolic.quadratic_form(NBM(2), 5)

    def forms(scope: str, rows: list[Any]) -> Evidence:
        return same_forms(scope, ((partial(batch_means, m=m, s=s), ours, n) for ours, m, s, n in rows))

    return limited(
        confirmed(
            by_running("Equal to each definition for all data, and every m, s and n", _any_shift),
            forms("(m, n) = (2, 7), (3, 8) and s = 1…4", shifted),
            forms("OBM and NBM at n = 6", special),
        ),
        "as NBM when a batch is partial",
        cases("one entry", [("n = 5, m = 2, i = j = 5", uneven[0][4, 4], uneven[1][4, 4])]),
    )


@claim("eq3", "The batch means of Eq 3, for i = 1…⌊(n − m + s)/s⌋, are those of all the full batches.")
def eq3() -> Evidence:
    def row(n: int, m: int, s: int) -> tuple[str, Any, Any]:
        y, b = observations(n), (n - m + s) // s
        printed = [sum(y[s * (i - 1) + j - 1] for j in range(1, m + 1)) / m for i in range(1, b + 1)]
        return f"n = {n}, m = {m}, s = {s}", printed, [total / m for total in batch_sums(y, m, shift=s)]

    rows = (row(n, m, s) for n in range(2, 13) for m in range(1, n) for s in range(1, n - m + 1))
    return confirmed(
        by_running("For every m, s and n, that i is the last whose batch ends within the data", _last_batch),
        cases(f"every m and s ≤ n − m at n ≤ 12, on {DATA}", rows),
    )
