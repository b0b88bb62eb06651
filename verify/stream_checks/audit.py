"""Which checks each estimator gets, and the evidence that says so."""

import threading
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache

import mpmath
import numpy as np

from ... import numeric
from ...core import Auto, Estimator, Regenerative, Rule, TooLarge, examples
from ...core.formula import as_estimator
from .comparison import DIGITS, DOUBLE_TOLERANCE, Mismatch, during
from .levels import check_compiled_levels, check_levels
from .long_runs import FEEDS, as_list, check_run
from .prefixes import check_prefixes, exact_type
from .printed import check_kernel
from .report import StreamCheck, StreamChecks
from .runs import Run, seeded_run
from .sizes import has_expression, is_small, other_degrees, resized, size_of, work_per_value
from .written import MOST, check_written, is_written, least_length

LONG_RUN = 1_009_375  # No multiple of a block or of a round batch size, and quick for an FFT.
RULE_RUN = 72_900  # A rule reads the whole run for each result. This is more than Lugsail fits to.
PRODUCTION_SIZE = 1000
MAX_SIZE = 10**7

_GUARD_DIGITS = 15
_SMALL = 10  # Up to this size, matrices at every prefix are quick.
_STAND_IN = 6
# Both parities, both sides of a block's length, and one far above the production size.
_OTHER_SIZES = (2, 8, 9, 10, 11, 16, 33, 100, 255, 256, 257, 10_007)
_SIZE_FOR_DEGREES = 300  # A filter of the highest degree slides, and is not only rebuilt.
_WINDOWS = 6  # More than a segment.
_BLOCKS = 777
_MOST_FOR_WINDOWS = 3_000_000
_ROUNDING_A_VALUE = 1e-14
_EXACT_RUN = 200
_MOST_EXACT_WORK = 100_000
_NO_DOF = " (without dof and interval)"
_PRECISION = threading.RLock()  # mpmath has one for the whole process.


def streams(estimators: Iterable[Estimator] | None = None, full: bool = False) -> StreamChecks:
    """Check every field of these estimators' results. By default, check every kind of estimator, at many sizes.

    A small estimator must equal Y′QY at every prefix of random data: exactly in Fractions, to 50 digits in
    mpmath, and to 1e-10 compiled. Polarisation must give back Q itself, with `full` at every prefix. For a size
    above 10, a small estimator with the same options stands in. Then, at its own size, the compiled stream must
    agree to 1e-10 with the definition on about 10⁶ values: as an array, as a list and in mixed calls.
    Both Q and the stream must also agree with the printed `.formula`. A Formula or a matrix has no kernel, and is
    held against the symbolic layer's matrix, on 2,000 values at most.
    A rule must agree to 1e-10 with its definition in doubles, at every prefix and on 72,900 values.
    Degrees of freedom, intervals and Auto's rule must agree to 1e-8. Sizes above 10⁷ raise TooLarge.

    >>> from tavc.core import OBM
    >>> (check,) = streams([OBM(1000)])
    >>> check.ok, check.evidence.split("; ")[-1]
    (True, 'its definition at n = 1,009,375 as an array, as a list and in mixed calls')
    """
    chosen = examples() if estimators is None else list(map(as_estimator, estimators))
    for estimator in chosen:
        if isinstance(estimator, Estimator) and is_written(estimator):
            if least_length(estimator) > MOST:
                raise TooLarge(f"{estimator!r} needs more observations than the audit's limit of {MOST:,}")
        elif isinstance(estimator, Estimator) and size_of(estimator) > MAX_SIZE:
            raise TooLarge(f"{estimator!r} is past the audit's limit of {MAX_SIZE:,} for a size")
        numeric.stream(estimator, float)  # What cannot be a stream is the caller's error, and no verdict.
    audit = _Audit(full, with_relatives=estimators is None)
    return StreamChecks(map(audit.check, chosen))


