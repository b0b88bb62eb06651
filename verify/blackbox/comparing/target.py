"""What a function is meant to compute, and whether a reply is that."""

import contextlib
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from .... import numeric
from ....core import (
    Auto,
    BadParameter,
    Estimator,
    Formula,
    NotEnoughData,
    NotExact,
    Regenerative,
    Rule,
    parse,
    parse_number,
)
from ....core.formula import as_estimator
from ....core.parameters import has_symbols, is_expression, real
from ..calling.calibration import UNDERFLOW, Printing
from ..calling.probes import noise
from ..calling.replies import Array
from ..naming.rules.outputs import USUAL, Output
from ..naming.rules.probes import slack


class Target:
    """`scale` × `estimator`, under a square root if `is_root`. The scale may depend on n, m and b.

    An `output` stands for a scale and a root, or is a `ratio` of the estimate and the data's variance.
    """

    def __init__(
        self, estimator: Any, scale: Any = 1, is_root: bool = False, output: str | None = None
    ) -> None:
        estimator = parse(estimator) if isinstance(estimator, str) else as_estimator(estimator)
        if not isinstance(estimator, Estimator):
            advice = ": give an expression as Formula(...)" * is_expression(estimator)
            raise BadParameter(
                f"expected an estimator with numbers in it, such as OBM(4), not {estimator!r}{advice}"
            )
        if estimator.is_quadratic and [*map(str, estimator.free_symbols)] == ["n"]:
            estimator = Formula(estimator.formula)  # its size changes with the length
        if letters := sorted(map(str, estimator.free_symbols)):
            raise BadParameter(
                f"expected an estimator with numbers in it, such as OBM(4), but {estimator!r} has no value "
                f"for {', '.join(letters)}"
            )
        # τ and the effective sample size each come on the variance over n, and on that over n − 1.
        self.ratios = [each for each in USUAL if each.name == output and each.is_ratio]
        self.ratio = next(iter(self.ratios), None)
        if output is not None:
            if output not in (names := list(dict.fromkeys(each.name for each in USUAL))):
                raise BadParameter(f"output must be one of {', '.join(map(repr, names))}, not {output!r}")
            if is_root or (scale != 1 and not self.ratio):
                raise BadParameter(f"the output {output!r} already says what the scale and the root are")
            if not self.ratio:
                scale, is_root = 1 if output == "sigma2" else "1/n", output == "standard error"
        if isinstance(estimator, Regenerative) and estimator.start is None:
            raise BadParameter("a function of the data alone needs Regenerative to have a start")
        self.estimator = estimator
        self.is_root = is_root
        self._scale = parse_number(_spelled_out(scale)) if isinstance(scale, str) else scale

    def __str__(self) -> str:
        scale = "scale(n)" if callable(self._scale) else str(self._scale)
        text = repr(self.estimator) if self._scale == 1 else f"{scale} × {self.estimator!r}"
        if self.ratio:
            return f"{text} as {self.ratio.words}"
        return f"the root of {text}" if self.is_root else text

    def scale(self, n: int) -> Any:
        scale: Any = self._scale
        if has_symbols(scale):
            m = getattr(self.estimator, "m", None)
            known = {"n": n} | ({"m": m, "b": n // m} if m else {})
            scale = scale.subs({each: known[each.name] for each in scale.free_symbols if each.name in known})
        elif callable(scale):
            scale = scale(n)
        scale = real("scale", scale)
        if has_symbols(scale) or not Fraction(1, 10**300) < scale < 10**300:
            raise BadParameter(f"scale must be a positive number or formula in n, and is {scale} at n = {n}")
        return scale

    def accepts(self, n: int) -> bool:
        """Whether the estimator is defined at this length. A formula may need whole batches."""
        try:
            self.estimator.require(n)
        except (BadParameter, NotEnoughData):
            return False
        return True

    def is_like(self, output: Output) -> bool:
        """Whether this is the estimator in that form."""
        if self.ratio or output.is_ratio:
            return self.ratio is output and self._scale == 1
        return self.is_root == (output.power == 2) and self.scale(100) * output.factor(100) == 1

    def magnitude(self, data: Array) -> Array:
        """How the terms that make up each value compare with those on standard normal data."""
        return np.mean(data**2, axis=1) / (np.var(data, axis=1) if self.ratio else 1)

    def __call__(self, data: Array) -> Array:
        """The value, before any root, on each row. It is NaN where the estimator is not defined."""
        values = np.full(len(data), np.nan)
        if not self.accepts(data.shape[1]):
            return values
        for index, row in enumerate(data):
            with contextlib.suppress(NotEnoughData):
                sigma2 = numeric.estimate(row, self.estimator).sigma2
                values[index] = self.ratio.value(sigma2, row) if self.ratio else sigma2
        with np.errstate(over="ignore"):
            return float(self.scale(data.shape[1])) * values

    def exact(self, series: Sequence[float]) -> Fraction | float:
        """The value that the function should return: a Fraction where it is rational."""
        value: Any = float(self(np.array([series], dtype=float))[0])
        if self.is_root:
            return math.sqrt(value) if value >= 0 else math.nan
        scale = self.scale(len(series))
        if (
            all(isinstance(y, int) for y in series)
            and not (self.ratio or isinstance(self.estimator, Auto))
            and len(series) <= 5000
            and isinstance(scale, int | Fraction)
        ):
            with contextlib.suppress(NotExact):
                value = scale * Fraction(numeric.estimate(series, self.estimator, number=Fraction).sigma2)
        return value

    def prepared(self, series: Array) -> Array:
        """`series`, with starts of cycles put in if the estimator needs them."""
        if not isinstance(self.estimator, Regenerative):
            return series
        starts = np.argsort(np.abs(series - np.median(series)))[: max(3, len(series) // 4)]
        return np.where(np.isin(np.arange(len(series)), starts), float(self.estimator.start or 0), series)


def _spelled_out(scale: str) -> str:
    """A formula as `identify` prints it, in the notation that `parse_number` reads."""
    scale = re.sub(r"(?<=\d)π", "*pi", re.sub(r"\bbm\b", "(b*m)", scale))
    return scale.translate(str.maketrans({"×": "*", "·": "*", "π": "pi"}))


@dataclass(frozen=True)
class Judge:
    """The comparison at one length. `printing` is the rounding that a command's output is allowed."""

    target: Target
    n: int
    rtol: float
    printing: Printing | None = None

    @cached_property
    def _usual(self) -> float:
        sizes = np.abs(self.target(np.array(list(map(self.target.prepared, noise(4, self.n))))))
        return float(np.nanmin(sizes) if self.target.ratio else np.nanmean(sizes))  # a ratio may be huge

    def rounding(self, values: Array) -> Array:
        """The error that printing adds to the values, or to their squares if they are roots."""
        if self.printing is None:
            return np.zeros(len(values))
        error = self.printing.error(values)
        return error * (2 * np.abs(values) + error) if self.target.is_root else error

    def errors(self, data: Array, values: Array, expected: Array) -> tuple[Array, Array]:
        """The relative error of each value, and whether it is too large."""
        with np.errstate(all="ignore"):
            found = values * np.abs(values) if self.target.is_root else values
            # A value near 0 is a difference of larger terms, and carries their rounding.
            size = np.abs(expected) + self._usual * self.target.magnitude(data) / 100 + UNDERFLOW
            gap = np.abs(found - expected)
            allowed = self.rtol * size + self.rounding(values) + UNDERFLOW
            wrong = ~(gap <= allowed)
            has_no_value = ~np.isfinite(expected)
            if isinstance(
                self.target.estimator, Rule
            ):  # where rounding decides the window, any choice is right
                for row in np.flatnonzero(wrong & ~has_no_value):
                    doubt = slack(lambda series: self.target(series[None])[0], data[row])
                    has_no_value[row] = gap[row] <= allowed[row] + doubt
            if self.target.is_root:  # a negative estimate has no root
                has_no_value |= (expected <= self.rtol * size) & ~np.isfinite(values)
            return np.where(has_no_value, 0, np.nan_to_num(gap / size, nan=np.inf)), wrong & ~has_no_value
