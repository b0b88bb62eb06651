"""One derivation of a formula in moments, for one ordering of the sizes."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, NamedTuple

import sympy

from ...core import Area, BadParameter, CvM, Estimator, Formula, NotEnoughData, Spectral, TooLarge
from ...core.parameters import has_symbols
from ..algebra.balls import certified, printable
from ..algebra.costs import TooCostly
from ..algebra.ring import Ring, in_ring
from ..algebra.sizes import Size, sample_of
from ..algebra.summands import Algebra
from ..expr import Expr
from ..forms.entries import NoValue, Setting, formula_of, has_plain_terms, parts_of, terms
from ..forms.terms import Term
from ..formulas.products import NoClosedForm
from ..formulas.shapes import ignores_level
from ..processes.models import Model
from .formulas import in_widest_angles, is_alive, require_value, row_sums, sample_mean, summed
from .number_types import Balls, Exact
from .readings import POWERS, Reading
from .traces import Total, Traces

SAMPLE_MEAN = -1  # in place of an estimator's number: the form n·Ȳ²

# The numbers of some estimators. One asks for its mean, and more for their joint cumulant.
Moment = tuple[int, ...]


@dataclass(frozen=True)
class Problem:
    """A formula in moments. It is called with a converter of constants, and then the moments' values."""

    estimators: tuple[Any, ...]
    n: Expr
    model: Model
    moments: Sequence[Moment]
    formula: Callable[..., Any]
    digits: int
    # In place of moments: the answer straight from the first estimator's terms, and n.
    directly: Callable[[Algebra, list[Term], Size], Expr] | None = None
    # In place of the sums for a linear process: the answer from all the forms, as a Markov chain needs it.
    engine: Callable[["Problem", Algebra, list[list[Term]], Setting], Expr] | None = None
    # Whether to derive also for the sizes at which a bandwidth is no whole number.
    rounds: bool = False
    # Whether a certified Float will do where an exact number could be had.
    is_rounded: bool = False

    @property
    def order(self) -> int:
        return max(map(len, self.moments), default=0)

    def for_every_process(self) -> "Problem":
        """A problem with a plain formula, in whose range the sums behind this one's moments are right."""
        weights = [sympy.Dummy() for _ in self.moments]

        def formula(number: Any, *values: Any) -> Any:
            return sum(number(weight) * value for weight, value in zip(weights, values, strict=True))

        return replace(self, model=Model(function=POWERS, mean=self.model.mean), formula=formula)

    def symbols(self) -> set[Expr]:
        own = (e.free_symbols for e in self.estimators if isinstance(e, Estimator))
        return set(self.n.free_symbols).union(self.model.free_symbols, *own)


class Derived(NamedTuple):
    value: Expr
    work: int
    assumed: list[Expr]  # the value holds where each of these is at least 0
    given: list[Expr]  # the estimators exist only where each of these is at least 0
    is_spelled_out: bool = False  # whether the value holds sums or roots, which tidying would only mangle
    of_process: tuple[Expr, ...] = ()  # those of `assumed` that the sums do not need for every process
    lack: str = ""  # why a formula has no value at these sizes, if it has none


def derive(problem: Problem, replaced: Mapping[Expr, Expr], samples: Mapping[Expr, int]) -> Derived:
    """Solve the problem with some symbols replaced, and with the sizes ordered as they are at the samples."""
    found = (term for estimator in problem.estimators for term in terms(estimator, Setting(problem.n)))
    waves = any(term.angles for term in found)
    spare = (6 if problem.model.is_white else 10) * (3 if waves else 1)  # a guess: more come on need
    size = 2 * problem.order + len(problem.symbols()) + spare
    return in_ring(lambda ring: _derive(problem, replaced, samples, ring), size)


def _derive(
    problem: Problem, replaced: Mapping[Expr, Expr], samples: Mapping[Expr, int], ring: Ring
) -> Derived:
    algebra = Algebra(ring, samples)
    sizes = algebra.sizes
    ring.rank({*samples, *problem.symbols()})

    def read(value: Any) -> Expr:
        return sympy.S(value).xreplace(replaced)

    def whole(top: Expr, bottom: Expr) -> Expr:
        return sizes.expression(sizes.floor(sizes.of(top), sizes.of(bottom)))

    sums: dict[Expr, Expr] = {}

    def total(part: Expr, sized: Callable[[Expr], Expr]) -> Expr:
        return sums[part] if part in sums else sums.setdefault(part, summed(part, algebra, sized))

    at = Setting(read(problem.n), read, whole, total)
    given, lack = [sizes.of(at.n) - 1], ""
    for estimator in problem.estimators:
        given += [
            gap for part, _ in parts_of(estimator) for gap in _requirements(part, problem, at, sizes.of)
        ]
    try:
        for estimator in problem.estimators:
            require_value(estimator, algebra, at)
        made = {id(each): [t for t in terms(each, at) if is_alive(t, algebra)] for each in problem.estimators}
        forms = [made[id(estimator)] for estimator in problem.estimators]
        if problem.directly:
            value = problem.directly(algebra, forms[0], sizes.of(at.n))
        else:
            value = (problem.engine or _from_moments)(problem, algebra, [*forms, sample_mean(at.n)], at)
            if not (algebra.is_spelled_out or all(map(has_plain_terms, problem.estimators))):
                value = in_widest_angles(value)
    except NoValue as error:
        value, lack = sympy.nan, str(error)
    assumed, given, own = ([*map(sizes.expression, x)] for x in (sizes.assumed, given, algebra.of_process))
    return Derived(value, algebra.work, assumed, given, algebra.is_spelled_out, tuple(own), lack)


