"""Records: arrays by the names in `variables.py`. They hold degrees; the library, radians."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import MISSING, fields
from functools import cache
from typing import Any, TypeVar

import numpy as np

from faultyris.arrays import Array
from faultyris.store.variables import VARIABLES

Record = dict[str, Any]
Stored = TypeVar("Stored")

# They share their dimensions with other variables, so a file cannot hold them empty.
_LEFT_OUT_IF_EMPTY = ("direct_channel", "measured_surface", "intended_beams", "element_states")


def to_record(*items: Any) -> Record:
    record = {f.name: getattr(item, f.name) for item in items for f in fields(item)}
    record.pop("scenario", None)  # a file holds a system's scenario as text, beside its arrays
    for name, value in list(record.items()):
        if name in _LEFT_OUT_IF_EMPTY and not value.size:
            del record[name]
        if VARIABLES[name].units == "degree":
            record[name] = np.degrees(value)
            if f"{name}_rad" in VARIABLES:  # later stages must start from the very same bits
                record[f"{name}_rad"] = value
    return record


def from_record(
    kind: type[Stored], record: Record, afresh: Callable[[], Stored] | None = None
) -> Stored:
    """The dataclass `kind`, from its fields in a record.

    A field that is newer than the record is taken from `afresh()`, or else left at its default.
    Raises KeyError if there is neither.
    """
    values = {}
    afresh = afresh and cache(afresh)
    for field in fields(kind):  # type: ignore[arg-type]
        if field.name == "scenario":
            continue
        if field.name not in record and afresh:
            values[field.name] = getattr(afresh(), field.name)
            continue
        if field.name not in record and (field.default, field.default_factory) != (MISSING,) * 2:
            continue
        value = np.asarray(record[field.name])
        if VARIABLES[field.name].units == "degree":
            value = _radians(value, record.get(f"{field.name}_rad"))
        if field.name.endswith("_history"):
            value = value[~np.isnan(value)]  # the padding of `stacked`
        values[field.name] = value if value.ndim else value.item()
    return kind(**values)


def _radians(degrees: Array, exact: Array | None) -> Array:
    """The exact copy counts only while it agrees, for a user who edits a file edits the degrees."""
    if exact is not None and np.allclose(np.degrees(exact), degrees, 1e-12, 0, equal_nan=True):
        return np.asarray(exact)
    return np.asarray(np.radians(degrees))


def stacked(records: Sequence[Mapping[str, Any]]) -> Record:
    """Along a new first axis. What a record lacks, or has less of, is NaN, 0 or empty text."""
    return assembled((((index,), each) for index, each in enumerate(records)), (len(records),))


def assembled(
    pieces: Iterable[tuple[tuple[int | slice, ...], Mapping[str, Any]]], shape: tuple[int, ...]
) -> Record:
    """As `stacked`, along several axes.

    Args:
        pieces: each record, after its place. Its arrays begin with an axis for each slice there.
        shape: of the new axes.
    """
    found: dict[str, list[tuple[tuple[int | slice, ...], Array]]] = {}
    for place, record in pieces:
        for name, value in record.items():
            array = np.asarray(value)
            own = array.shape[sum(isinstance(each, slice) for each in place) :]
            found.setdefault(name, []).append(((*place, *map(slice, own)), array))
    whole = {}
    for name, arrays in found.items():
        ends = [[each.stop for each in place[len(shape) :]] for place, _ in arrays]  # type: ignore[union-attr]
        kind = np.result_type(*{array.dtype for _, array in arrays})
        whole[name] = np.zeros((*shape, *np.max(ends, axis=0).astype(int)), kind)
        if kind.kind in "fc":
            whole[name][...] = np.nan
        for place, array in arrays:
            whole[name][place] = array
    return whole
