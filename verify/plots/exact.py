"""Curves of exact values: moments against a parameter, and digits kept against the exact answer."""

import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import mpmath

from ... import symbolic
from ...core import Estimator, Process

# Curves differ in marker and dashes, so that they can be told apart in grey too.
_MARKS = (("o", "-"), ("s", "--"), ("^", "-."), ("D", ":"), ("v", "-"), ("x", "--"), ("P", "-."))
_DOUBLE_DIGITS = 16


def curves(axes: Any, lines: Mapping[str, Mapping[Any, Any]], **labels: Any) -> Any:
    """One curve for each name, through its {x: y} points. `labels` go to `axes.set`, such as `xlabel`.

    >>> from matplotlib.figure import Figure
    >>> curves(Figure().subplots(), {"squares": {1: 1, 2: 4}}, xlabel="x").lines[0].get_ydata().tolist()
    [1.0, 4.0]
    """
    for (name, points), (marker, dashes) in zip(lines.items(), itertools.cycle(_MARKS)):
        xs, ys = list(map(float, points)), list(map(float, points.values()))
        every = max(1, len(xs) // 16)
        axes.plot(
            xs,
            ys,
            label=name,
            marker=marker,
            linestyle=dashes,
            markevery=every,
            markersize=5,
            fillstyle="none",
        )
    axes.set(**labels)
    axes.title.set_fontsize("medium")
    if axes.get_xscale() == "log":
        _plain_ticks(axes.xaxis)
    axes.grid(alpha=0.3)
    if len(lines) > 1:
        axes.legend(fontsize="small")
    return axes


def _plain_ticks(axis: Any) -> None:
    """Over less than two decades, Matplotlib's own labels run into each other."""
    from matplotlib.ticker import LogLocator, NullFormatter

    low, high = axis.get_view_interval()
    if high < 100 * low:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter(NullFormatter())


def moment_curves(
    axes: Any,
    families: Mapping[str, Callable[[Any], Estimator]],
    parameters: Sequence[Any],
    n: int,
    process: Process,
    moment: Callable[..., Any] = symbolic.mse,
    **labels: Any,
) -> Any:
    """An exact moment of each family's estimators, against the family's parameter.

    `moment(estimator, n, process=process)` is `symbolic.mse`, `symbolic.bias`, `symbolic.coverage` or the like.
    """
    lines = {
        name: {x: moment(family(x), n, process=process) for x in parameters}
        for name, family in families.items()
    }
    name = getattr(moment, "__name__", "moment").replace("mse", "MSE")
    return curves(axes, lines, **{"title": f"{process!r}, n = {n}", "ylabel": name, **labels})


def digits_kept(
    axes: Any,
    methods: Mapping[str, Callable[[Any], float]],
    exact: Callable[[Any], Any],
    runs: Mapping[float, Any],
    **labels: Any,
) -> Any:
    """How many digits of `exact(run)` each method keeps, against the key of each run, on a logarithmic axis."""
    truths = {x: exact(run) for x, run in runs.items()}
    lines = {
        name: {x: _digits(method(run), truths[x]) for x, run in runs.items()}
        for name, method in methods.items()
    }
    return curves(axes, lines, **{"xscale": "log", "ylabel": "correct digits", "ylim": (-0.5, 17), **labels})


def _digits(value: float, truth: Any) -> float:
    if not math.isfinite(value):
        return 0.0
    mp: Any = mpmath.MPContext()  # mpmath's own precision is shared by all threads
    mp.dps = 2 * _DOUBLE_DIGITS
    error = float(abs(value / mp.convert(truth) - 1))
    return min(_DOUBLE_DIGITS, max(0.0, -math.log10(error))) if error else _DOUBLE_DIGITS
