"""The result of `faultyris.sweep`, on one pair of axes."""

from dataclasses import asdict, replace
from itertools import product
from typing import Any, Literal, get_args

import numpy as np
from matplotlib.axes import Axes
from xarray import Dataset

from faultyris.arrays import Array
from faultyris.errors import InputError
from faultyris.figures.drawing.chart import SAMPLES, VIOLATED, Axis, Curve, Panel, Row, side_by_side
from faultyris.figures.drawing.distribution import DASH, TRIAL_ENTRY
from faultyris.figures.drawing.fonts import texts_in
from faultyris.figures.drawing.legend import handles
from faultyris.figures.drawing.notebook import current_theme, styled_axes
from faultyris.figures.drawing.painting import add_headroom, paint_panel
from faultyris.figures.drawing.quantities import is_variance, key_name, quantity_axis
from faultyris.figures.drawing.series import Statistic, axis_along, results
from faultyris.figures.drawing.theme import GREY, Pen, labels, series_pen
from faultyris.figures.drawing.ticks import set_ticks
from faultyris.scenario.validation import suggestion
from faultyris.study.statistics import LEAST_TRIALS, estimate
from faultyris.study.summary import violating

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
    constraint or have no result, and ×n at the top counts the latter. A bound is drawn in rad²,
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

    theme, curves = current_theme(), []
    pens = theme.pens(data)
    for scheme, (index, case) in product(pens, enumerate(cases)):
        rows = _rows(data.sel({"scheme": scheme, **case}), quantity, along, statistic)
        pen = replace(series_pen(index), color=pens[scheme].color) if cases[1:] else pens[scheme]
        curves.append(Curve(rows, pen))
    legend = [(label, pens[scheme]) for scheme, label in labels(data).items()]
    if cases[1:]:
        legend = [(label, Pen(pen.color, width=3)) for label, pen in legend]
        legend += [
            (_words(data, c), replace(series_pen(i), color=GREY)) for i, c in enumerate(cases)
        ]

    y = quantity_axis(data[quantity], statistic.__name__ * (kind == "line"))
    panel = Panel(side_by_side(curves) if x.names else curves, x, y, trials="counts")
    if kind == "distribution":
        panel = replace(panel, trials="violins")
        legend.append((statistic.__name__.capitalize(), DASH))
    elif 1 < data.sizes["trial"] < LEAST_TRIALS:
        bare = [replace(curve, interval=None) for curve in panel.curves]
        panel = replace(panel, curves=bare, trials="dots")
        legend.append(("Single trials (too few for an interval)", TRIAL_ENTRY[1]))
    with styled_axes(ax, texts_in(data)) as ax:
        paint_panel(ax, panel, theme)
        columns = 2 if len(legend) > 2 else 1
        add_headroom(ax, _LEGEND_LINE * -(-len(legend) // columns))
        set_ticks(ax.yaxis, y, theme)
        ax.legend(handles=handles(legend), ncols=columns, frameon=True, edgecolor="none")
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
    return key_name(attributes.get("long_name", key), attributes.get("units", "")).plain


def _words(data: Dataset, case: dict[str, Any]) -> str:
    return "; ".join(f"{_label(data, k)}: {v}" for k, v in case.items() if data.sizes[k] > 1)


def _rows(data: Dataset, quantity: str, along: str | None, statistic: Statistic) -> list[Row]:
    rows = []
    for point in data[along].values.tolist() if along else [""]:
        here = data.sel({along: point}) if along else data
        samples = results(here, quantity).values
        found, broken = estimate(samples, statistic), violating(here).values
        done = int((here["status"] == "ok").sum())
        counts = {"trials": len(samples), "ok": done, "violating": int(broken.sum())}
        rows.append({"point": point, **asdict(found), **counts, SAMPLES: samples, VIOLATED: broken})
    return rows


def _add_root_axis(axes: Axes) -> None:
    """On the right, in place of that of an earlier call."""
    for earlier in [child for child in axes.child_axes if child.get_label() == _ROOT_AXIS]:
        earlier.remove()
    right = axes.secondary_yaxis("right", functions=(_root_deg, _squared_rad), label=_ROOT_AXIS)
    right.set_ylabel(_ROOT_AXIS)
    right.set_yscale("log")
    right.set_ylim(*_root_deg(axes.get_ylim()))
    set_ticks(right.yaxis, Axis(), current_theme())


def _root_deg(variance: Any) -> Array:
    return np.degrees(np.sqrt(np.abs(variance)))


def _squared_rad(degrees: Any) -> Array:
    return np.radians(degrees) ** 2
