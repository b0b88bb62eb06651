"""A comparison with moments in it, made once for each region of sizes that has a closed form of its own."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import sympy

from ...core import BadParameter, NotEnoughData, NotExact, TooLarge
from ...core.budget import limited
from ...core.expressions.sums import REPEATED
from ...symbolic.algebra.laurent import eventually
from ...symbolic.derivation.closed_forms import Piece
from ...symbolic.ranges.pieces import derived_in_time, piecewise, put
from ...symbolic.ranges.recipes import Recipe
from ...symbolic.ranges.regions import least_value
from ..prover.problem import pose
from ..prover.solver import Solver
from .equality import Outcome, in_time

_MAX_POINTS = 12  # tried one by one, of the sizes that have no closed form
_SMALL_SIZES = (4, 12, 100)
_MAX_NAMED_REGIONS = 4
_POLES = ", wherever both sides have a value"
_REFUSALS = (BadParameter, NotEnoughData, NotExact, TooLarge)


class Comparison:
    """`compare(values, region)` is the plain comparison, with these values for the recipe's expressions."""

    def __init__(self, recipe: Recipe, where: Any, compare: Callable[[Any, Any], Outcome], word: str) -> None:
        self._names = {size: _whole(size) for size in recipe.sizes}
        self._recipe = recipe.moved(lambda part: part.subs(self._names, simultaneous=True))
        self._where, self._compare, self._word = where, compare, word
        self._domain: Any = where
        self._growing: list[Any] = []
        self._seen: list[Any] = []
        self._held: list[tuple[Any, Outcome]] = []
        self._failure: Outcome | None = None  # the first refutation, or else the first "undecided"
        self._is_doubtful = self._is_whole = False

    def outcome(self, timeout: float | None) -> Outcome:
        """If the time runs out, what was settled by then still stands."""
        ended = in_time(timeout, self._walk)
        failure = self._failure
        if failure is not None and failure.verdict == "refuted":
            return self._refutation(failure)
        if failure is not None and (self._is_doubtful or not self._held):
            return replace(failure, text=failure.text + self._where_it_holds())
        return self._success() if self._held else ended

    def _walk(self) -> Outcome:
        self._bind_indices()
        recipe = self._recipe
        # A claim that ends in O(1/m²) speaks of large m alone.
        orders = recipe.formula.atoms(sympy.Order)
        self._growing = [s for s in recipe.sizes for order in orders if s.name in map(str, order.variables)]
        self._domain = _simplest(self._domain, self._in_the_end(recipe.defined_for))
        if not _is_possible(self._domain):
            needs = _in_words(recipe.defined_for)
            return Outcome("undecided", f"The estimator is defined nowhere in the domain: it needs {needs}.")
        with suppress(TooLarge):
            for value, condition in self._pieces():
                self._judge(value, self._in_the_end(condition))
                if self._is_whole or self._is_doubtful:
                    break
            else:
                self._is_whole = recipe.is_covered
        if not (self._is_whole or orders) and self._failure is None:
            self._try_points()
        return Outcome("undecided", "No closed form was found for the sizes in the domain.")

    def _pieces(self) -> Iterator[Piece]:
        def is_wanted(condition: Any) -> bool:
            return _is_possible(self._rest(), self._in_the_end(condition))

        pieces = self._recipe.pieces(is_wanted)
        while piece := limited(next)(pieces, None):
            yield piece

    def _in_the_end(self, condition: Any) -> Any:
        return eventually(condition, *self._growing) if self._growing else condition

    def _rest(self) -> Any:
        return sympy.And(self._domain, *(~condition for condition in self._seen))

    def _judge(self, values: Any, condition: Any) -> None:
        region = _simplest(self._domain, condition)
        outcome = self._compare(values, region)
        is_refuted = self._failure is not None and self._failure.verdict == "refuted"
        if outcome.ok:
            self._held.append((region, outcome))
        elif not is_refuted:
            if outcome.verdict == "refuted":
                outcome = self._confirmed(outcome)
                self._is_doubtful = outcome.verdict != "refuted"
            # Without the usual range, a proof for a few small sizes would be no proof of the claim.
            self._is_doubtful |= outcome.verdict == "undecided" and not self._seen
            if self._failure is None or self._is_doubtful or outcome.verdict == "refuted":
                self._failure = outcome
        self._seen.append(condition)
        self._is_whole = not _is_possible(self._rest())

    def _confirmed(self, outcome: Outcome) -> Outcome:
        """The comparison made again at the counterexample, with each moment derived for those very sizes."""
        point = {s: value for s, value in (outcome.counterexample or {}).items() if s.is_Symbol}
        if self._recipe.formula.has(sympy.Order) or not self._recipe.uses:
            return outcome  # it is no statement about one size
        named = {symbol.name: value for symbol, value in point.items()}
        sizes = {size: named.get(size.name, sympy.S.One) for size in self._recipe.sizes}
        there = ", ".join(f"{size} = {value}" for size, value in sorted(sizes.items(), key=str))
        try:
            exact = self._exactly(sizes)
        except _REFUSALS as error:
            return Outcome("undecided", f"The formulas differ at {there}, which is not confirmed: {error}.")
        again = self._compare(exact, _just_at(point))
        if again.verdict == "refuted":
            return replace(again, claim=outcome.claim)
        return Outcome(
            "undecided", f"The formulas differ at {there}, but the exact value does not confirm it."
        )

    @limited
    def _exactly(self, sizes: dict[Any, Any]) -> Any:
        uses = self._recipe.uses.items()
        values = {name: use.moved(lambda part: put(part, sizes)).anew().formula for name, use in uses}
        return put(self._recipe.template, values)

    def _try_points(self) -> None:
        """Exact values at a few of the sizes that are left. They may refute the claim, or be all there are."""
        sizes, regions = self._recipe.sizes, len(self._held)
        with suppress(*_REFUSALS):
            for _ in range(_MAX_POINTS):
                if self._is_whole or self._failure is not None:
                    break
                if not (point := _small_point(self._rest(), sizes)):
                    break
                self._judge(self._exactly(point), _just_at(point))
        if not self._is_whole:
            del self._held[regions:]

    def _bind_indices(self) -> None:
        """A moment in a sum over one of its sizes becomes its cases, as the sum may cross their borders."""
        for whole in self._recipe.template.atoms(*REPEATED):
            indices = set(whole.variables)
            span = sympy.And(
                *((x >= ends[0]) & (x <= ends[1]) for x, *ends in whole.limits if len(ends) == 2)
            )
            for name, use in list(self._recipe.uses.items()):
                if not (whole.has(name) and use.sizes & indices):
                    continue
                needs = sympy.And.make_args(use.defined_for)
                self._domain &= sympy.And(*(part for part in needs if not part.free_symbols & indices))
                leaves = _is_possible(self._domain, span, ~use.valid_for)
                value = piecewise(derived_in_time(use.pieces())) if leaves else use.formula
                self._recipe = self._recipe.replaced({name: Recipe(value, {})})

    def _valid_for(self) -> Any:
        return self._callers(sympy.Or(*(region for region, _ in self._held)))

    def _callers(self, condition: Any) -> Any:
        return put(condition, {ours: theirs for theirs, ours in self._names.items()})

    def _where_it_holds(self) -> str:
        return f" It does hold for {self._regions()}." if self._held else ""

    def _regions(self) -> str:
        named = [_in_words(region) for region, _ in self._held[:_MAX_NAMED_REGIONS]]
        more = len(self._held) - len(named)
        return "; and for ".join(named) + (f"; and in {more} more regions" if more else "")

    def _refutation(self, failure: Outcome) -> Outcome:
        theirs = {ours: theirs for theirs, ours in self._names.items()}
        point = {theirs.get(key, key): value for key, value in (failure.counterexample or {}).items()}
        holds = self._valid_for() if self._held else None
        return replace(
            failure, text=failure.text + self._where_it_holds(), counterexample=point, valid_for=holds
        )

    def _claim(self) -> tuple[Any, str, Any] | None:
        """What a notebook shows: each side by cases, if it is not one formula throughout."""
        claims = [(outcome.claim, region) for region, outcome in self._held if outcome.claim is not None]
        if len({claim for claim, _ in claims}) <= 1:
            return self._held[0][1].claim
        if any(claim[0].is_Matrix for claim, _ in claims):
            return None

        def side(at: int) -> Any:
            pieces = [Piece(claim[at], region) for claim, region in claims]
            return pieces[0].value if len({piece.value for piece in pieces}) == 1 else piecewise(pieces)

        return side(0), claims[0][0][1], side(2)

    def _proved_domain(self) -> Any:
        """The domain, less the sizes at which a Formula turned out to have no value."""
        regions = [region for region, _ in self._held]
        rest = [~region for region in regions]
        if not _is_possible(self._domain, *rest):
            return self._domain
        bounds = {part for region in regions for part in sympy.And.make_args(region)}
        bounds |= {sympy.Ge(*bound.args) for bound in bounds if isinstance(bound, sympy.Eq)}
        shared = [x for x in bounds if not any(_is_possible(region, ~x) for region in regions)]
        simple = _simplest(self._domain, sympy.And(*shared))
        return sympy.Or(*regions) if _is_possible(simple, *rest) else simple

    def _success(self) -> Outcome:
        outcomes = [outcome for _, outcome in self._held]
        weakest = next((outcome for outcome in outcomes if outcome.verdict != "proved"), outcomes[0])
        weakest = replace(weakest, claim=self._claim())
        if not self._is_whole or self._failure is not None:
            rest = "could not be derived" if self._failure is None else "were not settled"
            others = f" It also holds in {len(outcomes) - 1} smaller regions: see `.valid_for`."
            text = f" The other sizes at which the estimator is defined {rest}, and there it may fail."
            text = outcomes[0].text + others * (len(outcomes) > 1) + text
            return replace(weakest, text=text, valid_for=self._valid_for(), is_partial=True)
        whole = self._proved_domain()
        if len(outcomes) == 1:
            return replace(weakest, valid_for=self._callers(whole))
        if self._growing or weakest.verdict != "proved":
            text = f"{weakest.text} So it is at the other sizes at which the estimator is defined."
            return replace(weakest, text=text, valid_for=self._callers(whole))
        symbols = self._recipe.formula.free_symbols | self._recipe.sizes
        domain = pose(sympy.Eq, sympy.Add(*symbols), sympy.S.Zero, whole).domain()
        poles = _POLES * any(_POLES in outcome.text for outcome in outcomes)
        text = f"{self._word} for all {domain}{poles}."
        return replace(weakest, text=text, valid_for=self._callers(whole))


