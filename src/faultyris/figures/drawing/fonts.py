"""Fonts for a user's labels, in whatever script they are written."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache

from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text
from xarray import Dataset

from faultyris.study.style import DEFAULT_FONT

logger = logging.getLogger("faultyris")

_SHIPPED = (DEFAULT_FONT, "DejaVu Sans")
_PLACEHOLDERS = "Last Resort"  # Matplotlib's font that has a box for every character
_warned_of: set[str] = set()


def families_for(font: str, texts: Iterable[str]) -> list[str]:
    """`font`, then as many others as it takes to draw `texts`.

    Characters that no installed font has get one warning in a process.
    """
    families = list(dict.fromkeys([font, *_SHIPPED]))
    lacking = {letter for text in texts for letter in text if not letter.isascii()}
    for family in families:
        lacking = lacking and lacking - _characters(family)
    more, lacking = _fonts_with(frozenset(lacking)) if lacking else ([], set())
    if lacking - _warned_of:
        _warned_of.update(lacking)
        logger.warning(
            "no installed font can draw %s, so the figures show boxes there. Install one (for "
            "Chinese: WenQuanYi Micro Hei, or Noto Sans SC), or change the label",
            "".join(sorted(lacking)),
        )
    return families + more


def texts_in(data: Dataset) -> Iterator[str]:
    """All that a user may have written in a summary or a sweep: labels, and names of axes."""
    for name, coordinate in data.coords.items():
        yield str(name) + coordinate.attrs.get("long_name", "")
        if coordinate.dtype.kind in "UO":
            yield from map(str, coordinate.values.ravel())


def fit_formulas(artist: Artist) -> None:
    """Text beside a formula cannot fall back on a second font, so give it the best one first."""
    for text in artist.findobj(Text):
        if "$" in (label := text.get_text()) and not label.isascii():
            covered = {name: len(set(label) & _characters(name)) for name in text.get_fontfamily()}
            text.set_fontfamily(sorted(covered, key=lambda name: -covered[name]))


@cache
def _characters(family: str) -> set[str]:
    path = font_manager.findfont(font_manager.FontProperties(family=[family]))
    return set(map(chr, font_manager.get_font(path).get_charmap()))


@cache
def _fonts_with(letters: frozenset[str]) -> tuple[list[str], set[str]]:
    """Installed families that have some of `letters`, and the letters that none has."""
    families, lacking = [], set(letters)
    for entry in _installed():
        with suppress(OSError, RuntimeError):  # removed since Matplotlib listed it
            font = FT2Font(entry.fname)
            if drawn := {letter for letter in lacking if font.get_char_index(ord(letter))}:
                families.append(entry.name)
                lacking -= drawn
        if not lacking:
            break
    return families, lacking


def _installed() -> Iterator[font_manager.FontEntry]:
    """TrueType first, as a PDF embeds it best; last, what is newer than Matplotlib's list."""
    manager = font_manager.fontManager
    listed = list(manager.ttflist)
    upright = [e for e in listed if e.style == "normal" and not e.name.startswith(_PLACEHOLDERS)]
    yield from sorted(upright, key=lambda e: (e.fname.endswith(".otf"), e.weight != 400, e.name))
    for path in sorted(set(font_manager.findSystemFonts()) - {entry.fname for entry in listed}):
        known = len(manager.ttflist)
        with suppress(OSError, RuntimeError, NotImplementedError):  # not a font that it can use
            manager.addfont(path)
        yield from manager.ttflist[known:]
