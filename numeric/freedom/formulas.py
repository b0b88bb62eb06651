"""The degrees of freedom of a formula or a matrix, by the quickest way that its terms allow. All are exact."""

import itertools
from collections.abc import Iterator

import numpy as np

from ...core import BadParameter, Estimator, TooLarge
from ..arithmetic import DOUBLE, Array
from ..formulas.frames import Work, walk
from ..formulas.kernel import matrix_of, parts_of
from ..formulas.linear import dense_rows, weights_of
from ..formulas.plan import Plan, plan_of, row_sums, value_of
from ..formulas.products import Product
from ..formulas.terms import Lags, Windows
from . import entries
from .lattices import Lattice
from .products import trace, trace_of_product
from .terms import Band, Blocks

MAX_LENGTH = 10**8

_ROUNDING = 1e-14
_FEW_LAGS = 16
_MOST_ENTRIES = 2 * 10**7
_MOST_VECTOR_ENTRIES = 6 * 10**7
_MOST_GRAM_WORK = 10**10

Traces = tuple[float, float]  # of a matrix and of its square


def written_degrees(estimator: Estimator, n: int) -> float:
    if n > MAX_LENGTH:
        raise TooLarge(f"the degrees of freedom of a formula are limited to n ≤ {MAX_LENGTH:,}")
    formula, matrices = parts_of(estimator)
    plan = Plan([], [], None) if formula is None else plan_of(formula, n, DOUBLE)
    work = Work(n, DOUBLE, "the degrees of freedom of the formula")
    if matrices:
        matrix = entries.dense(plan.products, work)
        matrix -= matrix.mean(axis=0)
        matrix -= matrix.mean(axis=1, keepdims=True)
        if (r := plan.row_sums) is not None:
            matrix += (np.add.outer(r, r) - r.mean()) / n
        size = np.square(matrix).sum()
        matrix += matrix_of(matrices, DOUBLE)
        mean, spread = matrix.trace(), np.square(matrix).sum()
    else:
        # Q = PAP + (r1′ + 1r′)/n − (1′r)·11′/n², where P removes the mean.
        mean, size = _by_structure(plan, work) or entries.traces(plan.products, work)
        spread = size
        for sign, sums in (-1, row_sums(plan.products, work)), (1, plan.row_sums):
            if sums is not None:
                mean += sign * sums.mean()
                spread += sign * (2 * np.square(sums).mean() - sums.mean() ** 2)
    if not spread > _ROUNDING * size:
        raise BadParameter(f"{estimator!r} is 0 on any {n} observations, so it has no degrees of freedom")
    return float(mean**2 / spread)


def _by_structure(plan: Plan, work: Work) -> Traces | None:
    """For terms that slide, and a few products of long vectors."""
    sliding = [term for term in plan.terms if not isinstance(term, Product)]
    most = min(
        _MOST_VECTOR_ENTRIES // work.n, int((_MOST_GRAM_WORK / work.n) ** 0.5), 32 if sliding else 10**9
    )
    vectors = _vectors([term for term in plan.terms if isinstance(term, Product)], most, work)
    found = vectors and (_by_blocks(sliding, work) or _by_diagonals(sliding, work))
    if not (vectors and found):
        return None
    c, u, v = vectors
    mixed = u @ v.T
    pairs = mixed**2 if v is u else (mixed * mixed.T + (u @ u.T) * (v @ v.T)) / 2
    cross = 0.0
    for weight, x, y in zip(c, u, v, strict=True) if sliding else ():
        if (size := np.linalg.norm(x)) and (other := np.linalg.norm(y)):
            plus, minus = (
                value_of(list(sliding), x / size + s * y / other, Work(work.n, DOUBLE)) for s in (1, -1)
            )
            cross += weight * size * other * (plus - minus) / 4
    return found[0] + c @ mixed.diagonal(), found[1] + 2 * cross + c @ pairs @ c


