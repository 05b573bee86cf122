"""Histories of Algorithm 3: Fig. 3, and the algorithm as printed."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from faultyris.figures.declaration import Figure
from faultyris.figures.drawing import series, stated
from faultyris.figures.drawing.chart import Axis, Chart, Curve, Key, Panel
from faultyris.figures.drawing.theme import SERIES, Pen, Theme, labels
from faultyris.study.paper import ROUNDS_TO_CONVERGE, is_comparable
from faultyris.study.points import extension_scenario, fault_points
from faultyris.study.requests import Point, Request
from faultyris.study.schema import Study
from faultyris.study.stages import DESIGN, HISTORIES
from faultyris.study.summary import held_at_last

if TYPE_CHECKING:
    from xarray import Dataset

_PANELS = {
    "objective_history": "Root of the objective of P1.1 (degrees)",
    "mcrb_history": "Root of the true MCRB (degrees)",
}
_LINES = "Lines are medians, in which a run that has stopped keeps its last value."


def figures(study: Study) -> Iterator[Figure]:
    name, points = "convergence", fault_points(study.scenario, study.convergence.fault_counts)
    yield Figure(
        name,
        "Convergence of Algorithm 3",
        f"The paper's relaxed objective and the true MCRB, by round of Algorithm 3. {_LINES}",
        Request(name, DESIGN, HISTORIES, points, study.with_custom(["proposed"]), study.trials),
        partial(draw_by_faults, beside_paper=is_comparable(study.scenario)),
        group="paper",
        number=3,
        wide=True,
        order=3,
    )
    name, points = "as_printed", [Point("", None, extension_scenario(study))]
    schemes = ["proposed", "as-printed"]
    yield Figure(
        name,
        "Algorithm 3 as printed, and repaired",
        f"The objective and the true MCRB of Algorithm 3, as printed and repaired. {_LINES}",
        Request(name, DESIGN, HISTORIES, points, schemes, study.extensions.trials),
        draw_by_scheme,
        wide=True,
        order=7,
    )


def draw_by_faults(data: Dataset, theme: Theme, *, beside_paper: bool = False) -> Chart:
    """A colour and dashes for each number of faults; several schemes differ by their markers."""
    names, keys = labels(data), {}
    for scheme, own in theme.pens(data).items():
        for index, point in enumerate(data["point"].values.tolist()):
            pen, label = Pen.of(SERIES[index % len(SERIES)]), f"F = {point}"
            if len(names) > 1:
                pen, label = replace(pen, marker=own.marker), f"{names[scheme]}, {label}"
            keys[point, scheme] = (label, pen)
    chart = _histories(data, keys)
    if not beside_paper:
        return chart
    label, pen = stated.CONVERGED_KEY
    panels = [replace(panel, thresholds=[(ROUNDS_TO_CONVERGE, pen)]) for panel in chart.panels]
    return replace(chart, panels=panels, legend=[*chart.legend, (label, pen)])


def draw_by_scheme(data: Dataset, theme: Theme) -> Chart:
    point, pens = data["point"].item(), theme.pens(data)
    return _histories(data, {(point, s): (label, pens[s]) for s, label in labels(data).items()})


def _histories(data: Dataset, keys: dict[tuple[Any, str], Key]) -> Chart:
    tally, panels, variances = series.Tally(data), [], []
    for name, label in _PANELS.items():
        histories = tally.cells(held_at_last(series.results(data, name)))
        quantity, curves = name.replace("_history", "_rad2"), []
        for cell, (_, pen) in keys.items():
            rows = [
                tally.estimated(*cell, quantity, np.median, samples, round=number)
                for number, samples in enumerate(histories[cell])
            ]
            variances += rows
            curves.append(Curve(series.rooted(rows), replace(pen, size=3), x="round"))
        step = next(step for step in (1, 2, 5, 10, 50, 1000) if len(rows) <= 10 * step)
        x = Axis("Round of Algorithm 3", ticks=tuple(range(0, len(rows), step)))
        panels.append(Panel(curves, x, Axis(label, log=True), height=0.52))
    return Chart(panels, list(keys.values()), variances + series.rows_of(*panels), columns=2)
