"""The exact matrix Q of an estimator Y′QY."""

from collections.abc import Iterable
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np
import sympy

from ...core import BadParameter, Estimator, NotEnoughData, Regenerative, TooLarge
from ...core.budget import limited
from ..algebra.costs import TooCostly
from ..algebra.ring import Ratio, Ring, fmpq, in_ring, rational
from ..arguments import estimator_at, require_estimator, whole
from ..expr import ONE
from ..formulas.matrix import general_matrix, wide_matrix
from .assembly import assemble
from .entries import Setting, has_plain_terms, terms
from .terms import Stretch, Term, Wave
from .user_function import function_form

MAX_EXACT_ORDER = 1000
_MAX_IRRATIONAL_WORK = 2_000_000


@limited
def quadratic_form(estimator: Any, n: Any, *, flags: Iterable[Any] | None = None) -> sympy.Matrix:
    """The symmetric n×n matrix Q with which the estimator's value is Y′QY, exactly.

    `estimator` may be a Formula, or a function of a list of observations. `flags` mark where Regenerative's
    cycles start.

    >>> from tavc.core import NBM
    >>> quadratic_form(NBM(2), n=4)[0, :]
    Matrix([[1/4, 1/4, -1/4, -1/4]])
    >>> quadratic_form(lambda y: (y[0] - y[1]) ** 2 / 2, n=2).tolist()
    [[1/2, -1/2], [-1/2, 1/2]]
    """
    n = whole("n", n, least=0, most=MAX_EXACT_ORDER)
    estimator = estimator_at(estimator, n)
    found = terms_at(estimator, n, flags)
    if found is None:
        return (
            _written_form(estimator, n) if isinstance(estimator, Estimator) else function_form(estimator, n)
        )
    if (form := rational_form(found, n)) is not None:
        return sympy.Matrix(n, n, list(map(cache(rational), form.flat)))
    return in_ring(lambda ring: _irrational_form(found, n, ring))


def rational_form(found: list[Term], n: int) -> np.ndarray | None:
    """The matrix of these terms in FLINT's rationals, unless there are none or a term is irrational."""
    return assemble(found, n, fmpq, object) if found and all(term.is_rational for term in found) else None


def _written_form(estimator: Estimator, n: int) -> sympy.Matrix:
    def irrational(ring: Ring) -> sympy.Matrix:
        return _in_sympy(general_matrix(estimator, n, lambda x: Ratio(ring.polynomial(x), ring.one)), ring)

    try:
        form = wide_matrix(estimator, n, exact=True)
    except TooCostly:
        return in_ring(irrational)
    return sympy.Matrix(n, n, list(map(cache(lambda whole: rational(form.unit * whole)), form.wholes().flat)))


def _irrational_form(found: list[Term], n: int, ring: Ring) -> sympy.Matrix:
    # A cosine weight brings about a generator for every other position, and an area weight enters squared.
    widths = (int(t.span[1] - t.span[0]) // 2 + 1 if t.span and t.weight.has(Wave) else 2 for t in found)
    work = sum(width ** (1 + term.pooled) for width, term in zip(widths, found, strict=True))
    if n * n * work > _MAX_IRRATIONAL_WORK:
        raise TooLarge(f"the exact irrational matrix is too large at n = {n}: float_form gives it in doubles")
    # NumPy would take a bare polynomial for a sequence.
    return _in_sympy(assemble(found, n, lambda x: Ratio(ring.polynomial(x), ring.one), object), ring)


def _in_sympy(form: np.ndarray, ring: Ring) -> sympy.Matrix:
    polys = [entry.top for entry in form.flat]
    texts = list(map(repr, polys))
    known = {text: ring.expression(poly) for text, poly in dict(zip(texts, polys, strict=True)).items()}
    return sympy.Matrix(*form.shape, [known[text] for text in texts])


def terms_at(estimator: Any, n: int, flags: Iterable[Any] | None) -> list[Term] | None:
    """The terms of an estimator whose sizes are numbers, or None for a user's function, formula or matrix."""
    require_estimator(estimator)
    if flags is not None:
        if not isinstance(estimator, Regenerative):
            raise BadParameter("flags mark the cycles of Regenerative, and no other estimator takes them")
        return _cycles(flags, n)
    if not isinstance(estimator, Estimator):
        whole("n", n)
        return None
    estimator.require(n)
    if not has_plain_terms(estimator):
        return None
    found = terms(estimator, Setting(sympy.Integer(n)))
    if not all(size.is_Integer for term in found for size in term.sizes):
        raise BadParameter(
            f"a matrix needs numbers for the sizes of {estimator!r}: coefficient takes symbols"
        )
    return found


def _cycles(flags: Iterable[Any], n: int) -> list[Term]:
    """Σ(Yᵢ − α·τᵢ)²/Στᵢ is a sum of squares of cycle sums, centred on the mean of the complete cycles."""
    marks = np.asarray(
        flags if isinstance(flags, np.ndarray) or not isinstance(flags, Iterable) else [*flags]
    )
    if marks.shape != (n,) or marks.dtype.kind not in "biuf" or not np.isin(marks, (0, 1)).all():
        raise BadParameter(f"flags must be {n} values, each True or False")
    starts = [sympy.Integer(int(start)) for start in np.flatnonzero(marks)]
    if len(starts) < 3:
        raise NotEnoughData(f"Regenerative needs two complete cycles, so three flags, and has {len(starts)}")
    first, last = starts[0], starts[-1]
    return [
        Term(1 / (last - first), (Stretch(a, z), Stretch(first, last, (a - z) / (last - first))), count=ONE)
        for a, z in pairwise(starts)
    ]
