"""What can be exact is exact, and a Float is right to its last digit."""

from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import flint
import mpmath
import pytest
import sympy
from sympy import Rational, cos, pi, sin, sqrt

from tavc import symbolic
from tavc.core import (
    AR1,
    EAR1,
    IID,
    MA1,
    MM1,
    NBM,
    OBM,
    TUKEY_HANNING,
    BadParameter,
    SampleVariance,
    Spectral,
    TooLarge,
)
from tavc.symbolic.algebra.balls import ball, precision


def digits(value):
    return mpmath.libmp.prec_to_dps(value._prec)


def is_right(value, truth):
    """Whether the text of a Float is within one unit of its last place."""
    with mpmath.workdps(120):
        unit = mpmath.mpf(10) ** (mpmath.floor(mpmath.log10(abs(truth))) + 1 - digits(value))
        return abs(mpmath.mpf(str(value)) - truth) <= unit


def tukey_hanning(m):
    def estimate(y):
        z = [v - sum(y) / len(y) for v in y]
        products = [sympy.Add(*(u * v for u, v in zip(z, z[h:], strict=False))) for h in range(m)]
        return (products[0] + sum((1 + cos(pi * h / m)) * products[h] for h in range(1, m))) / len(y)

    return estimate


@pytest.mark.parametrize(("m", "process"), [(7, IID()), (7, AR1(0.9)), (5, EAR1(0.5)), (8, MA1(1))], ids=str)
def test_a_function_with_exact_cosines_has_exact_moments(m, process):
    mean, variance = (f(Spectral(m, TUKEY_HANNING), 16, process) for f in (symbolic.mean, symbolic.variance))
    known = {
        symbolic.mean: mean,
        symbolic.variance: variance,
        symbolic.degrees_of_freedom: 2 * mean**2 / variance,
    }
    for moment, value in known.items():
        found = moment(tukey_hanning(m), 16, process)
        assert not found.has(sympy.Float)
        assert abs(found.evalf(200) - value.evalf(200)) < 1e-190


def test_the_process_may_be_irrational_too():
    found = symbolic.variance(lambda y: sum(y) ** 2 / 20, 20, AR1(sqrt(2) / 2))
    assert (found - 2 * symbolic.variance_of_mean(AR1(sqrt(2) / 2), 20) ** 2).simplify() == 0


def test_cosines_that_cancel_leave_a_rational():
    def periodogram(y):
        waves = (sum(v * wave(2 * pi * t / len(y)) for t, v in enumerate(y)) for wave in (cos, sin))
        return sum(wave**2 for wave in waves) / len(y)

    assert symbolic.variance(periodogram, 14) == 1
    assert symbolic.cumulant(periodogram, 14, 3) == 2


@pytest.mark.parametrize("constant", [sqrt(2), pi, sympy.log(3) / (1 + sqrt(5)), cos(1), 2 ** Rational(1, 3)])
def test_any_exact_constant_stays_exact(constant):
    found = symbolic.variance(lambda y: constant * sum(v * v for v in y), 20, MA1(1))
    assert (found / constant**2).simplify() == 2 * (20 * 4 + 38)


def test_a_long_float_in_a_function_keeps_its_digits():
    text = "0.1234567890123456789012345"
    assert symbolic.mean(lambda y: sympy.Float(text) * y[0] ** 2, 1) == Rational(text)


@pytest.mark.parametrize("count", [1, 9, 14, 15, 16, 20, 60])
def test_a_moment_has_the_digits_asked_for_and_never_looks_like_a_double(count):
    found = symbolic.variance_of_mean(AR1(0.9), 10**6 + 3, digits=count)
    with mpmath.workdps(120):
        assert is_right(found, 19 - mpmath.mpf(180) / (10**6 + 3))
    assert (digits(found), found._prec != 53) == (count, True)


def test_a_ball_holds_a_number_that_cancels():
    zero = cos(pi / 7) - cos(2 * pi / 7) + cos(3 * pi / 7) - Rational(1, 2)
    with precision(200):
        assert ball(zero).contains(0)
        assert not ball(sympy.atan(2) + sympy.atan(3) - 3 * pi / 4).rel_accuracy_bits() > 0


def test_threads_keep_their_own_digits():
    def bias(count):
        return symbolic.bias(OBM(300), 10**5, MM1(0.5), digits=count)

    counts, before = [5, 300, 20, 100] * 2, (flint.ctx.prec, mpmath.mp.prec)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(bias, counts)) == list(map(bias, counts))
    assert (flint.ctx.prec, mpmath.mp.prec) == before


@pytest.mark.parametrize("gap", [10**-1, 10**-3, 10**-5])
@pytest.mark.parametrize("x", [1e-9, 1, 30, 1400, 1460])
def test_probabilities_show_only_right_digits(gap, x):
    # The sample variance of two values is (1 − φ)·χ²₁, and doubles lose that difference.
    law = symbolic.distribution(SampleVariance(), 2, AR1(1 - Fraction(str(gap))))
    point = Fraction(str(x)) * Fraction(str(gap))
    with mpmath.workdps(60):
        root = mpmath.sqrt(mpmath.mpf(str(x)) / 2)
        assert is_right(law.cdf(point), mpmath.erf(root))
        assert is_right(law.sf(point), mpmath.erfc(root))
        assert is_right(law.quantile(0.5), 2 * mpmath.erfinv(0.5) ** 2 * mpmath.mpf(str(gap)))


@pytest.mark.parametrize("phi", ["0.5", "0.99999", "-0.999999"])
@pytest.mark.parametrize("level", ["1e-9", "0.5", "0.95", "0.999999"])
def test_coverage_shows_only_right_digits(phi, level):
    # On two values the mean and the difference are independent, and their ratio is Cauchy.
    found = symbolic.coverage(SampleVariance(), 2, AR1(Fraction(phi)), Fraction(level))
    with mpmath.workdps(60):
        phi, t = mpmath.mpf(phi), mpmath.tan(mpmath.pi * mpmath.mpf(level) / 2)
        assert is_right(found, 2 * mpmath.atan(t * mpmath.sqrt((1 - phi) / (1 + phi))) / mpmath.pi)


def test_an_ordinary_request_keeps_ten_digits():
    law = symbolic.distribution(OBM(20), 400, AR1(0.9))
    found = [law.cdf(10), law.sf(40), law.quantile(0.01), symbolic.coverage(OBM(20), 400, AR1(0.9))]
    assert list(map(digits, found)) == [10] * 4


def test_a_cumulant_in_doubles_shows_only_right_digits():
    with mpmath.workdps(60):
        assert is_right(symbolic.cumulant(NBM(40), 400, 7), mpmath.mpf(2**6 * 720) / 9**6)


def test_numbers_past_the_range_of_doubles_are_refused():
    for variance in (10**400, Fraction(1, 10**160)):
        with pytest.raises(TooLarge, match="range"):
            symbolic.cumulant(NBM(40), 400, 7, IID(variance))
    with pytest.raises(BadParameter, match="too near"):
        symbolic.distribution(NBM(2), 4).quantile(Fraction(1, 10**400))
