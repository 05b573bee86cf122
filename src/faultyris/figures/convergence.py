"""Histories of Algorithm 3: Fig. 3, and the algorithm as printed."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np
from xarray import Dataset

from faultyris.figures.declaration import Figure
from faultyris.figures.drawing import captions, series, stars
from faultyris.figures.drawing.chart import Axis, Chart, Curve, Panel, Row
from faultyris.figures.drawing.theme import Theme, labels, series_pen
from faultyris.study.paper import ROUNDS_TO_CONVERGE
from faultyris.study.points import extension_scenario, fault_points
from faultyris.study.requests import Point, Request
from faultyris.study.schema import Study
from faultyris.study.stages import DESIGN, HISTORIES
from faultyris.study.summary import held_at_last

_PAPERS = "proposed"
_OBJECTIVE, _MCRB = HISTORIES
_AXES = {
    _OBJECTIVE: Axis("Root objective of P1.1 (degrees)", log=True),
    _MCRB: Axis("Root MCRB (degrees)", log=True),
}
_ROUND = "Round of Algorithm 3"
_LINES = "Lines are medians, in which a run that has stopped keeps its last value."
_MOST_MARKERS = 15


def figures(study: Study) -> Iterator[Figure]:
    name, points = "convergence", fault_points(study.scenario, study.convergence.fault_counts)
    figure = Figure(
        name,
        "Convergence of Algorithm 3",
        f"The objective of problem P1.1 by round of Algorithm 3, with $F$ faults. {_LINES}",
        Request(name, DESIGN, HISTORIES, points, study.with_custom([_PAPERS]), study.trials),
        draw,
        _remark,
        group="paper",
        number=3,
        order=3,
    )
    yield figure
    yield figure.detail(
        f"The paper's relaxed objective, and beside it the true MCRB, by round. {_LINES}",
        partial(draw_detail, beside_paper=stars.apply_to(study)),
    )
    name, points = "as_printed", [Point("", None, extension_scenario(study))]
    yield Figure(
        name,
        "Algorithm 3 as printed, and repaired",
        f"(a) The objective and (b) the MCRB of Algorithm 3, as printed and repaired. {_LINES}",
        Request(name, DESIGN, HISTORIES, points, [_PAPERS, "as-printed"], study.extensions.trials),
        draw_by_scheme,
        wide=True,
        order=7,
    )


def draw(data: Dataset, theme: Theme) -> Chart:
    panels, rows = _by_faults(data)
    return Chart([panel for (name, _), panel in panels.items() if name == _OBJECTIVE], rows)


def draw_detail(data: Dataset, theme: Theme, *, beside_paper: bool = False) -> Chart:
    panels, rows = _by_faults(data)
    for key in [(name, _PAPERS) for name in HISTORIES] if beside_paper else ():
        panels[key] = replace(panels[key], thresholds={ROUNDS_TO_CONVERGE: stars.CONVERGED_ENTRY})
    return Chart(list(panels.values()), rows, columns=2)


def draw_by_scheme(data: Dataset, theme: Theme) -> Chart:
    panels, rows = [], []
    for name, y in _AXES.items():
        variances = _medians(data, name, name.replace("_history", "_rad2"))
        curves = series.scheme_curves(data, theme, series.rooted(variances), x="round")
        panels.append(_panel(curves, _ROUND, y))
        rows += variances + panels[-1].rows
    return Chart(panels, rows, columns=2)


def _by_faults(data: Dataset) -> tuple[dict[tuple[str, str], Panel], list[Row]]:
    """A panel for each history of each scheme, with a curve for each F; and the CSV's rows.

    A user's scheme has an objective of its own, in units that we do not know. So that gets neither
    the name of the paper's, nor a root.
    """
    panels, rows = {}, []
    for (scheme, label), name in product(labels(data).items(), HISTORIES):
        own, is_papers = data.sel(scheme=[scheme]), scheme == _PAPERS
        if not is_papers and not _has(own, name):
            continue
        if is_papers or name == _MCRB:
            variances = _medians(own, name, name.replace("_history", "_rad2"))
            drawn, y = series.rooted(variances), _AXES[name]
        else:
            variances, drawn, y = (
                [],
                _medians(own, name, "own_objective"),
                Axis("Its own objective"),
            )
        curves = [
            Curve(run, series_pen(index), f"$F$ = {run[0]['point']}", x="round")
            for index, run in enumerate(series.grouped(drawn, "point"))
        ]
        panels[name, scheme] = _panel(curves, _ROUND if is_papers else "Iteration", y)
        if data.sizes["scheme"] > 1:
            panels[name, scheme] = replace(panels[name, scheme], title=label)
        rows += variances + drawn
    return panels, rows


def _has(data: Dataset, history: str) -> bool:
    return bool(series.results(data, history).notnull().any())


def _medians(data: Dataset, name: str, quantity: str) -> list[Row]:
    """By round, up to the last one that any of these schemes reaches."""
    history = series.results(data, name)
    [steps] = {"round", "iteration"} & set(history.dims)
    held = held_at_last(history.dropna(steps, how="all")).rename({steps: "round"})
    return series.summarised(data, held, np.median, quantity)


def _panel(curves: list[Curve], x_label: str, y: Axis) -> Panel:
    rounds = len(curves[0].rows)
    marked = (0, -(-rounds // _MOST_MARKERS))
    x = Axis(x_label, ticks=tuple(range(rounds)) if rounds <= 5 else None)  # none between rounds
    return Panel([replace(curve, marked=marked) for curve in curves], x, y)


def _remark(data: Dataset) -> str:
    silent = [
        label
        for scheme, label in labels(data).items()
        if scheme != _PAPERS and not _has(data.sel(scheme=[scheme]), _OBJECTIVE)
    ]
    absent = f"No objective is recorded by {', '.join(silent)}." * bool(silent)
    return captions.joined(captions.chart_remark(data), absent)
