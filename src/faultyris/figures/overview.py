"""The project in one picture: a surface intact, damaged, and designed anew for its faults."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from xarray import DataArray, Dataset

from faultyris.figures.declaration import Figure
from faultyris.figures.drawing import beam, series
from faultyris.figures.drawing.captions import joined, lost_trials, run_remark, threshold_remark
from faultyris.figures.drawing.files import Picture
from faultyris.figures.drawing.surface import paint_elements
from faultyris.figures.drawing.theme import BLACK, GREEN, GREY, RED, Theme, tinted
from faultyris.study.experiments import NEAR_BEAM, NEAR_TARGET_DEG
from faultyris.study.points import extension_scenario
from faultyris.study.requests import Point, Request
from faultyris.study.schema import Study
from faultyris.study.stages import BOUNDS
from faultyris.study.summary import scenario_of
from faultyris.units import to_db

#: By scheme: the column's title and colour.
_COLUMNS = {
    "perfect": ("Intact", GREY),
    "naive": ("Damaged", RED),
    "regional": ("Redesigned", GREEN),
}
_VARIABLES = (*BOUNDS, "beam_gain", "peak_gain", "target_angles", "fault_mask")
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
        latex=(),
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
    return series.root_deg(data, "regional_lb")


def draw(data: Dataset, theme: Theme) -> Picture:
    """A column for each design, and a row for each thing that is shown of it."""
    users, data = scenario_of(data).users.count, data.isel(point=0)
    errors = _errors(data)
    trial, flatness = typical_trial(errors), min(data.sizes["row"] / data.sizes["column"], 1)
    rows: list[tuple[str, float, Callable[..., str]]]
    rows = [  # the label, the height over a column's width, and what paints it
        ("Surface", flatness, _paint_surface),
        ("Beam", 1, _paint_beam),
        ("Angle\nerror\n(bound)", 0.55, _paint_error),
        *[("Users\nserved", 0.27, partial(_paint_users, users=users))] * bool(users),
    ]
    heights = [height for _, height, _ in rows]
    figure = theme.figure(sum(heights) * (theme.width - 5.5 * theme.em) / 3 + 6.5 * theme.em)
    if trial is None:
        figure.text(0.5, 0.5, "No trial has a result for all three designs", ha="center")
    else:
        grid = figure.subplots(len(rows), len(_COLUMNS), height_ratios=heights)
        for line, (label, _, paint) in zip(grid, rows, strict=True):
            for axes, scheme in zip(line, _COLUMNS, strict=True):
                axes.set_xlabel(paint(axes, data.sel(trial=trial), scheme), size=theme.small_pt)
                axes.set(xticks=[], yticks=[], frame_on=False)
            line[0].set_ylabel(label, rotation=0, ha="right", va="center", ma="center")
        for axes, (title, color) in zip(grid[0], _COLUMNS.values(), strict=True):
            axes.set_title(title, color=color, fontsize="large", weight="bold")

    columns = {"root_regional_lb_deg": errors, "served_share": data["served_share"]}
    columns |= {
        "peak_gain_w": data["peak_gain"],
        "drawn": data["trial"].isin([trial]).broadcast_like(errors),
    }
    return Picture(figure, series.trial_rows(data, columns))


def _paint_surface(axes: Axes, shown: Dataset, scheme: str) -> str:
    faulty = shown["fault_mask"].sel(scheme=scheme).transpose("row", "column").values
    is_new, count = scheme == "regional", int(faulty.sum())
    colors = ListedColormap([tinted(_COLUMNS[scheme][1], 0.5) if is_new else "#dddddd", BLACK])
    paint_elements(axes, faulty, colors, (0, 1))
    axes.set_ylabel("")
    if is_new:
        return f"{faulty.size - count} new phases"
    return f"{count} of {faulty.size} broken" if count else f"{faulty.size} elements"


def _paint_beam(axes: Axes, shown: Dataset, scheme: str) -> str:
    own, strongest = shown.sel(scheme=scheme), float(shown["peak_gain"].max())
    gain = own["beam_gain"].transpose(*beam.ANGLE_AXES).values / strongest
    target = own["target_angles"].sel(angle=list(beam.ANGLE_AXES)).values
    beam.paint_zoom(axes, gain, target, NEAR_TARGET_DEG)
    if scheme == "perfect":
        axes.annotate(
            "target",
            xy=(target[1], target[0]),
            xytext=(0.06, 0.86),
            textcoords="axes fraction",
            arrowprops={"arrowstyle": "-", "color": "white", "linewidth": 0.6, "shrinkB": 4},
            color="white",
            fontsize="small",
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
    return joined(run_remark(data), chosen, lost_trials(data), threshold_remark(data))
