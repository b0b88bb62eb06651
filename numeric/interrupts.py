"""Two defences against Ctrl-C, and against any other signal whose handler raises.

Python runs a handler in the main thread, between any two bytecodes. `at_once` leaves it no such place, and is
cheap. `sheltered` makes it wait, for work that is rare and runs other people's code.
"""

import importlib
import operator
import signal
import threading
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from functools import cache
from typing import Any, TypeVar

Value = TypeVar("Value")

_SIGNALS = tuple(signal.valid_signals())


def at_once(calls: Iterable[Callable[[], Any]]) -> None:
    """Make the calls from C. No handler runs between them, if they are `partial`s of C or compiled functions."""
    list(map(operator.call, calls))


def sheltered(work: Callable[..., Value], *arguments: Any) -> Value:
    """Call `work`, and only then the handlers of the signals that arrived meanwhile.

    Imports, Numba and its callbacks would swallow or disguise a handler's exception, or stay half set up.
    Long work can call `give_way`. If no handler raises then, it starts again and runs to its end.
    """
    if _Shelter.current or threading.current_thread() is not threading.main_thread():
        return work(*arguments)
    try:
        return _Shelter(gives_way=True).run(work, arguments)
    except _GaveWay:
        return _Shelter(gives_way=False).run(work, arguments)


def give_way() -> None:
    """Abandon the sheltered work here if a signal is waiting."""
    shelter = _Shelter.current
    if (
        shelter
        and shelter.gives_way
        and shelter.waiting
        and threading.current_thread() is threading.main_thread()
    ):
        raise _GaveWay


@cache
def imported(name: str) -> Any:
    """A module that is needed late. An interrupted import could leave it unusable."""
    return sheltered(importlib.import_module, name)


class _GaveWay(BaseException):
    """No `except Exception` on the way out may catch it."""


class _Shelter:
    current: "_Shelter | None" = None

    def __init__(self, gives_way: bool) -> None:
        self.gives_way = gives_way
        self.handlers: dict[int, Any] = {
            n: handler for n in _SIGNALS if callable(handler := signal.getsignal(n))
        }
        self.waiting: dict[int, Any] = {}

    def __call__(self, number: int, frame: Any) -> None:
        # Handlers are swapped one by one. Until all are ours, and again afterwards, signals pass through.
        if _Shelter.current is self:
            self.waiting[number] = frame
        else:
            self.handlers[number](number, frame)

    def run(self, work: Callable[..., Value], arguments: tuple[Any, ...]) -> Value:
        try:
            self._enter()
            _Shelter.current = self
            return work(*arguments)
        except _GaveWay:
            pass  # raised again below, so that it does not become the context of a handler's exception
        finally:
            _Shelter.current = None
            self._leave()
        raise _GaveWay

    def _enter(self) -> None:
        try:
            for number in self.handlers:
                signal.signal(number, self)
        except ValueError as error:
            if "main interpreter" not in str(error):  # Another interpreter runs no handlers anyway.
                raise

    def _leave(self) -> None:
        with ExitStack() as afterwards:
            for number, frame in reversed(self.waiting.items()):
                afterwards.callback(self.handlers[number], number, frame)
            for number, handler in self.handlers.items():
                if signal.getsignal(number) is self:
                    signal.signal(number, handler)
