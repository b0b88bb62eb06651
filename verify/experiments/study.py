"""The public call: checking the request, running it, and gathering the table."""

import reprlib
import secrets
import warnings
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ... import numeric
from ...core import BadParameter, Estimator, Process, TooLarge
from ...core.parameters import real, size
from .exact import exact_figures, true_mean, true_sigma2
from .report import Experiment
from .rows import summarise
from .running import Harvest, run
from .trials import Method, Plan

MAX_OUTCOMES = 10**8
# A study of so many values can wait for every exact value.
LARGE_STUDY = 10**8


def experiment(
    estimators: Method | Iterable[Method] | Mapping[str, Method],
    process: Process,
    n: int,
    replications: int = 1000,
    seed: int | None = None,
    executor: Any = None,
    *,
    level: float = 0.95,
    exact: bool | None = None,
    progress: bool | None = None,
) -> Experiment:
    """The bias, variance, MSE, coverage and time of each estimator, on the same simulated runs of n values.

    A plain function may stand for an estimator. It takes an array, and returns an estimate of σ², whose
    interval uses the normal quantile, or a `numeric.Result`, which brings its own. A mapping names the rows.

    `executor` is any `concurrent.futures` executor or a Dask client. It changes no figure but the time.
    Exact values stand beside the simulated ones: all that exist with `exact=True`, and none with `False`.
    By default a small study leaves out the slow ones. The progress bar shows on a terminal, unless
    `progress` decides. Ctrl-C returns the table of the replications that finished, with `interrupted` set.

    >>> from tavc.core import AR1, NBM, OBM
    >>> study = experiment([NBM(20), OBM(20)], AR1(0.5), n=200, replications=400, seed=1)
    >>> bias = study[OBM(20)].bias
    >>> round(bias.exact, 4), abs(bias.value - bias.exact) < 3 * bias.standard_error
    (-0.224, True)
    """
    names, methods = zip(*_named(estimators), strict=True)
    n, replications = _count("n", n), _count("replications", replications)
    if replications * len(methods) > MAX_OUTCOMES:
        raise TooLarge(f"replications × estimators is past the limit of {MAX_OUTCOMES}")
    if not (executor is None or (hasattr(executor, "submit") and not isinstance(executor, type))):
        raise BadParameter(
            f"executor must be a concurrent.futures executor or a Dask client, not {executor!r}"
        )
    # What would fail in every replication is refused here, before any work.
    numeric.simulate_chunks(process, n, seed=0)
    for method in methods:
        if isinstance(method, Estimator):
            numeric.stream(method)
            method.require(n)
    plan = Plan(methods, process, n, _seed(seed), _level(level), true_mean(process))
    target = true_sigma2(process)

    harvest = run(plan, replications, executor, progress)
    known, notes = [{} for _ in methods], []
    if (exact is None or exact) and not harvest.interrupted:
        try:
            known, notes = exact_figures(plan, bool(exact) or n * replications >= LARGE_STUDY)
        except KeyboardInterrupt:
            harvest.interrupted = True

    rows = tuple(
        summarise(names[i], method, harvest.outcomes(i), harvest.first_error(i), target, known[i])
        for i, method in enumerate(methods)
    )
    finished = int(harvest.finished.sum())
    notes += _shortfall(harvest, replications - finished)
    return Experiment(
        rows=rows,
        process=process,
        n=n,
        replications=finished,
        requested=replications,
        seed=plan.seed,
        level=plan.level,
        target=target,
        interrupted=harvest.interrupted,
        notes=tuple(notes),
    )


def _shortfall(harvest: Harvest, missing: int) -> list[str]:
    if harvest.interrupted:
        return ["Interrupted: the figures are of the replications that finished, without exact values."]
    if harvest.loss is None:
        return []
    note = f"The executor lost {missing:,} replications: {type(harvest.loss).__name__}: {harvest.loss}"
    warnings.warn(note, RuntimeWarning, stacklevel=3)
    return [note]


def _named(estimators: Any) -> list[tuple[str, Method]]:
    if isinstance(estimators, Mapping):
        pairs = [(str(name), method) for name, method in estimators.items()]
    else:
        several = isinstance(estimators, Iterable) and not isinstance(estimators, str)
        pairs = [(_name(method), method) for method in (estimators if several else [estimators])]
    if not pairs:
        raise BadParameter("an experiment needs at least one estimator or function")
    named: dict[str, Method] = {}
    for position, (name, method) in enumerate(pairs, 1):
        if isinstance(method, type) or not (isinstance(method, Estimator) or callable(method)):
            raise BadParameter(
                f"expected an estimator such as OBM(100), or a function, not {reprlib.repr(method)}"
            )
        named[f"{name} #{position}" if name in named else name] = method
    return list(named.items())


def _name(method: Any) -> str:
    if isinstance(method, Estimator):
        return repr(method)
    function = getattr(method, "func", method)  # a functools.partial
    return getattr(function, "__name__", type(function).__name__)


def _count(name: str, value: Any) -> int:
    count = size(name, value)
    if not isinstance(count, int):
        raise BadParameter(f"{name} must be a number, not {count}")
    return count


def _seed(seed: Any) -> int:
    if seed is None:
        return secrets.randbits(53)
    if isinstance(seed, bool) or not isinstance(seed, int | np.integer) or seed < 0:
        raise BadParameter(f"seed must be a whole number of at least 0, not {reprlib.repr(seed)}")
    return int(seed)


def _level(level: Any) -> float:
    exact = real("level", level)
    if getattr(exact, "free_symbols", None) or not 0 < exact < 1:
        raise BadParameter(f"level must be between 0 and 1, such as 0.95, not {level!r}")
    return float(exact)
