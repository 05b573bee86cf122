"""The error on a target that has moved."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from xarray import Dataset

from faultyris.figures.declaration import Figure
from faultyris.figures.drawing import series
from faultyris.figures.drawing.captions import bounds_remark
from faultyris.figures.drawing.chart import Axis, Chart, Row
from faultyris.figures.drawing.quantities import FAULTS
from faultyris.figures.drawing.theme import Theme
from faultyris.study.points import extension_scenario, fault_points
from faultyris.study.requests import Request
from faultyris.study.schema import Study
from faultyris.study.stages import EVALUATION, REGIONAL


def figures(study: Study) -> Iterator[Figure]:
    name, settings = "regional_lb", study.extensions
    points = fault_points(extension_scenario(study), settings.fault_counts)
    schemes = study.with_custom(settings.schemes)
    figure = Figure(
        name,
        "The error on a target that has moved",
        "The median error over the region in which the target may be. Above the horizontal line, "
        "guessing the region's centre does better than sensing.",
        Request(name, EVALUATION, REGIONAL, points, schemes, settings.trials, FAULTS.plain),
        draw,
        bounds_remark,
        order=1,
    )
    yield figure
    yield figure.detail(
        "The median error over the region in which the target may be, beside the paper's measure, "
        "the MCRB at its centre.",
        draw_detail,
    )


def draw(data: Dataset, theme: Theme) -> Chart:
    panel, rows = series.regional_panel(data, theme, FAULTS.label)
    return Chart([panel], rows + _mcrb_rows(data), height=0.7)


def draw_detail(data: Dataset, theme: Theme) -> Chart:
    y, mcrb = Axis("Root of the bound (degrees)", log=True), _mcrb_rows(data)
    regional, rows = series.regional_panel(data, theme, FAULTS.label)
    nominal = series.scheme_panel(data, theme, mcrb, FAULTS.label, y)
    panels = [
        replace(regional, y=y, title="Regional LB: the error on a target that has moved"),
        replace(nominal, title="MCRB: what the paper measures"),
    ]
    return Chart(panels, rows + mcrb, columns=2, height=0.7, shared_y=True)


def _mcrb_rows(data: Dataset) -> list[Row]:
    return series.summarised(data, series.root_deg(data, "mcrb"), np.median, "root_mcrb_deg")
