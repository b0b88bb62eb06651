"""The counts of flops and stor's. The paper gives leading terms.

Each is proved from the exact count of the procedure's run on symbols, and confirmed by what n further
observations add when it runs on numbers that count. A count is worth nothing unless the result is right.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import sympy

from ....core import Estimator, Periodogram, Regenerative
from ....numeric import published
from ....symbolic import k, m, n
from ...claim import claim
from ...counting import cost
from ...evidence import Evidence, cases, confirmed, correction, identity, together
from .._procedures import X, defined, growth
from . import _cycles, _runs
from ._runs import q

_SIZES = ((120, 4), (120, 15), (300, 10))
_ADDED = "the flops and stor's that n further observations add"
_CYCLES = "n = 120 and cycles of 1, 4 and 15"


def _leading(run: _runs.Run, flops: Any, stored: Any, lengths: list[Any]) -> Evidence:
    """The counts differ from the printed ones by terms that do not grow with the run, the stor's by a number."""
    if not run.proof.holds:
        return run.proof
    counts = f"The exact counts are {run.flops} flops, and {run.kept} stor's in lists"
    rest = [sympy.diff(run.flops - flops, size) for size in lengths]
    rest += [sympy.diff(run.kept - stored, size) for size in (q, k, m, n, _cycles.l)]
    agrees = identity(rest, [0] * len(rest), what=f"{counts}. Their leading terms")
    return together(run.proof, agrees)


def _plain(procedure: Any, run: Callable[[Any], _runs.Run], flops: int, stored: int) -> Evidence:
    rows = (
        (f"q = {size}", (flops * size, stored * size), growth(procedure, size)) for size in (10, 100, 250)
    )
    measured = cases("the flops and stor's that q further values add, for q = 10, 100, 250", rows)
    return confirmed(_leading(run(procedure), flops * q, stored * q, [q]), measured)