def _whole(size: Any) -> Any:
    """A symbol in a size stands for a whole number, whatever it was declared to be."""
    if size.is_integer and size.is_nonnegative:
        return size
    sign = "positive" if least_value(size) else "nonnegative"
    return type(size)(size.name, integer=True, **{sign: True})


def _joined(*conditions: Any) -> Any:
    """The conditions as one, with one symbol for each name."""
    return pose(sympy.Eq, sympy.S.Zero, sympy.S.Zero, sympy.And(*conditions)).where


def _is_possible(*conditions: Any) -> bool:
    """False only if the conditions surely never hold together."""
    joined = _joined(*conditions)
    return joined is sympy.true or (joined is not sympy.false and Solver().solve([joined]) is not None)


def _simplest(known: Any, more: Any) -> Any:
    """Both conditions, less the parts that follow from the others. Those of `known` are the last to go."""
    added = [
        part for part in sympy.ordered(sympy.And.make_args(more)) if part not in sympy.And.make_args(known)
    ]
    for part in added[::-1]:
        others = [other for other in added if other != part]
        added = added if _is_possible(known, *others, ~part) else others
    kept = sympy.And.make_args(known)
    return sympy.And(*added, *(part for part in kept if not added or _is_possible(*added, ~part)))


def _just_at(point: dict[Any, Any]) -> Any:
    equations: list[Any] = [sympy.Eq(symbol, value) for symbol, value in point.items()]
    return sympy.And(*equations)


def _small_point(condition: Any, sizes: set[Any]) -> dict[Any, Any] | None:
    for most in (*_SMALL_SIZES, 2**53):
        guess = Solver().solve([_joined(condition, *(size <= most for size in sizes))]) or {}
        named = {symbol.name: value for symbol, value in guess.items() if symbol.is_Symbol}
        point = {size: sympy.S(named.get(size.name, 0)) for size in sizes}
        if guess and all(value.is_Integer and value >= least_value(size) for size, value in point.items()):
            return point
    return None


def _in_words(condition: Any) -> str:
    return " and ".join(sorted(map(str, sympy.And.make_args(condition))))
