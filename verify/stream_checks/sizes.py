"""An estimator's relatives: the same options at other sizes, and other weights at the same size."""

import math
from dataclasses import fields, replace
from fractions import Fraction
from functools import singledispatch
from typing import Any

import flint

from ...core import DOBM, Area, BatchMeans, Combination, CvM, Estimator, Periodogram, Polynomial, Spectral
from ...core.parameters import is_expression
from ...core.weights import MAX_DEGREE, NAMED_WEIGHTS

_SIZE_FIELDS = ("m", "k", "g")
_MOST_SMALL_TERMS = 8


def _size_field(estimator: Estimator) -> str | None:
    return next((field.name for field in fields(estimator) if field.name in _SIZE_FIELDS), None)


def size_of(estimator: Estimator) -> int:
    """The batch size, window or number of cells. It is 0 for an estimator that has none."""
    if isinstance(estimator, Combination):
        return max(size_of(part) for part, _ in estimator.terms)
    name = _size_field(estimator)
    return math.ceil(getattr(estimator, name)) if name else 0


@singledispatch
def resized(estimator: Any, size: int) -> Estimator:
    """The estimator with this `size_of`, which is at least 2."""
    name = _size_field(estimator)
    return replace(estimator, **{name: size}) if name else estimator


@resized.register
def _(estimator: BatchMeans, size: int) -> Estimator:
    return BatchMeans(size, max(1, round(Fraction(estimator.shift * size, estimator.m))))


@resized.register
def _(estimator: Spectral, size: int) -> Estimator:
    return replace(estimator, m=estimator.m + size - size_of(estimator))


@resized.register
def _(estimator: DOBM, size: int) -> Estimator:
    return DOBM(size, min(estimator.subvectors, 8))


@resized.register
def _(estimator: Combination, size: int) -> Estimator:
    largest = size_of(estimator) or 1
    terms = [(resized(part, max(2, size_of(part) * size // largest)), c) for part, c in estimator.terms]
    # Terms that have become alike would merge, and might cancel.
    return Combination(dict(list(dict(terms).items())[:_MOST_SMALL_TERMS]))


def is_small(estimator: Estimator, most: int) -> bool:
    """Whether no size is above `most`."""
    if isinstance(estimator, Combination):
        terms = estimator.terms
        return len(terms) <= _MOST_SMALL_TERMS and all(is_small(part, most) for part, _ in terms)
    return max(size_of(estimator), getattr(estimator, "subvectors", 0)) <= most


def has_expression(estimator: Estimator) -> bool:
    """Whether its window or weight is an expression in t."""
    return any(is_expression(getattr(estimator, name, None)) for name in ("window", "weight"))


def work_per_value(estimator: Estimator) -> int:
    """Roughly what an observation costs in exact numbers, relative to batch means."""
    if isinstance(estimator, Combination):
        return sum(work_per_value(part) for part, _ in estimator.terms)
    if isinstance(estimator, Periodogram):
        return estimator.m
    if isinstance(estimator, Area | CvM):
        return (2 + getattr(estimator.weight, "degree", 2)) ** 2
    return 16 if hasattr(estimator, "window") else getattr(estimator, "subvectors", 1)


def other_degrees(estimator: Estimator) -> list[Estimator]:
    """For an estimator whose weight stands for any polynomial, one with a weight of each degree."""
    if not isinstance(estimator, Area | CvM) or not isinstance(estimator.weight, Polynomial):
        return []
    if estimator.weight in NAMED_WEIGHTS.values():
        return []
    # Chebyshev's polynomials swing the most, so a fault in their high differences shows.
    swinging = (flint.fmpz_poly.chebyshev_t(d)(flint.fmpz_poly([-1, 2])) + 1 for d in range(MAX_DEGREE + 1))
    return [replace(estimator, weight=Polynomial([int(c) for c in f.coeffs()])) for f in swinging]