def _vectors(products: list[Product], most: int, work: Work) -> tuple[Array, Array, Array] | None:
    """c, U and V with A = Σ c·u·v′, if there are few enough."""
    frames, count = [], 0
    for product in products:
        for frame in walk(product.steps, work.start(), work):
            frames.append((product, frame))
            if (count := count + frame.points.count) > most:
                return None

    def rows(side: int) -> Iterator[Array]:
        for product, frame in frames:
            if frame.points.count == 1:
                yield weights_of(product[side], frame.afresh(work), work).within(0, work.n, work)[None]
            else:
                yield dense_rows(product[side], frame, 0, work.n, work)

    u = np.concatenate([np.zeros((0, work.n)), *rows(1)])
    v = u if all(p.left == p.right for p in products) else np.concatenate([u[:0], *rows(2)])
    return np.concatenate([[], *(frame.weights for _, frame in frames)]), u, v


def _by_blocks(terms: list[Windows | Lags], work: Work) -> Traces | None:
    """As for the built-in estimators."""
    parts: list[Blocks | Band] = []
    for term in terms:
        if isinstance(term, Windows):
            parts.append(_blocks(term))
        elif band := _band(term, work.n):
            parts.append(band)
        elif len(term.counts) <= _FEW_LAGS:
            parts += map(_blocks, term.singly(work))
        else:
            return None
    crossed = sum(trace_of_product(a, b) for a, b in itertools.combinations(parts, 2))
    return sum(map(trace, parts)), sum(trace_of_product(a, a) for a in parts) + 2 * crossed


def _blocks(term: Windows) -> Blocks:
    squares = []
    for u, v in term.pairs:
        if u is v:
            squares.append((term.scale, u))
        elif (size := np.linalg.norm(u)) and (other := np.linalg.norm(v)):
            squares += [
                (sign * term.scale * size * other / 4, u / size + sign * v / other) for sign in (1, -1)
            ]
    steps = None if term.steps is None else term.scale * term.steps
    return Blocks(Lattice(term.start, term.stride, term.number), term.width, tuple(squares), steps)


def _band(term: Lags, n: int) -> Band | None:
    lags = np.abs(term.seconds - term.firsts)
    if len(term.left) == len(term.right) == term.stride == 1 and (term.counts == n - lags).all():
        first = int(lags.min())
        return Band(n, first, np.bincount(lags - first, term.weights) * term.left[0] * term.right[0] / 2)
    return None


def _by_diagonals(terms: list[Windows | Lags], work: Work) -> Traces | None:
    """For few taps: each diagonal of A is constant between the places where some range begins or ends."""
    if any(term.stride > 1 or (isinstance(term, Windows) and term.steps is not None) for term in terms):
        return None
    lagged = [term for term in terms if isinstance(term, Lags)]
    for term in terms:
        if isinstance(term, Windows):
            start, count, scale = (np.array([x]) for x in (term.start, term.number, term.scale))
            lagged += [Lags(u, v, 1, start, start, count, scale) for u, v in term.pairs]
    if (
        sum(np.count_nonzero(x.left) * np.count_nonzero(x.right) * len(x.counts) for x in lagged)
        > _MOST_ENTRIES
    ):
        return None
    places, jumps, n = [], [], work.n
    for term in lagged:
        a, b = np.flatnonzero(term.left)[:, None, None], np.flatnonzero(term.right)[:, None]
        rows, columns, weights = (
            term.firsts + a,
            term.seconds + b,
            term.left[a] * term.right[b] * term.weights,
        )
        begins = np.abs(columns - rows) * (n + 1) + np.minimum(rows, columns)
        places += [begins.ravel(), (begins + term.counts).ravel()]
        jumps += [weights.ravel(), -weights.ravel()]
    order = np.argsort(every := np.concatenate(places))
    levels, lengths = np.concatenate(jumps)[order].cumsum()[:-1], np.diff(every[order])
    is_main = every[order][:-1] < n
    return float((levels * lengths) @ is_main), float((levels**2 * lengths) @ (1 + is_main)) / 2
