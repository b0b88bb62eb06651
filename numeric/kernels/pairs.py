"""Two numbers that move together, so that two stretches of a sliding sum share each instruction.

A compiler does not vectorise a recurrence by itself. This class is what runs on exact numbers;
`_llvm` makes it one vector register for doubles.
"""

from ..arithmetic import Number


class Pair:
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