class _Audit:
    """One call's checks. Estimators share its runs, and examples may share a relative."""

    def __init__(self, full: bool, with_relatives: bool) -> None:
        self.full, self.with_relatives = full, with_relatives
        self.long_run = lru_cache(maxsize=1)(seeded_run)
        self.short_run = lru_cache(maxsize=len(_OTHER_SIZES) + 3)(seeded_run)
        self.listed: set[type] = set()
        self.in_production, self.by_formula = cache(self._in_production), cache(self._by_formula)

    def check(self, estimator: Estimator) -> StreamCheck:
        try:
            with _PRECISION, mpmath.workdps(DIGITS + _GUARD_DIGITS):
                return StreamCheck(estimator, True, "; ".join(self._evidence(estimator)))
        except Mismatch as mismatch:
            return StreamCheck(estimator, False, str(mismatch))

    def _evidence(self, estimator: Estimator) -> Iterator[str]:
        if is_written(estimator):
            yield from check_written(estimator)
            return
        small = estimator if is_small(estimator, _SMALL) else resized(estimator, _STAND_IN)
        with during(f"{small!r}"):
            found = check_prefixes(small, self.full)
            if isinstance(estimator, Auto):
                found = f"{check_levels()}; {found}"
        yield found if small is estimator else f"{small!r} stands in for {found}"
        yield self._in_exact_numbers(estimator)
        if small is not estimator:
            yield self._near_the_least(estimator)
        elif self.with_relatives and size_of(estimator):
            yield self._at_other_sizes(estimator)
        large = resized(estimator, PRODUCTION_SIZE) if self.with_relatives else estimator
        is_repeat = self.with_relatives and not self.full and type(large) in self.listed
        production = self.in_production(large)  # first, since its failures name the field and the feed
        if estimator.is_quadratic:
            yield self.by_formula(large, is_repeat)
        yield f"{'its definition' if large == estimator else repr(large)} {production}"
        if isinstance(estimator, Auto):
            yield check_compiled_levels(self.long_run(LONG_RUN))
            yield self._with_warnings(estimator)

    def _by_formula(self, estimator: Estimator, is_repeat: bool) -> str:
        """By default each kind has the long run once, and its other examples some seventy windows."""
        run = self.short_run(RULE_RUN) if is_repeat else self.long_run(self._length(estimator))
        size = f"size {size_of(estimator):,} and " * bool(size_of(estimator))
        if check_kernel(estimator, run):
            return f"the stream against its formula at {size}n = {run.n:,}"
        return "the stream not against its formula, which is past the limit of work"

    @staticmethod
    def _length(estimator: Estimator) -> int:
        windows = min(_WINDOWS * size_of(estimator) + _BLOCKS, _MOST_FOR_WINDOWS)
        return max(RULE_RUN if isinstance(estimator, Rule) else LONG_RUN, windows, estimator.fewest * 9 // 8)

    def _in_production(self, estimator: Estimator) -> str:
        n = self._length(estimator)
        # Reading a long list takes longer than all the rest, so by default each kind does it once.
        listed = self.with_relatives and type(estimator) in self.listed
        feeds = [feed for feed in FEEDS if not (listed and feed is as_list)]
        with_dof = check_run(estimator, self.long_run(n), feeds)
        self.listed.add(type(estimator))
        *others, last = (FEEDS[feed] for feed in feeds)
        marks = ", with and without flags" * (
            isinstance(estimator, Regenerative) and estimator.start is not None
        )
        return f"at n = {n:,} {', '.join(others)} and {last}{marks}{'' if with_dof else _NO_DOF}"

    def _in_exact_numbers(self, estimator: Estimator) -> str:
        """The uncompiled source at the estimator's own size, over a few segments if that is quick."""
        size = size_of(estimator)
        n = max(_WINDOWS * size, _EXACT_RUN) if size else _BLOCKS
        if n * work_per_value(estimator) > _MOST_EXACT_WORK:
            return "its own size in float only"
        number = exact_type(estimator)
        with_dof = check_run(estimator, seeded_run(n), dof=False, number=number)
        return f"{number.__name__} to {DOUBLE_TOLERANCE} at n = {n:,}{'' if with_dof else _NO_DOF}"

    def _near_the_least(self, estimator: Estimator) -> str:
        """Where the estimator becomes defined, and where its first batches or cells fill up."""
        fewest, size = estimator.fewest, size_of(estimator)
        lengths = {fewest - 1, fewest, *(n for n in (2 * size, 2 * size + 1) if n < LONG_RUN)}
        # A batch that is nearly the whole run cancels to a few values, and keeps the rounding of all.
        tolerance = max(DOUBLE_TOLERANCE, _ROUNDING_A_VALUE * fewest)
        with_dof = [check_run(estimator, seeded_run(n), tolerance=tolerance) for n in sorted(lengths)]
        listed = ", ".join(map(str, sorted(lengths)))
        digits = f" to {tolerance:.0e}" * (tolerance > DOUBLE_TOLERANCE)
        return f"its definition{digits} at n = {listed}{'' if all(with_dof) else _NO_DOF}"

    def _at_other_sizes(self, estimator: Estimator) -> str:
        # SymPy works out an expression in t for each lag, which is too slow for the largest size.
        others = _OTHER_SIZES[:-1] if has_expression(estimator) else _OTHER_SIZES
        sizes = [resized(estimator, size) for size in others]
        degrees = other_degrees(resized(estimator, _SIZE_FOR_DEGREES))
        for relative in sizes + degrees:
            check_run(relative, self.short_run(_WINDOWS * size_of(relative) + _BLOCKS), dof=False)
        check_run(estimator, self.long_run(LONG_RUN), dof=False)
        weights = f" and weights of degree 0 to {len(degrees) - 1}" if degrees else ""
        span = f"{len(sizes)} sizes from {others[0]} to {others[-1]:,}"
        return f"its definition at n = {LONG_RUN:,}, and {span}{weights} on shorter runs{_NO_DOF}"

    def _with_warnings(self, estimator: Estimator) -> str:
        """Runs that deserve each warning, and that move the rule's weight to other levels and models."""
        values, t = self.short_run(5000).values, np.arange(5000)
        noise = values - values.mean()
        runs = [values + t / 500, values + 9 * (t > 3500), noise.cumsum(), np.diff(values), values[:300]]
        runs += [np.where(t % 997 == 5, values, 0), np.repeat(np.exp(noise / noise.std()), 4)[:2000]]
        runs.append(np.diff(values) + 9 * np.sin(t[1:] / 3.7) + values[1:] / 3)
        for run in runs:
            check_run(estimator, Run(run))
        return f"{len(runs)} runs that drift, wander, alternate, swing, or are short, idle or skewed"
