"""What all estimators share, and the two that are built from others."""

import reprlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Self

from . import expressions
from .definition import Definition, kinds
from .errors import BadParameter, NotEnoughData, TooLarge
from .notation import parse
from .parameters import Real, Size, is_expression, real, spell, surely

MAX_TERMS = 64


@dataclass(frozen=True, repr=False)
class Estimator(Definition):
    """An estimator of σ² = lim n·Var(mean)."""

    # Whether the value is Y′QY for a matrix Q that depends on n alone.
    is_quadratic: ClassVar[bool] = True

    @property
    def fewest(self) -> Size:
        """The least number of observations on which the estimator is defined."""
        return 2

    @property
    def formula(self) -> Any:
        """The definition as a SymPy expression in Y[…], Ybar and n, or None if there is no fixed one."""
        return None

    def _repr_latex_(self) -> str | None:
        return None if self.formula is None else expressions.printing.latex(self.formula, repr(self))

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


@dataclass(frozen=True, repr=False, eq=False)
class Combination(Estimator):
    """A linear combination of quadratic estimators, such as a flat-top or lugsail one.

    `terms` becomes a tuple of (estimator, coefficient) pairs, with inner combinations multiplied out.

    >>> from tavc.core import OBM
    >>> Combination({OBM(200): 2, OBM(100): -1})
    Combination({OBM(200): 2, OBM(100): -1})
    """

    terms: Any

    def __post_init__(self) -> None:
        merged: dict[Estimator, Real] = {}
        for estimator, coefficient in _pairs(self.terms):
            if not (isinstance(estimator, Estimator) and estimator.is_quadratic):
                raise BadParameter(f"only quadratic estimators can be combined, not {estimator!r}")
            factor = real(f"the coefficient of {estimator!r}", coefficient)
            for part, inner in estimator.terms if isinstance(estimator, Combination) else [(estimator, 1)]:
                merged[part] = real("a coefficient", merged.get(part, 0) + factor * inner)
        self._settle(terms=tuple(term for term in merged.items() if term[1] != 0))
        if not self.terms:
            raise BadParameter("a Combination needs a term whose coefficient is not 0")
        if len(self.terms) > MAX_TERMS:
            raise TooLarge(f"a Combination has more terms than the limit of {MAX_TERMS}")

    @property
    def fewest(self) -> Size:
        return largest(*(estimator.fewest for estimator, _ in self.terms))

    @property
    def formula(self) -> Any:
        parts = [(estimator.formula, coefficient) for estimator, coefficient in self.terms]
        return None if any(part is None for part, _ in parts) else sum(part * c for part, c in parts)

    def require(self, n: Size) -> None:
        super().require(n)
        for estimator, _ in self.terms:
            estimator.require(n)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Combination) and set(self.terms) == set(other.terms)

    def __hash__(self) -> int:
        return hash(frozenset(self.terms))

    def __repr__(self) -> str:
        return f"Combination({{{', '.join(f'{e!r}: {spell(c)}' for e, c in self.terms)}}})"

    @classmethod
    def examples(cls) -> Sequence[Self]:
        # Spelled out, since the module of the batch means is built on this one.
        return [
            parse("Combination({OBM(4): 2, OBM(2): -1})"),
            parse("Combination({NBM(3): 1/3, DBM(2): 2/3})"),
        ]


def _pairs(terms: Any) -> list[Any]:
    pairs = list(terms.items()) if isinstance(terms, Mapping) else terms
    if not isinstance(pairs, list | tuple) or not all(isinstance(p, tuple) and len(p) == 2 for p in pairs):
        raise BadParameter(f"a Combination takes {{estimator: coefficient}}, not {reprlib.repr(terms)}")
    return list(pairs)


def largest(*sizes: Size) -> Size:
    if any(map(is_expression, sizes)):
        import sympy

        return sympy.Max(*sizes)
    return max(sizes)


def examples() -> list[Estimator]:
    """Small instances of every kind of estimator."""
    return [example for kind in kinds(Estimator) for example in kind.examples()]
