"""The one description of an estimator, from which its matrix and all its moments are derived.

An estimator is a sum of terms. A term slides two linear forms along the data, and adds up their products.
"""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeAlias

import sympy

from ..expr import ONE, ZERO, Expr

# The index that runs within a batch: a position, or a lag.
K: Expr = sympy.Dummy("k", integer=True)


class Wave(sympy.Function):
    """cos(2π·turns), kept as it is while it depends on K: SymPy would rewrite it in many ways."""

    @classmethod
    def eval(cls, turns: Expr) -> Expr:  # pyright: ignore[reportIncompatibleMethodOverride]
        return None if turns.has(K) else sympy.cos(2 * sympy.pi * turns)


class Stretch(NamedTuple):
    """coefficient · (the sum of observations after + 1 … through), counted from the start of a batch.

    Each end is a size, or K plus a size. The coefficient is a polynomial in K.
    """

    after: Expr
    through: Expr
    coefficient: Expr = ONE


Form: TypeAlias = tuple[Stretch, ...]


@dataclass(frozen=True)
class Term:
    """scale · Σ over batches Σ over K of weight(K) · left · right.

    Batch number α = 0 … count − 1 starts after first + α·stride observations.
    """

    scale: Expr
    left: Form
    count: Expr
    right: Form | None = None  # the same as left, if None
    stride: Expr = ONE
    first: Expr = ZERO
    span: tuple[Expr, Expr] | None = None  # the least and the greatest K, if there is a K
    weight: Expr = ONE  # a polynomial in K, plus multiples of waves
    pooled: bool = False  # the sum over K is taken first: (Σ weight(K) · left)²
    tapered: bool = False  # each K has count − K batches
    centre: Expr | None = None  # the mean of this many leading observations is subtracted from the data

    def times(self, factor: Expr) -> "Term":
        return replace(self, scale=self.scale * factor)

    @property
    def stretches(self) -> Form:
        return self.left + (self.right or ())

    @property
    def sizes(self) -> list[Expr]:
        ends = [end.xreplace({K: ZERO}) for stretch in self.stretches for end in stretch[:2]]
        return [self.count, self.stride, self.first, *(self.span or ()), *ends]

    @property
    def angles(self) -> set[Expr]:
        """Those of its waves, without the index."""
        return {wave.args[0].xreplace({K: ONE}) for wave in self.weight.atoms(Wave)}

    @property
    def is_rational(self) -> bool:
        """Whether every entry of the matrix is a rational number."""
        parts = [self.scale, self.weight, *(stretch.coefficient for stretch in self.stretches)]
        leaves: Any = (x for part in parts for x in sympy.preorder_traversal(part))
        return all(
            x.is_Add or x.is_Mul or x.is_Rational or x == K or (x.is_Pow and x.exp.is_Integer) for x in leaves
        )
