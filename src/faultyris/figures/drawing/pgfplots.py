"""A chart as pgfplots source, which reads its numbers from the figure's CSV."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from faultyris.arrays import Array
from faultyris.figures.drawing.chart import Chart, Curve
from faultyris.figures.drawing.grid import Cell, cells_of
from faultyris.figures.drawing.latex import FOLDER, escaped
from faultyris.figures.drawing.painting import BAND_OPACITY
from faultyris.figures.drawing.scales import STRETCH, Scale, stretch
from faultyris.figures.drawing.sheet import fitted_legend
from faultyris.figures.drawing.theme import Pen, Theme

#: For each of Matplotlib's markers, the nearest of pgf's and its turn in degrees.
_MARKS = {
    **{"o": ("*", 0), ".": ("*", 0), "s": ("square*", 0), "D": ("square*", 45)},
    **{"^": ("triangle*", 0), "<": ("triangle*", 90), "v": ("triangle*", 180)},
    **{">": ("triangle*", 270), "d": ("diamond*", 0), "p": ("pentagon*", 0)},
    **{"h": ("pentagon*", 180), "*": ("five points", 0), "+": ("+", 0), "x": ("x", 0)},
    **{"P": ("thick plus", 0), "X": ("thick plus", 45), "none": ("none", 0)},
}
_OWN_MARKS = r"""\pgfdeclareplotmark{five points}{%
  \pgfpathmoveto{\pgfpointpolar{90}{\pgfplotmarksize}}\pgfplotsforeachungrouped\a in {1,...,5} {%
    \pgfpathlineto{\pgfpointpolar{54+72*\a}{0.38*\pgfplotmarksize}}%
    \pgfpathlineto{\pgfpointpolar{90+72*\a}{\pgfplotmarksize}}}%
  \pgfpathclose\pgfusepathqfillstroke}
