"""A chart as pgfplots source, which reads its numbers from the figure's CSV.

The places, limits and ticks of its axes are those that Matplotlib chose for the picture.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import cast

import numpy as np
from matplotlib import axis
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from faultyris.arrays import Array
from faultyris.figures.drawing.chart import Chart, Curve, Panel
from faultyris.figures.drawing.latex import FOLDER
from faultyris.figures.drawing.painting import BAND_OPACITY
from faultyris.figures.drawing.text import for_latex
from faultyris.figures.drawing.theme import LegendEntry, Pen, Theme

#: For each of Matplotlib's markers, the nearest of pgf's and its turn in degrees.
_MARKS = {
    **{"o": ("*", 0), ".": ("*", 0), "s": ("square*", 0), "D": ("square*", 45)},
    **{"^": ("triangle*", 0), "<": ("triangle*", 90), "v": ("triangle*", 180)},
    **{">": ("triangle*", 270), "d": ("diamond*", 0), "p": ("pentagon*", 0)},
    **{"h": ("pentagon*", 180), "*": ("star", 0), "+": ("+", 0), "x": ("x", 0)},
    **{"P": ("thick plus", 0), "X": ("thick plus", 45), "none": ("none", 0)},
}
_SLACK_IN = 0.06  # taken off the width of the axes, as TeX's fonts may be wider than ours
_THICK_PLUS = r"""\pgfdeclareplotmark{thick plus}{%
  \pgfsetxvec{\pgfpoint{0.3*\pgfplotmarksize}{0pt}}\pgfsetyvec{\pgfpoint{0pt}{0.3*\pgfplotmarksize}}%
  \pgfpathmoveto{\pgfpointxy{1}{1}}\pgfplotsforeachungrouped\a/\b in {1/3, -1/3, -1/1, -3/1, -3/-1,
    -1/-1, -1/-3, 1/-3, 1/-1, 3/-1, 3/1} {\pgfpathlineto{\pgfpointxy{\a}{\b}}}%
  \pgfpathclose\pgfusepathqfillstroke}"""

# The CSV is long, with one curve after another, so a plot names its rows. The characters that
# TeX would act on are skipped in reading: only numbers are wanted, and a label may hold any.
_READER = r"""\def\readdata{\pgfplotstableread[col sep=comma, text indicator=",
  ignore chars={\\,\{,\},\#,\%,\^,\~,\&,\$}]{\faultyrisfolder/NAME.csv}\data}
\readdata
% Adds to \points the rows #1, counted from 0 below the header: x from column #2, or else the
% row's number, plus \shift; and y from column #3, raised to \least.
\def\collect#1#2#3{\pgfplotsforeachungrouped\row in {#1} {%
  \if\relax#2\relax \def\x{\row+\shift}\else
    \pgfplotstablegetelem{\row}{#2}\of\data \edef\x{\pgfplotsretval+\shift}\fi
  \pgfplotstablegetelem{\row}{#3}\of\data
  \edef\points{\points(\calculated{\x}, \ifx\pgfplotsretval\empty nan\else
    \calculated{max(\pgfplotsretval, \least)}\fi) }}}
\def\calculated{\csname fp_to_scientific:n\endcsname}
\def\drawpoints#1{\edef\next{\noexpand\addplot[\unexpanded{#1}] coordinates {\points};}\next}
% \curve{style}{rows}{x}{y}, and \interval{style}{rows}{the same backwards}{x}{low}{high}
\def\curve#1#2#3#4{\def\points{}\collect{#2}{#3}{#4}\drawpoints{#1}}
\def\interval#1#2#3#4#5#6{\def\points{}\collect{#2}{#4}{#5}\collect{#3}{#4}{#6}\drawpoints{#1}}"""


def source(name: str, chart: Chart, painted: list[tuple[Panel, Axes]], theme: Theme) -> str:
    """The content of `<name>.pgf.tex`: one tikzpicture.

    Args:
        name: of the figure.
        chart: gives the CSV's rows, and the legend.
        painted: from `paint_chart`, once its figure is laid out.
        theme: gives the fonts' sizes.
    """
    figure = cast(Figure, painted[0][1].figure)
    numbers = {id(row): number for number, row in enumerate(chart.rows)}
    lines = [
        f"% Use in place of the \\includegraphics of {name}.tex, with \\usepackage{{pgfplots}}.",
        FOLDER + "%",
        r"\begin{tikzpicture}",
        *_settings(theme),
        _THICK_PLUS,
        _READER.replace("NAME", name),
    ]
    for panel, axes in painted:
        lines += [r"\begin{axis}[", *(f"  {option}," for option in _options(panel, axes)), "]"]
        lines += _straight_lines(panel, axes)
        least = max(panel.y.floor, axes.get_ylim()[0] / 10 if panel.y.log else -np.inf)
        for curve in panel.curves:
            lines += _plots(curve, numbers[id(curve.rows[0])], least)
        lines.append(r"\end{axis}")
    lines += [*_legend(chart.legend, figure, theme), r"\end{tikzpicture}%"]
    return "\n".join(lines) + "\n"


def _font(points: float) -> str:
    return f"font=\\fontsize{{{points:g}}}{{{1.15 * points:.3g}}}\\selectfont"


def _settings(theme: Theme) -> list[str]:
    usual, small = _font(theme.style.font_size_pt), _font(theme.small_pt)
    return [
        r"\pgfplotsset{",
        "  compat=1.16, scale only axis, anchor=south west, unbounded coords=jump,",
        "  filter discard warning=false, clip marker paths, clip mode=individual,",
        "  scaled ticks=false, enlargelimits=false,",
        "  tick align=outside, tick pos=left, major tick length=2.5pt, minor tick length=1.5pt,",
        "  tick style={black}, grid style={black!10},",
        f"  tick label style={{{small}, align=center, inner sep=2pt}},",
        f"  label style={{{usual}, align=center, inner sep=1pt}},",
        f"  title style={{{usual}, align=center, inner sep=0pt, yshift=-3pt}},",
        "}",
    ]


def _text(text: str) -> str:
    return "{" + r"\\".join(map(for_latex, text.split("\n"))) + "}"


def _options(panel: Panel, axes: Axes) -> Iterator[str]:
    left, bottom, width, height = np.array(axes.bbox.bounds) / axes.figure.dpi
    width -= _SLACK_IN
    yield f"at={{({left:.3f}in, {bottom:.3f}in)}}, width={width:.3f}in, height={height:.3f}in"
    yield f"title={_text(panel.title)}, ymajorgrids" + ", xmajorgrids" * (not panel.x.names)
    yield from _scale("x", axes.xaxis, panel.x.label)
    yield from _scale("y", axes.yaxis, panel.y.label)
    yield f"ylabel style={{at={{(ticklabel cs:{axes.yaxis.label.get_position()[1]:.3g})}}}}"
    if turn := axes.xaxis.get_major_ticks()[0].label1.get_rotation():
        yield f"xticklabel style={{rotate={turn:g}, anchor=north east}}"
    for side, other, edge in ("top", "bottom", 1), ("bottom", "top", 0):
        if not axes.spines[side].get_visible():  # the axis is broken there
            yield f"axis x line*={other}" + ", xtick style={draw=none}" * (side == "bottom")
            slashes = (
                f"(rel axis cs:{x}, {edge}) +(-3pt, -1.5pt) -- +(3pt, 1.5pt)" for x in (0, 1)
            )
            yield f"after end axis/.code={{\\draw {' '.join(slashes)};}}"


def _scale(name: str, drawn: axis.Axis, label: str) -> Iterator[str]:
    low, high = drawn.get_view_interval()
    yield f"{name}mode={drawn.get_scale()}, {name}min={low:.8g}, {name}max={high:.8g}"
    major, minor = (drawn.get_ticklocs(minor=kind) for kind in (False, True))
    texts = [text.get_text().replace(r"\mathdefault", "") for text in drawn.get_ticklabels()]
    shown = [text for text, tick in zip(texts, major, strict=False) if low <= tick <= high]
    for key, ticks in (f"{name}tick", major), (f"minor {name}tick", minor):
        listed = ",".join(f"{tick:.8g}" for tick in ticks if low <= tick <= high)
        yield f"{key}={{{listed}}}"
    yield f"{name}ticklabels={{{','.join(map(_text, shown))},}}, {name}label={_text(label)}"


def _color(color: str) -> str:
    red, green, blue = bytes.fromhex(color[1:])
    return f"color={{rgb,255:red,{red};green,{green};blue,{blue}}}"


def _pen(pen: Pen) -> str:
    options = [_color(pen.color), f"line width={pen.width:g}pt"]
    if pen.dashes is None:
        options.append("only marks")
    elif pen.dashes:
        steps = (f"{('on', 'off')[i % 2]} {d * pen.width:.3g}pt" for i, d in enumerate(pen.dashes))
        options.append(f"dash pattern={' '.join(steps)}")
    mark, turn = _MARKS[pen.marker]
    options.append(f"mark={mark}")
    if mark != "none":
        size = pen.size * (0.55 if mark.startswith(("triangle", "thick", "star")) else 0.42)
        inside = f"solid, line width=0.7pt, rotate={turn}" + ", fill=white" * pen.hollow
        options.append(f"mark size={size:.2f}pt, mark options={{{inside}}}")
    return ", ".join(options)


def _straight_lines(panel: Panel, axes: Axes) -> Iterator[str]:
    (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
    upright = {edge - 0.5: Pen("#cccccc", width=0.5) for edge in range(1, len(panel.x.names or ()))}
    upright |= {x: pen for x, (_, pen) in panel.thresholds.items()}
    lines = [(pen, left, y, right, y) for y, (_, pen) in panel.levels.items()]
    lines += [(pen, x, bottom, x, top) for x, pen in upright.items()]
    for pen, x0, y0, x1, y1 in lines:
        yield f"\\addplot[{_pen(pen)}] coordinates {{({x0:g}, {y0:g}) ({x1:g}, {y1:g})}};"


def _plots(curve: Curve, first: int, least: float) -> Iterator[str]:
    """The curve, whose rows start at the CSV's row `first`. Smaller values go to `least`."""
    pen, x = curve.pen, curve.x or ""
    rows = first + np.arange(len(curve.rows))
    drawn = ~np.isnan(curve.column(curve.y) + curve.places)
    if not drawn.any():
        return
    yield f"\\def\\least{{{least:.8g}}} \\def\\shift{{{curve.shift - first * (not x):.3f}}}"

    def call(macro: str, *arguments: str) -> str:
        return f"\\{macro}" + "".join(f"{{{argument}}}" for argument in arguments)

    if curve.interval:
        known = rows[drawn & ~np.isnan(sum(curve.ends))]
        band = f"{_color(pen.color)}, fill, fill opacity={BAND_OPACITY}, draw opacity=0"
        bar = f"{_color(pen.color)}, line width={0.8 * pen.width:g}pt"
        for run in known[:, None] if curve.has_bars else _runs(known):
            style = bar if curve.has_bars else band
            yield call("interval", style, _list(run), _list(run[::-1]), x, *curve.interval)
    start, step = curve.marked
    sparse = f", mark phase={start + 1}, mark repeat={step}" * (step > 1)
    for run in _runs(rows[drawn]):
        yield call("curve", _pen(pen) + sparse, _list(run), x, curve.y)
    if (hollow := curve.hollow & drawn).any() and pen.marker != "none":
        style = _pen(replace(pen, dashes=None, hollow=True))
        yield call("curve", style, _list(rows[hollow]), x, curve.y)


def _runs(rows: Array) -> list[Array]:
    """Of consecutive numbers."""
    return np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1) if rows.size else []


def _list(rows: Array) -> str:
    is_run = len(rows) > 3 and abs(rows[-1] - rows[0]) == len(rows) - 1
    return ",".join(map(str, [rows[0], rows[1], "...", rows[-1]] if is_run else rows))


def _legend(entries: list[LegendEntry], figure: Figure, theme: Theme) -> Iterator[str]:
    [legend] = figure.legends
    texts = legend.get_texts()
    corners = [text.get_window_extent() for text in texts]
    columns = len({round(corner.x0) for corner in corners})
    x, y = figure.get_figwidth() / 2, legend.get_window_extent().y0 / figure.dpi
    yield r"\begin{axis}["
    yield f"  at={{({x:.3f}in, {y:.3f}in)}}, width=1pt, height=1pt, xmin=0, xmax=1, ymin=0, ymax=1,"
    yield f"  hide axis, legend columns={columns}, legend cell align=left,"
    yield f"  legend style={{at={{(0, 0)}}, anchor=south, draw=none, {_font(theme.small_pt)},"
    yield "    inner sep=0pt, nodes={align=left},"
    yield "    /tikz/every even column/.append style={column sep=2pt}},"
    yield "]"
    # Matplotlib fills a legend by columns, and pgfplots by lines.
    by_column = np.array_split(np.arange(len(texts)), columns)
    for _, index in sorted(entry for column in by_column for entry in enumerate(column)):
        yield f"\\addlegendimage{{{_pen(entries[index][1])}}}"
        yield f"\\addlegendentry{{{_text(texts[index].get_text())}}}"
    yield r"\end{axis}"
