"""The figures of the config's `sweeps`, each along one scenario key: Figs. 5 to 10."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from faultyris.figures.declaration import Figure
from faultyris.figures.drawing import quantities, series, stated
from faultyris.figures.drawing.chart import Axis, Chart, Panel, Row
from faultyris.figures.drawing.remarks import bounds_remark, count, marked_trials_remark
from faultyris.figures.drawing.series import Tally, curves_of, results, rooted, rows_of
from faultyris.figures.drawing.theme import DOTTED, Pen, Theme
from faultyris.schemes.registry import built_in_schemes
from faultyris.store.coordinates import key_units
from faultyris.study.paper import is_comparable
from faultyris.study.points import points_along
from faultyris.study.requests import Request
from faultyris.study.schema import PAPER_SWEEPS, Study, Sweep
from faultyris.study.stages import BOUNDS, EVALUATION
from faultyris.study.statistics import paired_ratio

if TYPE_CHECKING:
    from xarray import Dataset

#: The paper's figure of the MCRB along each key, and of the users served.
_MCRB_NUMBERS = {
    "faults.count": 5,
    "ris.columns": 7,
    "bs.power_dbm": 8,
    "users.count": 9,
    "users.sinr_threshold_db": 10,
}
_SERVED_NUMBERS = {"faults.count": 6}
_MEDIAN = Pen(dashes=DOTTED, width=0.8)
_RATIO_AXIS = Axis("Root over the perfect surface's (ratio)", stretched=True)


def figures(study: Study) -> Iterator[Figure]:
    for name, sweep in study.sweeps.items():
        if sweep is not None and sweep.values:
            yield from _family(name, sweep, _request(name, sweep, study), study)


def _request(name: str, sweep: Sweep, study: Study) -> Request:
    points = points_along(study.scenario, sweep.key, sweep.values)
    axis = sweep.label or quantities.key_label(sweep.key, key_units(sweep.key))
    if sweep.key == "ris.columns" and not sweep.label:  # the paper counts the elements
        points = [replace(point, value=point.scenario.ris.elements) for point in points]
        axis = quantities.ELEMENTS_AXIS
    variables = tuple(dict.fromkeys([*BOUNDS, sweep.quantity]))
    schemes = sweep.schemes or study.with_custom(study.schemes)
    return Request(name, EVALUATION, variables, points, schemes, study.trials, axis, sweep.key)


def _family(name: str, sweep: Sweep, request: Request, study: Study) -> Iterator[Figure]:
    known = quantities.KEY_NAMES.get(sweep.key)
    against = f"against {known.words if known else sweep.label or sweep.key}"
    has_papers_key = PAPER_SWEEPS.get(name, {}).get("key") == sweep.key
    number = _MCRB_NUMBERS.get(sweep.key) if has_papers_key else None
    papers = name if has_papers_key and is_comparable(study.scenario) else None
    declare = partial(Figure, request=request, group="paper", order=number or 100)
    words, is_mcrb = quantities.words_for(sweep.quantity), sweep.quantity == "mcrb"
    meaning = "MCRB on the two angles (without faults, the CRB)" if is_mcrb else words
    yield declare(
        name,
        f"{words[0].upper()}{words[1:]} {against}",
        f"The mean {meaning} {against}.",
        draw=partial(draw_quantity, quantity=sweep.quantity, papers=papers if is_mcrb else None),
        remarks=partial(_quantity_remark, quantity=sweep.quantity),
        number=number if is_mcrb else None,
    )
    yield declare(
        f"{name}_bias",
        f"Bias and calibrated bound {against}",
        "What the MCRB hides: the bias of the estimate, and the bound once the estimate is "
        "rescaled to follow the target.",
        draw=draw_bias,
        remarks=bounds_remark,
    )
    if sweep.sinr_figure:
        yield declare(
            sweep.sinr_figure,
            f"Users served {against}",
            "The share of users whose recomputed SINR meets the threshold within 0.01 dB. A trial "
            "with no design serves nobody.",
            draw=partial(draw_served, papers=papers),
            remarks=marked_trials_remark,
            number=_SERVED_NUMBERS.get(sweep.key) if has_papers_key else None,
        )


def draw_quantity(data: Dataset, theme: Theme, quantity: str, papers: str | None = None) -> Chart:
    """Means and medians. A variance is drawn as its root, over its ratio to the perfect surface's.

    Args:
        data: the sweep's summary.
        theme: gives the pens.
        quantity: the variable to draw.
        papers: the name of the paper's sweep whose stated numbers are to be marked, if any.
    """
    tally, pens, x = Tally(data), theme.pens(data), series.point_axis(data)
    samples, name = results(data, quantity), quantities.csv_name(data[quantity])
    means, medians = (tally.by_scheme(samples, each, name) for each in (np.mean, np.median))
    rows, y = _listed(means, medians), quantities.quantity_axis(data[quantity], "mean")
    ratios = _ratios(data, quantity)
    ratio_curves, paper = [], stated.ratio_marks(papers, means, pens)
    if quantities.is_variance(data[quantity]):
        rows += _listed(ratios)
        means, medians, ratios = map(_rooted, (means, medians, ratios))
        rows += _listed(means, medians, ratios)
        y = quantities.root_axis(quantity, "mean")
        ratio_curves = curves_of(ratios, {s: replace(pen, size=3) for s, pen in pens.items()}, x)

    median = replace(_MEDIAN, marker="x", dashes=None, size=3) if x.names else _MEDIAN
    curves = curves_of(means, pens, x)
    thin = [
        replace(curve, rows=own, pen=replace(median, color=curve.pen.color), interval=None)
        for curve, own in zip(curves, medians.values(), strict=True)
    ]
    panels = [Panel(thin + curves, x, y, marks_missing=True)]
    legend = [*series.scheme_keys(data, theme), ("Median", median)]
    if ratio_curves:
        panels.append(Panel(paper.curves + ratio_curves, x, _RATIO_AXIS))
        legend, rows = legend + paper.keys, rows + paper.rows
    return Chart(panels, legend, rows)


def _listed(*tables: dict[str, list[Row]]) -> list[Row]:
    return [row for table in tables for own in table.values() for row in own]


def _rooted(table: dict[str, list[Row]]) -> dict[str, list[Row]]:
    return {scheme: rooted(rows) for scheme, rows in table.items()}


def _reference(data: Dataset, quantity: str) -> str | None:
    """The scheme on the surface without faults, if there is another to compare with it."""
    schemes, ours = data["scheme"].values.tolist(), built_in_schemes()
    if len(schemes) < 2 or not quantities.is_variance(data[quantity]):
        return None
    return next((s for s in schemes if s in ours and ours[s].fault_free), None)


def _ratios(data: Dataset, quantity: str) -> dict[str, list[Row]]:
    """Each scheme's mean over the reference's, on the same trials; empty with no reference."""
    if not (reference := _reference(data, quantity)):
        return {}
    tally, name = Tally(data), f"{quantity}_over_{reference}"
    cells = tally.cells(results(data, quantity))

    def row(point: object, scheme: str) -> Row:
        above, below = cells[point, scheme], cells[point, reference]
        found = paired_ratio(above, below, np.mean)
        with np.errstate(invalid="ignore", divide="ignore"):
            return tally.row(point, scheme, name, "ratio_of_means", found, samples=above / below)

    return {scheme: [row(point, scheme) for point in tally.points] for scheme in tally.labels}


def _quantity_remark(data: Dataset, quantity: str) -> str:
    parts = []
    if _reference(data, quantity):
        parts.append("Below, its root over the perfect surface's, on a scale stretched near 1.")
    is_bound = quantities.is_variance(data[quantity])
    parts.append(bounds_remark(data) if is_bound else marked_trials_remark(data))
    if unbounded := int(np.isinf(results(data, quantity)).sum()):
        parts.append(f"It is infinite in {count(unbounded, 'trial')}, whose means are not drawn.")
    return " ".join(parts)


def draw_bias(data: Dataset, theme: Theme) -> Chart:
    tally, pens, x = Tally(data), theme.pens(data), series.point_axis(data)
    bias, bound = (
        tally.by_scheme(results(data, name), np.median, quantities.csv_name(data[name]))
        for name in ("bias", "calibrated_mcrb")
    )
    bias_axis = quantities.quantity_axis(data["bias"], "median")
    bound_axis = quantities.root_axis("calibrated_mcrb", "median")
    panels = [
        Panel(curves_of(bias, pens, x), x, bias_axis, height=0.45, marks_missing=True),
        Panel(curves_of(_rooted(bound), pens, x), x, bound_axis, height=0.45),
    ]
    return Chart(panels, series.scheme_keys(data, theme), _listed(bias, bound) + rows_of(panels[1]))


def draw_served(data: Dataset, theme: Theme, papers: str | None = None) -> Chart:
    served, pens = 100 * results(data, "served_share").fillna(0), theme.pens(data)
    rows = Tally(data).by_scheme(served, np.mean, "users_served_percent")
    x, y = series.point_axis(data), Axis("Users whose SINR is met (%)", limits=(-7, 107))
    paper = stated.served_marks(papers, rows, pens)
    panel = Panel(paper.curves + curves_of(rows, pens, x), x, y, marks_missing=True)
    return Chart([panel], series.scheme_keys(data, theme) + paper.keys, _listed(rows) + paper.rows)
