"""A surface with a verdict on each element, as seen from the front."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from xarray import Dataset

from faultyris.arrays import Array
from faultyris.bench.diagnosis import FAULTY, NOT_OBSERVED
from faultyris.errors import InputError
from faultyris.figures.drawing.files import save_picture
from faultyris.figures.drawing.notebook import SCREEN, styled_axes
from faultyris.figures.drawing.surface import paint_elements
from faultyris.figures.drawing.theme import BLACK, PALE, RED

_RANGE_DB = (-20, 5)
_MARKS = {FAULTY: ("X", RED, "white"), NOT_OBSERVED: ("o", "white", BLACK)}


def plot_diagnosis(
    diagnosis: Dataset, rows: int, ax: Axes | None = None, first_index: int = 1
) -> Axes:
    """Draw each element's gain as a colour, and mark those that are faulty or not observed.

    Args:
        diagnosis: From `diagnose`. An element without a gain is grey.
        rows: The number of the surface's rows.
        ax: Where to draw; None opens a pyplot figure. No setting of Matplotlib's is changed.
        first_index: The number of the first row and column.

    Returns:
        The axes.

    Raises:
        InputError: if the elements do not fill so many rows.

    Examples:
        >>> import faultyris
        >>> system = faultyris.draw_system(faultyris.load_scenario())
        >>> patterns = faultyris.probe_patterns(count=32)
        >>> rows = faultyris.effective_channels(system, system.realise(patterns.conj()))
        >>> found = faultyris.diagnose(patterns, response=rows, scenario={})
        >>> faultyris.plot_diagnosis(found, rows=10).get_xlabel()
        'Column'
    """
    if rows < 1 or diagnosis.sizes["element"] % rows:
        raise InputError(f"rows: {diagnosis.sizes['element']} elements do not fill {rows} rows")
    verdict, gain = (diagnosis[name].values.reshape(rows, -1) for name in ("verdict", "gain_db"))
    return plot_verdicts(verdict, gain, _MARKS, ax, first_index)


def save_diagnosis(path: Path, diagnosis: Dataset, rows: int, first_index: int) -> None:
    """Write the picture of `plot_diagnosis`, in the format that the suffix names."""
    with surface_picture(path, rows, diagnosis.sizes["element"] // rows) as ax:
        plot_diagnosis(diagnosis, rows, ax, first_index)


def plot_verdicts(
    verdict: Array,
    gain_db: Array,
    marks: Mapping[str, tuple[str, str, str]],
    ax: Axes | None,
    first_index: int,
) -> Axes:
    """Draw a gain as a colour, with a mark on each element that has one of some verdicts.

    Args:
        verdict: text, (rows, columns).
        gain_db: against the typical element, (rows, columns). NaN is grey.
        marks: for each verdict to show, its marker, its colour and the colour of its edge.
        ax: where to draw; None opens a pyplot figure.
        first_index: the number of the first row and column.
    """
    colors = matplotlib.colormaps["viridis"].with_extremes(bad=PALE)
    with styled_axes(ax, []) as ax:
        shown = np.maximum(gain_db, _RANGE_DB[0] - 1)
        mesh = paint_elements(ax, shown, colors, _RANGE_DB, first_index)
        size = min(9, 130 / max(gain_db.shape))
        for name, (marker, face, edge) in marks.items():
            row, column = np.array(np.nonzero(verdict == name)) + first_index
            label = f"{name.capitalize()}: {len(row)}"
            look: dict[str, Any] = {
                "markerfacecolor": face,
                "markeredgecolor": edge,
                "markeredgewidth": size / 15,
            }
            ax.plot(column, row, marker, markersize=size, label=label, **look)
        ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, title="Seen from the front")
        bar = ax.inset_axes((1.03, 0, 0.035, 1))
        ax.figure.colorbar(mesh, bar, label="Gain over the typical element (dB)", extend="both")
    return ax


@contextmanager
def surface_picture(path: Path, rows: int, columns: int) -> Iterator[Axes]:
    """Axes that suit a surface of this shape. What the block draws on them is saved to `path`."""
    height = np.clip(0.2 + 0.72 * rows / columns, 0.6, 1.2)
    with SCREEN.applied([]):
        figure = SCREEN.figure(height * SCREEN.width)
        yield figure.subplots()
        save_picture(figure, path)
