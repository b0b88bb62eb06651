"""Each rule against the package itself where it is installed, and against its recorded value everywhere."""

import logging
import subprocess

import numpy as np
import pytest

from tavc import numeric
from tavc.core import (
    BARTLETT,
    PARZEN,
    QUADRATIC_SPECTRAL,
    TRUNCATED,
    TUKEY_HANNING,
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

pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning", "ignore::UserWarning")

# Whole numbers with a whole mean, whose autocovariances are often exactly 0.
TIED = list(np.random.default_rng(0).permuted(np.tile([0.0, 1, 2] * 8, (60, 1)), axis=1))

RECORDED = [
    (Geyer("positive"), 15, 18390.49034),
    (Geyer(), 15, 16723.639852),
    (Geyer("numpyro"), 15, 16723.639852),
    (Geyer("convex"), 15, 15348.10133),
    (Stan(), 9, 12683.6532804347),
    (Stan("posterior"), 9, 12683.6532804347),
    (Sokal(), 39, 12674.00412),
    (Wolff(), 19, 21258.0491906353),
    (FirstZero(), 23, 17604.514732),
    (Autoregressive(), 2, 15460.0534456602),
    (Lugsail(), 12, 15196.2456819955),
    (Lugsail(size=12), 12, 15196.2456819955),
    (Andrews(), 1.98057192, 9482.70820442812),
    (Andrews(prewhiten=False), 13.0702850, 12079.7388569871),
    (NeweyWest(), 3.55560614, 10248.6868059433),
    (NeweyWest(prewhiten=False), 10.0818569, 9230.35528),
    (NeweyWest(False, variant="arch"), 10.0818569, 8845.960417664233),
    (NeweyWest(False, PARZEN, variant="arch"), 14.7966084, 9621.710079593986),
    (NeweyWest(False, QUADRATIC_SPECTRAL, variant="arch"), 7.35049073, 8875.428779413269),
]


@pytest.mark.parametrize(("rule", "window", "sigma2"), RECORDED, ids=repr)
@pytest.mark.parametrize("shift", [0, 1e9])
def test_the_recorded_values(rule, window, sigma2, shift, table_series):
    result = numeric.estimate(np.add(table_series, shift), rule)
    assert result.sigma2 == pytest.approx(sigma2, rel=1e-9)
    assert result.window == pytest.approx(window, rel=1e-8)


def assert_equal(rule, series, values):
    """`values` are what the package returns, which the rule itself describes."""
    for x, value in zip(series, values, strict=True):
        n = len(x)
        wanted = {
            "sigma2": lambda v: v,
            "variance of the mean": lambda v, n=n: n * v,
            "standard error": lambda v, n=n: n * v**2,
            "tau": lambda v, x=x: v * x.var(),
            "ess": lambda v, x=x: len(x) * x.var() / v,
        }[rule.package.returns](float(np.squeeze(np.asarray(value, dtype=float))))
        found = numeric.estimate(x, rule).sigma2
        assert found == pytest.approx(wanted, rel=1e-9, abs=1e-13 * x.var()), (rule, n)


def test_arviz(many_series):
    from arviz import mcse

    lone = np.array([1.0, 1, 1, 1, 5, 1, 1, 1, 1])  # The one value that differs is the one that is dropped.
    series = [*many_series, lone, *(many_series[0][:n] for n in (4, 5, 6, 7))]
    assert_equal(Stan(), series, map(mcse, series))


@pytest.mark.parametrize("c", [5, 1, 7.5])
def test_emcee(c, many_series, caplog):
    from emcee.autocorr import integrated_time

    caplog.set_level(logging.ERROR)
    times = [integrated_time(x, c=c, quiet=True) for x in many_series]
    assert_equal(Sokal(c), many_series, times)
    for x, (time,) in zip(many_series, times, strict=True):
        assert ("needs 50" in str(numeric.estimate(x, Sokal(c)).warnings)) == (len(x) < 50 * time)


@pytest.mark.parametrize("s", [2, 0, 1.5, 30])
def test_pyerrors(s, many_series):
    from pyerrors import Obs

    observables = [Obs([x], ["run"]) for x in many_series]
    for x, observable in zip(many_series, observables, strict=True):
        observable.gamma_method(S=s)
        assert numeric.estimate(x, Wolff(s)).window == observable.e_windowsize["run"]
    assert_equal(Wolff(s), many_series, [observable.dvalue for observable in observables])


@pytest.mark.parametrize(
    "options", [{}, {"fast": True}, {"mintime": 0}, {"mintime": 12, "fast": True}], ids=str
)
def test_pymbar(options, many_series):
    from pymbar.timeseries import statistical_inefficiency

    series = [*many_series, *TIED]
    assert_equal(FirstZero(**options), series, [statistical_inefficiency(x, **options) for x in series])


def test_numpyro(many_series):
    diagnostics = pytest.importorskip("numpyro.diagnostics")
    series = [x for x in many_series if numeric.estimate(x, Geyer("numpyro")).sigma2]
    assert_equal(Geyer("numpyro"), series, [diagnostics.effective_sample_size(x[None]) for x in series])


@pytest.mark.parametrize(
    ("window", "name"),
    [(BARTLETT, "Bartlett"), (PARZEN, "Parzen"), (QUADRATIC_SPECTRAL, "QuadraticSpectral")],
)
def test_arch(window, name, many_series):
    arch = pytest.importorskip("arch", minversion="9")
    from arch.covariance import kernel

    series = [x for x in many_series if len(x) < 6000]
    for rule, options in [
        (NeweyWest(False, window, variant="arch"), {}),
        (Andrews(False, window, variant="arch"), {"bandwidth_method": "andrews", "df_adjust": 1}),
    ]:
        assert rule.package.name == arch.__name__ and rule.package.call.startswith(name)
        assert_equal(rule, series, [getattr(kernel, name)(x, **options).cov.long_run for x in series])


IN_R = [
    *map(Geyer, ["positive", "monotone", "convex"]),
    Stan("posterior"),
    Autoregressive(),
    Andrews(),
    Andrews(prewhiten=False, adjust=False),
    *(Andrews(window is PARZEN, window) for window in (BARTLETT, PARZEN, TUKEY_HANNING, TRUNCATED)),
    NeweyWest(),
    NeweyWest(prewhiten=False, adjust=True),
    NeweyWest(window=PARZEN),
    NeweyWest(False, QUADRATIC_SPECTRAL),
]


@pytest.fixture(scope="module")
def from_r(many_series):
    """One process runs the call that each rule names as its own, on every series that is quick there."""
    series = [x for x in many_series if len(x) < 1000]
    tied = {rule: TIED if isinstance(rule, Geyer | Stan) else [] for rule in IN_R}
    calls = "".join(
        f'if (require({rule.package.name[2:]})) cat({i}, sprintf("%.17g", '
        f'sapply(series[1:{len(series) + len(tied[rule])}], function(x) {rule.package.call})), "\\n")\n'
        for i, rule in enumerate(IN_R)
    )
    data = ",\n".join(f"c({', '.join(map(float.hex, x))})".replace(", ", ",\n") for x in series + TIED)
    try:
        script = f"series <- list({data})\n{calls}"
        run = subprocess.run(["Rscript", "-"], input=script, capture_output=True, text=True)
    except OSError:
        pytest.skip("R is not installed")
    assert run.returncode == 0, run.stderr
    rows = [(IN_R[int(i)], values) for i, *values in map(str.split, run.stdout.splitlines())]
    return {rule: (series + tied[rule], values) for rule, values in rows}


@pytest.mark.parametrize("rule", IN_R, ids=repr)
def test_r(rule, from_r):
    if rule not in from_r:
        pytest.skip(f"{rule.package.name} is not installed")
    assert_equal(rule, *from_r[rule])
