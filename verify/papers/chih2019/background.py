"""§1 and §2.1: the variance of the mean, and batch means with any shift."""

from functools import partial
from typing import Any

from .... import symbolic
from ....core import NBM, OBM, BatchMeans
from ...claim import claim
from ...evidence import Evidence, cases, limited, together
from .. import _expansion
from .._batching import DATA, batch_means, batch_sums, observations, same_forms


@claim("eq1", _expansion.STATEMENT, "checked")
def eq1() -> Evidence:
    return _expansion.evidence()


@claim(
    "eq2",
    "Eq 2 is BatchMeans(m, s)/n. It is OBM at s = 1, and NBM at s = m.",
    "checked",
    note="It is NBM only if m divides n. Otherwise it centres on all n values, and divides by b(n/m − 1).",
)
def eq2() -> Evidence:
    shifted = [(BatchMeans(m, s), m, s, n) for m in (2, 3, 4) for s in range(1, 6) for n in (9, 10)]
    special = [(kind(m), m, s, 12) for m in (2, 3, 4) for kind, s in ((OBM, 1), (NBM, m))]
    uneven = symbolic.quadratic_form(partial(batch_means, m=2, s=2), 5), symbolic.quadratic_form(NBM(2), 5)

    def forms(scope: str, rows: list[Any]) -> Evidence:
        return same_forms(scope, ((partial(batch_means, m=m, s=s), ours, n) for ours, m, s, n in rows))

    return limited(
        together(forms("m = 2…4, s = 1…5 and n = 9, 10", shifted), forms("OBM and NBM at n = 12", special)),
        "as NBM when a batch is partial",
        cases("one entry", [("n = 5, m = 2, i = j = 5", uneven[0][4, 4], uneven[1][4, 4])]),
    )


@claim(
    "eq3", "The batch means of Eq 3, for i = 1…⌊(n − m + s)/s⌋, are those of all the full batches.", "checked"
)
def eq3() -> Evidence:
    def row(n: int, m: int, s: int) -> tuple[str, Any, Any]:
        y, b = observations(n), (n - m + s) // s
        printed = [sum(y[s * (i - 1) + j - 1] for j in range(1, m + 1)) / m for i in range(1, b + 1)]
        return f"n = {n}, m = {m}, s = {s}", printed, [total / m for total in batch_sums(y, m, shift=s)]

    rows = (row(n, m, s) for n in range(2, 13) for m in range(1, n) for s in range(1, n - m + 1))
    return cases(f"every m and s ≤ n − m at n ≤ 12, on {DATA}", rows)
