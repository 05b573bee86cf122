"""The last stage of a sweep: all its schemes and trials in one small Dataset, the summary."""

import json
import platform
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from importlib import metadata
from operator import attrgetter
from typing import Any

import numpy as np
from xarray import Dataset

from faultyris.arrays import Array
from faultyris.store.coordinates import key_units
from faultyris.store.labelled import arrays_of, labelled
from faultyris.store.records import Record, assembled
from faultyris.store.variables import VARIABLES, Variable
from faultyris.study.block_files import jobs_behind
from faultyris.study.metrics import own_variable
from faultyris.study.sweep import Sweep, place
from faultyris.study.warnings import WarningCounts

# A raster is only looked at. Keeping 4 bits of each mantissa (0.3 dB) lets it compress.
_RASTER_MASK = np.uint32(0xFFF80000)
_SOLVER_FAILED = "solver failed"
_ALWAYS_KEPT = ("status", "cause", "stop_reason")
_TEXTS = (*_ALWAYS_KEPT, "violations")


@dataclass(frozen=True)
class Contents:
    """What a summary holds, beside its sweep's points."""

    schemes: dict[str, str]  #: each one's label, by its name
    trials: int
    variables: list[str]  #: beside `status`, `cause` and `stop_reason`
    metrics: dict[str, str] = field(default_factory=dict)  #: the labels of the user's own
    custom: list[str] = field(default_factory=list)  #: the user's own schemes
    axis: str = ""  #: what the points' values are, in words
    key: str = ""  #: the scenario key that the points vary, if there is just one

    @property
    def read(self) -> set[str]:
        """The variables that are taken from the last stage."""
        return {*_ALWAYS_KEPT, *self.variables, "warnings"}


def summarise(
    sweep: Sweep, contents: Contents, results: Iterable[tuple[int, str, Dataset]]
) -> Dataset:
    """With the dimensions `point`, `scheme` and `trial`. docs/format.md describes it.

    Args:
        sweep: gives the points.
        contents: says what to keep.
        results: of the sweep's last stage, each after the position of its point and the name of its
            scheme. A trial that none holds has an empty `status`.
    """
    schemes, pieces, warnings = list(contents.schemes), [], WarningCounts()
    jobs: dict[str, float] = {}
    for point, scheme, data in results:
        trials, jobs = data["trial"].values.tolist(), jobs | jobs_behind([data])
        record = {name: each for name, each in arrays_of(data).items() if name in contents.read}
        for trial, text in zip(trials, record.pop("warnings", ()), strict=False):
            warnings.add_trial(text, scheme, f"{scheme} at {place(sweep.points[point], trial)}")
        pieces.append(((point, schemes.index(scheme), slice(trials[0], trials[-1] + 1)), record))

    shape = (len(sweep.points), len(schemes), contents.trials)
    variables = VARIABLES | {name: own_variable(text) for name, text in contents.metrics.items()}
    found, users = assembled(pieces, shape), max(p.scenario.users.count for p in sweep.points)
    values = {
        name: found[name] if name in found else _absent(name, variables[name], shape, users)
        for name in (*_ALWAYS_KEPT, *contents.variables)
    }
    if "beam_gain" in values:
        values["beam_gain"] = _coarse(values["beam_gain"])
    values |= _stop_counts(values) | {"trial": np.arange(contents.trials)}
    values |= {"scheme": np.array(schemes), "scheme_label": np.array([*contents.schemes.values()])}
    attributes = _attributes(sweep, contents, jobs=jobs, warnings=asdict(warnings))
    summary = labelled(values, ("point", "scheme", "trial"), attributes, variables)
    return summary.assign_coords(_point_coordinates(sweep, contents).coords)


def _point_coordinates(sweep: Sweep, contents: Contents) -> Dataset:
    points, key = sweep.coordinates(), contents.key
    if contents.axis:
        points["point"].attrs["long_name"] = contents.axis
    if key and points["point"].dtype.kind in "if":
        settings = [attrgetter(key)(point.scenario) for point in sweep.points]
        described = {"units": key_units(key), "long_name": key}
        points = points.assign_coords(point_setting=("point", settings, described))
        points["point"].attrs["units"] = key_units(key)
    return points


def _attributes(sweep: Sweep, contents: Contents, **more: Any) -> dict[str, str]:
    first = sweep.points[0].scenario
    libraries = {name: _version(name) for name in ("numpy", "scipy", "snakemake")}
    described = {
        "axis": contents.axis,
        "key": contents.key,
        "labels": list(contents.schemes.values()),
        "points": [point.label for point in sweep.points],
        "values": [point.value for point in sweep.points],
        "snapshots": [point.scenario.sensing.snapshots for point in sweep.points],
        "custom": contents.custom,
        "options": sweep.options,
        "scenario": first.model_dump(),
        "system": sweep.system and _name_of(sweep.system),
        "versions": {"python": platform.python_version()} | libraries,
    }
    attributes = {name: json.dumps(value) for name, value in (described | more).items()}
    return attributes | {"solver": first.solver.backend}


def _name_of(function: Any) -> str:
    if hasattr(function, "file"):
        return f"{function.file}:{function.name}"
    return getattr(function, "__name__", type(function).__name__)


def _version(distribution: str) -> str | None:
    try:
        return metadata.version(distribution)
    except metadata.PackageNotFoundError:  # a job's conda environment has no Snakemake
        return None


def _absent(name: str, variable: Variable, shape: tuple[int, ...], users: int) -> Array:
    """A variable of which no trial has a value."""
    if name in _TEXTS:
        return np.full(shape, "")
    sizes = [{"space": 3, "user": users}.get(each, 2) for each in variable.dimensions]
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
