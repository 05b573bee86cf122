"""The one form that every format is brought to: arrays under dotted names."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from faultyris.arrays import Array
from faultyris.readers.formats.complex_parts import complex_pair

Shape = tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Variable:
    """An array of numbers, which is not read until it is asked for."""

    shape: Shape
    read: Callable[[], Array]
    listed: int = 0  #: how many leading axes run over the entries of a cell or a struct array


@dataclass(frozen=True)
class Other:
    """Anything else that a file holds."""

    cause: str = "must hold numbers, not text or an object"
    may_hold_numbers: bool = False
    text: Callable[[], Array] | None = None  #: reads it, if it is an array of strings


Contents = dict[str, Variable | Other]
_TEXT = "SUT"  # NumPy's kinds of string
EMPTY = np.empty((0, 0))


def flattened(value: Any, name: str = "") -> Contents:
    """Every array in a tree of mappings, structured arrays and object arrays (cells).

    A field is named `parent.field`. Entries of a cell that have one shape become one array, with
    the cell's axes first; others are named `cell{1}`, `cell{2}` and so on.
    """
    if isinstance(value, Variable | Other):
        return {name: value}
    if isinstance(value, np.ndarray) and value.dtype.names:
        value = {field: value[field] for field in value.dtype.names}
    if isinstance(value, Mapping) and (value or not name):
        found: Contents = {}
        for key, child in value.items():
            found |= flattened(child, f"{name}.{key}" if name else str(key))
        return found
    if hasattr(value, "toarray"):  # sparse
        return {name: Variable(value.shape, value.toarray)}
    if isinstance(value, str):
        value = np.array(value)
    if not isinstance(value, np.ndarray):
        return {name: Other()}
    if value.dtype.kind in "biufc" or not value.size:
        return {name: Variable(value.shape, lambda: value)}
    if value.dtype == object:
        return _cell(value, name)
    return {name: Other(text=(lambda: value) if value.dtype.kind in _TEXT else None)}


def typed(shape: Shape, dtype: np.dtype, read: Callable[[], Array]) -> Any:
    """What an array of this type is, as a tree for `flattened`.

    A compound type is complex if its two fields are a `complex_pair`. Otherwise each field is an
    array of its own, as in a struct.
    """
    if dtype.kind in _TEXT:
        return Other(text=read)
    if dtype.names is None:
        return Variable(shape + dtype.shape, read) if dtype.base.kind in "biufc" else Other()
    pair = complex_pair(dtype.names)
    if pair and len(dtype.names) == 2 and all(dtype[part].kind in "iuf" for part in pair):
        return Variable(shape, lambda: as_complex(read()))

    def field(name: str) -> Array:
        return np.asarray(read())[name]

    return {name: typed(shape, dtype[name], partial(field, name)) for name in dtype.names}


def as_complex(values: Array) -> Array:
    """Complex numbers if the array's fields are a `complex_pair`, and else the array."""
    values = np.asarray(values)
    pair = complex_pair(values.dtype.names or ())
    return values if pair is None else values[pair[0]] + 1j * values[pair[1]]


def cell_of(entries: list[Any], shape: Shape) -> Array:
    """An object array from entries that are listed column by column."""
    cell = np.empty(len(entries), dtype=object)
    for index, entry in enumerate(entries):
        cell[index] = entry
    return cell.reshape(shape, order="F")


def _cell(cell: Array, name: str) -> Contents:
    entries = [flattened(entry, name) for entry in cell.ravel(order="F")]
    if len(entries) == 1:
        return entries[0]
    outer = tuple(length for length in cell.shape if length != 1)
    found: Contents = {}
    for key in dict.fromkeys(key for entry in entries for key in entry):
        parts = [entry.get(key) for entry in entries]
        arrays = [part for part in parts if isinstance(part, Variable)]
        if not arrays:
            found[key] = _texts([part for part in parts if isinstance(part, Other)])
        elif len(arrays) == len(parts) and len({(a.shape, a.listed) for a in arrays}) == 1:
            found[key] = _stacked(arrays, outer)
        else:
            field = key.removeprefix(name)
            found |= {f"{name}{{{i}}}{field}": part for i, part in enumerate(parts, 1) if part}
    return found


def _texts(parts: list[Other]) -> Other:
    """A cell of strings is one array of them."""
    reads = [part.text for part in parts if part.text]
    if len(reads) < len(parts):
        return replace(parts[0], text=None)
    return Other(text=lambda: np.concatenate([np.ravel(read()) for read in reads]))


def _stacked(parts: list[Variable], outer: Shape) -> Variable:
    shape = (*outer, *parts[0].shape)
    places = np.arange(len(parts)).reshape(outer, order="F")
    return Variable(
        shape,
        lambda: np.stack([part.read() for part in parts])[places],
        len(outer) + parts[0].listed,
    )
