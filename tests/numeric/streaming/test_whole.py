from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest

from tavc import core, numeric
from tavc.numeric.streaming import observations, spares

RNG = np.random.default_rng(1)
RUNS = [np.maximum(RNG.normal(size=n), 0) * scale for n, scale in [(1000, 1e6), (512, 1), (77, 1e-3)]]
ESTIMATORS = [e for e in core.examples() if not isinstance(e, core.Rule) and e != core.Regenerative(None)]


def streamed(run, estimator):
    stream = numeric.stream(estimator)
    stream.extend(run)
    return stream.result()


@pytest.mark.parametrize("estimator", ESTIMATORS, ids=repr)
def test_a_reused_kernel_gives_a_new_streams_result_to_the_last_bit(estimator):
    for run in RUNS:
        assert numeric.estimate(run, estimator) == streamed(run, estimator)


def test_a_run_in_pieces_and_a_refused_one_leave_nothing_behind(monkeypatch):
    monkeypatch.setattr(observations, "PIECE", 256)
    wanted = streamed(RUNS[0], core.OBM(7))
    assert numeric.estimate(iter(RUNS[0]), core.OBM(7)) == wanted
    with pytest.raises(core.BadData, match=r"position 1000, .* NaN"):
        numeric.estimate([*RUNS[0], np.nan], core.OBM(7))
    assert numeric.estimate(RUNS[0], core.OBM(7)) == wanted


def test_a_kernel_in_use_is_not_shared():
    wanted = [streamed(run, core.OBM(7)) for run in RUNS]

    def meddling():
        yield from RUNS[0]
        assert numeric.estimate(RUNS[1], core.OBM(7)) == wanted[1]

    assert numeric.estimate(meddling(), core.OBM(7)) == wanted[0]
    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(lambda run: numeric.estimate(run, core.OBM(7)), RUNS * 100)) == wanted * 100


def test_equal_estimators_keep_their_own_rounding():
    for weight in core.Polynomial([3, 3], Fraction(1, 9)), core.Polynomial([1, 1]):
        estimator = core.Area(5, weight)
        assert numeric.estimate(RUNS[0], estimator) == streamed(RUNS[0], estimator)


def test_few_and_small_kernels_are_kept_and_no_data():
    spares.forget()
    numeric.estimate(np.arange(200_000.0), core.OBM(50_000))
    assert not spares._spares
    for m in range(1, 50):
        numeric.estimate(RUNS[0], core.Periodogram(m))
    assert len(spares._spares) == spares._MOST_SPARES
    assert not any(len(spare.kernels[0].state.data) for spare in spares._spares.values())


@pytest.mark.parametrize("count", [0, 256, 999, 1001])
def test_flags_follow_the_pieces(monkeypatch, count):
    monkeypatch.setattr(observations, "PIECE", 256)
    estimator, flags = core.Regenerative(None), RUNS[0] == 0
    assert (
        numeric.estimate(iter(RUNS[0]), estimator, flags=flags).dof
        == streamed(RUNS[0], core.Regenerative()).dof
    )
    with pytest.raises(core.BadData, match=f"{count} flags for 1000 values"):
        numeric.estimate(iter(RUNS[0]), estimator, flags=np.resize(flags, count))
