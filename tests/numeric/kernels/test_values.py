import pickle
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from scipy import stats

from tavc import core, numeric, symbolic
from tavc.core import parse

X = [1, 3, 2, 6, 4, 8, 5, 3]


@pytest.mark.parametrize(
    ("text", "data", "value"),
    [
        ("BatchMeans(4, 2)", X, "8"),
        ("OBM(2)", X, "20/3"),
        ("OBM(2, unbiased=False)", X, "5"),
        ("NBM(2)", X, "16/3"),
        ("NBM(2)", [x + 1e9 for x in X], "16/3"),
        ("NBM(3)", X, "24"),
        ("PartialBatch(3)", X, "12"),
        ("DBM(2)", X[:7], "118/21"),
        ("DBM(2, w=None)", X[:7], "8"),
        ("DOBM(2, 4)", X, "20/3"),
        ("CompactDPBM(2)", X, "20/3"),
        ("Area(4, F0)", X, "807/160"),
        ("Area(4, F2)", X, "777/128"),
        ("CvM(4, G0)", X, "693/160"),
        ("CvM(4, G2)", X, "13773/2560"),
        ("Spectral(3)", X, "35/6"),
        ("Spectral(3, QUADRATIC)", X, "13/2"),
        ("Spectral(2, QUADRATIC)", [1, -1] * 4, "-5/16"),
        ("PartialSum(3)", X, "19/4"),
        ("PartialSum(3, QUADRATIC)", X, "181/36"),
        ("Periodogram(3)", X, "37/6"),
        ("Regenerative(0)", [0, 2, 3, 0, 0, 1, 4, 0, 5], "150/343"),
    ],
)
def test_known_values_in_each_number_type(text, data, value):
    estimator, value = parse(text), Fraction(value)
    assert numeric.estimate(data, estimator, Fraction).sigma2 == value
    assert numeric.estimate(data, estimator).sigma2 == pytest.approx(float(value), rel=1e-14)
    with mpmath.workdps(60):
        assert mpmath.almosteq(
            numeric.estimate(data, estimator, mpmath.mpf).sigma2, mpmath.convert(value), 1e-55
        )


SIZED = [
    *(
        f"{kind}({{m}}, {window!r})"
        for kind in ("Spectral", "PartialSum", "Periodogram")
        for window in core.Window
    ),
    *(
        f"Area({{m}} + 1, {weight}, {o})"
        for weight in ("F2", "Cosine(1)", "Cosine(6)")
        for o in (True, False)
    ),
    *(
        f"CvM({{m}} + 1, {weight}, {o})"
        for weight in ("G4", "Polynomial([sqrt(2), pi])")
        for o in (True, False)
    ),
    f"Area({{m}} + 1, Polynomial({[(-1) ** p * (p + 1) for p in range(25)]}))",
    f"CvM({{m}} + 1, Polynomial({[(-1) ** p * (p + 1) for p in range(12)]}))",
    "BatchMeans(2 * {m}, 6)",
    "BatchMeans({m}, 400)",
    "PartialBatch({m}, sqrt(2))",
    "DOBM({m}, 16)",
    "CompactDPBM({m})",
]


@pytest.mark.parametrize("pattern", SIZED, ids=lambda pattern: pattern[:45])
@pytest.mark.parametrize("m", [1, 2, 3, 17, 100])
def test_compiled_kernels_equal_the_form_at_odd_sizes(pattern, m):
    estimator = parse(pattern.format(m=m))
    data = np.random.default_rng(m).normal(size=611)
    wanted = data @ symbolic.float_form(estimator, len(data)) @ data
    assert numeric.estimate(data, estimator).sigma2 == pytest.approx(wanted, rel=1e-10)


def test_the_error_bar():
    result = numeric.estimate(X, core.NBM(2))
    batches = np.reshape(X, (4, 2)).mean(axis=1)
    assert (result.batch_size, result.dof, result.warnings) == (2, 3, ())
    assert result.standard_error == pytest.approx(stats.sem(batches))
    assert result.interval(0.9) == pytest.approx(stats.t.interval(0.9, 3, 4, stats.sem(batches)))
    assert result.effective_sample_size == pytest.approx(8 * np.var(X, ddof=1) / (16 / 3))
    assert numeric.estimate(X, core.NBM(2), Fraction).interval() == pytest.approx(result.interval())


@pytest.mark.parametrize("level", [0, 1, 95, float("nan"), "0.95"])
def test_a_level_is_a_probability(level):
    with pytest.raises(core.BadParameter, match="level"):
        numeric.estimate(X, core.NBM(2)).interval(level)


def test_a_negative_estimate_is_returned_with_a_warning():
    result = numeric.estimate([1, -1] * 4, core.Spectral(2, core.QUADRATIC))
    assert result.sigma2 == -5 / 16
    assert "negative" in result.warnings[0]
    for ask in (lambda: result.standard_error, lambda: result.effective_sample_size, result.interval):
        with pytest.raises(ValueError, match="negative"):
            ask()


def test_a_zero_from_varying_data_has_a_warning():
    result = numeric.estimate([1, -1] * 500, core.OBM(2))
    assert result.sigma2 == 0
    assert "vary" in result.warnings[0]


def test_regenerative_degrees_of_freedom_follow_from_its_form():
    flags = np.random.default_rng(0).random(40) < 0.3
    q = symbolic.float_form(core.Regenerative(), 40, flags=flags.tolist())
    result = numeric.estimate(np.arange(40.0), core.Regenerative(), flags=flags)
    assert result.dof == pytest.approx(np.trace(q) ** 2 / (q * q).sum())


@pytest.mark.parametrize("number", [float, Fraction, mpmath.mpf])
def test_a_decimal_start_matches_doubles(number):
    data = [1e15, *(x + 0.1 for x in [0, 2, 3, 0, 0, 1, 4, 0, 5])]
    assert float(numeric.estimate(data, core.Regenerative(0.1), number).sigma2) == pytest.approx(
        150 / 343, rel=1e-13
    )


def test_mpf_keeps_the_precision_it_began_with():
    with mpmath.workdps(50):
        stream = numeric.stream(core.OBM(2), mpmath.mpf)
    stream.extend(X)
    value = stream.result().sigma2
    assert mpmath.mp.dps == 15
    with mpmath.workdps(50):
        assert mpmath.almosteq(value, mpmath.mpf(20) / 3, 1e-48)


@pytest.mark.parametrize(
    ("text", "cells"),
    [
        ("NBM(10**9)", 0),
        ("DBM(1000)", 2000),
        ("DPBM(1000)", 8000),
        ("CompactDPBM(1000)", 2000),
        ("OBM(1000)", 5256),
    ],
)
def test_memory_is_what_the_papers_promise(text, cells):
    stream = numeric.stream(parse(text))
    stream.extend(np.arange(100_000.0))
    # Beside the cells there are the unfinished block of 256 values, and the fields' names.
    assert 0 <= len(pickle.dumps(stream)) - 8 * (cells + 256) < 1200
