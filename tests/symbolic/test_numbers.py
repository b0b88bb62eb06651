"""Moments at given sizes, against dense matrices built from the definitions."""

import pytest

from tavc import core, symbolic
from tavc.core import (
    AR1,
    EAR1,
    IID,
    MA1,
    OBM,
    PARZEN,
    Area,
    Cosine,
    PartialSum,
    Periodogram,
    Spectral,
    Stationary,
)

QUADRATIC_EXAMPLES = [e for e in core.examples() if e.is_quadratic]
EDGES = [
    Spectral(1, PARZEN),
    PartialSum(1),
    PartialSum(2, PARZEN),
    Periodogram(2),
    OBM(1),
    Area(2, Cosine(1)),
]
PROCESSES = [IID(2, kurtosis=9), AR1(-0.6), EAR1(0.5), MA1(0.3), Stationary([8, 2, -1, 0.5])]


@pytest.mark.parametrize("estimator", QUADRATIC_EXAMPLES + EDGES, ids=repr)
def test_mean_and_variance(estimator, reference):
    for n, processes in ((estimator.fewest, PROCESSES[:2]), (17, PROCESSES)):
        q = reference.form(estimator, n)
        for process in processes:
            assert reference.agrees(symbolic.mean(estimator, n, process), reference.mean(q, process)), (
                n,
                process,
            )
            expected = reference.covariance(q, q, process)
            assert reference.agrees(symbolic.variance(estimator, n, process), expected), (n, process)
