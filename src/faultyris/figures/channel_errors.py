"""Exact designs and tolerant ones, under an error in the users' channels."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from xarray import Dataset

from faultyris.figures.declaration import Figure
from faultyris.figures.drawing import series
from faultyris.figures.drawing.captions import bounds_remark
from faultyris.figures.drawing.chart import Axis, Chart, Curve, Panel, Row
from faultyris.figures.drawing.theme import DASHED, DOTTED, SOLID, Pen, Theme
from faultyris.study.channel_errors import UNDER_ERRORS
from faultyris.study.points import changed, extension_scenario
from faultyris.study.requests import Point, Request
from faultyris.study.schema import Study
from faultyris.study.statistics import LEAST_TRIALS
from faultyris.study.summary import attribute

SCORED_DB = (-80, -70, -60, -50, -40, -30, -20)
_SCHEMES = ["regional", "fault-aware"]
_MOST_TRIALS = LEAST_TRIALS  # enough for an interval; each takes fifteen designs
_EXACT = "exact"
_IN_LEGEND = {_EXACT: "assumes no error", "tolerant": "designed for the error"}
_VARIABLES = ("served_by_error", "regional_lb", "threshold_snapshots", "violations")


def figures(study: Study) -> Iterator[Figure]:
    name, trials = "channel_errors", min(study.extensions.trials, _MOST_TRIALS)
    unset = {
        f"errors.{key}": None for key in ("ris_user_db", "bs_ris_db", "direct_db", "phase_deg")
    }
    exact = changed(extension_scenario(study), unset)
    points = [Point(_EXACT, None, exact)]
    designed = sorted(set(study.extensions.designed_errors_db))
    for level in designed:
        points.append(Point(_tolerant(level), None, changed(exact, {"errors.ris_user_db": level})))
    options = {"levels_db": sorted({*SCORED_DB, *designed})}
    yield Figure(
        name,
        "Errors in the users' channels",
        "(a) The mean share of users that meet their SINR on fresh draws of an error in the "
        "RIS–user channels, and (b) the median error of the angles. A design that assumes no error "
        "leaves no margin; each of the others is designed for the error at which it is drawn.",
        Request(name, UNDER_ERRORS, _VARIABLES, points, _SCHEMES, trials, options=options),
        draw,
        bounds_remark,
        wide=True,
        order=3.5,
    )


def _tolerant(level_db: float) -> str:
    return f"tolerant of {level_db:g} dB"


def draw(data: Dataset, theme: Theme) -> Chart:
    levels = attribute(data, "options")["levels_db"]
    data = data.assign_coords(level=levels).rename(level="error_db")
    served = 100 * series.results(data, "served_by_error")
    error = series.root_deg(data, "regional_lb").broadcast_like(served)
    shares = _curves(data, theme, series.summarised(data, served, np.mean, "served_percent"))
    angles = _curves(data, theme, series.summarised(data, error, np.median, "root_regional_lb_deg"))

    x = series.axis_along("Error in the RIS–user channels (dB)", levels)
    asked = 100 * (1 - attribute(data, "scenario")["errors"]["outage"])
    level = {asked: ("Share asked for", Pen(dashes=DOTTED))}
    panels = [
        Panel(shares, x, Axis("Users served (%)", limits=(-5, 105)), levels=level),
        Panel(angles, x, series.REGIONAL_AXIS),
    ]
    return Chart(panels, [row for panel in panels for row in panel.rows], columns=2)


def _curves(data: Dataset, theme: Theme, rows: list[Row]) -> list[Curve]:
    """For each scheme: its exact design at every error, and each tolerant one at its own."""
    drawn = [
        row | {"design": _EXACT if row["point"] == _EXACT else "tolerant"}
        for row in rows
        if row["point"] in (_EXACT, _tolerant(row["error_db"]))
    ]
    curves, pens = [], theme.pens(data)
    for own in series.grouped(drawn, "scheme", "design"):
        scheme, label, design = (own[0][name] for name in ("scheme", "label", "design"))
        pen = replace(pens[scheme], dashes=DASHED if design == _EXACT else SOLID)
        curves.append(Curve(own, pen, f"{label}, {_IN_LEGEND[design]}", x="error_db"))
    return curves
