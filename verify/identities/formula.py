"""`verify.formula`: a comparison that knows that a moment's closed form has a range.

Plain expressions go straight to `equality`. With a closed form on either side, `region_by_region` takes over.
"""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import sympy
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from ...symbolic.ranges.ranged import recipe_of
from ..prover.clock import read_timeout
from ..prover.problem import read_condition
from . import equality
from .equality import DEFAULT_TIMEOUT, Outcome
from .letters import Letters, even
from .region_by_region import Comparison

_LEAST_TIME = 0.01


def formula(
    claimed: Any, derived: Any, where: Any = None, timeout: float | None = DEFAULT_TIMEOUT
) -> Outcome:
    """Prove that two numbers, SymPy expressions or matrices are equal, or find a point where they differ.

    The domain is all that the symbols' assumptions allow, cut down by `where` (a SymPy condition, or a list).
    If neither a proof nor a counterexample is found within `timeout` seconds, the verdict is "undecided".

    A moment from `tavc.symbolic` stands for its true value at every size at which the estimator is defined,
    and not for its formula. If a proof misses some of those sizes, its text and `.valid_for` say where it
    holds. A counterexample is confirmed by the exact value at its sizes.

    `Ybar` is the mean of Y[1] … Y[n]. Beside a moment, `n` is its run's length, its autocovariance is even,
    and a counterexample has parameters for which its process exists.

    >>> from tavc.core import Stationary
    >>> from tavc.symbolic import n, variance_of_mean
    >>> formula(9 - 8 / n, variance_of_mean(Stationary([3, 2, 1]), n))
    Refuted. At n = 1 it gives 1, where the true value is 3. It does hold for n >= 2.
    >>> formula(sympy.floor(n / 2), n / 2).counterexample
    {n: 1}
    """
    deadline = time.monotonic() + read_timeout(timeout)
    is_moment = bool(recipe_of(sympy.Tuple(*_entries(derived))).uses)
    recipe = recipe_of(sympy.Tuple(*_entries(claimed), *_entries(derived)))
    letters = Letters(recipe, read_condition("where", where))

    def attempt(domain: Any, seconds: float | None, meant: Callable[[Any], Any] = letters.meant) -> Outcome:
        def compare(values: Any, region: Any, seconds: float | None = None) -> Outcome:
            supply = iter(values)
            sides = [_each(side, lambda _: meant(next(supply))) for side in (claimed, derived)]
            return equality.compare(sides[0], sides[1], region, seconds, truth=is_moment)

        if not recipe.uses:
            return compare(recipe.template, domain, seconds)
        return Comparison(recipe, domain, compare, "Equal").outcome(seconds)

    def time_left() -> float:
        return max(deadline - time.monotonic(), _LEAST_TIME)

    outcome = attempt(letters.where, timeout)
    is_open = outcome.verdict == "refuted" or (not outcome.ok and time.monotonic() < deadline)
    if is_open and letters.keep_to_the_processes(outcome.counterexample):
        outcome = attempt(letters.where, time_left())
    if outcome.verdict == "refuted" and letters.loose:
        tied = None if letters.usual is None else attempt(letters.where & letters.usual, time_left())
        if tied is None or tied.verdict != "refuted":
            return Outcome("undecided", ". ".join(letters.loose.values()) + ".", claim=outcome.claim)
        outcome = tied
    remark, signed = letters.remark, _at_negative_arguments(outcome)
    if signed and attempt(letters.where, time_left(), lambda part: even(letters.meant(part), signed)).ok:
        remark += f" It does hold for an even {' and '.join(sorted(signed))}, such as an autocovariance."
    return replace(outcome, text=outcome.text + remark)


def _at_negative_arguments(outcome: Outcome) -> set[str]:
    """The unknown functions to which a counterexample gives a value left of 0."""
    calls = [key for key in outcome.counterexample or () if isinstance(key, AppliedUndef)]
    return {call.name for call in calls if len(call.args) == 1 and call.args[0].is_negative}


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
