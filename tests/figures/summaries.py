"""Small summaries of made-up numbers, in the shape that a figure requests."""

import csv
import json
from dataclasses import replace

import numpy as np

from faultyris.figures.catalogue import Catalogue
from faultyris.figures.drawing.painting import paint_chart
from faultyris.figures.drawing.theme import Theme
from faultyris.figures.render import render
from faultyris.scenario.settings import Settings
from faultyris.store import netcdf
from faultyris.store.coordinates import summary_coordinates
from faultyris.store.labelled import labelled
from faultyris.store.variables import VARIABLES
from faultyris.study.loading import load_study, scheme_table
from faultyris.study.summary import open_summary

SIZES = {"elevation": 19, "azimuth": 19, "space": 3, "row": 4, "column": 6, "round": 3}
SIZES |= {"level": 7}


def study_with(config=None):
    return load_study(overrides=Settings.from_mapping(config or {}, "test"), preset="smoke")


def write_summary(folder, study, request, status="ok", **given):
    """`status` and the variables `given` broadcast to (point, scheme, trial, ...)."""
    random, points = np.random.default_rng(1), request.points
    shape = (len(points), len(request.schemes), request.trials)
    metrics = {
        name: replace(VARIABLES["served_share"], long_name=entry.label or name)
        for name, entry in study.custom_metrics.items()
    }
    known = VARIABLES | metrics
    values = {"status": np.broadcast_to(status, shape), "cause": np.full(shape, "a cause")}
    for variable in request.variables:
        own = (*shape, *(SIZES.get(each, 2) for each in known[variable].dimensions))
        made_up = np.full(own, "") if variable == "violations" else random.uniform(0.1, 1, own)
        values[variable] = np.array(np.broadcast_to(given.get(variable, made_up), own))
    table = scheme_table(study)
    values |= {"scheme": np.array(request.schemes), "trial": np.arange(request.trials)}
    values |= summary_coordinates(
        [point.label for point in points],
        [point.value for point in points],
        [table[scheme].label if scheme else "" for scheme in request.schemes],
        [point.scenario.sensing.snapshots for point in points],
        [point.curve for point in points],
    )
    described = {"axis": request.axis, "key": request.key, "options": request.options}
    described |= {"custom": study.with_custom([]), "scenario": points[0].scenario.model_dump()}
    attributes = {key: json.dumps(value) for key, value in described.items()}
    path = folder / f"{request.name}.nc"
    netcdf.save(path, labelled(values, ("point", "scheme", "trial"), attributes, known))
    return path


def _summaries(folder, study, declared, given):
    """`given` is for the figure's first request, and `given["baseline"]` for its second."""
    each = zip(declared.requests, (given, given.get("baseline", {})), strict=False)
    return [write_summary(folder, study, request, **own) for request, own in each]


def drawn(folder, study, name, **given):
    """The chart or picture, and the final caption, with no picture saved."""
    declared = Catalogue(study).figures[name]
    data = [open_summary(path) for path in _summaries(folder, study, declared, given)]
    theme = Theme(study.style, declared.wide)
    with theme.applied():
        return declared.draw(*data, theme), declared.full_caption(data, study.style)


def painted(chart, wide=False):
    """The chart's axes, from the top."""
    theme = Theme(wide=wide)
    with theme.applied():
        return paint_chart(chart, theme)[0].axes


def rendered(folder, study, name, **given):
    """Writes the figure in `folder`/figures, and returns the rows of its CSV."""
    declared = Catalogue(study).figures[name]
    render(declared, _summaries(folder, study, declared, given), study.style, folder / "figures")
    with (folder / "figures" / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
