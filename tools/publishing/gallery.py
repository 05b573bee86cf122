"""figures/README.md, and the pictures in figures/published/ that it and the docs show."""

import html
import re
import shutil
import tempfile
from collections import Counter
from pathlib import Path

from faultyris.claims.verdicts import VERDICTS
from faultyris.figures.catalogue import Catalogue
from faultyris.figures.drawing.captions import HOLLOW, INTERVALS
from faultyris.figures.drawing.text import for_prose
from faultyris.figures.render import render
from faultyris.study.bundle import ROOT

PAGE = ROOT / "figures" / "README.md"
PICTURES = ROOT / "figures" / "published"
_GROUPS = {"paper": "The paper's figures", "extensions": "Past the paper", "details": "Details"}
_INTRODUCTION = """\
# Gallery

The figures of the `paper` preset. `faultyris figures NAME --preset paper` computes one afresh, and
`faultyris figures NAME --published` redraws it from `docs/data/`.

The surface has R elements, F of them faulty, and serves K users over T snapshots. The misspecified
Cramér–Rao bound (MCRB) is the least variance of a receiver that does not know the faults, the lower
bound (LB) adds its squared bias, and the regional LB averages that over where the target may be.
The paper's upper bound (UB) is the surface without faults.

Bands and bars are 95% bootstrap intervals, and a hollow marker shows that some trials break a
constraint or have no result. The [details](#details) add single trials and, as stars, the numbers
that the text of arXiv:2505.17970 states. See also [how to read a figure](../docs/figures.md), and
[the paper's claims](../docs/claims.md).
"""
# In pixels on the page.
_WIDTH, _WIDE = 480, 900


def _with_data(published):
    figures = Catalogue(published.study).figures.values()
    return [each for each in figures if all(r.name in published.paths for r in each.requests)]


def write_pictures(published, run=None):
    """Taken from the run's own figures if there is a run, and else drawn from the summaries."""
    figures = _with_data(published)
    with tempfile.TemporaryDirectory() as temporary:
        folder = run / "figures" if run else _drawn(published, figures, Path(temporary))
        PICTURES.mkdir(parents=True, exist_ok=True)
        for earlier in PICTURES.glob("*.png"):
            earlier.unlink()
        for each in figures:
            shutil.copyfile(folder / f"{each.name}.png", PICTURES / f"{each.name}.png")
    size = sum(path.stat().st_size for path in PICTURES.glob("*.png"))
    print(f"wrote {len(figures)} pictures to figures/published, {size / 1e6:.1f} MB")


def _drawn(published, figures, folder):
    style = published.study.style.model_copy(update={"formats": ["png"]})
    for each in figures:
        render(each, [published.paths[r.name] for r in each.requests], style, folder)
    return folder


def text(published):
    shown = {f.name: f for f in _with_data(published) if (PICTURES / f"{f.name}.png").exists()}
    parts = [_INTRODUCTION]
    if absent := [name for name in Catalogue(published.study).figures if name not in shown]:
        parts.append(f"Not published: {', '.join(f'`{name}`' for name in absent)}.\n")
    for group, heading in _GROUPS.items():
        parts.append(f"## {heading}\n")
        parts += [_entry(published, each, shown) for each in shown.values() if each.group == group]
    return "\n".join(parts)


def _entry(published, figure, shown):
    data = [published.summaries[request.name] for request in figure.requests]
    number = f"Fig. {figure.number}: " if figure.number else ""
    width, alt = _WIDE if figure.wide else _WIDTH, html.escape(figure.title)
    parts = [
        f"### {number}{figure.title}\n",
        f'<img src="published/{figure.name}.png" alt="{alt}" width="{width}">\n',
        f"`{figure.name}`. {figure.caption}\n",
    ]
    if data:
        remark = figure.full_caption(data, published.study.style).removeprefix(figure.caption)
        for legend in (INTERVALS, HOLLOW):  # the introduction says these once
            remark = remark.replace(f" {legend}", "")
        parts.append(f"<sub>{html.escape(remark.strip(), quote=False)}</sub>\n")
    if (detail := f"{figure.name}_detail") in shown:
        anchor = re.sub(r"[^\w -]", "", shown[detail].title.lower()).replace(" ", "-")
        parts.append(f"See also its [detail](#{anchor}).\n")
    if findings := [each for each in published.findings if each.claim.figure == figure.name]:
        parts.append(_verdicts(findings))
    return for_prose("\n".join(parts))


def _verdicts(findings):
    counts = Counter(each.verdict for each in findings)
    tally = ", ".join(f"{counts[name]} {name}" for name in VERDICTS if counts[name])
    return f"The paper's [claims](../docs/claims.md): {tally}.\n"
