"""Records (arrays by name) in NetCDF files that xarray, ncdump and MATLAB all open."""

import shutil
import tempfile
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from faultyris.arrays import Array
from faultyris.deferred import Deferred
from faultyris.errors import StorageError
from faultyris.store.atomic import atomic_path
from faultyris.store.coordinates import labels_along
from faultyris.store.migration import FORMAT_VERSION, migrated
from faultyris.store.variables import VARIABLES
from faultyris.version import __version__

if TYPE_CHECKING:
    import netCDF4
else:
    netCDF4 = Deferred("netCDF4")

_CHECKSUM_FROM = 16  # entries; for fewer, the chunk that a checksum needs outweighs the data
_LEADING = ("point", "scheme", "trial")

Record = dict[str, Any]


@dataclass(frozen=True, eq=False)
class Table:
    """Arrays that share some leading dimensions, such as `trial`."""

    values: Record
    leading: tuple[str, ...] = ()
    attributes: dict[str, Any] = field(default_factory=dict)
    #: Attributes of single variables, in place of those in `VARIABLES`.
    described: dict[str, dict[str, str]] = field(default_factory=dict)

    def row(self, index: int) -> Record:
        """One entry along the first leading dimension, without the coordinates."""
        return {n: array[index] for n, array in self.values.items() if not VARIABLES[n].standalone}

    def dimensions(self, name: str) -> tuple[str, ...]:
        if name in self.leading:
            return (name,)
        variable = VARIABLES[name]
        if variable.standalone:
            return variable.dimensions
        in_sequence = np.ndim(self.values.get(name)) > len(self.leading + variable.dimensions)
        return self.leading + ("pattern",) * in_sequence + variable.dimensions

    def description(self, name: str) -> dict[str, str]:
        usual = {"units": VARIABLES[name].units, "long_name": VARIABLES[name].long_name}
        return usual | self.described.get(name, {})

    def with_coordinates(self) -> Record:
        """The values, and the labels of each of their dimensions that has some."""
        values = dict(self.values)
        for name, value in self.values.items():
            for dimension, size in zip(self.dimensions(name), np.shape(value), strict=True):
                if dimension not in values and (found := labels_along(dimension, size)) is not None:
                    values[dimension] = found
        return values


def stack(records: Sequence[Mapping[str, Any]]) -> Record:
    """Along a new first axis. What a record lacks, or has less of, is NaN, 0 or empty text."""
    stacked = {}
    for name in dict.fromkeys(name for record in records for name in record):
        arrays = {i: np.asarray(record[name]) for i, record in enumerate(records) if name in record}
        shape = np.max([array.shape for array in arrays.values()], axis=0).astype(int)
        whole = np.zeros(
            (len(records), *shape), np.result_type(*{a.dtype for a in arrays.values()})
        )
        if whole.dtype.kind in "fc":
            whole[...] = np.nan
        for i, array in arrays.items():
            corner: list[Any] = [i, *map(slice, array.shape)]
            whole[tuple(corner)] = array
        stacked[name] = whole
    return stacked


def write(path: Path, table: Table, compress: bool = False) -> None:
    """The file is whole or absent. Raises StorageError if it cannot be written.

    HDF5 never opens a file where it is stored, here or in `read`: its locks fail on many cluster
    file systems, and an atomic write needs none.
    """
    values = table.with_coordinates() if "point" in table.leading else table.values
    attributes = table.attributes | {
        "format_version": FORMAT_VERSION,
        "package_version": __version__,
    }
    if labels := [n for n in values if VARIABLES[n].coordinate and table.dimensions(n) != (n,)]:
        attributes["coordinates"] = " ".join(labels)
    with atomic_path(path) as temporary, tempfile.TemporaryDirectory() as folder:
        local = Path(folder, "table.nc")
        with netCDF4.Dataset(local, "w") as file:
            file.setncatts(attributes)
            for name, value in values.items():
                _write_variable(file, table, name, np.asarray(value), compress)
        shutil.copyfile(local, temporary)


def _write_variable(
    file: "netCDF4.Dataset", table: Table, name: str, array: Array, compress: bool
) -> None:
    dimensions, attributes = table.dimensions(name), table.description(name)
    if array.dtype.kind == "c":
        array, dimensions = np.stack([array.real, array.imag], axis=-1), (*dimensions, "complex")
    elif array.dtype.kind == "U":
        encoded = np.asarray(np.strings.encode(array, "utf-8"))
        encoded = encoded.astype(f"S{max(encoded.itemsize, 1)}")
        array, dimensions = encoded[..., None].view("S1"), (*dimensions, f"{name}_length")
        attributes["_Encoding"] = "utf-8"
    elif array.dtype.kind == "b":
        array = array.astype("i1")
    for dimension, size in zip(dimensions, array.shape, strict=True):
        if dimension not in file.dimensions:
            file.createDimension(dimension, size)
    chunked = array.size >= _CHECKSUM_FROM
    variable = file.createVariable(
        name, array.dtype, dimensions, fletcher32=chunked, zlib=compress and chunked
    )
    variable.set_auto_chartostring(False)
    if array.size:
        variable[...] = array
    variable.setncatts(attributes)


def read(path: Path, only: Collection[str] | None = None) -> Table:
    """A file of this or any earlier format version, or `only` some of its variables.

    Raises StorageError if the file is damaged, or was written by a later version.
    """
    try:
        with netCDF4.Dataset("in memory", memory=path.read_bytes() or b"empty") as file:
            file.set_auto_mask(False)
            file.set_auto_chartostring(False)
            attributes = {name: file.getncattr(name) for name in file.ncattrs()}
            names = [name for name in file.variables if only is None or name in only]
            values = {name: _read_variable(file[name]) for name in names}
            leading = tuple(name for name in _LEADING if name in file.dimensions)
            described = {n: _description(file[n]) for n in names if n.startswith("point")}
    except FileNotFoundError:
        raise StorageError(f"{path}: no such file") from None
    except (IsADirectoryError, PermissionError) as error:
        raise StorageError(f"{path}: cannot be read: {error.strerror}") from None
    except (OSError, RuntimeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise StorageError(
            f"{path}: is damaged ({cause}). Delete it and run the same command again"
        ) from None
    version = attributes.get("format_version")
    if version is None:
        raise StorageError(
            f"{path}: is damaged, or is not a faultyris file: it has no format_version. "
            "If faultyris wrote it, delete it and run the same command again"
        )
    if version > FORMAT_VERSION:
        needed = attributes.get("package_version", "a later version")
        raise StorageError(
            f"{path}: has format_version {version}; upgrade faultyris to {needed} to read it"
        )
    attributes.pop("coordinates", None)
    return Table(migrated(values, attributes), leading, attributes, described)


def _description(variable: "netCDF4.Variable") -> dict[str, str]:
    return {name: variable.getncattr(name) for name in ("units", "long_name")}


def _read_variable(variable: "netCDF4.Variable") -> Array:
    array = np.asarray(variable[...])
    if variable.dimensions[-1:] == ("complex",):
        return np.ascontiguousarray(array).view(complex)[..., 0]
    if array.dtype.kind == "S":
        return np.asarray(np.strings.decode(array.view(f"S{array.shape[-1]}")[..., 0], "utf-8"))
    return array.astype(bool) if array.dtype == np.int8 else array
