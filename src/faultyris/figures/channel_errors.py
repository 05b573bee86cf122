"""Exact designs and tolerant ones, under an error in the users' channels."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from faultyris.figures.declaration import Figure
from faultyris.figures.drawing import series
from faultyris.figures.drawing.chart import Axis, Chart, Curve, Key, Panel, Row
from faultyris.figures.drawing.remarks import bounds_remark
from faultyris.figures.drawing.theme import DASHED, DOTTED, SOLID, Pen, Theme
from faultyris.model.outage import served_probability
from faultyris.store.netcdf import Record
from faultyris.study.points import changed, extension_scenario
from faultyris.study.requests import Point, Request
from faultyris.study.schema import Study
from faultyris.study.stages import EVALUATION, Stage
from faultyris.study.statistics import LEAST_TRIALS
from faultyris.study.summary import attribute
from faultyris.study.trial import Trial
from faultyris.units import from_db

if TYPE_CHECKING:
    from xarray import Dataset

SCORED_DB = (-80, -70, -60, -50, -40, -30, -20)
_SCHEMES = ["regional", "fault-aware"]
_MOST_TRIALS = LEAST_TRIALS  # enough for an interval; each takes fifteen designs
_EXACT = "exact"
_IN_LEGEND = {_EXACT: "assumes no error", "tolerant": "designed for the error"}
_VARIABLES = ("served_by_error", "regional_lb", "threshold_snapshots", "violations")


def under_errors(trial: Trial, levels_db: list[float]) -> Record:
    """The share of users served at each RIS-user error; for a tolerant design, only at its own."""
    own, served = trial.scenario.errors.ris_user_db, np.full(len(levels_db), np.nan)
    record = EVALUATION.record(trial)
    for index, level in enumerate(levels_db):
        if level == own or not trial.system.users:
            served[index] = record["served_share"]
        elif own is None:
            system = replace(trial.system, ris_user_error=from_db(level))
            served[index] = served_probability(system, trial.scored_design).mean()
    return record | {"served_by_error": served}


def _seconds(levels_db: list[float]) -> float:
    return 0.05 * len(levels_db)


UNDER_ERRORS = Stage("under_errors", under_errors, _seconds)


def figures(study: Study) -> Iterator[Figure]:
    name, trials = "channel_errors", min(study.extensions.trials, _MOST_TRIALS)
    unset = dict.fromkeys(("errors.ris_user_db", "errors.bs_ris_db", "errors.phase_deg"))
    exact = changed(extension_scenario(study), unset)
    points = [Point(_EXACT, None, exact)]
    designed = sorted(set(study.extensions.designed_errors_db))
    for level in designed:
        points.append(Point(_tolerant(level), None, changed(exact, {"errors.ris_user_db": level})))
    options = {"levels_db": sorted({*SCORED_DB, *designed})}
    yield Figure(
        name,
        "Errors in the users' channels",
        "The mean share of users that meet their SINR on fresh draws of an error in the RIS–user "
        "channels, and the median error of the angles. A design that assumes no error leaves no "
        "margin; each of the others is designed for the error at which it is drawn.",
        Request(name, UNDER_ERRORS, _VARIABLES, points, _SCHEMES, trials, options=options),
        draw,
        bounds_remark,
        wide=True,
        order=3.5,
    )


def _tolerant(level_db: float) -> str:
    return f"tolerant of {level_db:g} dB"


def draw(data: Dataset, theme: Theme) -> Chart:
    tally, levels = series.Tally(data), attribute(data, "options")["levels_db"]
    served = tally.cells(100 * series.results(data, "served_by_error"))
    errors = tally.cells(series.root_deg(series.results(data, "regional_lb")))
    kinds = {
        _EXACT: [(_EXACT, level) for level in levels],
        "tolerant": [
            (_tolerant(level), level) for level in levels if _tolerant(level) in tally.points
        ],
    }
    shares: list[Curve] = []
    angles: list[Curve] = []
    legend: list[Key] = []
    for scheme, own_pen in theme.pens(data).items():
        for kind, places in kinds.items():
            pen = replace(
                own_pen,
                dashes=DASHED if kind == _EXACT else SOLID,
                size=2.5 if kind == _EXACT else 4,
            )
            share_rows: list[Row] = []
            angle_rows: list[Row] = []
            for point, level in places:
                cell, more = (point, scheme), {"design": kind, "error_db": level}
                share = served[cell][levels.index(level)]
                share_rows.append(tally.estimated(*cell, "served_percent", np.mean, share, **more))
                angle_rows.append(
                    tally.estimated(*cell, "root_regional_lb_deg", np.median, errors[cell], **more)
                )
            shares.append(Curve(share_rows, pen, "error_db"))
            angles.append(Curve(angle_rows, pen, "error_db"))
            legend.append((f"{tally.labels[scheme]}, {_IN_LEGEND[kind]}", pen))

    asked, asked_pen = (
        100 * (1 - attribute(data, "scenario")["errors"]["outage"]),
        Pen(dashes=DOTTED),
    )
    x = series.axis_along("Error in the RIS–user channels (dB)", levels)
    highest = np.fmax.reduce(np.concatenate(list(errors.values())), initial=0)
    from_zero = Axis(
        series.REGIONAL_AXIS, limits=(0, 1.1 * highest) if 0 < highest < np.inf else None
    )
    panels = [
        Panel(
            shares,
            x,
            Axis("Users served (%)", limits=(-5, 105)),
            height=0.6,
            levels=[(asked, asked_pen)],
        ),
        Panel(angles, x, from_zero, height=0.6, marks_missing=True),
    ]
    legend.append(("Share asked for", asked_pen))
    return Chart(panels, legend, series.rows_of(*panels), columns=2)