def _levels(problem: Problem, algebra: Algebra, forms: list[list[Term]], at: Setting) -> dict[Moment, Expr]:
    """What the mean of the process adds to the mean of each formula that is not shift-invariant."""
    found = {}
    for number, estimator in enumerate(problem.estimators if problem.model.mean != 0 else ()):
        own = (formula_of(part) for part, _ in parts_of(estimator) if isinstance(part, Formula))
        if all(map(ignores_level, own)):
            continue
        if problem.order > 1 and row_sums(algebra, forms[number], at.n, 2) != 0:
            raise NoClosedForm("the formula is not shift-invariant, and the mean of the process is not 0")
        if problem.order == 1:
            found[number,] = at.read(problem.model.mean) ** 2 * row_sums(algebra, forms[number], at.n, 1)
    return found


def _from_moments(problem: Problem, algebra: Algebra, forms: list[list[Term]], at: Setting) -> Expr:
    model, read, sizes = problem.model.replaced(at.read), at.read, algebra.sizes
    if (
        problem.order > 1
        and model.phi != 0
        and any(angle.free_symbols for form in forms for term in form for angle in term.angles)
    ):
        raise TooLarge("with cosines and an autoregression, a variance needs numbers for the sizes")
    levels = _levels(problem, algebra, forms, at)
    traces = Traces(algebra, model)

    @cache
    def total(moment: Moment) -> Total:
        chosen, order = [forms[number] for number in moment], len(moment)
        factor = 2 ** (order - 1) * int(sympy.factorial(order - 1))
        found = [(scale * factor, summand) for scale, summand in traces.trace(chosen)]
        return found + (traces.excess(chosen, sizes.of(at.n)) if order == 2 and model.fourth != 0 else [])

    reading = Reading(algebra, model, [(total(moment), len(moment)) for moment in problem.moments])

    def evaluate(numbers: Balls | Exact) -> Any:
        values = list(reading.values(numbers))
        for position, moment in enumerate(problem.moments):
            if moment in levels:
                values[position] += numbers.number(levels[moment])
        return problem.formula(lambda constant: numbers.number(read(constant)), *values)

    try:
        if not problem.is_rounded:
            exact = Exact(algebra, model)
            return printable(exact.expression(evaluate(exact)), problem.digits)
    except TooCostly:
        if any(read(symbol).free_symbols for symbol in problem.symbols()):
            raise
    return certified(lambda: evaluate(Balls(algebra, model)), problem.digits)


def fractional_bandwidths(problem: Problem) -> bool:
    """Whether a symbolic bandwidth, such as n/4, is a whole number only for some sizes."""
    parts = (part for each in problem.estimators for part, _ in parts_of(each) if isinstance(part, Spectral))
    return any(sympy.denom(sympy.S(part.m).together()) != 1 for part in parts if has_symbols(part.m))


def _requirements(estimator: Any, problem: Problem, at: Setting, size: Callable[[Expr], Size]) -> list[Size]:
    """What must be at least 0 for the estimator to exist."""
    # A formula's own `fewest` takes for granted that it has a value on all longer runs.
    fewest = sympy.S(2 if isinstance(estimator, Formula) else estimator.fewest)
    excesses = [problem.n - least for least in (fewest.args if isinstance(fewest, sympy.Max) else [fewest])]
    if isinstance(estimator, Spectral):  # its bandwidth may be a fraction, but mostly is meant not to be
        if has_symbols(estimator.m) and not problem.rounds:
            size(at.read(estimator.m))
        excesses = [sympy.numer(excess.together()) for excess in excesses]
    gaps = [size(at.read(excess)) for excess in excesses]
    if any(sample_of(gap) < 0 for gap in gaps):
        raise NotEnoughData(f"{estimator!r} needs at least {fewest} observations, and has {at.n}")
    if isinstance(estimator, Spectral):
        top = sympy.numer(sympy.S(estimator.m).together())
        gaps.append(size(at.read(top)) - 1 if top.free_symbols else 0)
        if sample_of(gaps[-1]) < 0:
            raise BadParameter(f"m must be positive in {estimator!r}")
        return gaps
    for name, least in (("m", 2 if isinstance(estimator, Area | CvM) else 1), ("shift", 1)):
        gaps.append(size(at.read(getattr(estimator, name, least))) - least)
        if sample_of(gaps[-1]) < 0:
            raise BadParameter(f"{name} must be at least {least} in {estimator!r}")
    return gaps
