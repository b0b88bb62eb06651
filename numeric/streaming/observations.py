"""Turning what a caller passes into arrays of numbers, or into a BadData that names the position."""

import itertools
import math
import numbers
import reprlib
from collections.abc import Iterable, Iterator, Mapping, Set
from decimal import Decimal
from typing import Any

import numpy as np
import numpy.ma  # now, and not on first use, where an interrupt could split the import

from ...core import BadData
from ..arithmetic import Arithmetic, Array, Number, exact, quietly

PIECE = 1 << 16
MAX_EXPONENT = 100_000  # of a Decimal or an mpf, which is written out in full on its way in

_PLAIN_TYPES = {float, int, bool, np.float64, np.float32, np.int64, np.int32, np.bool_}
_DOUBLE = np.dtype(np.float64)
_FOR_CHAINS = "numeric.chains for a chain in each row"
_FOR_COLUMNS = "numeric.table for a series in each column"


def refusal(problem: str, position: int, before: int) -> BadData:
    """`position` is within the chunk, and `before` observations were accepted earlier."""
    where = f"position {position}"
    if before:
        where += f" of this chunk (position {before + position} of the run)"
    return BadData(f"the value at {where}, counting from 0, is {problem}")


def as_number(value: Any, arithmetic: Arithmetic, position: int = 0, before: int = 0) -> Number:
    if value is np.ma.masked or np.ma.is_masked(value):
        raise refusal("masked", position, before)
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if isinstance(value, np.bool_):
        value = int(value)
    if isinstance(value, np.timedelta64) or not isinstance(value, numbers.Real | Decimal):
        raise refusal(_describe(value), position, before)
    if _is_nan(value) or _is_infinite(value):
        raise refusal("NaN" if _is_nan(value) else "infinite", position, before)
    if not arithmetic.is_double:
        if abs(_decimal_exponent(value)) > MAX_EXPONENT:
            raise refusal(f"past the limit of 1e±{MAX_EXPONENT}", position, before)
        return arithmetic.number(exact(value))
    try:
        double = float(value)
    except OverflowError:
        double = math.inf
    if math.isinf(double):
        raise refusal("too large for a double", position, before)
    return double


def _decimal_exponent(value: Any) -> int:
    if isinstance(value, Decimal):
        return value.adjusted()
    return value._mpf_[2] * 30103 // 100_000 if hasattr(value, "_mpf_") else 0


def _is_nan(value: Any) -> bool:
    return value.is_nan() if isinstance(value, Decimal) else value != value


def _is_infinite(value: Any) -> bool:
    if hasattr(value, "_mpf_"):  # mpmath can swallow an interrupt while it converts a float
        _, mantissa, exponent, _ = value._mpf_
        return not mantissa and bool(exponent)
    return value in (math.inf, -math.inf)


def _describe(value: Any) -> str:
    if value is None:
        return "None"
    if isinstance(value, str | bytes):
        return f"text, {reprlib.repr(value)}"
    if isinstance(value, numbers.Complex) and not isinstance(value, np.timedelta64):
        return f"complex, {value}"
    if isinstance(value, Iterable):
        return f"a sequence, not one number: the data must be 1-D. Use {_FOR_CHAINS}, or {_FOR_COLUMNS}"
    return f"not a real number: {reprlib.repr(value)}"


def require_finite(values: Array, offset: int, before: int) -> None:
    """For an array that `pieces` gave, which starts at `offset` in its chunk."""
    if values.dtype != object and not (finite := np.isfinite(values)).all():
        position = int(finite.argmin())
        raise refusal("NaN" if math.isnan(values[position]) else "infinite", offset + position, before)


def is_ready(data: Any) -> bool:
    """Whether compiled code can take it as it is."""
    if type(data) is not np.ndarray or data.ndim != 1 or data.dtype != _DOUBLE:
        return False
    flags = data.flags
    return flags.c_contiguous and flags.aligned and len(data) > 0


