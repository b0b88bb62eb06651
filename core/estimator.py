"""What all estimators share, and the default one."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Self

from .definition import Definition, kinds
from .errors import NotEnoughData
from .parameters import Size, is_expression, surely


@dataclass(frozen=True, repr=False)
class Estimator(Definition):
    """An estimator of σ² = lim n·Var(mean)."""

    # Whether the value is Y′QY for a matrix Q that depends on n alone.
    is_quadratic: ClassVar[bool] = True

    @property
    def fewest(self) -> Size:
        """The least number of observations on which the estimator is defined."""
        return 2

    def require(self, n: Size) -> None:
        """Raise NotEnoughData if n observations are surely too few."""
        if surely(n < self.fewest):
            message = f"{self!r} needs at least {self.fewest} observations, and has {n}"
            raise NotEnoughData(message, self.fewest)

    @classmethod
    def examples(cls) -> Sequence[Self]:
        """Small instances that cover the options. The verifier and the shared tests run on these."""
        return [cls()]


@dataclass(frozen=True, repr=False)
class Auto(Estimator):
    """Batch means at every scale at once. The data choose the scale, so this is no fixed quadratic form."""

    is_quadratic = False


def largest(*sizes: Size) -> Size:
    if any(map(is_expression, sizes)):
        import sympy

        return sympy.Max(*sizes)
    return max(sizes)


def examples() -> list[Estimator]:
    """Small instances of every kind of estimator."""
    return [example for kind in kinds(Estimator) for example in kind.examples()]
