"""From decimal digits to the nearest double, in compiled code (after Clinger 1990 and Lemire 2021).

A number that is too near the middle of two doubles, or outside their normal range, gives NaN: Python settles it.
"""

from fractions import Fraction
from typing import Any

import numpy as np

from ...compiling.compiler import helper

_ZERO, _PLUS, _MINUS, _E, _D = b"0+-ed"
_LOWER_CASE = 32
_MOST_DIGITS = 19  # They fit in 64 bits.
_MOST_POWER = 330
_EXACT_TENS = np.array([float(10**power) for power in range(23)])
_LOW_HALF = np.uint64(2**32 - 1)

unsigned: Any = np.uint64


def _leading_bits(power: int) -> tuple[int, int]:
    """(t, e) with t ≤ 10^power/2^e < t + 1, where t has 64 bits."""
    e = (10**power).bit_length() - 64 if power >= 0 else -(10**-power).bit_length() - 63
    return Fraction(10) ** power // Fraction(2) ** e, e


_BITS = [_leading_bits(power) for power in range(-_MOST_POWER, _MOST_POWER + 1)]
_TENS, _TWOS = np.array([t for t, _ in _BITS], np.uint64), np.array([e for _, e in _BITS], np.int64)


@helper
def byte(text: np.ndarray, at: int) -> Any:
    """An unsigned index spares the test for a negative one."""
    return np.int64(text[unsigned(at)])


@helper
def read_double(text: np.ndarray, at: int, mark: int) -> tuple[float, int]:
    """The plain number that starts here, or NaN, and where it ends. The text must end with a line end."""
    sign = byte(text, at)
    start = at + ((sign == _MINUS) | (sign == _PLUS))
    digits, at = _digits(text, start, unsigned(0))
    count, power = at - start, 0
    if byte(text, at) == mark:
        digits, end = _digits(text, at + 1, digits)
        power = at + 1 - end
        count, at = count - power, end
    if count == 0:
        return np.nan, at
    left_out = 0
    if count > _MOST_DIGITS:
        digits, left_out = _leading_digits(text, start, at)
    if (byte(text, at) | _LOWER_CASE) in (_E, _D):
        direction = byte(text, at + 1)
        start = at + 1 + ((direction == _MINUS) | (direction == _PLUS))
        exponent, at = _digits(text, start, unsigned(0))
        if not 0 < at - start < 9:
            return np.nan, at
        power += -int(np.int64(exponent)) if direction == _MINUS else int(np.int64(exponent))
    return _nearest(digits, power + left_out, left_out > 0) * (1 - 2 * (sign == _MINUS)), at


@helper
def _digits(text: np.ndarray, at: int, value: Any) -> tuple[Any, int]:
    while True:
        digit = unsigned(byte(text, at) - _ZERO)
        if digit > unsigned(9):
            return value, at
        value = value * unsigned(10) + digit
        at += 1


@helper
def _leading_digits(text: np.ndarray, start: int, end: int) -> tuple[Any, int]:
    """As many significant digits as fit, and how many follow them."""
    value, left_out = unsigned(0), 0
    for at in range(start, end):
        digit = unsigned(byte(text, at) - _ZERO)
        if digit <= unsigned(9):
            if value < unsigned(10 ** (_MOST_DIGITS - 1)):
                value = value * unsigned(10) + digit
            else:
                left_out += 1
    return value, left_out


@helper
def _nearest(digits: Any, power: int, is_cut: bool) -> float:
    """digits·10^power. If `is_cut`, the true digits are larger by less than 1."""
    if digits == unsigned(0):
        return 0.0
    if (digits <= unsigned(2**53) and abs(power) < len(_EXACT_TENS)) or (power == 0 and not is_cut):
        # Only one step rounds.
        return float(digits) * _EXACT_TENS[power] if power >= 0 else float(digits) / _EXACT_TENS[-power]
    if abs(power) > _MOST_POWER:
        return np.nan
    shift = 1023 + 63 - (int(np.float64(digits).view(np.int64)) >> 52)
    shift += (digits << unsigned(shift)) < unsigned(2**63)  # The conversion rounded up to a power of two.
    product = _high_product(digits << unsigned(shift), _TENS[power + _MOST_POWER])
    # The true product is larger by less than `doubt`.
    doubt = 2 + (is_cut << shift)
    spare = 10 + (product >= unsigned(2**63))
    rest, half = int(np.int64(product)) & ((1 << spare) - 1), 1 << (spare - 1)
    exponent = _TWOS[power + _MOST_POWER] + 64 - shift + spare + 52 + 1023
    if half - doubt < rest <= half or not 0 < exponent < 2046:
        return np.nan
    mantissa = np.int64(product >> unsigned(spare)) + (rest > half)
    return float(np.int64(((exponent - 1) << 52) + mantissa).view(np.float64))


@helper
def _high_product(a: Any, b: Any) -> Any:
    """⌊a·b/2⁶⁴⌋."""
    half = unsigned(32)
    middle = (a >> half) * (b & _LOW_HALF) + ((a & _LOW_HALF) * (b & _LOW_HALF) >> half)
    carry = (a & _LOW_HALF) * (b >> half) + (middle & _LOW_HALF)
    return (a >> half) * (b >> half) + (middle >> half) + (carry >> half)
