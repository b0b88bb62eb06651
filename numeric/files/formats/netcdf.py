"""ArviZ's InferenceData in NetCDF-4: groups of variables over the dimensions chain and draw."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from ....core import BadData, TooLarge
from ..common.cells import label
from ..common.request import Chunk, Remarks, Request, listed, position, shown
from ..layout.delimiters import MAX_COLUMNS
from ..source.unpacking import Source
from .typed import CHUNK_BYTES, Arrays, TypedTable

_SAMPLE = ("chain", "draw")


def read_netcdf(source: Source, request: Request, remarks: Remarks) -> Iterator[Chunk]:
    """Each element of a variable is a column, and each chain a run."""
    try:
        import h5netcdf
        import h5py  # noqa: F401
    except ImportError:
        raise BadData(
            "this is an HDF5 or NetCDF file, which needs h5netcdf and h5py: pip install 'tavc[netcdf]'"
        ) from None
    stored = source.seekable_file()
    try:
        with h5netcdf.File(stored, "r", phony_dims="sort", decode_vlen_strings=True) as file:
            yield from _read_group(_chosen_group(file, request, remarks), source, request, remarks)
    except (OSError, KeyError, RuntimeError) as error:
        raise BadData(f"the HDF5 or NetCDF file cannot be read ({str(error)[:200]})") from None


def _chosen_group(file: Any, request: Request, remarks: Remarks) -> Any:
    groups = {name: group for name, group in [("/", file), *file.groups.items()] if _variables(group)}
    if not groups:
        raise BadData(
            "this HDF5 or NetCDF file has no variables over chain and draw, as ArviZ writes them: "
            "save its table as CSV, Parquet or .npy"
        )
    names = sorted(groups, key=lambda name: name != "posterior")
    wanted = request.table or (names[0] if names[0] == "posterior" or len(names) == 1 else "")
    if 0 < (place := position(wanted) or 0) <= len(names):
        wanted = names[place - 1]
    if wanted not in groups:
        fault = f"there is no group {shown(wanted or 'posterior')}"
        raise BadData(f"{fault}: choose one with --table. They are, counted from 1: {listed(names)}")
    if request.table is None and len(names) > 1:
        remarks.note("group", f"the group posterior is read; --table chooses another: {listed(names[1:])}")
    return groups[wanted]


def _variables(group: Any) -> dict[str, Any]:
    return {name: one for name, one in group.variables.items() if set(_SAMPLE) <= set(one.dimensions)}


def _read_group(group: Any, source: Source, request: Request, remarks: Remarks) -> Iterator[Chunk]:
    variables = _variables(group)
    sizes = {
        name: size for one in variables.values() for name, size in zip(one.dimensions, one.shape, strict=True)
    }
    others = {name: [d for d in one.dimensions if d not in _SAMPLE] for name, one in variables.items()}
    widths = {name: math.prod(sizes[d] for d in dimensions) for name, dimensions in others.items()}
    if sum(widths.values()) > MAX_COLUMNS:
        raise TooLarge(f"there are {sum(widths.values())} columns, more than the limit of {MAX_COLUMNS}")
    # The variable of each column, and the column's place among its elements.
    owners = [(name, i) for name in variables for i in range(widths[name])]
    names = [
        f"{name}[{','.join(labels)}]" if labels else name
        for name, dimensions in others.items()
        for labels in product(*(_coordinates(group, d, sizes[d]) for d in dimensions))
    ]
    types = [np.dtype(variables[name].dtype) for name, _ in owners]
    chain, draw = len(names), len(names) + 1
    if request.by not in (None, "chain"):
        raise BadData("--by does not go with this file, whose chains are its runs")
    typed = TypedTable(
        [*names, *_SAMPLE],
        [*(kind.kind in "biuf" for kind in types), False, True],
        lambda i: str(types[i]) if i < chain else "labels",
        replace(request, by="chain"),
        remarks,
        unlisted=[draw],
    )
    remarks.by = "chain"
    needed = [i for i in typed.needed(typed.columns) if i < chain]
    read = {owners[i][0] for i in needed}
    step = max(1, CHUNK_BYTES // (8 * (1 + sum(widths[name] for name in read))))
    for run, title in enumerate(_coordinates(group, "chain", sizes["chain"])):
        for start in range(0, sizes["draw"], step):
            draws = slice(start, min(start + step, sizes["draw"]))
            slabs = {name: _slab(variables[name], run, draws) for name in read}
            arrays = {i: slabs[owners[i][0]][:, owners[i][1]] for i in needed}
            arrays[draw] = np.arange(draws.start, draws.stop)
            arrays[chain] = np.full(len(arrays[draw]), label(title) or str(run))
            yield typed.chunk(typed.columns, Arrays(arrays), start, f"chain {title}, row")
            source.report((run + draws.stop / sizes["draw"]) / sizes["chain"])
    typed.finish()


def _coordinates(group: Any, dimension: str, size: int) -> list[str]:
    """The labels along a dimension, or else its indices."""
    variable = group.variables.get(dimension)
    values = variable[...].tolist() if variable is not None and variable.shape == (size,) else range(size)
    return [value.decode(errors="replace") if isinstance(value, bytes) else str(value) for value in values]


def _slab(variable: Any, run: int, draws: slice) -> np.ndarray:
    """A row for each draw, unpacked by the CF conventions."""
    index = tuple({"chain": run, "draw": draws}.get(name, slice(None)) for name in variable.dimensions)
    left = [name for name in variable.dimensions if name != "chain"]
    values = np.moveaxis(variable[index], left.index("draw"), 0).reshape(draws.stop - draws.start, -1)
    if values.dtype.kind not in "iuf":
        return values
    for name in ("_FillValue", "missing_value"):
        if name in variable.attrs:
            values = np.where(np.isin(values, variable.attrs[name]), np.nan, values)
    return values * variable.attrs.get("scale_factor", 1) + variable.attrs.get("add_offset", 0)
