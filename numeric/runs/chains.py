"""The two calls for data with many series: `table` for columns, and `chains` for a sampler's draws."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set, Sized
from itertools import product
from typing import Any

import numpy as np

from ...core import BadData, BadParameter, Estimator
from ..arithmetic import Array
from ..result import Result
from .draws import pool_draws, pool_runs
from .labelled import Variable, element_names, has_draws, variables
from .many import estimate_each, is_plain, named
from .tables import Table

# An array with fewer rows than this, and more columns, is likely to have a chain in each row.
_FEW_ROWS = 20
_END_TO_END = (
    "The rows hold several chains, which were taken as one run. To pool them, index the frame by chain and draw, "
    "and pass its to_xarray()."
)


def chains(
    draws: Any, estimator: Estimator | None = None, number: type = float, *, between: bool = True
) -> Any:
    """Independent chains, pooled: a Result from (chain, draw), and a Table from (chain, draw, ...).

    The table is in C order, and its keys are the indices of the further axes. `draws` may also be a list of runs
    that differ in length, a mapping of names to such arrays, or the labelled data that `table` takes.

    >>> from tavc.core import NBM
    >>> r = chains([[1, 3, 2, 6, 4, 8], [5, 3, 2, 4, 7, 3]], NBM(2))
    >>> r.n, r.mean, round(r.standard_error, 3)
    (12, 4.0, 0.645)
    >>> list(chains(np.sin(np.arange(800) ** 2).reshape(2, 100, 2, 2)))
    [(0, 0), (0, 1), (1, 0), (1, 1)]
    """
    if has_draws(draws):
        found = _of_variables(variables(draws, None), estimator, number, between)
        is_one = not isinstance(draws, Mapping) and set(draws.dims) <= {"chain", "draw"}
        return next(iter(found.values())) if is_one else found
    if isinstance(draws, Mapping):
        return _of_variables(map(_variable, draws.items()), estimator, number, between)
    if _is_frame(draws):
        raise BadData(
            "a frame has a column for each series: use numeric.table, "
            "or numeric.chains(frame.to_numpy().T) if the columns are chains"
        )
    is_ragged = isinstance(draws, np.ndarray) and draws.dtype == object and draws.ndim == 1
    if is_ragged or isinstance(draws, Iterator | list | tuple):
        draws = [list(run) if isinstance(run, Iterator) else run for run in draws]
    if _are_series(draws) and not (all(map(is_plain, draws)) and len(set(map(len, draws))) == 1):
        return named("", pool_runs(draws, estimator, number, between))
    array = _as_draws(draws, "the draws")
    outcomes = pool_draws(array, estimator, number, between)
    if array.ndim == 2:
        return named("", next(outcomes))
    keys = range(array.shape[2]) if array.ndim == 3 else product(*map(range, array.shape[2:]))
    return _filled({key: named(f"element {key}", found) for key, found in zip(keys, outcomes, strict=True)})


def table(
    data: Any, estimator: Estimator | None = None, number: type = float, *, group: str | None = None
) -> Table:
    """A result for each column of a DataFrame, a mapping of names to series, or a 2-D array.

    An array has a row for each observation, and its columns are named 0, 1, … A DataFrame's columns of text
    or dates are left out, and listed. A mapping may hold finished results, such as those of `pool`.

    Of xarray's or ArviZ's data, each element of each variable is a column, and its chains are pooled.
    `group` chooses another than the posterior.

    >>> from tavc.core import NBM
    >>> t = table({"wait": [1, 3, 2, 6, 4, 8, 5, 3], "queue": [0, 1, 1, 2, 0, 0, 3, 1]}, NBM(2))
    >>> t
    column  n   mean  standard error     95% interval  sigma2  effective n
    wait    8  4.000           0.816   [1.402, 6.598]  5.3333          7.7
    queue   8  1.000           0.456  [-0.453, 2.453]  1.6667          5.5
    >>> t["wait"].mean
    4.0
    """
    if has_draws(data):
        return _of_variables(variables(data, group), estimator, number, True)
    if group is not None:
        raise BadParameter("group= is for an InferenceData or a DataTree")
    skipped, notes = [], []
    if isinstance(data, Mapping):
        columns = dict(data)
    elif names := _names(data):
        _require_distinct(names)
        columns = {name: _unwrapped(data[name]) for name in names}
        skipped = [name for name, column in columns.items() if not _is_numeric(column)]
        columns = {name: column for name, column in columns.items() if name not in skipped}
        if _has_chains(data, names):
            notes.append(_END_TO_END)
    else:
        array = _as_columns(data)
        columns = dict(enumerate(array.T))
        if len(array) < min(len(columns), _FEW_ROWS):
            notes.append(
                f"These are {len(columns)} series of {len(array)}. If each row is a chain, use numeric.chains."
            )
    outcomes = zip(columns, estimate_each(columns.values(), estimator, number), strict=True)
    return _filled({name: named(f"column {name!r}", found) for name, found in outcomes}, skipped, notes)


def _of_variables(
    found: Iterable[Variable], estimator: Estimator | None, number: type, between: bool
) -> Table:
    names, results, skipped, notes = [], [], [], []
    for name, draws, elements in found:
        if draws is None:
            notes.append(f"{name}: Left out, as it has no draws.")
        elif not _is_numeric(draws):
            skipped.append(name)
        else:
            names += elements
            results += map(named, map(repr, elements), pool_draws(draws, estimator, number, between))
    _require_distinct(names)
    return _filled(dict(zip(names, results, strict=True)), skipped, notes)


def _filled(results: dict[Any, Result], skipped: Sequence[Any] = (), notes: Sequence[str] = ()) -> Table:
    if not results:
        raise BadData("the data have no numeric column")
    return Table(results, tuple(skipped), tuple(notes))


def _variable(item: tuple[Any, Any]) -> Variable:
    name, data = item
    if has_draws(data) and not isinstance(data, Mapping):
        return next(variables(data.rename(name), None))
    draws = _as_draws(data, f"the draws of {name!r}")
    return Variable(name, draws, element_names(name, list(map(range, draws.shape[2:]))))


def _are_series(draws: Any) -> bool:
    """Whether this is a list of runs that hold single numbers."""

    def is_series(run: Any) -> bool:
        if hasattr(run, "shape"):
            return len(run.shape) == 1
        is_list = isinstance(run, Sequence) and not isinstance(run, str | bytes)
        return is_list and not (run and isinstance(run[0], Sized) and not isinstance(run[0], str))

    return isinstance(draws, list | tuple) and all(map(is_series, draws))


def _as_draws(data: Any, what: str) -> Array:
    try:
        masked = isinstance(data, list | tuple) and any(map(np.ma.is_masked, data))
        array: Array = np.ma.array(data) if masked else data if np.ma.is_masked(data) else np.asarray(data)
    except ValueError:
        raise BadData(
            f"{what} must have one shape in every chain: pool chains of unequal length with numeric.pool"
        ) from None
    if array.ndim < 2:
        given = f"{array.shape}" if array.ndim and not isinstance(data, Set) else type(data).__name__
        raise BadData(
            f"{what} must have the shape (chain, draw) or (chain, draw, ...), not {given}: "
            "for one series use numeric.estimate, for several numeric.table, and for results numeric.pool"
        )
    return array


def _as_columns(data: Any) -> Array:
    try:
        array = np.asanyarray(data, dtype=None if hasattr(data, "__array__") else object)
    except ValueError:
        array = np.zeros(0)
    if array.ndim > 2:
        raise BadData(
            f"a table's array is 2-D, and this has the shape {array.shape}: for (chain, draw, ...) use numeric.chains"
        )
    if array.ndim < 2:
        raise BadData(
            "a table needs a DataFrame, a mapping, or a 2-D array with rows of one length: "
            "for one series use numeric.estimate, and for runs of unequal length numeric.chains"
        )
    return np.asarray(array) if isinstance(array, np.matrix) else array


def _is_frame(data: Any) -> bool:
    return hasattr(type(data), "columns") or hasattr(type(data), "column_names")


def _names(data: Any) -> list[Any]:
    """The column names of an Arrow table, a DataFrame or a structured array."""
    if _is_frame(data):
        return list(data.column_names if hasattr(type(data), "column_names") else data.columns)
    return list(getattr(getattr(data, "dtype", None), "names", None) or ())


def _has_chains(frame: Any, names: list[Any]) -> bool:
    if "chain" in names:
        return len(set(np.asarray(frame["chain"]).tolist())) > 1
    index: Any = getattr(frame, "index", None)
    return "chain" in getattr(index, "names", ()) and len(index.unique("chain")) > 1


def _require_distinct(names: list[Any]) -> None:
    if len(set(names)) < len(names):
        raise BadData(f"two columns are named {Counter(names).most_common(1)[0][0]!r}: rename one")


def _unwrapped(column: Any) -> Array:
    return column if isinstance(column, np.ndarray) else np.asarray(column)


def _is_numeric(values: Array) -> bool:
    """A column with any number in it counts as numeric, so that stray text there is an error."""
    if values.dtype == object:
        return any(hasattr(value, "__float__") and value == value for value in values.flat)
    return values.dtype.kind in "biufc"
