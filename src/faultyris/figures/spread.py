"""How much the trials differ: every trial of each scheme, at the study's own point."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from faultyris.figures.declaration import Figure
from faultyris.figures.drawing import series
from faultyris.figures.drawing.chart import Axis, Panel
from faultyris.figures.drawing.distribution import MEDIAN_KEY, TRIAL_KEY, Sample, paint_samples
from faultyris.figures.drawing.painting import fix_ticks, paint_panel
from faultyris.figures.drawing.picture import Picture
from faultyris.figures.drawing.remarks import run_remark, threshold_remark
from faultyris.figures.drawing.scales import Scale, scale_of
from faultyris.figures.drawing.sheet import Sheet, place_labels, text_width, wrapped
from faultyris.figures.drawing.theme import SMALL, Pen, Theme, labels
from faultyris.study.points import extension_scenario
from faultyris.study.requests import Point, Request
from faultyris.study.schema import Study
from faultyris.study.stages import BOUNDS, EVALUATION
from faultyris.study.summary import violating

if TYPE_CHECKING:
    from xarray import Dataset

_PANELS = {"mcrb": "Root MCRB (degrees)", "regional_lb": series.REGIONAL_AXIS}
_ROW, _BELOW, _GAP = 1.7, 3.4, 0.5  # in ems


def figures(study: Study) -> Iterator[Figure]:
    name, settings = "spread", study.extensions
    here, schemes = (
        [Point("", None, extension_scenario(study))],
        study.with_custom(settings.schemes),
    )
    yield Figure(
        name,
        "How much the trials differ",
        "Every trial of each scheme: the paper's measure at the design angle, and the error over "
        "the region in which the target may be.",
        Request(name, EVALUATION, BOUNDS, here, schemes, settings.trials),
        draw,
        _remark,
        pgfplots=False,
        order=1.5,
    )


def draw(data: Dataset, theme: Theme) -> Picture:
    """Two panels, one above the other, with a line for each scheme."""
    data, em, pens = data.isel(point=0), theme.em, theme.pens(data)
    errors = {name: series.root_deg(series.results(data, name)) for name in _PANELS}
    names = [wrapped(label, theme.width / 3, theme, SMALL) for label in labels(data).values()]
    left = max(text_width(name, theme, SMALL) for name in names) + em
    height, broken = _ROW * em * len(names), violating(data)
    keys = [TRIAL_KEY, MEDIAN_KEY]
    keys += [("Breaks a constraint", replace(TRIAL_KEY[1], hollow=True))] * bool(broken.any())
    sheet = Sheet(theme, len(_PANELS) * (height + _BELOW * em), keys)
    x = scale_of(Axis(log=True), np.ravel(list(errors.values())))
    y = Scale(False, (len(names) - 0.5, -0.5), list(range(len(names))), names)
    for number, (name, label) in enumerate(_PANELS.items()):
        top = number * (height + _BELOW * em)
        axes = sheet.axes(left, top, theme.width - left - _GAP * em, height)
        paint_panel(axes, Panel([], Axis(label), Axis()), x, y, theme)
        samples = [
            Sample(
                place,
                errors[name].sel(scheme=scheme).values,
                Pen(pen.color),
                broken.sel(scheme=scheme).values,
            )
            for place, (scheme, pen) in enumerate(pens.items())
        ]
        paint_samples(axes, samples, width=0.9, names_on="y")
        fix_ticks(axes.xaxis, x)
        fix_ticks(axes.yaxis, y)
        place_labels(axes, 1.7 * em, 0)
    return Picture(
        sheet.figure, series.trial_rows(data, {f"root_{n}_deg": e for n, e in errors.items()})
    )


def _remark(data: Dataset) -> str:
    return f"{run_remark(data)} {threshold_remark(data)}".strip()
