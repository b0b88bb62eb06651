"""τ and the effective sample size of an estimator with a fixed window."""

import numpy as np
import pytest

from tavc import verify
from tavc.core import NBM, Spectral


def bartlett(y, m):
    z = y - y.mean()
    return (z @ z + 2 * sum((1 - h / m) * (z[h:] @ z[:-h]) for h in range(1, min(m, len(y))))) / len(y)


def batch_means(y, m):
    return m * y[: len(y) // m * m].reshape(-1, m).mean(axis=1).var(ddof=1)


@pytest.mark.parametrize(
    ("function", "estimator", "output", "words"),
    [
        (lambda y: bartlett(y, 7) / y.var(), Spectral(7), "tau", "τ = σ²/γ₀"),
        (lambda y: len(y) * y.var(ddof=1) / bartlett(y, 31), Spectral(31), "ess", "ns²/σ²"),
        (lambda y: len(y) * y.var() / batch_means(y, 4), NBM(4), "ess", "nγ₀/σ²"),
        (lambda y: batch_means(y, 30) / y.var(ddof=1), NBM(30), "tau", "τ = σ²/s²"),
    ],
)
def test_the_form_behind_a_ratio_is_named(function, estimator, output, words):
    found = verify.identify(function)
    assert (found.nearest, found.nearest_scale, found.output) == (estimator, 1, output)
    assert (found.estimator, found.rule, found.is_quadratic) == (None, None, False)
    assert words in found.description


@pytest.mark.parametrize(
    "function",
    [
        lambda y: max(1, bartlett(y, 7) / y.var()),
        lambda y: min(len(y), len(y) * y.var() / batch_means(y, 4)),
        lambda y: bartlett(y, 7) / np.mean(y**2),
        lambda y: 1.0,
    ],
    ids=["floor", "cap", "not centred", "constant"],
)
def test_a_relative_is_not(function):
    found = verify.identify(function)
    assert (found.output, found.lengths) == (None, ())
