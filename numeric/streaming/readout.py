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
LEAST_VARIANCE = 2.0**-1000


def read_out(estimator: Estimator, kernels: list[Kernel], coefficients: list[Number]) -> Result:
    first = kernels[0]
    doubles, varies = first.arithmetic.is_double, first.run.varies
    mean, variance = first.run.origin + first.mean, first.variance
    if doubles:
        mean, variance = _in_range(mean), _in_range(variance)
        if varies and variance < LEAST_VARIANCE:
            raise BadData("the data differ so little that their squares underflow a double: rescale them")
    readings, sigma2, warnings, batch_size = [], 0, (), 0
    for kernel, coefficient in zip(kernels, coefficients, strict=True):
        readings.append(reading := kernel.read())
        value = reading.sigma2
        sigma2 += (value - value if value < 0 and _is_square(kernel.estimator) else value) * coefficient
        warnings += reading.warnings
        batch_size = max(batch_size, reading.batch_size or 0)
    _, _, _, dof, scales, window, skewness = readings[0]
    if doubles:
        sigma2 = _in_range(sigma2)
    else:
        public = first.arithmetic.public
        mean, sigma2, variance = map(public, (mean, sigma2, variance))
        scales = tuple((m, public(value)) for m, value in scales)

    if not varies and sigma2 == 0:
        warnings = (NOT_INVARIANT,) * (NOT_INVARIANT in warnings) + (CONSTANT,)
    elif sigma2 <= 0:
        warnings += (NEGATIVE if sigma2 else ZERO,)
    chosen = dof, scales, window, skewness
    return Result(estimator, first.n, mean, sigma2, variance, batch_size or None, warnings, *chosen)


def _is_square(estimator: Estimator) -> bool:
    """These are sums of squares that are not computed as such, so only rounding makes them negative."""
    match estimator:
        case Spectral(window=window) | Periodogram(window=window):
            return window in (BARTLETT, PARZEN, QUADRATIC_SPECTRAL)
        case PartialSum(window=window):
            return window is BARTLETT
        case CvM(weight=Polynomial(coefficients=coefficients)):
            return all(surely(c >= 0) for c in coefficients)
        case _:
            return False


def _in_range(value: Number) -> float:
    if not math.isfinite(value):
        raise BadData("the data are so large that their squares overflow a double: rescale them")
    return float(value)
