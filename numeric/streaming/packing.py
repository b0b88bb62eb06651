"""A stream as plain data, and back: what both pickles and checkpoints hold."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...core import parse
from ..arithmetic import DOUBLE, FRACTION, Arithmetic, Array, Number
from ..compiling.fields import duplicate, values_of
from ..kernels.kernel import Kernel
from .ledger import Ledger

MAX_PRECISION = 10**6


def pack(ledger: Ledger) -> dict[str, Any]:
    """Text, integers, arrays and the stream's numbers. Its size does not depend on where in a block n falls."""
    ledger = ledger.settled()
    arithmetic, waiting = ledger.arithmetic, len(ledger.pending)
    pending = arithmetic.zeros(arithmetic.block)
    pending[:waiting] = ledger.pending
    return {
        "estimator": repr(ledger.estimator),
        "number": arithmetic.name,
        "precision": arithmetic.precision,
        "waiting": waiting,
        "pending": _converted(pending, arithmetic.public),
        "flags": [int(flag) for flag in ledger.pending_flags] if ledger.flagged else None,
        "kernels": [
            {
                name: _converted(part if isinstance(part, np.ndarray) else values_of(part), arithmetic.public)
                for name, part in kernel.parts().items()
            }
            for kernel in ledger.kernels
        ],
    }


def unpack(saved: dict[str, Any], estimator: Any = None) -> Ledger:
    """Raises ValueError, KeyError or TypeError if `saved` is not what `pack` gives.

    `estimator` spares reading its spelling, which the notation may not cover if it holds a SymPy function.
    """
    arithmetic = arithmetic_named(saved["number"], saved["precision"])
    ledger = Ledger(estimator or parse(saved["estimator"]), arithmetic)
    waiting, flags = saved["waiting"], saved["flags"]
    if not 0 <= waiting < len(saved["pending"]) == arithmetic.block or (
        flags is not None and len(flags) != waiting
    ):
        raise ValueError("the unfinished block has the wrong length")
    ledger.pending = _converted(saved["pending"][:waiting], arithmetic.private).tolist()
    ledger.pending_flags = [bool(flag) for flag in flags or ()]
    ledger.flagged = flags is not None
    ledger.plain = arithmetic.is_double and not ledger.flagged
    ledger.kernels = [_kernel(*pair) for pair in zip(ledger.kernels, saved["kernels"], strict=True)]
    return ledger


def arithmetic_named(name: str, precision: int) -> Arithmetic:
    if name == "mpf":
        if not 0 < precision <= MAX_PRECISION:
            raise ValueError(f"its precision of {precision} bits is not between 1 and {MAX_PRECISION}")
        return Arithmetic(name, precision)
    return {"float": DOUBLE, "Fraction": FRACTION}[name]


def _converted(part: Any, convert: Callable[[Number], Number]) -> Any:
    """A copy of an array, or of a dictionary of fields, with each mpf converted."""
    if isinstance(part, dict):
        return {name: convert(value) for name, value in part.items()}
    return np.array(list(map(convert, part)), dtype=object) if part.dtype == object else part.copy()


def _kernel(blank: Kernel, saved: dict[str, Any]) -> Kernel:
    saved = {name: _converted(part, blank.arithmetic.private) for name, part in saved.items()}
    kernel = blank.copy()
    kernel.adopt(
        {
            name: _array(part, saved[name], blank.keeps_data)
            if isinstance(part, np.ndarray)
            else _fields(part, saved[name])
            for name, part in blank.parts().items()
        }
    )
    if kernel.n < 0 or kernel.n % kernel.arithmetic.block or not kernel.is_sound(blank):
        raise ValueError("the counters do not fit the estimator")
    return kernel


def _array(blank: Array, saved: Array, may_grow: bool) -> Array:
    if saved.dtype != blank.dtype or not (may_grow or saved.shape == blank.shape):
        raise ValueError("an array does not fit the estimator")
    return saved


def _fields(blank: Any, saved: dict[str, Any]) -> Any:
    fields = duplicate(blank)
    for name in values_of(blank):
        setattr(fields, name, saved[name])
    return fields
