"""From a summary's trials to the rows and curves of a chart."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import numpy as np

from faultyris.arrays import Array
from faultyris.figures.drawing.chart import SAMPLES, Axis, Curve, Key, Panel, Row, side_by_side
from faultyris.figures.drawing.theme import DOTTED, Pen, Theme, labels
from faultyris.study.statistics import Estimate, estimate
from faultyris.study.summary import STATUSES, attribute, violating

if TYPE_CHECKING:
    from xarray import DataArray, Dataset

Statistic = Callable[..., Array]

FAULTS_AXIS = "Faulty elements, F"
SNAPSHOTS_AXIS = "Snapshots, T"
REGIONAL_AXIS = "Root regional LB (degrees)"
PRIOR_KEY: Key = ("Prior only (no sensing)", Pen(dashes=DOTTED))
_MOST_MARKED_POINTS = 10


def results(data: Dataset, name: str) -> DataArray:
    """A variable as floats, with NaN for each trial that has no result."""
    return data[name].astype(float).where(data["status"] == "ok")


def root_deg(variance: DataArray) -> DataArray:
    """From rad² to an error in degrees."""
    return variance**0.5 * (180 / np.pi)


class Tally:
    """Makes rows, each of which says how many trials stand behind its number."""

    def __init__(self, data: Dataset) -> None:
        self.points: list[Any] = data["point"].values.tolist()
        self.labels = labels(data)
        self._status = self.cells(data["status"])
        self._violating = self.cells(violating(data))

    def cells(self, values: DataArray) -> dict[tuple[Any, str], Array]:
        """By point and scheme: arrays whose last axis is the trial."""
        ordered = values.transpose("point", "scheme", ..., "trial")
        schemes = ordered["scheme"].values.tolist()
        return {
            (point, scheme): cell
            for point, row in zip(ordered["point"].values.tolist(), ordered.values, strict=True)
            for scheme, cell in zip(schemes, row, strict=True)
        }

    def counts(self, point: Any, scheme: str) -> dict[str, int]:
        status = self._status[point, scheme]
        return {
            "trials": len(status),
            **{name: int((status == name).sum()) for name in STATUSES},
            "violating": int(self._violating[point, scheme].sum()),
        }

    def row(
        self, point: Any, scheme: str, quantity: str, statistic: str, found: Estimate, **more: Any
    ) -> Row:
        """One row. `more` adds columns; `samples=`, the trials behind `found`, adds none."""
        where = {"point": point, "scheme": scheme, "label": self.labels[scheme], **more}
        what = {"quantity": quantity, "statistic": statistic}
        return where | what | asdict(found) | self.counts(point, scheme)

    def estimated(
        self, point: Any, scheme: str, quantity: str, statistic: Statistic, cell: Array, **more: Any
    ) -> Row:
        """The row of a statistic over the trials of `cell` (trial,)."""
        found, name = estimate(cell, statistic), statistic.__name__
        return self.row(point, scheme, quantity, name, found, **more) | {SAMPLES: cell}

    def by_scheme(
        self, samples: DataArray, statistic: Statistic, quantity: str
    ) -> dict[str, list[Row]]:
        """A statistic over the trials of `samples` (point, scheme, trial), at each point.

        Args:
            samples: NaN where a trial has no result.
            statistic: `np.mean` or `np.median`.
            quantity: what the CSV calls it, ending in its unit.
        """
        cells = self.cells(samples)
        return {
            scheme: [
                self.estimated(point, scheme, quantity, statistic, cells[point, scheme])
                for point in self.points
            ]
            for scheme in self.labels
        }


def trial_rows(data: Dataset, columns: dict[str, DataArray]) -> list[Row]:
    """One for each scheme and trial of a summary at one point, with these further columns."""
    columns = {"status": data["status"], "violations": data["violations"], **columns}
    cells = {name: values.transpose("scheme", "trial").values for name, values in columns.items()}
    return [
        {"scheme": scheme, "label": label, "trial": trial}
        | {name: values[line, index] for name, values in cells.items()}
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
        numbers = {"value", "low", "high", SAMPLES} & set(row)
        return row | names | {name: unit * np.sqrt(row[name]) for name in numbers}

    return [root(row) for row in rows]


def axis_along(label: str, values: list[Any]) -> Axis:
    """An axis for these points: of names, unless all are finite numbers."""
    if not all(type(value) in (int, float) and np.isfinite(value) for value in values):
        return Axis(label, names=tuple(f"{v:g}" if type(v) is float else str(v) for v in values))
    if min(values) > 0 and max(values) / min(values) >= 100:
        return Axis(label, log=True)
    gaps = np.diff(sorted(values))
    is_even = not gaps.size or gaps.min() * 1.5 * _MOST_MARKED_POINTS >= gaps.sum()
    marked = is_even and len(values) <= _MOST_MARKED_POINTS
    return Axis(label, ticks=tuple(sorted(values)) if marked else None)


def point_axis(data: Dataset) -> Axis:
    return axis_along(attribute(data, "axis") or "", data["point"].values.tolist())


def curves_of(rows: dict[str, list[Row]], pens: dict[str, Pen], x: Axis) -> list[Curve]:
    """One for each scheme, along the points."""
    curves = [Curve(own, pens[scheme]) for scheme, own in rows.items()]
    return side_by_side(curves) if x.names else curves


def rows_of(*panels: Panel) -> list[Row]:
    return [row for panel in panels for curve in panel.curves for row in curve.rows]


def scheme_keys(data: Dataset, theme: Theme) -> list[Key]:
    pens = theme.pens(data)
    return [(label, pens[scheme]) for scheme, label in labels(data).items()]


def prior_row(data: Dataset) -> Row:
    """The error of taking the design angle as the estimate, which no scheme changes."""
    errors = root_deg(results(data, "prior_error")).values.ravel()
    errors = errors[~np.isnan(errors)]
    value = float(np.median(errors)) if errors.size else np.nan
    return {"quantity": "root_prior_error_deg", "value": value}
