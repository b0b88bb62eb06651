import itertools
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tavc import core, numeric, symbolic
from tavc.core import (
    DBM,
    DOBM,
    F2,
    G2,
    G4,
    NBM,
    OBM,
    PARZEN,
    QUADRATIC,
    Area,
    BatchMeans,
    Combination,
    CvM,
    PartialBatch,
    PartialSum,
    Periodogram,
    SampleVariance,
    Spectral,
)
from tavc.numeric.freedom import degrees_of_freedom
from tavc.numeric.freedom.lattices import Lattice, excess, pair_counts
from tavc.symbolic.forms.float_matrix import float_form

QUADRATIC_EXAMPLES = [estimator for estimator in core.examples() if estimator.is_quadratic]
lattices = st.builds(Lattice, st.integers(0, 30), st.integers(1, 40), st.integers(1, 25))


def from_matrix(q):
    return np.trace(q) ** 2 / (q * q).sum()


@settings(max_examples=150)
@given(lattices, lattices, st.integers(-300, 300))
def test_lattice_sums_equal_enumeration(first, second, threshold):
    lags = [
        b - a for a, b in itertools.product(*(range(s.start, s.last + 1, s.shift) for s in (first, second)))
    ]
    past = [lag - threshold for lag in lags if lag >= threshold]
    assert excess(first, second, threshold) == tuple(sum(x**p for x in past) for p in range(3))
    asked = np.arange(threshold - 20, threshold + 20)
    assert list(pair_counts(first, second, asked)) == [lags.count(lag) for lag in asked]


@pytest.mark.parametrize("estimator", QUADRATIC_EXAMPLES, ids=repr)
def test_the_layers_agree(estimator):
    for n in {estimator.fewest + 2, 16, 17, 45}:
        expected = float(symbolic.degrees_of_freedom(estimator, n))
        assert numeric.degrees_of_freedom(estimator, n) == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize("estimator", QUADRATIC_EXAMPLES, ids=repr)
def test_the_fewest_observations(estimator):
    n = estimator.fewest
    assert degrees_of_freedom(estimator, n) == pytest.approx(from_matrix(float_form(estimator, n)), rel=1e-11)
    with pytest.raises(core.NotEnoughData):
        degrees_of_freedom(estimator, estimator.fewest - 1)


@pytest.mark.parametrize("n", [11, 38])
def test_every_pair_of_estimators_combines(n):
    forms = {e: float_form(e, n) for e in QUADRATIC_EXAMPLES if not isinstance(e, Combination)}
    for a, b in itertools.combinations(forms, 2):
        expected = from_matrix(3 * forms[a] - forms[b])
        assert degrees_of_freedom(Combination({a: 3, b: -1}), n) == pytest.approx(expected, rel=1e-10), (a, b)


def test_pairs_of_long_windows():
    n = 601
    parts = [
        OBM(290),
        BatchMeans(140, 33),
        PartialBatch(250),
        Area(200, F2),
        Area(130, overlapping=False),
        CvM(333, G4),
        CvM(150, G2, overlapping=False),
        Spectral(400, PARZEN),
        Periodogram(350),
        PartialSum(180, QUADRATIC),
    ]
    forms = {part: float_form(part, n) for part in parts}
    for a, b in itertools.combinations(parts, 2):
        expected = from_matrix(2 * forms[a] - forms[b])
        assert degrees_of_freedom(Combination({a: 2, b: -1}), n) == pytest.approx(expected, rel=1e-10), (a, b)


