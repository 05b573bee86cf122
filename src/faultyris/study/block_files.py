"""One block of trials of one stage as a NetCDF file, labelled by point and trial.

If the points have arrays of the same sizes, the file has a dimension `point`. Otherwise each point
is a group of its own.
"""

import json
import re
from collections.abc import Collection, Iterable
from pathlib import Path

import numpy as np
from xarray import Dataset

from faultyris.errors import InputError
from faultyris.store import netcdf
from faultyris.store.labelled import arrays_of, labelled
from faultyris.store.records import stacked
from faultyris.store.variables import VARIABLES, Variable
from faultyris.study.blocks import Block
from faultyris.study.sweep import Sweep

#: Along these, a run that stops early is padded with NaN.
_HISTORIES = ("iteration", "round")


def write_block(path: Path, sweep: Sweep, block: Block, made_from: Iterable[Block] = ()) -> None:
    """The attribute `jobs` gives the seconds of this file, and of each that went into it."""
    seconds = sum(data.attrs["seconds"] for data in block)
    jobs = jobs_behind(each[0] for each in made_from) | {path.as_posix(): round(seconds, 2)}
    points = sweep.coordinates()
    points["scenario"] = ("point", [each.scenario.model_dump_json() for each in sweep.points])
    points["scenario"].attrs = {"units": "1", "long_name": "the point's scenario, as JSON"}
    root = points.assign_attrs(seconds=seconds, jobs=json.dumps(jobs))
    if _are_of_one_size(block):
        netcdf.save(path, _along_points(block).merge(root).assign_attrs(root.attrs))
    else:
        labelled_points = (data.merge(points.isel(point=at)) for at, data in enumerate(block))
        netcdf.save(path, root, dict(zip(group_names(sweep), labelled_points, strict=True)))


def read_block(
    path: Path, sweep: Sweep, trials: range, only: Collection[str] | None = None
) -> Block:
    """Points and trials go by their labels, so a user's own file may hold them in any order.

    Raises InputError if the file lacks one, and StorageError if it is damaged.
    """
    groups = netcdf.load_groups(path, only)
    root = groups.pop("")
    block: Block = []
    for name, label in zip(group_names(sweep), sweep.coordinates()["point"].values, strict=True):
        try:
            data = groups[name] if groups else _at_point(root, label, len(block))
            data = data.sel(trial=list(trials)).drop_vars("scenario", errors="ignore")
        except (KeyError, ValueError):
            where = f"the group {name}" if groups else f"point {label}"
            raise InputError(
                f"{path}: must hold {where}, with the trials {trials[0]} to {trials[-1]} as its "
                "coordinate `trial`; start from the file that the workflow wrote"
            ) from None
        data.attrs, data.encoding = root.attrs, {"source": f"{path}, point {label}"}
        block.append(data)
    return block


def jobs_behind(stored: Iterable[Dataset]) -> dict[str, float]:
    """The seconds of every job that went into these Datasets, by its file."""
    found = (json.loads(data.attrs.get("jobs", "{}")) for data in stored)
    return {file: seconds for jobs in found for file, seconds in jobs.items()}


def group_names(sweep: Sweep) -> list[str]:
    """Such as "point_150", by the coordinate `point`; or by position, if that is not distinct."""
    labels = sweep.coordinates()["point"].values.tolist()
    names = ["point_" + re.sub(r"[^\w.+-]+", "_", str(label), flags=re.A)[:100] for label in labels]
    return names if len(set(names)) == len(names) else [f"point_{n}" for n in range(len(names))]


def _at_point(data: Dataset, label: object, position: int) -> Dataset:
    """Two points of a sweep may share a label, and then only their order tells them apart."""
    found = np.flatnonzero(data["point"].values == label).tolist()
    if not found:
        raise KeyError(label)
    return data.isel(point=position if position in found else found[0])


def _are_of_one_size(block: Block) -> bool:
    """A point at which no trial has a result has no arrays, and so fits any size."""
    forms = [
        {
            name: {
                dimension: size
                for dimension, size in each.sizes.items()
                if dimension not in _HISTORIES
            }
            for name, each in data.variables.items()
        }
        for data in block
        if (data["status"].values == "ok").any()
    ]
    return all(form == forms[0] for form in forms)


def _along_points(block: Block) -> Dataset:
    described = {
        str(name): Variable((), **each.attrs) for data in block for name, each in data.items()
    }
    values = stacked([arrays_of(data) for data in block]) | {"trial": block[0]["trial"].values}
    return labelled(values, ["point", "trial"], variables=described | VARIABLES)
