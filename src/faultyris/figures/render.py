"""Draw one figure, and write its pictures, its numbers and its LaTeX."""

from collections.abc import Sequence
from pathlib import Path

from faultyris.figures.declaration import PGFPLOTS, TABLE, Figure
from faultyris.figures.drawing import latex, pgfplots
from faultyris.figures.drawing.captions import table_note
from faultyris.figures.drawing.chart import Chart
from faultyris.figures.drawing.files import lay_out, save_picture, write_rows, write_text
from faultyris.figures.drawing.fonts import texts_in
from faultyris.figures.drawing.painting import paint_chart
from faultyris.figures.drawing.theme import Theme, relabelled
from faultyris.study.style import Style
from faultyris.study.summary import open_summary


def render(declared: Figure, summaries: Sequence[Path], style: Style, folder: Path) -> None:
    """Write `<name>.<suffix>` in `folder`, for each of the figure's suffixes.

    Args:
        declared: from a `Catalogue`.
        summaries: the files that answer its `requests`, in their order.
        style: the study's.
        folder: is made if need be. The LaTeX expects to find it as `figures/`.
    """
    data = [relabelled(open_summary(path), style) for path in summaries]
    name, theme = declared.name, Theme(style, declared.wide)
    texts = {"tex": latex.figure_environment(name, declared.full_caption(data, style), theme)}
    labels = [text for each in data for text in texts_in(each)]
    with theme.applied([declared.caption, *labels]):
        drawn = declared.draw(*data, theme)
        if declared.latex and not isinstance(drawn, Chart):
            raise TypeError(f"{name} is no Chart, so declare it with latex=()")
        figure, axes = paint_chart(drawn, theme) if isinstance(drawn, Chart) else (drawn.figure, [])
        lay_out(figure)
        for suffix in style.picture_suffixes:
            save_picture(figure, folder / f"{name}.{suffix}")
        if isinstance(drawn, Chart) and PGFPLOTS in declared.latex:
            texts[PGFPLOTS] = pgfplots.source(name, drawn, axes, theme)
        if isinstance(drawn, Chart) and TABLE in declared.latex:
            note = table_note(data[0])
            texts[TABLE] = latex.table_environment(name, declared.title, note, drawn.table)
    write_rows(folder / f"{name}.csv", drawn.rows)
    for suffix, text in texts.items():
        write_text(folder / f"{name}.{suffix}", text)
