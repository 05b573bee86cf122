"""A line plot as plain data, from which come its picture, its CSV and its pgfplots source."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from faultyris.arrays import Array
from faultyris.figures.drawing.theme import GREY, Pen
from faultyris.study.statistics import LEAST_TRIALS

Row = dict[str, Any]  #: of the figure's CSV
Key = tuple[str, Pen]  #: an entry of a legend

#: In a row, the trials behind its value, with NaN for those that have no result. It is no column.
SAMPLES = "samples"
TRIALS_KEY: Key = ("Single trials (too few for an interval)", Pen(GREY, "o", None, size=1.2))


@dataclass(frozen=True)
class Curve:
    """Consecutive rows of the CSV, and the columns of them that are drawn.

    Attributes:
        rows: One for each point of the curve.
        pen: Of its line and markers.
        x: A column. None puts the rows at 0, 1, ..., as on an axis of names.
        y: A column.
        interval: The columns of a band about a line, or of bars through markers that have no line.
        shift: Along x, so that markers of one category stand side by side.
        marked: The first row that has a marker, and the step to the next.
    """

    rows: list[Row]
    pen: Pen
    x: str | None = "point"
    y: str = "value"
    interval: tuple[str, str] | None = ("low", "high")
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
        """Of the interval at each row; NaN where there is none, or it rests on too few trials."""
        low, high = map(self.column, self.interval or ("", ""))
        few = [_few_trials(row) is not None for row in self.rows]
        return np.where(few, np.nan, low), np.where(few, np.nan, high)

    @property
    def dots(self) -> tuple[Array, Array]:
        """x and y of the single trials that stand in for an interval."""
        found = [
            (x, y)
            for x, row in zip(self.places, self.rows, strict=True)
            if self.interval and (trials := _few_trials(row)) is not None and len(trials) > 1
            for y in trials[np.isfinite(trials)]
        ]
        x, y = np.reshape(found, (-1, 2)).T
        return x, y

    @property
    def dot_pen(self) -> Pen:
        return replace(TRIALS_KEY[1], color=self.pen.color)

    @property
    def has_bars(self) -> bool:
        return self.pen.dashes is None or len(self.rows) == 1

    @property
    def violating(self) -> Array:
        """True where some trials break a constraint, which a hollow marker shows."""
        return self.column("violating") > 0

    @property
    def missing(self) -> Array:
        """The number of trials that have no result."""
        return np.nansum([self.column("infeasible"), self.column("failed")], axis=0).astype(int)


def _few_trials(row: Row) -> Array | None:
    """The trials that have a result, if they are too few for an interval."""
    if SAMPLES not in row:
        return None
    trials = row[SAMPLES][~np.isnan(row[SAMPLES])]
    return trials if len(trials) < LEAST_TRIALS else None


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
        stretched: For ratios on y: logarithmic, but with more room near 1.
    """

    label: str = ""
    log: bool = False
    limits: tuple[float, float] | None = None
    ticks: tuple[float, ...] | None = None
    names: tuple[str, ...] | None = None
    floor: float | None = None
    stretched: bool = False


@dataclass(frozen=True)
class Panel:
    """Curves on one pair of axes.

    Attributes:
        curves: The last is drawn on top.
        x: The horizontal axis.
        y: The vertical axis.
        title: Stands above it.
        height: Over the width of a column, which is half a wide figure's.
        levels: Horizontal lines.
        thresholds: Vertical lines.
        note: Stands at its foot.
        marks_missing: Crosses at the top count the trials that have no result.
    """

    curves: list[Curve]
    x: Axis
    y: Axis
    title: str = ""
    height: float = 0.55
    levels: list[tuple[float, Pen]] = field(default_factory=list)
    thresholds: list[tuple[float, Pen]] = field(default_factory=list)
    note: str = ""
    marks_missing: bool = False

    @property
    def has_dots(self) -> bool:
        return any(curve.dots[0].size for curve in self.curves)

    def crosses(self) -> list[tuple[float, int, int, str]]:
        """For each count of missing trials: its x, its line from the top, the count, its colour."""
        found: list[tuple[float, int, int, str]] = []
        for curve in self.curves if self.marks_missing else ():
            for x, number in zip(curve.places, curve.missing, strict=True):
                if number and curve.interval:
                    line = sum(x == other[0] for other in found)
                    found.append((float(x), line, int(number), curve.pen.color))
        return found


@dataclass(frozen=True)
class Chart:
    """Panels, row by row, under one legend. Those above one another share their x axis.

    Attributes:
        panels: From the top left.
        legend: Each entry's label and pen.
        rows: The whole CSV, which holds the rows of every curve.
        columns: The number of panels side by side.
        shared_y: All panels have one y axis.
    """

    panels: list[Panel]
    legend: list[Key]
    rows: list[Row]
    columns: int = 1
    shared_y: bool = False

    @property
    def keys(self) -> list[Key]:
        """The legend as it is drawn, which also explains any dots."""
        return self.legend + [TRIALS_KEY] * any(panel.has_dots for panel in self.panels)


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
