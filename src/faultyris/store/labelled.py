"""From arrays by name to an `xarray.Dataset`, and back."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import xarray

from faultyris.arrays import Array
from faultyris.store.coordinates import labels_along
from faultyris.store.records import Record
from faultyris.store.variables import VARIABLES, Variable


def labelled(
    values: Mapping[str, Any],
    leading: Sequence[str] = (),
    attributes: Mapping[str, Any] | None = None,
    variables: Mapping[str, Variable] = VARIABLES,
) -> xarray.Dataset:
    """The arrays with their dimensions, coordinates, units and names.

    As in a file, a complex array gains a last dimension `complex`: real, imaginary. An array with
    one axis more than its variable has is a sequence, along `pattern`.

    Args:
        values: by the names in `variables`.
        leading: dimensions that come first in every array, such as `trial`.
        attributes: of the whole Dataset.
        variables: what each name means.
    """
    data = {}
    for name, value in values.items():
        array, variable = np.asarray(value), variables[name]
        if name in leading:
            dimensions: tuple[str, ...] = (name,)
        elif variable.standalone:
            dimensions = variable.dimensions
        else:
            in_sequence = array.ndim > len(leading) + len(variable.dimensions)
            dimensions = (*leading, *("pattern",) * in_sequence, *variable.dimensions)
        if array.dtype.kind == "c":
            array, dimensions = np.stack([array.real, array.imag], -1), (*dimensions, "complex")
        data[name] = xarray.Variable(dimensions, array, _description(variable))
    return with_coordinates(data, attributes or {})


def with_coordinates(
    variables: Mapping[str, xarray.Variable], attributes: Mapping[str, Any]
) -> xarray.Dataset:
    """The variables as a Dataset, with the labels of each dimension that has some."""
    coordinates = {n: v for n, v in variables.items() if n in VARIABLES and VARIABLES[n].coordinate}
    sizes = {str(name): size for each in variables.values() for name, size in each.sizes.items()}
    for name, size in sizes.items():
        if name not in variables and (labels := labels_along(name, size)) is not None:
            coordinates[name] = xarray.Variable(name, labels, _description(VARIABLES[name]))
    data = {name: each for name, each in variables.items() if name not in coordinates}
    return xarray.Dataset(data, coordinates, attributes)


def arrays_of(data: xarray.Dataset) -> Record:
    """The reverse of `labelled`, without the coordinates."""
    return {str(name): _array(str(name), data.variables[name]) for name in data.data_vars}


def by_trial(data: xarray.Dataset) -> Iterator[Record]:
    """The record of each trial. A variable without that dimension is the same in all."""
    arrays = arrays_of(data)
    varying = {name for name in arrays if "trial" in data.variables[name].dims}
    for index, trial in enumerate(data["trial"].values):
        yield arrays | {name: arrays[name][index] for name in varying} | {"trial": trial}


def _array(name: str, variable: xarray.Variable) -> Array:
    """Its axes go by their names, since arithmetic in xarray may have put them in another order."""
    own = VARIABLES[name].dimensions if name in VARIABLES else ()
    order = dict.fromkeys(("point", "scheme", "trial", ..., "pattern", *own, "complex"))
    array = variable.transpose(*order, missing_dims="ignore").values
    if "complex" in variable.dims:
        return np.ascontiguousarray(array, dtype=float).view(complex)[..., 0]
    return array


def _description(variable: Variable) -> dict[str, str]:
    return {"units": variable.units, "long_name": variable.long_name}
