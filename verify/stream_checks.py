"""Every stream, held against the quadratic form that the symbolic layer derives for it."""

import itertools
import random
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import Any

import mpmath

from .. import numeric
from ..core import Auto, Estimator, NotEnoughData, NotExact, Regenerative, examples
from .display import Block, Report, Table, Toned
from .exact_forms import exact_form, fraction, value_of

DIGITS = 50
DOUBLE_TOLERANCE = 1e-10

_GUARD_DIGITS = 15
_PREFIXES = 26  # The examples' cells collapse at least three times.
_WINDOWS = 5  # Sliding sums restart at least once.
_POLARISED = 14
_LONG_RUN = 700  # Several of the compiled kernels' blocks.


@dataclass(frozen=True)
class StreamCheck:
    estimator: Estimator
    ok: bool
    evidence: str


class StreamChecks(Report, tuple[StreamCheck, ...]):
    """A tuple of checks that prints as a table."""

    @property
    def ok(self) -> bool:
        return all(check.ok for check in self)

    def blocks(self) -> Iterable[Block]:
        verdicts = {True: Toned("ok", "good"), False: Toned("FAILED", "bad")}
        rows = [(repr(check.estimator), verdicts[check.ok], Toned(check.evidence, "faint")) for check in self]
        yield Table(["stream", "verdict", "evidence"], rows, title="Our streams", unbroken=["verdict"])
        yield ""
        failed = [repr(check.estimator) for check in self if not check.ok]
        summary = f"{len(self)} stream{'s' * (len(self) != 1)}: {len(self) - len(failed)} ok"
        if failed:
            yield Toned(f"{summary}, {len(failed)} FAILED ({', '.join(failed)}).", "bad")
        else:
            yield Toned(f"{summary}.", "good")


class Mismatch(AssertionError):
    pass


def streams(estimators: Iterable[Estimator] | None = None, full: bool = False) -> StreamChecks:
    """Check the streams of these estimators, or of small instances of every kind, against their exact forms.

    In Fractions (or to 50 digits, if the estimator is irrational) the stream must equal Y′QY at every prefix of
    random rational data, and polarisation must give back Q itself. Then mpmath must agree to 50 digits, and the
    compiled kernel to 1e-10. `full` polarises at every prefix.

    >>> from tavc.core import OBM
    >>> streams([OBM(4)]).ok
    True
    """
    return StreamChecks(
        _check(estimator, full) for estimator in (examples() if estimators is None else estimators)
    )


def _check(estimator: Estimator, full: bool) -> StreamCheck:
    try:
        with mpmath.workdps(DIGITS + _GUARD_DIGITS):
            return StreamCheck(estimator, True, _evidence(estimator, full))
    except AssertionError as mismatch:
        return StreamCheck(estimator, False, str(mismatch))


def _evidence(estimator: Estimator, full: bool) -> str:
    if isinstance(estimator, Auto):
        from .level_checks import check_levels

        levels = check_levels()
        _Trial(estimator).compare_long_run()
        return levels
    trial = _Trial(estimator)
    trial.compare_prefixes()
    sizes = trial.defined if full else [next((n for n in trial.defined if n >= _POLARISED), trial.length)]
    trial.polarise(sizes)
    trial.compare_long_run()
    how = "exactly" if trial.exact is Fraction else f"to {DIGITS} digits"
    where = "each n" if full else f"n = {sizes[0]}"
    return f"Y′QY {how} at n ≤ {trial.length}; all of Q at {where}; mpmath; compiled"


