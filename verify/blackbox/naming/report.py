"""The report of `identify`."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from ....core import Estimator, Rule
from ...display import Block, Table, Toned
from ..calling.replies import Array
from .descriptions import listing, number
from .report_figures import Pictured

_MOST_WEIGHTS = 10


@dataclass(frozen=True, repr=False, eq=False)
class Identity(Pictured):
    """What a function is, on series of length `n`.

    If `estimator` is not None, the function's value (squared if `is_root`) equals `scale` × `estimator`.
    If `rule` is not None, the function is that rule, and returns its `output`: "sigma2", "variance of the mean",
    "standard error", "tau" or "ess".

    Attributes:
        description: The finding in one sentence. `notes` add to it.
        is_quadratic: Whether the value (squared if `is_root`) is a quadratic form. None if that could not be
            found out, and then `problem` says why.
        scale: None without an `estimator`. `scale_formula` gives it in n, m and b = ⌊n/m⌋ if the `lengths`
            at which the name holds settle one.
        conventions: How the function centres and what it does with leftovers, as far as was seen.
        nearest: Without an `estimator`, the one that the function is a variant of or is closest to, with the
            factor `nearest_scale`. `distance` is their relative difference on random data.
        mean, bias, variance: On i.i.d. standard normal data: of `estimator`, or without one of the function
            itself (squared if `is_root`) over nᵖ. p = `power_of_n` is −1 for a variance of the mean and 1 for
            one of the sum. A form on none of these scales has no `bias`. They are Fractions if the matrix was
            seen to be rational.
        other_names: Less known names of the same form.
        lag_weights: Of a lag window, from lag 0 and relative to it, up to the last that is not 0. If the
            function chooses them from the data, `notes` say on which series they were read.
        matrix: The function's Q. It and the properties drawn from it are None past n = 100.
        digits: How many digits of the function's values could be relied on.
    """

    n: int
    description: str
    is_quadratic: bool | None = None
    estimator: Estimator | None = None
    scale: Fraction | None = None
    is_root: bool = False
    scale_formula: str | None = None
    conventions: tuple[str, ...] = ()
    lengths: tuple[int, ...] = ()
    nearest: Estimator | None = None
    nearest_scale: Fraction | float | None = None
    distance: float | None = None
    bias: Fraction | float | None = None
    variance: Fraction | float | None = None
    is_shift_invariant: bool | None = None
    is_positive_semidefinite: bool | None = None
    matrix: Array | None = None
    digits: int | None = None
    problem: str | None = None
    notes: tuple[str, ...] = ()
    rule: Rule | None = None
    output: str | None = None
    other_names: tuple[str, ...] = ()
    lag_weights: tuple[float, ...] | None = None
    mean: Fraction | float | None = None
    power_of_n: int = 0

    def blocks(self) -> Iterator[Block]:
        yield Toned(
            self.description, "bad" if self.problem else "good" if self.estimator or self.rule else "warning"
        )
        if self.other_names:
            yield f"The same form by other names: {'; '.join(self.other_names)}."
        scale = None if self.scale is None else number(self.scale)
        if scale and self.scale_formula and any(letter in self.scale_formula for letter in "nmb"):
            scale = f"{self.scale_formula} = {scale}"
        nearest = repr(self.nearest) if self.nearest else None
        if self.nearest and self.nearest_scale:
            factor = number(self.nearest_scale) if self.lengths else f"{float(self.nearest_scale):.4g}"
            apart = "" if self.distance is None else f", {100 * self.distance:.2g} % apart on random data"
            nearest = f"{factor} × {self.nearest!r}{apart}"
        moments = "i.i.d. N(0, 1)" + ("" if self.scale in (None, 1) else ", unscaled")
        moments += {-1: ", times n", 0: "", 1: ", over n"}[self.power_of_n]
        package = self.rule and self.rule.package
        is_of_rule = isinstance(self.rule or self.nearest, Rule) and bool(self.lengths)
        rows = {
            "estimator": self.estimator,
            "rule": self.rule,
            "returns": self.output,
            "package": package and f"{package.name}: {package.call}",
            "scale": scale,
            "square root": self.is_root if self.is_quadratic else None,
            "holds at n": None if is_of_rule else listing(self.lengths) or None,
            "nearest estimator": nearest,
            "lag weights": _listed(weights) if (weights := self.drawn_weights()) else None,
            f"mean, {moments}": self.mean if self.bias is None else None,
            f"bias, {moments}": self.bias,
            f"variance, {moments}": self.variance,
            "shift-invariant": self.is_shift_invariant,
            "positive semidefinite": self.is_positive_semidefinite,
        }
        shown = [[name, _cell(value)] for name, value in rows.items() if value is not None]
        if shown:
            yield Table(["at every n tried" if is_of_rule else f"at n = {self.n}", ""], shown)
        yield from self.notes

    def drawn_weights(self) -> tuple[float, ...] | None:
        return None if self.estimator else self.lag_weights

    def matrices(self) -> tuple[Array, Array, str] | None:
        from ....symbolic import float_form

        estimator, scale = (
            (self.estimator, self.scale) if self.estimator else (self.nearest, self.nearest_scale)
        )
        if self.matrix is None or estimator is None or scale is None:
            return None
        name = repr(estimator) if scale == 1 else f"{float(scale):.4g} × {estimator!r}"
        return self.matrix, float(scale) * float_form(estimator, self.n), name

    def to_dict(self) -> dict[str, Any]:
        """All but the matrix, ready for JSON. Estimators and fractions are text."""
        return {name: plain(value) for name, value in vars(self).items() if name != "matrix"}


def plain(value: Any) -> Any:
    """`value` in the types of strict JSON."""
    if isinstance(value, tuple | list):
        return list(map(plain, value))
    if isinstance(value, float):
        return value if abs(value) < float("inf") else None
    return str(value) if isinstance(value, Fraction | Estimator) else value


def _listed(weights: tuple[float, ...]) -> str:
    shown = [f"{weight:.4g}" for weight in weights]
    return listing(shown if len(shown) <= _MOST_WEIGHTS else [*shown[: _MOST_WEIGHTS - 2], "…", shown[-1]])


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Fraction) and value.denominator != 1 and len(str(value)) < 50:
        return f"{value} = {float(value):.6g}"
    return number(value) if isinstance(value, float | Fraction) else str(value)
