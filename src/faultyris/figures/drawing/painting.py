"""A chart, drawn by Matplotlib."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from faultyris.arrays import Array
from faultyris.figures.drawing.chart import Chart, Curve, Panel
from faultyris.figures.drawing.grid import cells_of
from faultyris.figures.drawing.scales import Scale, stretch, unstretch, x_scale, y_scale
from faultyris.figures.drawing.sheet import Sheet, place_labels
from faultyris.figures.drawing.theme import Theme, tinted

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure

BAND_OPACITY = 0.16


def paint_chart(chart: Chart, theme: Theme) -> Figure:
    """Call it inside `theme.applied()`."""
    cells, height = cells_of(chart, theme)
    sheet = Sheet(theme, height, chart.keys)
    for cell in cells:
        axes = sheet.axes(*cell.box)
        paint_panel(axes, cell.panel, cell.x, cell.y, theme)
        fix_ticks(axes.xaxis, cell.x)
        fix_ticks(axes.yaxis, cell.y)
        if cell.upright_names:
            axes.tick_params(axis="x", labelrotation=90)
        place_labels(axes, cell.below, cell.beside)
    return sheet.figure


def paint_panel(axes: Axes, panel: Panel, x: Scale, y: Scale, theme: Theme) -> None:
    """All but the ticks and the legend."""
    if x.log:
        axes.set_xscale("log")
    if y.log:
        axes.set_yscale("log")
    if y.stretched:
        axes.set_yscale("function", functions=(stretch, unstretch))
    axes.set(xlim=x.limits, ylim=y.limits, xlabel=panel.x.label, ylabel=panel.y.label)
    axes.set_title(panel.title, y=1)
    axes.set_axisbelow(True)
    axes.grid(axis="y" if panel.x.names else "both", color="0.9", linewidth=0.4)
    for edge in range(1, len(panel.x.names or ())):
        axes.axvline(edge - 0.5, color="0.8", linewidth=0.5)
    for level, pen in panel.levels:
        axes.axhline(level, **pen.keywords())
    for place, pen in panel.thresholds:
        axes.axvline(place, **pen.keywords())
    for curve in panel.curves:
        _paint_curve(axes, curve, panel.y.floor, theme)
    small = theme.small_pt
    for place, line, number, color in panel.crosses():
        offset: dict[str, Any] = {"xytext": (0, -2 - small * line), "textcoords": "offset points"}
        text: dict[str, Any] = {"color": color, "fontsize": small, "ha": "center", "va": "top"}
        axes.annotate(
            f"×{number}", (place, 1), xycoords=("data", "axes fraction"), **offset, **text
        )
    if panel.note:
        axes.text(0.5, 0.04, panel.note, transform=axes.transAxes, fontsize=small, ha="center")


def paint_alone(axes: Axes, panel: Panel, theme: Theme, also: Iterable[float] = ()) -> None:
    """A panel that is no part of a chart, with its ticks. Its y axis also reaches `also`."""
    x, y = x_scale(panel.x, [panel]), y_scale(panel, [panel], also)
    paint_panel(axes, panel, x, y, theme)
    fix_ticks(axes.xaxis, x)
    fix_ticks(axes.yaxis, y)


def fix_ticks(axis: Axis, scale: Scale) -> None:
    axis.minorticks_off()
    axis.set_ticks(scale.ticks, scale.texts, parse_math=scale.powers)


def _paint_curve(axes: Axes, curve: Curve, floor: float | None, theme: Theme) -> None:
    def raised(values: Array) -> Array:
        return np.maximum(values, -np.inf if floor is None else floor)

    x, y, pen = curve.places, raised(curve.column(curve.y)), curve.pen
    low, high = map(raised, curve.ends)
    if not np.isnan(low).all():
        if curve.has_bars:
            axes.vlines(x, low, high, color=pen.color, linewidth=pen.width)
        elif "eps" in theme.style.formats:  # which has no transparency
            axes.fill_between(x, low, high, color=tinted(pen.color, BAND_OPACITY), linewidth=0)
        else:
            axes.fill_between(x, low, high, color=pen.color, alpha=BAND_OPACITY, linewidth=0)
    across, trials = curve.dots
    if trials.size:
        axes.scatter(across, raised(trials), curve.dot_pen.size**2, pen.color, lw=0.7, zorder=2)
    axes.plot(x, y, markevery=curve.marked if curve.marked[1] > 1 else None, **pen.keywords())
    if curve.interval and (broken := curve.violating).any():
        axes.plot(x[broken], y[broken], **replace(pen, dashes=None, hollow=True).keywords())
