"""The spectral estimator, as Σₜ Yₜ·(2·Σ_q w(q/m)·Yₜ₋q − w(0)·Yₜ): one sliding sum, where the paper has m."""

from typing import NamedTuple

from ...core import QUADRATIC_SPECTRAL, Spectral
from ...core.parameters import is_expression
from ..arithmetic import Arithmetic, Array, Number
from ..compiling.compiler import helper, minus, reduction
from ..compiling.vectors import centred_dot, fill, middle_level, total
from ..shapes import Shape, lag_count, window_shape
from .filters import Filter, make_filter, slide
from .increments import running_weights
from .kernel import Block, Kernel, Reading
from .parabola import height
from .periodogram import AllLagsKernel
from .segments import Segment, Segmented, add_segment, feed, require_window, sliding_segment

_LONGEST_TABLE = 2048  # Past this length, a window that cannot slide is better served by an FFT.


class Plan(NamedTuple):
    """`all_lags` is the sum of w over lags of both signs. `missing[t]` is its part that reaches before Y₀."""

    window: Filter
    all_lags: Number
    missing: Array
    lagged: Array
    at_zero: Number
    is_convex: bool


@helper
def _absorb(state: Segment, plan: Plan, segment: Array) -> None:
    overlap = state.progress.overlap
    # The first segment opens with padding, which must add nothing whatever the mean turns out to be.
    padding = 0 if state.progress.dropped else overlap
    level = middle_level(segment[padding:], overlap + 1)
    fill(segment[:padding], level)
    fresh, lagged = segment[overlap:], plan.lagged[: len(segment) - overlap]
    slide(plan.window, segment, level, lagged)
    value, of_fresh, of_lagged = _products(fresh, level, lagged, plan.at_zero)
    missing = plan.missing[:padding]
    twice = (
        plan.all_lags * of_fresh
        - centred_dot(missing, fresh, level)
        + 2 * of_lagged
        - plan.at_zero * of_fresh
    )
    add_segment(state, level, value, twice / 2, plan.all_lags * len(fresh) - total(missing), plan.is_convex)


@reduction
def _products(fresh: Array, level: Number, lagged: Array, at_zero: Number) -> tuple[Number, Number, Number]:
    value = of_fresh = of_lagged = 0
    for i in range(len(fresh)):
        y = minus(fresh[i], level)
        value += y * (2 * lagged[i] - at_zero * y)
        of_fresh += y
        of_lagged += lagged[i]
    return value, of_fresh, of_lagged


@helper
def _step(state: Segment, plan: Plan, block: Block) -> None:
    feed(_absorb, state, plan, len(block.values), len(block.values) == 0)


class SpectralKernel(Segmented):
    step = staticmethod(_step)

    def __init__(self, estimator: Spectral, arithmetic: Arithmetic, window: Shape) -> None:
        super().__init__(estimator, arithmetic)
        self.state = sliding_segment(window.length, arithmetic, arithmetic.block)
        self.state.progress.filled = window.length - 1
        starts, window = int(self.state.progress.fresh), window.reversed()
        weights, is_named = window.values(arithmetic), not is_expression(estimator.window)
        at_zero = arithmetic.number(1) if is_named else weights[-1]
        from_oldest = 2 * running_weights(weights)
        self.plan = Plan(
            make_filter(window, starts, arithmetic),
            from_oldest[-1] - at_zero,
            from_oldest[:-1][::-1].copy(),
            arithmetic.zeros(starts),
            at_zero,
            is_named,
        )

    def read(self) -> Reading:
        return Reading(height(self.state.squares, self.mean) / self.n, lag_count(self.estimator.m))


def _kernel(estimator: Spectral, arithmetic: Arithmetic) -> Kernel:
    if estimator.window is not QUADRATIC_SPECTRAL:
        require_window(estimator, lag_count(estimator.m))
        window = window_shape(estimator.window, estimator.m, arithmetic)
        if window.table is None or window.length <= _LONGEST_TABLE:
            return SpectralKernel(estimator, arithmetic, window)
    return AllLagsKernel(estimator, arithmetic)


Kernel.serves[Spectral] = _kernel
