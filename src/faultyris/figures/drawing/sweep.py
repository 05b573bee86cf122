"""The result of `faultyris.sweep`, on one pair of axes."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import asdict, replace
from itertools import product
from typing import TYPE_CHECKING, Any, Literal, get_args

import numpy as np

from faultyris.arrays import Array
from faultyris.errors import InputError
from faultyris.figures.drawing.chart import (
    SAMPLES,
    TRIALS_KEY,
    Axis,
    Curve,
    Key,
    Panel,
    Row,
    side_by_side,
)
from faultyris.figures.drawing.distribution import STATISTIC, Sample, paint_samples
from faultyris.figures.drawing.fonts import texts_in
from faultyris.figures.drawing.notebook import SCREEN, styled_axes
from faultyris.figures.drawing.painting import fix_ticks, paint_panel
from faultyris.figures.drawing.quantities import is_variance, key_label, quantity_axis
from faultyris.figures.drawing.scales import Scale, scale_of, with_headroom, x_scale, y_scale
from faultyris.figures.drawing.series import Statistic, axis_along, results, scheme_keys
from faultyris.figures.drawing.sheet import handles
from faultyris.figures.drawing.theme import GREY, SERIES, Pen
from faultyris.scenario.validation import suggestion
from faultyris.study.statistics import estimate
from faultyris.study.summary import violating

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from xarray import Dataset

Kind = Literal["line", "distribution"]

_LEGEND_LINE = 0.08  # of the y axis's span, kept free for each line of the legend
_ROOT_AXIS = "Its root (degrees)"


def plot_sweep(
    data: Dataset,
    quantity: str,
    ax: Axes | None = None,
    statistic: Statistic = np.mean,
    *,
    kind: Kind = "line",
) -> Axes:
    """Draw a quantity of a sweep for each scheme.

    The x axis is the first swept key that has several numbers or, failing that, several names.
    Each combination of the further keys gets its own dashes and marker, and the colour stays the
    scheme's; to draw just one, select it first: ``data.sel(faults_pattern="block")``. With no key
    to vary, the schemes stand side by side. A hollow marker shows that some trials break a
    constraint, and ×n at the top counts the trials that have no result. A bound is drawn in rad²,
    with its root in degrees on the right.

    Args:
        data: From `sweep` or `load_summary`: a dimension for each swept key, then ``scheme`` and
            ``trial``.
        quantity: One of its numeric variables, such as "mcrb".
        ax: Where to draw; None opens a pyplot figure. No setting of Matplotlib's is changed.
        statistic: Over the trials: ``np.mean``, as in the paper, or ``np.median``.
        kind: "line" draws the statistic with its 95% bootstrap interval or, under 10 trials, with
            the single trials. "distribution" draws every trial with seaborn, a dash at the
            statistic and, from 10 trials on, a violin.

    Returns:
        The axes.

    Raises:
        InputError: For an unknown quantity or kind, or data that is no sweep.

    Examples:
        >>> import faultyris
        >>> from matplotlib.figure import Figure
        >>> data = faultyris.load_summary("mcrb_vs_users")
        >>> faultyris.plot_sweep(data, "mcrb", Figure().subplots()).get_xlabel()
        'Users, K'
    """
    _require_drawable(data, quantity, kind)
    data = data.expand_dims([name for name in ("scheme", "trial") if name not in data.dims])
    keys = [str(name) for name in data[quantity].dims if name not in ("scheme", "trial")]
    axes = {key: axis_along(_label(data, key), data[key].values.tolist()) for key in keys}
    keys.sort(key=lambda key: (data.sizes[key] == 1, axes[key].names is not None))
    along = keys[0] if keys and data[keys[0]].values.tolist() != [""] else None
    if along and axes[along].names is None:
        data = data.sortby(along)
    x = axes[along] if along else Axis(names=("",))
    if kind == "distribution" and along and not x.names:
        x = Axis(x.label, names=tuple(f"{value:g}" for value in data[along].values))
    further = {key: data[key].values.tolist() for key in keys if key != along}
    cases = [dict(zip(further, values, strict=True)) for values in product(*further.values())]

    curves, legend = [], scheme_keys(data, SCREEN)
    for scheme, pen in SCREEN.pens(data).items():
        for index, case in enumerate(cases):
            rows = _rows(data.sel({"scheme": scheme, **case}), quantity, along, statistic)
            curves.append(Curve(rows, _varied(pen, index) if len(cases) > 1 else pen))
    if len(cases) > 1:
        legend = [(label, Pen(pen.color, width=3)) for label, pen in legend]
        legend += [(_words(data, case), _varied(Pen(GREY), i)) for i, case in enumerate(cases)]
    y = quantity_axis(data[quantity], statistic.__name__ * (kind == "line"))
    panel = Panel(side_by_side(curves) if x.names else curves, x, y, marks_missing=True)
    with styled_axes(ax, texts_in(data)) as ax:
        if kind == "line":
            _paint(ax, panel, legend + [TRIALS_KEY] * panel.has_dots)
        else:
            _paint_distributions(ax, panel, legend, statistic)
        if is_variance(data[quantity]) and ax.get_yscale() == "log":
            _add_root_axis(ax)
    return ax


def _require_drawable(data: Dataset, quantity: str, kind: str) -> None:
    if kind not in get_args(Kind):
        raise InputError(f"kind: there is no {kind!r}; {suggestion(str(kind), get_args(Kind))}")
    numeric = [str(name) for name, v in data.data_vars.items() if v.dtype.kind in "fiub"]
    if quantity not in numeric:
        raise InputError(f"'{quantity}' cannot be drawn; {suggestion(quantity, numeric)}")
    if "status" not in data or "scheme" not in data.coords:
        raise InputError("plot_sweep needs a whole sweep, with its `status` and `scheme`")


def _label(data: Dataset, key: str) -> str:
    attributes = data[key].attrs
    return key_label(attributes.get("long_name", key), attributes.get("units", ""))


def _words(data: Dataset, case: dict[str, Any]) -> str:
    return "; ".join(f"{_label(data, k)}: {v}" for k, v in case.items() if data.sizes[k] > 1)


def _varied(pen: Pen, case: int) -> Pen:
    """The dashes turn a step further at each round of the markers, so that no pair repeats."""
    rounds, index = divmod(case, len(SERIES))
    dashes = SERIES[(index + rounds) % len(SERIES)].dashes
    return replace(pen, marker=SERIES[index].marker, dashes=dashes)


def _rows(data: Dataset, quantity: str, along: str | None, statistic: Statistic) -> list[Row]:
    rows = []
    for point in data[along].values.tolist() if along else [""]:
        here = data.sel({along: point}) if along else data
        samples = results(here, quantity).values
        found, broken = estimate(samples, statistic), violating(here).values
        # What an interrupt left undone has no result either.
        lost = int((here["status"] != "ok").sum())
        counts = {"failed": lost, "violating": int(broken.sum()), "broken": broken}
        rows.append({"point": point, **asdict(found), **counts, SAMPLES: samples})
    return rows


def _widened(scale: Scale, limits: tuple[float, float]) -> Scale:
    ends = [end for end in (*scale.limits, *limits) if end > 0 or not scale.log]
    return replace(scale, limits=(min(ends), max(ends)))


def _paint_distributions(axes: Axes, panel: Panel, legend: list[Key], statistic: Statistic) -> None:
    samples = [
        Sample(place, row[SAMPLES], curve.pen, row["broken"])
        for curve in panel.curves
        for place, row in zip(curve.places, curve.rows, strict=True)
    ]
    # Curves that draw nothing still count the trials that have no result.
    unseen = Pen(dashes=None)
    curves = [
        replace(
            curve,
            pen=replace(unseen, color=curve.pen.color),
            rows=[{"failed": row["failed"]} for row in curve.rows],
        )
        for curve in panel.curves
    ]
    values = np.concatenate([each.values for each in samples])
    legend = [
        (label, replace(pen, dashes=None) if pen.marker != "none" else pen) for label, pen in legend
    ]
    legend.append((statistic.__name__.capitalize(), STATISTIC))
    _paint(axes, replace(panel, curves=curves), legend, values)
    paint_samples(axes, samples, statistic, width=min(0.2, 0.8 / len(curves)), floor=panel.y.floor)


def _paint(axes: Axes, panel: Panel, legend: list[Key], also: Iterable[float] = ()) -> None:
    """`also` are further values that the y axis must reach."""
    x, y = x_scale(panel.x, [panel]), y_scale(panel, [panel], also)
    columns = 2 if len(legend) > 2 else 1
    y = with_headroom(y, _LEGEND_LINE * -(-len(legend) // columns))
    if axes.has_data():  # keep it in view
        x, y = _widened(x, axes.get_xlim()), _widened(y, axes.get_ylim())
    paint_panel(axes, replace(panel, title=axes.get_title()), x, y, SCREEN)
    # Other ticks are left to Matplotlib, so that they follow the caller's own limits.
    if panel.x.names or panel.x.ticks:
        fix_ticks(axes.xaxis, x)
    if panel.y.floor:
        fix_ticks(axes.yaxis, y)
    names = [label for label, _ in legend]
    axes.legend(handles(legend), names, ncols=columns, frameon=True, edgecolor="none")


def _add_root_axis(axes: Axes) -> None:
    """On the right, in place of that of an earlier call."""
    for earlier in [child for child in axes.child_axes if child.get_label() == _ROOT_AXIS]:
        earlier.remove()
    right = axes.secondary_yaxis("right", functions=(_root_deg, _squared_rad), label=_ROOT_AXIS)
    right.set_ylabel(_ROOT_AXIS)
    shown = Axis(log=True, limits=tuple(_root_deg(axes.get_ylim())))
    fix_ticks(right.yaxis, scale_of(shown, np.ones(1)))


def _root_deg(variance: Any) -> Array:
    return np.degrees(np.sqrt(np.abs(variance)))


def _squared_rad(degrees: Any) -> Array:
    return np.radians(degrees) ** 2
