"""Where things go on a figure. Margins follow from the font's size, so nothing is drawn twice."""

from __future__ import annotations

import re
import textwrap
import unicodedata
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from faultyris.figures.drawing.chart import Key
from faultyris.figures.drawing.theme import SMALL, Theme

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.lines import Line2D

#: In ems, as the lengths below: a line of text, and a tick with its gap.
LINE, TICK = 1.25, 0.6
_HANDLE = 4.3 * SMALL  # a legend's sample, with the gaps on both its sides


def text_width(text: str, theme: Theme, size: float = 1.0) -> float:
    """In inches, of the longest line, in type of `size` ems."""
    from matplotlib.font_manager import FontProperties
    from matplotlib.textpath import text_to_path

    font = FontProperties(size=size * theme.style.font_size_pt)
    measure = text_to_path.get_text_width_height_descent
    return (
        max(measure(line, font, ismath=False)[0] if line else 0 for line in text.split("\n")) / 72
    )


def ticks_width(texts: Sequence[str], theme: Theme) -> float:
    """In inches, of the widest of an axis's numbers."""
    bare = [re.sub(r"\\[a-z]+", "×", re.sub(r"[${}^]", "", text)) for text in texts]
    return text_width(max(bare, key=len, default=""), theme, SMALL)


def wrapped(text: str, room: float, theme: Theme, size: float = 1.0) -> str:
    """On as many lines as it takes to fit in `room` inches."""
    fitted, letters = text, len(text)
    while letters > 4 and (width := text_width(fitted, theme, size)) > room:
        letters = min(letters - 1, int(max(map(len, fitted.split("\n"))) * room / width))
        unspaced = any(unicodedata.east_asian_width(letter) == "W" for letter in text)
        fitted = textwrap.fill(text, max(letters, 4), break_long_words=unspaced or letters > 20)
    return fitted


def lines_in(texts: Sequence[str]) -> int:
    return max((text.count("\n") + 1 for text in texts if text), default=0)


def fitted_legend(keys: Sequence[Key], theme: Theme) -> tuple[list[str], int]:
    """The labels, none wider than the figure, and the number of columns to set them in."""
    labels = [wrapped(label, theme.width - _HANDLE * theme.em, theme, SMALL) for label, _ in keys]
    return labels, _legend_columns(labels, theme)


def _legend_columns(labels: Sequence[str], theme: Theme) -> int:
    """As few lines as fit across the figure, evenly filled."""
    widths = [text_width(label, theme, SMALL) + _HANDLE * theme.em for label in labels]
    for lines in range(1, len(widths)):
        columns = -(-len(widths) // lines)
        tall = len(widths) % columns or columns  # Matplotlib fills the first columns fullest
        starts = [c * lines - max(c - tall, 0) for c in range(columns + 1)]
        if sum(max(widths[a:b]) for a, b in zip(starts, starts[1:], strict=False)) <= theme.width:
            return columns
    return 1


def handles(keys: Sequence[Key]) -> list[Line2D]:
    from matplotlib.lines import Line2D

    return [Line2D([], [], **pen.keywords()) for _, pen in keys]


def legend_height(keys: Sequence[Key], theme: Theme) -> float:
    """In inches, with its margins."""
    labels, columns = fitted_legend(keys, theme)
    lines = -(-len(labels) // columns) + sum(label.count("\n") for label in labels)
    return (0.7 + 1.32 * SMALL * lines) * theme.em


class Sheet:
    """A figure of the theme's width, with a legend above `height` inches of room for axes."""

    def __init__(self, theme: Theme, height: float, keys: Sequence[Key]) -> None:
        from matplotlib.figure import Figure

        self.theme, self._top = theme, legend_height(keys, theme)
        self._size = (theme.width, height + self._top)
        self.figure: Figure = Figure(figsize=self._size)
        if keys:
            self.legend(keys, -self._top)

    def legend(self, keys: Sequence[Key], top: float) -> None:
        """A further one across the figure, from these inches below the first."""
        labels, columns = fitted_legend(keys, self.theme)
        place: dict[str, Any] = {
            "loc": "upper center",
            "bbox_to_anchor": self._share(self.theme.width / 2, top),
        }
        place |= {"borderaxespad": 0.5, "borderpad": 0}
        self.figure.legend(handles(keys), labels, ncols=columns, **place)

    def text(self, left: float, top: float, text: str, **look: Any) -> None:
        """Centred on these inches from the left edge and from below the legend."""
        self.figure.text(*self._share(left, top), text, ha="center", va="center", **look)

    def _share(self, left: float, top: float) -> tuple[float, float]:
        return left / self._size[0], 1 - (self._top + top) / self._size[1]

    def axes(self, left: float, top: float, width: float, height: float) -> Axes:
        """At these inches from the left edge and from below the legend."""
        across, up = self._size
        return self.figure.add_axes((*self._share(left, top + height), width / across, height / up))


def place_labels(axes: Axes, below: float, beside: float) -> None:
    """Fix the axes' labels at these inches from the frame, so that those of a column align."""
    width, height = axes.bbox.width / axes.figure.dpi, axes.bbox.height / axes.figure.dpi
    axes.xaxis.set_label_coords(0.5, -below / height)
    axes.yaxis.set_label_coords(-beside / width, 0.5)
