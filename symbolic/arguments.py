"""Checks of the arguments that the public functions share."""

import reprlib
from typing import Any

from ..core import BadParameter, Estimator, Process, TooLarge
from ..core.parameters import size

DEFAULT_DIGITS = 20
MAX_DIGITS = 2000


def whole(name: str, value: Any, least: int = 1, most: int | None = None) -> int:
    """A whole number, for a place where no symbol will do."""
    exact = size(name, value, least)
    if not isinstance(exact, int):
        raise BadParameter(f"{name} must be a number here, not {exact}")
    if most is not None and exact > most:
        raise TooLarge(f"{name} = {exact} is past the limit of {most}")
    return exact


def digits_of(digits: Any) -> int:
    return DEFAULT_DIGITS if digits is None else whole("digits", digits, most=MAX_DIGITS)


def require_process(process: Any) -> None:
    if not isinstance(process, Process):
        raise BadParameter(f"expected a process, such as AR1(0.9), not {reprlib.repr(process)}")


def require_estimator(estimator: Any) -> None:
    if isinstance(estimator, type) and issubclass(estimator, Estimator):
        raise BadParameter(f"{estimator.__name__} needs its arguments, as in OBM(100) or OBM(m)")
    if not (isinstance(estimator, Estimator) or callable(estimator)):
        raise BadParameter(
            f"expected an estimator, such as OBM(100), or a function, not {reprlib.repr(estimator)}"
        )
