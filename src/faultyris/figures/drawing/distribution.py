"""The single trials behind a curve."""

import numpy as np
from matplotlib.axes import Axes

from faultyris.figures.drawing.chart import SAMPLES, VIOLATED, Curve
from faultyris.figures.drawing.theme import BLACK, GREY, LegendEntry, Pen, tinted
from faultyris.study.statistics import LEAST_TRIALS

DASH = Pen(BLACK, width=1.2)  #: across a violin, at the curve's value
TRIAL_ENTRY: LegendEntry = ("One trial", Pen(GREY, "o", None, size=1.5))
MEDIAN_ENTRY: LegendEntry = ("Median", DASH)

_TINT = 0.22  # of a violin: its share of the pen's colour on white, since EPS has no transparency
_GOLDEN = (5**0.5 - 1) / 2


def paint_dots(axes: Axes, curve: Curve, floor: float) -> None:
    """A small dot for each trial. Values below `floor` are drawn there."""
    rows = zip(curve.places, curve.rows, strict=True)
    dots = [(x, max(y, floor)) for x, row in rows for y in row.get(SAMPLES, ()) if np.isfinite(y)]
    if dots:
        x, y = np.transpose(dots)
        axes.scatter(x, y, TRIAL_ENTRY[1].size ** 2, tinted(curve.pen.color, 0.7), linewidths=0)


def paint_violins(axes: Axes, curve: Curve, width: float, floor: float) -> None:
    """At each row a dot for each trial, a dash at its value and, with enough trials, a violin.

    The dot of a trial that breaks a constraint is hollow. A curve that has no trials behind it,
    such as the paper's stars, is drawn as it is.

    Args:
        axes: with their scales set.
        curve: along an axis of names.
        width: of a violin, along that axis.
        floor: smaller values are drawn here.
    """
    import seaborn  # here, since it takes longer to load than a line plot takes to draw

    color = curve.pen.color
    marker = "o" if curve.pen.marker in ("none", "+", "x") else curve.pen.marker
    for place, value, row in zip(curve.places, curve.column(curve.y), curve.rows, strict=True):
        if SAMPLES not in row:
            axes.plot(place, value, **curve.pen.keywords())
            continue
        values = np.maximum(row[SAMPLES], floor)
        drawn = np.isfinite(values) & (values > 0 if axes.get_yscale() == "log" else True)
        x, y = np.full(drawn.sum(), float(place)), values[drawn]
        if len(y) >= LEAST_TRIALS and np.ptp(y) > 1e-9 * np.abs(y).max():
            seaborn.violinplot(
                x=x,
                y=y,
                **{"orient": "x", "native_scale": True, "width": width, "cut": 0},
                **{"color": tinted(color, _TINT), "saturation": 1, "linewidth": 0, "inner": None},
                ax=axes,
            )
        # Seaborn's own jitter draws on NumPy's global random state, and differs at each drawing.
        jitter = 0.6 * width * ((np.arange(len(y)) * _GOLDEN + 0.5) % 1 - 0.5)
        faces = np.where(row[VIOLATED][drawn], "#ffffff", color).tolist()
        axes.scatter(x + jitter, y, 4, faces, marker=marker, edgecolors=color, linewidths=0.5)
        across = place + width * np.array([-0.45, 0.45])
        axes.plot(across, [max(value, floor)] * 2, **DASH.keywords(), solid_capstyle="butt")
