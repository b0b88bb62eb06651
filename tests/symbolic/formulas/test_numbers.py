import numpy as np
import pytest
import sympy
from sympy import Piecewise, Sum, pi, sin, sqrt

from tavc import core, symbolic
from tavc.core import AR1, EAR1, IID, MM1, Area, BadParameter, Combination, Formula, Spectral
from tavc.symbolic import Y, Ybar, m, n, t

i = sympy.Symbol("i", integer=True)

# Found by brute force: the mean and the variance on IID(), and then on AR1(1/2).
KNOWN = [
    ("differences", {}, 12, "1 32/121 1/2 26447417/507510784"),
    (Spectral(4, core.TRUNCATED), {}, 12, "1/2 25/54 27643/24576 173601307/100663296"),
    (Spectral(5, core.FLAT_TOP), {}, 12, "173/360 23749/64800 524383/491520 187295879353/120795955200"),
    (Spectral(4, 1 - t**3), {}, 12, "1319/2304 982099/2654208 3726437/3145728 7331849990921/4947802324992"),
    (
        Spectral(3, core.QUADRATIC_SPECTRAL),
        {},
        12,
        "0.712800623442004044 0.290145707201924435 1.20986700830826984 1.04480799977392311",
    ),
    ("unbiased", {"m": 4}, 12, "5/12 1252051/1960200 604705/540672 4792271950699/2192446586880"),
    ("cosines", {"B": 3}, 12, "1 2/3 1.69431102844196158 2.02546376224428909"),
    (
        Area(8, sqrt(2) * pi * sin(pi * t)),
        {},
        8,
        "1.01295074672187927 2.05213843056882560 1.75469899152940038 6.15793710174858942",
    ),
    ("folded", {"m": 6}, 12, "35/36 1225/1296 1039/1152 17708541089/21743271936"),
    ("lagged", {"m": 3}, 14, "4/7 17/98 1693/1792 8663160985/13153337344"),
    ("neighbours", {"m": 3}, 12, "-3/16 13/128 -9739/65536 348403193/2147483648"),
    ("growing", {}, 12, "91/124 2473/7688 536131/507904 114289856745/128983236608"),
]


@pytest.mark.parametrize(("name", "values", "length", "known"), KNOWN, ids=[str(row[0]) for row in KNOWN])
def test_twelve_estimators_have_their_known_moments(written, name, values, length, known):
    estimator = Formula(getattr(written, name), **values) if isinstance(name, str) else name
    moments = (symbolic.mean, symbolic.variance)
    found = [moment(estimator, length, process) for process in (IID(), AR1(0.5)) for moment in moments]
    for value, text in zip(found, known.split(), strict=True):
        gap = value - sympy.Rational(text)
        assert abs(gap.evalf(30)) < 1e-17 if "." in text or value.is_Float else gap == 0
    doubles = symbolic.float_form(estimator, length)
    assert 2 * (doubles**2).sum() == pytest.approx(float(found[1]), rel=1e-14)
    assert np.array(symbolic.quadratic_form(estimator, length), float) == pytest.approx(doubles, abs=1e-15)


@pytest.mark.parametrize("estimator", [e for e in core.examples() if e.formula is not None], ids=repr)
def test_a_printed_formula_has_the_matrix_of_its_estimator(estimator):
    assert symbolic.float_form(Formula(estimator), 11) == pytest.approx(symbolic.float_form(estimator, 11))


@pytest.mark.parametrize("process", [IID(kurtosis=5, variance=2), EAR1(0.25), core.MA1(0.5)], ids=repr)
def test_a_matrix_stands_as_an_estimator_and_sees_the_mean(process):
    rows = np.random.default_rng(1).integers(-9, 9, (5, 5))

    def function(y):
        return np.array(y) @ rows @ np.array(y)

    for moment in (symbolic.mean, symbolic.variance):
        assert moment(rows, 5, process) == moment(function, 5, process)
    both = Combination({core.QuadraticForm(rows): 2, core.OBM(2): -1})
    assert symbolic.quadratic_form(both, 5) == rows + rows.T - symbolic.quadratic_form(core.OBM(2), 5)
    assert symbolic.covariance(rows, core.OBM(2), 5, process) == symbolic.covariance(
        function, core.OBM(2), 5, process
    )


def test_a_formula_that_is_not_shift_invariant_has_the_right_mean_on_a_queue():
    raw = Formula(Sum(Y[i] ** 2, (i, 1, n)) / n)
    assert symbolic.mean(raw, 7, MM1(0.5)) == symbolic.autocovariance(MM1(0.5), 0) + 1


@pytest.mark.parametrize("process", [IID(), AR1(0.9), EAR1(0.9), core.ARMA([1, -0.9])], ids=repr)
def test_certified_digits_are_right(process):
    """The factor is 1, but not to SymPy, and no sum is known for it."""
    one = sin(i**2) ** 2 + sympy.cos(i**2) ** 2
    disguised = Formula(Sum(one * (Y[i] - Ybar) ** 2, (i, 1, n)) / (n - 1))
    found, known = (symbolic.variance(e, 150, process, digits=30) for e in (disguised, core.SampleVariance()))
    assert found.is_Float
    assert abs(found / known - 1) < 1e-29


def test_higher_cumulants_and_the_distribution(written):
    estimator = Formula(written.growing)
    for length in (12, 310):
        eigenvalues = symbolic.distribution(estimator, length, AR1(0.5)).eigenvalues
        found = symbolic.cumulant(estimator, length, 3, AR1(0.5))
        assert float(found) == pytest.approx(8 * (eigenvalues**3).sum())
    assert symbolic.coverage(Formula(written.nbm, m=5), 50) == sympy.Rational(19, 20)


def test_a_size_in_proportion_takes_the_length_of_the_run():
    assert symbolic.variance(Spectral(n / 4), 10) == symbolic.variance(Spectral(2.5), 10)
    assert symbolic.quadratic_form(Spectral(n), 6) == symbolic.quadratic_form(Spectral(6), 6)


@pytest.mark.parametrize(
    ("formula", "error", "words"),
    [
        (Sum(Y[2**i] ** 2, (i, 1, n)), core.NotEnoughData, r"reaches Y\[16\] at i = 4, outside 1…9"),
        (Sum(Y[i] ** 2 / (i - 3), (i, 1, n)), BadParameter, "divides by 0.* at i = 3"),
        (Sum(Y[i] ** 2 * sqrt(5 - i), (i, 1, n)), BadParameter, "no real number at i = 9"),
        (Sum(Y[i] * Y[i + m], (i, 1, n - m)), BadParameter, "letter m has no value"),
        (Sum(Y[i] ** 2 * Piecewise((1, i < 4)), (i, 1, n)), BadParameter, "no case.* at i = 4"),
    ],
)
def test_a_matrix_is_refused_with_the_part_at_fault(formula, error, words):
    for form in (symbolic.quadratic_form, symbolic.float_form):
        with pytest.raises(error, match=words):
            form(Formula(formula), 9)


def test_the_bias_constant_of_the_folded_area(written):
    size, k = 600, np.arange(1, 601)
    bridge = [at / size - (k <= at) for at in range(size + 1)]
    weights = sum(bridge[j // 2] - bridge[(2 * size - j) // 2] for j in k)
    mean = 12 * weights @ 0.5 ** abs(k[:, None] - k) @ weights / size**3
    assert size * (3 - mean) / 4 == pytest.approx(3, abs=0.1)  # AR1(1/2) has σ² = 3 and γ = 4
    assert symbolic.bias_constant(Formula(written.folded)) == 3
