"""Real packages. A fault in one is asserted only for the release in which it was found."""

import subprocess
from fractions import Fraction
from importlib.metadata import version

import numpy as np
import pytest

from tavc import verify
from tavc.core import (
    NBM,
    OBM,
    PARZEN,
    QUADRATIC_SPECTRAL,
    Andrews,
    Autoregressive,
    FirstZero,
    NeweyWest,
    SampleVariance,
    Sokal,
    Spectral,
    Stan,
    Wolff,
    parse,
)

pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning", "ignore::UserWarning")

LAGS = 3


def named(function):
    found = verify.identify(function)
    return found.estimator, found.scale, found.scale_formula, found.is_root


def r_version(package):
    try:
        line = ["Rscript", "-e", f'cat(format(packageVersion("{package}")))']
        return subprocess.run(line, capture_output=True, text=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        pytest.skip(f"R and its package {package} are not installed")


def r(expression):
    each = f'x <- scan(text = line, quiet = TRUE); cat(tryCatch({expression}, error = function(e) NA), "\\n")'
    return verify.command(["Rscript", "-e", f'for (line in readLines("stdin")) {{ {each} }}'], many=True)


def test_statsmodels():
    from statsmodels.regression.linear_model import OLS
    from statsmodels.stats.sandwich_covariance import S_hac_simple, cov_hac

    def fit(x, **options):
        return OLS(x, np.ones(len(x))).fit(**options)

    assert named(lambda x: S_hac_simple(x - x.mean(), nlags=LAGS)) == (Spectral(4), 23, "n", False)
    assert named(lambda x: cov_hac(fit(x), nlags=LAGS)) == (Spectral(4), Fraction(1, 22), "1/(n − 1)", False)
    hac = {"cov_type": "HAC", "cov_kwds": {"maxlags": LAGS}}
    assert named(lambda x: fit(x, **hac).bse) == (Spectral(4), Fraction(1, 23), "1/n", True)


def test_arch():
    from arch.covariance.kernel import Bartlett, Parzen

    assert named(lambda x: Bartlett(x, bandwidth=LAGS).cov.long_run) == (Spectral(4), 1, "1", False)
    assert named(lambda x: Parzen(x, bandwidth=LAGS).cov.long_run) == (Spectral(4, PARZEN), 1, "1", False)


ARCH_KERNELS = {
    "Bartlett": "Spectral(4.5)",
    "Parzen": "Spectral(4.5, PARZEN)",
    "ParzenRiesz": "Spectral(4.5, QUADRATIC)",
    "ParzenCauchy": "Spectral(4.5, 1/(1 + t**2))",
    "ParzenGeometric": "Spectral(4.5, 1/(1 + t))",
    "TukeyHamming": "Spectral(4.5, 0.54 + 0.46*cos(pi*t))",
    "TukeyHanning": "Spectral(4.5, TUKEY_HANNING)",
    "TukeyParzen": "Spectral(4.5, 0.436 + 0.564*cos(pi*t))",
    "QuadraticSpectral": "Spectral(3.5, QUADRATIC_SPECTRAL)",
}


@pytest.mark.parametrize("name", ARCH_KERNELS)
def test_arch_with_a_bandwidth_that_is_no_whole_number(name):
    from arch.covariance import kernel

    if int(version("arch").partition(".")[0]) < 9:
        pytest.skip("the meaning of such a bandwidth was read in arch 9")
    found = named(lambda x: getattr(kernel, name)(x, bandwidth=3.5).cov.long_run)
    assert found == (parse(ARCH_KERNELS[name]), 1, "1", False)


@pytest.mark.parametrize(
    ("kernel", "estimator"),
    [("bartlett", Spectral(4)), ("parzen", Spectral(4, PARZEN)), ("qs", Spectral(3.5, QUADRATIC_SPECTRAL))],
)
def test_linearmodels(kernel, estimator):
    from linearmodels.iv.covariance import KernelCovariance

    def variance(x):
        ones = np.ones((len(x), 1))
        return KernelCovariance(ones, x[:, None], ones, np.array([[x.mean()]]), kernel, 3.5).cov

    assert named(variance) == (estimator, Fraction(1, 23), "1/n", False)


def test_a_windows_own_rounding_does_not_cost_a_rule_its_name():
    r_version("sandwich")
    variance, rule = r("sandwich::vcovHAC(lm(x ~ 1))"), Andrews(prewhiten=False)
    assert verify.identify(variance).rule == rule
    assert verify.check(variance, rule, output="variance of the mean").ok


def test_sandwich_kernel():
    r_version("sandwich")
    variance = r("sandwich::kernHAC(lm(x ~ 1), bw = 3.5, prewhite = FALSE)")
    assert named(variance) == (Spectral(3.5, QUADRATIC_SPECTRAL), Fraction(1, 22), "1/(n − 1)", False)


@pytest.mark.parametrize(("level", "used"), [(1, 22), (2, 20)])
def test_pyblock(level, used):
    from pyblock.blocking import reblock

    assert named(lambda x: reblock(x)[level].std_err) == (NBM(2**level), Fraction(1, used), "1/(bm)", True)


def test_coda_batch_se():
    r_version("coda")
    batch_se = r("coda::batchSE(coda::mcmc(cbind(x, x)), 4)[1]")
    assert named(batch_se) == (NBM(4), Fraction(1, 23), "1/n", True)


def test_mcmc_olbm():
    r_version("mcmc")
    assert named(r("mcmc::olbm(x, 4)")) == (OBM(4, unbiased=False), Fraction(1, 23), "1/n", False)


def arviz_mcse():
    from arviz import mcse

    return mcse


def emcee_time(**options):
    from emcee.autocorr import integrated_time

    return lambda x: integrated_time(x, **options)


def pymbar_inefficiency():
    from pymbar.timeseries import statistical_inefficiency

    return statistical_inefficiency


def pyerrors_error(**options):
    from pyerrors import Obs

    def error(x):
        observable = Obs([x], ["run"])
        observable.gamma_method(**options)
        return observable.dvalue

    return error


def arch_default():
    pytest.importorskip("arch", minversion="9")
    from arch.covariance.kernel import Bartlett

    return lambda x: Bartlett(x).cov.long_run


def in_r(package, call):
    r_version(package)
    return r(f'sprintf("%.17g", suppressWarnings({package}::{call}))')


RULES = {
    "ArviZ": (arviz_mcse, Stan(), "standard error"),
    "emcee": (lambda: emcee_time(c=7, tol=0), Sokal(7), "tau"),
    "pymbar": (pymbar_inefficiency, FirstZero(), "tau"),
    "pyerrors": (lambda: pyerrors_error(S=1.5), Wolff(1.5), "standard error"),
    "arch": (arch_default, NeweyWest(False, variant="arch"), "sigma2"),
    "coda": (lambda: in_r("coda", "effectiveSize(x)"), Autoregressive(), "ess"),
}


@pytest.mark.parametrize("package", RULES)
def test_a_rule_is_named_and_passes_its_check(package):
    build, rule, output = RULES[package]
    found = verify.identify(function := build())
    assert (found.rule, found.output, found.is_quadratic) == (rule, output, False)
    assert verify.check(function, rule, n=61, output=output).ok


def test_emcee_is_named_though_it_refuses_short_series():
    assert verify.identify(emcee_time()).rule == Sokal()


def test_the_bulk_effective_sample_size_is_not_taken_for_that_of_the_mean():
    from arviz import ess

    found = verify.identify(ess)
    assert (found.rule, found.nearest) == (None, Stan()) and "bulk" in found.description


def test_arviz_under_an_offset():
    import arviz

    kept = verify.stress(lambda x: arviz.mcse(x[None]), long_runs=[]).digits["add 1e9"]
    if version("arviz") != "0.23.4" and kept >= 1:
        pytest.skip(f"ArviZ {version('arviz')} keeps {kept:.1f} digits")
    assert kept < 1


def test_river():
    from river.stats import Var

    assert verify.stress(verify.streaming(Var, "update", "get"), long_runs=[]).ok
    in_chunks = verify.streaming(Var, "update_many", "get", chunk=100)
    assert verify.identify(in_chunks).estimator == SampleVariance()
    kept = verify.stress(in_chunks, long_runs=[]).digits["add 1e9"]
    if version("river") != "0.27.0" and kept >= 1:
        pytest.skip(f"river {version('river')} keeps {kept:.1f} digits")
    assert kept < 1


def test_coda_spectrum0_ar():
    release = r_version("coda")
    trial = verify.stress(r("coda::spectrum0.ar(x)$spec"), n=200, long_runs=[])["multiply by 1e-9"]
    if release != "0.19.4" and trial.ok:
        pytest.skip(f"coda {release} keeps {trial.digits:.1f} digits")
    assert trial.outcome.startswith("returned 0, not")
