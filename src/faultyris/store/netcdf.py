"""Datasets in NetCDF files that xarray, ncdump and MATLAB all open.

HDF5 never opens a file where it is stored: its locks fail on many cluster file systems, and an
atomic write needs none. So a file is written elsewhere and copied, and is read from memory.
"""

import shutil
import tempfile
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
import xarray

from faultyris.arrays import Array
from faultyris.errors import StorageError
from faultyris.store.atomic import atomic_path
from faultyris.store.labelled import labelled, with_coordinates
from faultyris.store.migration import FORMAT_VERSION, added_since
from faultyris.version import __version__

_CHECKSUM_FROM = 16  # entries; for fewer, the chunk that a checksum needs outweighs the data
_LEADING = ("point", "scheme", "trial")


def save(
    path: Path,
    data: xarray.Dataset,
    groups: Mapping[str, xarray.Dataset] | None = None,
    compress: bool = False,
) -> None:
    """The file is whole or absent. Raises StorageError if it cannot be written."""
    with atomic_path(path) as temporary, tempfile.TemporaryDirectory() as folder:
        local = Path(folder, "local.nc")
        with netCDF4.Dataset(local, "w") as file:
            versioned = data.assign_attrs(
                format_version=FORMAT_VERSION, package_version=__version__
            )
            defined = _define_group(file, versioned, compress)
            for name, group in (groups or {}).items():
                defined += _define_group(file.createGroup(name), group, compress)
            # Only now: NetCDF goes through the whole file whenever data follows a definition.
            for stored, array in defined:
                stored[...] = array
        shutil.copyfile(local, temporary)


def _define_group(
    group: netCDF4.Dataset, data: xarray.Dataset, compress: bool
) -> list[tuple[netCDF4.Variable, Array]]:
    """Each variable that is not empty, with the array that is still to be written to it."""
    defined = []
    group.setncatts(data.attrs)
    if labels := [str(name) for name in data.coords if name not in data.dims]:
        group.setncattr("coordinates", " ".join(labels))
    for name, variable in data.variables.items():
        array, dimensions = variable.values, tuple(map(str, variable.dims))
        attributes = dict(variable.attrs)
        if array.dtype.kind in "UOT":
            encoded = np.asarray(np.strings.encode(array.astype(str), "utf-8"))
            encoded = encoded.astype(f"S{max(encoded.itemsize, 1)}")
            array, dimensions = encoded[..., None].view("S1"), (*dimensions, f"{name}_length")
            attributes["_Encoding"] = "utf-8"
        elif array.dtype.kind == "b":
            array = array.astype("i1")
        for dimension, size in zip(dimensions, array.shape, strict=True):
            if dimension not in group.dimensions:
                group.createDimension(dimension, size)
        chunked = array.size >= _CHECKSUM_FROM
        stored = group.createVariable(
            str(name), array.dtype, dimensions, fletcher32=chunked, zlib=compress and chunked
        )
        stored.set_auto_chartostring(False)
        stored.setncatts(attributes)
        if array.size:
            defined.append((stored, array))
    return defined


def load(path: Path, only: Collection[str] | None = None) -> xarray.Dataset:
    """A file of this or any earlier format version, or `only` some of its variables.

    Raises StorageError if the file is damaged, or was written by a later version.
    """
    return load_groups(path, only)[""]


def load_groups(path: Path, only: Collection[str] | None = None) -> dict[str, xarray.Dataset]:
    """As `load`, with each group under its name, and the file's root under ""."""
    try:
        with netCDF4.Dataset("in memory", memory=path.read_bytes() or b"empty") as file:
            file.set_auto_mask(False)
            file.set_auto_chartostring(False)
            read = {
                name: _read_group(each, only) for name, each in {"": file, **file.groups}.items()
            }
    except FileNotFoundError:
        raise StorageError(f"{path}: no such file") from None
    except (IsADirectoryError, PermissionError) as error:
        raise StorageError(f"{path}: cannot be read: {error.strerror}") from None
    except (OSError, RuntimeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise StorageError(
            f"{path}: is damaged ({cause}). Delete it and run the same command again"
        ) from None
    return read | {"": _migrated(read[""], path)}


def _read_group(group: netCDF4.Dataset, only: Collection[str] | None) -> xarray.Dataset:
    names = [n for n in group.variables if only is None or n in only or n in group.dimensions]
    variables = {name: _read_variable(group[name]) for name in names}
    return with_coordinates(variables, _attributes(group))


def _read_variable(stored: netCDF4.Variable) -> xarray.Variable:
    array, dimensions = np.asarray(stored[...]), stored.dimensions
    if array.dtype.kind == "S":
        text = np.strings.decode(array.view(f"S{array.shape[-1]}")[..., 0], "utf-8")
        array, dimensions = np.asarray(text), dimensions[:-1]
    elif array.dtype.kind == "O":  # text as xarray writes it
        array = array.astype(str)
    elif array.dtype == np.int8:
        array = array.astype(bool)
    return xarray.Variable(dimensions, array, _attributes(stored))


def _attributes(stored: netCDF4.Dataset | netCDF4.Variable) -> dict[str, Any]:
    """Without those that only say how it is stored."""
    names = [n for n in stored.ncattrs() if n[0] != "_" and n not in ("coordinates", "dtype")]
    return {name: stored.getncattr(name) for name in names}


def _migrated(data: xarray.Dataset, path: Path) -> xarray.Dataset:
    version = data.attrs.get("format_version")
    if version is None:
        raise StorageError(
            f"{path}: is damaged, or is not a faultyris file: it has no attribute format_version. "
            "If faultyris wrote it, delete it and run the same command again"
        )
    if version > FORMAT_VERSION:
        needed = data.attrs.get("package_version", "a later version")
        raise StorageError(
            f"{path}: has format_version {version}; upgrade faultyris to {needed} to read it"
        )
    values = {str(name): each.values for name, each in data.variables.items()}
    if not (added := added_since(values, data.attrs)):
        return data
    later = labelled(added, [name for name in _LEADING if name in data.dims])
    return data.assign_coords(later.coords).assign(later.data_vars)
