import math

import numpy as np
import pytest

from tavc import numeric, symbolic, verify
from tavc.core import OBM, QUADRATIC_SPECTRAL, BadParameter, Geyer, Sokal, Spectral, Stan, parse

NBM_BY_HAND = "Formula(4/(n/4 - 1)*Sum((Sum(Y[4*(i - 1) + j], (j, 1, 4))/4 - Ybar)**2, (i, 1, n/4)))"
DIFFERENCES = "Formula(Sum((Y[i + 1] - Y[i])**2, (i, 1, n - 1))/(2*(n - 1)))"

RETURNED = {
    "sigma2": lambda sigma2, y: sigma2,
    "variance of the mean": lambda sigma2, y: sigma2 / len(y),
    "standard error": lambda sigma2, y: math.sqrt(sigma2 / len(y)),
    "tau": lambda sigma2, y: sigma2 / np.var(y, ddof=1),
    "ess": lambda sigma2, y: len(y) * np.var(y) / sigma2,
}


@pytest.mark.parametrize("output", RETURNED)
def test_a_rule_in_each_output(rules_by_hand, output):
    assert verify.check(
        lambda y: RETURNED[output](rules_by_hand.geyer(y), y), Geyer(), [61, 12], output=output
    ).ok


def test_a_variance_that_changes_with_n_does_not_pass(by_hand):
    assert verify.check(lambda y: by_hand.obm(y) / np.var(y), OBM(4), output="tau").ok
    assert not verify.check(lambda y: by_hand.obm(y) / np.var(y, ddof=len(y) % 2), OBM(4), output="tau").ok


@pytest.mark.parametrize(
    ("options", "output", "words"),
    [
        ({"c": 5.01}, "tau", "Identified as Sokal(c=5.01)"),
        ({}, None, "returns the output 'tau'"),
        ({"most": 100}, "tau", "right on some data"),
        ({"floor": 0}, "tau", "clamped"),
    ],
)
def test_a_relative_fails_with_its_cause(rules_by_hand, options, output, words):
    verdict = verify.check(lambda y: rules_by_hand.sokal(y, **options), "Sokal()", output=output)
    assert not verdict.ok and words in verdict.diagnosis
    data = np.array(verdict.counterexample.data, dtype=float)
    right = numeric.estimate(data, Sokal()).sigma2 / (np.var(data) if output else 1)
    assert float(verdict.counterexample.expected) == pytest.approx(right)
    assert verdict.counterexample.got == rules_by_hand.sokal(data, **options) != pytest.approx(right)


def test_the_default_lengths_part_the_variants_of_stan():
    assert not verify.check(lambda y: numeric.estimate(y, Stan()).sigma2, Stan("posterior")).ok


def test_a_rule_is_named_when_a_fixed_estimator_was_meant(rules_by_hand):
    assert "Identified as Geyer()" in verify.check(rules_by_hand.geyer, OBM(4)).diagnosis


@pytest.mark.parametrize(
    "options", [{"output": "se"}, {"output": "tau", "is_root": True}, {"output": "sigma2", "scale": 2}]
)
def test_a_bad_output(options):
    with pytest.raises(BadParameter, match="output"):
        verify.check(np.var, Geyer(), **options)


def test_a_formula():
    assert verify.check(lambda y: np.mean(np.diff(y) ** 2) / 2, parse(DIFFERENCES)).ok
    verdict = verify.check(lambda y: np.sum(np.diff(y) ** 2) / (2 * len(y)), DIFFERENCES)
    assert "constant factor: it is (n − 1)/n" in verdict.diagnosis and verdict.matrices()


def test_a_formula_that_needs_whole_batches_gets_them(by_hand):
    verdict = verify.check(by_hand.nbm, NBM_BY_HAND)
    assert verdict.ok and len(verdict.lengths) > 2 and not any(n % 4 for n in verdict.lengths)
    assert "Identified as OBM(4)" in verify.check(by_hand.obm, NBM_BY_HAND).diagnosis


def test_a_formula_with_a_free_letter_is_refused():
    with pytest.raises(BadParameter, match="no value for h"):
        verify.check(np.var, "Formula(Sum((Y[i + h] - Y[i])**2, (i, 1, n - h)))")


def test_a_matrix(by_hand):
    matrix = symbolic.float_form(OBM(4), 12)
    assert verify.check(by_hand.obm, matrix).lengths == (12,) and verify.check(by_hand.obm, matrix).ok
    assert "constant factor" in verify.check(lambda y: 2 * by_hand.obm(y), matrix).diagnosis


def test_a_bandwidth_that_is_no_whole_number(by_hand):
    def bartlett(y):
        return by_hand.spectral(y, 5, lambda t: 1 - 5 * t / 4.5)

    assert verify.check(bartlett, Spectral(4.5)).ok
    assert "The bandwidth is off by one: m is 4.5, not 3.5" in verify.check(bartlett, Spectral(3.5)).diagnosis
    assert not verify.check(bartlett, Spectral(4.5, QUADRATIC_SPECTRAL)).ok
