"""Several beampatterns on one scale: their maps, and cuts through the target."""

from __future__ import annotations

import textwrap
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from faultyris.arrays import Array
from faultyris.figures.drawing import beam
from faultyris.figures.drawing.chart import Axis, Curve, Key, Panel, Row
from faultyris.figures.drawing.painting import paint_alone
from faultyris.figures.drawing.picture import Block
from faultyris.figures.drawing.sheet import LINE, Sheet, lines_in, place_labels, text_width, wrapped
from faultyris.figures.drawing.stated import star
from faultyris.figures.drawing.theme import DOTTED, GREY, SMALL, Pen, Theme
from faultyris.units import to_db

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from xarray import Dataset

#: Margins, in ems.
LEFT, RIGHT, BELOW, GAP = 3.8, 5.5, 3.3, 0.8
TARGET_LINE: Key = ("Target", Pen(GREY, dashes=DOTTED, width=0.7))
_CUT_DEG = 25  # how far a cut reaches from the target, which takes in the first sidelobes
_GAIN_AXIS = "Gain (dB)"


@dataclass(frozen=True)
class Beam:
    """The beampattern of one point, scheme and trial."""

    data: Dataset
    name: str
    pen: Pen  #: of its cuts
    stated_gain: float | None = None  #: in W, the peak that the paper's text implies

    @property
    def point(self) -> str:
        return str(self.data["point"].item())

    @property
    def scheme(self) -> str:
        return str(self.data["scheme"].item())

    @property
    def status(self) -> str:
        return str(self.data["status"].item())

    def angles(self, name: str) -> Array:
        return self.data[name].sel(angle=list(beam.ANGLE_AXES)).values

    @property
    def raster(self) -> Array:
        return self.data["beam_gain"].transpose(*beam.ANGLE_AXES).values

    def cut(self, along: str) -> Array:
        """The gain in W along one angle, with the other at the target's."""
        [other] = set(beam.ANGLE_AXES) - {along}
        target = float(self.data["target_angles"].sel(angle=other))
        lines = self.data["beam_gain"].transpose(along, other).values
        return np.array([np.interp(target, self.data[other].values, line) for line in lines])

    def rows(self) -> list[Row | Block]:
        """For the CSV: the target, the peak, and each direction of the raster."""
        if self.status != "ok":
            return [self._where]
        # A stored raster has few distinct values, so each is turned to text once.
        gains, which = np.unique(self.raster, return_inverse=True)
        texts = np.array([f"{float(f'{gain:.3g}'):.10g}" for gain in gains], dtype=object)
        elevations, azimuths = ([f"{a:g}" for a in self.data[n].values] for n in beam.ANGLE_AXES)
        raster = {
            "elevation_deg": [elevation for elevation in elevations for _ in azimuths],
            "azimuth_deg": azimuths * len(elevations),
            "gain_w": texts[which.ravel()].tolist(),
        }
        return [
            self.row("target", "target_angles", "gain_at_target"),
            self.row("peak", "peak_angles", "peak_gain"),
            Block(self._where | {"kind": "raster"}, raster),
        ]

    def row(self, kind: str, angles: str, gain: str) -> Row:
        elevation, azimuth = self.angles(angles)
        place = {"elevation_deg": elevation, "azimuth_deg": azimuth}
        return self._where | {"kind": kind, **place, "gain_w": float(self.data[gain])}

    @property
    def _where(self) -> Row:
        return {"point": self.point, "scheme": self.scheme, "status": self.status}


