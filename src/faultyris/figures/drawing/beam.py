"""One beampattern."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.image import AxesImage

from faultyris.arrays import Array
from faultyris.figures.drawing.files import lay_out, save_picture
from faultyris.figures.drawing.legend import handles
from faultyris.figures.drawing.notebook import styled_axes
from faultyris.figures.drawing.text import for_matplotlib
from faultyris.figures.drawing.theme import GREY, LegendEntry, Pen, Theme
from faultyris.model.beampattern import Beampattern
from faultyris.units import to_db

RANGE_DB = 30
ZOOM_DEG = 12  #: how far the zoom reaches from the target, which takes in a main lobe
ANGLE_AXES = {"elevation": "Elevation (degrees)", "azimuth": "Azimuth (degrees)"}
_TARGET = Pen("#0173b2", "o", None, size=7, hollow=True)
_PEAK = Pen("#00a878", "+", None, size=4)
_OWN_PEAK = Pen(_PEAK.color, ".", None, size=3)
_WINDOW = Pen(GREY, "s", None, size=7, hollow=True)
_INSET = 0.42  # of the map's side
LEGEND: list[LegendEntry] = [(f"Zoom, ±{ZOOM_DEG}°", _WINDOW), ("Target", _TARGET), ("Peak", _PEAK)]


def plot_beam(
    pattern: Beampattern,
    target_angles: Array,
    ax: Axes | None = None,
    title: str = "",
    each_pattern: Sequence[Beampattern] = (),
) -> Axes:
    """Draw the power that leaves the surface, in dB below its peak, with a zoom on the target.

    Args:
        pattern: of one design. That of a sequence is the mean over its patterns.
        target_angles: (2,), elevation and azimuth in radians.
        ax: where to draw; None opens a pyplot figure. No setting of Matplotlib's is changed.
        title: stands above the peak's power and its offset from the target.
        each_pattern: those of a sequence one by one, whose peaks are marked too.

    Returns:
        The axes.
    """
    peak, target = np.degrees([pattern.peak_angles, target_angles])
    found, legend = f"Peak of {pattern.peak_gain:.2g} W, {offset(peak, target)}", LEGEND
    with styled_axes(ax, [title]) as ax:
        image = paint_beam(ax, pattern.beam_gain / pattern.peak_gain, peak, target)
        if len(each_pattern) > 1:
            title = ", ".join(filter(None, [title, f"mean of {len(each_pattern)} patterns"]))
            legend = [*LEGEND, ("A pattern's peak", _OWN_PEAK)]
            for own in np.degrees([each.peak_angles for each in each_pattern]):
                _mark(ax, own, target, _OWN_PEAK)
        ax.set_title(for_matplotlib(f"{title}\n{found}".strip()))
        ax.set(xlabel=ANGLE_AXES["azimuth"], ylabel=ANGLE_AXES["elevation"])
        bar = ax.inset_axes((1.04, 0, 0.045, 1))
        ax.figure.colorbar(image, bar, label="Gain over the peak (dB)", ticks=bar_ticks(RANGE_DB))
        look = {"frameon": True, "edgecolor": "none", "handlelength": 1, "columnspacing": 0.7}
        ax.legend(handles=handles(legend), loc="lower center", ncols=2 if legend[3:] else 3, **look)
    return ax


def save_beampattern(
    path: Path,
    pattern: Beampattern,
    target_angles: Array,
    title: str,
    each_pattern: Sequence[Beampattern] = (),
) -> None:
    """Write the picture of `plot_beam`, one column wide, in the format that the suffix names."""
    theme = Theme()
    with theme.applied([title]):
        figure = theme.figure(0.88 * theme.width)
        plot_beam(pattern, target_angles, figure.subplots(), title, each_pattern)
        lay_out(figure)
        save_picture(figure, path)


def bar_ticks(range_db: int) -> list[int]:
    return list(range(-range_db, 1, 10))


def offset(peak_deg: Array, target_deg: Array) -> str:
    elevation, azimuth = np.round(peak_deg - target_deg, 1) + 0.0
    return f"off by ({elevation:+.1f}°, {azimuth:+.1f}°)".replace("-", "−")


def frame(axes: Axes) -> None:
    ticks = [-60, -30, 0, 30, 60]
    axes.set(xlim=(-90, 90), ylim=(-90, 90), xticks=ticks, yticks=ticks)
    axes.grid(False)


def in_db(gain: Array, range_db: float = RANGE_DB) -> Array:
    """With all that is lower than `range_db` below 0 dB raised to that level."""
    return to_db(np.maximum(gain, 10.0 ** (-range_db / 10)))


def paint_raster(
    axes: Axes, gain: Array, range_db: int = RANGE_DB, *, smooth: bool = False
) -> AxesImage:
    """Paint `gain` (elevation, azimuth), from -90° to 90°, in dB, with bright for strong."""
    colors = matplotlib.colormaps["magma"].resampled(range_db)  # steps of 1 dB keep the files small
    place: dict[str, Any] = {"origin": "lower", "extent": (-90.5, 90.5, -90.5, 90.5)}
    place |= {"interpolation": "bilinear" if smooth else "none", "interpolation_stage": "data"}
    return axes.imshow(in_db(gain, range_db), colors, vmin=-range_db, vmax=0, **place)


def paint_target(axes: Axes, target_deg: Array) -> None:
    """An open ring, which shows on dark and on pale."""
    for color, width in ("white", 1.4), (_TARGET.color, 0.8):
        ring = replace(_TARGET, color=color).keywords()
        axes.plot(*target_deg[::-1], **ring, markeredgewidth=width, fillstyle="none")


def paint_zoom(
    axes: Axes, gain: Array, target_deg: Array, reach_deg: float, range_db: int = RANGE_DB
) -> AxesImage:
    """Paint the raster within `reach_deg` of the target, which gets an open ring."""
    image = paint_raster(axes, gain, range_db, smooth=True)
    paint_target(axes, target_deg)
    up, across = target_deg[:, None] + [-reach_deg, reach_deg]
    axes.set(xlim=across, ylim=up, xticks=[], yticks=[])
    return image


def paint_beam(
    axes: Axes, gain: Array, peak_deg: Array, target_deg: Array, range_db: int = RANGE_DB
) -> AxesImage:
    """Paint a raster, with a frame about the target and, in a corner, a zoom on that frame.

    Args:
        axes: of any shape; they are made square.
        gain: (elevation, azimuth) from -90° to 90°, over the power that is shown as 0 dB.
        peak_deg: (2,), elevation and azimuth.
        target_deg: the same.
        range_db: how far below 0 dB the colours reach.
    """
    image = paint_raster(axes, gain, range_db)
    corners = target_deg + ZOOM_DEG * np.array([[-1, -1], [-1, 1], [1, 1], [1, -1]])
    axes.fill(*corners.T[::-1], fill=False, edgecolor="white", linewidth=0.6)
    frame(axes)

    left = 0.02 if target_deg[1] > 0 else 0.98 - _INSET  # across from the target
    zoom = axes.inset_axes((left, 0.98 - _INSET, _INSET, _INSET))
    paint_zoom(zoom, gain, target_deg, ZOOM_DEG, range_db)
    zoom.spines[:].set_color("white")
    _mark(axes, peak_deg, target_deg, _PEAK)
    return image


def _mark(axes: Axes, angles_deg: Array, target_deg: Array, pen: Pen) -> None:
    """In the zoom of `axes`, if the angles lie within it."""
    is_near = np.abs(angles_deg - target_deg).max() < ZOOM_DEG
    shown: Any = axes.child_axes[-1] if is_near else axes
    shown.plot(*angles_deg[::-1], **pen.keywords(), markeredgewidth=0.8)
