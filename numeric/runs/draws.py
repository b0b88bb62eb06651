"""From an array of draws, as (chain, draw, ...), to a pooled result for each quantity."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...core import Auto, BadData, Estimator, NotEnoughData
from ...core.formula import as_estimator
from ..arithmetic import Array, arithmetic_of, quietly
from ..result import Result
from ..streaming.observations import as_number
from ..streaming.streams import stream
from .components import Longest, Runs, pool_each
from .many import Outcome, estimate_each, is_plain, named, takes_rows
from .pooling import lone, pool, pool_alike, takes_lone
from .rows import Rows

# Quantities are taken about so many values at a time, which bounds the memory that their copies need.
_BLOCK = 1 << 19
# Below so many chains, or so many standard errors, a correlation between neighbours may be chance.
_LEAST_CHAINS, _SIGNIFICANT = 30, 4
_TRANSPOSED = (
    "Each chain's mean is close to the next one's, so the chains are not independent and the error bar is too "
    "small. If the first axis counts the draws, swap the first two axes."
)


def pool_draws(draws: Array, estimator: Estimator | None, number: type, between: bool) -> Iterator[Outcome]:
    """What `pool_runs` gives for each quantity, in C order."""
    count, n = draws.shape[:2]
    columns = draws.reshape(count, n, math.prod(draws.shape[2:]))
    together = takes_rows(estimator, number) and is_plain(draws) and count > 0 and n > 1
    step = max(_BLOCK // max(count * n, 1), 1)
    for start in range(0, columns.shape[2], step):
        block = columns[:, :, start : start + step].transpose(2, 0, 1)
        outcomes = _together(block, between) if together else _in_turn(block, estimator, number, between)
        for runs, outcome in zip(block, outcomes, strict=True):
            found = outcome or pool_runs(runs, estimator, number, between)
            if count > n and isinstance(found, Result) and is_plain(runs) and quietly(_follow_on, runs):
                found = replace(found, warnings=(_TRANSPOSED, *found.warnings))
            yield found


def pool_runs(runs: Any, estimator: Estimator | None, number: type, between: bool) -> Outcome:
    """The pooled result of these series, which may differ in length, or else the error."""
    chosen, lengths = Auto() if estimator is None else as_estimator(estimator), list(map(len, runs))
    allows_lone = between and takes_lone(chosen, lengths)
    try:
        if not lengths:
            raise NotEnoughData("there are no chains")
        if max(lengths) == 1:
            stream(chosen, number)  # Nothing else would refuse what is no estimator.
        outcomes = estimate_each((run for run in runs if len(run) != 1 or not allows_lone), chosen, number)
        results = [
            named(f"chain {i}", _lone(run, chosen, number) if n == 1 and allows_lone else next(outcomes))
            for i, (run, n) in enumerate(zip(runs, lengths, strict=True))
        ]
        return pool(results, between)
    except (BadData, NotEnoughData) as error:
        return error


def _lone(run: Any, estimator: Estimator, number: type) -> Outcome:
    arithmetic = arithmetic_of(number)
    try:
        return lone(arithmetic.public(as_number(next(iter(run)), arithmetic)), estimator)
    except BadData as error:
        return error


def _in_turn(
    block: Array, estimator: Estimator | None, number: type, between: bool
) -> Sequence[Outcome | None]:
    """As `_together`, with each run estimated apart. Only the pooling is shared."""
    size, count, n = block.shape
    if count > 1 and n > 1:
        runs = (
            quietly(np.ascontiguousarray, block, np.float64) if is_plain(block) and number is float else block
        )
        found: list[Any] = [list(estimate_each(chains, estimator, number)) for chains in runs]
        if all(isinstance(outcome, Result) for outcomes in found for outcome in outcomes):
            return pool_alike(found, between)
    return [None] * size


def _together(block: Array, between: bool) -> Sequence[Outcome | None]:
    """For a block of (quantity, chain, draw). A quantity with a value out of the ordinary gets None."""
    size, count, n = block.shape
    rows = Rows(quietly(np.ascontiguousarray, block, np.float64).reshape(-1, n))
    plain = rows.plain.reshape(size, count).all(1).tolist()
    if count == 1:
        return [rows.result(i) if ok else None for i, ok in enumerate(plain)]
    parts = rows.mean, rows.sigma2, rows.variance, rows.dof, rows.skewness, rows.warned & rows.plain
    mean, sigma2, variance, dof, skewness, warned = (part.reshape(size, count) for part in parts)
    runs = Runs(
        np.full(count, n),
        mean,
        sigma2,
        variance,
        dof,
        skewness,
        warned,
        lambda i, run: rows.warnings(i * count + run),
    )
    auto, batch_sizes = Auto(), rows.batch_size[::count].tolist()
    longest = [Longest(auto, m, rows.scales(i * count)) for i, m in enumerate(batch_sizes)]
    return [found if ok else None for found, ok in zip(pool_each(runs, longest, between), plain, strict=True)]


def _follow_on(runs: Array) -> bool:
    """Whether the means of neighbouring runs are correlated, as when the draws were given along the first axis."""
    if len(runs) < _LEAST_CHAINS:
        return False
    gaps = runs.mean(1, dtype=float)
    gaps -= gaps.mean()
    gaps /= abs(gaps).max()
    products = gaps[1:] * gaps[:-1]
    return bool(products.sum() > _SIGNIFICANT * math.sqrt(products @ products))
