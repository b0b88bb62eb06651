"""What the rules say beside their value, and how they fare in other number types and on awkward data."""

import math
from fractions import Fraction
from functools import partial

import mpmath
import numpy as np
import pytest

from tavc import core, numeric, verify
from tavc.core import (
    AR1,
    BARTLETT,
    NBM,
    OBM,
    PARZEN,
    TRUNCATED,
    TUKEY_HANNING,
    Andrews,
    Autoregressive,
    FirstZero,
    Geyer,
    Lugsail,
    NeweyWest,
    NotEnoughData,
    NotExact,
    Sokal,
    Spectral,
    Stan,
    Wolff,
)
from tavc.numeric.arithmetic import DOUBLE
from tavc.numeric.rules.series import Series

RULES = [example for example in core.examples() if isinstance(example, core.Rule)]
OTHERS = [
    Geyer("numpyro"),
    Stan("posterior"),
    FirstZero(1, fast=True),
    Lugsail("obm"),
    Lugsail("tukey", 2, "sqroot"),
    Andrews(False, TRUNCATED),
    Andrews(True, PARZEN, variant="arch"),
]
ALTERNATING = numeric.simulate(AR1(-0.9), n=2000, seed=1)
WALK = np.random.default_rng(1).normal(size=200).cumsum()


def test_other_options_pass_the_audit():
    assert [check.evidence for check in verify.streams(OTHERS) if not check.ok] == []


@pytest.mark.parametrize(
    ("n", "count"), [(9, 9), (300, 300), (999, 40), (40_003, 7), (40_003, 100), (40_960, 128), (999, 200)]
)
def test_every_way_to_the_lagged_products(n, count):
    u = np.random.default_rng(n).normal(size=n)
    wanted = [u[q:] @ u[: n - q] for q in range(count)]
    assert Series(u, DOUBLE).products(count) == pytest.approx(wanted, abs=1e-14 * n)


@pytest.mark.parametrize(
    ("rule", "data", "phrase"),
    [
        (Sokal(), ALTERNATING, "negative"),
        (Geyer(), [-3, 3, -3, 0, -3, -1, 0, -1], "negative"),
        (Stan(), ALTERNATING, "clamped"),
        (Stan("posterior"), WALK[:8], "clamped"),
        (Wolff(), ALTERNATING, "clamped"),
        (FirstZero(), ALTERNATING, "clamped"),
        (Lugsail(size=6), [1, 1, -1, -1, 0, 0.1] * 9, "clamped"),
        (Autoregressive(), np.arange(50) / 7, "straight line"),
        (Geyer(), [0.1, -0.1] * 20, "exactly 0"),
        (Sokal(), WALK, "needs 50"),
        (Lugsail(), WALK, "reached the limit"),
        (Lugsail(size=101), WALK, "two batches"),
        (Andrews(), 1.1 ** np.arange(50), "stationary"),
    ],
    ids=lambda value: "" if np.ndim(value) else str(value),
)
def test_warnings(rule, data, phrase):
    assert any(phrase in warning for warning in numeric.estimate(data, rule).warnings)


@pytest.mark.parametrize("rule", RULES, ids=repr)
def test_a_good_run_gets_no_warning_and_a_short_one_an_error(rule):
    assert numeric.estimate(numeric.simulate(AR1(0.6), n=3000, seed=2), rule).warnings == ()
    with pytest.raises(NotEnoughData, match=f"at least {rule.fewest}"):
        numeric.estimate(WALK[: rule.fewest - 1], rule)


@pytest.mark.parametrize("rule", RULES + OTHERS, ids=repr)
def test_short_runs_of_few_values_give_a_number_or_a_reason(rule):
    """They are full of ties, unit roots and empty denominators."""
    rng = np.random.default_rng(0)
    for _ in range(150):
        data = rng.integers(-1, 2, size=rng.integers(rule.fewest, 10))
        try:
            result = numeric.estimate(data, rule)
        except NotEnoughData:
            continue
        assert math.isfinite(result.sigma2) and math.isfinite(result.window) and result.dof >= 1
        assert result.sigma2 > 1e-13 or result.warnings, data


