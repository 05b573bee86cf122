"""Draw one figure, and write its pictures, its numbers and its LaTeX."""

from pathlib import Path

from faultyris.figures.declaration import Figure
from faultyris.figures.drawing import latex, pgfplots
from faultyris.figures.drawing.chart import Chart
from faultyris.figures.drawing.files import save_picture, write_rows, write_text
from faultyris.figures.drawing.fonts import texts_in
from faultyris.figures.drawing.painting import paint_chart
from faultyris.figures.drawing.theme import Theme, relabelled
from faultyris.study.style import Style
from faultyris.study.summary import open_summary


def render(declared: Figure, summary: Path | None, style: Style, folder: Path) -> None:
    """Write `<name>.*` in `folder`: each picture format, `csv`, `tex` and perhaps `pgf.tex`.

    Args:
        declared: from a `Catalogue`.
        summary: the file that answers its request; None if it has none.
        style: the study's.
        folder: is made if need be. The LaTeX expects to find it as `figures/`.
    """
    data = relabelled(open_summary(summary), style) if summary else None
    theme = Theme(style, declared.wide)

    def path(suffix: str) -> Path:
        return folder / f"{declared.name}.{suffix}"

    with theme.applied(texts_in(data)):
        drawn = declared.draw(data, theme)
        figure = paint_chart(drawn, theme) if isinstance(drawn, Chart) else drawn.figure
        for suffix in style.picture_suffixes:
            save_picture(figure, path(suffix))
        write_rows(path("csv"), drawn.rows)
        caption = declared.full_caption(data)
        write_text(path("tex"), latex.figure_environment(declared.name, caption, theme))
        if declared.pgfplots:
            if not isinstance(drawn, Chart):
                raise TypeError(f"{declared.name} is no Chart, so declare it with pgfplots=False")
            write_text(path("pgf.tex"), pgfplots.source(declared.name, drawn, theme))
