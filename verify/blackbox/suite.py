"""The checks one by one, with names, for a user's own test suite."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from ...core import BadParameter, Estimator, QuadraticForm, Regenerative
from .calling.calibration import Unusable
from .calling.lengths import lengths_of
from .calling.replies import Function
from .calling.streaming_objects import Streaming
from .calling.subject import Subject
from .comparing.check import MAX_LENGTH, check, lengths_for
from .comparing.target import Target
from .stressing.trials import Trial, Trials

_GROUPS: dict[str, Callable[[Trials], Iterable[Trial]]] = {
    "keeps_digits_under_offsets": Trials.offsets,
    "keeps_digits_at_any_scale": lambda trials: (trial for trial in trials.scales() if trial.counts),
    "keeps_digits_on_long_runs": Trials.long_runs,
    "gives_zero_on_constant_data": Trials.constant,
    # Overflow in a narrower type is reported by `stress`, but is NumPy's rule rather than a fault.
    "treats_integers_as_doubles": lambda trials: [next(trials.integers())],
    "does_not_hide_nan": Trials.missing,
}
_CHANGES = "The function changes its argument."


@dataclass(frozen=True)
class NamedCheck:
    """Call it on a function. It raises AssertionError with the report if the function fails."""

    name: str
    fault: Callable[[Function], str | None]

    def __call__(self, function: Function) -> None:
        __tracebackhide__ = True
        if fault := self.fault(function):
            raise AssertionError(f"{self.name}\n{fault}")


def checks(
    estimator: Estimator | str | None = None,
    n: int | Iterable[int] | None = None,
    *,
    timeout: float | None = None,
    isolate: bool = True,
    **comparison: Any,
) -> Iterator[NamedCheck]:
    """Every named check. `comparison` holds `scale`, `is_root`, `output` and `rtol`, as for `check`.

    >>> import numpy as np
    >>> for named in checks("SampleVariance()"):
    ...     named(lambda y: np.var(y, ddof=1))
    """
    if unknown := set(comparison) - {"scale", "is_root", "output", "rtol"}:
        raise BadParameter(f"unknown options: {', '.join(sorted(unknown))}")
    n = None if n is None else lengths_of(n, MAX_LENGTH)
    if n == ():
        raise BadParameter("n must hold at least one length")
    lengths = n or (1000,)
    if estimator is not None:
        target = Target(estimator, comparison.get("scale", 1))
        lengths = (*lengths, *lengths_for(target, n)) if n is None else lengths_for(target, n)

        def mismatch(function: Function) -> str | None:
            verdict = check(function, estimator, n, timeout=timeout, isolate=isolate, **comparison)
            return None if verdict.ok else str(verdict)

        yield NamedCheck("equals_estimator", mismatch)
        # Cycles do not survive an offset or a scale, and a matrix has one length.
        if isinstance(target.estimator, Regenerative | QuadraticForm):
            return

    def named(name: str, fault: Callable[[Subject, Trials], str | None]) -> NamedCheck:
        def run(function: Function) -> str | None:
            with Subject(function, timeout, isolate) as subject:
                try:
                    return fault(subject, Trials(subject, max(lengths)))
                except Unusable as error:
                    return str(error)

        return NamedCheck(name, run)

    yield named("answers_alike_twice", lambda subject, trials: None)  # the trials cannot start otherwise
    yield named("leaves_its_argument_alone", lambda subject, trials: _CHANGES * subject.changes_argument)
    for name, group in _GROUPS.items():
        yield named(name, lambda subject, trials, group=group: _failures(group(trials)))


def parametrize_with_checks(functions: Any, estimator: Estimator | str | None = None, **options: Any) -> Any:
    """A pytest decorator that runs every named check on each function, as a test of its own.

    `functions` is one function, a list of functions or of (function, estimator) pairs, or a mapping from
    functions to estimators. `options` are those of `checks`::

        @parametrize_with_checks(my_obm, OBM(4))
        def test_my_obm(function, check):
            check(function)
    """
    import pytest

    entries = functions if isinstance(functions, Iterable) and not callable(functions) else [functions]
    entries = entries.items() if isinstance(entries, Mapping) else entries
    cases = []
    for entry in entries:
        function, meant = entry if isinstance(entry, tuple) else (entry, estimator)
        if not callable(function):
            raise BadParameter(f"expected a function of an array, not {function!r}")
        named = function.factory if isinstance(function, Streaming) else function
        name = getattr(named, "__name__", type(named).__name__)
        cases += [pytest.param(function, each, id=f"{name}-{each.name}") for each in checks(meant, **options)]
    if not cases:
        raise BadParameter("there is no function to check")
    return pytest.mark.parametrize(("function", "check"), cases)


def _failures(trials: Iterable[Trial]) -> str:
    return "\n".join(f"{trial.name}: the function {trial.outcome}" for trial in trials if trial.ok is False)
