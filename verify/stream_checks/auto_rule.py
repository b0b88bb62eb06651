"""Auto on a whole run: its rule and warnings written out a second time, a level and a model at a time."""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from ...core import Auto, BatchMeans
from .references import Reference, definition
from .runs import Array, Run, squares

LAGS = 6
# The rule's likelihood ratios multiply a rounding error by the number of cells.
_TOLERANCE = 1e-8
_RIDGE = 1e-11


class Model(NamedTuple):
    """`time` is σ² over the run's variance, `noise` its relative variance, and `error` that of a prediction."""

    time: float
    noise: float
    error: float
    cost: float


def cells_of(run: Run, width: int) -> Array:
    cells = run.batch_sums(width, width)
    return cells - cells.mean()


@definition.register
def _auto(estimator: Auto, run: Run) -> Reference:
    n = run.n
    sizes = [2**j for j in range(n.bit_length() - 1)]
    scales = tuple((m, definition(BatchMeans(m, max(1, m // 4)), run).sigma2) for m in sizes)
    if not run.variance:
        return Reference(0.0, 1, dof=n - 1, scales=scales)
    widths = [width for width in sizes if width == 1 or n // width >= 16]
    levels = [_models(cells_of(run, width), width * run.variance) for width in widths]

    rows = []
    for j, (width, (models, longest)) in enumerate(zip(widths, levels, strict=True)):
        above = sum(_surprise(levels[i], levels[i + 1], n >> i) for i in range(j, len(levels) - 1))
        for model in models:
            misfit = n // width * math.log(model.error / models[longest].error)
            rows.append((math.log(model.time), model.noise, width, 1.8 * j + above + model.cost + misfit / 4))
    logs, noises, cell_widths, costs = np.array(rows).T
    weights = np.exp(costs.min() - costs)
    log_time, noise = float(np.average(logs, weights=weights)), float(np.average(noises, weights=weights))
    doubt = float(np.average(noises + 2 * (logs - log_time) ** 2, weights=weights * cell_widths))
    time = math.exp(log_time) / (1 + noise / 2 - 1 / n)
    return Reference(
        time * run.variance,
        min([m for m in sizes if 4 * m / (3 * n) >= noise], default=sizes[-1]),
        dof=min(max(2 / doubt, 1), n - 1),
        scales=scales,
        warnings=_warnings(run, widths[-1], time, noise),
        tolerance=_TOLERANCE,
        skewness=_skewness(cells_of(run, widths[-1])),
    )


def quantile_within(longer: float, skewness: float) -> float:
    """The t for which the interval's longer side is t + |skewness|·(2t² + 1)/3 standard errors."""
    rest = longer - abs(skewness) / 3
    return 2 * rest / (1 + math.sqrt(1 + 8 * abs(skewness) * rest / 3))


def _skewness(cells: Array) -> float:
    return float(np.mean((cells / cells.std()) ** 3)) / math.sqrt(len(cells))


def _models(cells: Array, unit: float) -> tuple[list[Model], int]:
    """The autoregressions by order, then MA(1) if it exists; and the longest order."""
    count = len(cells)
    products = np.array([cells[h:] @ cells[: count - h] if h < count else 0 for h in range(LAGS + 1)])
    rho, time = products / products[0], products[0] / (count - 1) / unit
    lags = np.abs(np.subtract.outer(np.arange(LAGS + 1), np.arange(LAGS + 1)))
    matrix = rho[lags] + _RIDGE * (lags == 0)
    models, precisions, longest = [], [], min(count // 4, LAGS)
    for p in range(longest + 1):
        phi = np.linalg.solve(matrix[:p, :p], rho[1 : p + 1])
        error = matrix[0, 0] - phi @ rho[1 : p + 1]
        precisions.append((1 - phi.sum()) ** 2 / error)
        noise = (2 + 4 * sum(precisions[:-1]) / precisions[-1]) / count
        models.append(Model(time * precisions[0] / precisions[-1], noise, error, p or 2))
    if longest == LAGS and -0.5 < rho[1] < 0.5 / math.cos(math.pi / (LAGS + 2)):
        assumed = (lags == 0) + rho[1] * (lags == 1)
        taps = np.append(1, -np.linalg.solve(assumed[1:, 1:], assumed[0, 1:]))
        gain = 1 + 2 * rho[1]
        models.append(Model(time * gain, (4 + 2 / gain**2) / count, taps @ rho[lags] @ taps, -1))
    return models, longest


def _surprise(fine: tuple[list[Model], int], coarse: tuple[list[Model], int], count: int) -> float:
    """The cost of the step in the longest autoregression's estimate, from a level of `count` cells to the next."""
    (log, noise), (next_log, next_noise) = (
        (math.log(models[p].time * (1 + 2 * p / cells)), (2 + 4 * p) / cells)
        for (models, p), cells in [(fine, count), (coarse, count // 2)]
    )
    return (next_log - log) ** 2 / (next_noise - noise) / (2 if next_log > log else 8)


def _warnings(run: Run, width: int, time: float, noise: float) -> tuple[str, ...]:
    cells = cells_of(run, width) / math.sqrt(run.variance)
    found = ("drift",) if len(cells) >= 16 and _drifts(cells) else ()
    if run.n < 60 * max(time, 1) or noise * min(time, 1) ** 2 > 0.2:
        return (*found, "too short for its correlation")
    idle = max(np.isclose(cells, end, rtol=0, atol=1e-9).sum() for end in (cells.min(), cells.max()))
    return (*found, "too short for its rare events") if time > 0.25 and 2 * idle > len(cells) else found


def _drifts(cells: Array) -> bool:
    """Whether a line, or the best of the steps, is significant at 0.1 %."""
    count, places = len(cells), np.arange(len(cells))

    def direction(shape: Array) -> Array:
        return (shape - shape.mean()) / math.sqrt(squares(shape - shape.mean()))

    step = max((direction(places < cut) for cut in range(1, count)), key=lambda shape: abs(shape @ cells))
    for shape, tries in [(direction(places), 1), (step, count - 1)]:
        size = abs(shape @ cells)
        rest = cells - (shape @ cells) * shape
        rho = max(rest[1:] @ rest[:-1] / squares(rest), 0)
        t = size * math.sqrt((count - 2) / squares(rest) * (1 - rho) / (1 + rho))
        if size > 2 and 2 * special.stdtr(count - 2, -t) * tries < 0.001:
            return True
    return False
