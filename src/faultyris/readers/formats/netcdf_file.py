"""NetCDF, classic or version 4, with its groups."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from faultyris.arrays import Array
from faultyris.readers.formats.complex_parts import complex_pair
from faultyris.readers.formats.variable import Contents, flattened, typed

_PART_OF_A_NUMBER = re.compile("imag|phase|angle|arg", re.IGNORECASE)


def list_netcdf(path: Path) -> tuple[Contents, dict[str, str]]:
    """The variables, without those that only label an axis, and the global attributes."""
    with _open(path) as file:
        attributes = {name: str(file.getncattr(name)) for name in file.ncattrs()}
        return flattened(_group(path, file)), attributes


def _open(path: Path) -> Any:
    with path.open("rb") as file:
        if file.read(3) == b"CDF":
            return netCDF4.Dataset(path)
    # From memory, HDF5 takes no lock, and the path may hold any character on Windows too.
    return netCDF4.Dataset("in memory", memory=path.read_bytes())


def _group(path: Path, group: Any) -> dict[str, Any]:
    variables = group.variables
    axes = {axis for name in variables for axis in variables[name].dimensions if axis != name}
    tree = {}
    for name, variable in variables.items():
        if variable.dimensions == (name,) and name in axes:
            continue
        read = partial(_read, path, f"{group.path.rstrip('/')}/{name}")
        if parts := _named_parts(variable):
            tree[name] = {
                part: typed(variable.shape[:-1], np.dtype(variable.dtype), partial(_part, read, i))
                for i, part in enumerate(parts)
            }
        else:
            tree[name] = typed(variable.shape, np.dtype(variable.dtype), read)
    return tree | {name: _group(path, child) for name, child in group.groups.items()}


def _named_parts(variable: Any) -> list[str]:
    """The labels of a last axis of 2, if they call it the two parts of a complex number."""
    if variable.shape[-1:] != (2,):
        return []
    axis = variable.get_dims()[-1]
    if axis.name not in axis.group().variables or axis.name == variable.name:
        return []
    labels = np.asarray(axis.group()[axis.name][...])
    if labels.dtype.kind == "S" and labels.ndim == 2:
        labels = netCDF4.chartostring(labels)
    names = [label.strip() for label in labels.astype(str).ravel()]
    is_pair = complex_pair(names) or any(map(_PART_OF_A_NUMBER.match, names))
    return names if is_pair and len(set(names)) == 2 else []


def _part(read: Callable[[], Array], index: int) -> Array:
    return read()[..., index]


def _read(path: Path, name: str) -> Array:
    with _open(path) as file:
        values = file[name][...]
    if not values.dtype.names and np.ma.is_masked(values):
        return np.ma.filled(values.astype(float), np.nan)
    return np.asarray(values)
