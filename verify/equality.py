"""Whether two formulas are equal: a proof, a counterexample, or an honest "undecided"."""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import sympy
from sympy.core.relational import Relational

from ..core import BadParameter
from .display import Block, Report, Tone, Toned
from .prover.clock import limited, read_timeout
from .prover.poles import is_total
from .prover.problem import Problem, pose, read, read_condition
from .prover.proof import Proof
from .prover.search import Search, Sighting

DEFAULT_TIMEOUT = 60

_TONES: dict[str, Tone] = {"proved": "good", "agrees": "good", "refuted": "bad", "undecided": "warning"}
_LONGEST_NUMBER_BITS = 200


@dataclass(frozen=True, repr=False)
class Outcome(Report):
    """`verdict` is "proved", "agrees", "refuted" or "undecided".

    Only a refutation has a `counterexample`, and the `values` of the two sides there. `valid_for` is the
    condition under which the sides were shown equal, beyond their symbols' assumptions, or else None.
    """

    verdict: str
    text: str
    counterexample: dict[Any, Any] | None = None
    valid_for: Any = field(default=None, compare=False)
    values: tuple[Any, Any] | None = field(default=None, compare=False)

    @property
    def ok(self) -> bool:
        """True for a proof, or for agreement in all the digits of a rounded number."""
        return self.verdict in ("proved", "agrees")

    def __bool__(self) -> bool:
        return self.ok

    def blocks(self) -> Iterator[Block]:
        yield Toned(f"{self.verdict.capitalize()}. {self.text}", _TONES[self.verdict])


def formula(
    claimed: Any, derived: Any, where: Any = None, timeout: float | None = DEFAULT_TIMEOUT
) -> Outcome:
    """As `compare`, where `derived` is known to be the true value."""
    return compare(claimed, derived, where, timeout, truth=True)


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
    - A float means its decimal text, so 0.1 is 1/10, and 0.333333 is not 1/3.
    - Symbols of one name are one symbol, with the assumptions of each. A symbol that is compared by size is
      real, and one that ends a sum is an integer. The outcome states the domain that it used.
    - A sum that runs backward is negative, as in SymPy, and an empty sum is 0.
    - An index that is declared positive may not start below 0, since SymPy has by then made |k| into k.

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
    return _answer(pose(sympy.Eq, left, right, domain), truth)


def always(statement: Any, where: Any = None, timeout: float | None = DEFAULT_TIMEOUT) -> Outcome:
    """As `compare`, for one SymPy relation such as `x**2 + 1 >= 2 * x`."""
    if statement is sympy.true or statement is sympy.false:
        raise BadParameter(
            f"SymPy has already reduced the relation to {statement}: build it with evaluate=False"
        )
    if not isinstance(statement, Relational):
        raise BadParameter("the statement must be a SymPy relation, such as x >= 0")
    sides = (read("the statement", side) for side in statement.args)
    problem = pose(statement.func, *sides, read_condition("where", where))  # pyright: ignore[reportCallIssue]
    return in_time(timeout, lambda: _answer(problem, truth=False))


def _answer(problem: Problem, truth: bool) -> Outcome:
    outcome = (_entry_by_entry if problem.left.is_Matrix else _decide)(problem, truth)
    return replace(outcome, text=outcome.text + problem.caveat)


def _entry_by_entry(whole: Problem, truth: bool) -> Outcome:
    outcomes: dict[Any, Outcome] = {}
    undecided = None
    for position, pair in enumerate(zip(whole.left, whole.right, strict=True)):
        if pair in outcomes:
            continue
        outcome = outcomes[pair] = _decide(
            Problem(whole.relation, *pair, whole.where, whole.originals), truth
        )
        if not outcome.ok:
            row, column = divmod(position, whole.left.cols)
            placed = f"Row {row + 1}, column {column + 1}. {outcome.text}"
            if outcome.verdict == "refuted":
                return replace(outcome, text=placed)
            undecided = undecided or Outcome("undecided", placed)
    # The longest text is one that speaks of poles, if any does.
    return undecided or max(outcomes.values(), key=lambda outcome: len(outcome.text))


def _decide(problem: Problem, truth: bool) -> Outcome:
    search, proof = Search(problem), None
    search.simple(12)
    if search.counterexample is None:
        # SymPy refuses some steps, such as ordering a value that turns out complex. Then there is no proof.
        with contextlib.suppress(TypeError, ValueError, ArithmeticError, NotImplementedError, RecursionError):
            proof = Proof(problem)
        search.near(proof.hints if proof else ())
    is_proved = proof is not None and proof.holds
    if not (is_proved and search.agreements):
        search.simple(60 if is_proved else 150)
        search.scattered(30 if is_proved else 300)
    if is_proved and not (search.agreements or search.unsettled):
        from .prover.solver import Solver

        search.near(filter(None, [Solver().solve([problem.where])]))
    if search.counterexample is not None:
        return _refutation(problem, search.counterexample, truth)
    if not (search.agreements or search.unsettled):
        return Outcome("undecided", "No point of the domain was found at which both sides have a value.")
    return _success(problem, search.gap) if is_proved else _open(search)


def _success(problem: Problem, gap: Sighting | None) -> Outcome:
    text = "Equal" if problem.relation is sympy.Eq else "True"
    text += f" for all {problem.domain()}" if problem.symbols else ""
    if gap is not None:
        text += f", wherever both sides have a value (at {_lack(gap)})"
    elif not is_total(problem):
        text += ", wherever both sides have a value"
    return Outcome("proved", f"{text}.", valid_for=problem.where)


def _open(search: Search) -> Outcome:
    text = "No proof was found, and no counterexample."
    if search.agreements:
        text += f" It holds at {search.agreements} of the points tried, which is no proof."
    if search.gap is not None:
        text += f" At {_lack(search.gap)}: `where` can leave such points out."
    return Outcome("undecided", text)


def _lack(gap: Sighting) -> str:
    return f"{_spelled(gap.point)} the {'claimed' if gap.left is None else 'derived'} side has no value"


def _refutation(problem: Problem, seen: Sighting, truth: bool) -> Outcome:
    left, right = _shown(seen.left), _shown(seen.right)
    start = f"At {_spelled(seen.point)} it" if seen.point else "It"
    if problem.relation is not sympy.Eq:
        text = f"{start} says {left} {problem.relation.rel_op} {right}, which is false."
    elif not truth:
        start = f"At {_spelled(seen.point)} the two differ" if seen.point else "The two differ"
        both = f": the first is {left}, and the second is {right}."
        text = start + (f" by {_shown(seen.left - seen.right)}: both are {right}." if left == right else both)
    elif left == right:
        text = f"{start} is off by {_shown(seen.left - seen.right)} from the true value, {right}."
    else:
        text = f"{start} gives {left}, where the true value is {right}."
    callers = {original: seen.point[ours] for original, ours in problem.originals.items()}
    unknowns = {key: value for key, value in seen.point.items() if not key.is_Symbol}
    ordered = sorted((callers | unknowns).items(), key=lambda item: sympy.default_sort_key(item[0]))
    return Outcome("refuted", text, dict(ordered), values=(seen.left, seen.right))


def _spelled(point: dict[Any, Any]) -> str:
    return ", ".join(f"{symbol} = {_shown(value)}" for symbol, value in point.items())


def _shown(value: Any) -> str:
    """A value exactly, unless that is too long to read."""
    bits = sum(abs(number.p).bit_length() + number.q.bit_length() for number in value.atoms(sympy.Rational))
    return str(value) if bits <= _LONGEST_NUMBER_BITS else f"about {value.evalf(15)}"
