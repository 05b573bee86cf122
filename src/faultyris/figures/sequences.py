"""What a sequence of patterns gains over the paper's single one."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from xarray import Dataset

from faultyris.figures.declaration import Figure
from faultyris.figures.drawing import captions, series
from faultyris.figures.drawing.chart import Axis, Chart, Curve, Panel
from faultyris.figures.drawing.quantities import KEY_NAMES
from faultyris.figures.drawing.theme import Theme
from faultyris.study.points import changed, extension_scenario, points_along
from faultyris.study.requests import Request
from faultyris.study.schema import Study
from faultyris.study.sequences import LOCATED
from faultyris.study.stages import BOUNDS, EVALUATION
from faultyris.study.statistics import LEAST_TRIALS
from faultyris.study.summary import attribute

_KEY = "sensing.patterns"
SCHEMES = ["naive", "regional", "fault-aware"]
_MOST_RUNS = 50  # which give a trial's RMS error to about 7%


def figures(study: Study) -> Iterator[Figure]:
    name, settings = "sequences", study.extensions
    if not settings.pattern_counts:
        return
    base = changed(extension_scenario(study), {"evaluation.echo": "exact", "solver.echo": "exact"})
    points = points_along(base, _KEY, settings.pattern_counts)
    # No more trials than an interval needs, as a design takes longer with every pattern.
    trials, variables = min(settings.trials, LEAST_TRIALS), (*BOUNDS, "simulated_mse")
    options = {"runs": min(settings.estimator_runs, _MOST_RUNS)}
    axis, one = KEY_NAMES[_KEY].plain, points_along(base, _KEY, [1])
    yield Figure(
        name,
        "Sequences of patterns",
        "The median error over the target's region when the surface steps through several "
        "patterns, with the same snapshots and power in all. Lines are the root of the regional "
        "LB, and markers the RMS error of the maximum-likelihood estimator. The paper's scheme "
        "holds one pattern, so its bound is a horizontal line. The echo is exact, but has the "
        "paper's form: on the reciprocal echo of real hardware, Regional keeps a larger bias.",
        Request(name, LOCATED, variables, points, SCHEMES, trials, axis, _KEY, options),
        draw,
        _remark,
        order=0.5,
        gives_way=True,
        baseline=Request(f"{name}_baseline", EVALUATION, BOUNDS, one, ["proposed"], trials),
    )


def draw(data: Dataset, baseline: Dataset, theme: Theme) -> Chart:
    bounds, [papers] = (series.median_errors(each, "regional_lb") for each in (data, baseline))
    errors = series.summarised(data, series.root_deg(data, "simulated_mse"), np.median, "rmse_deg")
    lines, markers = (series.scheme_curves(data, theme, rows) for rows in (bounds, errors))
    curves = [Curve(each.rows, replace(each.pen, marker="none")) for each in lines]
    curves += [Curve(each.rows, replace(each.pen, dashes=None)) for each in markers]
    pen = replace(theme.pens(baseline)[papers["scheme"]], marker="none")
    level = {papers["value"]: (f"{papers['label']}, 1 pattern", pen)}
    x = series.axis_along(KEY_NAMES[_KEY].label, data["point"].values.tolist())
    y = Axis("Angle error (degrees)", log=True)
    panel = Panel(curves, x, y, levels=level if np.isfinite(papers["value"]) else {})
    legend = [(each.label, each.pen) for each in lines]
    return Chart([panel], [*bounds, *errors, papers], height=0.65, more_legend=legend)


def _remark(data: Dataset, baseline: Dataset) -> str:
    echoes = f"{attribute(data, 'options')['runs']} noisy echoes"
    remarks = captions.chart_remark(data, echoes), captions.threshold_remark(data)
    return captions.joined(*remarks, captions.lost_trials(baseline))