class _Trial:
    """One estimator, seeded data, and the exact forms at every prefix. `exact` is the best number type it allows."""

    def __init__(self, estimator: Estimator) -> None:
        self.estimator = estimator
        self.random = random.Random(repr(estimator))
        try:
            numeric.stream(estimator, Fraction)
            self.exact: type = Fraction
        except NotExact:
            self.exact = mpmath.mpf
        self.length = max(_PREFIXES, _WINDOWS * estimator.fewest + 1)
        marked = isinstance(estimator, Regenerative)
        self.flags = [i % 7 in (1, 3, 4) for i in range(max(self.length, _LONG_RUN))] if marked else None
        self.form = cache(self._form)

    @property
    def defined(self) -> list[int]:
        return [n for n in range(1, self.length + 1) if self.form(n) is not None]

    def compare_prefixes(self) -> None:
        rationals = [
            Fraction(self.random.randint(-999, 999), self.random.randint(1, 12)) for _ in range(self.length)
        ]
        doubles = [Fraction(self.random.gauss(3, 1)) for _ in range(self.length)]
        # Not a set: the order decides which mismatch is reported.
        precise = dict.fromkeys([self.exact, mpmath.mpf])
        for data, numbers in [(rationals, precise), (doubles, [float])]:
            wanted = [self._value(data[:n]) for n in range(1, self.length + 1)]
            for number in numbers:
                for n, got in enumerate(self._results(data, number, range(1, self.length + 1)), start=1):
                    _compare(f"in {number.__name__} at n = {n}", got, wanted[n - 1], number)

    def polarise(self, sizes: Sequence[int]) -> None:
        """f(eᵢ + eⱼ) = qᵢᵢ + 2qᵢⱼ + qⱼⱼ, and f(2eᵢ) = 4qᵢᵢ, determine the whole matrix."""
        for j in range(max(sizes)):
            for i in range(j + 1):
                data = [(k == i) + (k == j) for k in range(max(sizes))]
                reached = [n for n in sizes if n > j]
                for n, got in zip(reached, self._results(data, self.exact, reached), strict=True):
                    q = self.form(n)
                    wanted = None if q is None else fraction(q[i, i] + 2 * q[i, j] + q[j, j])
                    _compare(f"on e{i + 1} + e{j + 1} at n = {n}", got, wanted, self.exact)

    def compare_long_run(self) -> None:
        """The compiled kernel against its own source in exact numbers, where a matrix would be slow."""
        data = [self.random.gauss(3, 1) for _ in range(max(_LONG_RUN, self.length))]
        (wanted,), (got,) = (self._results(data, number, [len(data)]) for number in (self.exact, float))
        _compare(f"compiled, at n = {len(data)}", got, wanted and wanted.sigma2, float)

    def _results(self, data: Sequence[Any], number: type, sizes: Iterable[int]) -> Iterator[Any]:
        stream = numeric.stream(self.estimator, number)
        for start, stop in itertools.pairwise([0, *sizes]):
            stream.extend(data[start:stop], self.flags and self.flags[start:stop])
            yield _unless_too_few(stream.result)

    def _form(self, n: int) -> Any:
        return _unless_too_few(lambda: exact_form(self.estimator, n, self.flags and self.flags[:n]))

    def _value(self, data: Sequence[Fraction]) -> Fraction | None:
        q = self.form(len(data))
        return None if q is None else value_of(q, data)


def _unless_too_few(compute: Callable[[], Any]) -> Any:
    try:
        return compute()
    except NotEnoughData:
        return None


def _compare(where: str, result: Any, wanted: Any, number: type) -> None:
    """Errors count relative to the value, or to the sample variance where the value cancels to less."""
    if result is None or wanted is None:
        same = result is None and wanted is None
    elif not isinstance(result.sigma2, number):
        raise Mismatch(f"{where} the stream left its number type: it gave a {type(result.sigma2).__name__}")
    elif number is Fraction:
        same = result.sigma2 == wanted
    else:
        tolerance = DOUBLE_TOLERANCE if number is float else mpmath.mpf(10) ** -DIGITS
        value = mpmath.convert(wanted)
        same = abs(result.sigma2 - value) <= tolerance * max(abs(value), result.variance)
    if not same:
        got, right = ("too few observations" if v is None else v for v in (result and result.sigma2, wanted))
        raise Mismatch(f"{where} the stream gives {got}, and the exact answer is {right}")
