"""How long a run's start is unlike the rest. A peak that comes after an ordinary start is no transient."""

import numpy as np

from ..arithmetic import Array

# A stretch is held against this many later ones of its length.
_FEWEST_STRETCHES = 16
_MOST_STRETCHES = 1 << 16
# It is unlike them if it is this many times as far from their mean as the furthest on its side.
_MARGIN = 1.5


def transient_length(places: Array, sums: Array, cut: float) -> float:
    """`sums` are the run's sums up to `places`, and all from `cut` on is taken for steady.

    While a stretch of any length at the front is unlike the steady ones, the front moves on to where
    stretches of that length cross the steady mean. So a transient may also swing about that mean.
    """
    steady = places[-1] - cut
    level = (sums[-1] - np.interp(cut, places, sums)) / steady

    def stretches(start: float, count: float, length: int) -> Array:
        edges = start + length * np.arange(min(count, _MOST_STRETCHES) + 1)
        return np.diff(np.interp(edges, places, sums)) / length - level

    lengths = [1 << k for k in range(max(int(steady // _FEWEST_STRETCHES), 1).bit_length())]
    later = {length: stretches(cut, steady // length, length) for length in reversed(lengths)}
    ranges = {length: (_MARGIN * means.min(), _MARGIN * means.max()) for length, means in later.items()}
    front = 0.0
    while front < cut:
        odd = (n for n, (low, high) in ranges.items() if not low <= stretches(front, 1, n)[0] <= high)
        if not (length := next(odd, 0)):
            break
        sides = np.sign(stretches(front, (cut - front) // length + 1, length))
        front += length * int(np.append(sides != sides[0], True).argmax())
    return front
