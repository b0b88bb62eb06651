import json
import math
from fractions import Fraction
from functools import cache

import numpy as np
import pytest

from tavc import core, symbolic, verify
from tavc.core import (
    NBM,
    OBM,
    QUADRATIC,
    BatchMeans,
    Combination,
    PartialBatch,
    SampleVariance,
    Spectral,
    TooLarge,
)

KINDS = {type(example): example for example in core.examples() if example.is_quadratic}


@pytest.mark.parametrize("estimator", KINDS.values(), ids=repr)
def test_a_name_that_is_given_has_the_functions_matrix(estimator):
    form = cache(lambda n: symbolic.float_form(estimator, n))
    matrix = form(23)
    found = verify.identify(lambda y: y @ form(len(y)) @ y)
    assert found.is_quadratic
    assert np.allclose(found.matrix, matrix, rtol=0, atol=1e-12)
    if found.estimator is None:
        assert isinstance(estimator, Combination | core.CvM)  # the examples with mixed terms or an own weight
    else:
        assert np.allclose(
            float(found.scale) * symbolic.float_form(found.estimator, 23), matrix, rtol=0, atol=1e-12
        )


NAMED = {
    "variance over n": (lambda h, y: np.var(y), SampleVariance(), Fraction(22, 23), "(n − 1)/n"),
    "no lags": (lambda h, y: h.spectral(y, 1), SampleVariance(), Fraction(22, 23), "(n − 1)/n"),
    "over bm": (lambda h, y: h.nbm(y) / (len(y) // 4 * 4), NBM(4), Fraction(1, 20), "1/(bm)"),
    "grand mean": (
        lambda h, y: h.nbm(y, 4, y.mean()),
        BatchMeans(4, 4),
        Fraction(95, 92),
        "b·(n − m)/(n·(b − 1))",
    ),
    "uncorrected": (lambda h, y: h.obm(y) * (1 - 4 / len(y)), OBM(4, unbiased=False), 1, "1"),
    "tiny": (lambda h, y: 1e-30 * h.obm(y), OBM(4), Fraction(1, 10**30), "1e-30"),
    "tinier": (lambda h, y: 1e-250 * h.obm(y) / len(y), OBM(4), Fraction(1, 23 * 10**250), "1e-250 × 1/n"),
    "near miss": (lambda h, y: (1 + 1e-6) * h.obm(y), OBM(4), Fraction(1000001, 10**6), "1.000001"),
    "pi": (lambda h, y: math.pi * h.obm(y), OBM(4), Fraction(math.pi), "π"),
    "fixed 23": (lambda h, y: h.obm(y) / 23, OBM(4), Fraction(1, 23), "1/23"),
    "indefinite": (lambda h, y: h.indefinite(y), Spectral(4, QUADRATIC), 1, "1"),
    "lugsail": (lambda h, y: 2 * h.obm(y, 6) - h.obm(y, 2), Combination({OBM(6): 2, OBM(2): -1}), 1, "1"),
    "flat top": (
        lambda h, y: 2 * h.spectral(y, 6) - h.spectral(y, 2),
        Combination({Spectral(6): 2, Spectral(2): -1}),
        1,
        "1",
    ),
    "1.96 squared": (
        lambda h, y: 1.96**2 * h.nbm(y) / len(y),
        NBM(4),
        Fraction(38416, 230000),
        "3.8416 × 1/n",
    ),
    "float32": (lambda h, y: h.obm(y.astype("f4")) / len(y), OBM(4), Fraction(1, 23), "1/n"),
    "six places": (lambda h, y: round(h.obm(y), 6), OBM(4), 1, "1"),
    "six digits": (lambda h, y: float(f"{h.nbm(y) / (len(y) - 1):g}"), NBM(4), Fraction(1, 22), "1/(n − 1)"),
    "no ties": (lambda h, y: h.obm(y) / (len(set(y.tolist())) == len(y) or None), OBM(4), 1, "1"),
}


@pytest.mark.parametrize("name", NAMED)
def test_names_and_scales(by_hand, name):
    function, *wanted = NAMED[name]
    found = verify.identify(lambda y: function(by_hand, y))
    assert [found.estimator, found.scale, found.scale_formula] == wanted
    assert isinstance(found.scale, Fraction) and found.is_quadratic and not found.is_root


def test_words(by_hand):
    found = verify.identify(lambda y: by_hand.spectral(y) / (len(y) - 1))
    assert found.description == "Bartlett spectral estimator, m = 4, divided by n − 1: a variance of the mean"
    assert "lags up to 3" in str(found)
    assert json.loads(json.dumps(found.to_dict(), allow_nan=False))["scale"] == "1/22"


@pytest.mark.parametrize("root", [math.sqrt, np.sqrt])
def test_the_root_of_a_form_that_can_be_negative(by_hand, root):
    found = verify.identify(lambda y: root(by_hand.indefinite(y) / len(y)))
    assert (found.estimator, found.scale, found.is_root) == (Spectral(4, QUADRATIC), Fraction(1, 23), True)
    assert found.is_positive_semidefinite is False


VARIANTS = {
    "dropped at the start": (lambda h, y: h.nbm(y[len(y) % 4 :]), NBM(4)),
    "not centred": (lambda h, y: h.spectral(y, centre=False), Spectral(4)),
    "divided by n − q": (lambda h, y: h.spectral(y, divisor=lambda n, q: n - q), Spectral(4)),
    "the last batch left out": (lambda h, y: h.obm(y, batches=slice(-1)), OBM(4)),
    "one more in each": (lambda h, y: np.var([part.mean() for part in np.array_split(y, 5)]), NBM(4)),
}


@pytest.mark.parametrize(("words", "n"), [*((words, 20) for words in VARIANTS), ("dropped at the start", 23)])
def test_a_convention_that_no_estimator_has_claims_none(by_hand, words, n):
    function, relative = VARIANTS[words]
    found = verify.identify(lambda y: function(by_hand, y), n)
    assert (found.estimator, found.scale, found.nearest, found.is_quadratic) == (None, None, relative, True)
    assert words in found.description and words in " ".join(found.conventions)


@pytest.mark.parametrize(
    "estimator", [NBM(4), BatchMeans(4, 4), PartialBatch(4), PartialBatch(4, 2)], ids=repr
)
def test_other_lengths_part_forms_that_coincide(estimator):
    form = cache(lambda n: symbolic.float_form(estimator, n))
    assert np.allclose(form(20), symbolic.float_form(NBM(4), 20))
    assert verify.identify(lambda y: y @ form(len(y)) @ y, n=20).estimator == estimator


def test_nothing_is_said_of_leftovers_that_were_never_seen():
    found = verify.identify(lambda y: 4 * y.reshape(5, 4).mean(axis=1).var(ddof=1), n=20)
    assert (found.estimator, found.scale, found.scale_formula, found.lengths) == (NBM(4), 1, None, (20,))
    assert "leftover" not in str(found)


def test_a_size_that_grows_with_n(by_hand):
    found = verify.identify(lambda y: by_hand.nbm(y, math.isqrt(len(y))))
    assert found.estimator == NBM(4)
    assert "m = 6 at n = 46" in str(found)


def test_a_name_that_holds_at_one_length_says_so(by_hand):
    found = verify.identify(lambda y: by_hand.obm(y[:23]))
    assert found.lengths == (23,)
    assert "not at every n" in found.description


def test_a_long_series_needs_no_matrix(by_hand):
    found = verify.identify(lambda y: by_hand.nbm(y, 50), n=130)
    assert (found.estimator, found.matrix) == (NBM(50), None)


NOT_QUADRATIC = {
    "clamped": lambda h, y: max(0, h.indefinite(y)),
    "clamped root": lambda h, y: math.sqrt(max(0, h.indefinite(y))),
    "absolute": lambda h, y: abs(h.indefinite(y)),
    "clamped, no name": lambda h, y: max(0, h.indefinite(y[1:])),
    "floor": lambda h, y: max(1e-16, h.obm(y)),
    "floor, no name": lambda h, y: max(1e-16, h.obm(y[1:])),
    "epsilon": lambda h, y: h.obm(y) + 1e-12,
    "clipped": lambda h, y: h.obm(np.clip(y, -1e9, 1e9)),
    "outliers": lambda h, y: h.obm(np.clip(y, y.mean() - 4 * y.std(), y.mean() + 4 * y.std())),
    "zeros dropped": lambda h, y: h.obm(y[y != 0]),
    "quartic": lambda h, y: h.obm(y) + 1e-14 * h.obm(y) ** 2,
    "slightly": lambda h, y: h.obm(y) + 1e-6 * np.median(y) ** 2,
    "own window": lambda h, y: h.obm(y, 3 + (y[1:] @ y[:-1] > 0)),
    "mean": lambda h, y: y.mean(),
    "negative root": lambda h, y: -y.std(),
    "constant": lambda h, y: 1.0,
}


@pytest.mark.parametrize("name", NOT_QUADRATIC)
def test_what_is_not_quadratic_gets_no_name(by_hand, name):
    found = verify.identify(lambda y: NOT_QUADRATIC[name](by_hand, y), n=20)
    assert (found.is_quadratic, found.estimator, found.scale) == (False, None, None)
    assert "verify.experiment" in str(found)


@pytest.mark.parametrize("slip", [1e-3, 1e-6, 1e-8])
def test_a_near_miss_gets_no_name_but_a_neighbour(by_hand, slip):
    found = verify.identify(lambda y: by_hand.obm(y) + slip * (y[3] - y[9]) ** 2, n=14)
    assert (found.estimator, found.nearest, found.is_quadratic) == (None, OBM(4), True)
    assert slip / 10 < found.distance < slip * 10


def test_an_unknown_form_gets_exact_moments():
    found = verify.identify(lambda y: (y[0] - y[2]) ** 2 / 3 + (y[1] - y[5]) ** 2 / 7, n=8)
    assert (found.bias, found.variance) == (
        Fraction(2, 3) + Fraction(2, 7) - 1,
        Fraction(8, 9) + Fraction(8, 49),
    )
    assert found.is_shift_invariant and found.is_positive_semidefinite
    other = verify.identify(lambda y: math.pi * (y[0] ** 2 - y[1] * y[2]), n=8)
    assert isinstance(other.bias, float) and other.bias == pytest.approx(math.pi - 1)
    assert other.is_shift_invariant is False and other.is_positive_semidefinite is False


def test_without_an_estimator_the_moments_are_the_functions_own(by_hand):
    found = verify.identify(lambda y: 3 * by_hand.nbm(y[len(y) % 4 :]), n=14)
    assert (found.nearest_scale, found.bias, found.variance) == (3, 2, 9)


def test_neither_zero_nor_a_negative_multiple_has_a_name(by_hand):
    for function in (lambda y: 0.0, lambda y: -by_hand.obm(y)):
        found = verify.identify(function, n=10)
        assert found.is_quadratic and found.estimator is None


def test_too_few_digits_give_no_name(by_hand):
    found = verify.identify(lambda y: round(by_hand.obm(y), 2))
    assert found.estimator is None and "3 digits" in found.problem


def test_bad_arguments():
    with pytest.raises(TooLarge):
        verify.identify(np.var, n=10**6)
    for arguments in [{"n": 1}, {"n": 2.5}, {"n": symbolic.n}, {"timeout": 0}]:
        with pytest.raises(core.BadParameter):
            verify.identify(np.var, **arguments)
    with pytest.raises(core.BadParameter, match=r"verify\.command"):
        verify.identify("Rscript se.R")


def test_a_lugsail_whose_terms_are_no_tavc_estimators(by_hand):
    def lugsail(y):
        return 2 * by_hand.nbm(y, 6, y.mean()) - by_hand.nbm(y, 2, y.mean())

    found = verify.identify(lugsail, n=15)
    assert "2 × (m = 6) − 1 × (m = 2)" in found.description and "change with n" not in str(found)
    y = np.random.default_rng(0).standard_normal(15)
    assert found.scale == 1 and y @ symbolic.float_form(found.estimator, 15) @ y == pytest.approx(lugsail(y))


def test_a_slip_is_not_called_a_combination(by_hand):
    found = verify.identify(lambda y: by_hand.obm(y) + 1e-7 * np.var(y), n=10)
    assert (found.estimator, found.nearest) == (None, OBM(4))


def test_a_difference_that_only_special_data_show_is_still_quadratic(by_hand):
    found = verify.identify(lambda y: by_hand.obm(y) + 6e-11 * y.mean() ** 2, n=14)
    assert (found.is_quadratic, found.estimator, found.nearest) == (True, None, OBM(4))


def test_the_square_of_the_mean_is_no_spectral_estimator():
    assert "no name" in verify.identify(lambda y: y.mean() ** 2, n=8).description


def test_a_window_that_the_data_cut_short_asks_for_more():
    def wide(y):
        z = y - y.mean()
        return (z @ z + 2 * sum((1 - q / 100) * (z[q:] @ z[:-q]) for q in range(1, 100))) / len(y)

    assert "raise n" in str(verify.identify(wide, n=8))


def test_a_refused_length_points_to_another():
    found = verify.identify(lambda y: y.reshape(-1, 7).mean(axis=1).var(), n=23)
    assert found.problem.endswith("It does answer at n = 840.")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "function", [lambda y: 1e-200 * y.std(), lambda y: 1e200 * y.std(), lambda y: round(1e-9 * y.var(), 6)]
)
def test_values_out_of_reach_get_no_finding(function):
    found = verify.identify(function, n=8)
    assert found.problem and found.is_quadratic is None


def test_the_best_known_of_coinciding_names_is_first():
    def over_n(y, m=4):
        return m * np.sum(np.convolve(y - y.mean(), np.ones(m) / m, "valid") ** 2) / len(y)

    found = verify.identify(over_n)
    assert found.description.startswith("Overlapping batch means, m = 4")
    assert (found.estimator, found.scale) == (OBM(4, unbiased=False), Fraction(20, 23))
    assert found.other_names == ("Bartlett partial-sum estimator, m = 4",)
    assert "partial-sum" in str(found)


@pytest.mark.parametrize("power", [-1, 0, 1])
def test_the_bias_of_an_unnamed_form_is_on_its_own_scale(power):
    found = verify.identify(lambda y: (y[2] - y[7]) ** 2 / 3 * float(len(y)) ** power, n=10)
    assert (found.bias, found.variance, found.power_of_n) == (Fraction(-1, 3), Fraction(8, 9), power)


def test_the_bias_of_a_variant_that_is_a_standard_error(by_hand):
    found = verify.identify(lambda y: math.sqrt(by_hand.nbm(y[len(y) % 4 :]) / len(y)))
    assert (found.bias, found.power_of_n) == (0, -1) and "times n" in str(found)


@pytest.mark.parametrize("factor", [1e-30, 1 / 10, 50])
def test_a_form_in_other_units_has_a_mean_and_no_bias(factor):
    found = verify.identify(lambda y: factor * (y[2] - y[7]) ** 2 / 2, n=10)
    assert found.bias is None and found.mean == pytest.approx(factor) and "bias" not in str(found)


LUGSAILS = {
    "batch means": (lambda h, y, m: h.nbm(y, m, y.mean()), 6, 2),
    "long batches": (lambda h, y, m: h.nbm(y, m, y.mean()), 20, 6),
    "overlapping": (lambda h, y, m: h.obm(y, m), 8, 4),
    "Bartlett": (lambda h, y, m: h.spectral(y, m), 7, 2),
}


@pytest.mark.parametrize("name", LUGSAILS)
def test_a_lugsail_that_falls_back_is_named(by_hand, name):
    plain, large, small = LUGSAILS[name]

    def error(y):
        first = plain(by_hand, y, large)
        lugsail = 2 * first - plain(by_hand, y, small)
        return math.sqrt((lugsail if lugsail > 0 else first) / len(y))

    found = verify.identify(error)
    assert f"2 × (m = {large}) − 1 × (m = {small})" in str(found) and "not positive" in str(found)
    assert "standard error" in found.description and (found.is_quadratic, found.estimator) == (False, None)


def test_a_lugsail_that_falls_back_to_something_else_is_not(by_hand):
    def lugsail(y):
        value = 2 * by_hand.obm(y, 6) - by_hand.obm(y, 2)
        return value if value > 0 else by_hand.obm(y, 2)

    assert "not positive" not in str(verify.identify(lugsail))
