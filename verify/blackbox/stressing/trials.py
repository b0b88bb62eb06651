"""The trials of `stress`. Each compares the function with itself, so it can be any estimator."""

import math
import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..calling.calibration import Unusable, first_answers, require_same, written
from ..calling.probes import autoregression, noise
from ..calling.replies import Array, Reply
from ..calling.subject import Subject

# Stable methods keep about 7 digits when 1e9 is added, and sums of raw squares none.
DIGITS_NEEDED = 4
ALL_DIGITS = 16
LONG_RUNS = (10**5, 10**6)

_SERIES = 2
# A sound estimator may be negative, or clamped to 0, but not on so many series in a row.
_CHANCES = 6
_WAVES = 48
# A function that needs this share of the time limit on ordinary data may miss the limit by being slow.
_SLOW = 1 / 20

TOO_SLOW = "not measured: the function timed out"


@dataclass(frozen=True)
class Trial:
    """`digits` is how many were kept, where that was measured. Only trials that count decide.

    `ok` is None if the trial could not be run, or has no right answer. `wrong` is the number that the
    function gave, if that had too few digits or was negative.
    """

    name: str
    ok: bool | None
    outcome: str = ""
    digits: float | None = None
    counts: bool = False
    wrong: float | None = None


class Trials:
    """The trials of one function at one length. Raises Unusable if it cannot be tried."""

    def __init__(self, subject: Subject, n: int) -> None:
        self._subject = subject
        self._is_long = False
        data, values = first_answers(subject, _correlated(2 * _SERIES, n), _SERIES)
        self._data, self._values = data[:_SERIES], values[:_SERIES]
        started = time.perf_counter()
        again, doubled = subject.replies([self._data[0], 2 * self._data[0]])
        self._is_slow = time.perf_counter() - started > 2 * _SLOW * subject.timeout
        if subject.hang:
            raise Unusable(f"The function {subject.hang}.")
        require_same(Reply(self._values[0]), again)
        if not self._values.all():
            raise Unusable(f"The function returns 0 on ordinary data of length {n}. Is n too small for it?")
        if np.ptp(values) == 0:
            raise Unusable(f"The function returns {values[0]:.12g} whatever the data of length {n}.")
        # Two values that are printed alike agree only as far as they are printed.
        self._most = float(min(ALL_DIGITS, max(digits for digits, _ in written(values))))
        if self._most < DIGITS_NEEDED:
            raise Unusable(
                f"The function's values are rounded to {self._most:g} digits, too few to keep {DIGITS_NEEDED}."
            )
        growth = doubled.value / self._values[0]
        # 2 for a variance, 1 for a standard error, 0 for a correlation time.
        self._degree = round(math.log2(growth)) if 0 < growth < math.inf else 2

    def offsets(self) -> Iterator[Trial]:
        for power in (3, 6, 9):
            yield self._offset(f"add 1e{power}", self._data, 10.0**power)

    def scales(self) -> Iterator[Trial]:
        for power in (-9, 9, -30, 30, -100, 100, -150, 150):
            name, factor = f"multiply by 1e{power}", 10.0**power
            exponents = np.log10(np.abs(self._values)) + power * self._degree
            if np.abs(exponents).max() > 305 or abs(power * self._degree) > 305:
                yield Trial(name, None, "not measured: the right value is beyond a double")
                continue
            right = self._values * factor**self._degree
            yield self._measured(name, self._ask(factor * self._data), right, counts=abs(power) <= 100)

    def long_runs(self, lengths: Sequence[int] = LONG_RUNS) -> Iterator[Trial]:
        """Multiplying by 3 changes every rounding and nothing else, so it shows errors that build up."""
        obstacle = ""
        for n in lengths:
            name = f"{n:,} values"
            if obstacle:
                yield Trial(name, None, f"not measured: {obstacle}")
                continue
            data, started = _correlated(1, n), time.perf_counter()
            (first,) = self._ask(data)
            if first.failure:
                obstacle = "the shorter run got no answer"
                yield Trial(name, None, f"not measured: the function {first}")
                continue
            if time.perf_counter() - started > _SLOW * self._subject.timeout:
                obstacle = "the function is too slow"
            # An integer such as n² that overflows gives a wrong value that agrees with itself.
            if first.value <= 0 < self._values.min():
                others = _correlated(_CHANCES + 1, n)[1:, None]
                asked = ((other, reply) for other in others for reply in self._ask(other))
                found = next((pair for pair in asked if pair[1].value > 0 or pair[1].timed_out), None)
                if found is None:
                    yield Trial(name, False, f"{first}, though shorter runs give positive values", 0.0, True)
                    continue
                data, first = found
            replies = self._ask(3 * data) if first.is_finite else [first]
            yield self._measured(name, replies, [first.value * 3.0**self._degree])
            if not self._subject.hang:
                yield self._offset(f"{name}, add 1e3", data, 1e3)
            if self._subject.hang:
                obstacle = "the function is too slow"

    def negative(self) -> Iterator[Trial]:
        """Whether the estimate stays above 0 where many do not. That is the method's doing, not the code's."""
        n = self._data.shape[1]
        shocks = noise(1, n + 1, seed=9)[0]
        series = {
            f"AR(1) data with φ = {phi}": autoregression(phi, shocks[1:]) for phi in (-0.6, -0.9, -0.99)
        }
        yield self._sign("negative correlation", series | {"differenced noise": np.diff(shocks)})
        # A lag window's spectrum is negative in narrow bands, if at all.
        periods = np.geomspace(
            2, max(2, n / 2), _WAVES // 4 if self._is_slow or self._subject.is_slow else _WAVES
        )
        waves = np.cos(2 * np.pi * np.arange(n) / periods[:, None] + 0.3) + 0.01 * shocks[1:]
        names = [f"a sine wave of period {period:.4g}" for period in periods]
        yield self._sign("periodic data", dict(zip(names, waves, strict=True)))

    def constant(self) -> Iterator[Trial]:
        (reply,) = self._ask([np.full(self._data.shape[1], 0.1)])
        is_zero = (
            abs(reply.value) <= abs(float(self._values[0])) * 1e-6**self._degree if self._degree > 0 else None
        )
        yield Trial("constant", is_zero if reply.is_finite else _refusal(reply), str(reply))

    def integers(self) -> Iterator[Trial]:
        for kind, spread in [(np.int64, 10), (np.int32, 10**5)]:
            whole = np.round(spread * self._data[0])
            right, reply = self._ask([whole, whole.astype(kind)])
            name = f"{kind.__name__} of about {spread:,}"
            if right.is_finite and not reply.failure:
                yield self._measured(name, [reply], [right.value], counts=False)
            else:
                yield Trial(name, _refusal(reply), str(reply))

    def short(self) -> Iterator[Trial]:
        for n, name in [(0, "no values"), (1, "1 value"), (3, "3 values")]:
            (reply,) = self._ask([self._data[0, :n]])
            is_sound = None if n > 1 else False  # nothing can be said of a variance from one value
            yield Trial(name, is_sound if reply.is_finite else _refusal(reply), str(reply))

    def missing(self) -> Iterator[Trial]:
        series, place = self._data[0], self._data.shape[1] // 2
        spoilt = np.where(np.arange(len(series)) == place, np.nan, series)
        reply, skipped = self._ask([spoilt, np.delete(series, place)])
        if not reply.is_finite:
            yield Trial("one NaN", not reply.timed_out, str(reply))
        elif math.isclose(reply.value, skipped.value, rel_tol=1e-9):
            yield Trial("one NaN", None, f"{reply}, leaving the NaN out silently")
        else:
            yield Trial("one NaN", False, f"{reply}, which hides the NaN")

    def _sign(self, name: str, series: dict[str, Array]) -> Trial:
        replies = dict(zip(series, self._ask(series.values()), strict=True))
        kind, reply = min(replies.items(), key=lambda pair: np.nan_to_num(pair[1].value, nan=1e-300))
        if reply.value < 0:
            return Trial(name, False, f"{reply} on {kind}: a negative estimate", wrong=reply.value)
        if reply.value == 0:
            return Trial(name, None, f"{reply} on {kind}: a negative estimate may be clamped")
        if reply.timed_out:
            return Trial(name, None, TOO_SLOW)
        if not reply.is_finite:
            cause = ": the estimate under its root may be negative" if self._degree == 1 else ""
            return Trial(name, False if cause else None, f"{reply} on {kind}{cause}")
        return Trial(name, True, "always above 0")

    def _offset(self, name: str, data: Array, offset: float) -> Trial:
        # Subtracting the offset again is exact, so the data's own rounding is not held against the function.
        raised = data + offset
        replies = self._ask([*raised, *(raised - offset)])
        return self._measured(name, replies[: len(data)], [reply.value for reply in replies[len(data) :]])

    def _measured(
        self, name: str, replies: Sequence[Reply], right: Iterable[float], counts: bool = True
    ) -> Trial:
        # A quick function that stops answering on hard data hangs. A slow one has only run out of time.
        if self._subject.hang and (self._is_slow or self._is_long):
            return Trial(name, None, TOO_SLOW)
        # A value that happens to be near 0 is a difference of terms of the usual size, with their rounding.
        values = list(map(float, right))
        usual = max(map(abs, values))
        reply, value = min(zip(replies, values, strict=True), key=lambda pair: _kept(*pair, usual))
        digits = min(_kept(reply, value, usual), self._most)
        if digits >= DIGITS_NEEDED:
            return Trial(name, True, "", digits, counts)
        if reply.is_finite:
            return Trial(name, False, f"{reply}, not {value:.12g}", digits, counts, reply.value)
        return Trial(name, False, str(reply), digits, counts)

    def _ask(self, series: Iterable[Array]) -> list[Reply]:
        self._subject.hang = None  # each trial has its own chance
        series = list(series)
        self._is_long = len(series[0]) > self._data.shape[1]
        return self._subject.replies(series)


def _correlated(count: int, n: int) -> Array:
    """Moving sums of normal values, on which windows that are chosen from the data have work to do."""
    white = noise(count, n + 2, seed=7)
    return (white[:, 2:] + white[:, 1:-1] + white[:, :-2]) / np.sqrt(3)


def _refusal(reply: Reply) -> bool | None:
    return False if reply.timed_out else None


def _kept(reply: Reply, right: float, usual: float) -> float:
    if not (reply.is_finite and reply.value and math.isfinite(right) and 0 < usual < math.inf):
        return 0.0
    error = abs(reply.value - right) / usual
    return max(0.0, -math.log10(error)) if error else math.inf
