import numpy as np
import pytest

from tavc import core, numeric


class Runner:
    """Feeds one estimator. Regenerative gets flags by position, so that its cycles ignore shifts and scales."""

    def __init__(self, estimator):
        self.estimator = estimator

    def stream(self, number=float):
        return numeric.stream(self.estimator, number)

    def flags(self, start, count):
        if not isinstance(self.estimator, core.Regenerative):
            return None
        return np.isin(np.arange(start, start + count) % 7, (1, 3, 4))

    def extend(self, stream, chunk, count=None):
        stream.extend(chunk, self.flags(stream.n, len(chunk) if count is None else count))
        return stream

    def update(self, stream, value):
        flags = self.flags(stream.n, 1)
        stream.update(value, None if flags is None else flags[0])

    def result(self, data, count=None, number=float):
        return self.extend(self.stream(number), data, count).result()


@pytest.fixture(params=core.examples(), ids=repr, scope="session")
def each(request):
    """Every example of every estimator."""
    return Runner(request.param)


@pytest.fixture(params={type(e): e for e in core.examples()}.values(), ids=repr, scope="session")
def kind(request):
    """One example of each kind of estimator."""
    return Runner(request.param)
