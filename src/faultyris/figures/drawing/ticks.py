"""Which of Matplotlib's locators and formatters an axis gets."""

import numpy as np
from matplotlib import axis, ticker

from faultyris.figures.drawing.chart import Axis
from faultyris.figures.drawing.text import for_matplotlib, wrapped
from faultyris.figures.drawing.theme import Theme

_PLAIN = (1e-3, 1e4)  # numbers between these are written out, and others as powers of ten
_MOST_NAME_LINES = 3


def set_ticks(drawn: axis.Axis, wanted: Axis, theme: Theme) -> None:
    """Call it once the axis has its limits."""
    if wanted.names:
        _set_names(drawn, wanted.names, theme)
        return
    low, high = sorted(np.abs(drawn.get_view_interval()))
    is_log = drawn.get_scale() == "log"
    decades = np.log10(high / low) if is_log else 0
    is_narrow = decades < 0.85  # so its round numbers are those of a linear axis
    if wanted.ticks:
        drawn.set_major_locator(ticker.FixedLocator(wanted.ticks))
    elif is_narrow:
        drawn.set_major_locator(ticker.MaxNLocator("auto", steps=[1, 2, 5, 10]))
    elif decades < max(2, min(2.3, drawn.get_tick_space() / 3)):
        steps = (1, 2, 5) if 2 * decades < drawn.get_tick_space() else (1, 3)
        drawn.set_major_locator(ticker.LogLocator(subs=steps, numticks=10))
    if wanted.ticks or is_narrow:
        drawn.set_minor_locator(ticker.NullLocator())
    drawn.set_minor_formatter(ticker.NullFormatter())

    if not _PLAIN[0] <= (low if is_log else high) <= high <= _PLAIN[1]:
        drawn.set_major_formatter(ticker.LogFormatterSciNotation(minor_thresholds=(np.inf, np.inf)))
    elif is_log:
        drawn.set_major_formatter(lambda y, _: "≤" * bool(np.isclose(y, wanted.floor)) + f"{y:g}")


def _set_names(drawn: axis.Axis, names: tuple[str, ...], theme: Theme) -> None:
    """Side by side if they fit, and else slanted."""
    room = theme.letters_in(drawn.axes.bbox.width / drawn.axes.figure.dpi / len(names))
    texts = [wrapped(name, room) for name in names]
    lines = [text.replace("$", "").split("\n") for text in texts]
    if all(len(own) <= _MOST_NAME_LINES and max(map(len, own)) <= room + 2 for own in lines):
        drawn.set_ticks(range(len(names)), map(for_matplotlib, texts))
    else:
        slant = {"rotation": 40, "ha": "right", "rotation_mode": "anchor"}
        drawn.set_ticks(range(len(names)), map(for_matplotlib, names), minor=False, **slant)
