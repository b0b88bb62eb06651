import pickle
import sys
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import mpmath
import pytest

from tavc import numeric
from tavc.core import OBM, Area, Auto, Cosine, PartialBatch

DATA = [Fraction(k * k % 17, 7) for k in range(90)]


def stream_of(estimator, digits):
    with mpmath.workdps(digits):
        return numeric.stream(estimator, mpmath.mpf)


def run(stream):
    for value in DATA:
        stream.update(value)
    return stream.result()


@pytest.mark.parametrize("estimator", [OBM(4), Area(5, Cosine(1))], ids=repr)
def test_streams_in_threads_keep_their_own_precision(estimator):
    digits = [8, 60, 8, 60]
    alone = [run(stream_of(estimator, d)) for d in digits]
    streams, interval = [stream_of(estimator, d) for d in digits], sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(len(streams)) as threads:
            assert list(threads.map(run, streams)) == alone
    finally:
        sys.setswitchinterval(interval)
    assert alone[0] != alone[1]


@pytest.mark.parametrize("number", [float, mpmath.mpf])
@pytest.mark.parametrize("estimator", [Auto(), Area(5, Cosine(1)), PartialBatch(4, w=0.5)], ids=repr)
def test_the_global_precision_is_never_set(estimator, number, monkeypatch, tmp_path):
    kind = type(mpmath.mp)
    for name in ("prec", "dps"):
        setting = getattr(kind, name)

        def guarded(context, value, setting=setting):
            assert context is not mpmath.mp
            setting.fset(context, value)

        monkeypatch.setattr(kind, name, setting.setter(guarded))
    stream = numeric.stream(estimator, number)
    result = run(stream)
    stream.save(tmp_path / "run")
    assert numeric.load(tmp_path / "run").result() == pickle.loads(pickle.dumps(stream)).result() == result


def test_results_are_ordinary_mpf_with_all_their_digits():
    result = run(stream_of(Auto(), 60))
    exact = numeric.estimate(DATA, Auto(), Fraction)
    numbers = [result.mean, result.variance, result.sigma2, *(value for _, value in result.scales)]
    assert {type(number) for number in numbers} == {mpmath.mpf}
    with mpmath.workdps(70):
        assert abs(result.variance / mpmath.convert(exact.variance) - 1) < 1e-58


def test_an_iterator_runs_at_its_callers_precision():
    stream, seen = stream_of(OBM(4), 60), set()
    stream.extend(seen.add(mpmath.mp.prec) or value for value in DATA)
    assert seen == {mpmath.mp.prec}
