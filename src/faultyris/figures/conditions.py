"""Every scheme under a few discrete conditions: checks of the model, and unknown faults."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np

from faultyris.errors import InputError
from faultyris.figures.declaration import Figure
from faultyris.figures.drawing import series
from faultyris.figures.drawing.chart import Axis, Chart, Panel
from faultyris.figures.drawing.remarks import bounds_remark, count, trials_remark
from faultyris.figures.drawing.series import Tally, curves_of, results, root_deg, rows_of
from faultyris.figures.drawing.theme import Theme
from faultyris.study.experiments import FRESH_FAULTS
from faultyris.study.points import changed, extension_scenario
from faultyris.study.requests import Point, Request
from faultyris.study.schema import Study
from faultyris.study.stages import EVALUATION, REGIONAL
from faultyris.study.summary import attribute

if TYPE_CHECKING:
    from xarray import Dataset

_PILOTS = {"without": "As designed", "with": "Retuned on pilots"}


def figures(study: Study) -> Iterator[Figure]:
    settings = study.extensions
    name = "unknown_faults"
    yield Figure(
        name,
        "Faults that the design never saw",
        "Each design on fault values and scatterers that it never saw, at the same positions: as "
        "it is, and retuned on the users' channels as pilots measure them.",
        Request(
            name,
            FRESH_FAULTS,
            ("fresh_regional_lb", "fresh_outage"),
            [Point("", None, extension_scenario(study))],
            study.with_custom(["naive", "regional", "robust"]),
            settings.trials,
            options={"draws": settings.fresh_draws},
        ),
        draw_unknown_faults,
        _draws_remark,
        wide=True,
        order=4,
    )
    name, schemes = "model_checks", study.with_custom(settings.schemes)
    yield Figure(
        name,
        "Checks of the model",
        "The median error under the exact echo, with the cross terms that the paper's Remark 1 "
        "drops, and with phases rounded afterwards and the beamformers solved again.",
        Request(name, EVALUATION, REGIONAL, list(_checks(study)), schemes, settings.trials),
        draw_model_checks,
        bounds_remark,
        wide=True,
        order=5,
    )


def _checks(study: Study) -> Iterator[Point]:
    checks: dict[str, dict[str, Any]] = {
        "paper's model": {},
        "exact echo": {"evaluation.echo": "exact"},
        "exact echo, designed for it": {"evaluation.echo": "exact", "solver.echo": "exact"},
        **{f"{n}-bit": {"evaluation.phase_bits": n} for n in study.extensions.phase_bits},
    }
    base = extension_scenario(study)
    for label, changes in checks.items():
        with suppress(InputError):  # a surface with states is not rounded
            yield Point(label, None, changed(base, changes))


def draw_model_checks(data: Dataset, theme: Theme) -> Chart:
    tally, prior = Tally(data), series.prior_row(data)
    error = root_deg(results(data, "regional_lb"))
    rows = tally.by_scheme(error, np.median, "root_regional_lb_deg")
    x = Axis(names=tuple(point.capitalize() for point in tally.points))
    panel = Panel(
        curves_of(rows, theme.pens(data), x),
        x,
        Axis(series.REGIONAL_AXIS, log=True),
        levels=[(prior["value"], series.PRIOR_KEY[1])],
        marks_missing=True,
    )
    legend = [*series.scheme_keys(data, theme), series.PRIOR_KEY]
    return Chart([panel], legend, [*rows_of(panel), prior])


def draw_unknown_faults(data: Dataset, theme: Theme) -> Chart:
    tally, x = Tally(data), Axis(names=tuple(_PILOTS.values()))
    bound = results(data, "fresh_regional_lb")
    error = root_deg(bound.where(np.isfinite(bound)).mean("draw"))
    outage = 100 * results(data, "fresh_outage").mean("draw", skipna=False)
    error_axis = Axis("Median root regional LB (degrees)", log=True)
    outage_axis = Axis("Users below the SINR threshold (%)", limits=(-5, 105))
    panels: list[Panel] = []
    for samples, statistic, quantity, y in (
        (error, np.median, "root_regional_lb_deg", error_axis),
        (outage, np.mean, "sinr_outage_percent", outage_axis),
    ):
        rows: dict[str, list[Any]] = {scheme: [] for scheme in tally.labels}
        for flag, pilots in enumerate(_PILOTS):
            for (point, scheme), cell in tally.cells(samples.sel(pilots=pilots)).items():
                rows[scheme].append(
                    tally.estimated(point, scheme, quantity, statistic, cell, pilots=flag)
                )
        panels.append(Panel(curves_of(rows, theme.pens(data), x), x, y, height=0.52))
    return Chart(panels, series.scheme_keys(data, theme), rows_of(*panels), columns=2)


def _draws_remark(data: Dataset) -> str:
    return trials_remark(data, count(attribute(data, "options")["draws"], "fresh draw"))
