"""HDF5, as MATLAB (version 7.3), Octave and h5py each lay it out."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from faultyris.arrays import Array
from faultyris.readers.formats.matlab import PLAIN_CLASSES, read_nested, undecoded
from faultyris.readers.formats.octave import expanded_range, from_columns
from faultyris.readers.formats.variable import (
    EMPTY,
    Contents,
    Other,
    as_complex,
    cell_of,
    flattened,
    typed,
)


def list_hdf5(path: Path, by_columns: bool) -> Contents:
    """The variables. MATLAB and Octave store `by_columns`, so their axes are reversed here."""
    with _open(path) as file:
        names = [name for name in file if not name.startswith("#")]
        tree = {name: _item(path, file[name], by_columns) for name in names}
        nested = [name for name in names if _needs_decoding(file[name])]
    for name, decoded in _decoded(path, nested).items():
        # Of a struct that cannot be decoded whole, the plain fields are still of use.
        if not (isinstance(decoded, Other) and isinstance(tree[name], dict)):
            tree[name] = decoded
    return flattened(tree)


def _decoded(path: Path, names: list[str]) -> dict[str, Any]:
    """`mat-io` opens a file by name, so HDF5 locks it, which many cluster file systems refuse."""
    if not names:
        return {}
    with tempfile.TemporaryDirectory() as folder:
        return read_nested(shutil.copyfile(path, Path(folder, "copy.mat")), names)


@contextmanager
def _open(path: Path) -> Iterator[Any]:
    with path.open("rb") as stream, h5py.File(stream, "r") as file:  # a stream takes no lock
        yield file


def _matlab_class(item: Any) -> str | None:
    kind = item.attrs.get("MATLAB_class")
    return kind.decode() if isinstance(kind, bytes) else kind


def _needs_decoding(item: Any) -> bool:
    kind = _matlab_class(item)
    return kind is not None and (kind not in PLAIN_CLASSES or "MATLAB_sparse" in item.attrs)


def _item(path: Path, item: Any, by_columns: bool) -> Any:
    if "OCTAVE_NEW_FORMAT" in item.attrs:
        return _octave_item(path, item)
    if _needs_decoding(item) and _matlab_class(item) != "struct":
        return Other() if _matlab_class(item) == "char" else undecoded()
    if hasattr(item, "keys"):
        return {name: _item(path, item[name], by_columns) for name in item}
    if item.attrs.get("MATLAB_empty") or item.shape is None:  # MATLAB stores the shape as data
        return EMPTY
    if by_columns and item.dtype == object:  # references, to a field of each struct in an array
        return undecoded()
    shape = item.shape[::-1] if by_columns else item.shape
    return typed(shape, item.dtype, partial(_read, path, item.name, by_columns))


def _read(path: Path, name: str, by_columns: bool) -> Array:
    with _open(path) as file:
        values = np.asarray(file[name][()])
    return values.T if by_columns else values


def _octave_item(path: Path, item: Any) -> Any:
    kind, value = item["type"][()].decode(), item.get("value")
    if "OCTAVE_EMPTY_MATRIX" in item.attrs:
        return EMPTY
    if value is None or "string" in kind:
        return Other()
    if kind.endswith("struct"):
        return {name: _octave_item(path, value[name]) for name in value}
    if kind == "cell":
        names = sorted(set(value) - {"dims"}, key=lambda name: int(name.lstrip("_")))
        entries = [_octave_item(path, value[name]) for name in names]
        return cell_of(entries, tuple(value["dims"][()][::-1]))
    if kind.startswith("sparse"):
        parts = (as_complex(value[name][()]).ravel() for name in ("data", "ridx", "cidx"))
        return from_columns((int(value["nr"][()]), int(value["nc"][()])), *parts)
    if kind.endswith("range"):
        return expanded_range(*value[()].tolist())
    return (
        _item(path, value, by_columns=True)
        if kind.endswith(("matrix", "scalar", "bool"))
        else Other()
    )
