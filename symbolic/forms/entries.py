"""Each estimator's definition, as terms. A new estimator needs one entry here."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache, partial, singledispatch
from typing import Any

import sympy

from ... import core
from ...core import BadParameter, NotEnoughData, NotExact, TooLarge
from ...core.expressions.letters import n as length
from ...core.parameters import has_symbols, is_expression
from ..expr import ONE, ZERO, Expr
from ..formulas.products import NoClosedForm, shown
from ..formulas.shapes import shapes, size_letters
from .nested import Nested
from .terms import Form, K, Stretch, Term, Wave


@dataclass(frozen=True)
class Setting:
    """What an entry knows of the request."""

    n: Expr
    # Brings in a parameter. A derivation may replace its symbols, as m by 2h + 1.
    read: Callable[[Any], Expr] = sympy.S
    # ⌊top/bottom⌋, which a derivation works out for symbols.
    whole: Callable[[Expr, Expr], Expr] = lambda top, bottom: sympy.floor(top / bottom)
    # The value of a formula's sum without data, given what puts the sizes into its parts.
    summed: Callable[[Expr, Callable[[Expr], Expr]], Expr] = lambda total, _: total


class NoValue(NotEnoughData):
    """A formula has no value at the sizes of this derivation."""


def has_plain_terms(estimator: Any) -> bool:
    """Whether an entry here describes the estimator. Any other is read from its formula, or is a matrix."""
    if isinstance(estimator, core.Combination):
        return all(has_plain_terms(part) for part, _ in estimator.terms)
    if isinstance(estimator, core.Spectral | core.Periodogram | core.PartialSum):
        is_size = isinstance(estimator.m, int) or has_symbols(estimator.m)
        return is_size and isinstance(estimator.window, core.Window)
    if isinstance(estimator, core.Area | core.CvM):
        return not is_expression(estimator.weight)
    return not isinstance(estimator, core.Formula | core.QuadraticForm)


def terms(estimator: Any, at: Setting) -> list[Any]:
    """The terms whose sum is the estimator."""
    found = []
    for part, factor in parts_of(estimator):
        if (formula := formula_of(part)) is None:
            own = entry(part, at)
        else:
            sized = sizer(at)
            own = [Nested(shape, sized) for shape in shapes(formula)]
        found += [term.times(at.read(factor)) for term in own]
    return found


def parts_of(estimator: Any) -> Sequence[tuple[Any, Any]]:
    """The estimators that one is combined from, with their factors."""
    return estimator.terms if isinstance(estimator, core.Combination) else [(estimator, 1)]


@lru_cache(maxsize=256)
def formula_of(part: Any) -> Expr | None:
    """The formula from which an estimator is read, or None if it has an entry."""
    if isinstance(part, core.QuadraticForm):
        raise NoClosedForm("a matrix is an estimator at one n alone")
    return None if has_plain_terms(part) else part.formula


def size_symbols(estimator: Any, n: Expr) -> set[Expr]:
    """The symbols on which the ranges of an estimator's sums depend."""
    found: set[Expr] = set()
    for part, _ in parts_of(estimator):
        if has_plain_terms(part):
            found.update(*(size.free_symbols for term in entry(part, Setting(n)) for size in term.sizes))
        elif not isinstance(part, core.QuadraticForm):
            found.update(size_letters(formula_of(part)))
    return found


