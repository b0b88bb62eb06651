"""What the three papers on dynamic batching share: test data, batch sums, and the batch-means estimator."""

import itertools
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import Any

import sympy

from ... import symbolic
from ...core import Estimator
from ..evidence import Evidence, cases

DATA = "Y(t) = 3ᵗ mod 1013"


def observations(n: int) -> list[Fraction]:
    """Whole numbers in no simple order, and small enough for a counterexample to be followed by hand."""
    return [Fraction(pow(3, t, 1013)) for t in range(1, n + 1)]


def batch_sums(y: Sequence[Any], m: int, first: int = 0, shift: int | None = None) -> list[Any]:
    """The sums of the full batches of m, which skip `first` values and then start every `shift` (or m)."""
    return [sum(y[start : start + m]) for start in range(first, len(y) - m + 1, shift or m)]


def batch_means(y: Sequence[Any], m: int, s: int) -> Any:
    """n times Eq 2 of Chih (2019)."""
    n = len(y)
    b = (n - m + s) // s
    d = b * (Fraction(n, m) - 1)
    centre = sum(y) / n
    return n * sum((total / m - centre) ** 2 for total in batch_sums(y, m, shift=s)) / d


def same_forms(scope: str, rows: Iterable[tuple[Callable[[Any], Any], Estimator, int]]) -> Evidence:
    """Each row's printed function of n observations has the matrix of its estimator."""

    def row(printed: Callable[[Any], Any], ours: Estimator, n: int) -> tuple[str, Any, Any]:
        # One value is taken directly, since a fault in reading off matrices would be the same on both sides.
        form, y = symbolic.quadratic_form(ours, n), sympy.Matrix(observations(n))
        found = symbolic.quadratic_form(printed, n), printed(y.flat())
        return f"{ours!r}, n = {n}", found, (form, y.dot(form * y))

    return cases(f"the whole quadratic form, for {scope}", itertools.starmap(row, rows))
