"""A line plot as plain data, from which come its picture, its CSV and its LaTeX."""

from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from faultyris.arrays import Array
from faultyris.figures.drawing.theme import LegendEntry, Pen

Row = dict[str, Any]  #: of the figure's CSV

#: In a row, but no columns of the CSV, both (trial,): the values behind its statistic, with NaN
#: for a trial that has no result; and whether each trial's design breaks a constraint.
SAMPLES, VIOLATED = "samples", "violated"


@dataclass(frozen=True)
class Curve:
    """Consecutive rows of the CSV, and the columns of them that are drawn.

    Attributes:
        rows: One for each point of the curve.
        pen: Of its line and markers.
        label: In the legend; empty leaves it out.
        x: A column. None puts the rows at 0, 1, ..., as on an axis of names.
        y: A column.
        interval: The columns of a band about the line, or of bars through the markers.
        bars: Draw the interval as bars even though there is a line.
        shift: Along x, so that markers at one name stand side by side.
        marked: The first row that has a marker, and the step to the next.
    """

    rows: list[Row]
    pen: Pen
    label: str = ""
    x: str | None = "point"
    y: str = "value"
    interval: tuple[str, str] | None = ("low", "high")
    bars: bool = False
    shift: float = 0.0
    marked: tuple[int, int] = (0, 1)

    def column(self, name: str) -> Array:
        """NaN where there is nothing finite to draw."""
        values = np.array([row.get(name, np.nan) for row in self.rows], dtype=float)
        return np.where(np.isfinite(values), values, np.nan)

    @property
    def places(self) -> Array:
        return (self.column(self.x) if self.x else np.arange(len(self.rows))) + self.shift

    @property
    def ends(self) -> tuple[Array, Array]:
        """Of the interval at each row; NaN where there is none."""
        low, high = map(self.column, self.interval or ("", ""))
        return low, high

    @property
    def has_bars(self) -> bool:
        return self.bars or self.pen.dashes is None or len(self.rows) == 1

    @property
    def missing(self) -> Array:
        """At each row, the number of trials that have no result."""
        return np.nan_to_num(self.column("trials") - self.column("ok")).astype(int)

    @property
    def hollow(self) -> Array:
        """True at each marker where some trials have no result, or break a constraint."""
        start, step = self.marked
        has_marker = np.arange(len(self.rows)) % step == start
        return has_marker & ((self.column("violating") > 0) | (self.missing > 0))


@dataclass(frozen=True)
class Axis:
    """One axis of a panel.

    Attributes:
        label: The quantity, and its unit.
        log: It is logarithmic.
        limits: None fits the curves.
        ticks: None chooses round numbers.
        names: Of categories, which stand at 0, 1, ...
        floor: Smaller values are drawn here, at a tick that says so.
    """

    label: str = ""
    log: bool = False
    limits: tuple[float, float] | None = None
    ticks: tuple[float, ...] | None = None
    names: tuple[str, ...] | None = None
    floor: float = -np.inf


@dataclass(frozen=True)
class Panel:
    """Curves on one pair of axes.

    Attributes:
        curves: The last is drawn on top.
        x: The horizontal axis.
        y: The vertical axis.
        title: Stands above it.
        levels: Horizontal lines, by their y.
        thresholds: Vertical lines, by their x.
        trials: "counts" those that have no result, at the top. "dots" also draws each trial beside
            the curves, and "violins" in their place. pgfplots draws none of this.
    """

    curves: list[Curve]
    x: Axis
    y: Axis
    title: str = ""
    levels: dict[float, LegendEntry] = field(default_factory=dict)
    thresholds: dict[float, LegendEntry] = field(default_factory=dict)
    trials: Literal["counts", "dots", "violins"] | None = None

    @property
    def rows(self) -> list[Row]:
        return [row for curve in self.curves for row in curve.rows]

    @property
    def legend(self) -> list[LegendEntry]:
        own = [(curve.label, curve.pen) for curve in self.curves]
        entries = [*own, *self.levels.values(), *self.thresholds.values()]
        return [entry for entry in entries if entry[0]]

    def drawn_values(self, curve: Curve) -> Array:
        """Every y at which something of this curve is drawn."""
        has_trials = self.trials in ("dots", "violins")
        trials = [row.get(SAMPLES, []) for row in curve.rows if has_trials]
        values = np.concatenate([curve.column(curve.y), *curve.ends, *trials])
        return np.maximum(values[np.isfinite(values)], self.y.floor)


@dataclass(frozen=True)
class Chart:
    """Panels, row by row, under one legend. An x axis that repeats below is labelled once.

    Attributes:
        panels: From the top left.
        rows: The whole CSV. For pgfplots it must hold the rows of every curve.
        columns: The number of panels side by side.
        height: Of a row of panels, over the width of a column of the page.
        shared_y: All panels have one y axis.
        more_legend: Entries that follow those of the panels.
        table: The panels whose numbers a table of the figure lists.
    """

    panels: list[Panel]
    rows: list[Row]
    columns: int = 1
    height: float = 0.58
    shared_y: bool = False
    more_legend: list[LegendEntry] = field(default_factory=list)
    table: list[Panel] = field(default_factory=list)

    @property
    def legend(self) -> list[LegendEntry]:
        """An entry that several panels have stands once."""
        entries = [entry for panel in self.panels for entry in panel.legend] + self.more_legend
        first = {(label, pen.color): (label, pen) for label, pen in reversed(entries)}
        return [first[key] for key in dict.fromkeys((label, pen.color) for label, pen in entries)]


def side_by_side(curves: list[Curve]) -> list[Curve]:
    """For an axis of names: markers with bars, each curve's a little further right."""
    room = min(0.8, 0.2 * len(curves))
    return [
        replace(
            curve,
            pen=replace(curve.pen, dashes=None),
            x=None,
            shift=room * ((index + 0.5) / len(curves) - 0.5),
        )
        for index, curve in enumerate(curves)
    ]
