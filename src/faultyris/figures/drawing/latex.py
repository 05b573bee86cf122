"""A figure's environment, and its table."""

from collections.abc import Iterator

import numpy as np

from faultyris.figures.drawing.chart import Curve, Panel
from faultyris.figures.drawing.text import for_latex
from faultyris.figures.drawing.theme import Theme

#: Where the LaTeX looks for a figure's files. A paper may define it otherwise.
FOLDER = r"\providecommand{\faultyrisfolder}{figures}"

#: How many curves fit side by side in a table, by its environment.
_CURVES_ACROSS = {"table": 2, "table*": 4}
_DAGGER = r"\rlap{$^\dagger$}"


def figure_environment(name: str, caption: str, theme: Theme) -> str:
    """The content of `<name>.tex`."""
    environment = "figure*" if theme.wide else "figure"
    suffix = next(s for s in ("pdf", "eps", "png") if s in theme.style.picture_suffixes)
    lines = [
        f"% Use as \\input{{figures/{name}.tex}}, with \\usepackage{{graphicx}}.",
        FOLDER,
        f"\\begin{{{environment}}}[t]",
        r"  \centering",
        f"  \\includegraphics[width=\\linewidth]{{\\faultyrisfolder/{name}.{suffix}}}",
        f"  \\caption{{{for_latex(caption)}}}",
        f"  \\label{{fig:{name}}}",
        f"\\end{{{environment}}}",
    ]
    return "\n".join(lines) + "\n"


def table_environment(name: str, caption: str, note: str, panels: list[Panel]) -> str:
    """The content of `<name>.table.tex`: a line for each point, and a column for each curve."""
    count = len(panels[0].curves)
    environment = "table" if count <= _CURVES_ACROSS["table"] else "table*"
    across = -(-count // -(-count // _CURVES_ACROSS[environment]))  # evenly, if several blocks
    blocks = [
        "\n    ".join(_block(panel, panel.curves[first : first + across]))
        for panel in panels
        for first in range(0, count, across)
    ]
    lines = [
        f"% Use as \\input{{figures/{name}.table.tex}}, with \\usepackage{{booktabs}}.",
        f"\\begin{{{environment}}}[t]",
        r"  \centering\footnotesize",
        f"  \\caption{{{for_latex(caption)}}}",
        f"  \\label{{tab:{name}}}\\smallskip",
        f"  \\sbox0{{\\begin{{tabular}}{{@{{}}c*{{{across}}}{{r@{{\\enspace}}l}}}}",
        r"    \toprule",
        "    " + "\n    \\midrule\n    ".join(blocks),
        r"    \bottomrule",
        r"  \end{tabular}}\usebox0",
        f"  \\par\\smallskip\\parbox{{\\wd0}}{{\\scriptsize {for_latex(note)}}}",
        f"\\end{{{environment}}}",
    ]
    return "\n".join(lines) + "\n"


def _block(panel: Panel, curves: list[Curve]) -> Iterator[str]:
    span = 2 * len(curves)
    yield f"& \\multicolumn{{{span}}}{{c}}{{{for_latex(panel.y.label)}}} \\\\"
    yield f"\\cmidrule(l){{2-{span + 1}}}"
    heads = [f"\\multicolumn{{2}}{{c}}{{{for_latex(curve.label)}}}" for curve in curves]
    yield " & ".join([_stacked(panel.x.label), *heads]) + r" \\"
    yield r"\midrule"
    points = panel.x.names or [f"{row['point']:g}".replace("-", "−") for row in curves[0].rows]
    for point, *entries in zip(points, *map(_entries, curves), strict=True):
        yield " & ".join([for_latex(point), *entries]) + r" \\"


def _stacked(label: str) -> str:
    """A long heading would make the first column the widest."""
    return r"\parbox[b]{7em}{\centering " + for_latex(label) + "}"


def _entries(curve: Curve) -> Iterator[str]:
    for row, hollow in zip(curve.rows, curve.hollow, strict=True):
        value, low, high = (_number(row[name]) for name in ("value", "low", "high"))
        if np.isnan(row["value"]):
            yield r"\multicolumn{2}{c}{no result}"
        else:
            yield f"${value}$ & $[{low}, {high}]$" + _DAGGER * int(hollow)


def _number(value: float) -> str:
    """To three significant digits."""
    if np.isinf(value):
        return r"\infty" if value > 0 else r"-\infty"
    mantissa, _, exponent = f"{value:#.3g}".partition("e")
    return mantissa.rstrip(".") + (rf"{{\times}}10^{{{int(exponent)}}}" if exponent else "")
