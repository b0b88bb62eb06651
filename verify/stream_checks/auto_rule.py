"""Auto on a whole run: its rule and warnings written out a second time, a level and a model at a time."""

import math
from typing import NamedTuple

import numpy as np
from scipy import signal, special

from ...core import Auto, BatchMeans
from .references import Reference, definition
from .runs import Array, Run, squares

LAGS = 6
# The rule's likelihood ratios multiply a rounding error by the number of cells.
_TOLERANCE = 1e-8
_RIDGE = 1e-11
_APART = np.abs(np.subtract.outer(np.arange(LAGS + 1), np.arange(LAGS + 1)))


class Model(NamedTuple):
    """`time` is σ² over the run's variance, `noise` its relative variance, and `error` that of a prediction."""

    time: float
    noise: float
    error: float
    cost: float


class Level(NamedTuple):
    """`log_time` and `noise` are for the longest autoregression, without its bias and on independent cells."""

    size: int
    rho: Array
    order: int
    models: list[Model]
    longest: Model
    log_time: float
    noise: float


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
    levels = [_level(cells_of(run, width), width * run.variance) for width in widths]
    g = _skewness(cells_of(run, widths[-1]))

    rows = []
    for j, (width, level) in enumerate(zip(widths, levels, strict=True)):
        span = (LAGS + 1) << (len(levels) - 1 - j)
        surprise = _surprise(levels[j:], _extended(level.rho, span))
        costed = [(model, surprise, max(level.log_time - math.log(model.time), 0)) for model in level.models]
        if wave := _wave(level, span):
            costed.append((wave[0], _surprise(levels[j:], wave[1]), 0))
        for model, surprise, below in costed:
            misfit = level.size * math.log(model.error / level.longest.error)
            cost = (3.3 * j or -1.5) + model.cost + 0.3 * misfit + 0.45 * below**2 / level.noise
            cost += surprise / (1 + 30 * g**2) + math.log(model.noise * level.size) / 2
            rows.append((math.log(model.time), model.noise, width, cost))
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
        skewness=float(np.clip(3 * g / (1 + 0.04 / (3 * noise + 2 * g**4)), -0.55, 0.55)),
    )


def quantile_within(longer: float, skewness: float) -> float:
    """The t for which the interval's longer side is t + |skewness|·(2t² + 1)/3 standard errors."""
    rest = longer - abs(skewness) / 3
    return 2 * rest / (1 + math.sqrt(1 + 8 * abs(skewness) * rest / 3))


def _skewness(cells: Array) -> float:
    return float(np.mean((cells / cells.std()) ** 3)) / math.sqrt(len(cells))


def _level(cells: Array, unit: float) -> Level:
    count = len(cells)
    products = np.array([cells[h:] @ cells[: count - h] if h < count else 0 for h in range(LAGS + 1)])
    rho, time, order = products / products[0], products[0] / (count - 1) / unit, min(count // 4, LAGS)
    models, precisions = [], []
    for p in range(order + 1):
        taps, error = _yule_walker(rho, p)
        precisions.append(taps.sum() ** 2 / error)
        noise = (2 + 4 * sum(precisions[:-1]) / precisions[-1]) / count
        models.append(Model(time * precisions[0] / precisions[-1], noise, error, 1.75 * p))
    if order == LAGS and -0.5 < rho[1] < 0.5 / math.cos(math.pi / (LAGS + 2)):
        taps, gain = _yule_walker(np.append(rho[:2], np.zeros(LAGS - 1)), LAGS, 0)[0], 1 + 2 * rho[1]
        models.append(Model(time * gain, (4 + 2 / gain**2) / count, taps @ rho[_APART] @ taps, 1.3))
    log_time = math.log(models[order].time * (1 + 2 * order / count))
    return Level(count, rho, order, models, models[order], log_time, (2 + 4 * order) / count)


def _yule_walker(covariances: Array, p: int, ridge: float = _RIDGE) -> tuple[Array, float]:
    """The filter of order p, and its squared error."""
    matrix = covariances[_APART[: p + 1, : p + 1]] + ridge * covariances[0] * np.eye(p + 1)
    taps = np.append(1, -np.linalg.solve(matrix[1:, 1:], matrix[0, 1:]))
    return taps, taps @ matrix[0]


def _extended(rho: Array, span: int) -> Array:
    """The longest autoregression's autocovariances, to a lag past `span`."""
    taps = _yule_walker(rho, LAGS)[0]
    later = signal.lfilter([1], taps, np.zeros(span), zi=signal.lfiltic([1], taps, rho[:0:-1]))[0]
    return np.concatenate([[1 + _RIDGE], rho[1:], later])


def _wave(level: Level, span: int) -> tuple[Model, Array] | None:
    """A cosine through the correlations from lag 2, plus MA(1); and that model's autocovariances."""
    if level.size < 128:
        return None
    rho = level.rho / (1 - _APART[0] / level.size)
    cosine = np.linalg.lstsq(2 * rho[3:-1, None], rho[2:-2] + rho[4:])[0][0]
    if not -1 < cosine < 0.7:
        return None
    shape = np.cos(math.acos(cosine) * np.arange(span))
    wave = np.linalg.lstsq(shape[2 : LAGS + 1, None], rho[2:])[0][0] * shape
    variance, covariance = rho[:2] - wave[:2]
    if wave[0] < 0.15 or abs(covariance) >= variance / 2:
        return None
    covariances = np.append(rho[:2], wave[2:])
    taps, time = _yule_walker(covariances, LAGS)[0], level.models[0].time * (variance + 2 * covariance)
    return Model(time, 14 / level.size, taps @ level.rho[_APART] @ taps, 4), covariances


def _surprise(levels: list[Level], covariances: Array) -> float:
    """The cost of the coarser levels' departures from a model of the first one.

    Its autocovariances run to every lag that the widest cells span, and are summed over those cells.
    """
    fine, *coarser = levels
    taps, error = _yule_walker(covariances, LAGS)
    cost, last, last_gap = 0.0, fine, fine.log_time - math.log(error / taps.sum() ** 2)
    for k, level in enumerate(coarser, 1):
        offsets = np.arange(1 - 2**k, 2**k)
        summed = covariances[np.abs(2**k * _APART[0][:, None] + offsets)] @ (1 - np.abs(offsets) / 2**k)
        taps, error = _yule_walker(summed, level.order)
        gap = level.log_time - math.log(error / taps.sum() ** 2)
        cost += (0.55 if gap > last_gap else 0.22) * (gap - last_gap) ** 2 / (level.noise - last.noise)
        seen = level.rho[_APART[: len(taps), : len(taps)]]
        cost += 0.1 * level.size * math.log(taps @ seen @ taps / level.longest.error)
        last, last_gap = level, gap
    return cost


def _warnings(run: Run, width: int, time: float, noise: float) -> tuple[str, ...]:
    cells = cells_of(run, width) / math.sqrt(run.variance)
    found = ("drift",) if len(cells) >= 16 and _drifts(cells) else ()
    if run.n < 60 * max(time, 1) or noise * min(time, 1) ** 2 > 0.2:
        return (*found, "too short for its correlation")
    idle = max(np.isclose(cells, end, rtol=0, atol=1e-9).sum() for end in (cells.min(), cells.max()))
    if time > 0.25 and 2 * idle > len(cells):
        return (*found, "too short for its rare events")
    skewed = run.n < 60 * (time + 30 * _skewness(cells) ** 2 * (time - 1))
    return (*found, "too short for its skewness") if skewed else found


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
