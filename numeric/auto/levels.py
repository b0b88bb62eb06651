"""What Auto knows of the run at one scale, and the batch means estimators that follow from it."""

from typing import NamedTuple

from ..arithmetic import Number

LAGS = 6


class Level(NamedTuple):
    """The run as `count` sums over cells of `width` observations, whose average is `mean`.

    The rest are about that average: `products[h]` sums the products of cells h apart, `head` has the first
    few cells, and `tail` the last few, from the end backwards.
    """

    width: int
    count: int  # pyright: ignore[reportIncompatibleMethodOverride]
    mean: Number
    products: list[Number]
    head: list[Number]
    tail: list[Number]

    def batch_means(self, cells: int, n: int, run_mean: Number) -> Number:
        """BatchMeans(cells·width, width), for batches of at most LAGS + 1 cells (Chih 2019, Eq 2)."""
        # The products give the squared sums of all windows, also of those that hang over an end.
        squares = cells * self.products[0]
        linear = front = back = 0
        for lag in range(1, cells):
            front += self.head[lag - 1]
            back += self.tail[lag - 1]
            squares += 2 * (cells - lag) * self.products[lag] - front * front - back * back
            linear -= front + back
        m, batches = cells * self.width, self.count - cells + 1
        offset = cells * (self.mean - self.width * run_mean)
        squares += offset * (2 * linear + batches * offset)
        return max(squares, 0 * abs(squares)) / (batches * m * (n - m)) * n
