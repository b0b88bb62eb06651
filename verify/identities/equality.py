"""Whether two formulas are equal: a proof, a counterexample, or an honest "undecided"."""

import contextlib
import itertools
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import sympy
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from ...core import BadParameter
from ..prover.clock import limited, read_timeout
from ..prover.indices import doubts
from ..prover.poles import is_total
from ..prover.problem import Problem, pose, read, read_condition, without_floats
from ..prover.proof import REFUSALS, Proof
from ..prover.search import Search, Sighting
from .outcome import Outcome, shown, spelled
from .remainders import compare_orders

DEFAULT_TIMEOUT = 60


def compare(
    claimed: Any,
    derived: Any,
    where: Any = None,
    timeout: float | None = DEFAULT_TIMEOUT,
    truth: bool = False,
) -> Outcome:
    """Prove that two numbers, SymPy expressions or matrices are equal, or find a point where they differ.

    The domain is all that the symbols' assumptions allow, cut down by `where` (a SymPy condition, or a list).
    A counterexample lies in it, and is confirmed in exact or ball arithmetic. If neither a proof nor a
    counterexample is found, the verdict is "undecided": `.ok` is False, and `.counterexample` is None.
    So it is after `timeout` seconds. With `truth`, a refutation calls `derived` the true value.

    - A pole is no counterexample. A proof covers the points at which both sides have a value, and says so.
      A `Piecewise` that lacks a case in the domain is never proved equal to a formula that has it.
    - A float means its decimal text, so 0.1 is 1/10, and 0.333333 is not 1/3. Against a rounded Float from
      `symbolic`, the best verdict is "agrees".
    - Symbols of one name are one symbol, with the assumptions of each. A symbol that is compared by size is
      real, and one that ends a sum is an integer. The outcome states the domain that it used.
    - A sum that runs backward is negative, as in SymPy, and an empty sum is 0.
    - An index must keep its assumptions between its limits, since SymPy has by then made |k| into k.
    - A side may end in a term such as `O(1/m**2, (m, oo))`. The other symbols are then fixed as m grows.

    >>> m = sympy.Symbol("m", integer=True, positive=True)
    >>> compare(1 - 1 / m**2, (m - 1) * (m + 1) / m**2)
    Proved. Equal for all positive integer m.
    >>> compare(sympy.Min(m, 1000), m)
    Refuted. At m = 1001 the two differ: the first is 1000, and the second is 1001.
    >>> compare(sympy.Min(m, 1000), m, where=m <= 1000).ok
    True
    >>> compare(sympy.floor(m / 2), m / 2).counterexample
    {m: 1}
    """
    return in_time(timeout, lambda: _compare(claimed, derived, where, truth))


def in_time(timeout: float | None, work: Callable[[], Outcome]) -> Outcome:
    """The outcome of `work`, or "undecided" once the time is up. Comparisons inside it share that time."""
    seconds = read_timeout(timeout)
    if (outcome := limited(seconds, work)) is not None:
        return outcome
    return Outcome(
        "undecided",
        f"The time ran out after {seconds:g} s, with no proof and no counterexample: `timeout` allows more.",
    )


def _compare(claimed: Any, derived: Any, where: Any, truth: bool) -> Outcome:
    left, right, domain = read("claimed", claimed), read("derived", derived), read_condition("where", where)
    shapes = [side.shape if side.is_Matrix else () for side in (left, right)]
    if shapes[0] != shapes[1]:
        first, second = (f"a {s[0]}×{s[1]} matrix" if s else "a scalar" for s in shapes)
        if truth:
            return Outcome("refuted", f"It is {first}, where the true value is {second}.", {})
        return Outcome("refuted", f"The two differ: the first is {first}, and the second is {second}.", {})
    if 0 in shapes[0]:
        raise BadParameter("the matrices have no entries to compare")
    return _answer(sympy.Eq, left, right, domain, truth)


def always(statement: Any, where: Any = None, timeout: float | None = DEFAULT_TIMEOUT) -> Outcome:
    """As `compare`, for one SymPy relation such as `x**2 + 1 >= 2 * x`."""
    if statement is sympy.true or statement is sympy.false:
        raise BadParameter(
            f"SymPy has already reduced the relation to {statement}: build it with evaluate=False"
        )
    if not isinstance(statement, Relational):
        raise BadParameter("the statement must be a SymPy relation, such as x >= 0")
    if statement.has(sympy.Order):
        raise BadParameter("the statement may not hold an O(…) term")
    left, right = (read("the statement", side) for side in statement.args)
    domain = read_condition("where", where)
    return in_time(timeout, lambda: _answer(statement.func, left, right, domain, truth=False))


def _answer(relation: Any, left: Any, right: Any, where: Any, truth: bool) -> Outcome:
    problem = pose(relation, left, right, where)
    stated = sympy.Tuple(left, right)
    names = problem.originals
    doubt = next(itertools.chain(doubts(where, (), names), doubts(stated, (problem.where,), names)), None)
    if doubt is not None:
        outcome = Outcome("undecided", doubt)
    else:
        outcome = (_entry_by_entry if left.is_Matrix else _judge)(problem, truth)
    return replace(outcome, claim=(left, relation.rel_op, right))


