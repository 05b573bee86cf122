"""How much the trials differ: every trial of each scheme, at the study's own point."""

from collections.abc import Iterator
from dataclasses import replace

from xarray import Dataset

from faultyris.figures.declaration import Figure
from faultyris.figures.drawing import series
from faultyris.figures.drawing.captions import joined, lost_trials, run_remark, threshold_remark
from faultyris.figures.drawing.chart import Axis, Chart, Curve, Panel
from faultyris.figures.drawing.distribution import MEDIAN_ENTRY, TRIAL_ENTRY
from faultyris.figures.drawing.theme import Pen, Theme, labels
from faultyris.study.points import extension_scenario
from faultyris.study.requests import Point, Request
from faultyris.study.schema import Study
from faultyris.study.stages import BOUNDS, EVALUATION
from faultyris.study.summary import violating

_AXES = {"mcrb": Axis("Root MCRB (degrees)", log=True), "regional_lb": series.REGIONAL_AXIS}


def figures(study: Study) -> Iterator[Figure]:
    name, settings = "spread", study.extensions
    here = [Point("", None, extension_scenario(study))]
    schemes = study.with_custom(settings.schemes)
    yield Figure(
        name,
        "How much the trials differ",
        "Every trial of each scheme: (a) the paper's measure at the design angle, and (b) the "
        "error over the region in which the target may be.",
        Request(name, EVALUATION, BOUNDS, here, schemes, settings.trials),
        draw,
        _remark,
        latex=(),
        order=1.5,
    )


def draw(data: Dataset, theme: Theme) -> Chart:
    x, pens, panels = Axis(names=tuple(labels(data).values())), theme.pens(data), []
    for name, y in _AXES.items():
        curves = [
            Curve([row], Pen(pens[row["scheme"]].color, "o"), x=None, shift=place)
            for place, row in enumerate(series.median_errors(data, name))
        ]
        panels.append(Panel(curves, x, y, trials="violins"))
    legend = [TRIAL_ENTRY, MEDIAN_ENTRY]
    if violating(data).any():
        legend.append(("Breaks a constraint", replace(TRIAL_ENTRY[1], size=2, hollow=True)))
    here = data.isel(point=0)
    rows = series.trial_rows(here, {f"root_{n}_deg": series.root_deg(here, n) for n in _AXES})
    return Chart(panels, rows, height=0.55, more_legend=legend)


def _remark(data: Dataset) -> str:
    return joined(run_remark(data), lost_trials(data), threshold_remark(data))
