"""The labels along each dimension."""

from collections.abc import Sequence

import numpy as np

from faultyris.arrays import Array

_NAMED = {
    "angle": ["elevation", "azimuth"],
    "angle_2": ["elevation", "azimuth"],
    "axis": ["y", "z"],
    "space": ["x", "y", "z"],
    "pilots": ["without", "with"],
}
_RASTER = ("elevation", "azimuth")
_COUNTED = ("round", "iteration", "user", "draw", "pattern")
_UNITS = {"dbm": "dBm", "db": "dB", "dbsm": "dBsm", "deg": "degree", "m": "m", "ghz": "GHz"}


def labels_along(dimension: str, size: int) -> Array | None:
    """The coordinate of one of a variable's own dimensions; None if it has none."""
    if dimension in _NAMED:
        return np.array(_NAMED[dimension])
    if dimension in _RASTER:
        return np.linspace(-90, 90, size)
    return np.arange(size) if dimension in _COUNTED else None


def point_coordinates(
    labels: Sequence[str],
    values: Sequence[float | None],
    snapshots: Sequence[int],
    curves: Sequence[str] = (),
) -> dict[str, Array]:
    """Points go by their values if they all have one, and else by their labels.

    Points on several curves repeat both, so they go by "label, curve".
    """
    point = np.array(labels if None in values else values)
    if point.dtype.kind == "f" and np.isfinite(point).all() and (point == point.round()).all():
        point = point.astype(int)
    found = {
        "point": point,
        "point_label": np.array(labels),
        "point_snapshots": np.array(snapshots),
    }
    if any(curves):
        names = [f"{label}, {curve}" for label, curve in zip(labels, curves, strict=True)]
        found |= {"point": np.array(names), "point_curve": np.array(curves)}
        found |= {} if None in values else {"point_value": point}
    return found


def summary_coordinates(
    points: Sequence[str],
    values: Sequence[float | None],
    scheme_labels: Sequence[str],
    snapshots: Sequence[int],
    curves: Sequence[str] = (),
) -> dict[str, Array]:
    of_points = point_coordinates(points, values, snapshots, curves)
    return of_points | {"scheme_label": np.array(scheme_labels)}


def key_units(key: str) -> str:
    """The units of a scenario key, which its name ends with."""
    ending = key.rpartition("_")[2]
    return "wavelength" if ending == "wavelengths" else _UNITS.get(ending, "1")
