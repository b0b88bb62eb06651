"""Compiling: a cache that is damaged or cannot be written, and an interrupt."""

import contextlib
import errno
import functools
import logging
import os
import random
import signal

import numba
import numpy as np
import pytest
from numba.core import event

from tavc import numeric
from tavc.core import NBM
from tavc.numeric.compiling.compiler import compiled
from tavc.numeric.kernels import kernel


def square(x):
    return x * x


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    return tmp_path


def compiles():
    """Whether a new process would have to compile."""
    function = compiled(square)
    assert function(3.0) == 9
    return bool(function.dispatcher.stats.cache_misses)


def flipped(contents):
    place = random.Random(1).randrange(len(contents) // 4, len(contents) // 2)
    return contents[:place] + bytes([contents[place] ^ 1]) + contents[place + 1 :]


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
@pytest.mark.parametrize(
    "damage",
    [lambda c: b"", lambda c: c[: len(c) // 2], lambda c: random.Random(1).randbytes(len(c)), flipped],
    ids=["emptied", "truncated", "garbled", "one bit"],
)
def test_a_damaged_file_is_compiled_afresh_and_mended(cache, pattern, damage):
    assert compiles()
    (file,) = cache.rglob(pattern)
    file.write_bytes(damage(file.read_bytes()))
    assert compiles()
    assert not compiles()


def test_the_code_for_other_types_is_not_run(cache):
    function = compiled(square)
    assert (function(3.0), function(3)) == (9, 9)
    for_floats, for_integers = sorted(cache.rglob("*.nbc"))
    for_floats.write_bytes(for_integers.read_bytes())
    assert compiles()


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
def test_a_file_that_can_be_neither_read_nor_replaced(cache, pattern):
    compiles()
    (file,) = cache.rglob(pattern)
    file.unlink()
    file.mkdir()
    assert compiles()


def test_a_full_disk_is_only_a_notice(cache, monkeypatch, caplog):
    def full_disk(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "replace", full_disk)
    with caplog.at_level(logging.INFO, "tavc"):
        assert compiles()
    assert "No space left on device): set NUMBA_CACHE_DIR" in caplog.text


class Interrupter(event.Listener):
    """Sends SIGINT during one of Numba's calls of LLVM, from a place that swallows exceptions, as its callbacks do."""

    countdown = 0

    def on_start(self, event):
        self.countdown -= 1
        if self.countdown == 0:
            with contextlib.suppress(BaseException):
                signal.raise_signal(signal.SIGINT)

    def on_end(self, event):
        pass


def test_interrupts_during_the_first_compile(cache, monkeypatch, request):
    request.addfinalizer(functools.partial(signal.signal, signal.SIGINT, signal.getsignal(signal.SIGINT)))
    signal.signal(signal.SIGINT, signal.default_int_handler)
    monkeypatch.setattr(kernel, "_driver", functools.cache(kernel._driver.__wrapped__))
    data, stream = np.sin(np.arange(1000)), numeric.stream(NBM(4))
    stream.extend(data[:255])
    with event.install_listener("numba:llvm_lock", interrupter := Interrupter()):
        for countdown, call in [
            (1, stream.result),
            (9, functools.partial(stream.update, 1.0)),
            (40, functools.partial(stream.extend, data)),
        ]:
            interrupter.countdown = countdown
            with pytest.raises(KeyboardInterrupt):
                call()
            stream.save(cache / "run")
            assert numeric.load(cache / "run").n == 255
    stream.extend(data[255:])
    assert stream.result().sigma2 == pytest.approx(
        4 * data.reshape(-1, 4).mean(axis=1).var(ddof=1), rel=1e-12
    )
