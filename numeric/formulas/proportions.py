"""Built-in estimators whose parameters depend on the length of the run, such as Spectral(n/4)."""

from dataclasses import fields, replace
from typing import Any

from ...core import BadParameter, Estimator, Formula, NotEnoughData
from ...core.definition import Definition
from ...core.parameters import is_expression


def unknown_letters(estimator: Estimator) -> list[str]:
    """The letters that data give no value. They give n one, if the estimator has a formula."""
    names = sorted(map(str, estimator.free_symbols))
    return [name for name in names if name != "n" or not estimator.is_quadratic]


def at_length(estimator: Estimator, n: int) -> Estimator:
    """The estimator with a number for n. It raises what that one would on n observations."""
    if not estimator.free_symbols:
        estimator.require(n)
        return estimator
    if n < 2:
        raise NotEnoughData(f"{estimator!r} needs at least 2 observations, and has {n}", 2)
    try:
        fixed = _with_length(estimator, n)
        fixed.require(n)
    except NotEnoughData as error:
        raise NotEnoughData(f"{estimator!r} has no value on {n} observations: {error}") from None
    except BadParameter as error:
        raise BadParameter(f"{estimator!r} has no value on {n} observations: {error}") from None
    return fixed


def _with_length(value: Any, n: int) -> Any:
    if isinstance(value, tuple):
        return tuple(_with_length(item, n) for item in value)
    if isinstance(value, Formula):
        return value
    if isinstance(value, Definition):
        return replace(value, **{f.name: _with_length(getattr(value, f.name), n) for f in fields(value)})
    if is_expression(value):
        return value.subs({letter: n for letter in value.free_symbols if letter.name == "n"})
    return value
