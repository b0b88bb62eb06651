"""The spectral estimator, as Σₜ Yₜ·(2·Σ_q w(q/m)·Yₜ₋q − Yₜ): one sliding sum, where the paper has m."""

from typing import NamedTuple

from ...core import Spectral
from ..arithmetic import Arithmetic, Array, Number
from ..compiling.compiler import helper, minus, reduction
from ..compiling.vectors import centred_dot, fill, middle_level, total
from ..shapes import window_shape
from .filters import Filter, make_filter, slide
from .increments import running_weights
from .kernel import Block, Reading
from .parabola import height, merge
from .segments import Segment, Segmented, feed, require_window, sliding_segment


class Plan(NamedTuple):
    """`all_lags` is the sum of w over lags of both signs. `missing[t]` is its part that reaches before Y₀."""

    window: Filter
    all_lags: Number
    missing: Array
    lagged: Array


@helper
def _absorb(state: Segment, plan: Plan, segment: Array) -> None:
    overlap = state.progress.overlap
    # The first segment opens with padding, which must add nothing whatever the mean turns out to be.
    padding = 0 if state.progress.dropped else overlap
    level = middle_level(segment[padding:], overlap + 1)
    fill(segment[:padding], level)
    fresh, lagged = segment[overlap:], plan.lagged[: len(segment) - overlap]
    slide(plan.window, segment, level, lagged)
    value, of_fresh, of_lagged = _products(fresh, level, lagged)
    missing = plan.missing[:padding]
    slope = (plan.all_lags * of_fresh - centred_dot(missing, fresh, level) + 2 * of_lagged - of_fresh) / 2
    merge(state.squares, level, value, slope, plan.all_lags * len(fresh) - total(missing))


@reduction
def _products(fresh: Array, level: Number, lagged: Array) -> tuple[Number, Number, Number]:
    value = of_fresh = of_lagged = 0
    for i in range(len(fresh)):
        y = minus(fresh[i], level)
        value += y * (2 * lagged[i] - y)
        of_fresh += y
        of_lagged += lagged[i]
    return value, of_fresh, of_lagged


@helper
def _step(state: Segment, plan: Plan, block: Block) -> None:
    feed(_absorb, state, plan, len(block.values), len(block.values) == 0)


class SpectralKernel(Segmented, serves=(Spectral,)):
    step = staticmethod(_step)

    def __init__(self, estimator: Spectral, arithmetic: Arithmetic) -> None:
        super().__init__(estimator, arithmetic)
        m = estimator.m
        require_window(estimator, m)
        self.state = sliding_segment(m, arithmetic, arithmetic.block)
        self.state.progress.filled = m - 1
        starts = int(self.state.progress.fresh)
        window = window_shape(estimator.window, m, arithmetic).reversed()
        from_oldest = 2 * running_weights(window.values(arithmetic))
        self.plan = Plan(
            make_filter(window, starts, arithmetic),
            from_oldest[-1] - 1,
            from_oldest[:-1][::-1].copy(),
            arithmetic.zeros(starts),
        )

    def read(self) -> Reading:
        return Reading(height(self.state.squares, self.mean) / self.n, self.estimator.m)
