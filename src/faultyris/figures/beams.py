"""Beampatterns, and the fault patterns behind them: Figs. 4 and 11, and one for each scheme."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import permutations, product
from string import ascii_lowercase

import numpy as np
from matplotlib.ticker import MultipleLocator
from xarray import DataArray, Dataset

from faultyris.arrays import Array
from faultyris.figures.declaration import Figure
from faultyris.figures.drawing import beam, series, stars
from faultyris.figures.drawing.captions import count, joined, lost_trials
from faultyris.figures.drawing.chart import Axis, Chart, Curve, Panel, Row
from faultyris.figures.drawing.distribution import MEDIAN_ENTRY
from faultyris.figures.drawing.files import Block, Picture
from faultyris.figures.drawing.text import for_matplotlib, wrapped
from faultyris.figures.drawing.theme import DOTTED, Pen, Theme, labels, series_pen
from faultyris.study.experiments import FIRST_BEAM
from faultyris.study.points import extension_scenario, pattern_points, size_points
from faultyris.study.requests import Point, Request
from faultyris.study.schema import Study
from faultyris.study.stages import BEAMPATTERN, PEAKS
from faultyris.study.summary import scenario_of
from faultyris.units import from_db, to_db

_PAPERS = "proposed"
_PATTERNS = {"block": "Upper-left block", "rows": "Top rows", "columns": "Left columns"}
_RING = "The ring marks the target."
_CUTS = "Cuts through the target"
_COLUMNS = 4
_CUT_DEG = 25  # how far a cut reaches from the target, which takes in the first sidelobes
_GAIN = "Gain (dB)"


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
        f"{_CUTS}, and how far each peak lies from it.",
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
        f"{_CUTS}, and how far the peak lies from it in every trial.",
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
    yield figure.detail(f"{_CUTS}.", draw_cuts)


def draw_maps(data: Dataset, theme: Theme) -> Picture:
    return _maps(data, theme, _COLUMNS, with_faults=False)


def draw_patterns(data: Dataset, theme: Theme) -> Picture:
    return _maps(data, theme, data.sizes["point"], with_faults=True)


def _maps(data: Dataset, theme: Theme, columns: int, *, with_faults: bool) -> Picture:
    """All on one scale, `columns` to a line, and perhaps under a line of their faults."""
    beams, (strongest, range_db) = _beams(data, theme), _scale(data)
    columns = min(columns, len(beams))
    heights = [min(data.sizes["row"] / data.sizes["column"], 1)] if with_faults else []
    heights += [1] * -(-len(beams) // columns)
    side = (theme.width - 10 * theme.em) / max(columns, 3)
    figure = theme.figure(sum(heights) * side + (1.5 * len(heights) + 3) * theme.em)
    grid = figure.subplots(len(heights), columns, squeeze=False, height_ratios=heights)
    if with_faults:
        masks = series.results(data, "fault_mask").sel(trial=0).max("scheme")
        for axes, mask in zip(grid[0], masks.transpose("point", "row", "column"), strict=True):
            axes.pcolormesh(mask[::-1], cmap="binary", vmin=0, vmax=1, edgecolors="0.6", lw=0.2)
            axes.set(aspect="equal", xticks=[], yticks=[])
        grid = grid[1:]
    for index, (axes, (own, name, _)) in enumerate(zip(grid.flat, beams, strict=False)):
        image = beam.paint_raster(axes, _raster(own) / strongest, range_db)
        beam.paint_target(axes, _angles(own, "target_angles"))
        title = f"({ascii_lowercase[index % 26]}) {name}"
        axes.set_title(for_matplotlib(wrapped(title, theme.letters_in(side))))
        if own["status"] != "ok":
            axes.text(0, 0, own["status"].item().capitalize(), ha="center")
        is_lowest, is_first = index + columns >= len(beams), index % columns == 0
        axes.tick_params(labelbottom=is_lowest, labelleft=is_first)
        axes.set_xlabel(beam.ANGLE_AXES["azimuth"] * is_lowest)
        axes.set_ylabel(beam.ANGLE_AXES["elevation"] * is_first)
    for unused in grid.flat[len(beams) :]:
        unused.set_axis_off()
    ticks, slender = MultipleLocator(10), 18 * len(grid)
    figure.colorbar(image, ax=grid, label=_GAIN, ticks=ticks, aspect=slender, pad=0.012)
    return Picture(figure, _rows(data, with_raster=True))


def draw_cuts(data: Dataset, theme: Theme, papers: dict[str, float] | None = None) -> Chart:
    """With a star for each share of the fault-free peak in `papers`.

    The paper gives no formula for its pattern, so only the fall of its peak is comparable.
    """
    beams = [each for each in _beams(data, theme) if each[0]["status"] == "ok"]
    (strongest, range_db), panels = _scale(data), []
    ours = {own["point"].item(): (own, pen) for own, _, pen in beams if own["scheme"] == _PAPERS}
    for along, other in permutations(beam.ANGLE_AXES):
        curves, target = [], 0.0
        for own, name, pen in beams:
            target, across = own["target_angles"].sel(angle=[along, other]).values.tolist()
            lines = own["beam_gain"].transpose(along, other).values / strongest
            gains = [max(np.interp(across, own[other].values, line), 1e-9) for line in lines]
            pairs = zip(own[along].values, gains, strict=True)
            curves.append(Curve([{"point": x, "value": to_db(y)} for x, y in pairs], pen, name))
        for point, share in (papers or {}).items():
            if {point, stars.FAULT_FREE_BEAM} <= set(ours):
                whole = float(ours[stars.FAULT_FREE_BEAM][0]["peak_gain"]) / strongest
                row = {"point": target, "value": to_db(share * whole)}
                curves.append(Curve([row], stars.star(ours[point][1].color)))
        x = Axis(beam.ANGLE_AXES[along], limits=(target - _CUT_DEG, target + _CUT_DEG))
        line = {target: ("Target", Pen(dashes=DOTTED, width=0.7))}
        panels.append(Panel(curves, x, Axis(_GAIN, limits=(-range_db, 2)), thresholds=line))
    rows = [row for row in _rows(data, with_raster=False) if not isinstance(row, Block)]
    return Chart(panels, rows, columns=2, height=0.7)


def draw_sizes_detail(data: Dataset, theme: Theme, *, beside_paper: bool = False) -> Chart:
    cuts = draw_cuts(data, theme, stars.PEAK_GAINS if beside_paper else {})
    offsets = series.results(data, "peak_angles") - data["target_angles"]
    distance = (offsets**2).sum("angle", skipna=False) ** 0.5
    papers = stars.POINTING_ERRORS if beside_paper else {}
    panel = _errors(data, theme, distance, Axis("Pointing error (degrees)", log=True), papers)
    legend = [("The paper's text (a gain as its fall from $F$ = 0)", stars.STAR)] * beside_paper
    return replace(cuts, panels=[*cuts.panels, panel], columns=3, more_legend=legend)


def draw_patterns_detail(data: Dataset, theme: Theme, *, beside_paper: bool = False) -> Chart:
    cuts, panels = draw_cuts(data, theme), []
    offsets = abs(series.results(data, "peak_angles") - data["target_angles"])
    for angle in beam.ANGLE_AXES:
        y = Axis(f"Error in {angle} (degrees)")
        papers = stars.PATTERN_ERRORS[angle] if beside_paper else {}
        panel = _errors(data, theme, offsets.sel(angle=angle), y, papers)
        panels.append(replace(panel, trials="violins"))
    legend = [MEDIAN_ENTRY] + [stars.STAR_ENTRY] * beside_paper
    return replace(cuts, panels=cuts.panels + panels, more_legend=legend)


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


def _beams(data: Dataset, theme: Theme) -> list[tuple[Dataset, str, Pen]]:
    """The first trial of each scheme at each point, with its name and the pen of its cuts."""
    beams: list[tuple[Dataset, str, Pen]] = []
    for (scheme, label), point in product(labels(data).items(), data["point"].values.tolist()):
        names = [label * (data.sizes["scheme"] > 1 or not point), _point_name(point)]
        pen = series_pen(len(beams)) if point else theme.pens(data)[scheme]
        own = data.sel(scheme=scheme, point=point, trial=0)
        beams.append((own, ": ".join(filter(None, names)), replace(pen, marker="none")))
    return beams


def _point_name(point: str) -> str:
    name = _PATTERNS.get(point, point[:1].upper() + point[1:])
    return re.sub(r"\b([FR]) =", r"$\1$ =", name)


def _scale(data: Dataset) -> tuple[float, int]:
    """The power in W that is 0 dB, and the range: deeper if a map would be all but blank."""
    peaks = series.results(data, "peak_gain").sel(trial=0)
    is_faint = peaks.min() / peaks.max() < from_db(10 - beam.RANGE_DB)
    return float(peaks.max()), beam.RANGE_DB + 10 * bool(is_faint)


def _angles(own: Dataset, name: str) -> Array:
    return own[name].sel(angle=list(beam.ANGLE_AXES)).values


def _raster(own: Dataset) -> Array:
    return series.results(own, "beam_gain").transpose(*beam.ANGLE_AXES).values


def _rows(data: Dataset, *, with_raster: bool) -> list[Row | Block]:
    """The target, the peak and perhaps the raster of each first trial; then the later peaks."""
    rows: list[Row | Block] = []
    for trial, scheme, point in product(*(data[n].values for n in ("trial", "scheme", "point"))):
        own = data.sel(trial=trial, scheme=scheme, point=point)
        where = {name: own[name].item() for name in ("point", "scheme", "status")}
        if trial:
            rows.append(where | _direction(own, "later_peak", "peak_angles", "peak_gain"))
        elif own["status"] != "ok":
            rows.append(where)
        else:
            rows.append(where | _direction(own, "target", "target_angles", "gain_at_target"))
            rows.append(where | _direction(own, "peak", "peak_angles", "peak_gain"))
            rows += [Block(where | {"kind": "raster"}, _raster_columns(own))] if with_raster else []
    return rows


def _direction(own: Dataset, kind: str, angles: str, gain: str) -> Row:
    up, across = _angles(own, angles)
    return {"kind": kind, "elevation_deg": up, "azimuth_deg": across, "gain_w": float(own[gain])}


def _raster_columns(own: Dataset) -> dict[str, list[str]]:
    # A stored raster has few distinct values, so each is turned to text once.
    gains, which = np.unique(_raster(own), return_inverse=True)
    texts = np.array([f"{float(f'{gain:.3g}'):.10g}" for gain in gains], dtype=object)
    elevations, azimuths = ([f"{a:g}" for a in own[name].values] for name in beam.ANGLE_AXES)
    return {
        "elevation_deg": [elevation for elevation in elevations for _ in azimuths],
        "azimuth_deg": azimuths * len(elevations),
        "gain_w": texts[which.ravel()].tolist(),
    }


def _remark(data: Dataset) -> str:
    names, (strongest, _) = list(labels(data).values()), _scale(data)
    trials = f" of {count(data.sizes['trial'], 'trial')}" if data.sizes["trial"] > 1 else " trial"
    remark = f"The beams are the first{trials}" + f" of {names[0]}" * (len(names) == 1)
    if (patterns := scenario_of(data).sensing.patterns) > 1:
        remark += f", as the mean over its {patterns} patterns"
    remark += f"; 0 dB is {strongest:.2g} W." if strongest > 0 else "."
    return joined(remark, lost_trials(data))
