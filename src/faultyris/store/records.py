"""The library's dataclasses as records. Files hold degrees; the library, radians."""

from collections.abc import Callable
from dataclasses import MISSING, fields
from functools import cache
from typing import Any, TypeVar

import numpy as np

from faultyris.store.netcdf import Record
from faultyris.store.variables import VARIABLES

Stored = TypeVar("Stored")

# They share their dimensions with other variables, so a file cannot hold them empty.
_LEFT_OUT_IF_EMPTY = ("direct_channel", "measured_surface", "intended_beams", "element_states")


def to_record(*items: Any) -> Record:
    record = {f.name: getattr(item, f.name) for item in items for f in fields(item)}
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
        if field.name not in record and afresh:
            values[field.name] = getattr(afresh(), field.name)
            continue
        if field.name not in record and (field.default, field.default_factory) != (MISSING,) * 2:
            continue
        value = np.asarray(record[field.name])
        if VARIABLES[field.name].units == "degree":
            value = np.asarray(record.get(f"{field.name}_rad", np.radians(value)))
        if field.name.endswith("_history"):
            value = value[~np.isnan(value)]  # the padding of `stack`
        values[field.name] = value if value.ndim else value.item()
    return kind(**values)
