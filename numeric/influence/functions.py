"""A function of means, by the delta method. A row's influence is the gradient times its influences on the means."""

import inspect
import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ...core import BadData, BadParameter, Estimator
from ..arithmetic import Array, quietly
from ..result import Result
from ..streaming.readout import CONSTANT
from .curvature import CurvedEnds, Region
from .derivatives import Function, derivative
from .rows import Piece, as_chains, beside, in_memory
from .spread import chosen, cycle_starts, pooled_spread
from .value import Value
from .weighted import WeightedMean

_BATCHES = 32

CURVED = (
    "The function is far from linear within the errors of the means, as near a pole, an edge or a flat point. "
    "So the standard error is rough, and the interval is widened to the function's range there. Run for longer."
)
UNBOUNDED = (
    "The function has no bound within the errors of the means, as when a denominator may be 0. "
    "So the interval is infinite, and the standard error means little. Run for longer."
)
FLAT = "The function does not change with the means, so the error bar is 0."


def derived(
    function: Callable[..., Any],
    *series: Any,
    estimator: Estimator | None = None,
    weights: Any = None,
    flags: Any = None,
) -> Value:
    """`function` of the means of some series of one run, with its error bar. Each may be a (chain, draw) array.

    The function is given a number for each series, and may use any calls: it is differentiated numerically.

    >>> from tavc.core import NBM
    >>> cost, served = [9, 12, 10, 14, 11, 13, 9, 10], [5, 6, 5, 6, 5, 6, 5, 6]
    >>> r = derived(lambda a, c: a / c, cost, served, estimator=NBM(2))
    >>> r.value, round(r.standard_error, 4)
    (2.0, 0.1113)
    """
    if series and isinstance(series[-1], Estimator) and estimator is None:
        estimator, series = series[-1], series[:-1]
    _check_call(function, len(series))
    rows = _Rows(_aligned(series), weights, flags, chosen(estimator))
    f, point = Function(function), np.array([mean.value for mean in rows.means])
    if math.isnan(value := f(point)):
        raise BadData(f"the function has no finite value at the means {_listed(point)}: {f.fault}")
    own = [rows.spread(influence) for influence in rows.influences]
    errors = np.array([math.sqrt(abs(found.sigma2) / found.n) for found in own])
    gradient = np.array(
        [derivative(f, point, i, _step(found)) if found.variance else 0 for i, found in enumerate(own)]
    )
    if not np.isfinite(gradient).all():
        raise BadData(f"the function has no derivative at the means {_listed(point)}: beside them {f.fault}")
    found = rows.spread(np.tensordot(gradient, rows.influences, 1))
    linear = replace(found, mean=value, warnings=rows.means[0].warnings + found.warnings)
    if not any(part.variance for part in own):
        return Value.like(linear, warnings=(CONSTANT,))
    if found.sigma2 < 0 or not errors.any():
        return Value.like(linear)
    region = quietly(Region, f, point, gradient, rows.axes(errors))
    if not quietly(region.is_curved):
        return Value.like(linear, warnings=linear.warnings + (FLAT,) * (not found.variance))
    ends = CurvedEnds(region, linear, min(part.dof for part in own if part.variance))
    return Value.like(
        linear,
        sigma2=found.sigma2 + found.n * quietly(region.second_order_variance),
        warnings=(CURVED if all(map(math.isfinite, ends(0.95))) else UNBOUNDED, *linear.warnings),
        ends=ends,
    )


class _Rows:
    """`influences` has the rows' influences on each mean, as (series, chain, draw)."""

    def __init__(self, values: Array, weights: Any, flags: Any, estimator: Estimator) -> None:
        self.estimator = estimator
        weights, flags = beside(values[0], weights, flags)
        estimator.require(values[0].size)
        self.means = [WeightedMean(list(map(in_memory, chains, weights))) for chains in values]
        self.means[0].require_two_rows()
        for mean in self.means:
            mean.variance()  # It refuses data that overflow.
        self.influences = np.array(
            [
                [mean.influence(Piece(*chain)) for chain in zip(chains, weights, strict=True)]
                for mean, chains in zip(self.means, values, strict=True)
            ]
        )
        self.flags = [
            cycle_starts(Piece(values[:, i], flags=marks), estimator) for i, marks in enumerate(flags)
        ]

    def spread(self, influence: Array) -> Result:
        runs = [[Piece(chain, flags=marks)] for chain, marks in zip(influence, self.flags, strict=True)]
        return pooled_spread(runs, self.means[0].lengths, self.estimator)

    def axes(self, errors: Array) -> Array:
        """Independent errors of the means, roughly. Batch sums keep every linear relation between the series."""
        flat = self.influences.reshape(len(errors), -1)
        count = min(max(_BATCHES, 2 * len(errors)), flat.shape[1])
        sums = np.add.reduceat(flat, np.arange(count) * flat.shape[1] // count, axis=1)
        sizes, moving = np.linalg.norm(sums, axis=1), errors > 0
        sizes, errors = sizes[moving], errors[moving]
        # The batches of a periodic series can cancel, and then tell nothing of its error.
        if (cancelled := sizes < errors * flat.shape[1] / _BATCHES).any():
            shapes = np.eye(len(errors))
        else:
            _, lengths, shapes = np.linalg.svd((sums[moving] / sizes[:, None]).T, full_matrices=False)
            shapes *= lengths[:, None]
        axes = np.zeros((len(shapes), len(moving)))
        axes[:, moving] = shapes * (errors if cancelled.any() else sizes * (errors / sizes).max())
        return axes


def _step(found: Result) -> float:
    """The standard error of independent rows, which is positive whatever the estimator gives."""
    return math.sqrt(found.variance / found.n)


def _check_call(function: Any, count: int) -> None:
    if not callable(function) or not count:
        raise BadParameter(
            "derived takes a function and then its series, as in derived(lambda a, c: a / c, x, y)"
        )
    try:
        inspect.signature(function).bind(*range(count))
    except ValueError:  # Some built-in functions have no signature.
        pass
    except TypeError as error:
        raise BadParameter(
            f"the function must take one mean for each of the {count} series: {error}"
        ) from None
    if isinstance(function, np.ufunc) and function.nin != count:
        raise BadParameter(f"{function.__name__} takes {function.nin} means, and there are {count} series")


def _aligned(series: tuple[Any, ...]) -> Array:
    found = [as_chains(data, f"series {i}" * (len(series) > 1)) for i, data in enumerate(series, 1)]
    if len({chains.shape for chains in found}) > 1:
        sizes = ", ".join(str(chains.shape[1] if len(chains) == 1 else chains.shape) for chains in found)
        raise BadData(f"the series must have one length, row for row from the same run, and have {sizes}")
    return np.array(found)


def _listed(point: Array) -> str:
    return f"({', '.join(f'{mean:.6g}' for mean in point)})"
