"""(tr Q)²/tr(Q²) for Q = PAP, where P removes the mean."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import TypeVar

from ...core import BadParameter, Estimator
from ...core.formula import as_estimator
from ...core.parameters import size
from ..arithmetic import quietly
from ..formulas.kernel import is_written
from ..formulas.proportions import at_length, unknown_letters
from .forms import form
from .formulas import written_degrees
from .lattices import Lattice
from .products import dot, trace, trace_of_product
from .terms import Boxes

# A sum of doubles that is this small beside its parts is rounding error.
ROUNDING = Fraction(1, 10**14)

T = TypeVar("T")


def degrees_of_freedom(estimator: Estimator, n: int) -> float:
    """2·mean²/variance of the estimate, for n independent normal observations.

    For a built-in estimator the cost does not depend on n: the batch-means family is done in exact arithmetic at
    any batch size, and the others in O(m log m) doubles. A Formula costs about as much as an estimate.

    >>> from tavc.core import DPBM, NBM, OBM
    >>> degrees_of_freedom(NBM(100), 2000), round(degrees_of_freedom(OBM(100), 2000), 2)
    (19.0, 28.25)
    >>> round(degrees_of_freedom(DPBM(16), 10**12), 2)
    40.69
    """
    estimator = as_estimator(estimator)
    if not isinstance(estimator, Estimator):
        raise BadParameter(f"expected an estimator, such as OBM(100), not {estimator!r}")
    return _degrees(estimator, n if type(n) is int and n >= 0 else size("n", n, least=0))


@lru_cache(maxsize=4096)
def _degrees(estimator: Estimator, n: int) -> float:
    if unknown_letters(estimator) or not isinstance(n, int):
        raise BadParameter(f"{estimator!r} at n = {n} has symbols: use symbolic.degrees_of_freedom")
    estimator = at_length(estimator, n)
    if any(is_written(part) for part, _ in getattr(estimator, "terms", [(estimator, 1)])):
        return quietly(written_degrees, estimator, n)
    terms = form(estimator, n)
    row_sums = [(c * Fraction(scale), vector) for c, term in terms for scale, vector in term.row_sums()]
    total = sum(c * Fraction(dot(vector, Boxes(Lattice(0), n))) for c, vector in row_sums)
    mean = sum(c * Fraction(trace(term)) for c, term in terms) - Fraction(total, n)

    # tr(Q²) = tr(A²) − 2|A1|²/n + (1′A1)²/n²
    parts = list(_square(terms, trace_of_product))
    half_variance = sum(parts) - Fraction(2, n) * sum(_square(row_sums, dot)) + Fraction(total, n) ** 2
    is_exact = all(isinstance(term, Boxes) for _, term in terms)
    if half_variance <= (0 if is_exact else ROUNDING * sum(map(abs, parts))):
        raise BadParameter(f"{estimator!r} is 0 on any {n} observations, so it has no degrees of freedom")
    return float(mean**2 / half_variance)


def _square(terms: Sequence[tuple[Fraction, T]], product: Callable[[T, T], float]) -> Iterator[Fraction]:
    """The parts of the inner product of a linear combination with itself."""
    for i, (c, a) in enumerate(terms):
        for j, (d, b) in enumerate(terms[: i + 1]):
            yield (1 if i == j else 2) * c * d * Fraction(product(a, b))
