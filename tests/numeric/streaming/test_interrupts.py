"""Whenever a signal comes, the caller sees its handler's exception, and the stream holds whole calls only."""

import copy
import itertools
import pickle
import random
import signal
import sys
from fractions import Fraction

import mpmath
import numpy as np
import pytest

from tavc import numeric
from tavc.core import NBM, OBM, Auto, BadParameter, Combination, Periodogram, Regenerative
from tavc.numeric import interrupts
from tavc.numeric.compiling.compiler import compiled
from tavc.numeric.streaming import ledger, observations

DATA = np.random.default_rng(1).integers(-99, 100, 400_000) / 8
FLAGS = np.arange(len(DATA)) % 5 == 2
PAIR = Combination([(OBM(4), 2), (NBM(3), -1)])
FEEDS = {
    "update": lambda stream, values, flags: stream.update(values[0], None if flags is None else flags[0]),
    "array": lambda stream, values, flags: stream.extend(values, flags),
    "list": lambda stream, values, flags: stream.extend(values.tolist(), flags),
    "iterator": lambda stream, values, flags: stream.extend(iter(values.tolist()), flags),
}


@pytest.fixture(autouse=True)
def handlers():
    """A background job starts with SIGINT ignored."""
    numbers = [getattr(signal, name) for name in ("SIGINT", "SIGALRM") if hasattr(signal, name)]
    before = {number: signal.signal(number, signal.default_int_handler) for number in numbers}
    settings = np.geterr(), mpmath.mp.prec
    yield
    for number, handler in before.items():
        signal.signal(number, handler)
    assert (np.geterr(), mpmath.mp.prec) == settings


@pytest.fixture
def short_pieces(monkeypatch):
    """A chunk of a few hundred values is then a long one."""
    monkeypatch.setattr(ledger, "PIECE", 8)
    monkeypatch.setattr(observations, "PIECE", 200)


def feed(stream, how, count):
    part = slice(stream.n, stream.n + count)
    FEEDS[how](stream, DATA[part], FLAGS[part] if isinstance(stream.estimator, Regenerative) else None)
    return stream


def signalled(work, stream, moment):
    """Send SIGINT before that bytecode of the work. Returns how many ran, and what was raised."""
    seen = 0

    def trace(frame, event, argument):
        nonlocal seen
        frame.f_trace_opcodes = True
        if event == "opcode":
            seen += 1
            if seen == moment:
                signal.raise_signal(signal.SIGINT)
        return trace

    previous = sys.gettrace()
    sys.settrace(trace)
    try:
        work(stream)
    except KeyboardInterrupt as error:
        return seen, error
    finally:
        sys.settrace(previous)
    return seen, None


