"""From a summary's trials to the rows and curves of a chart."""

from collections.abc import Callable
from dataclasses import asdict, replace
from itertools import groupby, product
from typing import Any

import numpy as np
from xarray import DataArray, Dataset

from faultyris.arrays import Array
from faultyris.figures.drawing.chart import SAMPLES, VIOLATED, Axis, Curve, Panel, Row, side_by_side
from faultyris.figures.drawing.quantities import curve_label
from faultyris.figures.drawing.theme import Theme, labels, series_pen
from faultyris.study.statistics import estimate
from faultyris.study.summary import STATUSES, violating

Statistic = Callable[..., Array]

REGIONAL_AXIS = Axis("Root regional LB (degrees)", log=True)
_MOST_TICKS = 10  # up to so many evenly spaced points, each gets a tick


def results(data: Dataset, name: str) -> DataArray:
    """A variable as floats, with NaN for each trial that has no result."""
    return data[name].astype(float).where(data["status"] == "ok")


def root_deg(data: Dataset, name: str) -> DataArray:
    """The `results` of a variance in rad², as errors in degrees."""
    return results(data, name) ** 0.5 * (180 / np.pi)


def summarised(data: Dataset, samples: DataArray, statistic: Statistic, quantity: str) -> list[Row]:
    """A statistic over the trials, with its interval and the counts of the trials behind it.

    Args:
        data: a summary.
        samples: (point, scheme, trial, ...), NaN where a trial has no result. Each further
            dimension becomes a column.
        statistic: `np.mean` or `np.median`.
        quantity: what the CSV calls it, ending in its unit.

    Returns:
        A row for each scheme, within it for each point, and within that for each further label.
    """
    samples = samples.transpose("scheme", "point", ..., "trial")
    further = {str(name): samples[name].values.tolist() for name in samples.dims[2:-1]}
    status, violated = (
        each.transpose("scheme", "point", "trial").values
        for each in (data["status"], violating(data))
    )
    rows, points = [], list(enumerate(_points(data)))
    for (line, (scheme, label)), (index, point) in product(enumerate(labels(data).items()), points):
        own, broken = status[line, index], violated[line, index]
        counts = {"trials": len(own), **{name: int((own == name).sum()) for name in STATUSES}}
        counts["violating"] = int(broken.sum())
        every = samples.values[line, index].reshape(-1, len(own))
        for more, trials in zip(product(*further.values()), every, strict=True):
            row = point | {"scheme": scheme, "label": label} | dict(zip(further, more, strict=True))
            row |= {"quantity": quantity, "statistic": statistic.__name__}
            row |= asdict(estimate(trials, statistic)) | counts
            rows.append(row | {SAMPLES: trials, VIOLATED: broken})
    return rows


def median_errors(data: Dataset, name: str) -> list[Row]:
    """The `summarised` roots of a variance."""
    return summarised(data, root_deg(data, name), np.median, f"root_{name}_deg")


def _points(data: Dataset) -> list[Row]:
    """The columns that say where a row lies: `point` and, in a sweep with `by`, `curve`."""
    if "point_curve" not in data.coords:
        return [{"point": point} for point in data["point"].values.tolist()]
    places = data["point_value" if "point_value" in data.coords else "point_label"].values.tolist()
    pairs = zip(places, data["point_curve"].values.tolist(), strict=True)
    return [{"point": place, "curve": curve} for place, curve in pairs]


def trial_rows(data: Dataset, columns: dict[str, DataArray]) -> list[Row]:
    """One for each scheme and trial of a summary at one point, with these further columns."""
    columns = {"status": data["status"], "violations": data["violations"], **columns}
    arrays = {name: values.transpose("scheme", "trial").values for name, values in columns.items()}
    return [
        {"scheme": scheme, "label": label, "trial": trial}
        | {name: values[line, index] for name, values in arrays.items()}
        for line, (scheme, label) in enumerate(labels(data).items())
        for index, trial in enumerate(data["trial"].values.tolist())
    ]


def rooted(rows: list[Row]) -> list[Row]:
    """Further rows, with the roots of these: in degrees for a variance in rad², else of a ratio."""

    def root(row: Row) -> Row:
        is_variance = row["quantity"].endswith("_rad2")
        unit = np.degrees(1) if is_variance else 1
        names = {
            "quantity": f"root_{row['quantity'].removesuffix('_rad2')}" + "_deg" * is_variance,
            "statistic": f"root_of_{row['statistic']}",
        }
        numbers = ("value", "low", "high", SAMPLES)
        return row | names | {name: unit * np.sqrt(row[name]) for name in numbers}

    return [root(row) for row in rows]


def grouped(rows: list[Row], *columns: str) -> list[list[Row]]:
    """The runs of rows that agree in these columns."""
    return [list(run) for _, run in groupby(rows, lambda row: [row.get(c) for c in columns])]


def scheme_curves(data: Dataset, theme: Theme, rows: list[Row], **more: Any) -> list[Curve]:
    """A curve for each scheme, or for each scheme and `curve`. `more` sets their other fields."""
    pens = theme.pens(data)
    names = list(dict.fromkeys(row["curve"] for row in rows if "curve" in row))
    curves = []
    for own in grouped(rows, "scheme", "curve"):
        pen, label = pens[own[0]["scheme"]], own[0]["label"]
        if names:  # the colour stays the scheme's, unless there is only one
            varied = series_pen(names.index(own[0]["curve"]))
            pen = replace(varied, color=pen.color) if len(pens) > 1 else varied
            label = f"{label}, {curve_label(own[0]['curve'])}"
        curves.append(Curve(own, pen, label, **more))
    return curves


def scheme_panel(data: Dataset, theme: Theme, rows: list[Row], x_label: str, y: Axis) -> Panel:
    """The `scheme_curves` along the points."""
    x = axis_along(x_label, list(dict.fromkeys(row["point"] for row in rows)))
    curves = scheme_curves(data, theme, rows)
    return Panel(side_by_side(curves) if x.names else _uncovered(curves), x, y)


def _uncovered(curves: list[Curve]) -> list[Curve]:
    """A curve that a later one would hide gets larger markers."""
    values = [curve.column(curve.y) for curve in curves]
    return [
        replace(curve, pen=replace(curve.pen, size=1.6 * curve.pen.size))
        if any(np.allclose(values[index], later, 0.01, 0) for later in values[index + 1 :])
        else curve
        for index, curve in enumerate(curves)
    ]


def axis_along(label: str, values: list[Any]) -> Axis:
    """An axis for these points: of names, unless all are finite numbers."""
    if not all(type(value) in (int, float) and np.isfinite(value) for value in values):
        return Axis(label, names=tuple(f"{v:g}" if type(v) is float else str(v) for v in values))
    if min(values) > 0 and max(values) / min(values) >= 100:
        return Axis(label, log=True)
    gaps = np.diff(sorted(values))
    is_even = not gaps.size or gaps.min() * 1.5 * _MOST_TICKS >= gaps.sum()
    marked = is_even and len(values) <= _MOST_TICKS
    return Axis(label, ticks=tuple(sorted(values)) if marked else None)
