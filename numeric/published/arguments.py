"""What every procedure does with its arguments and its result."""

import functools
import itertools
import reprlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Set
from typing import Any, ParamSpec

import numpy as np

from ...core import BadData, BadParameter, NotEnoughData
from ...core.parameters import size
from .number_types import Number, NumberType, is_real

Arguments = ParamSpec("Arguments")


def read(data: Iterable[Any], fewest: int) -> tuple[Iterator[Number], NumberType]:
    """The observations, checked as they are used so that one pass needs no storage, and their number type.

    The type is the widest one in a sequence, and that of the first value for an iterator.
    """
    if isinstance(data, str | bytes | Mapping | Set) or not isinstance(data, Iterable):
        raise BadData(f"the data must be a sequence of numbers, not {reprlib.repr(data)}")
    if getattr(data, "ndim", 1) != 1:
        raise BadData(f"the data must be one series, not an array of shape {np.shape(data)}")  # pyright: ignore
    if isinstance(data, Iterator):
        first = list(itertools.islice(data, 1))
        arithmetic, data = NumberType.of(first), itertools.chain(first, data)
    else:
        arithmetic = NumberType.of(data)
    return _checked(data, arithmetic, fewest), arithmetic


def _checked(data: Iterable[Any], arithmetic: NumberType, fewest: int) -> Iterator[Number]:
    n = 0
    for n, value in enumerate(data, 1):
        if not is_real(value):
            raise BadData(f"observation {n} is not a finite real number: {reprlib.repr(value)}")
        try:
            number = arithmetic.number(value)
        except (TypeError, ValueError, OverflowError):
            raise BadData(
                f"observation {n} does not fit the type of the others: {reprlib.repr(value)}"
            ) from None
        yield number
    if n < fewest:
        raise NotEnoughData(f"the procedure needs at least {fewest} observations, and has {n}", fewest)


def is_compilable(data: Any, fewest: int, kinds: tuple[type, ...]) -> bool:
    """Whether `data` is a valid array of one of these kinds, long enough to repay compiling."""
    return (
        type(data) is np.ndarray
        and data.dtype in kinds
        and data.ndim == 1
        and data.size >= max(fewest, 50_000)
        and bool(np.isfinite(data).all())
    )


def whole(name: str, value: Any, least: int = 1) -> int:
    """A size that a loop can run to, so not a symbol."""
    exact = size(name, value, least)
    if not isinstance(exact, int):
        raise BadParameter(f"{name} must be a number here, not {exact}")
    return exact


def procedure(steps: Callable[Arguments, Number]) -> Callable[Arguments, Number]:
    """Make overflow an error. Lost digits stay lost: showing them is what these procedures are for."""

    @functools.wraps(steps)
    def run(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Number:
        try:
            with np.errstate(over="ignore", invalid="ignore"):
                value = steps(*arguments, **keywords)
            if not isinstance(value, float | np.floating) or np.isfinite(value):
                return value
        except OverflowError:
            pass
        raise BadData(f"{steps.__name__} overflows on these data: rescale them, or give Fractions or mpf")

    return run