def moments(work, stream, most):
    """The last bytecodes, where the change is made, and a seeded sample of the others."""
    work(copy.copy(stream))
    count, _ = signalled(work, copy.copy(stream), 0)
    every = range(1, count + 1)
    return sorted({*every[-most // 2 :], *random.Random(count).sample(every, min(most // 2, count))})


def require_whole_calls(start, work, most):
    done = copy.copy(start)
    work(done)
    wanted = {s.n: feed(copy.copy(s), "array", 20).result() for s in (start, done)}
    outcomes = set()
    for moment in moments(work, start, most):
        stream = copy.copy(start)
        _, error = signalled(work, stream, moment)
        assert error, f"the interrupt at bytecode {moment} was lost"
        outcomes.add(n := stream.n)
        assert (
            feed(copy.copy(stream), "array", 20).result() == feed(stream, "array", 20).result() == wanted[n]
        )
    assert outcomes == set(wanted)


@pytest.mark.parametrize("estimator", [PAIR, Regenerative(), Periodogram(3)], ids=repr)
@pytest.mark.parametrize(("how", "count"), [("update", 1), ("array", 1), ("array", 600), ("list", 300)])
@pytest.mark.parametrize("held", [254, 255])
def test_doubles_interrupted_at_any_bytecode(estimator, how, count, held):
    require_whole_calls(feed(numeric.stream(estimator), "array", held), lambda s: feed(s, how, count), 100)


@pytest.mark.parametrize("estimator", [PAIR, Regenerative()], ids=repr)
@pytest.mark.parametrize("how", ["array", "iterator"])
def test_a_long_chunk_interrupted_at_any_bytecode(estimator, how, short_pieces):
    require_whole_calls(feed(numeric.stream(estimator), "array", 9), lambda s: feed(s, how, 700), 100)


@pytest.mark.parametrize("number", [Fraction, mpmath.mpf])
@pytest.mark.parametrize(("how", "count"), [("update", 1), ("list", 6)])
@pytest.mark.parametrize("estimator", [PAIR, Regenerative()], ids=repr)
def test_exact_numbers_interrupted_at_any_bytecode(estimator, number, how, count):
    require_whole_calls(
        feed(numeric.stream(estimator, number), "array", 7), lambda s: feed(s, how, count), 40
    )


def test_a_compiled_kernel_runs_no_python(each):
    """A handler could run there, after one kernel of a Combination and before the next."""
    stream = each.extend(each.stream(), DATA[:600])
    flags = np.zeros(0, dtype=bool)
    for kernel in stream._ledger.kernels:
        (step,) = kernel.steps([(DATA[:256], flags)])
        assert signalled(lambda call: call(), step, 0) == signalled(lambda call: call(), int, 0)


def test_the_first_flags_come_with_their_values_or_not_at_all():
    def work(stream):
        stream.extend([1.0, 2.0], [True, False])

    for moment in moments(work, numeric.stream(Regenerative(start=1)), 400):
        stream = numeric.stream(Regenerative(start=1))
        assert signalled(work, stream, moment)[1]
        if stream.n:
            with pytest.raises(BadParameter, match="needs a flag"):
                stream.update(1.0)
        else:
            stream.update(1.0)


@pytest.mark.parametrize(("estimator", "number"), [(Auto(), float), (PAIR, Fraction), (PAIR, mpmath.mpf)])
@pytest.mark.parametrize("work", [lambda s: s.result(), pickle.dumps], ids=["result", "pickle"])
def test_reading_interrupted_changes_nothing(estimator, number, work):
    stream = feed(numeric.stream(estimator, number), "array", 300 if number is float else 10)
    wanted = stream.result()
    for moment in moments(work, stream, 60):
        assert signalled(work, stream, moment)[1]
        assert stream.result() == wanted


def test_numba_does_not_disguise_an_interrupt_while_it_returns_an_array():
    doubled = compiled(lambda x: 2 * x)
    for moment in moments(doubled, DATA[:3], 200):
        assert signalled(doubled, DATA[:3], moment)[1]


def test_an_interrupted_save_leaves_the_old_file_or_the_new(tmp_path):
    path = tmp_path / "run.tavc"
    old, new = (feed(numeric.stream(NBM(2)), "array", n) for n in (10, 300))
    for moment in moments(lambda s: s.save(path), new, 40):
        old.save(path)
        assert signalled(lambda s: s.save(path), new, moment)[1]
        assert numeric.load(path).result() in (old.result(), new.result())
        assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("number", [float, Fraction])
def test_a_handler_may_read_the_stream_and_return(number):
    def work(stream):
        feed(stream, "array", count)

    count, seen = 300 if number is float else 9, []
    start = feed(numeric.stream(PAIR, number), "array", 10)
    wanted = [start.result(), feed(copy.copy(start), "array", count).result()]
    signal.signal(signal.SIGINT, lambda *_: seen.append(stream.result()))
    for moment in moments(work, start, 30):
        signalled(work, stream := copy.copy(start), moment)
        assert seen.pop() in wanted
        assert stream.result() == wanted[1]


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs an interval timer")
@pytest.mark.parametrize(
    ("number", "how", "count"),
    [
        *((float, "update", 1), (float, "array", 1000), (float, "list", 1000)),
        *((float, "array", 70_000), (float, "iterator", 70_000)),
        *((Fraction, "update", 1), (mpmath.mpf, "list", 5)),
    ],
)
def test_real_signals_at_random_moments(number, how, count, tmp_path):
    moment, start = random.Random(count), feed(numeric.stream(PAIR, number), "array", 8)
    feed(copy.copy(start), "array", 300)
    for _ in range(40):
        stream, calls = copy.copy(start), 0
        with pytest.raises(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_REAL, moment.uniform(1e-5, 1e-3))
            while stream.n + count < len(DATA):
                feed(stream, how, count)
                calls += 1
            signal.pause()
        assert stream.n - start.n in (calls * count, (calls + 1) * count)
        stream.save(tmp_path / "run")
        assert numeric.load(tmp_path / "run").result() == numeric.estimate(DATA[: stream.n], PAIR, number)


def test_an_iterator_sees_the_progress_of_the_stream_that_reads_it(short_pieces):
    stream = numeric.stream(NBM(2))
    stream.extend(itertools.takewhile(lambda _: stream.n < 1000, DATA.tolist()))
    assert stream.result() == numeric.estimate(DATA[:1000], NBM(2))


def test_values_added_during_a_long_chunk_are_not_dropped_in_silence(short_pieces):
    stream = numeric.stream(NBM(2))
    with pytest.raises(BadParameter, match="other values"):
        stream.extend(stream.update(y) or y for y in DATA[:1000])
    assert stream.n == 1000


def test_sheltered_work_starts_again_after_a_signal_that_raises_nothing():
    events = []

    def work():
        signal.raise_signal(signal.SIGINT)
        interrupts.give_way()
        events.append("finished")

    handler = lambda *_: events.append("handled")  # noqa: E731
    signal.signal(signal.SIGINT, handler)
    interrupts.sheltered(work)
    assert events == ["handled", "finished", "handled"]
    assert signal.getsignal(signal.SIGINT) is handler
