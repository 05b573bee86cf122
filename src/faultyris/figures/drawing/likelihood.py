"""The likelihood map of one echo."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle
from xarray import DataArray

from faultyris.arrays import Array
from faultyris.figures.drawing.notebook import styled_axes
from faultyris.units import from_db, to_db

_RANGE_DB = 30
_MARK = "#00a878"  # shows on both ends of the colour map


def plot_likelihood(
    likelihood: DataArray,
    estimate_deg: tuple[float, float] | None,
    centre_deg: Array,
    half_width_deg: float,
    ax: Axes | None = None,
) -> Axes:
    """Draw how much of an echo each direction leaves unexplained, in dB.

    On a linear scale the target would hardly stand out, since sidelobes can explain nine tenths.

    Args:
        likelihood: the explained shares, (elevation, azimuth), in steps of 1° from −90° to 90°.
        estimate_deg: the elevation and the azimuth that were found, or None if no target was.
        centre_deg: the same for the middle of the design's region, (2,).
        half_width_deg: of that region.
        ax: where to draw; None opens a pyplot figure.

    Returns:
        The axes.
    """
    title = "No target detected"
    if estimate_deg is not None:
        title = "Elevation {:.2f}°, azimuth {:.2f}°".format(*estimate_deg).replace("-", "−")
    with styled_axes(ax, [title]) as ax:
        extent = (-90.5, 90.5, -90.5, 90.5)
        left_over_db = to_db(np.maximum(1 - likelihood.to_numpy(), from_db(-_RANGE_DB)))
        image = ax.imshow(left_over_db, "magma_r", vmax=0, origin="lower", extent=extent)
        bar = ax.inset_axes((1.04, 0, 0.045, 1))
        ax.figure.colorbar(image, bar, label="Echo left unexplained (dB)")
        bottom, left = centre_deg - half_width_deg
        side = 2 * half_width_deg
        region = Rectangle((left, bottom), side, side, fill=False, edgecolor=_MARK)
        ax.add_patch(region).set_label("Design's region")
        if estimate_deg is not None:
            ax.plot(
                *estimate_deg[::-1],
                "o",
                color=_MARK,
                markersize=18,
                fillstyle="none",
                label="Estimate",
            )
        ticks = np.arange(-90, 91, 30)
        ax.set(xlabel="Azimuth (degrees)", ylabel="Elevation (degrees)", title=title)
        ax.set(xticks=ticks, yticks=ticks)
        ax.grid(False)
        ax.legend(loc="lower center", ncols=2, frameon=True, facecolor="white", markerscale=0.5)
    return ax
