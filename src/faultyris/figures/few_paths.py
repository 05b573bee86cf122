"""The angle's error through a geometric BS-RIS channel, against its number of paths."""

from collections.abc import Iterator
from dataclasses import replace

from xarray import Dataset

from faultyris.figures.declaration import Figure
from faultyris.figures.drawing import series
from faultyris.figures.drawing.captions import bounds_remark, joined
from faultyris.figures.drawing.chart import Chart
from faultyris.figures.drawing.quantities import KEY_NAMES
from faultyris.figures.drawing.theme import Theme
from faultyris.study.points import extension_scenario, points_along
from faultyris.study.requests import Request
from faultyris.study.schema import Study
from faultyris.study.stages import EVALUATION, REGIONAL

_KEY = "channel.bs_ris_paths"
_SCHEMES = ["naive", "regional", "fault-aware"]


def figures(study: Study) -> Iterator[Figure]:
    name, settings = "few_paths", study.extensions
    channel, axis = study.scenario.channel, KEY_NAMES[_KEY].plain
    if channel.file or channel.calibration or not settings.path_counts:
        return  # a file's paths cannot be varied
    points = points_along(extension_scenario(study), _KEY, settings.path_counts)
    yield Figure(
        name,
        "Channels with few paths",
        "The median error over the target's region, through a geometric BS–RIS channel of a few "
        f"paths, with {study.scenario.users.count} users.",
        Request(name, EVALUATION, REGIONAL, points, _SCHEMES, settings.trials, axis, _KEY),
        draw,
        _remark,
        order=5.7,
    )


def draw(data: Dataset, theme: Theme) -> Chart:
    panel, rows = series.regional_panel(data, theme, KEY_NAMES[_KEY].label)
    x = replace(panel.x, log=True, ticks=tuple(data["point"].values.tolist()))
    return Chart([replace(panel, x=x)], rows)


def _remark(data: Dataset) -> str:
    impossible = (data["status"] == "infeasible").all(["scheme", "trial"])
    counts = ", ".join(f"{count:g}" for count in data["point"].values[impossible.values])
    return joined(f"No trial has a design with {counts} paths." * bool(counts), bounds_remark(data))
