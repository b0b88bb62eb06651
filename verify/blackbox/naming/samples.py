"""A function's values on random data, and whether a named form is proportional to them.

Two quadratic forms that agree on random data are equal, with probability 1.
"""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ....core import Combination, Estimator
from ..calling.calibration import Calibration
from ..calling.replies import Array
from .families import Member
from .scale_factors import Factor


@dataclass(frozen=True)
class Named:
    """One member of a family, or a combination of two whose coefficients add up to 1.

    If it `falls_back`, it is its first member alone wherever the combination is not positive.
    """

    terms: tuple[tuple[Member, Fraction], ...]
    falls_back: bool = False

    def __call__(self, data: Array) -> Array:
        total = np.sum([float(coefficient) * member(data) for member, coefficient in self.terms], axis=0)
        return np.where(total > 0, total, self.lead(data)) if self.falls_back else total

    def sizes(self, n: int) -> list[int]:
        """The batch sizes or bandwidths, rounded up, from the largest."""
        return [member.batches(n)[0] for member, _ in self.terms]

    def lag_weights(self, n: int) -> tuple[float, ...] | None:
        """From lag 0 and relative to it, if this is a lag window."""
        if (weights := self.lead.family.weights) is None:
            return None
        total = np.zeros(n)
        for member, share in self.terms:
            part = weights(member.size, n)
            total[: len(part)] += float(share) * part
        return tuple(np.trim_zeros(total, "b").tolist())

    @property
    def lead(self) -> Member:
        return self.terms[0][0]

    def relative(self, n: int) -> Estimator:
        if len(self.terms) == 1:
            return self.lead.relative(n)
        ratio = self.lead.family.ratio
        return Combination(
            [(each.relative(n), share * ratio(n, math.ceil(each.size))) for each, share in self.terms]
        )


@dataclass(frozen=True)
class Sample:
    """The function's values on the rows of `data`, squared if it is a root, and bounds on their errors."""

    data: Array
    values: Array
    errors: Array

    @classmethod
    def of(cls, calibration: Calibration, data: Array, values: Array) -> "Sample":
        return cls(data, calibration.squared(values), calibration.error(data, values))

    @property
    def n(self) -> int:
        return self.data.shape[1]

    def factor(self, form: Named) -> Factor | None:
        """The positive factor that turns the form into the function, if there is one."""
        if not all(member.fits(self.n) for member, _ in form.terms):
            return None
        return self.proportion(form(self.data), *form.lead.batches(self.n))

    def may_be_multiple_of(self, rows: Array) -> Array:
        """A quick test of many forms, from their values on the first few series. It passes all that fit."""
        unit = np.abs(self.values).max()
        target = self.values[: rows.shape[1]] / unit
        factors = rows @ target / (np.sum(rows**2, axis=1) + 1e-300)
        return np.abs(target - factors[:, None] * rows).max(axis=1) <= 8 * self.errors.max() / unit

    def proportion(self, ours: Array, m: int, b: int) -> Factor | None:
        """The same for a form with the values `ours`, and b batches of m."""
        unit = np.abs(self.values).max()
        if not (np.abs(ours).max() > 1e-9 and 0 < unit < np.inf):  # a form can be 0 at some length
            return None
        factor = (ours @ (self.values / unit)) / (ours @ ours)
        misfit = self.values / unit - factor * ours
        if factor <= 0 or (np.abs(misfit) > 2 * (self.errors / unit).max()).any():
            return None
        uncertainty = 3 * float(np.linalg.norm(misfit) / np.linalg.norm(factor * ours)) + 4e-15
        return Factor(self.n, m, b, float(factor * unit), uncertainty)