def _batched(procedure: Any, run: Callable[[Any], _runs.Run], flops: Any, stored: Any) -> Evidence:
    """The printed counts are in n and m, or in k and m where n = km."""

    def row(length: int, size: int) -> tuple[str, Any, Any]:
        short, long = ({n: times * length, m: size, k: times * length // size} for times in (1, 2))
        added = [sympy.S(count).subs(long) - sympy.S(count).subs(short) for count in (flops, stored)]
        return f"n = {length}, m = {size}", added, growth(procedure, length, size)

    checks = [cases(f"{_ADDED}, for (n, m) = {', '.join(map(str, _SIZES))}", (row(*s) for s in _SIZES))]
    if stored == m:
        checks.append(_holds_one_batch(procedure))
    return confirmed(_leading(run(procedure), flops, stored, [k, m] if flops.has(k) else [n]), *checks)


def _holds_one_batch(procedure: Any) -> Evidence:
    def row(size: int) -> tuple[str, int, int]:
        small, large = (cost(procedure, range(100), each).stored for each in (size, 2 * size))
        return f"m = {size}", size, large - small

    return cases("the stor's that doubling m adds, for m = 5, 20", map(row, (5, 20)))


def _is_right(found: Any, estimator: Estimator, data: Any = X, **options: Any) -> Evidence:
    return cases(f"its result is {estimator!r}", [("one series", found, defined(estimator, data, **options))])


@claim("cost/sum.1", "sum.1 takes q flops.")
def first_sum() -> Evidence:
    return _plain(published.sum_1, _runs.of_mean, flops=1, stored=0)


@claim("cost/sum.2", "sum.2 takes 3q flops.")
def second_sum() -> Evidence:
    return _plain(published.sum_2, _runs.of_mean, flops=3, stored=0)


@claim("cost/var.1", "var.1 takes 4q flops and q stor's.")
def var_two_pass() -> Evidence:
    return _plain(published.var_1, _runs.of_squares, flops=4, stored=1)


@claim("cost/var-textbook", "The textbook algorithm takes 3q flops and no storage.")
def var_textbook() -> Evidence:
    return _plain(published.var_textbook, _runs.of_squares, flops=3, stored=0)


@claim("cost/var.2", "var.2 takes 6q flops and no storage, if i − 1 is free.")
def var_one_pass() -> Evidence:
    return _plain(published.var_2, _runs.of_squares, flops=6, stored=0)


@claim("cost/nbm-two-pass", "Two-pass batch means take n + 4k flops and k stor's.")
def nbm_two_pass() -> Evidence:
    return _batched(published.nbm_two_pass, _runs.of_batch_means, k * m + 4 * k, k)


@claim("cost/nbm-textbook", "Eq 7 takes n + 3k flops and no storage.")
def nbm_textbook() -> Evidence:
    return _batched(published.nbm_textbook, _runs.of_batch_means, k * m + 3 * k, 0)


@claim("cost/nbm-one-pass", "One-pass batch means take n + 6k flops and no storage.")
def nbm_one_pass() -> Evidence:
    return _batched(published.nbm_one_pass, _runs.of_batch_means, k * m + 6 * k, 0)


@claim("cost/obm-two-pass", "Two-pass OBM takes 6n flops and n stor's.")
def obm_two_pass() -> Evidence:
    return _batched(published.obm_two_pass, _runs.of_overlapping, 6 * n, n)


@claim("cost/obm-textbook", "Eq 9 takes 4n flops and m stor's.")
def obm_textbook() -> Evidence:
    return _batched(published.obm_textbook, _runs.of_textbook_overlapping, 4 * n, m)


@claim("cost/obm-one-pass", "One-pass OBM takes 21n flops, with r + 1 and r − m + 2, and m stor's.")
def obm_one_pass() -> Evidence:
    return _batched(published.obm_one_pass, _runs.of_overlapping, 21 * n, m)


@claim("cost/spectral", "The two-pass spectral estimator takes 2(m + 1)n flops and n stor's.")
def spectral() -> Evidence:
    return _batched(published.spectral_two_pass, _runs.of_spectral, 2 * (m + 1) * n, n)


@claim(
    "cost/partial-sum",
    "The one-pass partial sum takes about 6mn flops.",
    "corrected",
    note="The paper gives the two sums, and no steps for them. Expanding their squares, to take the grand mean "
    "outside, would reach 6mn, but is unstable as Eq 4 is. The order mn holds either way.",
)
def partial_sum() -> Evidence:
    procedure = published.partial_sum_one_pass

    def term_in_mn(printed: int) -> Evidence:
        def row(length: int, size: int) -> tuple[str, int, int]:
            small, large = (growth(procedure, length, each)[0] for each in (size, 2 * size))
            return f"n = {length}, m = {size}, for the term in mn,", printed * size * length, large - small

        return cases("the flops counted at (n, m) = (40, 5), (60, 12)", (row(40, 5), row(60, 12)))

    run = _runs.of_partial_sum(procedure)
    exact = (
        identity(7, sympy.diff(run.flops, m, n), what="The factor of mn") if run.proof.holds else run.proof
    )
    return correction(
        term_in_mn(6),
        "As printed the sums take 7mn: for each k, two flops for the batch mean, one to centre it, and two to "
        "add it to each sum.",
        confirmed(together(run.proof, exact), term_in_mn(7)),
    )


@claim("cost/fft", "The FFT estimator takes of the order of n·log₂n flops.", "checked")
def fft() -> Evidence:
    def rows() -> Iterator[tuple[str, int, int]]:
        sizes = (16, 32, 64, 128, 256, 512)
        flops = {size: cost(published.spectral_fft, range(size), 4).flops for size in sizes}
        # If flops = a·n·log₂n + b·n + c, then this difference is a·n, whatever b and c are.
        for size in sizes[:-2]:
            yield f"n = {size}", 2 * 5 * size, (flops[4 * size] - 3 * flops[2 * size] + 2 * flops[size]) // 2

    return together(
        cases(
            "5n·log₂n + O(n) for each of the two transforms, of the data and the window, n = 16…512", rows()
        ),
        _is_right(published.spectral_fft(X, 3, corrected=True), Periodogram(3)),
    )


def _in_cycles(procedure: Any, flops: int, stored: int) -> Evidence:
    """The counts are 2n + flops·ℓ, and stored·ℓ."""
    rows = (
        (f"n = 120, ℓ = {l}", (2 * 120 + flops * l, stored * l), growth(procedure, 120, period=120 // l))
        for l in (8, 30, 120)
    )
    flags = [value < 4 for value in X]
    right = _is_right(procedure(X, flags=flags, corrected=True), Regenerative(None), flags=flags)
    run, count = _cycles.of_cycles(procedure), _cycles.l
    if run.proof.holds:
        run = replace(run, flops=sympy.expand(run.flops.subs(_cycles.T(count), _cycles.T(0) + n)))
    exact = _leading(run, 2 * n + flops * count, stored * count, [n, count])
    return confirmed(exact, cases(f"{_ADDED}, for {_CYCLES}", rows), right)


@claim(
    "cost/regenerative-two-pass",
    "The two-pass regenerative procedure takes about 2n + 7ℓ flops, and 2ℓ stor's.",
    "corrected",
    note="The paper's count is an upper bound. It is met if T is summed a second time.",
)
def regenerative_two_pass() -> Evidence:
    return correction(
        _in_cycles(published.regenerative_two_pass, flops=7, stored=2),
        "It takes 2n + 6ℓ flops: a term of Eq 18 takes four, where the paper counts five.",
        _in_cycles(published.regenerative_two_pass, flops=6, stored=2),
    )


@claim(
    "cost/regenerative-one-pass",
    "The one-pass regenerative procedure takes 2n + 23ℓ flops, with each m − 1, and no storage.",
)
def regenerative_one_pass() -> Evidence:
    return _in_cycles(published.regenerative_one_pass, flops=23, stored=0)
