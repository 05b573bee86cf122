"""One surface, as seen from the front."""

import math

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.colors import Colormap, ListedColormap
from matplotlib.ticker import MaxNLocator

from faultyris.arrays import Array
from faultyris.figures.drawing.notebook import styled_axes
from faultyris.figures.drawing.text import for_matplotlib


def plot_surface(
    reflection: Array, faulty: Array, ax: Axes | None = None, title: str = "", first_index: int = 1
) -> Axes:
    """Draw each working element's phase as a colour, and the faulty ones in black.

    Rows and columns count from the top left, as in an exported table.

    Args:
        reflection: (rows, columns), complex: the coefficients to set, the conjugates of v. A
            sequence is (pattern, rows, columns), and its patterns are drawn side by side.
        faulty: (rows, columns), true where an element is faulty.
        ax: where to draw; None opens a pyplot figure. No setting of Matplotlib's is changed.
        title: stands above the number of faults.
        first_index: the number of the first row and column, and of the first pattern.

    Returns:
        The axes.
    """
    # A circle of hues, as phases are one, paled so that none of them is taken for black.
    hues = matplotlib.colormaps["hsv"](np.linspace(0, 1, 256))[:, :3]
    colors = ListedColormap(0.3 + 0.65 * hues).with_extremes(bad="black")
    degrees = np.round(np.degrees(np.angle(reflection)), 6).reshape(-1, *faulty.shape) % 360
    patterns = [np.ma.masked_array(each, faulty) for each in degrees]
    with styled_axes(ax, [title]) as ax:
        if len(patterns) == 1:
            mesh = paint_elements(ax, patterns[0], colors, (0, 360), first_index)
        else:
            for number, tile in enumerate(_tiles(ax, len(patterns))):
                mesh = paint_elements(tile, patterns[number], colors, (0, 360), first_index)
                tile.set(xticks=[], yticks=[], ylabel="", xlabel=f"{number + first_index}")
            ax.set_xlabel("Pattern")
        faults = f"{np.count_nonzero(faulty)} of {faulty.size} faulty, in black"
        ax.set_title(for_matplotlib(f"{title}\nSeen from the front; {faults}".strip()))
        bar = ax.inset_axes((1.03, 0, 0.035, 1))
        ax.figure.colorbar(mesh, bar, label="Reflection phase (degrees)", ticks=range(0, 361, 90))
    return ax


def paint_elements(
    axes: Axes, values: Array, colors: Colormap, limits: tuple[float, float], first_index: int = 1
) -> QuadMesh:
    """A square for each of `values` (rows, columns), with the first row on top."""
    rows, columns = (np.arange(size + 1) + first_index - 0.5 for size in values.shape)
    gap = min(0.5, 8 / max(values.shape))
    mesh = axes.pcolormesh(columns, rows, values, cmap=colors, edgecolors="white", linewidth=gap)
    mesh.set_clim(limits)
    axes.set(aspect="equal", xlabel="Column", ylabel="Row", ylim=(rows[-1], rows[0]))
    axes.grid(False)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(integer=True))
    return mesh


def _tiles(axes: Axes, count: int) -> list[Axes]:
    """Smaller axes, line by line, in place of these."""
    across = math.ceil(math.sqrt(count))
    down = math.ceil(count / across)
    axes.set(xticks=[], yticks=[], frame_on=False)
    corners = [(index % across / across, 1 - index // across / down) for index in range(count)]
    size = (0.92 / across, 0.8 / down)
    return [axes.inset_axes((left, top - size[1], *size)) for left, top in corners]
