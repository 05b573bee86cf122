"""One beampattern."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.image import AxesImage
from matplotlib.ticker import MultipleLocator

from faultyris.arrays import Array
from faultyris.figures.drawing.files import lay_out, save_picture
from faultyris.figures.drawing.legend import handles
from faultyris.figures.drawing.notebook import styled_axes
from faultyris.figures.drawing.text import for_matplotlib
from faultyris.figures.drawing.theme import GREY, Pen, Theme
from faultyris.model.beampattern import Beampattern
from faultyris.units import from_db, to_db

RANGE_DB = 30
_ZOOM_DEG = 12  # how far the zoom reaches from the target, which takes in a main lobe
ANGLE_AXES = {"elevation": "Elevation (degrees)", "azimuth": "Azimuth (degrees)"}
_TARGET = Pen("#0173b2", "o", None, size=7, hollow=True)
_PEAK = Pen("#00a878", "+", None, size=4)
_OWN_PEAK = Pen(_PEAK.color, ".", None, size=3)
_WINDOW = Pen(GREY, "s", None, size=7, hollow=True)
_INSET = 0.42  # of the map's side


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
    elevation, azimuth = np.round(peak - target, 1) + 0.0
    offset = f"({elevation:+.1f}°, {azimuth:+.1f}°)".replace("-", "−")
    found = f"Peak of {pattern.peak_gain:.2g} W, off by {offset}"
    legend = [(f"Zoom, ±{_ZOOM_DEG}°", _WINDOW), ("Target", _TARGET), ("Peak", _PEAK)]
    with styled_axes(ax, [title]) as ax:
        image = _paint_with_zoom(ax, pattern.beam_gain / pattern.peak_gain, target)
        _mark(ax, peak, target, _PEAK)
        if len(each_pattern) > 1:
            title = ", ".join(filter(None, [title, f"mean of {len(each_pattern)} patterns"]))
            legend.append(("A pattern's peak", _OWN_PEAK))
            for own in np.degrees([each.peak_angles for each in each_pattern]):
                _mark(ax, own, target, _OWN_PEAK)
        ax.set_title(for_matplotlib(f"{title}\n{found}".strip()))
        ax.set(xlabel=ANGLE_AXES["azimuth"], ylabel=ANGLE_AXES["elevation"])
        bar = ax.inset_axes((1.04, 0, 0.045, 1))
        ax.figure.colorbar(image, bar, label="Gain over the peak (dB)", ticks=MultipleLocator(10))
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


def paint_raster(axes: Axes, gain: Array, range_db: int = RANGE_DB) -> AxesImage:
    """Paint `gain` (elevation, azimuth), from -90° to 90°, in dB, with bright for strong."""
    colors = matplotlib.colormaps["magma"].resampled(range_db)  # steps of 1 dB keep the files small
    place: dict[str, Any] = {"origin": "lower", "extent": (-90.5, 90.5, -90.5, 90.5)}
    place |= {"interpolation": "none", "interpolation_stage": "data"}
    levels = to_db(np.maximum(gain, from_db(-range_db)))
    image = axes.imshow(levels, colors, vmin=-range_db, vmax=0, **place)
    ticks = range(-60, 61, 30)
    axes.set(xlim=(-90, 90), ylim=(-90, 90), xticks=ticks, yticks=ticks)
    axes.grid(False)
    return image


def paint_target(axes: Axes, target_deg: Array) -> None:
    """An open ring, which shows on dark and on pale."""
    for color, width in ("white", 1.4), (_TARGET.color, 0.8):
        ring = replace(_TARGET, color=color).keywords()
        axes.plot(*target_deg[::-1], **ring, markeredgewidth=width, fillstyle="none")


def paint_zoom(axes: Axes, gain: Array, target_deg: Array, reach_deg: float) -> None:
    """Paint the raster within `reach_deg` of the target, which gets an open ring."""
    paint_raster(axes, gain).set_interpolation("bilinear")
    paint_target(axes, target_deg)
    up, across = target_deg[:, None] + [-reach_deg, reach_deg]
    axes.set(xlim=across, ylim=up, xticks=[], yticks=[])


def _paint_with_zoom(axes: Axes, gain: Array, target_deg: Array) -> AxesImage:
    """A raster, with a frame about the target and, in the corner across from it, a zoom on that."""
    corners = target_deg + _ZOOM_DEG * np.array([[-1, -1], [-1, 1], [1, 1], [1, -1]])
    axes.fill(*corners.T[::-1], fill=False, edgecolor="white", linewidth=0.6)
    left = 0.02 if target_deg[1] > 0 else 0.98 - _INSET
    zoom = axes.inset_axes((left, 0.98 - _INSET, _INSET, _INSET))
    paint_zoom(zoom, gain, target_deg, _ZOOM_DEG)
    zoom.spines[:].set_color("white")
    return paint_raster(axes, gain)


def _mark(axes: Axes, angles_deg: Array, target_deg: Array, pen: Pen) -> None:
    """In the zoom of `axes`, if the angles lie within it."""
    is_near = np.abs(angles_deg - target_deg).max() < _ZOOM_DEG
    shown: Any = axes.child_axes[-1] if is_near else axes
    shown.plot(*angles_deg[::-1], **pen.keywords(), markeredgewidth=0.8)