@pytest.mark.parametrize("rule", RULES, ids=repr)
def test_an_estimate_is_the_streams_to_the_last_bit_and_error(rule):
    def outcome(compute):
        try:
            return compute()
        except ValueError as error:
            return type(error), str(error)

    def streamed(data):
        stream = numeric.stream(rule)
        stream.extend(data)
        return stream.result()

    good = [WALK, ALTERNATING[::2] + 1e9, WALK * 1e140, [0.1] * 9, [1, 5, 2, 7, 3, 1], range(70_000)]
    bad = [[], [1], [1, math.nan], [*WALK, math.inf], WALK * 1e200, WALK * 1e-200, "12345", np.ones((9, 2))]
    for data in good + bad:
        assert outcome(partial(numeric.estimate, data, rule)) == outcome(partial(streamed, data))


def test_fractions_are_exact(table_series):
    n, mean = len(table_series), Fraction(sum(table_series), len(table_series))
    u = [x - mean for x in table_series]
    gamma = [sum(a * b for a, b in zip(u, u[q:], strict=False)) / n for q in range(40)]
    assert numeric.estimate(table_series, Sokal(), Fraction).sigma2 == 2 * sum(gamma) - gamma[0]
    assert (
        numeric.estimate(table_series, Geyer("positive"), Fraction).sigma2 == 2 * sum(gamma[:30]) - gamma[0]
    )
    with pytest.raises(NotExact, match="mpf"):
        numeric.stream(Andrews(), Fraction)


@pytest.mark.parametrize("rule", RULES + OTHERS, ids=repr)
def test_mpf_keeps_its_digits_at_any_scale(rule, table_series):
    def at(digits, scale):
        with mpmath.workdps(digits):
            return (
                numeric.estimate([x * scale for x in table_series[:90]], rule, mpmath.mpf).sigma2 / scale**2
            )

    with mpmath.workdps(70):
        assert abs(at(40, 10**500) / at(60, 1) - 1) < 1e-36
    assert float(at(40, 1)) == pytest.approx(numeric.estimate(table_series[:90], rule).sigma2, rel=1e-12)


@pytest.mark.parametrize("size", [5, 10])
@pytest.mark.parametrize(
    ("method", "fixed"),
    [
        ("bm", NBM),
        ("obm", lambda m: OBM(m, unbiased=False)),
        ("bartlett", lambda m: Spectral(m, BARTLETT)),
        ("tukey", lambda m: Spectral(m, TUKEY_HANNING)),
    ],
)
def test_a_lugsail_of_a_given_size_is_a_fixed_form(method, fixed, size, table_series):
    def plain(m):
        divisor = (200 - m + 1) / 200 if method == "obm" else 1
        return numeric.estimate(table_series, fixed(m)).sigma2 * divisor

    wanted = 2 * plain(10) - plain(5) if size == 10 else plain(5) * 2 - plain(2)
    assert numeric.estimate(table_series, Lugsail(method, 2, size)).sigma2 == pytest.approx(wanted, rel=1e-12)


def test_the_degrees_of_freedom_match_the_spread_of_the_estimates():
    """The spread of 200 estimates is known to about 10%, and choosing the window adds some."""
    runs = [numeric.simulate(AR1(0.5), n=2000, seed=seed) for seed in range(200)]
    for rule in (Sokal(), Wolff(), Lugsail(), Autoregressive(), Andrews(), NeweyWest(False)):
        results = [numeric.estimate(run, rule) for run in runs]
        values = np.array([result.sigma2 for result in results])
        observed = 2 * values.mean() ** 2 / values.var()
        assert 0.5 < observed / np.median([result.dof for result in results]) < 2, rule


def test_in_an_experiment():
    study = verify.experiment([Stan(), Autoregressive()], AR1(0.5), n=1000, replications=400, seed=1)
    for row in study:
        assert abs(row.coverage.value - 0.95) < 4 * math.sqrt(0.95 * 0.05 / 400)
