"""The search for the best batch size on a long run, with few exact variances.

A variance costs ten to a hundred times what a bias does, and changes smoothly with the size. So a size is first
judged by its exact bias and a variance interpolated between the known ones. It gets its exact MSE only if that
guess, less its doubt, beats the best so far.
"""

import math
from collections.abc import Sequence
from functools import cache
from itertools import takewhile
from typing import NamedTuple, Protocol

import numpy as np

from ...core import NotEnoughData
from ..expr import Expr

_PROBE_RATIO = 1.6
_WIDEST_GAP = 64  # between two sizes of a family, such as BatchMeans(m, m/4)
_PATIENCE = 3
_MAX_WAVY_SIZES = 256
_MAX_SLOPE_DOUBT = 0.75  # in the power of m with which the variance grows
_TINY = 1e-250


class Family(Protocol):
    n: int
    too_long: set[int]  # the sizes for which `has` found the run too short

    def has(self, m: int) -> bool: ...

    def close_mse(self, m: int) -> Expr: ...

    def bias(self, m: int) -> Expr: ...

    def white_variance(self, m: int) -> Expr:
        """The variance on independent normal data."""
        ...

    def batches(self, m: int) -> int | None:
        """The fewest batches of any sum that moves by more than one observation."""
        ...


class Waves(NamedTuple):
    """Up to the lag `reach` the autocovariances oscillate, and so does the MSE as a function of the size."""

    reach: float
    period: int


def waves_of(lags: Sequence[float]) -> Waves:
    """A mixture of decays is convex. Each stretch that is not counts as a crest."""
    with np.errstate(invalid="ignore"):
        concave = np.flatnonzero(np.diff([*lags], 2) < -1e-7 * lags[0]) + 1
    if not len(concave):
        return Waves(0, 1)
    crests = concave[np.diff(concave, prepend=-1) > 1]
    period = int(np.diff(crests, prepend=0).max())
    return Waves(math.inf if concave[-1] + period >= len(lags) - 1 else int(concave[-1]) + period, period)


