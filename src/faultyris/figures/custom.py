"""The config's `custom_figures`: a user's function from a sweep's Dataset to a figure."""

import inspect
from collections.abc import Iterator
from functools import partial

import matplotlib.figure
import numpy as np
from matplotlib import pyplot
from xarray import Dataset

from faultyris.errors import InputError
from faultyris.figures.declaration import Figure
from faultyris.figures.drawing import captions
from faultyris.figures.drawing.files import Picture
from faultyris.figures.drawing.theme import Theme
from faultyris.figures.sweeps import sweep_request
from faultyris.schemes.own import FunctionInFile, failure_text
from faultyris.study.schema import Study
from faultyris.study.summary import along_its_key


def figures(study: Study) -> Iterator[Figure]:
    for name, entry in study.custom_figures.items():
        if entry is None or (sweep := study.sweeps[entry.sweep]) is None:
            continue
        function = FunctionInFile(entry.file, entry.function)
        try:
            summary = (inspect.getdoc(function.function) or "").partition("\n\n")[0]
        except InputError as error:
            raise InputError(f"custom_figures.{name}: {error}") from None
        yield Figure(
            name,
            name,
            " ".join(summary.split()) or f"Drawn from the sweep {entry.sweep}.",
            sweep_request(entry.sweep, sweep, study),
            partial(draw, name, function),
            _remark,
            group="paper",
            latex=(),
            order=200,
            inputs=(entry.file,),
        )


def draw(name: str, function: FunctionInFile, data: Dataset, theme: Theme) -> Picture:
    """The user's figure, with the points of its lines as the CSV."""
    pens = theme.pens(data).values()
    looks = {f"scheme_{n}": ("scheme", [getattr(p, n) for p in pens]) for n in ("color", "marker")}
    try:
        figure = function.function(along_its_key(data.assign_coords(looks)))
    except (Exception, SystemExit) as error:
        raise InputError(f"custom_figures.{name}: {failure_text(error, function)}") from None
    figure = getattr(figure, "figure", figure)  # axes, and seaborn's grids, know theirs
    if not isinstance(figure, matplotlib.figure.Figure):
        raise InputError(
            f"custom_figures.{name}: {function.name} must return a Matplotlib figure, "
            f"not {type(figure).__name__}"
        )
    pyplot.close(figure)
    rows = [
        {"panel": number, "label": line.get_label(), "x": x, "y": y}
        for number, axes in enumerate(figure.axes, 1)
        for line in axes.lines
        for x, y in np.asarray(line.get_xydata())
    ]
    return Picture(figure, rows or [dict.fromkeys(("panel", "label", "x", "y"), "")])


def _remark(data: Dataset) -> str:
    return captions.joined(captions.run_remark(data), captions.lost_trials(data))
