"""Gather the jobs' files into one small summary, which is all that a figure reads."""

import json
import platform
from collections.abc import Sequence
from operator import attrgetter
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from faultyris.arrays import Array
from faultyris.pipeline.digests import NUMERICAL_LIBRARIES, version
from faultyris.pipeline.job_file import JobFile
from faultyris.pipeline.parts import by_trial, read_part
from faultyris.store import netcdf
from faultyris.store.coordinates import key_units, summary_coordinates
from faultyris.store.netcdf import Table
from faultyris.store.records import Record, stacked
from faultyris.store.variables import VARIABLES

if TYPE_CHECKING:
    from faultyris.study.requests import Request

# A raster is only looked at. Keeping 4 bits of each mantissa (0.3 dB) lets it compress.
_RASTER_MASK = np.uint32(0xFFF80000)
_SOLVER_FAILED = "solver failed"
_TEXTS = ("status", "cause", "stop_reason", "violations")


def summary_settings(
    request: "Request",
    cells: list[list[str]],
    parts: list[str],
    labels: list[str],
    custom: list[str],
) -> dict[str, Any]:
    """What `gather` is told, as plain data.

    Args:
        request: The data that is asked for.
        cells: The names of the parts that hold it, by point and scheme.
        parts: Those, and the ones that they stand on, whose cost the summary records.
        labels: Of the schemes.
        custom: The study's own schemes.
    """
    points, setting = request.points, attrgetter(request.key)
    described = {
        "axis": request.axis,
        "key": request.key,
        "labels": labels,
        "points": [point.label for point in points],
        "values": [point.value for point in points],
        "snapshots": [point.scenario.sensing.snapshots for point in points],
        "custom": custom,
        "options": request.options,
        "scenario": points[0].scenario.model_dump(),
    }
    numeric = request.key and all(point.value is not None for point in points)
    return {
        "attributes": described,
        "variables": request.variables,
        "schemes": request.schemes,
        "trials": request.trials,
        "point_setting": [setting(point.scenario) for point in points] if numeric else None,
        "cells": cells,
        "parts": parts,
    }


def gather(job: JobFile, inputs: Sequence[Path], out: Path) -> None:
    """Write the summary `out`, from the folders `inputs` of the numerical jobs."""
    settings, described = job.settings, dict(job.settings["attributes"])
    wanted = {"trial", "status", "cause", "stop_reason", *settings["variables"]}
    trials = range(settings["trials"])
    tables = {part: read_part(part, inputs, wanted) for part in settings["parts"]}

    def cell(part: str) -> Record:
        return stacked(by_trial(part, tables[part].values(), trials))

    values = stacked([stacked(list(map(cell, row))) for row in settings["cells"]])
    values |= {name: _absent(name, values["status"].shape) for name in sorted(wanted - set(values))}
    if "beam_gain" in values:
        values["beam_gain"] = _coarse(values["beam_gain"])
    values |= _stop_counts(values)
    values |= {"scheme": np.array(settings["schemes"]), "trial": np.array(trials)}
    values |= summary_coordinates(
        *(described[n] for n in ("points", "values", "labels", "snapshots"))
    )
    axis, key = described["axis"], described["key"]
    descriptions = {"point": {"long_name": axis} if axis else {}}
    if settings["point_setting"] and values["point"].dtype.kind != "U":
        values["point_setting"] = np.array(settings["point_setting"])
        descriptions["point_setting"] = {"units": key_units(key), "long_name": key}
        descriptions["point"]["units"] = key_units(key)

    seconds = {
        path.as_posix(): round(float(np.sum(table.attributes["seconds"])), 2)
        for files in tables.values()
        for path, table in files.items()
    }
    libraries = {name: version(name) for name in (*NUMERICAL_LIBRARIES, "snakemake")}
    described |= {"jobs": seconds, "versions": {"python": platform.python_version()} | libraries}
    attributes = {name: json.dumps(value) for name, value in described.items()}
    attributes["solver"] = described["scenario"]["solver"]["backend"]
    table = Table(values, ("point", "scheme", "trial"), attributes, descriptions)
    job.fingerprint.require_unchanged()
    netcdf.write(out, table, compress=True)


def _absent(name: str, shape: tuple[int, ...]) -> Array:
    """A variable of which no trial has a value."""
    if name in _TEXTS:
        return np.full(shape, "")
    sizes = [3 if each == "space" else 2 for each in VARIABLES[name].dimensions]
    return np.full((*shape, *sizes), np.nan)


def _stop_counts(values: Record) -> Record:
    """A run whose solver failed throughout has no design, but is counted by its reason too."""
    failed = np.strings.startswith(values["cause"], _SOLVER_FAILED)
    stopped = np.where(failed, _SOLVER_FAILED, values["stop_reason"])
    reasons = np.unique(stopped[stopped != ""])
    if not reasons.size:
        return {}
    return {"reason": reasons, "stop_count": (stopped[..., None] == reasons).sum(axis=2)}


def _coarse(raster: Array) -> Array:
    return (raster.astype(np.float32).view(np.uint32) & _RASTER_MASK).view(np.float32)
