"""The counts of flops and stor's, measured by running each procedure on numbers that count.

The paper gives leading terms. So each count is held against what n further observations add, exactly.
"""

from collections.abc import Callable, Iterator
from typing import Any

from ....numeric import published
from ...claim import claim
from ...counting import cost
from ...evidence import Evidence, cases, together
from .._procedures import growth

_SIZES = ((120, 4), (120, 15), (300, 10))
_ADDED = "the flops and stor's that n further observations add"
_CYCLES = "n = 120 and cycles of 1, 4 and 15"


def _plain(procedure: Any, flops: int, stored: int) -> Evidence:
    rows = ((f"q = {q}", (flops * q, stored * q), growth(procedure, q)) for q in (10, 100, 250))
    return cases("the flops and stor's that q further values add, for q = 10, 100, 250", rows)


def _batched(procedure: Any, printed: Callable[[int, int], tuple[int, int]]) -> Evidence:
    rows = ((f"n = {n}, m = {m}", printed(n, m), growth(procedure, n, m)) for n, m in _SIZES)
    return cases(f"{_ADDED}, for (n, m) = {', '.join(map(str, _SIZES))}", rows)


def _holds_one_batch(procedure: Any) -> Evidence:
    def row(m: int) -> tuple[str, int, int]:
        small, large = (cost(procedure, range(100), size).stored for size in (m, 2 * m))
        return f"m = {m}", m, large - small

    return cases("the stor's that doubling m adds, for m = 5, 20", map(row, (5, 20)))


def _in_cycles(procedure: Any) -> Iterator[tuple[str, int, int, tuple[int, int]]]:
    """A case's name, n and ℓ, and what the n observations add."""
    for tau in (1, 4, 15):
        yield f"n = 120, ℓ = {120 // tau}", 120, 120 // tau, growth(procedure, 120, period=tau)


@claim("cost/sum.1", "sum.1 takes q flops.", "checked")
def first_sum() -> Evidence:
    return _plain(published.sum_1, flops=1, stored=0)


@claim("cost/sum.2", "sum.2 takes 3q flops.", "checked")
def second_sum() -> Evidence:
    return _plain(published.sum_2, flops=3, stored=0)


@claim("cost/var.1", "var.1 takes 4q flops and q stor's.", "checked")
def var_two_pass() -> Evidence:
    return _plain(published.var_1, flops=4, stored=1)


@claim("cost/var-textbook", "The textbook algorithm takes 3q flops and no storage.", "checked")
def var_textbook() -> Evidence:
    return _plain(published.var_textbook, flops=3, stored=0)


@claim("cost/var.2", "var.2 takes 6q flops and no storage, if i − 1 is free.", "checked")
def var_one_pass() -> Evidence:
    return _plain(published.var_2, flops=6, stored=0)


@claim("cost/nbm-two-pass", "Two-pass batch means take n + 4k flops and k stor's.", "checked")
def nbm_two_pass() -> Evidence:
    return _batched(published.nbm_two_pass, lambda n, m: (n + 4 * n // m, n // m))


@claim("cost/nbm-textbook", "Eq 7 takes n + 3k flops and no storage.", "checked")
def nbm_textbook() -> Evidence:
    return _batched(published.nbm_textbook, lambda n, m: (n + 3 * n // m, 0))


@claim("cost/nbm-one-pass", "One-pass batch means take n + 6k flops and no storage.", "checked")
def nbm_one_pass() -> Evidence:
    return _batched(published.nbm_one_pass, lambda n, m: (n + 6 * n // m, 0))


@claim("cost/obm-two-pass", "Two-pass OBM takes 6n flops and n stor's.", "checked")
def obm_two_pass() -> Evidence:
    return _batched(published.obm_two_pass, lambda n, m: (6 * n, n))


@claim("cost/obm-textbook", "Eq 9 takes 4n flops and m stor's.", "checked")
def obm_textbook() -> Evidence:
    procedure = published.obm_textbook
    return together(_batched(procedure, lambda n, m: (4 * n, 0)), _holds_one_batch(procedure))


@claim(
    "cost/obm-one-pass", "One-pass OBM takes 21n flops, with r + 1 and r − m + 2, and m stor's.", "checked"
)
def obm_one_pass() -> Evidence:
    procedure = published.obm_one_pass
    return together(_batched(procedure, lambda n, m: (21 * n, 0)), _holds_one_batch(procedure))


@claim("cost/spectral", "The two-pass spectral estimator takes 2(m + 1)n flops and n stor's.", "checked")
def spectral() -> Evidence:
    return _batched(published.spectral_two_pass, lambda n, m: (2 * (m + 1) * n, n))


@claim(
    "cost/partial-sum",
    "The one-pass partial sum takes of the order of mn flops.",
    "checked",
    note="The paper says about 6mn, and gives no steps. We count 7mn: three flops for each deviation, and two "
    "to add it to each of the two sums.",
)
def partial_sum() -> Evidence:
    def row(n: int, m: int) -> tuple[str, int, int]:
        small, large = (growth(published.partial_sum_one_pass, n, size)[0] for size in (m, 2 * m))
        return f"n = {n}, m = {m}", 7 * m * n, large - small

    return cases("the term in mn is 7mn, for (n, m) = (40, 5), (60, 12)", (row(40, 5), row(60, 12)))


@claim("cost/fft", "The FFT estimator takes of the order of n·log₂n flops.", "checked")
def fft() -> Evidence:
    def rows() -> Iterator[tuple[str, int, int]]:
        flops = {n: cost(published.spectral_fft, range(n), 4).flops for n in (16, 32, 64, 128, 256, 512)}
        # If flops = a·n·log₂n + b·n + c, then this difference is a·n, whatever b and c are.
        for n in (16, 32, 64, 128):
            yield f"n = {n}", 2 * 5 * n, (flops[4 * n] - 3 * flops[2 * n] + 2 * flops[n]) // 2

    return cases(
        "5n·log₂n + O(n) for each of the two transforms, of the data and the window, n = 16…512", rows()
    )


@claim(
    "cost/regenerative-two-pass",
    "The two-pass regenerative procedure needs no more than 2n + 7ℓ flops, and 2ℓ stor's.",
    "checked",
    note="We count 2n + 6ℓ. A term of Eq 18 takes four flops, and the paper's five if T is summed again.",
)
def regenerative_two_pass() -> Evidence:
    runs = _in_cycles(published.regenerative_two_pass)
    rows = ((case, (2 * n + 6 * l, 2 * l), added) for case, n, l, added in runs)
    return cases(f"2n + 6ℓ and 2ℓ, as {_ADDED}, for {_CYCLES}", rows)


@claim(
    "cost/regenerative-one-pass",
    "The one-pass regenerative procedure takes 2n + 23ℓ flops, with each m − 1, and no storage.",
    "checked",
)
def regenerative_one_pass() -> Evidence:
    runs = _in_cycles(published.regenerative_one_pass)
    return cases(
        f"{_ADDED}, for {_CYCLES}", ((case, (2 * n + 23 * l, 0), added) for case, n, l, added in runs)
    )