def _entry_by_entry(whole: Problem, truth: bool) -> Outcome:
    outcomes: dict[Any, Outcome] = {}
    undecided = None
    for position, pair in enumerate(zip(whole.left, whole.right, strict=True)):
        if pair in outcomes:
            continue
        outcome = outcomes[pair] = _judge(replace(whole, left=pair[0], right=pair[1]), truth)
        if not outcome.ok:
            row, column = divmod(position, whole.left.cols)
            placed = replace(outcome, text=f"Row {row + 1}, column {column + 1}. {outcome.text}")
            if outcome.verdict == "refuted":
                return placed
            undecided = placed if undecided is None else undecided
    if undecided is not None:
        return undecided
    if any(outcome.verdict == "agrees" for outcome in outcomes.values()):
        return _success(whole.with_rounding(), None)
    # The longest text is one that speaks of poles, if any does.
    return max(outcomes.values(), key=lambda outcome: len(outcome.text))


def _judge(problem: Problem, truth: bool) -> Outcome:
    sides = sympy.Tuple(problem.left, problem.right)
    if sides.has(sympy.Order):
        return compare_orders(problem)
    if not (numbers := sides.atoms(sympy.Float)):
        return _decide(problem, truth)
    if not any(hasattr(number, "radius") for number in numbers):  # a long Float may be meant as typed
        left, right = without_floats("a side", sides)
        if (outcome := _decide(replace(problem, left=left, right=right), truth)).ok:
            return outcome
    return _decide(problem.with_rounding(), truth)


def _decide(problem: Problem, truth: bool) -> Outcome:
    search, proof = Search(problem), None
    search.simple(12)
    search.enter(500)
    if search.counterexample is None:
        with contextlib.suppress(*REFUSALS):
            proof = Proof(problem)
        search.near(proof.hints if proof else ())
    is_proved = proof is not None and proof.holds
    if not (is_proved and search.agreements):
        search.simple(60 if is_proved else 150)
        search.scattered(30 if is_proved else 300)
    if is_proved and not (search.agreements or search.unsettled):
        from ..prover.solver import Solver

        search.near(filter(None, [Solver().solve([problem.where])]))
    if search.counterexample is not None:
        return _refutation(problem, search.counterexample, truth)
    if not (search.agreements or search.unsettled):
        return Outcome("undecided", "No point of the domain was found at which both sides have a value.")
    if not is_proved:
        return _open(problem, search, proof)
    is_constant = not (
        problem.symbols or sympy.Tuple(problem.left, problem.right).has(sympy.Indexed, AppliedUndef)
    )
    return _success(problem, search.gap, is_seen_whole=is_constant and search.agreements > 0)


def _success(problem: Problem, gap: Sighting | None, is_seen_whole: bool = False) -> Outcome:
    verdict, text = "proved", "Equal" if problem.relation is sympy.Eq else "True"
    if problem.rounding is not None and problem.relation(0, 0):
        verdict, text = "agrees", problem.rounding.accuracy()
    text += f" for all {problem.domain()}" if problem.symbols else ""
    if gap is not None:
        text += f", wherever both sides have a value (at {_lack(gap)})"
    elif verdict == "proved" and not (is_seen_whole or is_total(problem)):
        text += ", wherever both sides have a value"
    return Outcome(verdict, f"{text}.", valid_for=problem.where)


def _open(problem: Problem, search: Search, proof: Proof | None) -> Outcome:
    text = "No proof was found, and no counterexample."
    if search.agreements:
        text += f" It holds at {search.agreements} of the points tried, which is no proof."
    if search.gap is not None:
        text += f" At {_lack(search.gap)}: `where` can leave such points out."
    if proof is not None and proof.may_diverge:
        text += " A series or an integral was not shown to converge on the whole domain, which `where` can narrow."
    if problem.rounding is not None:
        text += " A Float is rounded, and arithmetic may have cost it its last digits."
    return Outcome("undecided", text)


def _lack(gap: Sighting) -> str:
    return f"{spelled(gap.point)} the {'claimed' if gap.left is None else 'derived'} side has no value"


def _refutation(problem: Problem, seen: Sighting, truth: bool) -> Outcome:
    values, gap = (seen.left, seen.right), seen.left - seen.right
    if problem.rounding is not None:  # a fraction would pass a rounded number off as exact
        digits, unknowns = max(problem.rounding.digits, 2), problem.rounding.centres
        pairs = zip(values, (problem.left, problem.right), strict=True)
        values = tuple(value.evalf(digits) if side.has(*unknowns) else value for value, side in pairs)
    left, right = map(shown, values)
    is_close = left == right or (
        problem.rounding is not None and abs(gap.evalf()) < abs(seen.right.evalf()) / 10**12
    )
    off = shown(gap if problem.rounding is None else gap.evalf(2))
    start = f"At {spelled(seen.point)} it" if seen.point else "It"
    if problem.relation is not sympy.Eq:
        text = f"{start} says {left} {problem.relation.rel_op} {right}, which is false."
    elif not truth:
        text = f"At {spelled(seen.point)} the two differ" if seen.point else "The two differ"
        text += f"{f' by {off}' * bool(is_close)}: the first is {left}, and the second is {right}."
    elif is_close:
        text = f"{start} is off by {off} from the true value, {right}."
    else:
        text = f"{start} gives {left}, where the true value is {right}."
    return Outcome("refuted", text, problem.for_caller(seen.point), values=values)
