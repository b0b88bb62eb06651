import math

import numpy as np
import pytest

from tavc import numeric
from tavc.core import AR1, OBM, BadData, BadParameter, NotEnoughData, Regenerative

X, Z = numeric.simulate(AR1(0.7), 4000, 1), numeric.simulate(AR1(0.3), 4000, 2)
A, C = 5 + X, 3 + X / 2 + Z
CENTRED = X - X.mean()


@pytest.mark.parametrize("estimator", [None, OBM(40)], ids=repr)
@pytest.mark.parametrize(
    ("function", "gradient"),
    [
        (lambda a, c: a / c, lambda a, c: (1 / c, -a / c**2)),
        (lambda a, c: math.log(a) * np.sqrt(c), lambda a, c: (c**0.5 / a, math.log(a) / 2 / c**0.5)),
        (lambda a, c: abs(c - a) + 1e6, lambda a, c: (1, -1)),
        (np.hypot, lambda a, c: np.array([a, c]) / math.hypot(a, c)),
        (max, lambda a, c: (1, 0)),
    ],
)
def test_the_delta_method(function, gradient, estimator):
    found, slopes = numeric.derived(function, A, C, estimator=estimator), gradient(A.mean(), C.mean())
    wanted = numeric.estimate(slopes[0] * A + slopes[1] * C, estimator)
    assert found.value == pytest.approx(function(A.mean(), C.mean()), rel=1e-14)
    assert found.standard_error == pytest.approx(wanted.standard_error, rel=1e-7)
    assert np.subtract(found.interval(), found.value) == pytest.approx(
        np.subtract(wanted.interval(), wanted.mean)
    )
    assert found.warnings == ()


@pytest.mark.parametrize(("scale", "level"), [(1e-100, 0), (1e100, 0), (1, 1e9)])
def test_any_scale_or_level(scale, level):
    a, c = A * scale + level, C * scale + level
    ratio = a.mean() / c.mean()
    wanted = numeric.estimate(((a - a[0]) - ratio * (c - c[0])) / c.mean(), OBM(40))
    found = numeric.derived(lambda a, c: a / c, a, c, OBM(40))
    assert found.standard_error == pytest.approx(wanted.standard_error, rel=1e-6)
    assert found.warnings == ()


@pytest.mark.parametrize("level", [0, 30, 1000])
def test_a_function_in_single_precision(level):
    found = numeric.derived(lambda a: np.float32(a) / 3, A + level)
    assert found.standard_error == pytest.approx(numeric.estimate(A).standard_error / 3, rel=0.01)


def test_a_mean_of_zero():
    found = numeric.derived(lambda a, c: math.sin(a) / c, CENTRED, C)
    assert found.standard_error == pytest.approx(numeric.estimate(X).standard_error / C.mean(), rel=1e-7)
    assert found.warnings == ()


def test_means_that_move_together_are_not_taken_apart():
    x = X + 1000
    found = numeric.derived(lambda a, b: math.sqrt(b - a * a), x, x * x)
    wanted = numeric.estimate(CENTRED**2 / (2 * X.std()))
    assert (found.standard_error, found.warnings) == (pytest.approx(wanted.standard_error, rel=1e-3), ())


def test_a_weighted_mean_is_a_ratio():
    w = np.exp(Z / 2)
    wanted = numeric.estimate(A, weights=w).interval()
    assert numeric.derived(np.divide, w * A, w).interval() == pytest.approx(wanted)
    assert numeric.derived(lambda a: a, A, weights=w).interval() == pytest.approx(wanted)


@pytest.mark.parametrize("distance", [1e-6, 0.3, 1.5])
def test_a_pole_within_the_error(distance):
    found = numeric.derived(np.divide, A, CENTRED + distance * numeric.estimate(X).standard_error)
    assert found.interval() == (-math.inf, math.inf)
    assert "no bound" in found.warnings[0]


def test_a_pole_nearby():
    c = CENTRED + 4 * numeric.estimate(X, OBM(40)).standard_error
    found, (low, high) = numeric.derived(lambda c: 1 / c, c, OBM(40)), numeric.estimate(c, OBM(40)).interval()
    assert found.interval()[1] == pytest.approx(1 / low)
    assert found.interval()[0] <= 1 / high
    assert found.interval(0.999999)[1] == math.inf
    assert "far from linear" in found.warnings[0]


def test_the_edge_of_the_domain():
    x = CENTRED + 1e-3
    assert numeric.derived(math.log, x).interval()[0] == -math.inf
    assert all(map(math.isfinite, numeric.derived(math.sqrt, x).interval()))


def test_a_gradient_of_zero():
    own = numeric.estimate(CENTRED, OBM(40))
    square = numeric.derived(np.square, CENTRED, OBM(40))
    assert square.standard_error == pytest.approx(math.sqrt(2) * own.standard_error**2)
    assert square.interval() == pytest.approx((0, own.half_width() ** 2))
    product = numeric.derived(np.multiply, CENTRED, Z - Z.mean())
    assert product.interval()[0] < -1e-4 < 1e-4 < product.interval()[1]
    for function in (np.square, abs, math.cos, lambda a: a**3, lambda a: float(a > 0.01)):
        found = numeric.derived(function, CENTRED)
        assert "far from linear" in found.warnings[0]
        assert found.half_width() > 0


def test_nothing_varies():
    assert "constant" in numeric.derived(np.divide, [1] * 9, [2] * 9).warnings[0]
    assert "does not change" in numeric.derived(lambda a: 2, X).warnings[0]
    assert numeric.derived(np.divide, A, [2] * 4000).sigma2 == pytest.approx(numeric.estimate(A).sigma2 / 4)


def test_chains_and_cycles():
    found, wanted = numeric.derived(lambda a: 2 * a, A.reshape(4, -1)), numeric.chains(2 * A.reshape(4, -1))
    assert found.interval() == pytest.approx(wanted.interval())
    x = X.round()
    assert numeric.derived(lambda a: a, x, Regenerative(0)).sigma2 == pytest.approx(
        numeric.estimate(x, Regenerative(0)).sigma2
    )


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ((np.divide, A, C[1:]), BadData, "one length.*4000, 3999"),
        ((np.divide, [1, 2], [1, math.nan]), BadData, "series 2: the value at position 1"),
        ((lambda a, c: a / c, [1, 2], [1, -1]), BadData, r"no finite value at the means \(1.5, 0\)"),
        ((math.log, -A), BadData, "ValueError"),
        ((math.sqrt, [1, -1, 2, -2]), BadData, "no derivative"),
        ((lambda a: a, A, C), BadParameter, "each of the 2 series"),
        ((np.log, A, C), BadParameter, "2 series"),
        ((lambda a: (a, a), A), BadParameter, "one real number"),
        ((lambda a: None, A), BadParameter, "one real number"),
        ((A, C), BadParameter, "a function and then its series"),
        ((abs,), BadParameter, "a function and then its series"),
        ((abs, []), NotEnoughData, "at least 2"),
    ],
)
def test_refusals(arguments, error, message):
    with pytest.raises(error, match=message):
        numeric.derived(*arguments)
