"""The angle's error through a geometric BS-RIS channel, against its number of paths."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from faultyris.figures.declaration import Figure
from faultyris.figures.drawing import series
from faultyris.figures.drawing.chart import Axis, Chart, Panel
from faultyris.figures.drawing.remarks import bounds_remark
from faultyris.figures.drawing.theme import Theme
from faultyris.study.points import extension_scenario, points_along
from faultyris.study.requests import Request
from faultyris.study.schema import Study
from faultyris.study.stages import EVALUATION, REGIONAL

if TYPE_CHECKING:
    from xarray import Dataset

_KEY = "channel.bs_ris_paths"
_PATHS_AXIS = "Paths of the BS–RIS channel"
_SCHEMES = ["naive", "regional", "fault-aware"]


def figures(study: Study) -> Iterator[Figure]:
    name, settings = "few_paths", study.extensions
    if study.scenario.channel.file is not None or not settings.path_counts:
        return  # a file's paths cannot be varied
    points = points_along(extension_scenario(study), _KEY, settings.path_counts)
    yield Figure(
        name,
        "Channels with few paths",
        "The median error over the target's region, through a geometric BS–RIS channel. No design "
        f"exists with fewer paths than users ({study.scenario.users.count} here), or fewer than "
        "three.",
        Request(name, EVALUATION, REGIONAL, points, _SCHEMES, settings.trials, _PATHS_AXIS, _KEY),
        draw,
        bounds_remark,
        order=5.7,
    )


def draw(data: Dataset, theme: Theme) -> Chart:
    error = series.root_deg(series.results(data, "regional_lb"))
    rows = series.Tally(data).by_scheme(error, np.median, "root_regional_lb_deg")
    counts, prior = tuple(data["point"].values.tolist()), series.prior_row(data)
    x = Axis(_PATHS_AXIS, log=True, ticks=counts)
    panel = Panel(
        series.curves_of(rows, theme.pens(data), x),
        x,
        Axis(series.REGIONAL_AXIS, log=True),
        title=_without_design(data),
        height=0.65,
        levels=[(prior["value"], series.PRIOR_KEY[1])],
        marks_missing=True,
    )
    legend = [*series.scheme_keys(data, theme), series.PRIOR_KEY]
    return Chart([panel], legend, [*series.rows_of(panel), prior])


def _without_design(data: Dataset) -> str:
    """Names the numbers of paths at which every trial of every scheme is infeasible."""
    impossible = (data["status"] == "infeasible").all(["scheme", "trial"])
    counts = [f"{count:g}" for count in data["point"].values[impossible.values]]
    return f"Paths with no design in any trial (×): {', '.join(counts)}" if counts else ""
