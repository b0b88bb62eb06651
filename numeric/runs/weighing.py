"""Runs whose rows have weights count by their total weight, and not by their length."""

from dataclasses import replace

from ...core import BadData, BadParameter
from ..arithmetic import Number
from ..result import Result

# Long runs of one sampler have about the same mean weight.
_LONG, _MOST_RATIO = 100, 10

UNLIKE_SCALES = (
    "The runs' mean weights differ more than tenfold, and each run counts by its total weight: "
    "check that the weights of all are on one scale."
)


def as_influences(runs: list[Result]) -> tuple[list[Result], dict[str, Number], tuple[str, ...]]:
    """The runs as their rows' influences on the overall Σwx/Σw, which pool as plain runs do.

    With them come the fields that the pooled result then takes, and its further warnings.
    """
    weights = [run.mean_weight for run in runs if run.mean_weight is not None]
    if len(weights) < len(runs):
        raise BadParameter("some of the results have weights and some have none, so they cannot be pooled")
    n = sum(run.n for run in runs)
    parts = [weight / n * run.n for weight, run in zip(weights, runs, strict=True)]
    mean_weight = sum(parts)
    if not mean_weight:
        raise BadData("the weights are all zero")
    ratios = [weight / mean_weight for weight in weights]
    anchor = runs[parts.index(max(parts))].mean
    offset = sum(ratio * (run.mean - anchor) / n * run.n for ratio, run in zip(ratios, runs, strict=True))
    gaps = [run.mean - anchor - offset for run in runs]
    influences = [
        replace(
            run, mean=r * gap, sigma2=r * r * run.sigma2, variance=r * r * run.variance, known_dof=run.dof
        )
        for run, r, gap in zip(runs, ratios, gaps, strict=True)
    ]
    variance = sum(
        r * (run.variance / (n - 1) * (run.n - 1) + gap * gap / (n - 1) * run.n)
        for run, r, gap in zip(runs, ratios, gaps, strict=True)
    )
    long = [weight for weight, run in zip(weights, runs, strict=True) if run.n >= _LONG]
    unlike = bool(long) and max(long) / _MOST_RATIO > min(long)
    return (
        influences,
        {"mean": anchor + offset, "variance": variance, "mean_weight": mean_weight},
        (UNLIKE_SCALES,) * unlike,
    )