class Maps:
    """Lines of beampatterns, in dB below the strongest of their peaks. Lengths are in inches."""

    def __init__(self, lines: list[list[Beam]], theme: Theme, *, named: bool = True) -> None:
        self.lines, self.theme, em = lines, theme, theme.em
        self.beams = [each for line in lines for each in line]
        peaks = [float(each.data["peak_gain"]) for each in self.beams if each.status == "ok"]
        self.strongest = max(peaks, default=np.nan)
        # Deeper than usual if a map would be all but blank.
        is_faint = min(peaks, default=1) / self.strongest < 10 ** ((10 - beam.RANGE_DB) / 10)
        self.range_db = beam.RANGE_DB + 10 * is_faint

        self._columns, across = max(map(len, lines)), theme.width - (LEFT + RIGHT) * em
        self.side = min((across + GAP * em) / self._columns - GAP * em, across / 3)
        self._step = self.side + GAP * em
        self._left = LEFT * em + (across + GAP * em - self._columns * self._step) / 2
        self._titles = [[self._title(each, each.name * named) for each in line] for line in lines]
        self._heads = [(LINE * SMALL * lines_in(line) + 1.5 * GAP) * em for line in self._titles]
        self.height = sum(self._heads) + len(lines) * self.side + BELOW * em

    def left_of(self, column: int) -> float:
        return self._left + column * self._step

    def paint(self, sheet: Sheet, top: float) -> None:
        em, image, bar_top = self.theme.em, None, top + self._heads[0]
        for line, titles, head in zip(self.lines, self._titles, self._heads, strict=True):
            top += head
            for column, each in enumerate(line):
                axes = sheet.axes(self.left_of(column), top, self.side, self.side)
                if each.status == "ok":
                    peak, target = each.angles("peak_angles"), each.angles("target_angles")
                    gain = each.raster / self.strongest
                    image = beam.paint_beam(axes, gain, peak, target, self.range_db)
                else:
                    self._paint_cause(axes, each)
                axes.set_title(titles[column], y=1, fontsize=self.theme.small_pt)
                is_lowest, is_first = line is self.lines[-1], column == 0
                axes.tick_params(labelbottom=is_lowest, labelleft=is_first)
                axes.set_xlabel(beam.ANGLE_AXES["azimuth"] * is_lowest)
                axes.set_ylabel(beam.ANGLE_AXES["elevation"] * is_first)
                place_labels(axes, 1.9 * em, 2.4 * em)
            top += self.side
        if image:
            bar = sheet.axes(self.left_of(self._columns), bar_top, 0.8 * em, top - bar_top)
            sheet.figure.colorbar(image, bar, label=_GAIN_AXIS, ticks=beam.bar_ticks(self.range_db))

    def paint_cut(self, axes: Axes, along: str) -> None:
        """Every beam along one angle through the target, with a star at each stated peak."""
        curves, stars, target = [], [], 0.0
        for each in (each for each in self.beams if each.status == "ok"):
            target = float(each.data["target_angles"].sel(angle=along))
            levels = to_db(np.maximum(each.cut(along) / self.strongest, 1e-9))
            pairs = zip(each.data[along].values, levels, strict=True)
            curves.append(Curve([{"point": x, "value": y} for x, y in pairs], each.pen))
            if each.stated_gain:
                level = to_db(each.stated_gain / self.strongest)
                stars.append(Curve([{"point": target, "value": level}], star(each.pen.color)))
        reach = (max(target - _CUT_DEG, -90), min(target + _CUT_DEG, 90))
        x, y = (
            Axis(beam.ANGLE_AXES[along], limits=reach),
            Axis(_GAIN_AXIS, limits=(-self.range_db, 2)),
        )
        panel = Panel(curves + stars, x, y, thresholds=[(target, TARGET_LINE[1])] * bool(curves))
        paint_alone(axes, replace(panel, title=f"Cut in {along}"), self.theme)
        place_labels(axes, 1.9 * self.theme.em, 2.4 * self.theme.em)

    def _title(self, each: Beam, name: str) -> str:
        parts = [name]
        if each.status == "ok":
            level_db = np.round(to_db(float(each.data["peak_gain"]) / self.strongest), 1) + 0.0
            level = f"{level_db:.1f} dB,".replace("-", "−")
            offset = beam.offset(each.angles("peak_angles"), each.angles("target_angles"))
            fits = text_width(f"{level} {offset}", self.theme, SMALL) <= self._step
            parts += [f"{level} {offset}"] if fits else [level, offset]
        return "\n".join(wrapped(part, self._step, self.theme, SMALL) for part in parts if part)

    def _paint_cause(self, axes: Axes, each: Beam) -> None:
        beam.frame(axes)
        cause = textwrap.shorten(f"{each.status}: {each.data['cause'].item()}", 160)
        text = wrapped(cause, 0.9 * self.side, self.theme, SMALL)
        axes.text(0, 0, text, ha="center", va="center", fontsize=self.theme.small_pt)
