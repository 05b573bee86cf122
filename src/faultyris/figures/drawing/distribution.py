"""Every trial of a quantity, drawn by seaborn, which only these functions load."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from faultyris.arrays import Array
from faultyris.figures.drawing.chart import Key
from faultyris.figures.drawing.series import Statistic
from faultyris.figures.drawing.theme import BLACK, GREY, Pen, tinted
from faultyris.study.statistics import LEAST_TRIALS

if TYPE_CHECKING:
    from matplotlib.axes import Axes

STATISTIC = Pen(BLACK, width=1.2)
TRIAL_KEY: Key = ("One trial", Pen(GREY, "o", None, size=2))
MEDIAN_KEY: Key = ("Median", STATISTIC)

_TINT = 0.22  # of a violin: its share of the pen's colour on white, since EPS has no transparency
_GOLDEN = (5**0.5 - 1) / 2


@dataclass(frozen=True)
class Sample:
    """The trials of one scheme at one point."""

    place: float  #: along the axis of names
    values: Array  #: (trial,); those that are not finite are not drawn
    pen: Pen
    broken: Array | None = None  #: (trial,), true where the design breaks a constraint


def paint_samples(
    axes: Axes,
    samples: list[Sample],
    statistic: Statistic = np.median,
    width: float = 0.8,
    names_on: Literal["x", "y"] = "x",
    floor: float | None = None,
) -> None:
    """A dot for each trial, a dash at their statistic and, if there are enough trials, a violin.

    Args:
        axes: with their scales set. Their limits and labels are kept.
        samples: each is drawn in its pen's colour. A trial that breaks a constraint is hollow.
        statistic: over the trials that have a result.
        width: of a violin, along the axis of names.
        names_on: which axis that is.
        floor: smaller values are drawn here.
    """
    import seaborn

    values_on = "y" if names_on == "x" else "x"
    is_log = getattr(axes, f"get_{values_on}scale")() == "log"
    least = -np.inf if floor is None else floor
    kept = {"xlim": axes.get_xlim(), "ylim": axes.get_ylim()}
    for sample in samples:
        values, color = np.maximum(sample.values, least), sample.pen.color
        marker = "o" if sample.pen.marker in ("none", "+", "x") else sample.pen.marker
        drawn = np.isfinite(values) & (values > 0 if is_log else True)
        if not drawn.any():
            continue
        across, up = np.full(len(values), float(sample.place))[drawn], values[drawn]
        if len(up) >= LEAST_TRIALS and np.ptp(up) > 1e-9 * np.abs(up).max():
            seaborn.violinplot(
                **{names_on: across, values_on: up},
                **{"orient": names_on, "native_scale": True, "width": width, "cut": 0},
                **{"color": tinted(color, _TINT), "saturation": 1, "linewidth": 0, "inner": None},
                ax=axes,
            )
        # Seaborn's own jitter draws on NumPy's global random state, and differs at each drawing.
        jitter = 0.6 * width * ((np.arange(len(up)) * _GOLDEN + 0.5) % 1 - 0.5)
        hollow = np.zeros(len(up), bool) if sample.broken is None else sample.broken[drawn]
        look: dict[str, Any] = {"marker": marker, "s": TRIAL_KEY[1].size ** 2, "linewidth": 0.5}
        seaborn.scatterplot(
            **{names_on: across + jitter, values_on: up},
            **{"facecolor": np.where(hollow, "#ffffff", color).tolist(), "edgecolor": color},
            **look,
            ax=axes,
        )
        middle = max(float(statistic(sample.values[~np.isnan(values)])), least)
        dash = {names_on: sample.place + width * np.array([-0.45, 0.45]), values_on: [middle] * 2}
        axes.plot(dash["x"], dash["y"], **STATISTIC.keywords(), solid_capstyle="butt")
    axes.set(**kept)
