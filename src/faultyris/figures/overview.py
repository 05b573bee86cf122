"""The project in one picture: a surface intact, damaged, and designed anew for its faults."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from faultyris.figures.declaration import Figure
from faultyris.figures.drawing import beam, series
from faultyris.figures.drawing.picture import Picture
from faultyris.figures.drawing.remarks import run_remark, threshold_remark
from faultyris.figures.drawing.sheet import Sheet, text_width
from faultyris.figures.drawing.theme import BLACK, GREEN, GREY, RED, SMALL, Theme, tinted
from faultyris.study.experiments import NEAR_BEAM, NEAR_TARGET_DEG
from faultyris.study.points import extension_scenario
from faultyris.study.requests import Point, Request
from faultyris.study.schema import Study
from faultyris.study.stages import BOUNDS
from faultyris.study.summary import scenario_of
from faultyris.units import to_db

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from xarray import DataArray, Dataset

#: By scheme: the column's title and colour.
_COLUMNS = {
    "perfect": ("Intact", GREY),
    "naive": ("Damaged", RED),
    "regional": ("Redesigned", GREEN),
}
_VARIABLES = (*BOUNDS, "beam_gain", "peak_gain", "target_angles", "fault_mask")
_LEFT, _RIGHT, _GAP = 3.9, 0.3, 0.5  # in ems
_TITLE, _NOTE, _BAR, _SERVED = 1.3, 1.8, 4.8, 2.4  # heights, in ems
_BOLD: dict[str, Any] = {"fontsize": "x-large", "weight": "bold"}


def figures(study: Study) -> Iterator[Figure]:
    name, here = "overview", [Point("", None, extension_scenario(study))]
    yield Figure(
        name,
        "What the faults cost, and what a new design wins back",
        "One surface without faults, with faults that its design ignores (naive), and designed "
        "for them (regional). The error is the root of the regional LB, and users are counted on "
        "the channels that the design knows.",
        Request(name, NEAR_BEAM, _VARIABLES, here, list(_COLUMNS), study.extensions.trials),
        draw,
        _remark,
        pgfplots=False,
        order=0,
    )


def typical_trial(errors: DataArray) -> int | None:
    """The trial whose errors (scheme, trial) lie nearest, by ratio, to each scheme's median.

    None if in every trial some scheme has no result.
    """
    whole = errors.where(np.isfinite(errors)).dropna("trial")
    if not whole.sizes["trial"]:
        return None
    logs: Any = np.log(whole / errors.median("trial"))
    distance = (logs**2).sum("scheme")
    return int(distance.idxmin("trial"))


def _errors(data: Dataset) -> DataArray:
    return series.root_deg(series.results(data, "regional_lb"))


def draw(data: Dataset, theme: Theme) -> Picture:
    """A column for each design, and a row for each thing that is shown of it."""
    users, data = scenario_of(data).users.count, data.isel(point=0)
    errors, em = _errors(data), theme.em
    trial, side = typical_trial(errors), (theme.width - (_LEFT + _RIGHT + 2 * _GAP) * em) / 3
    surface = min(data.sizes["row"] / data.sizes["column"], 1) * side
    rows = [
        ("Surface", surface, _NOTE * em, _paint_surface),
        ("Beam", side, _NOTE * em, _paint_beam),
        ("Angle\nerror\n(bound)", _BAR * em, _GAP * em, _paint_error),
    ]
    if users:
        rows.append(("Users\nserved", _SERVED * em, 0, partial(_paint_users, users=users)))
    # In a large font, the titles and the notes shrink until the longest of each fits its column.
    title_pt, note_pt = (
        min(size, 0.85 * side / text_width(text, theme)) * theme.style.font_size_pt
        for text, size in (("Redesigned", 1.44), ("100 of 150 broken", SMALL))
    )
    top = _TITLE * em
    sheet = Sheet(theme, top + sum(height + gap for _, height, gap, _ in rows), [])
    lefts = _LEFT * em + np.arange(len(_COLUMNS)) * (side + _GAP * em)
    for left, (title, color) in zip(lefts, _COLUMNS.values(), strict=True):
        sheet.text(left + side / 2, top / 4, title, color=color, fontsize=title_pt, weight="bold")
    if trial is None:
        sheet.text(theme.width / 2, top + side, "No trial has a result for all three designs")
    for label, height, gap, paint in rows if trial is not None else ():
        sheet.text(_LEFT * em / 2, top + height / 2, label, linespacing=1.1)
        for left, scheme in zip(lefts, _COLUMNS, strict=True):
            axes = sheet.axes(left, top, side, height)
            note = paint(axes, data.sel(trial=trial), scheme)
            axes.set_axis_off()
            sheet.text(left + side / 2, top + height + 0.7 * em, note, fontsize=note_pt)
        top += height + gap

    columns = {"root_regional_lb_deg": errors, "served_share": data["served_share"]}
    columns |= {
        "peak_gain_w": data["peak_gain"],
        "drawn": data["trial"].isin([trial]).broadcast_like(errors),
    }
    return Picture(sheet.figure, series.trial_rows(data, columns))


def _paint_surface(axes: Axes, shown: Dataset, scheme: str) -> str:
    from matplotlib.colors import ListedColormap

    faulty = shown["fault_mask"].sel(scheme=scheme).transpose("row", "column").values[::-1]
    is_new, count = scheme == "regional", int(faulty.sum())
    colors = ListedColormap([tinted(_COLUMNS[scheme][1], 0.5) if is_new else "#dddddd", BLACK])
    gaps = {"edgecolors": "white", "linewidth": min(0.5, 8 / max(faulty.shape))}
    axes.pcolormesh(faulty, cmap=colors, vmin=0, vmax=1, **gaps)
    axes.set_aspect("equal")
    if is_new:
        return f"{faulty.size - count} new phases"
    return f"{count} of {faulty.size} broken" if count else f"{faulty.size} elements"


def _paint_beam(axes: Axes, shown: Dataset, scheme: str) -> str:
    own, strongest = shown.sel(scheme=scheme), float(shown["peak_gain"].max())
    gain = own["beam_gain"].transpose(*beam.ANGLE_AXES).values / strongest
    target = own["target_angles"].sel(angle=list(beam.ANGLE_AXES)).values
    beam.paint_zoom(axes, gain, target, NEAR_TARGET_DEG)
    if scheme == "perfect":
        words: dict[str, Any] = {"color": "white", "fontsize": "small", "ha": "center"}
        pointer = {
            "arrowstyle": "-",
            "color": "white",
            "linewidth": 0.6,
            "shrinkA": 0,
            "shrinkB": 4,
        }
        axes.annotate(
            "target",
            (target[1], target[0]),
            (0.2, 0.86),
            textcoords="axes fraction",
            arrowprops=pointer,
            **words,
        )
    return f"peak {to_db(float(own['peak_gain']) / strongest):.1f} dB".replace("-", "−")


def _paint_error(axes: Axes, shown: Dataset, scheme: str) -> str:
    errors, color = _errors(shown), _COLUMNS[scheme][1]
    error = float(errors.sel(scheme=scheme))
    axes.bar(0, error, 0.6, color=color)
    axes.axhline(0, color=GREY, linewidth=0.6, clip_on=False)
    axes.annotate(
        f"{error:#.2g}".rstrip(".") + "°",
        (0, error),
        (0, 2),
        textcoords="offset points",
        ha="center",
        color=color,
        **_BOLD,
    )
    axes.set(xlim=(-1, 1), ylim=(0, 1.4 * float(errors.max())))
    return ""


def _paint_users(axes: Axes, shown: Dataset, scheme: str, users: int) -> str:
    served = round(users * float(shown["served_share"].sel(scheme=scheme)))
    place: dict[str, Any] = {"ha": "center", "va": "center", "color": _COLUMNS[scheme][1]}
    axes.text(0.5, 0.5, f"{served} of {users}", **place, **_BOLD)
    return ""


def _remark(data: Dataset) -> str:
    errors, chosen = _errors(data.isel(point=0)), ""
    if typical_trial(errors) is not None:
        medians = ", ".join(f"{median:.2g}°" for median in errors.median("trial").values)
        chosen = (
            f"Shown is the one nearest the median errors ({medians}), with its beams over "
            f"±{NEAR_TARGET_DEG}° and {beam.RANGE_DB} dB."
        )
    return f"{run_remark(data, spread=chosen)} {threshold_remark(data)}".strip()
