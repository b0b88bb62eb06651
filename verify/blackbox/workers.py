"""Two places to run a function that may never return: a forked process, or a thread."""

import contextlib
import ctypes
import multiprocessing
import os
import queue
import signal
import sys
import threading
import warnings
from typing import Any, NoReturn

from .replies import Array, Function, Reply, call, timed_out

# Elsewhere there is no fork, or the system's libraries do not survive one.
CAN_FORK = sys.platform == "linux"

_GRACE = 5.0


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

    def ask(self, series: Array) -> Reply:
        try:
            self._pipe.send(series)
            if self._pipe.poll(self._timeout):
                return self._pipe.recv()
        except (EOFError, OSError):
            return Reply(failure=f"crashed its process ({self.close()})")
        self.close()
        return timed_out(self._timeout)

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
                series = pipe.recv()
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

    def ask(self, series: Array) -> Reply:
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
