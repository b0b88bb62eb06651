"""Pictures of a run: its trace, and its estimate of σ² against the batch size."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Runs differ in lightness and in dashes, so that they can be told apart in grey too.
_STYLES = (
    ("#08306b", "-"),
    ("#e08214", "--"),
    ("#1b7837", "-."),
    ("#c994c7", "-"),
    ("#67000d", ":"),
    ("#6baed6", "--"),
)

_FLATTENED = 5


class Outline(NamedTuple):
    """A run in bins: the position, mean and extremes of each. `warmup` observations were dropped."""

    positions: ArrayLike
    means: ArrayLike
    low: ArrayLike
    high: ArrayLike
    warmup: int = 0
    label: str = ""


def trace(
    axes: "Axes", runs: Sequence[Outline | ArrayLike], name: str = "value", mean: float | None = None
) -> "Axes":
    """Draw each run, given as its values or its Outline, against the number of the observation.

    >>> from matplotlib.figure import Figure
    >>> trace(Figure().subplots(), [[1, 3, 2, 6, 4, 8, 5, 3]], "wait", mean=4).get_ylabel()
    'wait'
    """
    outlines = [run if isinstance(run, Outline) else _unbinned(run) for run in runs]
    entries = []
    for i, run in enumerate(outlines):
        colour, dashes = _STYLES[i % len(_STYLES)]
        (line,) = axes.plot(run.positions, run.means, color=colour, linestyle=dashes, linewidth=0.8)
        entries += [(line, run.label)] * bool(run.label)
        if not np.array_equal(run.low, run.high):
            band = axes.fill_between(run.positions, run.low, run.high, color=colour, alpha=0.18, linewidth=0)
            entries += [(band, "range in a bin")] * (i == 0)
    if mean is not None:
        entries.append((axes.axhline(mean, color="black", linewidth=1), "mean"))
    for i, warmup in enumerate(sorted({run.warmup for run in outlines} - {0})):
        line = axes.axvline(warmup + 0.5, color="black", linestyle=":", linewidth=1.5)
        entries += [(line, "end of warm-up")] * (i == 0)
    axes.set_xlabel("observation" + " (the warm-up runs off the scale)" * _fit_to_kept(axes, outlines))
    axes.set_ylabel(name, parse_math=False, usetex=False)
    _legend(axes, entries)
    return axes


def scale_profile(
    axes: "Axes",
    profiles: Sequence[Sequence[tuple[int, float]]],
    chosen: Sequence[tuple[int | None, float]] = (),
    sigma2: float | None = None,
    label: str = "chosen",
) -> "Axes":
    """Draw each run's `scales` from Auto. A long enough run levels off at σ² before it turns noisy.

    `chosen` holds each run's (batch size, estimate), and `sigma2` is the estimate that is reported.

    >>> from matplotlib.figure import Figure
    >>> scale_profile(Figure().subplots(), [[(1, 1.0), (2, 1.5), (4, 1.8)]], [(4, 2.1)]).get_xlabel()
    'batch size'
    """
    entries = []
    for i, profile in enumerate(profiles):
        colour, dashes = _STYLES[i % len(_STYLES)]
        sizes, estimates = np.array(profile, dtype=float).reshape(-1, 2).T
        (line,) = axes.plot(sizes, estimates, color=colour, linestyle=dashes, marker="o", markersize=3.5)
        entries += [(line, "batch means")] * (i == 0)
    if marks := [(size, estimate) for size, estimate in chosen if size]:
        sizes, estimates = np.array(marks, dtype=float).T
        (stars,) = axes.plot(sizes, estimates, "*", color="black", markerfacecolor="white", markersize=13)
        entries.append((stars, label))
    if sigma2 is not None:
        entries.append((axes.axhline(sigma2, color="black", linewidth=1.2, zorder=1), "reported"))
    if not marks and not any(map(len, profiles)):
        axes.set_xlim(1, 2)
    axes.set_xscale("log", base=2)
    axes.set_ylim(bottom=min(0.0, axes.get_ylim()[0]))
    axes.set_xlabel("batch size")
    axes.set_ylabel("estimate of σ²")
    _legend(axes, entries)
    return axes


def _fit_to_kept(axes: "Axes", outlines: list[Outline]) -> bool:
    """A warm-up from far away would flatten the rest of the run, which is what the estimate comes from."""
    kept = []
    for run in outlines:
        positions = np.asarray(run.positions, dtype=float)
        # The first bin is as wide as any, and a bin that the warm-up reaches into does not count.
        after = positions - positions[:1] >= run.warmup
        kept += [*np.asarray(run.low)[after], *np.asarray(run.high)[after]]
    span = max(kept, default=0) - min(kept, default=0)
    bottom, top = axes.get_ylim()
    if not (any(run.warmup for run in outlines) and 0 < _FLATTENED * span < top - bottom):
        return False
    axes.set_ylim(max(bottom, min(kept) - span), min(top, max(kept) + span))
    return True


def _unbinned(run: ArrayLike) -> Outline:
    values = np.asarray(run, dtype=float)
    return Outline(np.arange(1, len(values) + 1), values, values, values)


def _legend(axes: "Axes", entries: list) -> None:
    """Above the axes, where it hides nothing. Labels are users' text, so a $ in them is no formula."""
    if not entries:
        return
    handles, labels = zip(*entries, strict=True)
    columns = max(1, min(4, 70 // (8 + max(map(len, labels)))))
    legend = axes.legend(
        handles,
        labels,
        loc="lower right",
        bbox_to_anchor=(1, 1),
        ncols=columns,
        frameon=False,
        fontsize="small",
    )
    for text in legend.get_texts():
        text.set(parse_math=False, usetex=False)
