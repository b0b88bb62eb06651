import pytest

from tavc.core import (
    FLAT_TOP,
    PARZEN,
    TRUNCATED,
    Andrews,
    BadNotation,
    BadParameter,
    Combination,
    FirstZero,
    Geyer,
    Lugsail,
    NeweyWest,
    Sokal,
    Stan,
    Wolff,
    parse,
)


@pytest.mark.parametrize(
    ("rule", "call"),
    [
        (Geyer("Positive"), "initseq(x)$var.pos"),
        (Stan("posterior"), "mcse_mean(x)"),
        (Sokal(7.5), "autocorr.integrated_time(x, c=7.5)"),
        (Wolff(), "Obs.gamma_method()"),
        (Wolff(1.5), "Obs.gamma_method(S=1.5)"),
        (FirstZero(fast=True), "timeseries.statistical_inefficiency(x, fast=True)"),
        (Lugsail("obm", 2, "sqroot"), "mcse(x, method='obm', r=2, size='sqroot')$se"),
        (Andrews(False, PARZEN), 'lrvar(x, kernel="Parzen", prewhite=FALSE)'),
        (NeweyWest(False, PARZEN, variant="arch"), "Parzen(x).cov.long_run"),
    ],
    ids=repr,
)
def test_a_rule_has_one_spelling_and_names_its_call(rule, call):
    assert parse(repr(rule)) == rule
    assert rule.package.call == call


def test_options_that_no_package_has():
    assert NeweyWest(prewhiten=True, variant="arch").package is None


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Geyer("dec"), "'monotone', 'positive'"),
        (lambda: Stan(1), "variant"),
        (lambda: Sokal(0), "c must be between"),
        (lambda: Sokal("5"), "real number"),
        (lambda: parse("Sokal(c)"), "c must be between"),
        (lambda: parse("Lugsail(size=m)"), "whole number"),
        (lambda: Wolff(-1), "s must be between"),
        (lambda: FirstZero(1.5), "whole number"),
        (lambda: Lugsail(r=0.5), "r must be between"),
        (lambda: Lugsail(size=0), "at least 1"),
        (lambda: Andrews(1), "True or False"),
        (lambda: Andrews(window=FLAT_TOP), "window"),
        (lambda: NeweyWest(window=TRUNCATED), "window"),
        (lambda: Combination({Sokal(): 1}), "only quadratic"),
    ],
)
def test_bad_options(make, cause):
    with pytest.raises(BadParameter, match=cause):
        make()


@pytest.mark.parametrize("text", ["Geyer('a' * 9)", "Sokal(sqrt('4'))", "Geyer(f'{1}')", "'convex'"])
def test_a_word_is_only_ever_an_option(text):
    with pytest.raises(BadNotation):
        parse(text)
