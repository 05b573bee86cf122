"""Small summaries of made-up numbers, in the shape that a figure requests."""

import csv
import json

import numpy as np

from faultyris.figures.catalogue import Catalogue
from faultyris.figures.drawing.theme import Theme
from faultyris.figures.render import render
from faultyris.scenario.settings import Settings
from faultyris.store import netcdf
from faultyris.store.coordinates import summary_coordinates
from faultyris.store.variables import VARIABLES
from faultyris.study.loading import load_study, scheme_table
from faultyris.study.summary import open_summary

SIZES = {"elevation": 19, "azimuth": 19, "space": 3, "row": 4, "column": 6, "round": 3}
SIZES |= {"level": 7}


def study_with(config=None):
    return load_study(overrides=Settings.from_mapping(config or {}, "test"), preset="smoke")


def write_summary(folder, study, name, status="ok", **given):
    """`status` and the variables `given` broadcast to (point, scheme, trial, ...)."""
    request, random = Catalogue(study).figures[name].request, np.random.default_rng(1)
    if request is None:
        return None
    shape = (len(request.points), len(request.schemes), request.trials)
    values = {"status": np.broadcast_to(status, shape), "cause": np.full(shape, "a cause")}
    for variable in request.variables:
        own = (*shape, *(SIZES.get(each, 2) for each in VARIABLES[variable].dimensions))
        made_up = np.full(own, "") if variable == "violations" else random.uniform(0.1, 1, own)
        values[variable] = np.array(np.broadcast_to(given.get(variable, made_up), own))
    table = scheme_table(study)
    values |= {"scheme": np.array(request.schemes), "trial": np.arange(request.trials)}
    values |= summary_coordinates(
        [point.label for point in request.points],
        [point.value for point in request.points],
        [table[scheme].label if scheme else "" for scheme in request.schemes],
        [point.scenario.sensing.snapshots for point in request.points],
    )
    described = {"axis": request.axis, "options": request.options, "custom": study.with_custom([])}
    described["scenario"] = request.points[0].scenario.model_dump()
    attributes = {key: json.dumps(value) for key, value in described.items()}
    path = folder / f"{request.name}.nc"
    netcdf.write(path, netcdf.Table(values, ("point", "scheme", "trial"), attributes))
    return path


def drawn(folder, study, name, **given):
    """The chart or picture, and the final caption, with no picture saved."""
    declared, path = Catalogue(study).figures[name], write_summary(folder, study, name, **given)
    data, theme = path and open_summary(path), Theme(study.style, declared.wide)
    with theme.applied():
        return declared.draw(data, theme), declared.full_caption(data, study.style)


def rendered(folder, study, name, **given):
    """Writes the figure in `folder`/figures, and returns the rows of its CSV."""
    summary = write_summary(folder, study, name, **given)
    render(Catalogue(study).figures[name], summary, study.style, folder / "figures")
    with (folder / "figures" / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
