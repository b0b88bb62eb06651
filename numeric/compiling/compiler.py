"""Numba, applied late and cached safely. The decorated source stays callable as plain Python."""

import hashlib
import importlib
import inspect
import logging
from collections.abc import Callable
from functools import cache, cached_property, partial
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar

from ..interrupts import give_way, sheltered

Function = TypeVar("Function", bound=Callable[..., Any])

_helpers: dict[Any, set[str]] = {}


def helper(function: Function) -> Function:
    """Let compiled code call `function`. It may slice arrays, but neither make nor return them."""
    _helpers[function] = {"contract"}
    return function


def reduction(function: Function) -> Function:
    """A helper whose sums may be reordered into vector lanes. It must subtract through `minus`."""
    _helpers[function] = {"contract", "reassoc", "nsz"}
    return function


@helper
def minus(value: Any, level: Any) -> Any:
    """A difference that the compiler may not merge into the sum around it, which would undo the centring."""
    return value - level


class Compiled:
    """A function that is compiled on its first call. `source` is the same function, uncompiled."""

    def __init__(self, source: Callable[..., Any]) -> None:
        self.source = source

    def __call__(self, *arguments: Any) -> Any:
        try:
            return self.dispatcher(*arguments)
        except SystemError as error:
            # Numba runs some Python to pass a type or return an array, and wraps what a handler raises there.
            cause = error
            while isinstance(cause, SystemError) and cause.__cause__:
                cause = cause.__cause__
            raise cause from None

    @cached_property
    def dispatcher(self) -> Any:
        """Numba's own callable. After its first call with some types, such calls run no Python."""
        return sheltered(self._make_dispatcher)

    def _make_dispatcher(self) -> Any:
        import numba

        from .cache import enable_caching

        importlib.import_module(".intrinsics", __package__)
        _listen_to_numba()
        source: Any = self.source
        reached = _reached(source)
        for function in reached[1:]:
            _register(function)
        # Numba would miss a change in a helper's file. With their digest in its name, the cache cannot go stale.
        named = FunctionType(
            source.__code__, source.__globals__, None, source.__defaults__, source.__closure__
        )
        named.__qualname__ = f"{source.__name__}_{_digest(reached)}"
        options: Any = {"nogil": True, "error_model": "numpy", "_nrt": source not in _helpers}
        dispatcher: Any = numba.njit(**options)(named)
        enable_caching(dispatcher)
        dispatcher.compile = partial(sheltered, dispatcher.compile)
        return dispatcher


def compiled(function: Callable[..., Any]) -> Compiled:
    return Compiled(function)


def _reached(root: Any) -> list[Any]:
    """`root`, and every helper that it calls, directly or not."""
    found = [root]
    for function in found:
        used = [function.__globals__.get(name) for name in function.__code__.co_names]
        used += [cell.cell_contents for cell in function.__closure__ or ()]
        found += [f for f in used if inspect.isfunction(f) and f in _helpers and f not in found]
    return found


def _digest(functions: list[Any]) -> str:
    digest = hashlib.sha256(" ".join(f"{f.__module__}.{f.__name__}" for f in functions).encode())
    own = {Path(__file__).with_name(name) for name in ("compiler.py", "pairs.py", "intrinsics.py")}
    for file in sorted(own | {Path(function.__code__.co_filename) for function in functions}):
        if file.is_file():
            digest.update(file.read_bytes())
    return digest.hexdigest()[:16]


@cache
def _register(function: Any) -> None:
    from numba.extending import register_jitable

    # Blocks are short, so calls and reference counts would cost as much as the arithmetic.
    options: Any = register_jitable(
        fastmath=_helpers[function], error_model="numpy", _nrt=False, forceinline=True
    )
    options(function)


@cache
def _listen_to_numba() -> None:
    from numba.core import event

    class Notice(event.Listener):
        given = False

        def on_start(self, event: Any) -> None:
            if not self.given and str(event.data["dispatcher"].py_func.__module__).startswith("tavc."):
                self.given = True
                logging.getLogger("tavc").info(
                    "Compiling a kernel. This takes a few seconds, the first time only."
                )

        def on_end(self, event: Any) -> None:
            pass

    class BetweenPasses(event.Listener):
        """Numba can be left here as safely as after a typing error, so Ctrl-C need not wait for its end."""

        def on_start(self, event: Any) -> None:
            give_way()

        def on_end(self, event: Any) -> None:
            pass

    event.register("numba:compile", Notice())
    event.register("numba:run_pass", BetweenPasses())
