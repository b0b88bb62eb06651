"""`verify.equivalent`: whether two estimators are one.

They are just when their difference has variance 0 on independent normal data, since that is twice the sum of the
squares of its matrix.
"""

import itertools
from contextlib import suppress
from dataclasses import replace
from typing import Any

import sympy

from ... import symbolic
from ...core import BadParameter, Combination, Estimator, Formula, NotExact, TooLarge
from ...core.formula import as_estimator
from ...core.parameters import size
from ..prover.problem import read_condition
from .differences import LARGEST_MATRIX, Difference, Pair
from .equality import DEFAULT_TIMEOUT, in_time
from .formula import formula
from .outcome import Outcome, shown, spelled

_FIRST_TRIES = 10
_LATER_TRIES = 14
_LONGEST_SHOWN = 30


def equivalent(
    first: Any, second: Any, n: Any = symbolic.n, where: Any = None, timeout: float | None = DEFAULT_TIMEOUT
) -> Outcome:
    """Prove that two quadratic estimators are equal on all data, at all sizes at which both are defined.

    `n` is the length of the run, such as `b*m`, and `where` restricts the sizes. The verdicts are those of
    `formula`. A refutation's `counterexample` has `.sizes`, and `.data` on which the two differ.

    >>> from tavc.core import OBM, BatchMeans, NBM
    >>> from tavc.symbolic import b, m
    >>> equivalent(BatchMeans(m, m), NBM(m), n=b * m)
    Proved. Equal on all data, for all b, m at which both are defined.
    >>> equivalent(OBM(m), NBM(m), n=b * m)
    Refuted. At b = 2, m = 2, on the data 1, 1, 0, 0, the first gives 2/3 and the second 1.
    """
    estimators = [_quadratic(as_estimator(estimator)) for estimator in (first, second)]
    pair = Pair(estimators[0], estimators[1], size("n", n))
    if pair.n.free_symbols and not all(isinstance(estimator, Estimator) for estimator in estimators):
        raise BadParameter("a function is compared at one length: give a number for n")
    domain = read_condition("where", where)
    return in_time(timeout, lambda: _decide(pair, domain))


def _quadratic(estimator: Any) -> Any:
    if isinstance(estimator, sympy.Expr):
        return Formula(estimator)
    if not (estimator.is_quadratic if isinstance(estimator, Estimator) else callable(estimator)):
        raise BadParameter(f"only fixed quadratic estimators can be proved equal, not {estimator!r}")
    return estimator


def _decide(pair: Pair, where: Any) -> Outcome:
    if not pair.symbols:
        pair.at({})
    tries = (sizes for sizes in pair.small_sizes() if _holds(where, sizes))
    agreements = []

    def search(most: int) -> Outcome | None:
        for sizes in itertools.islice(tries, most):
            with suppress(NotExact, TooLarge):
                if found := pair.difference(sizes):
                    return _refutation(found)
                agreements.append(sizes)
        return None

    if (refuted := search(_FIRST_TRIES)) is not None:
        return refuted
    if agreements and not pair.symbols:
        return Outcome("proved", f"Equal on all data of {pair.n} observations.", valid_for=sympy.true)
    outcome = _by_variance(pair, where)
    if outcome.verdict == "refuted":
        return _confirmed(pair, outcome)
    # A proof may leave out some small sizes, and the algebra is worth a second opinion where it does not.
    if (refuted := search(_LATER_TRIES)) is not None:
        return refuted
    if outcome.ok or not agreements:
        return outcome
    return replace(
        outcome, text=f"{outcome.text} They are equal at {len(agreements)} small sizes, which is no proof."
    )


def _holds(where: Any, sizes: dict[Any, Any]) -> bool:
    named = {str(symbol): value for symbol, value in sizes.items()}
    return where.xreplace({x: named[x.name] for x in where.free_symbols if x.name in named}) == sympy.true


def _by_variance(pair: Pair, where: Any) -> Outcome:
    first, second = pair.estimators
    if not all(isinstance(estimator, Estimator) for estimator in pair.estimators):
        return Outcome("undecided", f"A function's exact matrix is compared only up to n = {LARGEST_MATRIX}.")
    if first == second or (first.formula is not None and first.formula == second.formula):
        return Outcome("proved", "They have the same definition.", valid_for=where)
    try:
        spread = symbolic.variance(Combination({first: 1, second: -1}), pair.n)
    except (NotExact, TooLarge) as error:
        return Outcome("undecided", f"Their difference has no closed form here: {error}.")
    outcome = formula(0, spread, where, timeout=None)
    if outcome.verdict == "agrees":  # a rounded 0 cannot tell a tiny difference from none
        return Outcome(
            "undecided", "The variance of their difference is 0 to all the digits that were found."
        )
    text = outcome.text.replace("Equal for", "Equal on all data, for")
    text = text.replace("Equal.", f"Equal on all data, {_scope(pair, where)}.")
    return replace(outcome, text=text.replace("the estimator is", "both are"), claim=None)


def _scope(pair: Pair, where: Any) -> str:
    letters = ", ".join(map(str, pair.symbols))
    within = "" if where is sympy.true else f" with {where}"
    return f"for all {letters}{within} at which both are defined" if letters else f"at n = {pair.n}"


def _confirmed(pair: Pair, outcome: Outcome) -> Outcome:
    named = {symbol.name: value for symbol, value in (outcome.counterexample or {}).items()}
    sizes = {symbol: sympy.S(named.get(str(symbol), 1)) for symbol in pair.symbols}
    with suppress(ValueError):
        if found := pair.difference(sizes):
            return replace(_refutation(found), valid_for=outcome.valid_for)
    return Outcome(
        "undecided", f"Their closed forms differ at {spelled(sizes)}, but no data were found to show it."
    )


def _refutation(found: Difference) -> Outcome:
    data = f"the data {', '.join(map(str, found.data))}"
    if len(found.data) > _LONGEST_SHOWN:
        data = f"the {len(found.data)} values of `.counterexample.data`"
    start = f"At {spelled(found.sizes)}, on" if found.sizes else "On"
    one, other = map(shown, found.estimates)
    return Outcome(
        "refuted",
        f"{start} {data}, the first gives {one} and the second {other}.",
        found,
        values=found.estimates,
    )
