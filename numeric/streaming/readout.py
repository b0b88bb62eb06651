"""From finished kernels to a Result: combining them, and refusing or warning of what cannot be trusted."""

import math

from ...core import (
    BARTLETT,
    PARZEN,
    QUADRATIC_SPECTRAL,
    BadData,
    CvM,
    Estimator,
    PartialSum,
    Periodogram,
    Polynomial,
    Spectral,
)
from ...core.parameters import surely
from ..arithmetic import Number
from ..formulas.kernel import NOT_INVARIANT
from ..kernels.kernel import Kernel
from ..result import Result

CONSTANT = "The data are constant, so the error bar is 0: check that this is the right column, and that the run moves."
ZERO = "The estimate is exactly 0 although the data vary: try another estimator or batch size."
NEGATIVE = (
    "The estimate is negative, so it gives no standard error: "
    "use a longer run, or an estimator that is never negative, such as OBM."
)

# Below this, squares of typical deviations are subnormal doubles, which have lost digits.
_LEAST_VARIANCE = 2.0**-1000


def read_out(estimator: Estimator, kernels: list[Kernel], coefficients: list[Number]) -> Result:
    first = kernels[0]
    mean, variance = first.run.origin + first.mean, first.variance
    if first.arithmetic.is_double:
        mean, variance = _in_range(mean), _in_range(variance)
        if first.run.varies and variance < _LEAST_VARIANCE:
            raise BadData("the data differ so little that their squares underflow a double: rescale them")
    readings = [kernel.read() for kernel in kernels]
    sigma2 = sum(
        _without_false_sign(kernel.estimator, reading.sigma2) * c
        for kernel, reading, c in zip(kernels, readings, coefficients, strict=True)
    )
    if first.arithmetic.is_double:
        sigma2 = _in_range(sigma2)

    warnings = tuple(warning for reading in readings for warning in reading.warnings)
    if not first.run.varies and sigma2 == 0:
        warnings = (NOT_INVARIANT,) * (NOT_INVARIANT in warnings) + (CONSTANT,)
    elif sigma2 <= 0:
        warnings += (NEGATIVE if sigma2 else ZERO,)
    batch_size = max((reading.batch_size for reading in readings if reading.batch_size), default=None)
    public = first.arithmetic.public
    mean, sigma2, variance = map(public, (mean, sigma2, variance))
    scales = tuple((m, public(value)) for m, value in readings[0].scales)
    chosen = readings[0].dof, scales, readings[0].window, readings[0].skewness
    return Result(estimator, first.n, mean, sigma2, variance, batch_size, warnings, *chosen)


def _without_false_sign(estimator: Estimator, value: Number) -> Number:
    """These are sums of squares that are not computed as such, so only rounding makes them negative."""
    match estimator:
        case Spectral(window=window) | Periodogram(window=window):
            is_square = window in (BARTLETT, PARZEN, QUADRATIC_SPECTRAL)
        case PartialSum(window=window):
            is_square = window is BARTLETT
        case CvM(weight=Polynomial(coefficients=coefficients)):
            is_square = all(surely(c >= 0) for c in coefficients)
        case _:
            is_square = False
    return value - value if is_square and value < 0 else value


def _in_range(value: Number) -> float:
    if not math.isfinite(value):
        raise BadData("the data are so large that their squares overflow a double: rescale them")
    return float(value)
