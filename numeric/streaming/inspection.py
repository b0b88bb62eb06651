"""A view of all of Auto's levels, for the verifier."""

from ...core import BatchMeans
from ..arithmetic import Number
from ..auto.kernel import MultiscaleKernel
from ..auto.levels import LAGS, batch_means
from .streams import Stream


def level_estimates(running: Stream) -> dict[BatchMeans, Number]:
    """Every BatchMeans that follows from the levels of a stream of Auto."""
    kernel = running._ledger.finished()[0]
    assert isinstance(kernel, MultiscaleKernel)
    return {
        BatchMeans(cells * level.width, level.width): kernel.arithmetic.public(
            batch_means(level, cells, kernel.n, kernel.mean)
        )
        for level in kernel.levels()
        for cells in range(1, min(level.size, LAGS + 1) + 1)
        if BatchMeans(cells * level.width, level.width).fewest <= kernel.n
    }
