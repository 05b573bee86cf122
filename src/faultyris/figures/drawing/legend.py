"""A legend above a figure's axes, where it covers no curve."""

from collections.abc import Sequence

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from faultyris.figures.drawing.fonts import fit_formulas
from faultyris.figures.drawing.text import for_matplotlib, wrapped
from faultyris.figures.drawing.theme import LegendEntry, Theme


def handles(entries: Sequence[LegendEntry]) -> list[Line2D]:
    """For `legend(handles=...)`."""
    return [Line2D([], [], label=for_matplotlib(label), **pen.keywords()) for label, pen in entries]


def add_legend(figure: Figure, entries: Sequence[LegendEntry], theme: Theme) -> None:
    """On as few lines as fit across the figure, which grows by the legend's height."""
    fitted = handles([(wrapped(text, theme.letters_in(theme.width)), pen) for text, pen in entries])
    for lines in range(1, len(entries) + 1):
        columns = -(-len(entries) // lines)
        legend = figure.legend(
            handles=fitted, loc="outside upper center", ncols=columns, borderaxespad=0.1
        )
        fit_formulas(legend)
        extent = legend.get_window_extent()
        if extent.width <= 0.985 * figure.bbox.width or columns == 1:
            figure.set_figheight(figure.get_figheight() + extent.height / figure.dpi)
            return
        legend.remove()
