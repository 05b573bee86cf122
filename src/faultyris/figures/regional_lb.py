"""The error on a target that has moved, beside what the paper measures."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from faultyris.figures.declaration import Figure
from faultyris.figures.drawing import series
from faultyris.figures.drawing.chart import Axis, Chart, Panel
from faultyris.figures.drawing.remarks import bounds_remark
from faultyris.figures.drawing.theme import Theme
from faultyris.study.points import extension_scenario, fault_points
from faultyris.study.requests import Request
from faultyris.study.schema import Study
from faultyris.study.stages import EVALUATION, REGIONAL

if TYPE_CHECKING:
    from xarray import Dataset


def figures(study: Study) -> Iterator[Figure]:
    name, settings = "regional_lb", study.extensions
    points = fault_points(extension_scenario(study), settings.fault_counts)
    schemes = study.with_custom(settings.schemes)
    yield Figure(
        name,
        "The error on a target that has moved",
        "The median error over the region in which the target may be, beside the paper's measure, "
        "the MCRB at its centre. Above the horizontal line, sensing does worse than the prior.",
        Request(name, EVALUATION, REGIONAL, points, schemes, settings.trials, series.FAULTS_AXIS),
        draw,
        bounds_remark,
        wide=True,
        order=1,
    )


def draw(data: Dataset, theme: Theme) -> Chart:
    tally, pens, x = series.Tally(data), theme.pens(data), series.point_axis(data)
    errors = {name: series.root_deg(series.results(data, name)) for name in ("regional_lb", "mcrb")}
    regional, nominal = (
        series.curves_of(tally.by_scheme(error, np.median, f"root_{name}_deg"), pens, x)
        for name, error in errors.items()
    )
    prior, y = series.prior_row(data), Axis("Root of the bound (degrees)", log=True)
    levels = [(prior["value"], series.PRIOR_KEY[1])]
    left_title = "Regional LB: the error on a target that has moved"
    panels = [
        Panel(regional, x, y, left_title, levels=levels, marks_missing=True),
        Panel(nominal, x, y, "MCRB: what the paper measures"),
    ]
    legend = [*series.scheme_keys(data, theme), series.PRIOR_KEY]
    return Chart(panels, legend, [*series.rows_of(*panels), prior], columns=2, shared_y=True)
