"""A plain reference: each estimator's matrix straight from its definition, and moments from the matrix."""

import math
from types import SimpleNamespace

import mpmath
import numpy as np
import pytest
import sympy

from tavc import core

DIGITS = 50


def real(value):
    return mpmath.mpf(sympy.N(sympy.S(value), DIGITS + 5))


def window(kind, t):
    if t >= 1:
        return 0
    return {
        core.BARTLETT: 1 - t,
        core.QUADRATIC: 1 - t * t,
        core.PARZEN: 1 - 6 * t**2 + 6 * t**3 if t <= 0.5 else 2 * (1 - t) ** 3,
        core.TUKEY_HANNING: (1 + mpmath.cospi(t)) / 2,
        core.FLAT_TOP: min(1, 2 - 2 * t),
    }[kind]


def weight(kind, t):
    if isinstance(kind, core.Cosine):
        return mpmath.sqrt(8) * mpmath.pi * kind.j * mpmath.cospi(2 * kind.j * t)
    return mpmath.sqrt(real(kind.scale_squared)) * sum(
        real(c) * t**p for p, c in enumerate(kind.coefficients)
    )


def form(e, n):
    """Row t of `y` is observation t as a linear form, so the definitions read as they do on data."""
    one = mpmath.mpf(1)
    y = np.eye(n, dtype=int).astype(object) * one
    z = y - y.mean(0)

    def square(v):
        return np.outer(v, v)

    def doubled(cells):
        return next(2**k for k in range(60) if n <= cells * 2**k)

    match e:
        case core.Combination():
            return sum(form(part, n) * real(c) for part, c in e.terms)
        case core.SampleVariance():
            return sum(map(square, z)) / (n - 1)
        case core.NBM(m):
            b = n // m
            return (
                sum(square(y[a * m : a * m + m].mean(0) - y[: b * m].mean(0)) for a in range(b)) * m / (b - 1)
            )
        case core.PartialBatch(m, w):
            c = -(-n // m)
            r, w = one * (n - (c - 1) * m) / m, real(w)
            squares = [square(z[a * m : a * m + m].mean(0)) for a in range(c)]
            return (sum(squares[:-1]) + squares[-1] * r**w) * n / ((c - 1) * (c - 2 + r ** (w - 1) + r))
        case core.BatchMeans(m, s):
            squares = [square(z[a : a + m].mean(0)) for a in range(0, n - m + 1, s)]
            return sum(squares) * n / (len(squares) * (one * n / m - 1))
        case core.OBM(m, unbiased):
            return form(core.BatchMeans(m, 1), n) * (1 if unbiased else one * (n - m) / n)
        case core.DBM(k, w):
            return form(core.NBM(doubled(2 * k)) if w is None else core.PartialBatch(doubled(2 * k), w), n)
        case core.DOBM(g, w):
            return form(core.BatchMeans(doubled(2 * g), max(1, doubled(2 * g) // w)), n)
        case core.DPBM(g) | core.CompactDPBM(g):
            return form(core.DOBM(g, 4), n)
        case core.Area(m, f, overlapping) | core.CvM(m, f, overlapping):
            values = []
            for a in range(0, n - m + 1, 1 if overlapping else m):
                ts = [
                    (weight(f, one * k / m), (y[a : a + m].mean(0) - y[a : a + k].mean(0)) * k)
                    for k in range(1, m + 1)
                ]
                if isinstance(e, core.Area):
                    values.append(square(sum(t * w for w, t in ts)) / m**3)
                else:
                    values.append(sum(square(t) * w for w, t in ts) / m**2)
            return sum(values) / len(values)
        case core.Spectral(m, w) | core.Periodogram(m, w):
            wraps = isinstance(e, core.Periodogram)
            shifts = [(q, np.roll(z, -q, 0)[: n if wraps else n - q]) for q in range(math.ceil(m))]
            half = sum(z[: len(s)].T @ s * (window(w, q / real(m)) / (1 if q else 2)) for q, s in shifts)
            return (half + half.T) / n
        case core.PartialSum(m, w):
            ws = [window(w, one * q / m) for q in range(m + 2)]
            return (
                sum(
                    square(z[a : a + k].sum(0)) * (ws[k - 1] - 2 * ws[k] + ws[k + 1])
                    for a in range(n - m + 1)
                    for k in range(1, m + 1)
                )
                / n
            )
        case core.Formula() if e in core.Formula.examples():  # successive differences
            return sum(square(y[i + 1] - y[i]) for i in range(n - 1)) / (2 * (n - 1))
    raise AssertionError(f"the reference lacks {e!r}")


def daley(rho, lag):
    r = 4 * rho / (1 + rho) ** 2
    integral = mpmath.quad(lambda z: z ** (lag + 1.5) * mpmath.sqrt(r - z) / (1 - z) ** 3, [0, r / 2, r])
    return mpmath.re(integral) * (1 - rho**2) / (2 * mpmath.pi * rho**2)


def covariances(process, n):
    match process:
        case core.AR1(phi) | core.EAR1(phi):
            lags = [real(phi) ** h for h in range(n)]
        case core.MA1(theta):
            lags = [1 + real(theta) ** 2, real(theta)]
        case core.IID(variance):
            lags = [real(variance)]
        case core.MM1(rho):
            lags = [daley(real(rho), h) for h in range(n)]
        case _:
            lags = [real(value) for value in process.autocovariances]
    return np.array(lags + [mpmath.mpf(0)] * n)[np.abs(np.subtract.outer(range(n), range(n)))]


def mean(q, process):
    return (q * covariances(process, len(q))).sum()


def covariance(p, q, process):
    n = len(q)
    sigma = covariances(process, n)
    total = 2 * ((p @ sigma) * (sigma @ q)).sum()
    if isinstance(process, core.IID):
        total += (
            (real(process.kurtosis) - 3) * real(process.variance) ** 2 * (p.diagonal() * q.diagonal()).sum()
        )
    if isinstance(process, core.EAR1):
        phi = real(process.phi)
        for k in range(n):
            psi = np.array([phi ** (t - k) if t >= k else 0 for t in range(n)])
            total += 6 * (1 - phi**4 if k else 1) * (psi @ p @ psi) * (psi @ q @ psi)
    return total


def cumulant(q, order, process):
    power = np.linalg.matrix_power(q @ covariances(process, len(q)), order)
    return 2 ** (order - 1) * mpmath.factorial(order - 1) * np.trace(power)


def agrees(value, expected):
    """To all the digits of a Float, and to 35 digits for an exact value."""
    digits = mpmath.libmp.prec_to_dps(value._prec) - 1 if value.is_Float else 35
    return abs(real(value) - expected) <= abs(expected) * mpmath.mpf(10) ** -digits + 1e-40


@pytest.fixture
def reference():
    with mpmath.workdps(DIGITS):
        yield SimpleNamespace(
            form=form,
            mean=mean,
            covariance=covariance,
            cumulant=cumulant,
            agrees=agrees,
            covariances=covariances,
        )
