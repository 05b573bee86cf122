"""Surfaces with a few phase states: designing on them, against rounding afterwards."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import groupby
from typing import TYPE_CHECKING, Any

import numpy as np

from faultyris.errors import InputError
from faultyris.figures.declaration import Figure
from faultyris.figures.drawing import series
from faultyris.figures.drawing.chart import Axis, Chart, Curve, Panel
from faultyris.figures.drawing.remarks import bounds_remark
from faultyris.figures.drawing.theme import BLACK, DASHED, SERIES, SOLID, Pen, Theme
from faultyris.study.points import changed, extension_scenario, fault_points
from faultyris.study.requests import Point, Request
from faultyris.study.schema import Study
from faultyris.study.stages import EVALUATION, REGIONAL

if TYPE_CHECKING:
    from xarray import Dataset

_SCHEME = "regional"
_CONTINUOUS, _DESIGNED, _ROUNDED = "continuous", "designed", "rounded"
_AT = ", F = "  # a point's label is such as "2-bit designed, F = 40"


def figures(study: Study) -> Iterator[Figure]:
    name, trials = "few_bits", study.extensions.trials
    yield Figure(
        name,
        "Surfaces with a few phase states",
        "The median error of the regional scheme on a surface with a few phase states: designed "
        "on the states, or rounded to them afterwards with the beamformers solved again.",
        Request(name, EVALUATION, REGIONAL, list(_points(study)), [_SCHEME], trials),
        draw,
        bounds_remark,
        order=5.5,
    )


def _points(study: Study) -> Iterator[Point]:
    base = extension_scenario(study)
    ideal = {"ris.bits": None, "ris.states_file": None, "evaluation.phase_bits": None}
    for key in ("min_amplitude", "amplitude_offset_deg", "amplitude_exponent"):
        ideal[f"ris.{key}"] = type(base.ris).model_fields[key].default
    surfaces: dict[str, dict[str, Any]] = {_CONTINUOUS: ideal}
    for bits in study.extensions.phase_bits:
        surfaces[f"{bits}-bit {_DESIGNED}"] = ideal | {"ris.bits": bits}
        surfaces[f"{bits}-bit {_ROUNDED}"] = ideal | {"evaluation.phase_bits": bits}
    if base.ris.has_states:
        surfaces[f"own states {_DESIGNED}"] = {}
    for surface, changes in surfaces.items():
        with suppress(InputError):  # more bits than a design can have
            for point in fault_points(changed(base, changes), study.extensions.fault_counts):
                yield Point(f"{surface}{_AT}{point.label}", None, point.scenario)


def draw(data: Dataset, theme: Theme) -> Chart:
    error = series.root_deg(series.results(data, "regional_lb"))
    rows = series.Tally(data).by_scheme(error, np.median, "root_regional_lb_deg")[_SCHEME]
    for row in rows:
        surface, _, faults = row["point"].partition(_AT)
        row.update(surface=surface, faults=int(faults))

    curves, legend, colors = [], [], {_CONTINUOUS: Pen(BLACK, "D")}
    spare = [Pen.of(look) for look in SERIES if look.color != BLACK]
    for surface, own in groupby(rows, key=lambda row: row["surface"]):
        states = surface.removesuffix(f" {_DESIGNED}").removesuffix(f" {_ROUNDED}")
        pen = colors.setdefault(states, spare[(len(colors) - 1) % len(spare)])
        is_rounded = surface.endswith(_ROUNDED)
        pen = replace(pen, dashes=DASHED if is_rounded else SOLID, size=2.5 if is_rounded else 4)
        curves.append(Curve(list(own), pen, x="faults"))
        legend.append((surface.capitalize(), pen))
    x = series.axis_along(series.FAULTS_AXIS, sorted({row["faults"] for row in rows}))
    panel = Panel(curves, x, Axis(series.REGIONAL_AXIS, log=True), height=0.65, marks_missing=True)
    return Chart([panel], legend, rows)
