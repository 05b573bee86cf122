"""Designs on fault values that they never saw."""

from collections.abc import Iterator

import numpy as np
from xarray import Dataset

from faultyris.figures.declaration import Figure
from faultyris.figures.drawing import series
from faultyris.figures.drawing.captions import chart_remark, count
from faultyris.figures.drawing.chart import Axis, Chart, Panel, side_by_side
from faultyris.figures.drawing.theme import Theme
from faultyris.study.experiments import FRESH_FAULTS
from faultyris.study.points import extension_scenario
from faultyris.study.requests import Point, Request
from faultyris.study.schema import Study
from faultyris.study.summary import attribute


def figures(study: Study) -> Iterator[Figure]:
    name, settings = "unknown_faults", study.extensions
    here = [Point("", None, extension_scenario(study))]
    variables, options = ("fresh_regional_lb", "fresh_outage"), {"draws": settings.fresh_draws}
    schemes = study.with_custom(["naive", "regional", "robust"])
    yield Figure(
        name,
        "Faults that the design never saw",
        "(a) The median error, and (b) the share of users below their SINR, on fault values and "
        "scatterers that the design never saw. Each design is used as it is, and retuned on the "
        "users' channels as pilots measure them.",
        Request(name, FRESH_FAULTS, variables, here, schemes, settings.trials, options=options),
        draw,
        _remark,
        wide=True,
        order=4,
    )


def draw(data: Dataset, theme: Theme) -> Chart:
    data, x = data.assign_coords(pilots=[0, 1]), Axis(names=("As designed", "Retuned on pilots"))
    bound = series.results(data, "fresh_regional_lb")
    error = np.degrees(1) * bound.where(np.isfinite(bound)).mean("draw") ** 0.5
    outage = 100 * series.results(data, "fresh_outage").mean("draw", skipna=False)
    errors = series.summarised(data, error, np.median, "root_regional_lb_deg")
    outages = series.summarised(data, outage, np.mean, "sinr_outage_percent")
    outage_axis = Axis("Users in outage (%)", limits=(-5, 105))
    panels = [
        Panel(side_by_side(series.scheme_curves(data, theme, rows)), x, y)
        for rows, y in ((errors, series.REGIONAL_AXIS), (outages, outage_axis))
    ]
    return Chart(panels, errors + outages, columns=2, height=0.5)


def _remark(data: Dataset) -> str:
    return chart_remark(data, count(attribute(data, "options")["draws"], "fresh draw"))
