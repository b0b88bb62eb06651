"""Weight functions of the standardized-time-series estimators, on 0 ≤ t ≤ 1."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from . import expressions
from .definition import Definition
from .errors import BadParameter
from .parameters import Real, Size, is_expression, real, reals, size, spell, surely

MAX_DEGREE = 24


@dataclass(frozen=True, repr=False, eq=False)
class Weight(Definition):
    """A weight function."""

    @property
    def expression(self) -> Any:
        """The weight as a SymPy expression in t."""
        raise NotImplementedError


@dataclass(frozen=True, repr=False, eq=False)
class Polynomial(Weight):
    """√scale_squared · Σ coefficients[p]·tᵖ. Two spellings of the same function are equal.

    An area weight enters squared, so its irrational factor is kept as a rational square.

    >>> Polynomial([1, -6, 6], scale_squared=210)
    F2
    """

    coefficients: Any
    scale_squared: Real = 1

    def __post_init__(self) -> None:
        self._settle(
            coefficients=reals("coefficients", self.coefficients, most=MAX_DEGREE + 1),
            scale_squared=real("scale_squared", self.scale_squared),
        )
        if surely(self.scale_squared <= 0):
            raise BadParameter(f"scale_squared must be positive, not {spell(self.scale_squared)}")

    @property
    def degree(self) -> int:
        return len(self.coefficients) - 1

    @property
    def expression(self) -> Any:
        return expressions.printed.polynomial(self.coefficients, self.scale_squared)

    @cached_property
    def _signed_squares(self) -> tuple[Real, ...]:
        return tuple(c * abs(c) * self.scale_squared for c in self.coefficients)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Polynomial) and self._signed_squares == other._signed_squares

    def __hash__(self) -> int:
        return hash(self._signed_squares)

    def __repr__(self) -> str:
        return next((name for name, weight in NAMED_WEIGHTS.items() if weight == self), super().__repr__())


@dataclass(frozen=True, repr=False)
class Cosine(Weight):
    """√8·π·j·cos(2πjt), an area weight."""

    j: Size

    def __post_init__(self) -> None:
        self._settle(j=size("j", self.j))

    @property
    def expression(self) -> Any:
        return expressions.printed.cosine(self.j)


def as_weight(value: Any, squared: bool) -> Any:
    """An expression in t, checked, and as a Polynomial if it is one. `squared` is for Area's weights."""
    if not (is_expression(value) or type(value) in (int, float, Fraction)):
        return value
    written = expressions.unit_interval.function_of_t("weight", real("weight", value))
    coefficients = expressions.unit_interval.coefficients(written, MAX_DEGREE)
    if coefficients is None:
        return written
    return (
        Polynomial(*expressions.unit_interval.without_root(coefficients))
        if squared
        else Polynomial(coefficients)
    )


F0 = Polynomial([1], scale_squared=12)
F2 = Polynomial([Fraction(1, 2), -3, 3], scale_squared=840)
G0 = Polynomial([6])
G2 = Polynomial([-24, 150, -150])
G4 = Polynomial(
    [Fraction(-1310, 21), Fraction(19270, 21), Fraction(-25230, 7), Fraction(16120, 3), Fraction(-8060, 3)]
)

NAMED_WEIGHTS = {"F0": F0, "F2": F2, "G0": G0, "G2": G2, "G4": G4}
