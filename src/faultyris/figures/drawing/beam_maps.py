"""Several beampatterns on one scale: their maps, cuts through the target, and their CSV."""

import textwrap
from dataclasses import dataclass
from string import ascii_lowercase

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from xarray import Dataset

from faultyris.arrays import Array
from faultyris.figures.drawing import beam
from faultyris.figures.drawing.chart import Axis, Curve, Panel, Row
from faultyris.figures.drawing.files import Block
from faultyris.figures.drawing.text import for_matplotlib, wrapped
from faultyris.figures.drawing.theme import DOTTED, GREY, Pen, Theme
from faultyris.units import to_db

COLUMNS = 4
GAIN_AXIS = "Gain (dB)"
_CUT_DEG = 25  # how far a cut reaches from the target, which takes in the first sidelobes


@dataclass(frozen=True)
class Beam:
    """The beampattern of one point, scheme and trial."""

    data: Dataset
    name: str
    pen: Pen  #: of its cuts

    def text(self, name: str) -> str:
        """Its `point`, `scheme`, `status` or `cause`."""
        return str(self.data[name].item())

    @property
    def exists(self) -> bool:
        return self.text("status") == "ok"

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

    def rows(self, *, with_raster: bool) -> list[Row | Block]:
        """For the CSV: the target, the peak, and perhaps each direction of the raster."""
        if not self.exists:
            return [self._where]
        rows: list[Row | Block] = [
            self.row("target", "target_angles", "gain_at_target"),
            self.row("peak", "peak_angles", "peak_gain"),
        ]
        return [*rows, self._raster_rows()] if with_raster else rows

    def row(self, kind: str, angles: str, gain: str) -> Row:
        elevation, azimuth = self.angles(angles)
        place = {"elevation_deg": elevation, "azimuth_deg": azimuth}
        return self._where | {"kind": kind, **place, "gain_w": float(self.data[gain])}

    def _raster_rows(self) -> Block:
        # A stored raster has few distinct values, so each is turned to text once.
        gains, which = np.unique(self.raster, return_inverse=True)
        texts = np.array([f"{float(f'{gain:.3g}'):.10g}" for gain in gains], dtype=object)
        elevations, azimuths = ([f"{a:g}" for a in self.data[n].values] for n in beam.ANGLE_AXES)
        raster = {
            "elevation_deg": [elevation for elevation in elevations for _ in azimuths],
            "azimuth_deg": azimuths * len(elevations),
            "gain_w": texts[which.ravel()].tolist(),
        }
        return Block(self._where | {"kind": "raster"}, raster)

    @property
    def _where(self) -> Row:
        return {name: self.text(name) for name in ("point", "scheme", "status")}


class Maps:
    """Beampatterns, `columns` to a line, in dB below the strongest of their peaks."""

    def __init__(self, beams: list[Beam], theme: Theme, columns: int = COLUMNS) -> None:
        self.beams, self.theme, self.columns = beams, theme, min(columns, len(beams))
        self.lines = -(-len(beams) // self.columns)
        peaks = [float(each.data["peak_gain"]) for each in beams if each.exists]
        self.strongest = max(peaks, default=np.nan)
        # Deeper than usual if a map would be all but blank.
        is_faint = min(peaks, default=1) / self.strongest < 10 ** ((10 - beam.RANGE_DB) / 10)
        self.range_db = beam.RANGE_DB + 10 * is_faint
        #: Of a map, in inches.
        self.side = (theme.width - 10 * theme.em) / max(self.columns, 3)

    def height(self, *, zoomed: bool) -> float:
        """In inches, with the titles and the labels."""
        return (
            self.lines * (self.side + (2.6 if zoomed else 1.5) * self.theme.em) + 3 * self.theme.em
        )

    def paint(self, figure: Figure | SubFigure, grid: Array, *, zoomed: bool) -> None:
        """On `grid`, axes (lines, columns). `zoomed` adds a zoom, and the peak to each title."""
        image, letters = None, self.theme.letters_in(self.side)
        for index, (each, axes) in enumerate(zip(self.beams, grid.flat, strict=False)):
            title = wrapped(f"({ascii_lowercase[index % 26]}) {each.name}", letters)
            peak, target = each.angles("peak_angles"), each.angles("target_angles")
            if not each.exists:
                self._paint_cause(axes, each)
            elif zoomed:
                gain = each.raster / self.strongest
                image = beam.paint_beam(axes, gain, peak, target, self.range_db)
                level = np.round(to_db(float(each.data["peak_gain"]) / self.strongest), 1) + 0.0
                title += f"\n{level:.1f} dB, {beam.offset(peak, target)}".replace("-", "−")
            else:
                image = beam.paint_raster(axes, each.raster / self.strongest, self.range_db)
                beam.paint_target(axes, target)
            beam.frame(axes)
            axes.set_title(for_matplotlib(title), size=self.theme.small_pt if zoomed else None)
            is_lowest, is_first = index + self.columns >= len(self.beams), index % self.columns == 0
            axes.tick_params(labelbottom=is_lowest, labelleft=is_first)
            axes.set_xlabel(beam.ANGLE_AXES["azimuth"] * is_lowest)
            axes.set_ylabel(beam.ANGLE_AXES["elevation"] * is_first)
        for unused in grid.flat[len(self.beams) :]:
            unused.set_axis_off()
        if image:
            look = {"aspect": 18 * self.lines, "pad": 0.012, "ticks": beam.bar_ticks(self.range_db)}
            figure.colorbar(image, ax=grid, label=GAIN_AXIS, **look)

    def cut(self, along: str) -> Panel:
        """Every beam along one angle through the target."""
        curves, target = [], 0.0
        for each in (each for each in self.beams if each.exists):
            target = float(each.data["target_angles"].sel(angle=along))
            levels = to_db(np.maximum(each.cut(along) / self.strongest, 1e-9))
            pairs = zip(each.data[along].values, levels, strict=True)
            curves.append(Curve([{"point": x, "value": y} for x, y in pairs], each.pen, each.name))
        reach = (max(target - _CUT_DEG, -90), min(target + _CUT_DEG, 90))
        return Panel(
            curves,
            Axis(beam.ANGLE_AXES[along], limits=reach),
            Axis(GAIN_AXIS, limits=(-self.range_db, 2)),
            f"Cut in {along}",
            thresholds={target: ("Target", Pen(GREY, dashes=DOTTED, width=0.7))},
        )

    def _paint_cause(self, axes: Axes, each: Beam) -> None:
        cause = textwrap.shorten(f"{each.text('status')}: {each.text('cause')}", 160)
        text = for_matplotlib(wrapped(cause, self.theme.letters_in(self.side)))
        axes.text(0, 0, text, ha="center", va="center", fontsize=self.theme.small_pt)
        axes.set_aspect("equal")
