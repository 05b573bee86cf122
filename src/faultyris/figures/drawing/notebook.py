"""Axes for the functions that draw where their caller says."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import matplotlib
from matplotlib import pyplot
from matplotlib.axes import Axes

from faultyris.figures.drawing.fonts import fit_formulas
from faultyris.figures.drawing.theme import APPLIED_THEME, Theme
from faultyris.study.style import Style

#: The figures' style, at a size that reads on a screen.
SCREEN = Theme(Style(column_width_in=5.2, font_size_pt=11))


def current_theme() -> Theme:
    """The study's inside one of its `custom_figures`, and else the screen's."""
    return APPLIED_THEME.get() or SCREEN


@contextmanager
def styled_axes(ax: Axes | None, texts: Iterable[str]) -> Iterator[Axes]:
    """`ax`, or those of a new pyplot figure, with the theme applied for the length of the block.

    The axes' own texts keep the theme's font after it, whenever they are drawn.
    """
    theme = current_theme()
    if ax is None:
        _, ax = pyplot.subplots(figsize=(theme.width, 0.75 * theme.width), layout="constrained")
    with theme.applied(texts):
        yield ax
        _set_fonts(ax, matplotlib.rcParams["font.family"], theme)
        fit_formulas(ax)


def _set_fonts(axes: Axes, families: list[str], theme: Theme) -> None:
    titles = (axes.title, axes.xaxis.label, axes.yaxis.label)
    for text in titles:
        text.set_fontsize(theme.style.font_size_pt)
    axes.tick_params(which="both", labelfontfamily=families, labelsize=theme.small_pt)
    for text in (*titles, *axes.get_xticklabels(), *axes.get_yticklabels()):
        text.set(fontfamily=families, math_fontfamily=matplotlib.rcParams["mathtext.fontset"])
    for child in axes.child_axes:
        _set_fonts(child, families, theme)  # type: ignore[arg-type]
