"""Estimators as papers print them."""

from types import SimpleNamespace

import pytest
import sympy
from sympy import Abs, Max, Min, Rational, cos, floor, pi, sqrt

from tavc.core.expressions.sums import Sum
from tavc.symbolic import Y, Ybar, m, n

h, i, j, k = sympy.symbols("h i j k", integer=True)
B = sympy.Symbol("B", integer=True, positive=True)
b = floor(n / m)


def mean(after, size):
    return Sum(Y[after + j], (j, 1, size)) / size


def bridge(after, size):
    return size * mean(after, m) - Sum(Y[after + j], (j, 1, size))


def products(lag):
    return Sum((Y[i] - Ybar) * (Y[i + lag] - Ybar), (i, 1, n - lag))


def difference(at):
    return (Y[at] - Y[at - 2 * m]) / sqrt(2)


def formulas():
    start, root = (i - 1) * m, floor(sqrt(i)) ** 2
    folded = Sum(bridge(start, floor(k / 2)) - bridge(start, floor(m - k / 2)), (k, 1, m))
    lagged = Sum(difference(i) * difference(i + Abs(h)), (i, 2 * m + 1, n - Abs(h)))
    clipped = Sum((Y[i] - Ybar) * (Y[i + h] - Ybar), (i, Max(1, 1 - h), Min(n, n - h)))
    pairs = Max(0, 1 - Abs(i - j) / m) * (Y[i] - Ybar) * (Y[j] - Ybar)
    wave = Sum(cos(pi * j * (i - Rational(1, 2)) / n) * Y[i], (i, 1, n))
    standardized = k * (mean(i, m) - mean(i, k))
    grand = Sum(mean((k - 1) * m, m), (k, 1, b)) / b
    return SimpleNamespace(
        differences=Sum((Y[i + 1] - Y[i]) ** 2, (i, 1, n - 1)) / (2 * (n - 1)),
        unbiased=Sum(products(Abs(h)) / (n - Abs(h)), (h, 1 - m, m - 1)),
        cosines=Sum(2 / n * wave**2, (j, 1, B)) / B,
        folded=Sum(12 * folded**2 / m**3, (i, 1, b)) / b,
        lagged=Sum((1 - Abs(h) / m) * lagged, (h, 1 - m, m - 1)) / n,
        neighbours=m / b * Sum((mean(start, m) - Ybar) * (mean(i * m, m) - Ybar), (i, 1, b - 1)),
        growing=Sum(Sum(Y[j] - Ybar, (j, root, i)) ** 2, (i, 1, n)) / Sum(i - root + 1, (i, 1, n)),
        nbm=m / (b - 1) * Sum((mean(start, m) - Ybar) ** 2, (i, 1, b)),
        nbm_on_batches=m / (b - 1) * Sum((Sum(Y[j], (j, start + 1, i * m)) / m - grand) ** 2, (i, 1, b)),
        obm=n * m / ((n - m + 1) * (n - m)) * Sum((mean(i - 1, m) - Ybar) ** 2, (i, 1, n - m + 1)),
        area=Sum(Sum(sqrt(12) * standardized, (k, 1, m)) ** 2, (i, 0, n - m)) / (m**3 * (n - m + 1)),
        cvm=Sum(6 * standardized**2, (k, 1, m), (i, 0, n - m)) / (m**2 * (n - m + 1)),
        bartlett=Sum((1 - Abs(h) / m) * clipped, (h, 1 - m, m - 1)) / n,
        bartlett_by_pairs=Sum(pairs, (i, 1, n), (j, 1, n)) / n,
    )


@pytest.fixture(scope="session")
def written():
    return formulas()
