"""A small estimator's stream at every prefix of a short run, against the matrix that `symbolic` derives."""

import itertools
import math
import random
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache
from typing import Any

import mpmath
import numpy as np

from ... import numeric
from ...core import Estimator, NotExact, Regenerative
from .comparison import DIGITS, Expected, compare, during, same, tolerance_of, unless_too_few
from .exact_forms import exact_form, fraction, freedom_of, value_of
from .printed import check_matrix
from .references import reference
from .runs import Run

_PREFIXES = 26  # The examples' cells collapse at least three times.
_WINDOWS = 5  # Sliding sums restart at least once.
_POLARISED = 14


def exact_type(estimator: Estimator) -> type:
    """The best number type that the estimator allows."""
    try:
        numeric.stream(estimator, Fraction)
    except NotExact:
        return mpmath.mpf
    return Fraction


def check_prefixes(estimator: Estimator, full: bool) -> str:
    """It returns the evidence, or raises Mismatch."""
    trial = _Trial(estimator)
    trial.compare_prefixes()
    if not trial.has_form:
        return f"its rule at n ≤ {trial.length} in {'Fraction, ' * (trial.exact is Fraction)}mpf and float"
    defined = [n for n in range(1, trial.length + 1) if trial.form(n) is not None]
    sizes = defined if full else [next((n for n in defined if n >= _POLARISED), trial.length)]
    trial.polarise(sizes)
    compared = defined if full else [trial.length]
    has_formula = trial.compare_formula(compared)
    how = "exactly" if trial.exact is Fraction else f"to {DIGITS} digits"
    where = "each n" if full else f"n = {sizes[0]}"
    return f"Y′QY {how} at n ≤ {trial.length}, also in mpf and float; all of Q at {where}" + (
        f"; Q against its formula at {'each n' if full else f'n = {trial.length}'}" * has_formula
    )


class _Trial:
    """One estimator, seeded data, and the exact forms at every prefix."""

    def __init__(self, estimator: Estimator) -> None:
        self.estimator = estimator
        self.random = random.Random(repr(estimator))
        self.exact = exact_type(estimator)
        self.length = max(_PREFIXES, _WINDOWS * estimator.fewest + 1)
        marked = isinstance(estimator, Regenerative)
        self.flags = [i % 7 in (1, 3, 4) for i in range(self.length)] if marked else None
        self.has_form = estimator.is_quadratic or marked
        self.form = cache(self._form)
        self.dof = cache(lambda n: freedom_of(self.form(n)))

    def compare_prefixes(self) -> None:
        length, draw = self.length, self.random
        rationals = [Fraction(draw.randint(-999, 999), draw.randint(1, 12)) for _ in range(length)]
        doubles = [Fraction(draw.gauss(3, 1)) for _ in range(length)]
        # Not a set: the order decides which mismatch is reported.
        precise = dict.fromkeys([self.exact, mpmath.mpf])
        every = range(1, length + 1)
        for data, numbers, sizes, what in [
            (rationals, precise, every, ""),
            (doubles, [float], every, ""),
            ([Fraction(7, 2)] * length, [self.exact, float], [length], " of constant data"),
        ]:
            wanted = [self._expected(data[:n]) for n in sizes]
            for number in numbers:
                results = self._results(data, number, sizes)
                for n, expected in zip(sizes, wanted, strict=True):
                    with during(f"in {number.__name__} at n = {n}{what}"):
                        compare(next(results), expected, number, tolerance_of(number))

    def polarise(self, sizes: Sequence[int]) -> None:
        """f(eᵢ + eⱼ) = qᵢᵢ + 2qᵢⱼ + qⱼⱼ, and f(2eᵢ) = 4qᵢᵢ, determine the whole matrix."""
        tolerance, unit = tolerance_of(self.exact), self._unit()
        for j in range(max(sizes)):
            for i in range(j + 1):
                data = [(k == i) + (k == j) for k in range(max(sizes))]
                reached = [n for n in sizes if n > j]
                results = self._results(data, self.exact, reached)
                for n in reached:
                    q = self.form(n)
                    with during(f"on e{i + 1} + e{j + 1} at n = {n}"):
                        got, wanted = next(results), fraction(q[i, i] + 2 * q[i, j] + q[j, j])
                        same("sigma2", got.sigma2, wanted, tolerance, unit * got.variance)

    def compare_formula(self, sizes: Sequence[int]) -> bool:
        """Whether there is a formula."""
        if not self.estimator.is_quadratic:
            return False
        for n in sizes:
            data = [Fraction(self.random.randint(-(10**9), 10**9)) for _ in range(n)]
            check_matrix(self.estimator, self.form(n), data, self.exact, self._unit())
        return True

    def _unit(self) -> float:
        found = reference(self.estimator, self._run(range(self.length)))
        return found.unit if found else 1.0

    def _results(self, data: Sequence[Any], number: type, sizes: Sequence[int]) -> Iterator[Any]:
        stream = numeric.stream(self.estimator, number)
        for start, stop in itertools.pairwise([0, *sizes]):
            stream.extend(data[start:stop], self.flags and self.flags[start:stop])
            yield unless_too_few(stream.result)

    def _form(self, n: int) -> Any:
        return unless_too_few(lambda: exact_form(self.estimator, n, self.flags and self.flags[:n]))

    def _run(self, data: Sequence[Any]) -> Run:
        return Run(np.array(data, dtype=float), self.flags and np.array(self.flags[: len(data)]))

    def _expected(self, data: Sequence[Fraction]) -> Expected | None:
        """The definition in doubles, with the exact value in its place where there is a matrix."""
        n = len(data)
        found = reference(self.estimator, self._run(data))
        if found is None:
            return None
        scale = math.lcm(*(y.denominator for y in data))
        whole = [y.numerator * (scale // y.denominator) for y in data]
        variance = Fraction(n * sum(y * y for y in whole) - sum(whole) ** 2, n * (n - 1) * scale**2)
        dof = found.dof
        if self.has_form:
            # Constant data give exactly 0, which a rounded irrational matrix would miss.
            found, dof = replace(found, sigma2=value_of(self.form(n), data) if variance else 0), self.dof(n)
        return Expected(self.estimator, n, Fraction(sum(whole), n * scale), variance, found, dof)
