"""The CPU time of each rule, as a ratio to that of its Python package, and how it grows with n.

OPENBLAS_NUM_THREADS=1 python benchmarks/rules_speed.py
"""

import logging
import sys
import time
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from tavc import core, numeric

LENGTHS = (1000, 10_000, 1_000_000)
CORRELATIONS = (0, 0.99)
ROUNDS = 3
LEAST_SECONDS = 0.02
MOST_FOR_ALL_LAGS = 10_000  # arch takes O(n²) time with the quadratic spectral window.


def peers() -> dict[core.Rule, Callable[[Any], Any]]:
    import arviz
    import emcee
    import pyerrors
    from arch.covariance import kernel
    from pymbar import timeseries

    def in_arch(window: Any) -> core.Rule:
        return core.NeweyWest(False, window, variant="arch")

    return {
        core.Stan(): arviz.mcse,
        core.Sokal(): partial(emcee.autocorr.integrated_time, tol=0),
        core.Wolff(): lambda x: pyerrors.Obs([x], ["run"]).gamma_method(),
        core.FirstZero(): timeseries.statistical_inefficiency,
        in_arch(core.BARTLETT): lambda x: kernel.Bartlett(x).cov.long_run,
        in_arch(core.PARZEN): lambda x: kernel.Parzen(x).cov.long_run,
        in_arch(core.QUADRATIC_SPECTRAL): lambda x: kernel.QuadraticSpectral(x).cov.long_run,
    }


def seconds(*calls: Callable[[], Any]) -> list[float]:
    """The least CPU time of each call, taken in turns."""

    def once(call: Callable[[], Any]) -> float:
        start, count = time.process_time(), 0
        while (spent := time.process_time() - start) < LEAST_SECONDS:
            call()
            count += 1
        return spent / count

    return np.min([[once(call) for call in calls] for _ in range(ROUNDS)], axis=0).tolist()


def main() -> int:
    warnings.simplefilter("ignore")
    logging.disable()
    cases = {(n, phi): numeric.simulate(core.AR1(phi), n=n, seed=1) for n in LENGTHS for phi in CORRELATIONS}
    print("tavc's time over the package's, for (n, φ) =", *cases)
    slower = 0
    for rule, peer in peers().items():
        cells = []
        for (n, _), x in cases.items():
            if getattr(rule, "window", None) is core.QUADRATIC_SPECTRAL and n > MOST_FOR_ALL_LAGS:
                cells.append("-")
                continue
            ours, theirs = seconds(partial(numeric.estimate, x, rule), partial(peer, x))
            cells.append(f"{ours / theirs:.2f}")
            slower += ours > theirs
        print(f"{rule.package.name + ' ' + rule.package.call:50}", *(cell.rjust(6) for cell in cells))

    print("\nNanoseconds an observation on a random walk, where windows are longest, at n = 10⁴, 10⁵ and 10⁶")
    walk = np.random.default_rng(1).normal(size=10**6).cumsum()
    for rule in (example for example in core.examples() if isinstance(example, core.Rule)):
        each = [seconds(partial(numeric.estimate, walk[:n], rule))[0] / n for n in (10**4, 10**5, 10**6)]
        print(f"{rule!r:50}", *(f"{1e9 * cost:6.0f}" for cost in each))
    print(f"\nSlower than the package in {slower} cases.")
    return int(slower > 0)


if __name__ == "__main__":
    sys.exit(main())
