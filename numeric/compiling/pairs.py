"""The plain forms of what `intrinsics` turns into single instructions for doubles: `Pair` and `prefetch`."""

from ..arithmetic import Array, Number


class Pair:
    """Two numbers that move together, so that two stretches of a sliding sum share each instruction.

    A compiler does not vectorise a recurrence by itself. For doubles this is one vector register.
    """

    __slots__ = ("left", "right")

    def __init__(self, left: Number, right: Number) -> None:
        self.left = left
        self.right = right

    def __add__(self, other: "Pair") -> "Pair":
        return Pair(self.left + other.left, self.right + other.right)

    def __sub__(self, other: "Pair") -> "Pair":
        return Pair(self.left - other.left, self.right - other.right)

    def __mul__(self, other: "Pair") -> "Pair":
        return Pair(self.left * other.left, self.right * other.right)


def prefetch(x: Array, start: int, count: int) -> None:
    """A hint that these values are needed soon. Only compiled code acts on it."""
