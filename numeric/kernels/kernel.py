"""What every kernel shares: the pass over blocks, and the run's mean and variance."""

import copy
from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from ...core import Estimator
from ..arithmetic import Arithmetic, Array, Number
from ..compiling.compiler import Compiled, compiled, helper, minus, reduction
from ..compiling.fields import Fields, duplicate
from ..compiling.pairs import prefetch
from ..interrupts import at_once
from .parabola import Parabola, lowest_point, merge, squares_about


class Run(Fields):
    """Kernels see the observations less `origin`, the first of them. So a constant run is exactly zero."""

    count: int
    origin: Number
    varies: int


class Start(Fields):
    filled: int


class Block(NamedTuple):
    """What a step takes. An empty block asks it to finish what it has put off, since a result is due."""

    values: Array
    raw: Array
    flags: Array
    total: Number


class Reading(NamedTuple):
    """What a kernel reports. `dof` is None where it follows from the estimator and n."""

    sigma2: Number
    batch_size: int | None
    warnings: tuple[str, ...] = ()
    dof: float | None = None
    scales: tuple[tuple[int, Number], ...] = ()
    window: float | None = None
    skewness: float = 0.0


class Kernel:
    """The state of one estimator on one run.

    A subclass names the estimators that it serves, and has:
    - `state`, a NamedTuple of the arrays and Fields that a checkpoint must hold;
    - `plan`, a NamedTuple of constants and scratch space;
    - `step(state, plan, block)`, a helper;
    - `read()`, which is called on a copy, after the empty block.
    """

    serves: ClassVar[dict[type[Estimator], Callable[[Any, Arithmetic], "Kernel"]]] = {}
    step: Callable[[Any, Any, Block], None]
    state: Any
    plan: Any
    keeps_data = False
    takes_flags = False
    needs_flags = False

    def __init_subclass__(cls, serves: tuple[type[Estimator], ...] = ()) -> None:
        Kernel.serves.update(dict.fromkeys(serves, cls))

    def __init__(self, estimator: Any, arithmetic: Arithmetic) -> None:
        self.estimator = estimator
        self.arithmetic = arithmetic
        self.run = Run.zero(arithmetic)
        self.spread = Parabola.zero(arithmetic)
        self._inbox = arithmetic.zeros(arithmetic.block), Start.zero(arithmetic)

    def read(self) -> Reading:
        raise NotImplementedError

    def is_sound(self, blank: "Kernel") -> bool:
        """Whether a loaded state keeps every index in bounds: compiled code does not check."""
        return True

    def inbox(self) -> tuple[Array, Any]:
        """An array, and Fields whose `filled` says where in it the next block's values go."""
        return self._inbox

    @property
    def n(self) -> int:
        return int(self.run.count)

    @property
    def mean(self) -> Number:
        """The mean of the run, less its origin."""
        return lowest_point(self.spread)

    @property
    def variance(self) -> Number:
        return squares_about(self.spread, self.mean) / (self.n - 1)

    def advance(self, values: Array, flags: Array, finish: bool = False) -> None:
        """Take whole blocks, or with `finish` the last few values."""
        at_once(self.steps([(values, flags)], finish))

    def steps(
        self, stretches: Sequence[tuple[Array, Array]], finish: bool = False
    ) -> list[Callable[[], Any]]:
        """The calls that take these values and flags. Once compiled, they run no Python."""
        self.reserve(stretches, finish)
        driver, size = _driver(self.step), self.arithmetic.block
        shared = self.run, self.spread, self.state, self.plan, *self.inbox()
        if not self.arithmetic.is_double:
            return [partial(driver.source, *shared, *stretch, size, finish) for stretch in stretches]
        return [
            partial(driver.dispatcher, *shared, _read_only(values), _read_only(flags), size, finish)
            for values, flags in stretches
        ]

    def reserve(self, stretches: Sequence[tuple[Array, Array]], finish: bool) -> None:
        """Make room for these values, if the state grows."""

    def parts(self) -> dict[str, Any]:
        """All that changes, by name."""
        return {"run": self.run, "spread": self.spread, **self.state._asdict()}

    def adopt(self, parts: dict[str, Any]) -> None:
        parts = dict(parts)
        self.run, self.spread = parts.pop("run"), parts.pop("spread")
        self.state = self.state._replace(**parts)

    def copy(self) -> Self:
        twin = copy.copy(self)
        twin.adopt({name: duplicate(part) for name, part in self.parts().items()})
        if not self.arithmetic.is_double:
            # A signal's handler may read the stream while plain code is using the scratch space.
            twin.plan, twin._inbox = duplicate(self.plan), duplicate(self._inbox)
        return twin


def _read_only(array: Array) -> Array:
    """To Numba a read-only array is another type. Passing only those saves compiling twice."""
    view = array.view(np.ndarray)
    view.setflags(write=False)
    return view


@cache
def _driver(step: Callable[[Any, Any, Block], None]) -> Compiled:
    def drive(
        run: Run,
        spread: Parabola,
        state: Any,
        plan: Any,
        inbox: Array,
        place: Start,
        raw: Array,
        flags: Array,
        size: int,
        finish: bool,
    ) -> None:
        if len(raw) and not run.count:
            run.origin = raw[0]
        for index in range((len(raw) + size - 1) // size + finish):
            start = index * size
            part = raw[start : start + size]
            values = inbox[place.filled : place.filled + len(part)]
            total, slope, value = _subtract_origin(part, run.origin, spread.vertex, values)
            if len(part):
                merge(spread, spread.vertex, value, slope, len(part))
                run.count += len(part)
                if not run.varies:
                    run.varies = _any_nonzero(values)
            prefetch(raw, start + 2 * size, size)  # It arrives while the step computes.
            step(state, plan, Block(values, part, flags[start : start + size], total))

    return compiled(helper(drive))


@reduction
def _subtract_origin(raw: Array, origin: Number, level: Number, out: Array) -> tuple[Number, ...]:
    """The one pass over main memory. It also sums the values, their deviations from `level`, and those squared."""
    total = linear = squares = 0
    for i in range(len(raw)):
        value = minus(raw[i], origin)
        out[i] = value
        total += value
        deviation = minus(value, level)
        linear += deviation
        squares += deviation * deviation
    return total, linear, squares


@helper
def _any_nonzero(x: Array) -> int:
    found = 0
    for i in range(len(x)):
        found |= int(x[i] != 0)
    return found
