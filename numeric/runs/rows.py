"""Auto on every row of a 2-D array, in one compiled call."""

import numpy as np

from ...core import Auto
from ..arithmetic import DOUBLE, Array, quietly
from ..auto.diagnosis import Findings, warnings_of
from ..auto.kernel import BATCH_SIZES, MultiscaleKernel
from ..auto.reading import FINDINGS, depth_of, read_rows, scratch_for
from ..kernels.parabola import Parabola, height, lowest_point
from ..result import Result
from ..streaming.readout import CONSTANT
from ..streaming.streams import estimate

_AUTO = Auto()
# Well inside a double's range. Any other row is left to `estimate`, which knows what to refuse.
_LEAST, _MOST = 2.0**-900, 2.0**900


class Rows:
    """What `estimate` gives for each row of `values`, to the last bit, as arrays with an entry a row.

    The arrays are `mean`, `variance`, `sigma2`, `dof`, `skewness` and `batch_size`. They hold only where
    `plain` is true: another row may have a NaN or overflow, and `result` then raises `estimate`'s error.
    `warned` says which plain rows have warnings.

    >>> values = np.sin(np.arange(600.0) ** 2).reshape(3, 200)
    >>> rows = Rows(values)
    >>> rows.plain.all().item(), rows.result(1) == estimate(values[1])
    (True, True)
    """

    def __init__(self, values: Array) -> None:
        self._values = values = np.require(values, np.float64, ["C", "A", "E"]).view()
        values.setflags(write=False)  # To Numba a writable array is another type.
        count, self.n = values.shape
        _AUTO.require(self.n)
        moments, self._found = np.empty((count, 6)), np.empty((count, FINDINGS))
        self._profiles = np.empty((count, depth_of(self.n)))
        kernel, work = MultiscaleKernel(_AUTO, DOUBLE), scratch_for(self.n, values.dtype)
        shared = np.zeros(0, dtype=bool), DOUBLE.block, kernel.run, kernel.spread, kernel.state, kernel.plan
        read_rows(values, *shared, work, moments, self._profiles, self._found)
        quietly(self._summarise, moments, Findings._make(self._found.T))

    def _summarise(self, moments: Array, found: Findings) -> None:
        spread = Parabola()
        origin, varies, spread.vertex, spread.value, spread.slope, spread.weight = moments.T
        centre = lowest_point(spread)
        self.mean: Array = origin + centre
        self.variance: Array = height(spread, centre) / (self.n - 1)
        self.sigma2: Array = self.variance * found.time
        self.dof: Array = found.dof
        self.skewness: Array = found.skewness
        self.batch_size: Array = np.asarray(found.batch_size).astype(np.int64)
        self._constant = varies == 0
        in_range = np.minimum(self.variance, self.sigma2) > _LEAST
        self.plain: Array = self._constant | in_range & (np.maximum(self.variance, self.sigma2) < _MOST)
        self.warned: Array = self._constant | (found.drift > 0) | (found.shortfall > 1)

    def __len__(self) -> int:
        return len(self._values)

    def warnings(self, row: int) -> tuple[str, ...]:
        """Those of a plain row."""
        if not self.warned[row]:
            return ()
        return (
            (CONSTANT,) if self._constant[row] else warnings_of(Findings(*self._found[row].tolist()), self.n)
        )

    def scales(self, row: int) -> tuple[tuple[int, float], ...]:
        """Those of a plain row."""
        return tuple(zip(BATCH_SIZES, self._profiles[row].tolist(), strict=False))

    def result(self, row: int) -> Result:
        """`estimate` of that row."""
        if not self.plain[row]:
            return estimate(self._values[row])
        return Result(
            _AUTO,
            self.n,
            self.mean.item(row),
            self.sigma2.item(row),
            self.variance.item(row),
            self.batch_size.item(row),
            self.warnings(row),
            self.dof.item(row),
            self.scales(row),
            skewness=self.skewness.item(row),
        )
