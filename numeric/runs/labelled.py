"""The draws in xarray's and ArviZ's containers, which are known by their attributes and never imported."""

from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ...core import BadData, BadParameter
from ..arithmetic import Array

_SAMPLE = ("chain", "draw")


class Variable(NamedTuple):
    """`draws` has the shape (chain, draw, ...), or is None if the variable is not over draws."""

    name: Any
    draws: Array | None
    elements: list[Any]


def has_draws(data: Any) -> bool:
    """Whether this is an InferenceData, or a DataTree, Dataset or DataArray over chains or draws."""
    if _groups(data):
        return True
    return _is_labelled(data) and any(map(_is_sampled, _arrays(data).values()))


def variables(data: Any, group: str | None) -> Iterator[Variable]:
    """Each element is named as in ArviZ, such as `theta[Choate]`, and they come in C order."""
    for name, array in _arrays(_chosen(data, group)).items():
        if not _is_sampled(array):
            yield Variable(name, None, [])
            continue
        if stacked := _stacked(array):
            size, array = array.size, array.unstack(stacked)
            if array.size != size:
                raise BadData(
                    f"{name!r} holds only some draws of each chain, which hides their correlation: pass all"
                )
        dims = list(array.dims)
        if "draw" not in dims:
            raise BadData(
                f"{name!r} has the dimensions {', '.join(map(str, dims))}: "
                "rename the one along which the chains run to draw"
            )
        draws = np.asarray(array)
        if "chain" not in dims:
            draws, dims = draws[None], ["chain", *dims]
        labels = [_labels(array, dim) for dim in dims if dim not in _SAMPLE]
        yield Variable(
            name, np.moveaxis(draws, list(map(dims.index, _SAMPLE)), [0, 1]), element_names(name, labels)
        )


def element_names(name: Any, labels: list[Any]) -> list[Any]:
    """From the labels along each further dimension."""
    if not labels:
        return [name]
    return [f"{name}[{','.join(place)}]" for place in product(*(list(map(str, along)) for along in labels))]


def _is_labelled(data: Any) -> bool:
    return hasattr(type(data), "dims") and hasattr(type(data), "coords")


def _groups(data: Any) -> dict[str, Any]:
    if _is_labelled(data):
        return dict(getattr(data, "children", {})) if isinstance(data, Mapping) else {}
    if isinstance(data, Mapping) and callable(getattr(data, "groups", None)):
        return dict(data)
    return {}


def _chosen(data: Any, group: str | None) -> Any:
    groups = _groups(data)
    if group is not None:
        if group not in groups:
            raise BadParameter(f"there is no group {group!r}: the data have {', '.join(groups) or 'none'}")
        return groups[group]
    if "posterior" in groups:
        return groups["posterior"]
    if _is_labelled(data) and any(map(_is_sampled, _arrays(data).values())):
        return data
    sampled = [one for one in groups.values() if any(map(_is_sampled, _arrays(one).values()))]
    if len(sampled) != 1:
        raise BadData(f"there is no group 'posterior': choose one of {', '.join(groups)} with group=")
    return sampled[0]


def _arrays(data: Any) -> dict[Any, Any]:
    if isinstance(data, Mapping):
        return dict(getattr(data, "data_vars", {}))
    return {"x" if data.name is None else data.name: data}


def _is_sampled(array: Any) -> bool:
    return "draw" in array.dims or ("chain" in array.dims and array.ndim > 1) or bool(_stacked(array))


def _stacked(array: Any) -> Any:
    """The dimension into which chain and draw were stacked, as `arviz.extract` does, or None."""
    if "draw" in array.dims or "draw" not in array.indexes:
        return None
    return array.coords["draw"].dims[0]


def _labels(array: Any, dim: Any) -> Any:
    if dim not in array.indexes:
        return range(array.sizes[dim])
    index = array.indexes[dim]
    labels = index.astype(str) if index.dtype.kind in "mM" else index
    return [label.decode(errors="replace") if isinstance(label, bytes) else label for label in labels]