class SizeSearch:
    """All floats are in units of the first exact MSE."""

    def __init__(self, family: Family, waves: Waves, start: float) -> None:
        self._family, self._waves = family, waves
        self._bias, self._shape = cache(self._find_bias), cache(self._find_shape)
        self._squared_bias = cache(self._find_squared_bias)
        self._exact: dict[int, Expr] = {}
        self._levels: dict[int, float] = {}  # log(variance/shape), which is smooth in log m
        self._roughness = 0.0  # how far a level has been from the line between its neighbours

        steps = range(int(math.log(family.n, _PROBE_RATIO)) + 1)
        wanted = [round(start), *(int(_PROBE_RATIO**step) for step in steps)]
        self._seen = {m for size in wanted if (m := self._next(size - 1, 1))}
        by_distance = sorted(self._seen, key=lambda m: abs(math.log(m / start)))
        if (first := next((m for m in by_distance if self._bias(m) is not None), None)) is None:
            raise NotEnoughData(f"no batch size suits n = {family.n}")
        self._is_strided = any(map(family.batches, by_distance[:6]))
        self._unit = abs(family.close_mse(first)) or 1
        self._settle(first)

    def best(self) -> int:
        while (m := self._unsettled()) is not None:
            self._settle(m)
        return self._leader

    def _unsettled(self) -> int | None:
        """The next size whose exact MSE is needed."""
        if self._exact[self._leader] == 0:  # only a smaller size can still win, by a tie
            smaller = (m for m in self._screened() if m < self._leader and m not in self._exact)
            return next((m for m in smaller if self._squared_bias(m) == 0), None)
        if (m := self._downhill(min(self._screened(), key=self._guess))) not in self._exact:
            return m
        self._scan_floor(self._leader)
        if (m := min(self._screened(), key=self._guess)) not in self._exact:
            return m
        rivals = [m for m in self._neighbours(self._leader) if m not in self._exact] or [
            m for m in self._screened() if m not in self._exact and self._may_win(m)
        ]
        return min(rivals, key=self._guess, default=None)

    def _settle(self, m: int) -> None:
        self._seen.add(m)
        self._exact[m] = self._family.close_mse(m)
        self._leader = min(sorted(self._exact), key=self._exact.__getitem__)
        self._least, error = (float(self._exact[size] / self._unit) for size in (self._leader, m))
        variance = max(error - self._squared_bias(m), error * 1e-12, _TINY)
        self._levels[m] = math.log(min(variance, 1 / _TINY) / self._shape(m))
        self._guess, self._nodes = cache(self._find_guess), cache(self._find_nodes)
        for middle in self._levels:
            ends = [self._next(middle, -1), self._next(middle, 1)]
            if all(end in self._levels for end in ends):
                miss = self._through([end for end in ends if end], middle) - self._levels[middle]
                self._roughness = max(self._roughness, abs(miss))

    # Sizes

    def _next(self, m: int, direction: int) -> int | None:
        """The family's nearest size beyond m."""
        for size in range(m + direction, m + direction * (_WIDEST_GAP + 1), direction):
            if self._family.has(size):
                return size
            if direction > 0 and size in self._family.too_long:
                break
        return None

    def _neighbours(self, m: int) -> list[int]:
        """One on each side, or two on the only side."""
        found = [size for direction in (-1, 1) if (size := self._next(m, direction))]
        if len(found) == 1 and (further := self._next(found[0], 1 if found[0] > m else -1)):
            found.append(further)
        return [size for size in found if self._bias(size) is not None]

    def _screened(self) -> list[int]:
        """The sizes seen so far, and every small one at which a wave may cancel the bias."""
        wavy = filter(self._family.has, range(1, int(min(self._waves.reach, _MAX_WAVY_SIZES)) + 1))
        small = takewhile(lambda m: m < self._leader or self._variance(m) < 2 * self._least, wavy)
        return sorted(self._seen.union(small))

    def _downhill(self, m: int) -> int:
        """By steps that double after a gain, and halve otherwise. The first is longer than a ripple."""
        step = max(1, int(m * min(self._ripple(m), 0.25)))
        while step:
            around = [size for way in (-1, 1) if (size := self._next(m + way * (step - 1), way))]
            self._seen.update(around)
            lowest = min([m, *around], key=self._guess)
            m, step = lowest, step // 2 if lowest == m else step * 2
        return m

    def _scan_floor(self, start: int) -> None:
        """See each size on both sides, until the MSE has risen by more than a ripple or a wave explains."""
        lowest = self._least
        for direction in (-1, 1):
            m, worse = start, 0
            while worse < self._patience(m) and (m := self._next(m, direction)):
                self._seen.add(m)
                worse = worse + 1 if self._guess(m) >= lowest * (1 + self._ripple(m)) else 0
                lowest = min(lowest, self._guess(m))

    def _patience(self, m: int) -> int:
        return max(_PATIENCE, 2 * self._waves.period * (m <= self._waves.reach))

    def _ripple(self, m: int) -> float:
        """How far the MSE can stray from its trend, relatively: one batch more or fewer, twice over."""
        count = self._family.batches(m) if self._is_strided else None
        return 2 / max(1, count - 1) if count else 0

    # Guesses

    def _find_bias(self, m: int) -> Expr | None:
        try:
            return self._family.bias(m)
        except NotEnoughData:  # a formula that has no value at this size
            return None

    def _find_squared_bias(self, m: int) -> float:
        bias = self._bias(m)
        return math.inf if bias is None else float(bias**2 / self._unit)

    def _find_shape(self, m: int) -> float:
        """What carries the variance's jumps, as whole batches come and go."""
        if not self._is_strided:
            return m
        try:
            return max(float(self._family.white_variance(m)), _TINY)
        except NotEnoughData:
            return 1

    def _find_nodes(self, m: int) -> list[int]:
        """Three known sizes near m. If it can be, they are far enough apart that their jitter does not grow."""
        nearest, *others = sorted(self._levels, key=lambda size: abs(math.log(size / m)))
        nodes, least = [nearest], abs(math.log(nearest / m)) / 2
        for size in others:
            if all(abs(math.log(size / node)) >= least for node in nodes):
                nodes.append(size)
                if len(nodes) == 3:
                    break
        return (nodes + [size for size in others if size not in nodes])[:3]

    def _through(self, nodes: list[int], m: int) -> float:
        """The level at m, of Lagrange's polynomial through the nodes."""
        return sum(
            self._levels[node] * math.prod(math.log(m / x) / math.log(node / x) for x in nodes if x != node)
            for node in nodes
        )

    def _variance(self, m: int, doubt: float = 0) -> float:
        nodes = self._nodes(m)
        level = self._through(nodes if min(nodes) < m < max(nodes) else nodes[:2], m)
        # A slope between close sizes may be mere roughness, so a far size gets no more than a likely one.
        most = 3 * abs(math.log(m / nodes[0]))
        level = min(max(level, self._levels[nodes[0]] - most), self._levels[nodes[0]] + most)
        return math.exp(min(level - doubt, 700)) * self._shape(m)

    def _doubt(self, m: int) -> float:
        """By how much the logarithm of the interpolated variance may be too high."""
        nodes = self._nodes(m)
        distance = abs(math.log(m / nodes[0]))
        bend = 2 * abs(self._through(nodes, m) - self._through(nodes[:2], m)) + distance**2 / 4
        # Three neighbours show only a part of a long wave's height.
        waves = max(1, self._waves.period / 3) ** 2 if m <= self._waves.reach else 1
        return min(bend, _MAX_SLOPE_DOUBT * distance) + 4 * self._roughness * waves + self._ripple(m) ** 2 / 2

    def _find_guess(self, m: int) -> float:
        if m in self._exact:
            return float(self._exact[m] / self._unit)
        variance = self._variance(m)
        return variance if variance > 4 * self._least else variance + self._squared_bias(m)

    def _may_win(self, m: int) -> bool:
        variance = self._variance(m, self._doubt(m))
        return variance < self._least and variance + self._squared_bias(m) < self._least
