"""The spectral estimator, as Σₜ Yₜ·(2·Σ_q w(q/m)·Yₜ₋q − Yₜ): one sliding sum, where the paper has m."""

from typing import NamedTuple

from ...core import Spectral
from ..arithmetic import Arithmetic, Array, Number
from ..shapes import window_shape
from .compiler import helper, reduction
from .filters import Filter, make_filter, slide
from .increments import running_weights
from .kernel import Block, Kernel, Reading
from .parabola import height, merge
from .segments import Segment, feed, require_window, sliding_segment
from .vectors import centre, dot, fill, total


class Plan(NamedTuple):
    """`all_lags` is the sum of w over lags of both signs. `missing[t]` is its part that reaches before Y₀."""

    window: Filter
    all_lags: Number
    missing: Array
    centred: Array
    lagged: Array


@helper
def _absorb(state: Segment, plan: Plan, segment: Array) -> None:
    overlap = state.progress.overlap
    # The first segment opens with padding, which must add nothing whatever the mean turns out to be.
    padding = 0 if state.progress.dropped else overlap
    level = centre(segment[padding:], plan.centred[padding:])
    fill(plan.centred[:padding], 0 * level)
    fresh, lagged = plan.centred[overlap : len(segment)], plan.lagged[: len(segment) - overlap]
    slide(plan.window, plan.centred, lagged)
    value, of_fresh, of_lagged = _products(fresh, lagged)
    missing = plan.missing[:padding]
    slope = (plan.all_lags * of_fresh - dot(missing, fresh) + 2 * of_lagged - of_fresh) / 2
    merge(state.squares, level, value, slope, plan.all_lags * len(fresh) - total(missing))


@reduction
def _products(fresh: Array, lagged: Array) -> tuple[Number, Number, Number]:
    value = of_fresh = of_lagged = 0
    for i in range(len(fresh)):
        value += fresh[i] * (2 * lagged[i] - fresh[i])
        of_fresh += fresh[i]
        of_lagged += lagged[i]
    return value, of_fresh, of_lagged


@helper
def _step(state: Segment, plan: Plan, block: Block) -> None:
    feed(_absorb, state, plan, block.values, len(block.values) == 0)


class SpectralKernel(Kernel, serves=(Spectral,)):
    step = staticmethod(_step)

    def __init__(self, estimator: Spectral, arithmetic: Arithmetic) -> None:
        super().__init__(estimator, arithmetic)
        m = estimator.m
        require_window(estimator, m)
        self.state = sliding_segment(m, arithmetic, arithmetic.block)
        self.state.progress.filled = m - 1
        length = len(self.state.buffer)
        window = window_shape(estimator.window, m, arithmetic).reversed()
        from_oldest = 2 * running_weights(window.values(arithmetic))
        self.plan = Plan(
            make_filter(window, length - m + 1, arithmetic),
            from_oldest[-1] - 1,
            from_oldest[:-1][::-1].copy(),
            arithmetic.zeros(length),
            arithmetic.zeros(length - m + 1),
        )

    def read(self) -> Reading:
        return Reading(height(self.state.squares, self.mean) / self.n, self.estimator.m)
