"""Checks of the arguments that the public functions share."""

import dataclasses
import reprlib
from collections.abc import Mapping
from typing import Any

import sympy

from ..core import BadParameter, Estimator, Formula, Process, TooLarge
from ..core.definition import Definition
from ..core.expressions.letters import has_data
from ..core.formula import as_estimator
from ..core.parameters import is_expression, size
from .expr import Expr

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
    if is_expression(estimator) and has_data(estimator):
        raise BadParameter("an expression in Y[…] is an estimator once it is wrapped: Formula(expression)")
    if not (isinstance(estimator, Estimator) or callable(estimator)):
        raise BadParameter(
            f"expected an estimator, such as OBM(100), or a function, not {reprlib.repr(estimator)}"
        )


def estimator_at(value: Any, n: Any) -> Any:
    """The estimator that a value stands for on n observations. Its own n, as in Spectral(n/4), is that length."""
    estimator, length = as_estimator(value), sympy.S(n)
    require_estimator(estimator)
    if not isinstance(estimator, Estimator) or "n" in map(str, length.free_symbols):
        return estimator
    own = {s: length for s in estimator.free_symbols if s.name == "n" and s.is_integer}
    return substituted(estimator, own) if own else estimator


def substituted(value: Any, change: Mapping[Expr, Any]) -> Any:
    """A definition with other values for some of its symbols. It is built anew, and so checks them."""
    if isinstance(value, tuple):
        return tuple(substituted(item, change) for item in value)
    if isinstance(value, Definition) and not value.free_symbols & change.keys():
        return value
    if isinstance(value, Formula):
        return Formula(value.expression, **{s.name: change[s] for s in value.free_symbols & change.keys()})
    if isinstance(value, Definition):
        fields = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
        return dataclasses.replace(value, **{name: substituted(x, change) for name, x in fields.items()})
    return value.subs(change, simultaneous=True) if is_expression(value) else value
