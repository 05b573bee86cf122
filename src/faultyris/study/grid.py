"""The points of `faultyris.sweep`: every combination of the values of some scenario keys."""

import itertools
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from operator import attrgetter
from typing import Any

import numpy as np
import xarray

from faultyris.errors import InputError
from faultyris.scenario.schema import Scenario
from faultyris.scenario.validation import leaf_keys, suggestion
from faultyris.study.points import changed, label_of
from faultyris.study.requests import Point
from faultyris.study.summary import dimension_of, key_coordinate


@dataclass(frozen=True, eq=False)
class Grid:
    coordinates: dict[str, xarray.Variable]  #: by dimension, in the order of the keys
    points: list[Point]  #: the last key varies fastest

    @classmethod
    def of(cls, base: Scenario, values: Mapping[str, Iterable[Any]]) -> "Grid":
        """Raises InputError for a bad key, a bad value, or a bad combination of values."""
        if not isinstance(values, Mapping):
            raise InputError('grid: must map keys to lists, such as {"faults.count": [0, 20]}')
        lists = {key: _listed(key, given) for key, given in values.items()}
        points = []
        for combination in itertools.product(*lists.values()):
            changes = dict(zip(lists, combination, strict=True))
            label = ", ".join(f"{key}={label_of(value)}" for key, value in changes.items())
            points.append(Point(label, None, changed(base, changes, f"grid, at {label}")))
        places = np.arange(len(points)).reshape([len(each) for each in lists.values()])
        coordinates = {}
        for axis, key in enumerate(lists):
            if key not in (keys := leaf_keys(Scenario)):
                raise InputError(f"grid: {key}: is not a single key; {suggestion(key, keys)}")
            # From the checked scenarios, so that "1e6" and 1000000 are the same value.
            along = [points[row.flat[0]].scenario for row in np.moveaxis(places, axis, 0)]
            settings = list(map(attrgetter(key), along))
            for index, value in enumerate(settings):
                if value in settings[:index]:
                    raise InputError(f"grid: {key}: {label_of(value)} is listed twice; keep one")
            coordinates[dimension_of(key)] = key_coordinate(key, settings)
        return cls(coordinates, points)

    @property
    def keys(self) -> list[str]:
        return [each.attrs["key"] for each in self.coordinates.values()]

    def unfolded(self, summary: xarray.Dataset) -> xarray.Dataset:
        """The summary of these points, with a dimension for each key in place of `point`."""
        shape = [each.size for each in self.coordinates.values()]
        variables = {
            name: (
                (*self.coordinates, *each.dims[1:]),
                each.values.reshape(*shape, *each.shape[1:]),
                each.attrs,
            )
            for name, each in summary.items()
        }
        return summary.drop_dims("point").assign(variables).assign_coords(self.coordinates)


def _listed(key: str, given: Any) -> list[Any]:
    if not isinstance(key, str):
        raise InputError(f'grid: {key!r}: a key is text, such as "faults.count"')
    if isinstance(given, xarray.DataArray | np.ndarray):
        given = np.asarray(given).tolist()
    if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
        raise InputError(f"grid: {key}: must be a list of values, such as [{given!r}]")
    if not (values := list(given)):
        raise InputError(f"grid: {key}: has no values")
    return values
