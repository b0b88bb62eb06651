"""Forms and covariance matrices in doubles."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ...core import BadParameter, Estimator, Process
from ...core.budget import limited
from ..algebra.balls import precision
from ..arguments import estimator_at, require_process, whole
from ..expr import Expr
from ..formulas.matrix import wide_matrix
from ..formulas.products import no_value
from ..processes.models import model_of
from .assembly import assemble
from .exact_matrix import terms_at
from .user_function import function_form

MAX_FLOAT_ORDER = 4000
_BITS = 200  # of balls, which leaves about half as many to the matrix


@limited
def float_form(estimator: Any, n: Any, *, flags: Iterable[Any] | None = None) -> np.ndarray:
    """`quadratic_form` as an array of doubles, for n up to 4,000.

    >>> from tavc.core import SampleVariance
    >>> float_form(SampleVariance(), 2)
    array([[ 0.5, -0.5],
           [-0.5,  0.5]])
    """
    n = whole("n", n, least=0, most=MAX_FLOAT_ORDER)
    estimator = estimator_at(estimator, n)
    found = terms_at(estimator, n, flags)
    if found is None and isinstance(estimator, Estimator):
        if estimator.free_symbols:
            raise no_value(estimator.free_symbols)
        with precision(_BITS):
            return wide_matrix(estimator, n, exact=False).doubles()
    if found is None:
        return np.array([float(extended(x)) for x in function_form(estimator, n).flat()]).reshape(n, n)
    # The matrix is built by running sums, which would cost a double its last few digits.
    return assemble(found, n, extended, np.longdouble).astype(float)


def extended(value: Expr) -> Any:
    if value.free_symbols:
        raise BadParameter(f"doubles need a number for {', '.join(sorted(map(str, value.free_symbols)))}")
    if value.is_Rational and max(abs(value.p), value.q) < 2**63:
        return np.longdouble(value.p) / np.longdouble(value.q)
    return np.longdouble(str(value.evalf(21)))


def float_covariance(process: Process, n: Any) -> np.ndarray:
    """The covariance matrix of n observations, as doubles."""
    require_process(process)
    n = whole("n", n, most=MAX_FLOAT_ORDER)
    if process.free_symbols:
        raise BadParameter(f"doubles need numbers for the parameters of {process!r}")
    lags = np.array(model_of(process).doubles(n))
    return lags[np.abs(np.subtract.outer(np.arange(n), np.arange(n)))]
