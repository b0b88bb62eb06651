"""The lengths of series that a caller may ask for."""

from collections.abc import Iterable
from typing import Any

from ....core import BadParameter, TooLarge
from ....core.parameters import size


def length(n: Any, most: int) -> int:
    n = size("n", n, least=2)
    if not isinstance(n, int):
        raise BadParameter(f"n must be a number, not {n}")
    if n > most:
        raise TooLarge(f"n = {n} is past the limit of {most}")
    return n


def lengths_of(n: Any, most: int) -> tuple[int, ...]:
    """One length or several."""
    listed = n if isinstance(n, Iterable) and not isinstance(n, str) else [n]
    return tuple(length(each, most) for each in listed)
