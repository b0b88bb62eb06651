"""§5.3: the periodogram. With z = exp(iλ), every function of λ here is a polynomial in z and 1/z."""

import random
from collections.abc import Iterator
from typing import Any

import sympy

from ....core import BARTLETT, PARZEN, Periodogram, Spectral
from ....numeric import published
from ....symbolic import m, n
from ...claim import claim, shared
from ...evidence import Evidence, cases, confirmed, identity, limited, together
from .._procedures import X, computes, defined, unknowns
from .spectral import WINDOWS, autocovariance, centred, frequency

z = sympy.Symbol("z")


@shared
def _periodogram(y: tuple[Any, ...]) -> Any:
    """|d(λ)|². The conjugate of z is 1/z."""
    transform = sympy.Add(*(value * z**-r for r, value in enumerate(centred(y), 1)))
    return sympy.expand(transform * transform.subs(z, 1 / z) / (2 * sympy.pi * len(y)))


@shared
def _by_lags() -> Evidence:
    """|d(λ)|² sums Zᵣ·Zₛ·E(r − s) over all pairs, with E(q) = exp(−iλq)/(2πn). Any E will do."""
    r, s, q = sympy.symbols("r s q", integer=True)
    Z: Any = sympy.IndexedBase("Z", real=True)
    E: Any = sympy.Function("E")
    Sum: Any = sympy.Sum
    lags = E(0) * Sum(Z[r] ** 2, (r, 1, n)) + Sum(
        (E(q) + E(-q)) * Z[r] * Z[r + q], (r, 1, n - q), (q, 1, n - 1)
    )
    pairs = Sum(Z[r] * Z[s] * E(r - s), (r, 1, n), (s, 1, n))
    return identity(
        lags, pairs, what="For all data and all λ, the pairs in |d(λ)|² against their sum lag by lag"
    )


def _only_equal_lags_remain() -> Evidence:
    """Both factors of Eq 14 are even, so they are sums of cosines: γ(p)·cos(pθ)/2π, and w(q)·cos(qθ)/2π."""
    p, q = sympy.symbols("p q", integer=True)
    both = sympy.Integral(
        sympy.cos(p * frequency) * sympy.cos(q * frequency), (frequency, -sympy.pi, sympy.pi)
    )
    same = sympy.pi * (sympy.KroneckerDelta(p, q) + sympy.KroneckerDelta(p, -q))
    return identity(same, both, what="For any even window, the integral keeps just the terms at equal lags")


@claim("fejer", "The spectral window of Bartlett's lag window is (sin(mλ/2)/sin(λ/2))²/(2πm).")
def fejer() -> Evidence:
    """By induction: 2πm·W is Σm·w(q)·cos(qλ), and both sides have the same start and second difference."""
    q = sympy.Symbol("q", integer=True, nonnegative=True)

    def printed(size: Any) -> Any:
        return (sympy.sin(size * frequency / 2) / sympy.sin(frequency / 2)) ** 2

    def weight(size: Any) -> Any:
        return sympy.Max(size - q, 0)

    def bend(function: Any) -> Any:
        return function(m + 1) - 2 * function(m) + function(m - 1)

    def in_powers(expression: Any) -> Any:
        """The same, in u = exp(iλ/2) and v = uᵐ."""
        u, v = sympy.symbols("u v")
        expanded = sympy.expand(expression.rewrite(sympy.exp), multinomial=False)
        half = sympy.I * frequency / 2
        return expanded.subs(sympy.exp(m * half), v).subs(sympy.exp(half), u)

    starts = [printed(0), printed(1), weight(0), weight(1)]
    return together(
        identity(m * WINDOWS[BARTLETT](q, m), m - q, what="The weights at ±q are m − q"),
        identity(starts, [0, 1, 0, sympy.KroneckerDelta(q, 0)], what="For m = 0 and 1"),
        identity(bend(weight), sympy.KroneckerDelta(q, m), what="The sum's second difference is 2cos(mλ)"),
        identity(
            in_powers(bend(printed)),
            in_powers(2 * sympy.cos(m * frequency)),
            what="So is the formula's, with u = exp(iλ/2) and v = uᵐ",
        ),
    )


@claim(
    "eq14",
    "At λ = 0, the integral of the periodogram against the spectral window is Eq 12 over 2π.",
)
def integral() -> Evidence:
    def printed(y: list[Any], estimator: Any) -> Any:
        size, w = estimator.m, WINDOWS[estimator.window]
        window = sum(w(q, size) * z**q for q in range(1 - size, size)) / (2 * sympy.pi)
        # Over a period, each power of z integrates to 0, and the constant term to 2π times itself.
        first, second = _periodogram(tuple(y)), sympy.expand(window)
        constant = sum(first.coeff(z, -q) * second.coeff(z, q) for q in range(1 - size, size))
        return sympy.expand((2 * sympy.pi) ** 2 * constant)

    sizes = [(Spectral(size, window), 3) for window in WINDOWS for size in (2, 3)]
    proof = together(_by_lags(), _only_equal_lags_remain())
    return confirmed(proof, computes("both windows, m = 2, 3 and n = 3", printed, sizes))


@claim("eq15", "|d(λ)|² is the periodogram: the transform of the sample covariances, over 2π.")
def periodogram() -> Evidence:
    def row(n: int) -> tuple[str, Any, Any]:
        y = unknowns(n)
        transform = sum(autocovariance(centred(y), q) * z**q for q in range(1 - n, n)) / (2 * sympy.pi)
        return f"n = {n}", _periodogram(tuple(y)), sympy.expand(transform)

    return confirmed(_by_lags(), cases("all data and all λ, n = 2, 3", map(row, (2, 3))))


def _on_random_data(kind: Any, spare: int, **options: bool) -> Iterator[tuple[str, Any, Any]]:
    generator = random.Random(1)
    for length in (3, 4, 7, 8, 16):
        for window in (*WINDOWS, PARZEN):
            for size in (2, length - spare):
                y = [generator.randint(-999, 999) for _ in range(length)]
                printed = published.spectral_fft(y, size, window, **options)
                yield f"{window}, m = {size}, n = {length}", printed, defined(kind(size, window), y)


@claim(
    "eq16",
    "The periodogram's sum over the n frequencies is Eq 12 with circular covariances.",
    "checked",
    note="Eq 16 counts both p = −n/2 and p = n/2, which are one frequency. On 1, 3, 2, 6, 4, 8, 5, 3 with "
    "Bartlett's window and m = 3 it gives 13/2. Counting that frequency once gives 37/6.",
)
def discrete_sum() -> Evidence:
    rows = _on_random_data(Periodogram, spare=1, corrected=True)
    once = cases(
        "random integers, three windows, n = 3, 4, 7, 8, 16 and m = 2, n − 1, each frequency once", rows
    )
    twice = ("1, 3, 2, 6, 4, 8, 5, 3 with m = 3", published.spectral_fft(X, 3), defined(Periodogram(3), X))
    return limited(once, "with both p = ±n/2", cases("Bartlett's window", [twice]))


@claim(
    "zero-padding",
    "With n − 1 zeros appended, 2n − 1 frequencies give the integral of Eq 14 exactly.",
    "checked",
)
def zero_padding() -> Evidence:
    rows = _on_random_data(Spectral, spare=0, padded=True)
    return cases("random integers, three windows, n = 3, 4, 7, 8, 16 and m = 2, n", rows)
