"""`verify.formula`: a comparison that knows that a moment's closed form has a range.

Plain expressions go straight to `equality`. With a closed form on either side, `region_by_region` takes over.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import sympy
from sympy.core.relational import Relational

from ...symbolic.ranges.ranged import recipe_of
from ..prover.problem import read_condition
from . import equality
from .equality import DEFAULT_TIMEOUT, Outcome
from .region_by_region import Comparison


def formula(
    claimed: Any, derived: Any, where: Any = None, timeout: float | None = DEFAULT_TIMEOUT
) -> Outcome:
    """Prove that two numbers, SymPy expressions or matrices are equal, or find a point where they differ.

    The domain is all that the symbols' assumptions allow, cut down by `where` (a SymPy condition, or a list).
    If neither a proof nor a counterexample is found within `timeout` seconds, the verdict is "undecided".

    A moment from `tavc.symbolic` stands for its true value at every size at which the estimator is defined,
    and not for its formula. If a proof misses some of those sizes, its text and `.valid_for` say where it
    holds. A counterexample is confirmed by the exact value at its sizes.

    >>> from tavc.core import Stationary
    >>> from tavc.symbolic import n, variance_of_mean
    >>> formula(9 - 8 / n, variance_of_mean(Stationary([3, 2, 1]), n))
    Refuted. At n = 1 it gives 1, where the true value is 3. It does hold for n >= 2.
    >>> formula(sympy.floor(n / 2), n / 2).counterexample
    {n: 1}
    """
    is_moment = bool(recipe_of(sympy.Tuple(*_entries(derived))).uses)

    def compare(values: Any, region: Any) -> Outcome:
        supply = iter(values)
        sides = [_each(side, lambda _: next(supply)) for side in (claimed, derived)]
        return equality.compare(sides[0], sides[1], region, timeout=None, truth=is_moment)

    recipe = recipe_of(sympy.Tuple(*_entries(claimed), *_entries(derived)))
    if not recipe.uses:
        return equality.compare(claimed, derived, where, timeout)
    return Comparison(recipe, read_condition("where", where), compare, "Equal").outcome(timeout)


def always(statement: Any, where: Any = None, timeout: float | None = DEFAULT_TIMEOUT) -> Outcome:
    """As `formula`, for one SymPy relation such as `variance >= 0`."""
    if not isinstance(statement, Relational) or not (recipe := recipe_of(sympy.Tuple(*statement.args))).uses:
        return equality.always(statement, where, timeout)

    def compare(sides: Any, region: Any) -> Outcome:
        return equality.always(statement.func(*sides, evaluate=False), region, timeout=None)  # pyright: ignore[reportCallIssue]

    return Comparison(recipe, read_condition("where", where), compare, "True").outcome(timeout)


def _each(side: Any, change: Callable[[Any], Any]) -> Any:
    """A side with each SymPy expression in it changed, row by row. Anything else is left for the prover."""
    if isinstance(side, sympy.MatrixBase):
        return sympy.ImmutableMatrix(*side.shape, [change(entry) for entry in side.flat()])
    if isinstance(side, np.ndarray) and side.dtype == object:
        side = side.tolist()
    if isinstance(side, list | tuple):
        return [_each(part, change) for part in side]
    return change(side) if isinstance(side, sympy.Expr) else side


def _entries(side: Any) -> list[Any]:
    found = []
    _each(side, lambda entry: found.append(entry) or entry)
    return found