@pytest.mark.parametrize("n", [20, 1001, 10**12 + 7])
def test_chi_squared_estimators_get_whole_numbers(n):
    assert degrees_of_freedom(SampleVariance(), n) == n - 1
    for m in (1, 7, n // 3, n // 2):
        assert degrees_of_freedom(NBM(m), n) == n // m - 1
    assert degrees_of_freedom(DBM(8, w=None), 2**40) == 15


@pytest.mark.parametrize("subvectors", [1, 2, 8])
def test_a_huge_dynamic_batch_meets_the_limit(subvectors):
    b = 2**15
    limit = 2 * b / (4 / 3 + 2 / (3 * subvectors**2))
    assert degrees_of_freedom(DOBM(b // 2, subvectors), 2**50) == pytest.approx(limit, rel=3 / b)


def test_huge_batches_with_unrelated_shifts_scale():
    def scaled(factor, nudge):
        parts = {
            BatchMeans(9 * factor, 5 * factor + nudge): 2,
            BatchMeans(7 * factor, 3 * factor - nudge): -1,
        }
        return degrees_of_freedom(Combination(parts), 101 * factor)

    assert scaled(10**13, 1) == pytest.approx(scaled(1, 0), rel=1e-9)


def test_nothing_cancels_when_one_batch_nearly_fills_the_data():
    # Two batches: the estimate is a sum of two squares, whose correlation is −1/m.
    m = 10**5
    for estimator in (OBM(m), PartialSum(m)):
        assert degrees_of_freedom(estimator, m + 1) == pytest.approx(2 / (1 + m**-2), rel=1e-14)
    # Here the estimate is the sample variance times a constant.
    assert degrees_of_freedom(Periodogram(m), m + 1) == pytest.approx(m, rel=1e-10)


@pytest.mark.parametrize("b", [2, 10**7])
def test_long_windows_keep_their_digits(b):
    m = 10**5
    divisor = m**5 * (b * m - m + 1) ** 2
    area = (24 * b - 31) * m**5 + 24 * m**4 + 66 * (b - 1) * m**3 + 66 * m**2 + (25 - 18 * b) * m - 18
    cvm = (88 * b - 115) * m**5 + 88 * m**4 + (676 * b - 871) * m**3 + 676 * m**2 + (914 - 332 * b) * m - 332
    for estimator, factor in [(Area(m), Fraction(area, 35)), (CvM(m), Fraction(cvm, 210))]:
        expected = 2 * (1 - Fraction(1, m**2)) ** 2 / ((m**2 - 1) * factor / divisor)
        assert degrees_of_freedom(estimator, b * m) == pytest.approx(float(expected), rel=1e-10)


def test_the_layers_agree_on_terms_of_very_different_sizes():
    estimator, n = Combination({Area(10**5): 2, CvM(5): 1, core.DPBM(4): 1, Spectral(77): -1}), 10**12 + 1
    expected = float(symbolic.degrees_of_freedom(estimator, n))
    assert degrees_of_freedom(estimator, n) == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("scale", [1e-150, 1e150])
@pytest.mark.parametrize("family", [Area, CvM])
def test_the_scale_of_a_weight_does_not_matter(family, scale):
    scaled = family(9, core.Polynomial([scale]))
    assert degrees_of_freedom(scaled, 50) == pytest.approx(degrees_of_freedom(family(9), 50), rel=1e-12)


def test_a_combination_of_mean_zero_has_none():
    assert degrees_of_freedom(Combination({OBM(10): 1, NBM(5): -1}), 100) == 0


@pytest.mark.parametrize(
    ("estimator", "n", "error", "words"),
    [
        (core.Auto(), 100, core.NotExact, "no fixed quadratic form"),
        (core.Regenerative(), 100, core.NotExact, "no fixed quadratic form"),
        (DBM(1, w=None), 3, core.NotEnoughData, "at least 4"),
        (OBM(symbolic.m), 100, core.BadParameter, "symbols"),
        (OBM(4), 10.5, core.BadParameter, "whole number"),
        ("OBM(4)", 100, core.BadParameter, "expected an estimator"),
        (Spectral(10**9), 10**10, core.TooLarge, "limited to m"),
        (Combination({OBM(1): 1, SampleVariance(): -1}), 50, core.BadParameter, "is 0 on any"),
        (Periodogram(1000, core.TUKEY_HANNING), 1000, core.NotEnoughData, "1001"),
        (Combination({Area(2): 2, CvM(2): -2}), 50, core.BadParameter, "is 0 on any"),
    ],
)
def test_bad_input(estimator, n, error, words):
    with pytest.raises(error, match=words):
        degrees_of_freedom(estimator, n)


def test_it_does_not_import_sympy():
    code = (
        "import sys; from tavc import core, numeric;"
        "from tavc.core.definition import kinds;"
        "chosen = [k for k in kinds(core.Estimator) if k.is_quadratic and k is not core.Formula];"
        "[numeric.degrees_of_freedom(e, 64) for kind in chosen for e in kind.examples()];"
        "sys.exit('sympy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
