"""A series of doubles that waits in a temporary file."""

from array import array
from collections.abc import Iterator

import numpy as np

from ...numeric.files.grouping import PIECE_LENGTH
from ...numeric.files.source.scratch import Scratch


class Spill:
    """Many share one file, so each notes where its own stretches are."""

    def __init__(self, file: Scratch) -> None:
        self.file, self.n = file, 0
        self.offsets, self.sizes = array("q"), array("q")

    def add(self, values: np.ndarray) -> None:
        self.offsets.append(self.file.size)
        self.sizes.append(values.nbytes)
        self.n += len(values)
        self.file.append(np.ascontiguousarray(values).data)

    def pieces(self) -> Iterator[np.ndarray]:
        """All but the last have one length, so those of two columns line up."""
        parts, room = [], 8 * PIECE_LENGTH
        for offset, size in zip(self.offsets, self.sizes, strict=True):
            while taken := min(size, room):
                parts.append(self.file.read(offset, taken))
                offset, size, room = offset + taken, size - taken, room - taken
                if not room:
                    yield np.frombuffer(b"".join(parts))
                    parts, room = [], 8 * PIECE_LENGTH
        if parts:
            yield np.frombuffer(b"".join(parts))
