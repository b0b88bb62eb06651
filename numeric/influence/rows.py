"""Rows of values, weights and flags that can be gone through more than once, and the checks on callers' arrays."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from ...core import BadData
from ..arithmetic import DOUBLE, Arithmetic, Array
from ..streaming.observations import PIECE, as_flags, pieces, require_finite


class Piece(NamedTuple):
    """Consecutive rows. Values are finite, and weights are finite and not negative."""

    values: Array
    weights: Array | None = None
    flags: Array | None = None


# One run. Each call starts again from its first row, so the rows may as well lie in a file.
Source = Callable[[], Iterator[Piece]]


def in_memory(values: Array, weights: Array | None = None, flags: Array | None = None) -> Source:
    def read() -> Iterator[Piece]:
        for start in range(0, len(values), PIECE):
            rows = slice(start, start + PIECE)
            yield Piece(values[rows], *(None if part is None else part[rows] for part in (weights, flags)))

    return read


def as_series(data: Any, arithmetic: Arithmetic = DOUBLE, name: str = "") -> Array:
    """One array of finite numbers. An error begins with `name`."""
    try:
        parts = list(pieces(data, arithmetic))
        values = parts[0] if len(parts) == 1 else np.concatenate([arithmetic.zeros(0), *parts])
        require_finite(values, 0, 0)
    except BadData as error:
        raise BadData(f"{name}: {error}" if name else str(error)) from None
    return values


def as_weights(weights: Any, n: int, arithmetic: Arithmetic = DOUBLE) -> Array:
    if np.isscalar(weights) or getattr(weights, "ndim", 1) == 0:
        raise BadData(f"weights must have one number for each row, and is {weights!r}")
    if getattr(getattr(weights, "dtype", None), "kind", None) == "m":
        ticks = np.asarray(weights)
        weights = np.ma.masked_array(ticks.astype(np.int64), np.isnat(ticks) | np.ma.getmask(weights))
    try:
        found = as_series(weights, arithmetic)
    except BadData as error:
        text = str(error).replace("the value at position", "the weight of row")
        raise BadData(text.replace("the data", "the weights").split(": use numeric.")[0]) from None
    if len(found) != n:
        advice = ": for durations between times, leave out the last value" * (len(found) == n - 1)
        raise BadData(f"there are {len(found)} weights for {n} values{advice}")
    if (negative := found < 0).any():
        row = int(negative.argmax())
        advice = ": if these are logarithms, pass exp(w - max(w))" * bool(2 * negative.sum() > n)
        raise BadData(f"the weight of row {row}, counting from 0, is negative{advice}")
    if n and not (found > 0).any():
        raise BadData(f"the weights are all zero, from row 0 to row {n - 1}")
    return found


def checked_flags(flags: Any, n: int) -> Array | None:
    if flags is not None and len(flags := as_flags(flags)) != n:
        raise BadData(f"there are {len(flags)} flags for {n} values")
    return flags


def as_chains(data: Any, name: str = "") -> Array:
    """A series or a (chain, draw) array, as doubles with a row for each chain."""
    if not _has_chains(data):
        return as_series(data, DOUBLE, name)[None]
    prefix, data = f"{name}: " * bool(name), _chain_first(data)
    if hasattr(type(data), "columns"):
        raise BadData(f"{prefix}this is a table of {data.shape[1]} columns: pass one of them")
    rows: Any = data if isinstance(data, list | tuple) else np.asanyarray(data)
    if len(rows) > len(rows[0]) and getattr(data, "dims", None) != ("chain", "draw"):
        raise BadData(
            f"{prefix}the shape {len(rows), len(rows[0])} has more chains than draws: "
            "pass one column, or an array with a chain in each row"
        )
    chains = [as_series(row, DOUBLE, f"{prefix}chain {i}") for i, row in enumerate(rows)]
    if len(lengths := {len(chain) for chain in chains}) > 1:
        raise BadData(f"{prefix}the chains must have one length, and have {min(lengths)} to {max(lengths)}")
    return np.array(chains)


def _chain_first(data: Any) -> Any:
    """xarray's dimensions go by name."""
    return data.T if getattr(data, "dims", None) == ("draw", "chain") else data


def _has_chains(data: Any) -> bool:
    if isinstance(data, list | tuple):
        return bool(data) and _is_row(data[0]) and len(data[0]) > 1
    shape = getattr(data, "shape", ())
    if len(shape) > 2:
        raise BadData(
            f"the data have the shape {tuple(shape)}: pass one quantity, as (chain, draw) or a series"
        )
    return len(shape) == 2 and shape[0] > 0 and shape[1] > 1


def _is_row(item: Any) -> bool:
    return isinstance(item, list | tuple | range) or getattr(item, "ndim", 0) > 0


def beside(chains: Array, weights: Any, flags: Any) -> tuple[Any, Any]:
    """The weights and the flags of each chain, or None for each. Rows are counted through the chains."""

    def flat(given: Any, what: str) -> Any:
        given = _chain_first(given)
        if len(chains) == 1 and not _has_chains(given):
            return given
        rows = given if isinstance(given, list | tuple) or not _has_chains(given) else np.asanyarray(given)
        if not _has_chains(rows) or [len(row) if _is_row(row) else 1 for row in rows] != list(
            map(len, chains)
        ):
            raise BadData(f"the {what} must have the shape of the values, {chains.shape}")
        return np.asanyarray(given).ravel()

    found = (
        None if weights is None else as_weights(flat(weights, "weights"), chains.size),
        None if flags is None else checked_flags(flat(flags, "flags"), chains.size),
    )
    first, second = ([None] * len(chains) if part is None else part.reshape(chains.shape) for part in found)
    return first, second
