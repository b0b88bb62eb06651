"""The picture of `tavc estimate --plot`: for each column, its trace and its estimate against batch size."""

import errno
import os
import warnings
from pathlib import Path

from ...core import BadParameter
from .series import MAX_PLOTTED_COLUMNS, MAX_PLOTTED_RUNS
from .summary import Summary

FORMATS = (".png", ".svg", ".pdf", ".eps", ".jpg", ".jpeg", ".webp", ".tif", ".tiff")
_MAX_LABEL = 40
# Matplotlib overflows in laying out an axis much past this.
_LARGEST = 1e300


def check_target(path: str) -> None:
    """Refuse a picture that cannot be written, before a long file is read for it."""
    target = Path(path)
    if target.suffix.lower() not in FORMATS:
        raise BadParameter(f"--plot takes a file name that ends in {', '.join(FORMATS)}, not {path!r}")
    if not target.parent.is_dir():
        raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), str(target.parent))
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        raise BadParameter("--plot needs Matplotlib: pip install matplotlib") from None


def draw(summaries: list[Summary], path: str, notes: list[str]) -> None:
    from matplotlib.figure import Figure

    drawn = list(filter(_can_be_drawn, summaries))[:MAX_PLOTTED_COLUMNS]
    if len(drawn) < len(summaries):
        notes.append(
            f"the plot shows {len(drawn)} of the {len(summaries)} columns: choose others with --column"
        )
    if any(len(summary.runs) > MAX_PLOTTED_RUNS for summary in drawn):
        notes.append(f"the plot shows the first {MAX_PLOTTED_RUNS} runs of a column")
    figure = Figure(figsize=(11, 0.3 + 3 * max(len(drawn), 1)), layout="constrained")
    if drawn:
        for axes, summary in zip(
            figure.subplots(len(drawn), 2, squeeze=False, width_ratios=(3, 2)), drawn, strict=True
        ):
            _draw_column(axes, summary)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure.savefig(path, dpi=120)
    if any("Glyph" in str(warning.message) for warning in caught):
        notes.append("the plot's font lacks some characters of the names")


def _can_be_drawn(summary: Summary) -> bool:
    traces = [run.trace for run in summary.runs if run.trace]
    return bool(traces) and all(((t.low > -_LARGEST) & (t.high < _LARGEST)).all() for t in traces)


def _draw_column(axes: list, summary: Summary) -> None:
    from ...verify.plots.runs import Outline, scale_profile, trace

    runs = [(_label(run.label), run, run.trace) for run in summary.runs if run.trace][:MAX_PLOTTED_RUNS]
    outlines = [Outline(t.positions, t.means, t.low, t.high, run.dropped, name) for name, run, t in runs]
    result = summary.result
    trace(axes[0], outlines, name=_label(summary.name), mean=result and result.mean)
    for found in summary.quantiles:
        if (value := found.record["value"]) is not None:
            axes[0].axhline(value, color="0.3", linestyle=":", linewidth=1)
            place = axes[0].get_yaxis_transform()
            axes[0].text(1.005, value, repr(found.record["p"]), transform=place, va="center", size="small")
    scale_profile(
        axes[1],
        [run.scales for _, run, _ in runs],
        chosen=[(run.result.batch_size, run.result.sigma2) for _, run, _ in runs if run.result],
        sigma2=result and result.sigma2,
        label=_label(summary.record["estimator"]),
    )


def _label(text: str) -> str:
    text = "".join(c if c.isprintable() else "?" for c in text)
    return text if len(text) <= _MAX_LABEL else f"{text[: _MAX_LABEL // 2]}…{text[-_MAX_LABEL // 2 :]}"
