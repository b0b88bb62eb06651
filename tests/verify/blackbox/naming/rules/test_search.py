import json
import math
from fractions import Fraction

import numpy as np
import pytest

from tavc import numeric, verify
from tavc.core import (
    PARZEN,
    Andrews,
    Autoregressive,
    FirstZero,
    Geyer,
    Lugsail,
    NeweyWest,
    Sokal,
    Stan,
    Wolff,
)
from tavc.verify.blackbox.calling.subject import Subject
from tavc.verify.blackbox.naming.rules.search import search

RETURNED = {
    "sigma2": lambda sigma2, y: sigma2,
    "variance of the mean": lambda sigma2, y: sigma2 / len(y),
    "standard error": lambda sigma2, y: math.sqrt(sigma2 / len(y)),
    "tau": lambda sigma2, y: sigma2 / np.var(y),
    "ess": lambda sigma2, y: len(y) * np.var(y, ddof=1) / sigma2,
}


def as_r_prints(value):
    return round(value) if value > 1e7 else float(f"{value:.7g}")


def sigma2(y, rule):
    return numeric.estimate(y, rule).sigma2


@pytest.mark.parametrize(
    ("rule", "output"),
    [
        (Geyer("convex"), "ess"),
        (Geyer("numpyro"), "sigma2"),
        (Stan("posterior"), "standard error"),
        (Wolff(1.5), "standard error"),
        (FirstZero(7), "tau"),
        (Autoregressive(), "variance of the mean"),
        (Lugsail(), "standard error"),
        (Lugsail("obm", size="sqroot"), "sigma2"),
        (Lugsail(size=12), "standard error"),
        (Andrews(window=PARZEN, variant="arch"), "sigma2"),
        (Andrews(), "variance of the mean"),
        (NeweyWest(False, PARZEN, variant="arch"), "sigma2"),
    ],
    ids=str,
)
def test_a_rule_is_named_with_its_options_and_its_output(rule, output):
    found = verify.identify(lambda y: RETURNED[output](sigma2(y, rule), y))
    assert (found.rule, found.output, found.estimator, found.is_quadratic) == (rule, output, None, False)
    assert json.loads(json.dumps(found.to_dict(), allow_nan=False))["rule"] == repr(rule)


@pytest.mark.parametrize("c", [5, 6, 5.001, 12.75])
def test_the_constant_is_found_however_near_the_usual_one(rules_by_hand, c):
    found = verify.identify(lambda y: rules_by_hand.sokal(y, c))
    assert (found.rule, found.output) == (Sokal(c), "tau") and f"c = {c}:" in found.description
    assert set(found.lag_weights) == {1}


@pytest.mark.parametrize(("monotone", "rule"), [(True, Geyer()), (False, Geyer("positive"))])
@pytest.mark.parametrize("rounded", [as_r_prints, np.float32])
def test_rules_that_mostly_coincide_are_told_apart_from_few_digits(rules_by_hand, monotone, rule, rounded):
    found = verify.identify(lambda y: rounded(rules_by_hand.geyer(y, monotone)))
    assert (found.rule, found.output) == (rule, "sigma2") and found.digits < 9


def test_a_function_that_wants_long_series_is_named_from_those(rules_by_hand):
    def cautious(y):
        if len(y) < 50 * (tau := rules_by_hand.sokal(y, 4)) or len(y) < 100:
            raise ValueError("too short")
        return tau

    found = verify.identify(cautious)
    assert (found.rule, found.problem) == (Sokal(4), None) and "too short" in str(found)


RELATIVES = {
    "at most 100 lags": (lambda h, y: h.sokal(y, most=100), Sokal()),
    "at most n/2 lags": (lambda h, y: h.sokal(y, most=len(y) // 2), Sokal()),
    "never negative": (lambda h, y: h.sokal(y, floor=0), Sokal()),
    "divided by n − q": (lambda h, y: h.sokal(y, unbiased=True), None),
    "a threshold above 0": (lambda h, y: h.geyer(y, threshold=1e-4), Geyer()),
    "pairs from lag 1": (lambda h, y: h.geyer(y, first=1), None),
    "an epsilon": (lambda h, y: h.geyer(y) + 1e-16, Geyer()),
    "made positive": (lambda h, y: abs(h.geyer(y)), Geyer()),
    "an even length": (lambda h, y: sigma2(y[: len(y) // 2 * 2], Stan()), None),
    "the larger of two": (lambda h, y: max(h.geyer(y), sigma2(y, Wolff())), None),
    "another rule when short": (lambda h, y: sigma2(y, Stan() if len(y) > 20 else Geyer()), Stan()),
    "a lugsail that never falls back": (
        lambda h, y: (
            2 * sigma2(y, Lugsail(r=1, size=b)) - sigma2(y, Lugsail(r=1, size=b // 3))
            if (b := int(numeric.estimate(y, Lugsail()).window)) >= 6
            else sigma2(y, Lugsail())
        ),
        Lugsail(),
    ),
}


@pytest.mark.parametrize("name", RELATIVES)
def test_a_near_relative_is_not_named(rules_by_hand, name):
    function, relative = RELATIVES[name]
    with Subject(lambda y: function(rules_by_hand, y)) as subject:
        likeness = search(subject, 23)
    assert likeness is None or (likeness.contrary and not likeness.is_name)
    assert relative is None or likeness.candidate.rule == relative


def test_the_report_on_a_relative_says_where_it_departs(rules_by_hand):
    found = verify.identify(lambda y: rules_by_hand.sokal(y, most=100))
    assert (found.rule, found.output, found.estimator, found.nearest) == (None, None, None, Sokal())
    assert "a relative of Sokal()" in str(found) and "where the rule gives" in str(found)
    assert set(found.lag_weights) == {1}


@pytest.mark.parametrize(
    ("factor", "words", "scale"),
    [
        (lambda n: n / (n - 1), "times n/(n − 1)", Fraction(23, 22)),
        (lambda n: 1 + 1e-6, "times 1.000001", None),
    ],
)
def test_a_multiple_of_a_rule_is_not_the_rule(rules_by_hand, factor, words, scale):
    found = verify.identify(lambda y: factor(len(y)) * rules_by_hand.geyer(y))
    assert (found.rule, found.nearest) == (None, Geyer()) and words in found.description
    assert scale is None or found.nearest_scale == scale


def test_rules_that_differ_only_where_the_function_refuses_get_no_name():
    def long_and_positive(y):
        return sigma2(y, Stan()) if len(y) >= 400 and np.corrcoef(y[1:], y[:-1])[0, 1] > -0.5 else None

    found = verify.identify(long_and_positive)
    assert found.rule is None and "One of Stan() or Stan(variant='posterior')" in found.description


def test_a_relative_that_differs_only_on_a_long_run_is_not_named():
    def on_the_last_values(y):
        return numeric.estimate(y[-10_000:], Sokal()).sigma2

    found = verify.identify(on_the_last_values)
    assert (found.rule, found.nearest) == (None, Sokal())
