"""NumPy's .npy and .npz. Nothing is ever unpickled."""

import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import IO

import numpy as np

from faultyris.arrays import Array
from faultyris.readers.formats.variable import Contents, Other, flattened, typed

PICKLED = (
    "holds pickled Python objects, which are never loaded; "
    "save plain numeric arrays, as numpy.savez(path, name=numpy.asarray(data)) does"
)


def list_numpy(path: Path) -> Contents:
    """The array of a .npy is named `array`. Fields of a structured array are arrays themselves."""
    members: list[str | None] = [None]
    if zipfile.is_zipfile(path) or path.suffix.lower() == ".npz":
        with zipfile.ZipFile(path) as archive:
            members = [name for name in archive.namelist() if name.endswith(".npy")]
    found: Contents = {}
    for member in members:
        name = (member or "array").removesuffix(".npy")
        with _stream(path, member) as stream:
            formats = np.lib.format
            first = formats.read_magic(stream) == (1, 0)
            read = formats.read_array_header_1_0 if first else formats.read_array_header_2_0
            shape, _, dtype = read(stream)
        if dtype.hasobject:
            found[name] = Other(PICKLED, may_hold_numbers=True)
            continue
        tree = typed(shape, dtype, partial(_read, path, member))
        found |= flattened(tree, "" if member is None and isinstance(tree, dict) else name)
    return found


def _read(path: Path, member: str | None) -> Array:
    with _stream(path, member) as stream:
        return np.lib.format.read_array(stream, allow_pickle=False)


@contextmanager
def _stream(path: Path, member: str | None) -> Iterator[IO[bytes]]:
    if member is None:
        with path.open("rb") as file:
            yield file
    else:
        with zipfile.ZipFile(path) as archive, archive.open(member) as stream:
            yield stream
