"""Beampatterns, and the fault patterns behind them: Figs. 4 and 11, and one for each scheme."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np
from matplotlib.axes import Axes
from xarray import DataArray, Dataset

from faultyris.figures.declaration import Figure
from faultyris.figures.drawing import beam, series, stars
from faultyris.figures.drawing.beam_maps import COLUMNS, Beam, Maps
from faultyris.figures.drawing.captions import count, joined, lost_trials
from faultyris.figures.drawing.chart import Axis, Curve, Panel, Row
from faultyris.figures.drawing.distribution import MEDIAN_ENTRY, TRIAL_ENTRY
from faultyris.figures.drawing.files import Block, Picture
from faultyris.figures.drawing.legend import add_legend
from faultyris.figures.drawing.painting import paint_panel
from faultyris.figures.drawing.theme import LegendEntry, Theme, labels, series_pen
from faultyris.study.experiments import FIRST_BEAM
from faultyris.study.points import extension_scenario, pattern_points, size_points
from faultyris.study.requests import Point, Request
from faultyris.study.schema import Study
from faultyris.study.stages import BEAMPATTERN, PEAKS
from faultyris.study.summary import scenario_of
from faultyris.units import to_db

_PAPERS = "proposed"
_PATTERNS = {"block": "Upper-left block", "rows": "Top rows", "columns": "Left columns"}
_RING = "The ring marks the target."
_DETAIL = (
    "Each title gives the peak's level, and its offset in elevation and azimuth. Below the maps "
    "are cuts through the target"
)
_CUT_HEIGHT, _ERROR_HEIGHT = 0.33, 0.27  # over the figure's width


def figures(study: Study) -> Iterator[Figure]:
    declare = partial(Figure, remarks=_remark, wide=True, latex=())
    schemes, variables = study.with_custom([_PAPERS]), (*PEAKS, "beam_gain", "fault_mask")
    name, beside_paper = "beampatterns", stars.apply_to(study)
    figure = declare(
        name,
        "Beampatterns by the number of faults and of elements",
        f"The power that leaves a surface with $F$ of its $R$ elements faulty. {_RING}",
        Request(name, BEAMPATTERN, variables, size_points(study), schemes, 1),
        draw_maps,
        group="paper",
        number=4,
        order=4,
    )
    yield figure
    yield figure.detail(
        f"{_DETAIL}, and how far each peak lies from it.",
        partial(draw_sizes_detail, beside_paper=beside_paper),
    )
    name, trials = "fault_distributions", min(study.claims.trials, study.trials)
    figure = declare(
        name,
        "Beampatterns by the pattern of the faults",
        "Patterns of faults (black, seen from the front), and below each the beampattern of the "
        f"design for it. {_RING}",
        Request(name, FIRST_BEAM, variables, pattern_points(study), schemes, trials),
        draw_patterns,
        group="paper",
        number=11,
        order=11,
    )
    yield figure
    yield figure.detail(
        f"{_DETAIL}, and how far the peak lies from it in every trial.",
        partial(draw_patterns_detail, beside_paper=beside_paper),
    )
    name, here = "beams_by_scheme", [Point("", None, extension_scenario(study))]
    schemes = study.with_custom(study.extensions.schemes)
    figure = declare(
        name,
        "The beampattern of each scheme",
        f"The beampattern of each scheme on the same channel and faults. {_RING}",
        Request(name, BEAMPATTERN, (*PEAKS, "beam_gain"), here, schemes, 1),
        draw_maps,
        order=6,
    )
    yield figure
    yield figure.detail(f"{_DETAIL}.", draw_schemes_detail)


def draw_maps(data: Dataset, theme: Theme) -> Picture:
    maps = _maps(data, theme)
    figure = theme.figure(maps.height(zoomed=False))
    maps.paint(figure, figure.subplots(maps.lines, maps.columns, squeeze=False), zoomed=False)
    return Picture(figure, _rows(data, maps, with_raster=True))


def draw_patterns(data: Dataset, theme: Theme) -> Picture:
    """A line of the faults, and under it one of maps for each scheme."""
    maps = _maps(data, theme, data.sizes["point"])
    flatness = min(data.sizes["row"] / data.sizes["column"], 1)
    figure = theme.figure(maps.height(zoomed=False) + flatness * maps.side + theme.em)
    heights = [flatness, *[1] * maps.lines]
    grid = figure.subplots(len(heights), maps.columns, squeeze=False, height_ratios=heights)
    masks = series.results(data, "fault_mask").sel(trial=0).max("scheme")
    for axes, point in zip(grid[0], data["point"].values, strict=True):
        _paint_mask(axes, masks.sel(point=point))
    maps.paint(figure, grid[1:], zoomed=False)
    return Picture(figure, _rows(data, maps, with_raster=True))


def draw_schemes_detail(data: Dataset, theme: Theme) -> Picture:
    maps = _maps(data, theme)
    return _detail(data, maps, [maps.cut(along) for along in beam.ANGLE_AXES], [], [])


def draw_sizes_detail(data: Dataset, theme: Theme, *, beside_paper: bool = False) -> Picture:
    maps = _maps(data, theme)
    cuts = [maps.cut(along) for along in beam.ANGLE_AXES]
    if beside_paper:
        cuts = [replace(cut, curves=cut.curves + _stated_peaks(maps, cut)) for cut in cuts]
    offsets = series.results(data, "peak_angles") - data["target_angles"]
    distance = (offsets**2).sum("angle", skipna=False) ** 0.5
    papers = stars.POINTING_ERRORS if beside_paper else {}
    panel = _errors(data, theme, distance, Axis("Pointing error (degrees)", log=True), papers)
    legend = [("The paper's text (a gain as its fall from $F$ = 0)", stars.STAR)] * beside_paper
    return _detail(data, maps, cuts, [panel], legend)


def draw_patterns_detail(data: Dataset, theme: Theme, *, beside_paper: bool = False) -> Picture:
    maps = _maps(data, theme, data.sizes["point"])
    offsets = abs(series.results(data, "peak_angles") - data["target_angles"])
    panels = []
    for angle in beam.ANGLE_AXES:
        y = Axis(f"Error in {angle} (degrees)")
        papers = stars.PATTERN_ERRORS[angle] if beside_paper else {}
        panel = _errors(data, theme, offsets.sel(angle=angle), y, papers)
        panels.append(replace(panel, trials="violins"))
    legend = [TRIAL_ENTRY, MEDIAN_ENTRY] + [stars.STAR_ENTRY] * beside_paper
    return _detail(data, maps, [maps.cut(along) for along in beam.ANGLE_AXES], panels, legend)


def _point_name(point: str) -> str:
    name = _PATTERNS.get(point, point[:1].upper() + point[1:])
    return re.sub(r"\b([FR]) =", r"$\1$ =", name)


def _maps(data: Dataset, theme: Theme, columns: int = COLUMNS) -> Maps:
    """Of the first trial, scheme by scheme."""
    beams: list[Beam] = []
    for (scheme, label), point in product(labels(data).items(), data["point"].values.tolist()):
        names = [label * (data.sizes["scheme"] > 1 or not point), _point_name(point)]
        pen = series_pen(len(beams)) if point else theme.pens(data)[scheme]
        own = data.sel(scheme=scheme, point=point, trial=0)
        beams.append(Beam(own, ": ".join(filter(None, names)), replace(pen, marker="none")))
    return Maps(beams, theme, columns)


def _rows(data: Dataset, maps: Maps, *, with_raster: bool) -> list[Row | Block]:
    rows = [row for each in maps.beams for row in each.rows(with_raster=with_raster)]
    for each, trial in product(maps.beams, data["trial"].values[1:]):
        later = data.sel(point=each.text("point"), scheme=each.text("scheme"), trial=trial)
        rows.append(replace(each, data=later).row("later_peak", "peak_angles", "peak_gain"))
    return rows


def _detail(
    data: Dataset, maps: Maps, cuts: list[Panel], errors: list[Panel], legend: list[LegendEntry]
) -> Picture:
    """The maps with their zooms, above a line of `cuts` and one of `errors`, each with a legend."""
    theme, width = maps.theme, maps.theme.width
    heights = [maps.height(zoomed=True) + 2 * theme.em, _CUT_HEIGHT * width, _ERROR_HEIGHT * width]
    heights = heights if errors else heights[:2]
    figure = theme.figure(sum(heights))
    top, *below = figure.subfigures(len(heights), height_ratios=heights)
    maps.paint(top, top.subplots(maps.lines, maps.columns, squeeze=False), zoomed=True)
    add_legend(top, beam.LEGEND, theme)
    for part, panels, more in zip(below, (cuts, errors), ([], legend), strict=False):
        for axes, panel in zip(
            part.subplots(1, len(panels), squeeze=False)[0], panels, strict=True
        ):
            paint_panel(axes, panel, theme)
        add_legend(part, panels[0].legend + more, theme)
    return Picture(figure, _rows(data, maps, with_raster=False))


def _stated_peaks(maps: Maps, cut: Panel) -> list[Curve]:
    """The paper gives no formula for its pattern, so only the fall of its peak is comparable."""
    ours = {b.text("point"): b for b in maps.beams if b.exists and b.text("scheme") == _PAPERS}
    if stars.FAULT_FREE_BEAM not in ours:
        return []
    whole = float(ours[stars.FAULT_FREE_BEAM].data["peak_gain"]) / maps.strongest
    [target] = cut.thresholds
    return [
        Curve([{"point": target, "value": to_db(share * whole)}], stars.star(ours[point].pen.color))
        for point, share in stars.PEAK_GAINS.items()
        if point in ours
    ]


def _errors(
    data: Dataset, theme: Theme, errors: DataArray, y: Axis, papers: dict[str, float]
) -> Panel:
    """`errors` (point, scheme, trial) along the points, with a star for each of the paper's."""
    points = data["point"].values.tolist()
    panel = series.scheme_panel(data, theme, series.summarised(data, errors, np.median, ""), "", y)
    ours = panel.curves[0]  # the paper's scheme comes first
    rows = [{"value": papers.get(point, np.nan)} for point in points]
    marks = Curve(rows, stars.star(ours.pen.color), x=None, shift=ours.shift)
    x = Axis(names=tuple(map(_point_name, points)))
    return replace(panel, curves=[marks] * bool(papers) + panel.curves, x=x)


def _paint_mask(axes: Axes, mask: DataArray) -> None:
    faulty = mask.transpose("row", "column").values[::-1]
    axes.pcolormesh(faulty, cmap="binary", vmin=0, vmax=1, edgecolors="0.6", linewidth=0.2)
    axes.set(aspect="equal", xticks=[], yticks=[])


def _remark(data: Dataset) -> str:
    names = list(labels(data).values())
    strongest = series.results(data, "peak_gain").sel(trial=0).max()
    trials = f" of {count(data.sizes['trial'], 'trial')}" if data.sizes["trial"] > 1 else " trial"
    remark = f"The maps are the first{trials}" + f" of {names[0]}" * (len(names) == 1)
    if (patterns := scenario_of(data).sensing.patterns) > 1:
        remark += f", as the mean over its {patterns} patterns"
    remark += f"; 0 dB is {float(strongest):.2g} W." if strongest > 0 else "."
    return joined(remark, lost_trials(data))
