import numpy as np
import pytest

from tavc import numeric, verify
from tavc.core import OBM, Regenerative, SampleVariance
from tavc.verify.blackbox import checks


@verify.parametrize_with_checks(lambda y: np.var(y, ddof=1), SampleVariance())
def test_one_line_runs_every_check(function, check):
    check(function)


def overwriting(y):
    y -= y.mean()
    return np.var(y)


BROKEN = {
    "equals_estimator": np.var,
    "answers_alike_twice": lambda y: np.random.default_rng().random(),
    "leaves_its_argument_alone": overwriting,
    "keeps_digits_under_offsets": lambda y: np.mean(y**2) - np.mean(y) ** 2,
    "keeps_digits_at_any_scale": lambda y: np.var(y) + 1e-12,
    "keeps_digits_on_long_runs": lambda y: np.var(y) if len(y) < 10**4 else np.inf,
    "gives_zero_on_constant_data": lambda y: np.var(y) if np.ptp(y) else 1.0,
    "treats_integers_as_doubles": lambda y: np.var((y / 7).astype(y.dtype)),
    "does_not_hide_nan": lambda y: np.var(np.nan_to_num(y)),
}


@pytest.mark.parametrize("named", list(checks(OBM(4))), ids=lambda named: named.name)
def test_every_named_check_can_fail(named):
    with pytest.raises(AssertionError, match=named.name):
        named(BROKEN[named.name])


def test_functions_may_bring_their_own_estimators():
    mark = verify.parametrize_with_checks([(np.var, OBM(4)), np.std])
    names = [case.id for case in mark.args[1]]
    assert "var-equals_estimator" in names and "std-equals_estimator" not in names
    assert len(names) == 2 * len(BROKEN) - 1


@verify.parametrize_with_checks(
    lambda y: numeric.estimate(y, Regenerative()).sigma2, Regenerative(), n=[30, 41]
)
def test_a_regenerative_estimator_gets_the_checks_that_apply(function, check):
    check(function)
