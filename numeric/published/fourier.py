"""The spectral estimator from the finite Fourier transform (Damerdji et al. 1997, §5.3)."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from ...core import BARTLETT, TooLarge, Window
from ...core.parameters import flag
from .arguments import procedure, read, whole
from .lag_windows import lag_weights
from .number_types import Number, NumberType
from .variances import add_all, centred

MAX_DIRECT_FREQUENCIES = 1024


@procedure
def spectral_fft(
    data: Iterable[Any], m: int, window: Window = BARTLETT, *, padded: bool = False, corrected: bool = False
) -> Number:
    """Eq 15–16: the periodogram, smoothed by the spectral window.

    For even n, Eq 16 counts both p = −n/2 and p = n/2, which are one frequency. `corrected` counts it once,
    which gives `Periodogram(m, window)`. `padded` appends n − 1 zeros, which gives `Spectral(m, window)`.

    Floats use SciPy's FFT. Other types use the Danielson–Lanczos FFT if the length is a power of two, and
    otherwise a direct sum of at most 1,024 frequencies. Fractions always use a direct sum, which is exact.

    >>> x = [1, 3, 2, 6, 4, 8, 5, 3]
    >>> spectral_fft(x, 3), spectral_fft(x, 3, corrected=True), spectral_fft(x, 3, padded=True)
    (Fraction(13, 2), Fraction(37, 6), Fraction(35, 6))
    """
    m = whole("m", m)
    padded, corrected = flag("padded", padded), flag("corrected", corrected)
    values, arithmetic = read(data, max(m, 2))
    x = centred(values)
    n = len(x)
    size = 2 * n - 1 if padded else n
    zero = arithmetic.number(0)
    x += [zero] * (size - n)
    # The spectral window is the transform of the lag window, which wraps around as the frequencies do.
    weights = lag_weights(arithmetic, m, window)
    wrapped = [zero] * size
    for q in range(1 - m, m):
        wrapped[q % size] = wrapped[q % size] + weights[abs(q)]
    indices = [*range(size)] + ([size // 2] if size % 2 == 0 and not corrected else [])
    # The factors 2π of I, W and Eq 16 cancel.
    if arithmetic.kind is Fraction:
        return _exact_sum(x, wrapped, indices) / (n * size)
    real, imaginary = transform(x, arithmetic)
    smoother = transform(wrapped, arithmetic)[0]
    return add_all((real[p] * real[p] + imaginary[p] * imaginary[p]) * smoother[p] for p in indices) / (
        n * size
    )


def transform(x: Sequence[Number], arithmetic: NumberType) -> tuple[list[Number], list[Number]]:
    """The real and the imaginary parts of Σᵣ x[r]·exp(−2πi·pr/n), for p = 0…n − 1."""
    n = len(x)
    if isinstance(x[0], float | np.floating):
        from scipy.fft import fft

        spectrum: Any = fft(np.array(x))
        return list(map(arithmetic.number, spectrum.real)), list(map(arithmetic.number, spectrum.imag))
    if n.bit_count() == 1:
        return _danielson_lanczos(x, [arithmetic.rotation(k, n) for k in range(n // 2)], arithmetic.number(0))
    _limit_direct_sum(n)
    turns = [arithmetic.rotation(k, n) for k in range(n)]
    return (
        [add_all(value * turns[p * r % n][0] for r, value in enumerate(x)) for p in range(n)],
        [-add_all(value * turns[p * r % n][1] for r, value in enumerate(x)) for p in range(n)],
    )


def _danielson_lanczos(
    x: Sequence[Number], turns: Sequence[tuple[Number, Number]], zero: Number
) -> tuple[list[Number], list[Number]]:
    if len(x) == 1:
        return [x[0]], [zero]
    even_real, even_imaginary = _danielson_lanczos(x[::2], turns[::2], zero)
    odd_real, odd_imaginary = _danielson_lanczos(x[1::2], turns[::2], zero)
    real, imaginary = [zero] * len(x), [zero] * len(x)
    for p, (cosine, sine) in enumerate(turns):
        u = cosine * odd_real[p] + sine * odd_imaginary[p]
        v = cosine * odd_imaginary[p] - sine * odd_real[p]
        real[p], real[p + len(turns)] = even_real[p] + u, even_real[p] - u
        imaginary[p], imaginary[p + len(turns)] = even_imaginary[p] + v, even_imaginary[p] - v
    return real, imaginary


def _exact_sum(x: Sequence[Fraction], wrapped: Sequence[Fraction], indices: Sequence[int]) -> Fraction:
    """Σₚ |d(λₚ)|²·W(λₚ), in polynomials of a root of unity. Its terms are irrational, and the sum is not."""
    from flint import fmpq, fmpq_poly, fmpz_poly

    n = len(x)
    _limit_direct_sum(n)
    modulus = fmpq_poly(fmpz_poly.cyclotomic(n))
    data, window = ([fmpq(value.numerator, value.denominator) for value in row] for row in (x, wrapped))

    def at(row: Sequence[Any], p: int) -> Any:
        powers: list[Any] = [0] * n
        for r, value in enumerate(row):
            powers[p * r % n] += value
        return fmpq_poly(powers)

    total = add_all(at(data, p) * at(data, -p) * at(window, p) for p in indices) % modulus
    return Fraction(int(total[0].p), int(total[0].q))


def _limit_direct_sum(n: int) -> None:
    if n > MAX_DIRECT_FREQUENCIES:
        raise TooLarge(
            f"a direct sum over {n} frequencies is past the limit of {MAX_DIRECT_FREQUENCIES}: give floats"
        )
