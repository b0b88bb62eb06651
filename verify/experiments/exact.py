"""The exact values that stand beside the simulated ones.

Which are quick is decided from the request and not by a clock, so that a seed always gives the same table.
"""

from contextlib import suppress

from ... import symbolic
from ...core import BARTLETT, NBM, OBM, QUADRATIC, Combination, Estimator, Polynomial, Process
from ...core.spectral import Windowed
from ...core.time_series import StandardizedTimeSeries
from ...symbolic.distributions.whitening import MAX_ORDER, is_normal
from ...symbolic.processes.models import model_of
from .trials import Plan

# The largest n whose eigenvalues, and the most listed autocovariances whose sums, take under a second.
QUICK_ORDER = 1000
QUICK_LAGS, QUICK_ROOTS = 10, 4


def true_mean(process: Process) -> float:
    return float(model_of(process).mean)


def true_sigma2(process: Process) -> float:
    return float(symbolic.tavc(process))


def exact_figures(plan: Plan, everything: bool) -> tuple[list[dict[str, float]], list[str]]:
    """For each method its exact figures by name, and a note if any were left out as slow."""
    skipped: set[str] = set()
    figures = [
        _figures(plan, method, everything, skipped) if isinstance(method, Estimator) else {}
        for method in plan.methods
    ]
    note = f"Left out as slow: some exact values of {' and '.join(sorted(skipped))}. exact=True adds them."
    return figures, [note] if skipped else []


def _figures(plan: Plan, estimator: Estimator, everything: bool, skipped: set[str]) -> dict[str, float]:
    n, process = plan.n, plan.process
    # Batch means of adjacent batches have a small matrix at any n.
    order = n // estimator.m if isinstance(estimator, NBM) else n
    has_law = is_normal(process) and order <= MAX_ORDER
    wants_law = has_law and (everything or order <= QUICK_ORDER)
    known = {}
    # Where one figure has no exact value, or is past a limit, so are those after it.
    with suppress(ValueError):
        mean = symbolic.mean(estimator, n, process)
        known["mean"], known["bias"] = float(mean), float(mean - symbolic.tavc(process))
        if _is_quick(estimator, process) or (everything and not wants_law):
            known["variance"] = float(symbolic.variance(estimator, n, process))
        elif wants_law:
            known["variance"] = 2 * float(
                (symbolic.distribution(estimator, n, process).eigenvalues ** 2).sum()
            )
        else:
            skipped.add("variance")
        if "variance" in known:
            known["mse"] = known["variance"] + known["bias"] * known["bias"]
        if wants_law:
            known["coverage"] = float(symbolic.coverage(estimator, n, process, plan.level))
        elif has_law:
            skipped.add("coverage")
    return known


def _is_quick(estimator: Estimator, process: Process) -> bool:
    """Whether the exact variance takes seconds at most. Its cost grows with degrees, not with n."""
    model = model_of(process)
    if model.chain is None and (len(model.lags) > QUICK_LAGS or len(model.ar) > QUICK_ROOTS):
        return False
    if isinstance(estimator, Combination):
        parts = [part for part, _ in estimator.terms]
        return len(parts) <= 3 and (model.is_white or all(isinstance(part, OBM) for part in parts))
    if model.is_white and model.chain is None:
        return True
    if isinstance(estimator, StandardizedTimeSeries):
        return isinstance(estimator.weight, Polynomial) and estimator.weight.degree <= 2
    return not isinstance(estimator, Windowed) or estimator.window in (BARTLETT, QUADRATIC)
