"""The symbolic layer's matrices in FLINT's rationals, where Y′QY is many times faster than in SymPy's."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any

import flint
import mpmath
import sympy

from ... import symbolic
from ...core import Estimator
from ...symbolic.algebra.ring import fmpq
from ...symbolic.forms.exact_matrix import rational_form, terms_at
from ...symbolic.formulas.matrix import general_matrix


def exact_form(estimator: Estimator, n: int, flags: Sequence[bool] | None = None) -> Any:
    """`symbolic.quadratic_form`. Irrational entries are rounded to mpmath's precision."""
    estimator.require(n)
    terms = None if estimator.free_symbols else terms_at(estimator, n, flags)
    form = None if terms is None else rational_form(terms, n)
    if form is not None:
        return flint.fmpq_mat(form.tolist())
    rounded = cache(
        lambda entry: fmpq(entry if entry.is_Rational else sympy.Rational(entry.evalf(mpmath.mp.dps)))
    )
    if terms is None and _is_transcendental(estimator):  # Exact sums of such entries would take long.
        return flint.fmpq_mat(general_matrix(estimator, n, rounded).tolist())
    return flint.fmpq_mat(n, n, list(map(rounded, symbolic.quadratic_form(estimator, n).flat())))


@lru_cache(maxsize=4)
def _formula(estimator: Estimator) -> Any:
    return estimator.formula


def _is_transcendental(estimator: Estimator) -> bool:
    formula = None if estimator.free_symbols else _formula(estimator)
    return formula is not None and formula.has(sympy.sin, sympy.cos, sympy.exp)


def value_of(form: Any, data: Sequence[Fraction | int]) -> Fraction:
    y = flint.fmpq_mat([[flint.fmpq(value.numerator, value.denominator) for value in data]])
    return fraction((y * form * y.transpose())[0, 0])


def fraction(rational: Any) -> Fraction:
    return Fraction(int(rational.p), int(rational.q))


def freedom_of(form: Any) -> float:
    """(tr Q)²/tr(Q²), or NaN if Q is 0."""
    entries = flint.fmpq_mat(1, form.nrows() ** 2, form.entries())
    spread = (entries * entries.transpose())[0, 0]
    trace = sum(form[i, i] for i in range(form.nrows()))
    return float(fraction(trace**2 / spread)) if spread else math.nan
