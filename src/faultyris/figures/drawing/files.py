"""A figure's files. Each is whole or absent, and the same at every drawing."""

import csv
import io
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text
from PIL import Image

from faultyris.figures.drawing.chart import SAMPLES, VIOLATED, Row
from faultyris.figures.drawing.fonts import fit_formulas
from faultyris.store.atomic import atomic_path
from faultyris.store.tables import cell

DOTS_PER_INCH = 220
_UNDATED: dict[str, dict[str, Any]] = {".pdf": {"CreationDate": None}, ".svg": {"Date": None}}


@dataclass(frozen=True)
class Block:
    """Many rows of a CSV at once: the values that they share, then columns of numbers as text."""

    shared: Row
    columns: dict[str, list[str]]


@dataclass(frozen=True)
class Picture:
    """A figure that is no line plot, and so is drawn with Matplotlib itself; and its CSV."""

    figure: Figure
    rows: Sequence[Row | Block]


def lay_out(figure: Figure) -> None:
    """Once and for all, so that every format shows the same."""
    for text in figure.findobj(Text):
        if "\n" in text.get_text():
            text.set_linespacing(1.1)  # STIX asks for far more
    fit_formulas(figure)
    if engine := figure.get_layout_engine():
        engine.execute(figure)
        figure.set_layout_engine("none")


def save_picture(figure: Figure, path: Path) -> None:
    """In the format that the suffix names."""
    suffix = path.suffix.lower()
    with atomic_path(path) as temporary:
        if suffix == ".png":
            _save_png(figure, temporary)
        else:
            extra: dict[str, Any] = {"metadata": _UNDATED[suffix]} if suffix in _UNDATED else {}
            figure.savefig(temporary, dpi=DOTS_PER_INCH, **extra)


def _save_png(figure: Figure, path: Path) -> None:
    """With a palette of 256 colours, which takes a third of the room."""
    canvas, dpi = FigureCanvasAgg(figure), figure.dpi
    figure.set_dpi(DOTS_PER_INCH)
    canvas.draw()
    image = Image.frombuffer("RGBA", canvas.get_width_height(), canvas.buffer_rgba()).convert("RGB")
    figure.set_dpi(dpi)
    indexed = image.quantize(256, Image.Quantize.FASTOCTREE)
    # Quantising averages the paper with the palest greys.
    palette = indexed.getpalette() or []
    paper = indexed.getpixel((0, 0))
    if isinstance(paper, int):
        palette[3 * paper : 3 * paper + 3] = (255, 255, 255)
    indexed.putpalette(palette)
    indexed.save(path, "PNG", dpi=(DOTS_PER_INCH, DOTS_PER_INCH))


def write_text(path: Path, text: str) -> None:
    with atomic_path(path) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="\n")


def write_rows(path: Path, rows: Sequence[Row | Block]) -> None:
    """As `store.tables.write_csv`, but a block, whose own columns come last, is written in bulk."""
    named = ([*row.shared, *row.columns] if isinstance(row, Block) else row for row in rows)
    every = dict.fromkeys(name for names in named for name in names)
    columns = [name for name in every if name not in (SAMPLES, VIOLATED)]
    parts = [_line(map(cell, columns)), "\n"]
    for row in rows:
        if isinstance(row, Block):
            first = len(columns) - len(row.columns)
            start = _line(cell(row.shared.get(name, "")) for name in columns[:first]) + ","
            ends = map(",".join, zip(*(row.columns[name] for name in columns[first:]), strict=True))
            parts += [start, f"\n{start}".join(ends), "\n"]
        else:
            parts += [_line(cell(row.get(name, "")) for name in columns), "\n"]
    write_text(path, "".join(parts))


def _line(values: Iterable[Any]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(values)
    return text.getvalue()[:-1]