def pieces(chunk: Any, arithmetic: Arithmetic, before: int = 0) -> Iterator[Array]:
    """The chunk as contiguous arrays. Doubles are not yet checked to be finite: that takes a pass of its own."""
    if arithmetic.is_double and is_ready(chunk):
        yield chunk
        return
    if isinstance(chunk, Mapping):
        raise BadData(
            f"the data must be a sequence of numbers, not {type(chunk).__name__}: "
            "pass one of its series, or use numeric.table for all"
        )
    if hasattr(chunk, "__array__") or isinstance(chunk, memoryview):
        array = _one_series(chunk, before)
        if arithmetic.is_double and array.dtype.kind in "biuf" and array.dtype.itemsize <= 8:
            if is_ready(array):
                yield array
            else:
                for start in range(0, len(array), PIECE):
                    yield quietly(np.require, array[start : start + PIECE], np.float64, ["C", "A"])
            return
        chunk = array
    if isinstance(chunk, str | bytes | Set) or not isinstance(chunk, Iterable):
        raise BadData(
            f"the data must be a sequence of numbers, not {type(chunk).__name__} {reprlib.repr(chunk)}"
        )
    source, offset = iter(chunk), 0
    while items := list(itertools.islice(source, PIECE)):
        yield _convert(items, arithmetic, offset, before)
        offset += len(items)


def _one_series(chunk: Any, before: int) -> Array:
    array = np.asarray(chunk)
    if array.ndim == 1 and {"chain", "draw"} <= set(getattr(chunk, "indexes", ())):
        raise BadData("the data hold chains stacked into one dimension: use numeric.chains, which pools them")
    if array.ndim == 2 and array.shape[1] == 1:
        array = array[:, 0]
    if array.ndim != 1:
        shape = f"{array.ndim}-D with shape {array.shape}"
        raise BadData(f"the data must be 1-D, and these are {shape}: {_right_call(chunk, array.shape)}")
    if names := list(array.dtype.names or ()):
        if len(names) > 1:
            raise BadData(f"the data have {len(names)} columns: pass one, or use numeric.table")
        return _one_series(np.asanyarray(chunk)[names[0]], before)
    if np.ma.is_masked(chunk):
        raise refusal("masked", int(np.ma.getmaskarray(chunk).argmax()), before)
    if array.dtype.kind == "c" and len(array):
        position = int((np.imag(array) != 0).argmax())
        raise refusal(_describe(array[position]), position, before)
    return array


def _right_call(chunk: Any, shape: Any) -> str:
    if not shape:
        return "use update() for one value"
    if hasattr(type(chunk), "columns"):
        return "pass one column, or use numeric.table"
    if "draw" in getattr(chunk, "dims", ()):
        return "use numeric.chains or numeric.table, which pool the chains"
    if len(shape) > 2:
        return "use numeric.chains for (chain, draw, ...)"
    calls = (_FOR_CHAINS, _FOR_COLUMNS) if shape[0] < shape[1] else (_FOR_COLUMNS, _FOR_CHAINS)
    return "use " + ", or ".join(calls)


def _convert(items: list[Any], arithmetic: Arithmetic, offset: int, before: int) -> Array:
    if isinstance(items[0], list | tuple) and all(isinstance(i, list | tuple) and len(i) == 1 for i in items):
        items = [row[0] for row in items]  # a single column, as rows
    if arithmetic.is_double and set(map(type, items)) <= _PLAIN_TYPES:
        try:
            return quietly(np.array, items, np.float64)
        except OverflowError:
            pass  # The careful way below finds the position.
    return arithmetic.array([as_number(item, arithmetic, offset + i, before) for i, item in enumerate(items)])


def as_flags(flags: Any) -> Array:
    if np.ma.is_masked(flags):
        raise BadData("flags must not be masked")
    try:
        array = np.asarray(list(flags) if isinstance(flags, Iterator) else flags)
    except ValueError:
        raise BadData("flags must be 1-D, with one True or False for each value, not nested") from None
    if array.ndim != 1:
        raise BadData(f"flags must be 1-D, with one True or False for each value, not of shape {array.shape}")
    if array.dtype != bool:
        for position, flag in enumerate(array.tolist()):
            if not isinstance(flag, numbers.Real | np.bool_) or flag not in (0, 1):
                raise BadData(
                    f"the flag at position {position}, counting from 0, is {flag!r}, not True or False"
                )
    return np.ascontiguousarray(array, dtype=bool)
