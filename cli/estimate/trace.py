"""The outline of a run of any length, in bounded memory."""

import numpy as np

MAX_BINS = 1024


class Trace:
    """The least, greatest and total of each bin of `width` observations. The last bin may not be full."""

    def __init__(self) -> None:
        self.n, self.width = 0, 1
        self.low = self.high = self.total = np.zeros(0)

    def add(self, values: np.ndarray) -> None:
        with np.errstate(over="ignore", invalid="ignore"):
            while self.n + len(values) > MAX_BINS * self.width:
                self._merge(np.arange(0, len(self.low), 2), self.low, self.high, self.total)
                self.width *= 2
            rest = -self.n % self.width
            starts = np.arange(rest, len(values), self.width)
            old = len(self.low)
            self._merge(
                np.append(np.arange(old), old + starts),
                *(np.append(part, values) for part in (self.low, self.high, self.total)),
            )
        self.n += len(values)

    def _merge(self, starts: np.ndarray, low: np.ndarray, high: np.ndarray, total: np.ndarray) -> None:
        self.low, self.high = np.minimum.reduceat(low, starts), np.maximum.reduceat(high, starts)
        self.total = np.add.reduceat(total, starts)

    @property
    def positions(self) -> np.ndarray:
        """The middle of each bin, with observations counted from 1."""
        return self.width * np.arange(len(self.low)) + (self._counts + 1) / 2

    @property
    def means(self) -> np.ndarray:
        return self.total / self._counts

    @property
    def _counts(self) -> np.ndarray:
        return np.minimum(self.width, self.n - self.width * np.arange(len(self.low)))
