"""A chart, drawn by Matplotlib."""

from collections import Counter
from dataclasses import replace
from string import ascii_lowercase

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from faultyris.figures.drawing.chart import Chart, Curve, Panel
from faultyris.figures.drawing.distribution import paint_dots, paint_violins
from faultyris.figures.drawing.legend import add_legend
from faultyris.figures.drawing.text import for_matplotlib, wrapped
from faultyris.figures.drawing.theme import Theme, tinted
from faultyris.figures.drawing.ticks import set_ticks

BAND_OPACITY = 0.16
#: A logarithmic axis is broken at a gap of this factor or more, if the curves below the gap would
#: otherwise get less than this share of it.
_LEAST_GAP, _LEAST_SHARE = 3, 0.6
_ABOVE_BREAK = 0.25  # the upper part's share of the height
_COUNT_LINE = 0.09  # of the y axis, kept free for each line of counts


def paint_chart(chart: Chart, theme: Theme) -> tuple[Figure, list[tuple[Panel, Axes]]]:
    """The figure, and what each of its axes shows. Call it inside `theme.applied()`."""
    columns, lines = chart.columns, -(-len(chart.panels) // chart.columns)
    figure = theme.figure(lines * chart.height * theme.column + 3.5 * theme.em)
    # Each line of panels has an upper and a lower part, for an axis that is broken.
    grid = figure.add_gridspec(
        2 * lines, columns, height_ratios=[_ABOVE_BREAK, 1 - _ABOVE_BREAK] * lines
    )
    painted: list[tuple[Panel, Axes]] = []
    for index, panel in enumerate(chart.panels):
        line, column = divmod(index, columns)
        has_x = index + columns >= len(chart.panels) or chart.panels[index + columns].x != panel.x
        has_y = column == 0 or not chart.shared_y
        letter = f"({ascii_lowercase[index % 26]}) " * (len(chart.panels) > 1)
        y_label = wrapped(panel.y.label, theme.letters_in(1.15 * chart.height * theme.column))
        x_label = wrapped(panel.x.label, theme.letters_in(theme.width / columns))
        panel = replace(
            panel,
            title=wrapped(letter + panel.title, theme.letters_in(theme.width / columns)),
            x=replace(panel.x, label=x_label * has_x),
            y=replace(panel.y, label=y_label * has_y),
        )
        top, bottom = grid[2 * line, column], grid[2 * line + 1, column]
        parts = [panel] if chart.shared_y else broken(panel)
        places = [top, bottom] if len(parts) == 2 else [grid[2 * line : 2 * line + 2, column]]
        sharey = painted[0][1] if chart.shared_y and painted else None
        own = [figure.add_subplot(place, sharey=sharey) for place in places]
        if len(own) == 2:
            own[0].set_ymargin(0.15)
        for part, axes in zip(parts, own, strict=True):
            paint_panel(axes, part, theme)
            axes.tick_params(labelbottom=has_x, labelleft=has_y)
            painted.append((part, axes))
        if len(own) == 2:
            _mark_break(*own)
    add_legend(figure, chart.legend, theme)
    return figure, painted


def broken(panel: Panel) -> list[Panel]:
    """An upper and a lower part, if a few curves far above the others would flatten them."""
    values = [panel.drawn_values(curve) for curve in panel.curves]
    spans = [each for each in (*values, *np.reshape(list(panel.levels), (-1, 1))) if each.size]
    if not panel.y.log or panel.y.limits or not spans or not (np.concatenate(spans) > 0).all():
        return [panel]
    spans.sort(key=np.min)
    bottom, top = spans[0].min(), max(map(np.max, spans))
    for count in range(len(spans) // 2 + 1, len(spans)):  # of the curves below the gap
        start, end = max(map(np.max, spans[:count])), spans[count].min()
        is_flattened = np.log(start / bottom) < _LEAST_SHARE * np.log(top / bottom)
        if end > _LEAST_GAP * start and is_flattened and max(panel.levels, default=0) <= start:
            above = [each.size and each.min() >= end for each in values]
            upper = [curve for curve, high in zip(panel.curves, above, strict=True) if high]
            lower = [curve for curve, high in zip(panel.curves, above, strict=True) if not high]
            x, y = replace(panel.x, label=""), replace(panel.y, label="")
            return [
                replace(panel, curves=upper, x=x, y=y, levels={}),
                replace(panel, curves=lower, title=""),
            ]
    return [panel]


def _mark_break(upper: Axes, lower: Axes) -> None:
    upper.spines["bottom"].set_visible(False)
    lower.spines["top"].set_visible(False)
    upper.tick_params(which="both", bottom=False, labelbottom=False)
    upper.set_xlim(lower.get_xlim())
    lower.yaxis.label.set_y(0.5 / (1 - _ABOVE_BREAK))
    lower.yaxis.labelpad += 2
    lower.figure.align_ylabels([upper, lower])  # clear of the numbers of both
    for axes, edge in (upper, 0), (lower, 1):
        [ends] = axes.plot([0, 1], [edge] * 2, "k", transform=axes.transAxes, clip_on=False)
        ends.set(linestyle="", marker=[(-1, -0.5), (1, 0.5)], markersize=6, markeredgewidth=0.6)


def paint_panel(axes: Axes, panel: Panel, theme: Theme) -> None:
    """All but the legend."""
    values = np.concatenate([[], *map(panel.drawn_values, panel.curves)])
    if panel.x.log and any((curve.places > 0).any() for curve in panel.curves):
        axes.set_xscale("log")
    if panel.y.log and (values > 0).any():  # not so if every trial is infeasible
        axes.set_yscale("log")
    for level, (_, pen) in panel.levels.items():
        axes.axhline(level, **pen.keywords())
    for place, (_, pen) in panel.thresholds.items():
        axes.axvline(place, **pen.keywords())
    for curve in panel.curves:
        if panel.trials == "violins":
            paint_violins(axes, curve, _violin_width(panel), panel.y.floor)
        else:
            _paint_curve(axes, curve, panel, theme)
        # A point at which no trial has a result keeps its place on the axis.
        axes.update_datalim([(x, 1) for x in curve.places if np.isfinite(x)], updatey=False)
    if values.size and np.ptp(values) < 1e-3 * abs(values[0]):  # do not zoom in on rounding
        axes.update_datalim([(1, 0.9 * values[0]), (1, 1.1 * values[0])], updatex=False)
    axes.autoscale()
    if panel.x.names:
        axes.set_xlim(-0.5, len(panel.x.names) - 0.5)
        for edge in range(1, len(panel.x.names)):
            axes.axvline(edge - 0.5, color="0.8", linewidth=0.5)
    for set_limits, axis in (axes.set_xlim, panel.x), (axes.set_ylim, panel.y):
        if axis.limits:
            set_limits(axis.limits)
    if panel.trials:
        _count_missing(axes, panel, theme)
    set_ticks(axes.xaxis, panel.x, theme)
    set_ticks(axes.yaxis, panel.y, theme)
    axes.set(xlabel=for_matplotlib(panel.x.label), ylabel=for_matplotlib(panel.y.label))
    if panel.title:
        axes.set_title(for_matplotlib(panel.title))
    axes.set_axisbelow(True)
    axes.grid(axis="y" if panel.x.names else "both", color="0.9", linewidth=0.4)


def add_headroom(axes: Axes, share: float) -> None:
    """Raise the top of the y axis by this share of its span."""
    scale = axes.yaxis.get_transform()
    low, high = scale.transform(np.array(axes.get_ylim()))
    top = scale.inverted().transform(np.array([high + share * (high - low)]))
    axes.set_ylim(top=top[0], auto=None)


def _violin_width(panel: Panel) -> float:
    shifts = sorted({curve.shift for curve in panel.curves})
    return 0.9 * min(np.diff(shifts), default=0.7)


def _paint_curve(axes: Axes, curve: Curve, panel: Panel, theme: Theme) -> None:
    x, pen = curve.places, curve.pen
    y, low, high = np.maximum([curve.column(curve.y), *curve.ends], panel.y.floor)
    if not np.isnan(low).all():
        if curve.has_bars:
            axes.vlines(x, low, high, color=pen.color, linewidth=0.8 * pen.width)
        elif "eps" in theme.style.formats:  # which has no transparency
            axes.fill_between(x, low, high, color=tinted(pen.color, BAND_OPACITY), linewidth=0)
        else:
            axes.fill_between(x, low, high, color=pen.color, alpha=BAND_OPACITY, linewidth=0)
    if panel.trials == "dots":
        paint_dots(axes, curve, panel.y.floor)
    axes.plot(x, y, markevery=curve.marked if curve.marked[1] > 1 else None, **pen.keywords())
    if (hollow := curve.hollow).any() and pen.marker != "none":
        axes.plot(x[hollow], y[hollow], **replace(pen, dashes=None, hollow=True).keywords())


def _count_missing(axes: Axes, panel: Panel, theme: Theme) -> None:
    """×n at the top, above each point at which n trials have no result."""
    lines: Counter[float] = Counter()
    for curve in panel.curves:
        for place, number in zip(curve.places, curve.missing, strict=True):
            if number:
                axes.annotate(
                    f"×{number}",
                    xy=(place, 1),
                    xycoords=("data", "axes fraction"),
                    xytext=(0, -theme.small_pt * (1 + lines[place])),
                    textcoords="offset points",
                    ha="center",
                    color=curve.pen.color,
                    fontsize=theme.small_pt,
                )
                lines[place] += 1
    add_headroom(axes, _COUNT_LINE * max(lines.values(), default=0))
