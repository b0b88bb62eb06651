"""`cells.date_seconds` in compiled code. NaN leaves a cell to Python."""

import numpy as np

from ...compiling.compiler import helper
from .nearest_double import byte

_ZERO, _PLUS, _MINUS, _COLON, _POINT, _SPACE, _T, _Z = b"0+-:. TZ"
_DAYS_TO_1970 = 719_468  # from 1 March of the year 0


@helper
def read_date(text: np.ndarray, at: int, may_hold_a_blank: bool) -> tuple[float, int]:
    """The seconds of the date that starts here, and where it ends. The text must end with a line end."""
    century, at = _pair(text, at)
    year, at = _pair(text, at)
    month, at = _pair_after(_MINUS, text, at)
    day, at = _pair_after(_MINUS, text, at)
    if min(century, year) < 0 or century + year == 0 or not 1 <= month <= 12 or day < 1:
        return np.nan, at
    days = _first_day(100 * century + year, month) + day - 1
    if day > 28 and days >= _first_day(100 * century + year, month + 1):
        return np.nan, at
    if not (byte(text, at) == _T or (may_hold_a_blank and byte(text, at) == _SPACE)):
        return 86_400.0 * days, at
    hour, at = _pair(text, at + 1)
    minute, at = _pair_after(_COLON, text, at)
    second, fraction, scale = 0, 0, 1
    if byte(text, at) == _COLON:
        second, at = _pair(text, at + 1)
        if byte(text, at) == _POINT and _is_digit(text, at + 1):
            at += 1
            while scale < 10**9 and _is_digit(text, at):
                fraction, scale, at = 10 * fraction + byte(text, at) - _ZERO, 10 * scale, at + 1
    east, at = _zone(text, at)
    if not (0 <= hour < 24 and 0 <= minute < 60 and 0 <= second < 60):
        return np.nan, at
    return (86_400 * days + 3600 * hour + 60 * minute + second - east) + fraction / scale, at


@helper
def _zone(text: np.ndarray, at: int) -> tuple[float, int]:
    """The seconds east of UTC."""
    sign = byte(text, at)
    if sign not in (_PLUS, _MINUS):
        return 0.0, at + (sign == _Z)
    hours, at = _pair(text, at + 1)
    minutes = 0
    if byte(text, at) == _COLON or _is_digit(text, at):
        minutes, at = _pair(text, at + (byte(text, at) == _COLON))
    if not (0 <= hours < 24 and 0 <= minutes < 60):
        return np.nan, at
    return (60.0 * hours + minutes) * (60 if sign == _PLUS else -60), at


@helper
def _first_day(year: int, month: int) -> int:
    """In days since 1970, for a month from 1 to 13. Years are counted from March, so that leap days come last."""
    year, month = (year - 1, month + 9) if month < 3 else (year, month - 3)
    return 365 * year + year // 4 - year // 100 + year // 400 + (153 * month + 2) // 5 - _DAYS_TO_1970


@helper
def _is_digit(text: np.ndarray, at: int) -> bool:
    return 0 <= byte(text, at) - _ZERO <= 9


@helper
def _pair(text: np.ndarray, at: int) -> tuple[int, int]:
    """The value of two digits and their end, or −1."""
    if _is_digit(text, at) and _is_digit(text, at + 1):
        return 10 * byte(text, at) + byte(text, at + 1) - 11 * _ZERO, at + 2
    return -1, at


@helper
def _pair_after(mark: int, text: np.ndarray, at: int) -> tuple[int, int]:
    return _pair(text, at + 1) if byte(text, at) == mark else (-1, at)