\pgfdeclareplotmark{thick plus}{%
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
% row's number, plus \shift; and y from column #3, raised to \least, and \scaled.
\def\collect#1#2#3{\pgfplotsforeachungrouped\row in {#1} {%
  \if\relax#2\relax \def\x{\row+\shift}\else
    \pgfplotstablegetelem{\row}{#2}\of\data \edef\x{\pgfplotsretval+\shift}\fi
  \pgfplotstablegetelem{\row}{#3}\of\data
  \edef\points{\points(\calculated{\x}, \ifx\pgfplotsretval\empty nan\else
    \calculated{\scaled{max(\pgfplotsretval, \least)}}\fi) }}}
\def\calculated{\csname fp_to_scientific:n\endcsname}
\def\drawpoints#1{\edef\next{\noexpand\addplot[\unexpanded{#1}] coordinates {\points};}\next}
% \curve{style}{rows}{x}{y}, and \interval{style}{rows}{the same backwards}{x}{low}{high}
\def\curve#1#2#3#4{\def\points{}\collect{#2}{#3}{#4}\drawpoints{#1}}
\def\interval#1#2#3#4#5#6{\def\points{}\collect{#2}{#4}{#5}\collect{#3}{#4}{#6}\drawpoints{#1}}"""

# `scales.stretch`, on a linear axis.
_STRETCHED = r"\def\scaled#1{ln(ln(#1)/WIDTH + sqrt((ln(#1)/WIDTH)**2 + 1))}".replace(
    "WIDTH", f"{STRETCH:g}"
)


def source(name: str, chart: Chart, theme: Theme) -> str:
    """The content of `<name>.pgf.tex`: one tikzpicture, laid out as the PDF is.

    Call it inside `theme.applied()`, as it measures text.
    """
    cells, _ = cells_of(chart, theme)
    numbers = {id(row): number for number, row in enumerate(chart.rows)}
    lines = [
        f"% Use in place of the \\includegraphics of {name}.tex, with \\usepackage{{pgfplots}}.",
        FOLDER + "%",
        r"\begin{tikzpicture}",
        *_settings(theme),
        _OWN_MARKS,
        _READER.replace("NAME", name),
    ]
    for cell in cells:
        lines += [r"\begin{axis}[", *(f"  {option}," for option in _axis_options(cell)), "]"]
        lines.append(_STRETCHED if cell.y.stretched else r"\def\scaled#1{#1}")
        lines += _decorations(cell, theme)
        for curve in cell.panel.curves:
            lines += _plots(curve, numbers[id(curve.rows[0])], cell)
        lines.append(r"\end{axis}")
    lines += [*_legend(chart, theme), r"\end{tikzpicture}%"]
    return "\n".join(lines) + "\n"


def _font(points: float) -> str:
    return f"font=\\fontsize{{{points:g}}}{{{1.15 * points:.3g}}}\\selectfont"


def _settings(theme: Theme) -> list[str]:
    usual, small = _font(theme.style.font_size_pt), _font(theme.small_pt)
    return [
        r"\pgfplotsset{",
        "  compat=1.16, scale only axis, anchor=north west, unbounded coords=jump,",
        "  filter discard warning=false, clip marker paths,",
        "  scaled ticks=false, enlargelimits=false,",
        "  tick align=outside, tick pos=left, major tick length=2.5pt, minor tick length=0pt,",
        "  tick style={black}, grid style={black!10},",
        f"  tick label style={{{small}, align=center, inner sep=2pt}},",
        f"  label style={{{usual}, align=center, inner sep=1pt}},",
        f"  title style={{{usual}, align=center, inner sep=0pt, yshift=-3pt}},",
        "}",
    ]


def _text(text: str) -> str:
    return "{" + r"\\".join(map(escaped, text.split("\n"))) + "}"


def _axis_options(cell: Cell) -> Iterator[str]:
    panel, (left, top, width, height) = cell.panel, cell.box
    yield f"at={{({left:.3f}in, {-top:.3f}in)}}, width={width:.3f}in, height={height:.3f}in"
    yield f"title={_text(panel.title)}, ymajorgrids" + ", xmajorgrids" * (not panel.x.names)
    yield from _scale_options("x", cell.x, panel.x.label)
    yield from _scale_options("y", cell.y, panel.y.label)
    yield f"ylabel style={{at={{(0, 0.5)}}, yshift={cell.beside:.3f}in, anchor=south}}"
    if cell.upright_names:
        yield "xticklabel style={rotate=90, anchor=east}"


def _placed(scale: Scale, values: Iterable[float]) -> Array:
    """The coordinates that pgfplots is given for these values."""
    given = np.array(list(values))
    return stretch(given) if scale.stretched else given


def _scale_options(axis: str, scale: Scale, label: str) -> Iterator[str]:
    low, high = _placed(scale, scale.limits)
    mode = "log" if scale.log else "linear"
    yield f"{axis}mode={mode}, {axis}min={low:.8g}, {axis}max={high:.8g}"
    ticks = ",".join(f"{tick:.8g}" for tick in _placed(scale, scale.ticks)) or r"\empty"
    texts = ",".join(f"{{{text}}}" if scale.powers else _text(text) for text in scale.texts)
    yield f"{axis}tick={{{ticks}}}, {axis}ticklabels={{{texts},}}"
    yield f"{axis}label={_text(label)}"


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
        size = pen.size * (0.55 if mark.startswith(("triangle", "thick", "five")) else 0.42)
        inside = f"solid, line width=0.7pt, rotate={turn}" + ", fill=white" * pen.hollow
        options.append(f"mark size={size:.2f}pt, mark options={{{inside}}}")
    return ", ".join(options)


def _coordinates(pen: Pen, across: Iterable[float], up: Iterable[float], scale: Scale) -> str:
    points = zip(across, _placed(scale, up), strict=True)
    listed = " ".join(f"({x:.8g}, {y:.8g})" for x, y in points)
    return f"\\addplot[{_pen(pen)}] coordinates {{{listed}}};"


def _decorations(cell: Cell, theme: Theme) -> Iterator[str]:
    panel, (left, right), (bottom, top) = cell.panel, cell.x.limits, cell.y.limits
    edges = [(edge - 0.5, Pen("#cccccc", width=0.5)) for edge in range(1, len(panel.x.names or ()))]
    for y, pen in panel.levels:
        if np.isfinite(y):
            yield _coordinates(pen, (left, right), (y, y), cell.y)
    for x, pen in [*panel.thresholds, *edges]:
        yield _coordinates(pen, (x, x), (bottom, top), cell.y)
    small = _font(theme.small_pt)
    for x, line, number, color in panel.crosses():
        options = f"{small}, {_color(color)}, below={line * theme.small_pt:g}pt, inner sep=2pt"
        yield f"\\node[{options}] at (axis cs:{x:.8g}, {top:.8g}) {_text(f'×{number}')};"
    if panel.note:
        options = f"{small}, anchor=south, align=center"
        yield f"\\node[{options}] at (rel axis cs:0.5, 0) {_text(panel.note)};"


def _plots(curve: Curve, first: int, cell: Cell) -> Iterator[str]:
    """The curve, whose rows start at the CSV's row `first`."""
    pen, x, bottom = curve.pen, curve.x or "", cell.y.limits[0]
    rows = first + np.arange(len(curve.rows))
    drawn = ~np.isnan(curve.column(curve.y))
    if not drawn.any():
        return
    least = cell.panel.y.floor or (bottom / 10 if cell.y.log or cell.y.stretched else "-inf")
    shift = curve.shift - first * (not x)
    yield f"\\def\\least{{{least}}} \\def\\shift{{{shift:.3f}}}"

    def call(macro: str, *arguments: str) -> str:
        return f"\\{macro}" + "".join(f"{{{argument}}}" for argument in arguments)

    if curve.interval:
        known = rows[~np.isnan(sum(curve.ends))]
        band = f"{_color(pen.color)}, fill, fill opacity={BAND_OPACITY}, draw opacity=0"
        bar = f"{_color(pen.color)}, line width={pen.width:g}pt"
        runs = np.split(known, np.flatnonzero(np.diff(known) > 1) + 1) if known.size else []
        for part in known[:, None] if curve.has_bars else runs:
            style = bar if curve.has_bars else band
            yield call("interval", style, _list(part), _list(part[::-1]), x, *curve.interval)
    across, trials = curve.dots
    if trials.size:  # the CSV has no single trials
        yield _coordinates(curve.dot_pen, across, np.maximum(trials, float(least)), cell.y)
    sparse = f", mark phase={curve.marked[0] + 1}, mark repeat={curve.marked[1]}"
    yield call("curve", _pen(pen) + sparse * (curve.marked[1] > 1), _list(rows), x, curve.y)
    if curve.interval and (broken := curve.violating & drawn).any():
        hollow = _pen(replace(pen, dashes=None, hollow=True))
        yield call("curve", hollow, _list(rows[broken]), x, curve.y)


def _list(rows: Array) -> str:
    is_run = len(rows) > 3 and abs(rows[-1] - rows[0]) == len(rows) - 1
    return ",".join(map(str, [rows[0], rows[1], "...", rows[-1]] if is_run else rows))


def _legend(chart: Chart, theme: Theme) -> Iterator[str]:
    labels, columns = fitted_legend(chart.keys, theme)
    yield r"\begin{axis}["
    yield "  hide axis, xmin=0, xmax=1, ymin=0, ymax=1,"
    yield f"  width={theme.width - 0.1:.3f}in, height=1in,"
    yield f"  legend columns={columns},"
    yield "  legend cell align=left,"
    yield f"  legend style={{at={{(0.5, 1)}}, anchor=south, draw=none, {_font(theme.small_pt)},"
    yield "    inner sep=0pt, yshift=2pt, nodes={align=left},"
    yield "    /tikz/every even column/.append style={column sep=4pt}},"
    yield "]"
    # Matplotlib fills a legend by columns, and pgfplots by lines.
    by_column = np.array_split(np.arange(len(labels)), columns)
    for _, index in sorted(entry for column in by_column for entry in enumerate(column)):
        label, pen = labels[index], chart.keys[index][1]
        yield f"\\addlegendimage{{{_pen(pen)}}}"
        yield f"\\addlegendentry{{{_text(label)}}}"
    yield r"\end{axis}"
