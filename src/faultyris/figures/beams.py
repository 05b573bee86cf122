"""Beampatterns, and the fault patterns behind them: Figs. 4 and 11, and one for each scheme."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import cycle, product
from typing import TYPE_CHECKING

import numpy as np

from faultyris.figures.declaration import Figure
from faultyris.figures.drawing import beam, stated
from faultyris.figures.drawing.beam_sheet import BELOW, GAP, LEFT, TARGET_LINE, Beam, Maps
from faultyris.figures.drawing.chart import Axis, Curve, Key, Panel
from faultyris.figures.drawing.distribution import MEDIAN_KEY, TRIAL_KEY, Sample, paint_samples
from faultyris.figures.drawing.painting import paint_alone
from faultyris.figures.drawing.picture import Picture
from faultyris.figures.drawing.remarks import count, lost_trials
from faultyris.figures.drawing.series import results
from faultyris.figures.drawing.sheet import LINE, Sheet, legend_height, place_labels, text_width
from faultyris.figures.drawing.theme import COLORS, SERIES, SMALL, Pen, Theme, labels
from faultyris.study.experiments import FIRST_BEAM
from faultyris.study.paper import is_comparable
from faultyris.study.points import extension_scenario, pattern_points, size_points
from faultyris.study.requests import Point, Request
from faultyris.study.schema import Study
from faultyris.study.stages import BEAMPATTERN, PEAKS

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from xarray import Dataset

_COLUMNS = 4
_CUT_HEIGHT, _SPREAD_HEIGHT = 0.19, 0.15  # over the figure's width
_PATTERNS = {"block": "Upper-left block", "rows": "Top rows", "columns": "Left columns"}
_TITLES = "Each title gives the peak's level, and its offset in elevation and azimuth."


def figures(study: Study) -> Iterator[Figure]:
    declare = partial(Figure, remarks=_remark, wide=True, pgfplots=False)
    schemes, variables = study.with_custom(["proposed"]), (*PEAKS, "beam_gain", "fault_mask")
    name, beside_paper = "beampatterns", is_comparable(study.scenario)
    yield declare(
        name,
        "Beampatterns by the number of faults and of elements",
        f"The power that leaves a surface with F of its R elements faulty. {_TITLES}",
        Request(name, BEAMPATTERN, variables, size_points(study), schemes, 1),
        partial(draw_sizes, beside_paper=beside_paper),
        group="paper",
        number=4,
        order=4,
    )
    name, trials = "fault_distributions", min(study.claims.trials, study.trials)
    yield declare(
        name,
        "Beampatterns by the pattern of the faults",
        "Patterns of faults (black, seen from the front), the beampattern of the design for each, "
        f"and how far its peak lies from the target. {_TITLES}",
        Request(name, FIRST_BEAM, variables, pattern_points(study), schemes, trials),
        partial(draw_patterns, beside_paper=beside_paper),
        group="paper",
        number=11,
        order=11,
    )
    name, here = "beams_by_scheme", [Point("", None, extension_scenario(study))]
    schemes = study.with_custom(study.extensions.schemes)
    yield declare(
        name,
        "The beampattern of each scheme",
        f"The beampattern of each scheme on the same channel and faults. {_TITLES}",
        Request(name, BEAMPATTERN, (*PEAKS, "beam_gain"), here, schemes, 1),
        draw_schemes,
        order=6,
    )


def draw_sizes(data: Dataset, theme: Theme, *, beside_paper: bool = False) -> Picture:
    points = data["point"].values.tolist()
    lines = [line for scheme in labels(data) for line in _lines(_beams(data, scheme, points))]
    if beside_paper:
        lines = [[_with_stated_gain(each, data) for each in line] for line in lines]
    maps = Maps(_coloured(lines), theme)
    keys = (
        _keys(maps)
        + [("The paper's text (a gain as its fall from F = 0)", stated.STAR)] * beside_paper
    )
    sheet = Sheet(theme, maps.height + _cuts_height(keys, theme), beam.BEAM_KEYS)
    maps.paint(sheet, 0)
    names = [each.name for each in maps.beams]
    if len(names) > 2 * _COLUMNS or data.sizes["scheme"] > 1:  # no room, so the legend must do
        names = [""] * len(names)
    margin = max(text_width(name, theme, SMALL) for name in names) + 2 * theme.em
    top, height = _paint_cuts(sheet, maps, keys, maps.height, 0.8 * theme.width - margin)
    axes = sheet.axes(0.8 * theme.width, top, 0.19 * theme.width, height)
    _paint_errors(axes, maps.beams, theme, stated.POINTING_ERRORS if beside_paper else {})
    axes.set_yticks(range(len(names)), names)
    return Picture(sheet.figure, [row for each in maps.beams for row in each.rows()])


def draw_patterns(data: Dataset, theme: Theme, *, beside_paper: bool = False) -> Picture:
    em, points = theme.em, data["point"].values.tolist()
    names = [_PATTERNS.get(point, point.capitalize()) for point in points]
    lines = _coloured([_beams(data, scheme, names) for scheme in labels(data)])
    maps = Maps(lines, theme, named=len(lines) > 1)
    mask_height = min(data.sizes["row"] / data.sizes["column"], 1) * maps.side
    top, spread_height = mask_height + (LINE + 0.4) * em, _SPREAD_HEIGHT * theme.width
    spread_keys = [("Pointing error of one trial", TRIAL_KEY[1]), MEDIAN_KEY] + [
        stated.STAR_KEY
    ] * beside_paper
    if len(lines) > 1:
        pens = theme.pens(data)
        spread_keys += [(label, replace(pens[s], dashes=None)) for s, label in labels(data).items()]
    spread_top = top + maps.height + legend_height(spread_keys, theme)
    cuts_top, keys = spread_top + spread_height + 2 * em, _keys(maps)
    sheet = Sheet(theme, cuts_top + _cuts_height(keys, theme), beam.BEAM_KEYS)
    maps.paint(sheet, top)
    sheet.legend(spread_keys, top + maps.height)
    for column, beams in enumerate(zip(*lines, strict=True)):
        left = maps.left_of(column)
        axes = sheet.axes(left, top - mask_height, maps.side, mask_height)
        _paint_mask(axes, beams[0], names[column])
        axes = sheet.axes(left, spread_top, maps.side, spread_height)
        _paint_spread(axes, data, beams, theme, stated.PATTERN_ERRORS if beside_paper else {})
        axes.tick_params(labelleft=column == 0)
        axes.set_ylabel("Error (degrees)" * (column == 0))
    _paint_cuts(sheet, maps, keys, cuts_top, theme.width - em)

    rows = [row for each in maps.beams for row in each.rows()]
    for each, trial in product(maps.beams, data["trial"].values[1:]):
        later = data.sel(point=each.point, scheme=each.scheme, trial=trial)
        rows.append(replace(each, data=later).row("later_peak", "peak_angles", "peak_gain"))
    return Picture(sheet.figure, rows)


def draw_schemes(data: Dataset, theme: Theme) -> Picture:
    first, pens = data.sel(point=data["point"].item(), trial=0), theme.pens(data)
    beams = [
        Beam(first.sel(scheme=scheme), label, replace(pens[scheme], marker="none"))
        for scheme, label in labels(data).items()
    ]
    maps = Maps(_lines(beams), theme)
    sheet = Sheet(theme, maps.height + _cuts_height(_keys(maps), theme), beam.BEAM_KEYS)
    maps.paint(sheet, 0)
    _paint_cuts(sheet, maps, _keys(maps), maps.height, theme.width - theme.em)
    return Picture(sheet.figure, [row for each in beams for row in each.rows()])


def _beams(data: Dataset, scheme: str, names: list[str]) -> list[Beam]:
    """The first trial at each point."""
    label = labels(data)[scheme] * (data.sizes["scheme"] > 1)
    first = data.sel(scheme=scheme, trial=0)
    return [
        Beam(first.sel(point=point), ": ".join(filter(None, [label, name])), Pen())
        for point, name in zip(data["point"].values, names, strict=True)
    ]


def _lines(beams: list[Beam]) -> list[list[Beam]]:
    return [beams[first : first + _COLUMNS] for first in range(0, len(beams), _COLUMNS)]


def _coloured(lines: list[list[Beam]]) -> list[list[Beam]]:
    """Each beam has its own colour, and each line its dashes."""
    colors = cycle(COLORS)
    return [
        [replace(each, pen=Pen(next(colors), dashes=look.dashes)) for each in line]
        for line, look in zip(lines, cycle(SERIES))
    ]


def _stated_for(each: Beam, by_point: dict[str, float]) -> float | None:
    is_papers_scheme = each.scheme == "proposed"
    return by_point.get(each.point) if is_papers_scheme else None


def _with_stated_gain(each: Beam, data: Dataset) -> Beam:
    """The paper gives no formula for its pattern, so only the fall of its peak is comparable."""
    share = _stated_for(each, stated.PEAK_GAINS)
    if not share or stated.FAULT_FREE_BEAM not in data["point"]:
        return each
    whole = data["peak_gain"].sel(point=stated.FAULT_FREE_BEAM, scheme="proposed", trial=0)
    return replace(each, stated_gain=share * float(whole))


def _keys(maps: Maps) -> list[Key]:
    return [(each.name, each.pen) for each in maps.beams if each.name] + [TARGET_LINE]


def _cuts_height(keys: list[Key], theme: Theme) -> float:
    return legend_height(keys, theme) + (LINE + 0.4 + BELOW) * theme.em + _CUT_HEIGHT * theme.width


def _paint_cuts(
    sheet: Sheet, maps: Maps, keys: list[Key], top: float, right: float
) -> tuple[float, float]:
    """The two cuts under their legend. Returns the top and the height of their axes."""
    theme, em = sheet.theme, sheet.theme.em
    sheet.legend(keys, top)
    top += legend_height(keys, theme) + (LINE + 0.4) * em
    width, height = (right - (LEFT + GAP) * em) / 2, _CUT_HEIGHT * theme.width
    for column, along in enumerate(beam.ANGLE_AXES):
        axes = sheet.axes(LEFT * em + column * (width + GAP * em), top, width, height)
        maps.paint_cut(axes, along)
        if column:
            axes.set_ylabel("")
            axes.tick_params(labelleft=False)
    return top, height


def _paint_errors(axes: Axes, beams: list[Beam], theme: Theme, papers: dict[str, float]) -> None:
    """How far each peak lies from the target, one beam below the other."""
    curves = []
    for place, each in enumerate(beams):
        if error := _stated_for(each, papers):
            curves.append(Curve([{"point": error, "value": place}], stated.star(each.pen.color)))
        if each.status == "ok":
            error = float(np.hypot(*each.angles("peak_angles") - each.angles("target_angles")))
            curves.append(Curve([{"point": error, "value": place}], Pen(each.pen.color, "o", None)))
    errors = [1, *(curve.places[0] for curve in curves)]
    is_wide = max(errors) > 10 and min(errors) > 0  # a beam that is lost would hide the others
    x = Axis(
        "Error (degrees)",
        is_wide,
        (min(errors) / 1.5 * is_wide, max(errors) * (1.1 + 0.4 * is_wide)),
    )
    paint_alone(axes, Panel(curves, x, Axis(), "Pointing"), theme)
    axes.set_ylim(len(beams) - 0.5, -0.5)
    place_labels(axes, 1.9 * theme.em, 0)


def _paint_spread(
    axes: Axes,
    data: Dataset,
    beams: tuple[Beam, ...],
    theme: Theme,
    papers: dict[str, dict[str, float]],
) -> None:
    """The pointing errors of all trials at one point, on a scale that suits all points."""
    errors = abs(results(data, "peak_angles") - data["target_angles"])
    samples, stars, width = [], [], 0.8 / len(beams)
    for (place, angle), (index, each) in product(enumerate(beam.ANGLE_AXES), enumerate(beams)):
        x = place + width * (index - (len(beams) - 1) / 2)
        own = errors.sel(point=each.point, scheme=each.scheme, angle=angle)
        pen = each.pen if len(beams) == 1 else theme.pens(data)[each.scheme]
        samples.append(Sample(x, own.values, pen))
        if error := _stated_for(each, papers.get(angle, {})):
            stars.append((x, error))
    reach = [0, *errors.values.ravel(), *(error for of in papers.values() for error in of.values())]
    x_axis = Axis(names=tuple(angle.capitalize() for angle in beam.ANGLE_AXES))
    paint_alone(axes, Panel([], x_axis, Axis(), height=0.3), theme, reach)
    paint_samples(axes, samples, width=width)
    for star in stars:
        axes.plot(*star, **stated.STAR.keywords())
    place_labels(axes, 0, 2.4 * theme.em)


def _paint_mask(axes: Axes, each: Beam, title: str) -> None:
    axes.set_title(title, y=1)
    axes.set(aspect="equal", xticks=[], yticks=[])
    if each.status == "ok":  # else it has no record of its faults
        mask = each.data["fault_mask"].transpose("row", "column").values[::-1]
        axes.pcolormesh(mask, cmap="binary", vmin=0, vmax=1, edgecolors="0.6", linewidth=0.2)


def _remark(data: Dataset) -> str:
    names, strongest = list(labels(data).values()), results(data, "peak_gain").sel(trial=0).max()
    remark = "The beams are the first trial" + f" of {names[0]}" * (len(names) == 1)
    if data.sizes["trial"] > 1:
        remark += f", and the dots all {count(data.sizes['trial'], 'trial')}"
    remark += f"; 0 dB is {float(strongest):.2g} W." if strongest > 0 else "."
    return f"{remark} {lost_trials(data)}".strip()
