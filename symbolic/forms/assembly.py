"""The matrix of a sum of terms at given sizes, in any number type, in O(n²) steps a term."""

from collections.abc import Callable, Sequence
from typing import Any

import flint
import numpy as np
import sympy

from ..algebra.ring import fmpq, rational
from ..expr import Expr
from .terms import Form, K, Term

Convert = Callable[[Expr], Any]


def assemble(terms: Sequence[Term], n: int, convert: Convert, dtype: Any) -> np.ndarray:
    """The symmetric Q whose Y′QY is the sum of the terms. `convert` turns an expression into an entry."""
    zero = convert(sympy.S.Zero)
    # In place, for memory, and row by row: nothing can stop NumPy within one operation on long numbers.
    total = np.full((n, n), zero, dtype)
    on_sums, changes = (np.empty((n + 1, n + 1), dtype) for _ in range(2))
    for centre in dict.fromkeys(term.centre for term in terms):
        on_sums.fill(zero)
        for stride in dict.fromkeys(int(term.stride) for term in terms if term.centre == centre):
            changes.fill(zero)
            for term in terms:
                if term.centre == centre and term.stride == stride:
                    _mark(changes, term, convert)
            for row in range(n + 1):
                if row >= stride:
                    changes[row, stride:] += changes[row - stride, :-stride]
                on_sums[row] += changes[row]
        # Partial sum t holds the observations 1 … t.
        form = on_sums[1:, 1:]
        for row in reversed(range(n - 1)):
            form[row] += form[row + 1]
        for line in form:
            line[::-1] = line[::-1].cumsum()
        if centre is not None:
            used, share = int(centre), convert(1 / centre)
            for view in (form, form.T):
                means = sum(view[1:used, :used], view[0, :used]) * share
                for line in view[:used, :used]:
                    line -= means
        for line, more in zip(total, form, strict=True):
            line += more
    half = convert(sympy.S.Half)
    for row in range(n):
        total[row, row:] = total[row:, row] = (total[row, row:] + total[row:, row]) * half
    return total


def _mark(changes: np.ndarray, term: Term, convert: Convert) -> None:
    """Add the first batch as a form in the partial sums, and take away the batch after the last."""
    ks = range(int(term.span[0]), int(term.span[1]) + 1) if term.span else range(1)
    weights = _along(term.weight, ks, convert)
    left = _on_partial_sums(term.left, ks, convert)
    right = _on_partial_sums(term.right, ks, convert) if term.right else left
    scale, first, stride, count = convert(term.scale), int(term.first), int(term.stride), int(term.count)
    size = len(changes)
    if term.pooled:
        pooled = np.full(size, scale * 0, changes.dtype)
        for weight, points in zip(weights, left, strict=True):
            for point, coefficient in points:
                pooled[point] += weight * coefficient
        pooled = pooled[: 1 + max(point for points in left for point, _ in points)]
        for start, sign in ((first, 1), (first + count * stride, -1)):
            part = pooled[: max(0, size - start)]
            scaled = part * scale
            for row in range(len(part)):
                changes[start + row, start : start + len(part)] += scaled * (part[row] * sign)
        return
    for k, weight, rows, columns in zip(ks, weights, left, right, strict=True):
        stop = first + max(0, count - k * term.tapered) * stride
        for row, one in rows:
            for column, other in columns:
                value = scale * weight * one * other
                for start, signed in ((first, value), (stop, -value)):
                    if start + max(row, column) < size:
                        changes[start + row, start + column] += signed


def pooled_weights(term: Term, convert: Convert, dtype: Any) -> np.ndarray:
    """The coefficient of each observation of a batch, in the one linear form of a pooled term."""
    ks = range(int(term.span[0]), int(term.span[1]) + 1) if term.span else range(1)
    on_sums = np.zeros(ks[-1] + 1, dtype)
    for weight, points in zip(
        _along(term.weight, ks, convert), _on_partial_sums(term.left, ks, convert), strict=True
    ):
        for point, coefficient in points:
            on_sums[point] += weight * coefficient
    return on_sums[:0:-1].cumsum()[::-1]


def _on_partial_sums(form: Form, ks: range, convert: Convert) -> list[list[tuple[int, Any]]]:
    """For each k, the form as pairs (t, the coefficient of partial sum t)."""
    found: list[list[tuple[int, Any]]] = [[] for _ in ks]
    for stretch in form:
        coefficients = _along(stretch.coefficient, ks, convert)
        for end, sign in ((stretch.after, -1), (stretch.through, 1)):
            offset, moves = int(end.xreplace({K: 0})), end.has(K)
            for k, points, coefficient in zip(ks, found, coefficients, strict=True):
                points.append((offset + k * moves, coefficient * sign))
    return found


def _along(expression: Expr, ks: range, convert: Convert) -> list[Any]:
    if not expression.has(K):
        return [convert(expression)] * len(ks)
    poly = expression.as_poly(K)
    if poly is not None and (poly.domain.is_QQ or poly.domain.is_ZZ):
        quick = flint.fmpq_poly([fmpq(c) for c in reversed(poly.all_coeffs())])
        return [convert(rational(quick(k))) for k in ks]
    return [convert(expression.xreplace({K: sympy.Integer(k)})) for k in ks]
