"""Surfaces with a few phase states: designing on them, against rounding afterwards."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import count
from typing import Any

from xarray import Dataset

from faultyris.errors import InputError
from faultyris.figures.declaration import Figure
from faultyris.figures.drawing import series
from faultyris.figures.drawing.captions import bounds_remark
from faultyris.figures.drawing.chart import Chart, Curve, Panel
from faultyris.figures.drawing.quantities import FAULTS
from faultyris.figures.drawing.theme import BLACK, DASHED, SOLID, Pen, Theme, series_pen
from faultyris.study.points import changed, extension_scenario, fault_points
from faultyris.study.requests import Point, Request
from faultyris.study.schema import Study
from faultyris.study.stages import EVALUATION, REGIONAL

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
    rows = series.median_errors(data, "regional_lb")
    for row in rows:
        surface, _, faults = row["point"].partition(_AT)
        row.update(surface=surface, faults=int(faults))

    curves, pens = [], {_CONTINUOUS: Pen(BLACK, "D")}
    spare = (pen for pen in map(series_pen, count()) if pen.color != BLACK)
    for own in series.grouped(rows, "surface"):
        surface = own[0]["surface"]
        states = surface.removesuffix(f" {_DESIGNED}").removesuffix(f" {_ROUNDED}")
        pens[states] = pens.get(states) or next(spare)
        pen = replace(pens[states], dashes=DASHED if surface.endswith(_ROUNDED) else SOLID)
        curves.append(Curve(own, pen, surface.capitalize(), x="faults"))
    x = series.axis_along(FAULTS.label, sorted({row["faults"] for row in rows}))
    return Chart([Panel(curves, x, series.REGIONAL_AXIS)], rows, height=0.7)
