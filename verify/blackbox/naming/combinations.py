"""Two sizes of one family that add up to the function: flat-top and lugsail estimators."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache

import numpy as np

from ..calling.replies import Array
from .families import Family, Member
from .samples import Named, Sample

_PAIRS_TRIED = 3
# A term with less weight than this is a slip in the other term, not a part of a design.
_LEAST_SHARE = 1e-4
# The lugsails in use have the sizes m and m/r, and the first share 1/(1 − c) (Vats & Flegal 2022).
_RATIOS = (2, 3, 4, 5)
_SHARES = tuple(map(Fraction, ["2", "3/2", "4/3", "5/4", "9/8", "5/3", "3", "4"]))


def pairs(sample: Sample, family: Family, sizes: Sequence[int]) -> Iterator[Named]:
    """A combination of two sizes, such as a lugsail, if one fits."""
    members, ours = _table(sample, family, sizes)
    if len(members) < 2:
        return
    unit = np.abs(sample.values).max()
    target, allowed = sample.values / unit, 2 * sample.errors.max() / unit * math.sqrt(len(sample.values))
    # Two vectors span the target if what is left of them, with the target taken out, is parallel.
    rest = ours - np.outer(ours @ target, target) / (target @ target)
    closeness = np.tril(_cosines(rest), -1)
    closeness[_cosines(ours) > 1 - 1e-13] = 0  # such as Bartlett's with m = n and n − 1, which span nothing
    for _ in range(_PAIRS_TRIED):
        large, small = np.unravel_index(np.argmax(closeness), closeness.shape)
        if closeness[large, small] < 0.99:
            return
        closeness[large, small] = 0
        weights = np.linalg.lstsq(ours[[large, small]].T, target)[0]
        if np.linalg.norm(weights @ ours[[large, small]] - target) <= allowed:
            yield from _combined(sample, members[large], members[small], weights)


def _table(sample: Sample, family: Family, sizes: Sequence[int]) -> tuple[list[Member], Array]:
    return family.table(sample.data, () if family.has_shift or family.kernel else sizes)


def _cosines(rows: Array) -> Array:
    units = rows / (np.linalg.norm(rows, axis=1, keepdims=True) + 1e-300)
    return np.abs(units @ units.T)


def _combined(sample: Sample, large: Member, small: Member, weights: Array) -> Iterator[Named]:
    """The combination with the simplest coefficients, near these in proportion, that fits."""
    if not weights.sum() > 1e-6 * np.abs(weights).sum():
        return
    if np.abs(weights).min() < _LEAST_SHARE * np.abs(weights).max():
        return
    for digits in range(15):
        share = Fraction(weights[0] / weights.sum()).limit_denominator(10**digits)
        form = Named(((large, share), (small, 1 - share)))
        if share not in (0, 1) and sample.factor(form):
            yield form
            return


def falling_back(sample: Sample, family: Family, sizes: Sequence[int]) -> Iterator[Named]:
    """The lugsails that fit if they give way to their larger term wherever they are not positive."""
    members, ours = _table(sample, family, sizes)
    if not (places := _in_usual_ratios(tuple(int(member.size) for member in members))):
        return
    target = sample.values / np.abs(sample.values).max()
    # The axes are the pair of sizes, the share, and the series.
    large, small = ours[np.transpose(places), None]
    shares = np.array(_SHARES, dtype=float)[:, None]
    totals = shares * large + (1 - shares) * small
    totals = np.where(totals > 0, totals, large)
    closeness = np.abs(totals @ target) / (np.linalg.norm(totals, axis=2) * np.linalg.norm(target) + 1e-300)
    for pair in np.flatnonzero(closeness.max(axis=1) > 0.9999):
        share, (first, second) = _SHARES[int(np.argmax(closeness[pair]))], places[pair]
        if sample.factor(
            form := Named(((members[first], share), (members[second], 1 - share)), falls_back=True)
        ):
            yield form


@lru_cache(maxsize=16)
def _in_usual_ratios(sizes: tuple[int, ...]) -> list[tuple[int, int]]:
    """The places of each larger and smaller size that make a lugsail."""
    place = {size: at for at, size in enumerate(sizes)}
    return [
        (at, place[small])
        for large, at in place.items()
        for small in sorted({near(large / r) for r in _RATIOS for near in (math.floor, math.ceil)})
        if small in place and small != large
    ]
