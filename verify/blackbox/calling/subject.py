"""The function under examination, behind one safe way to call it: in a forked process, or in a thread."""

import contextlib
import ctypes
import multiprocessing
import os
import queue
import reprlib
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any, NoReturn, Self

import numpy as np

from ....core import BadParameter
from .programs import Command, time_limit
from .replies import Array, Function, Reply, call, timed_out
from .streaming_objects import Streaming

TIMEOUT = 30.0
# Elsewhere there is no fork, or the system's libraries do not survive one.
CAN_FORK = sys.platform == "linux"

_GRACE = 5.0
# Short series are sent together, since a turn of each process costs more than most calls.
_BATCH_VALUES = 50_000
_FORK_HINT = " (if it relies on threads or on a GPU, which a forked process lacks, pass isolate=False)"


class Subject:
    """Calls a function or a command on copies of the data, under a time limit for each call.

    After one call has timed out, `hang` is the reply to all later ones, so the limit is waited for once.
    """

    def __init__(self, function: Function, timeout: float | None = None, isolate: bool = True) -> None:
        if not callable(function):
            hint = ": wrap a command line in verify.command" if isinstance(function, str) else ""
            raise BadParameter(f"expected a function of an array, not {reprlib.repr(function)}{hint}")
        self.command = function if isinstance(function, Command) else None
        self.chunk = function.chunk if isinstance(function, Streaming) else None
        if timeout is None:
            timeout = self.command.timeout if self.command else TIMEOUT
        self.timeout = time_limit(timeout)
        self.changes_argument = False
        self.has_crashed = False
        self.hang: Reply | None = None
        self._function = function
        self._convert: Callable[[float, Array], float] | None = None
        self._quiet = np.errstate(all="ignore")  # its answers may be any doubles, whatever np.seterr says
        self._longest = 0
        self._has_answered = False
        self._kind = ForkedWorker if isolate and CAN_FORK else ThreadWorker
        self._worker: ForkedWorker | ThreadWorker | None = None

    def __enter__(self) -> Self:
        self._quiet.__enter__()
        return self

    def __exit__(self, *_: object) -> None:
        self._quiet.__exit__(None, None, None)
        if self._worker and self._worker.is_alive:
            self._worker.close()

    @property
    def is_slow(self) -> bool:
        """Whether each answer costs the start of a program."""
        return self.command is not None and not self.command.many

    @property
    def notes(self) -> tuple[str, ...]:
        notes = ("The function changes its argument, so it was given copies.",) * self.changes_argument
        if self.chunk and self._longest <= self.chunk:
            notes += (f"No series was longer than one chunk of {self.chunk}, so none had chunks to join.",)
        return notes

    def reply(self, series: Array) -> Reply:
        return self.replies([series])[0]

    def replies(self, series: Iterable[Array]) -> list[Reply]:
        rows, convert = list(series), self._convert
        replies = self._own_replies(rows)
        if convert is None:
            return replies
        return [
            one if one.failure else Reply(convert(one.value, row))
            for row, one in zip(rows, replies, strict=True)
        ]

    @contextlib.contextmanager
    def converted(self, convert: Callable[[float, Array], float]) -> Iterator[None]:
        """Within it, the subject is `convert` of the function's value and the series."""
        self._convert = convert
        try:
            yield
        finally:
            self._convert = None

    def _own_replies(self, rows: list[Array]) -> list[Reply]:
        if self.command and not self.hang:
            replies = self.command.replies(rows, self.timeout)
            self.hang = next((reply for reply in replies if reply.timed_out), None)
            return replies
        replies = []
        while len(replies) < len(rows) and not self.hang:
            if not (self._worker and self._worker.is_alive):
                self._worker = self._kind(self._function, self.timeout)
            start = len(replies)
            batch = rows[start : start + 1 + _BATCH_VALUES // (1 + len(rows[start]))]
            for one, reply in zip(batch, self._worker.replies(batch), strict=False):
                replies.append(self._noted(self._worker, one, reply))
        return replies + [self.hang or Reply()] * (len(rows) - len(replies))

    def _noted(self, worker: "ForkedWorker | ThreadWorker", series: Array, reply: Reply) -> Reply:
        self._longest = max(self._longest, len(series))
        if worker.is_alive:
            self._has_answered = True
        elif isinstance(worker, ForkedWorker) and not self._has_answered:
            reply = replace(reply, failure=reply.failure + _FORK_HINT)
        self.has_crashed |= not (worker.is_alive or reply.timed_out)
        self.changes_argument |= reply.changed_argument
        if reply.timed_out:
            self.hang = reply
        return reply


def values_of(replies: Iterable[Reply]) -> Array:
    return np.array([reply.value for reply in replies])


class ForkedWorker:
    """A copy of this process. It has the caller's closures without pickling, and can always be stopped."""

    def __init__(self, function: Function, timeout: float) -> None:
        self._timeout = timeout
        self._pipe, far_end = multiprocessing.Pipe()
        with warnings.catch_warnings(action="ignore"):  # about threads: a deadlock ends at the time limit
            self._pid = os.fork()
        if self._pid == 0:
            self._serve(function, far_end)
        far_end.close()
        self.is_alive = True

    def replies(self, batch: list[Array]) -> Iterator[Reply]:
        """One for each series, or up to the one that ends the process."""
        try:
            self._pipe.send(batch)
            for _ in batch:
                if not self._pipe.poll(self._timeout):
                    self.close()
                    yield timed_out(self._timeout)
                    return
                yield self._pipe.recv()
        except (EOFError, OSError):
            yield Reply(failure=f"crashed its process ({self.close()})")

    def close(self) -> str:
        """Stop the process and all that it started, and say how it ended."""
        self.is_alive = False
        self._pipe.close()
        for kill in (os.killpg, os.kill):  # it may not have made its group yet
            with contextlib.suppress(ProcessLookupError):
                kill(self._pid, signal.SIGKILL)
        try:
            status = os.waitstatus_to_exitcode(os.waitpid(self._pid, 0)[1])
        except ChildProcessError:
            return "status unknown"
        return f"status {status}" if status >= 0 else str(signal.strsignal(-status))

    def _serve(self, function: Function, pipe: Any) -> NoReturn:
        try:
            self._pipe.close()
            os.setpgid(0, 0)
            _silence()
            signal.signal(signal.SIGALRM, signal.SIG_DFL)
            while True:
                for series in pipe.recv():
                    # Should the caller be killed meanwhile, the kernel ends a call that hangs.
                    signal.setitimer(signal.ITIMER_REAL, self._timeout + _GRACE)
                    reply = call(function, series)
                    signal.setitimer(signal.ITIMER_REAL, 0)
                    pipe.send(reply)
        finally:
            os._exit(0)


# Collecting the caller's streams in the child would write their buffers a second time.
_inherited_streams: list[Any] = []


def _silence() -> None:
    """Hundreds of calls would repeat each print and warning hundreds of times."""
    import faulthandler

    faulthandler.disable()
    warnings.simplefilter("ignore")
    null = os.open(os.devnull, os.O_RDWR)
    for descriptor in (0, 1, 2):
        os.dup2(null, descriptor)
    _inherited_streams.extend([sys.stdout, sys.stderr])
    sys.stdout = sys.stderr = os.fdopen(null, "w")


class ThreadWorker:
    """A thread of this process. A call that hangs in compiled code can be abandoned, but not stopped."""

    def __init__(self, function: Function, timeout: float) -> None:
        self._timeout = timeout
        self._questions: queue.SimpleQueue[Array | None] = queue.SimpleQueue()
        self._replies: queue.SimpleQueue[Reply] = queue.SimpleQueue()
        self._is_busy = False
        self._thread = threading.Thread(target=self._serve, args=(function,), daemon=True)
        self._thread.start()
        self.is_alive = True

    def replies(self, batch: list[Array]) -> Iterator[Reply]:
        return (self._ask(series) for series in batch if self.is_alive)

    def _ask(self, series: Array) -> Reply:
        self._is_busy = True
        self._questions.put(series)
        try:
            reply = self._replies.get(timeout=self._timeout)
        except queue.Empty:
            self.close()
            return timed_out(self._timeout)
        self._is_busy = False
        return reply

    def close(self) -> None:
        self.is_alive = False
        if self._is_busy:
            thread = ctypes.c_ulong(self._thread.ident or 0)
            ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, ctypes.py_object(SystemExit))
        self._questions.put(None)

    def _serve(self, function: Function) -> None:
        with contextlib.suppress(SystemExit):
            while (series := self._questions.get()) is not None:
                self._replies.put(call(function, series))
