"""First calls: whether a function answers, answers alike twice, how it scales, and how many digits it has."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from .probes import ORDINARY, noise
from .replies import Array, Reply
from .subject import Subject, values_of

# Double precision differs from exact arithmetic by far less than this, and any convention by far more.
TOLERANCE = 1e-11
UNDERFLOW = 1e-320

PROBES = 12
FEWEST_ANSWERS = 5
ROUND_LENGTHS = (24, 60, 100, 128, 840, 2000)

_STRETCH = 64
# Evenly spaced points could be rounded in a pattern that looks smooth.
_SEGMENT = np.cos(np.linspace(0.1, 3, 16))


class Unusable(Exception):
    """The function cannot be examined. The message is a sentence that says why."""


class AnswersAtRandom(Unusable):
    pass


@dataclass(frozen=True)
class Printing:
    """How values were rounded in decimal: to `places` after the point if that is fixed, else to `digits`.

    A language's own printing may cut a value that was first rounded to fixed places. Large ones had `most`.
    """

    digits: int
    places: int | None
    most: int = 0

    def error(self, values: Array) -> Array:
        """Half a unit in the last place."""
        digits = max(self.digits, self.most)
        with np.errstate(all="ignore"):
            unit = 10.0 ** (np.floor(np.log10(np.abs(values))) + 1 - digits)
        return 0.5 * np.maximum(unit, 0 if self.places is None else 10.0**-self.places)


@dataclass(frozen=True)
class Calibration:
    """The function gave `values` on the rows of `data`.

    `degree` is d in f(cx) = cᵈ·f(x), roughly. `jitter` is the relative rounding error of its arithmetic.
    """

    data: Array
    values: Array
    degree: float
    printing: Printing
    jitter: float

    @property
    def is_root(self) -> bool:
        return abs(self.degree - 1) < 0.1 and bool((self.values >= 0).all())

    @property
    def is_zero(self) -> bool:
        return not self.values.any()

    @property
    def precision(self) -> float:
        """The relative error of a typical value."""
        if self.is_zero:
            return 0.0
        return self.jitter + float(np.median(self.printing.error(self.values)) / np.abs(self.values).mean())

    def squared(self, values: Array) -> Array:
        """The values as those of a quadratic form. A negative root is none."""
        with np.errstate(all="ignore"):
            return np.where(values < 0, np.nan, values**2) if self.is_root else values

    def error(self, data: Array, values: Array) -> Array:
        """A bound on the error of `squared(values)`, which the function gave on the rows of `data`."""
        with np.errstate(all="ignore"):
            values = np.nan_to_num(np.abs(values), posinf=0)
            printed = self.printing.error(values)
            if self.is_root:
                printed = printed * (2 * values + printed)
            # A value near 0 is a difference of terms of the usual size, and carries their rounding.
            usual = np.abs(self.squared(self.values)).mean() * np.mean(data**2, axis=1)
            return printed + (TOLERANCE + 20 * self.jitter) * (self.squared(values) + usual) + UNDERFLOW


def calibrate(
    subject: Subject, n: int, prepare: Callable[[Array], Array] = np.asarray, rtol: float = TOLERANCE
) -> Calibration:
    """Raises Unusable. `prepare` makes a random series into one that the function is defined on.

    Two answers to the same data may differ by `rtol`.
    """
    data, values = first_answers(subject, np.array(list(map(prepare, noise(PROBES, n)))), FEWEST_ANSWERS)
    best = int(np.argmax(np.abs(values)))
    segment = data[best] + 2e-3 * _SEGMENT[:, None] * noise(1, n, seed=2)
    least = data[np.argsort(np.abs(values) + np.where(values, 0, np.inf))[:3]]
    groups = [data[:3], data[[best, 0, 1]] * _STRETCH, least / _STRETCH**2, segment]
    replies = subject.replies(row for group in groups for row in group)
    again, large, small, along = np.split(values_of(replies), np.cumsum([len(g) for g in groups[:-1]]))
    if subject.hang:
        raise Unusable(f"The function {subject.hang}.")
    for first, second in zip(values, replies[: len(again)], strict=False):
        require_same(Reply(first), second, rtol)
    if not values.any():
        return Calibration(data, values, math.nan if large.any() else 2.0, Printing(17, None), 0.0)
    with np.errstate(all="ignore"):
        degree = float(np.log(large[0] / values[best]) / np.log(_STRETCH))
    printing = printing_of(np.concatenate([values, along]), small, large)
    return Calibration(data, values, degree, printing, _jitter(along, printing))


def first_answers(subject: Subject, data: Array, fewest: int) -> tuple[Array, Array]:
    """As `answered`, but a refusal says if it is a matter of length, as when m has to divide n."""
    try:
        return answered(subject, data, fewest)
    except Unusable as error:
        for n in [] if subject.hang else sorted(ROUND_LENGTHS, key=lambda n: n < data.shape[1]):
            reply = subject.reply(noise(1, n)[0])
            if reply.is_finite and reply.value and n != data.shape[1]:
                raise Unusable(f"{error} It does answer at n = {n}.") from None
        raise


def answered(subject: Subject, data: Array, fewest: int) -> tuple[Array, Array]:
    """The rows that get a finite answer, and those answers. A root has none where its form is negative."""
    replies = subject.replies(data)
    kept = np.array([reply.is_finite for reply in replies])
    if subject.hang or kept.sum() < fewest:
        reply = subject.hang or replies[int(np.argmin(kept))]
        raise Unusable(f"On {ORDINARY} of length {data.shape[1]}, the function {str(reply).rstrip('.')}.")
    return data[kept], values_of(replies)[kept]


def require_same(first: Reply, second: Reply, rtol: float = TOLERANCE) -> None:
    if not (first.is_finite or second.is_finite):
        return
    # Sums that are shared among threads may differ in their last bits.
    if not math.isclose(first.value, second.value, rel_tol=max(rtol, TOLERANCE)):
        raise AnswersAtRandom(
            f"The function answers at random, or remembers earlier calls: on the same data it {first}, "
            f"and then {second}. Fix its seed, or give each call a new state."
        )


def written(values: Array) -> list[tuple[int, int]]:
    """The significant digits and the decimal places of each finite value but 0."""
    numbers = [Decimal(repr(v)).as_tuple() for v in values.tolist() if v and math.isfinite(v)]
    pairs = [("".join(map(str, number.digits)), int(number.exponent)) for number in numbers]
    return [(len(text.rstrip("0")), len(text.rstrip("0")) - len(text) - power) for text, power in pairs]


def printing_of(usual: Array, small: Array, large: Array) -> Printing:
    digits, places = map(max, zip(*written(usual), strict=True))
    # Smaller values get more places, unless the number of places is what is fixed.
    if abs(places) >= 30 or any(count > places for _, count in written(small)):
        return Printing(digits, None)
    return Printing(digits, places, max((count for count, _ in written(large)), default=0))


def _jitter(along: Array, printing: Printing) -> float:
    """Along a short segment a smooth function is a polynomial. What is left over is rounding."""
    if not (np.isfinite(along).all() and along.all()):
        return 0.0
    relative = along / along[0]
    smooth = np.polynomial.Polynomial.fit(_SEGMENT, relative, 5)
    jitter = float(np.sqrt(np.sum((relative - smooth(_SEGMENT)) ** 2) / (len(along) - 6)))
    return 0.0 if jitter <= 1.5 * printing.error(along).max() / abs(along[0]) else jitter
