"""Whether `verify.identify`, given no option, names the default calls of real packages, and how fast.

    python benchmarks/naming_packages.py [WORD]

Only the calls with WORD in their package's name are run. A package that is not installed is left out.
"""

import importlib.util
import os
import subprocess
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from tavc import verify

Call = tuple[str, str, Callable[[], Any], str]

BULK = "bulk effective sample size"
IN_R = [
    ("mcmc", "initseq(x)$var.pos", "Geyer(sequence='positive'), sigma2"),
    ("mcmc", "initseq(x)$var.dec", "Geyer(), sigma2"),
    ("mcmc", "initseq(x)$var.con", "Geyer(sequence='convex'), sigma2"),
    ("posterior", "mcse_mean(x)", "Stan(variant='posterior'), standard error"),
    ("posterior", "ess_basic(x)", "Stan(variant='posterior'), ess"),
    ("posterior", "ess_bulk(x)", BULK),
    ("coda", "spectrum0.ar(x)$spec", "Autoregressive(), sigma2"),
    ("coda", "effectiveSize(x)", "Autoregressive(), ess"),
    ("sandwich", "lrvar(x)", "Andrews(), variance of the mean"),
    ("sandwich", "kernHAC(lm(x ~ 1))", "Andrews(), variance of the mean"),
    ("sandwich", "vcovHAC(lm(x ~ 1))", "Andrews(prewhiten=False), variance of the mean"),
    ("sandwich", "NeweyWest(lm(x ~ 1))", "NeweyWest(), variance of the mean"),
    ("mcmcse", "mcse(x)$se", "Lugsail(), standard error"),
]


def arviz(name: str) -> Any:
    return getattr(importlib.import_module("arviz"), name)


def emcee() -> Any:
    return importlib.import_module("emcee.autocorr").integrated_time


def pymbar() -> Any:
    return importlib.import_module("pymbar.timeseries").statistical_inefficiency


def numpyro() -> Any:
    size = importlib.import_module("numpyro.diagnostics").effective_sample_size
    return lambda x: size(x[None])


def pyerrors(field: str) -> Any:
    observable = importlib.import_module("pyerrors").Obs

    def read(x: np.ndarray) -> float:
        run = observable([x], ["run"])
        run.gamma_method()
        return run.dvalue if field == "dvalue" else run.e_tauint["run"]

    return read


def arch(name: str) -> Any:
    kernel = getattr(importlib.import_module("arch.covariance.kernel"), name)
    return lambda x: kernel(x).cov.long_run


def in_r(package: str, call: str) -> Any:
    value = f'sprintf("%.17g", tryCatch(suppressWarnings({call}), error = function(e) NA))'
    loop = f'for (line in readLines("stdin")) {{ x <- scan(text = line, quiet = TRUE); cat({value}, "\\n") }}'
    return verify.command(["Rscript", "-e", f"suppressMessages(library({package})); {loop}"])


def has_r(package: str) -> bool:
    try:
        return not subprocess.run(["Rscript", "-e", f"library({package})"], capture_output=True).returncode
    except OSError:
        return False


def calls(word: str) -> Iterator[Call]:
    """The package, the call, what builds it, and its right name."""
    rule = "NeweyWest(prewhiten=False, {}variant='arch'), sigma2"
    in_python: list[Call] = [
        ("arviz", "mcse(x)", lambda: arviz("mcse"), "Stan(), standard error"),
        ("arviz", "ess(x)", lambda: arviz("ess"), BULK),
        ("emcee", "integrated_time(x)", emcee, "Sokal(), tau"),
        ("pyerrors", "gamma_method(): dvalue", lambda: pyerrors("dvalue"), "Wolff(), standard error"),
        ("pyerrors", "gamma_method(): e_tauint", lambda: pyerrors("e_tauint"), "Wolff(), tau"),
        ("pymbar", "statistical_inefficiency(x)", pymbar, "FirstZero(), tau"),
        ("numpyro", "effective_sample_size(x[None])", numpyro, "Geyer(sequence='numpyro'), ess"),
        ("arch", "Bartlett(x)", lambda: arch("Bartlett"), rule.format("")),
        ("arch", "Parzen(x)", lambda: arch("Parzen"), rule.format("window=PARZEN, ")),
        (
            "arch",
            "QuadraticSpectral(x)",
            lambda: arch("QuadraticSpectral"),
            rule.format("window=QUADRATIC_SPECTRAL, "),
        ),
    ]
    yield from (call for call in in_python if word in call[0] and importlib.util.find_spec(call[0]))
    for package, call, name in IN_R:
        if word in f"R {package}" and has_r(package):
            yield f"R {package}", call, lambda package=package, call=call: in_r(package, call), name


def main(word: str = "") -> None:
    warnings.simplefilter("ignore")
    right = total = 0
    print(f"{'package':12}{'call':32}{'wall s':>7}{'CPU s':>7}  found")
    for package, call, build, name in calls(word):
        function = build()
        started, used = time.perf_counter(), sum(os.times()[:4])
        found = verify.identify(function)
        seconds = f"{time.perf_counter() - started:7.1f}{sum(os.times()[:4]) - used:7.1f}"
        said = f"{found.rule!r}, {found.output}" if found.rule else found.description
        is_right = said == name or (name == BULK and BULK in said)
        right, total = right + is_right, total + 1
        print(
            f"{package:12}{call:32}{seconds}  {said}" + ("" if is_right else f"\nEXPECTED {name}\n{found}"),
            flush=True,
        )
    print(f"{right} of {total} named")


if __name__ == "__main__":
    main(*sys.argv[1:])
