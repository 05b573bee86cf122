"""Summaries: the data behind a figure, with the dimensions `point`, `scheme` and `trial`."""

import json
from collections.abc import Sequence
from pathlib import Path, PurePath
from typing import Any

import numpy as np
from xarray import DataArray, Dataset, Variable

from faultyris.errors import StorageError
from faultyris.scenario.schema import Scenario
from faultyris.scenario.validation import leaf_keys
from faultyris.store import netcdf
from faultyris.store.coordinates import key_units
from faultyris.study.points import label_of

STATUSES = ("ok", "infeasible", "failed")
#: A summary of format 1 does not name its key, but only the label of its axis.
_KEY_OF_AXIS = {
    "Faulty elements, F": "faults.count",
    "Pattern of the faults": "faults.pattern",
    "Columns of the surface": "ris.columns",
    "Elements of the surface, R": "ris.columns",
    "Rows of the surface": "ris.rows",
    "Antennas": "bs.antennas",
    "Transmit power (dBm)": "bs.power_dbm",
    "Users, K": "users.count",
    "SINR threshold (dB)": "users.sinr_threshold_db",
    "Snapshots, T": "sensing.snapshots",
}


def open_summary(path: str | Path) -> Dataset:
    """A summary of any format version, in memory. docs/format.md describes it.

    A trial whose `status` is not "ok" holds NaN. Raises StorageError for any other kind of file.
    """
    data = netcdf.load(Path(path))
    if not {"point", "scheme"} <= set(data.dims):
        raise StorageError(f"{path}: is not a summary; those are in results/summaries/")
    if axis := attribute(data, "axis"):
        data["point"].attrs["long_name"] = axis
    return data


def along_its_key(summary: Dataset) -> Dataset:
    """In the form that `faultyris.sweep` gives: with the swept key in place of `point`.

    Points that differ in more than one key stay along `point`, and a single nameless one goes.
    """
    key = _swept_key(summary)
    data = summary.assign_attrs(grid=json.dumps([key] if key else []))
    if not key:
        return data.isel(point=0, drop=True) if data["point"].values.tolist() == [""] else data
    along = {dimension_of(key): key_coordinate(key, _settings(data))}
    unlabelled = data.drop_vars(["point", "point_label", "point_setting"], errors="ignore")
    return unlabelled.rename_dims(point=dimension_of(key)).assign_coords(along)


def _swept_key(data: Dataset) -> str | None:
    if "key" in data.attrs:
        return attribute(data, "key")
    axis = attribute(data, "axis")
    return axis if axis in leaf_keys(Scenario) else _KEY_OF_AXIS.get(axis)


def _settings(data: Dataset) -> list[float | str]:
    """The key's own values. `point` may hold others, such as elements in place of columns."""
    if "point_setting" in data.variables:
        return data["point_setting"].values.tolist()
    points, labels = data["point"].values, data["point_label"].values
    if points.dtype.kind in "UO" or np.allclose(points, labels.astype(float), rtol=1e-5):
        return points.tolist()
    return labels.astype(float).astype(points.dtype).tolist()


def dimension_of(key: str) -> str:
    return key.replace(".", "_")


def key_coordinate(key: str, values: Sequence[Any]) -> Variable:
    """A key's distinct values if all are numbers; else each as one would type it, as text."""
    labels = list(values)
    if not all(type(value) in (int, float) for value in values):
        short = [label_of(value) for value in values]
        names = [PurePath(label).name for label in short] if key.endswith("file") else short
        choices = (names, short, [str(value) for value in values])
        labels = next(choice for choice in choices if len(set(choice)) == len(values))
    attributes = {"long_name": key, "units": key_units(key), "key": key}
    return Variable(dimension_of(key), np.array(labels), attributes)


def attribute(data: Dataset, name: str) -> Any:
    """An attribute that holds JSON: `axis`, `key`, `custom`, `options`, `jobs` or `versions`."""
    return json.loads(data.attrs.get(name, "null"))


def scenario_of(data: Dataset) -> Scenario:
    """That of the first point."""
    return Scenario.model_validate(attribute(data, "scenario"))


def violating(data: Dataset) -> DataArray:
    """True for each trial whose design breaks a constraint."""
    return data["violations"] != "" if "violations" in data else data["status"] == ""


def counts(data: Dataset) -> Dataset:
    """`trials`, and how many of them are `ok`, `infeasible`, `failed` and `violating`."""
    tests = {"trials": data["status"] != ""} | {name: data["status"] == name for name in STATUSES}
    tests["violating"] = violating(data)
    return data["status"].coords.to_dataset().assign(tests).sum("trial")


def held_at_last(history: DataArray) -> DataArray:
    """A history by `round` or `iteration`, in which a run that has stopped keeps its last value."""
    [steps] = {"round", "iteration"} & set(history.dims)
    if not history.sizes[steps]:
        return history.reindex({steps: [0]})
    last = (history.notnull().sum(steps) - 1).clip(min=0)
    final = history.where(history[steps] == last).max(steps)
    return history.fillna(final)