def batch_counts(estimator: Any, n: int) -> list[int]:
    """About how many batches there are in each sum that moves by more than one observation."""
    try:
        found = terms(estimator, Setting(sympy.Integer(n)))
    except (NoClosedForm, TooLarge):
        return []
    strides = (term.sized(x) for term in found if isinstance(term, Nested) for x in term.shape.strides)
    counts = [int(term.count) for term in found if isinstance(term, Term) and term.stride != 1]
    return counts + [n // int(stride) for stride in strides if stride > 1]


def sizer(at: Setting) -> Callable[[Expr], Expr]:
    """What puts the request's sizes into the parts of a formula, and works out their floors and sums."""

    @cache
    def sized(part: Expr) -> Expr:
        if not part.args:
            return at.n if part == length else at.read(part)
        if isinstance(part, sympy.Sum):
            return at.summed(part, sized)
        value = part.func(*map(sized, part.args))
        if value.has(sympy.zoo, sympy.nan):
            raise NoValue(f"{shown(part)} divides by 0")
        if not isinstance(part, sympy.floor | sympy.ceiling | sympy.Mod) or value.is_number:
            return value
        first, *divisor = map(sized, part.args)
        top, bottom = (first / sympy.Mul(*divisor)).together().as_numer_denom()
        whole = at.whole(top - 1, bottom) + 1 if isinstance(part, sympy.ceiling) else at.whole(top, bottom)
        return first - divisor[0] * whole if divisor else whole

    return sized


@singledispatch
def entry(estimator: Any, at: Setting) -> list[Term]:
    raise NotExact(
        f"{estimator!r} is no fixed quadratic form, because the data choose its batches. "
        "It has no exact form or moments: simulate it with verify.experiment"
    )


@entry.register
def _(estimator: core.Regenerative, at: Setting) -> list[Term]:
    raise NotExact(
        "the cycles of Regenerative depend on the data, so it has no exact moments: simulate it with "
        "verify.experiment. Given its cycle starts it is a quadratic form: quadratic_form(..., flags=)"
    )


def _mean_of(size: Expr) -> Form:
    return (Stretch(ZERO, size, 1 / size),)


def _adjacent(m: Expr, at: Setting) -> list[Term]:
    b = at.whole(at.n, m)
    return [Term(m / (b - 1), _mean_of(m), count=b, stride=m, centre=b * m)]


def _with_partial(m: Expr, w: Expr, at: Setting) -> list[Term]:
    full = at.whole(at.n - 1, m)
    p = sympy.expand(at.n - full * m)
    share = p / m
    scale = at.n / (full * (full - 1 + share**w / share + share))
    return [
        Term(scale, _mean_of(m), count=full, stride=m, centre=at.n),
        Term(scale * share**w, _mean_of(p), count=ONE, first=full * m, centre=at.n),
    ]


def _shifted(m: Expr, shift: Expr, at: Setting) -> list[Term]:
    count = at.whole(at.n - m, shift) + 1
    return [Term(at.n * m / (count * (at.n - m)), _mean_of(m), count=count, stride=shift, centre=at.n)]


@entry.register
def _(estimator: core.SampleVariance, at: Setting) -> list[Term]:
    return _adjacent(ONE, at)


@entry.register
def _(estimator: core.NBM, at: Setting) -> list[Term]:
    return _adjacent(at.read(estimator.m), at)


@entry.register
def _(estimator: core.PartialBatch, at: Setting) -> list[Term]:
    return _with_partial(at.read(estimator.m), at.read(estimator.w), at)


@entry.register
def _(estimator: core.BatchMeans, at: Setting) -> list[Term]:
    return _shifted(at.read(estimator.m), at.read(estimator.shift), at)


@entry.register
def _(estimator: core.OBM, at: Setting) -> list[Term]:
    m = at.read(estimator.m)
    return [term.times(ONE if estimator.unbiased else (at.n - m) / at.n) for term in _shifted(m, ONE, at)]


def _doubled(estimator: core.Estimator, cells: Any, at: Setting) -> Expr:
    """The batch size of a dynamic estimator: the least power of two with which n fits in the cells."""
    if estimator.free_symbols & sympy.S(cells).free_symbols or not at.n.is_Integer:
        raise NotExact(
            f"the batch size of {estimator!r} doubles as n grows, so it has no closed form. Give numbers, or "
            "use what it equals between doublings: PartialBatch(m, w), NBM(m) or BatchMeans(m, shift)"
        )
    return sympy.Integer(1 << ((int(at.n) - 1) // cells).bit_length())


@entry.register
def _(estimator: core.DBM, at: Setting) -> list[Term]:
    m = _doubled(estimator, 2 * estimator.k, at)
    if estimator.w is not None:
        return _with_partial(m, at.read(estimator.w), at)
    if at.n < 2 * m:
        message = f"{estimator!r} needs two full batches, which is {2 * m} observations, and has {at.n}"
        raise NotEnoughData(message, int(2 * m))
    return _adjacent(m, at)


@entry.register(core.DOBM)
@entry.register(core.DPBM)
@entry.register(core.CompactDPBM)
def _(estimator: Any, at: Setting) -> list[Term]:
    m = _doubled(estimator, 2 * estimator.g, at)
    subvectors = estimator.subvectors if isinstance(estimator, core.DOBM) else 4
    if not isinstance(subvectors, int):
        raise BadParameter(f"subvectors must be a number here, not {subvectors}")
    return _shifted(m, max(ONE, m / subvectors), at)


def weight_at(weight: Any, t: Expr, at: Setting) -> tuple[Expr, Expr]:
    """A weight function at t, as the square of a constant factor, and the rest."""
    if isinstance(weight, core.Cosine):
        j = at.read(weight.j)
        return 8 * (sympy.pi * j) ** 2, Wave(j * t)
    powers = (at.read(c) * t**power for power, c in enumerate(weight.coefficients))
    return at.read(weight.scale_squared), sympy.Add(*powers)


@entry.register(core.Area)
@entry.register(core.CvM)
def _(estimator: Any, at: Setting) -> list[Term]:
    m, area = at.read(estimator.m), isinstance(estimator, core.Area)
    stride = ONE if estimator.overlapping else m
    count = at.whole(at.n - m, stride) + 1
    factor, weight = weight_at(estimator.weight, K / m, at)
    bridge = (Stretch(ZERO, m, K / m), Stretch(ZERO, K, -ONE))  # Tₖ
    scale = factor / (count * m ** (3 if area else 2))
    return [Term(scale, bridge, count=count, stride=stride, span=(ONE, m), weight=weight, pooled=area)]


def _window(window: core.Window, m: Expr, at: Setting) -> list[tuple[Expr, Expr, Expr]]:
    """Pieces (low, high, w(K/m)) that cover 0 ≤ K ≤ m."""
    t, (top, bottom) = K / m, m.as_numer_denom()
    last = m if bottom == 1 else at.whole(top, bottom)
    if window is core.PARZEN:
        half = at.whole(top, 2 * bottom)
        return [(ZERO, half, 1 - 6 * t**2 + 6 * t**3), (half + 1, last, 2 * (1 - t) ** 3)]
    formulas = {
        core.BARTLETT: lambda: 1 - t,
        core.QUADRATIC: lambda: 1 - t**2,
        core.TUKEY_HANNING: lambda: (ONE + Wave(t / 2)) / 2,
    }
    return [(ZERO, last, formulas[window]())]


def _at_lag(formula: Expr, lag: Expr) -> Expr:
    return formula.xreplace({K: lag})


@entry.register(core.Spectral)
@entry.register(core.Periodogram)
def _(estimator: Any, at: Setting) -> list[Term]:
    m, n = at.read(estimator.m), at.n
    now, later = (Stretch(ZERO, ONE),), (Stretch(K, K + 1),)

    def lags(low: Expr, high: Expr, weight: Expr) -> Term:
        return Term(2 / n, now, n, later, span=(low, high), weight=weight, tapered=True, centre=n)

    found = [Term(1 / n, now, count=n, centre=n)]
    for low, high, weight in _window(estimator.window, m, at):
        low = ONE if low == 0 else low
        found.append(lags(low, high, weight))
        if isinstance(estimator, core.Periodogram):  # the pairs at lag q that wrap around are n − q apart
            found.append(lags(n - high, n - low, _at_lag(weight, n - K)))
    return found


@entry.register
def _(estimator: core.PartialSum, at: Setting) -> list[Term]:
    """Σ Δ²w(k)·(the centred sum of k values)², piece by piece of the window."""
    m, n = at.read(estimator.m), at.n
    found, ends = [], defaultdict(lambda: ZERO)
    for low, high, formula in _window(estimator.window, m, at):
        w = partial(_at_lag, formula)
        second = sympy.expand(w(K - 1) - 2 * w(K) + w(K + 1))
        found.append(Term(1 / n, (Stretch(ZERO, K),), n - m + 1, span=(low, high), weight=second, centre=n))
        # That is Δ² of the formula. A piece is 0 outside its range, which changes Δ² beside each end.
        for inside, outside in [(high, high + 1)] + [(low, low - 1)] * (low != 0):
            ends[inside] -= w(outside)
            ends[outside] += w(inside)
    found += [Term(weight / n, (Stretch(ZERO, k),), n - m + 1, centre=n) for k, weight in ends.items()]
    return [term for term in found if term.scale != 0 and term.weight != 0]
