"""Whether two formulas are equal: a proof, a counterexample, or an honest "undecided"."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import sympy
from sympy.core.relational import Relational

from ..core import BadParameter
from .display import Block, Report, Tone, Toned
from .prover.poles import is_total
from .prover.problem import Problem, pose, read, read_condition
from .prover.proof import Proof
from .prover.search import Search, Sighting

_TONES: dict[str, Tone] = {"proved": "good", "refuted": "bad", "undecided": "warning"}
_LONGEST_NUMBER_BITS = 200


@dataclass(frozen=True, repr=False)
class Outcome(Report):
    """`verdict` is "proved", "refuted" or "undecided". Only a refutation has a `counterexample`."""

    verdict: str
    text: str
    counterexample: dict[Any, Any] | None = None

    @property
    def ok(self) -> bool:
        """True for a proof, and for nothing less."""
        return self.verdict == "proved"

    def __bool__(self) -> bool:
        return self.ok

    def blocks(self) -> Iterator[Block]:
        yield Toned(f"{self.verdict.capitalize()}. {self.text}", _TONES[self.verdict])


def formula(claimed: Any, derived: Any, where: Any = None) -> Outcome:
    """Prove that two numbers, SymPy expressions or matrices are equal, or find a point where they differ.

    The domain is all that the symbols' assumptions allow, cut down by `where` (a SymPy condition, or a list).
    A counterexample lies in it, and is confirmed in exact or ball arithmetic. If neither a proof nor a
    counterexample is found, the verdict is "undecided": `.ok` is False, and `.counterexample` is None.

    - A pole is no counterexample. A proof covers the points at which both sides have a value, and says so.
      A `Piecewise` that lacks a case in the domain is never proved equal to a formula that has it.
    - A float means its decimal text, so 0.1 is 1/10, and 0.333333 is not 1/3.
    - Symbols of one name are one symbol, with the assumptions of each. A symbol that is compared by size is
      real, and one that ends a sum is an integer. The outcome states the domain that it used.
    - A sum that runs backward is negative, as in SymPy, and an empty sum is 0.
    - An index that is declared positive may not start below 0, since SymPy has by then made |k| into k.

    >>> m = sympy.Symbol("m", integer=True, positive=True)
    >>> formula(1 - 1 / m**2, (m - 1) * (m + 1) / m**2)
    Proved. Equal for all positive integer m.
    >>> formula(sympy.Min(m, 1000), m)
    Refuted. At m = 1001 it gives 1000, where the true value is 1001.
    >>> formula(sympy.Min(m, 1000), m, where=m <= 1000).ok
    True
    >>> formula(sympy.floor(m / 2), m / 2).counterexample
    {m: 1}
    """
    left, right, domain = read("claimed", claimed), read("derived", derived), read_condition("where", where)
    shapes = [side.shape if side.is_Matrix else () for side in (left, right)]
    if shapes[0] != shapes[1]:
        first, second = (f"a {s[0]}×{s[1]} matrix" if s else "a scalar" for s in shapes)
        return Outcome("refuted", f"It is {first}, where the true value is {second}.", {})
    if 0 in shapes[0]:
        raise BadParameter("the matrices have no entries to compare")
    return _answer(pose(sympy.Eq, left, right, domain))


def always(statement: Any, where: Any = None) -> Outcome:
    """As `formula`, for one SymPy relation such as `x**2 + 1 >= 2 * x`."""
    if statement is sympy.true or statement is sympy.false:
        raise BadParameter(
            f"SymPy has already reduced the relation to {statement}: build it with evaluate=False"
        )
    if not isinstance(statement, Relational):
        raise BadParameter("the statement must be a SymPy relation, such as x >= 0")
    sides = (read("the statement", side) for side in statement.args)
    return _answer(pose(statement.func, *sides, read_condition("where", where)))  # pyright: ignore[reportCallIssue]


def _answer(problem: Problem) -> Outcome:
    outcome = _entry_by_entry(problem) if problem.left.is_Matrix else _decide(problem)
    return replace(outcome, text=outcome.text + problem.caveat)


def _entry_by_entry(whole: Problem) -> Outcome:
    outcomes: dict[Any, Outcome] = {}
    undecided = None
    for position, pair in enumerate(zip(whole.left, whole.right, strict=True)):
        if pair in outcomes:
            continue
        outcome = outcomes[pair] = _decide(Problem(whole.relation, *pair, whole.where, whole.originals))
        if not outcome.ok:
            row, column = divmod(position, whole.left.cols)
            placed = f"Row {row + 1}, column {column + 1}. {outcome.text}"
            if outcome.verdict == "refuted":
                return Outcome("refuted", placed, outcome.counterexample)
            undecided = undecided or Outcome("undecided", placed)
    # The longest text is one that speaks of poles, if any does.
    return undecided or max(outcomes.values(), key=lambda outcome: len(outcome.text))


def _decide(problem: Problem) -> Outcome:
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
        return _refutation(problem, search.counterexample)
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
    return Outcome("proved", f"{text}.")


def _open(search: Search) -> Outcome:
    text = "No proof was found, and no counterexample."
    if search.agreements:
        text += f" It holds at {search.agreements} of the points tried, which is no proof."
    if search.gap is not None:
        text += f" At {_lack(search.gap)}: `where` can leave such points out."
    return Outcome("undecided", text)


def _lack(gap: Sighting) -> str:
    return f"{_spelled(gap.point)} the {'claimed' if gap.left is None else 'derived'} side has no value"


def _refutation(problem: Problem, seen: Sighting) -> Outcome:
    left, right = _shown(seen.left), _shown(seen.right)
    start = f"At {_spelled(seen.point)} it" if seen.point else "It"
    if problem.relation is not sympy.Eq:
        text = f"{start} says {left} {problem.relation.rel_op} {right}, which is false."
    elif left == right:
        text = f"{start} is off by {_shown(seen.left - seen.right)} from the true value, {right}."
    else:
        text = f"{start} gives {left}, where the true value is {right}."
    callers = {original: seen.point[ours] for original, ours in problem.originals.items()}
    unknowns = {key: value for key, value in seen.point.items() if not key.is_Symbol}
    ordered = sorted((callers | unknowns).items(), key=lambda item: sympy.default_sort_key(item[0]))
    return Outcome("refuted", text, dict(ordered))


def _spelled(point: dict[Any, Any]) -> str:
    return ", ".join(f"{symbol} = {_shown(value)}" for symbol, value in point.items())


def _shown(value: Any) -> str:
    """A value exactly, unless that is too long to read."""
    bits = sum(abs(number.p).bit_length() + number.q.bit_length() for number in value.atoms(sympy.Rational))
    return str(value) if bits <= _LONGEST_NUMBER_BITS else f"about {value.evalf(15)}"
