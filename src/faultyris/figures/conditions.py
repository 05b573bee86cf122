"""Every scheme under a few discrete conditions: checks of the model, and unknown faults."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from xarray import Dataset

from faultyris.errors import InputError
from faultyris.figures.declaration import Figure
from faultyris.figures.drawing import series
from faultyris.figures.drawing.captions import bounds_remark, chart_remark, count
from faultyris.figures.drawing.chart import Axis, Chart, Panel, side_by_side
from faultyris.figures.drawing.theme import Theme
from faultyris.study.experiments import FRESH_FAULTS
from faultyris.study.points import changed, extension_scenario
from faultyris.study.requests import Point, Request
from faultyris.study.schema import Study
from faultyris.study.stages import EVALUATION, REGIONAL
from faultyris.study.summary import attribute


def figures(study: Study) -> Iterator[Figure]:
    settings = study.extensions
    name = "unknown_faults"
    yield Figure(
        name,
        "Faults that the design never saw",
        "(a) The median error, and (b) the share of users below their SINR, on fault values and "
        "scatterers that the design never saw. Each design is used as it is, and retuned on the "
        "users' channels as pilots measure them.",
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
    panel, rows = series.regional_panel(data, theme, "")
    x = Axis(names=tuple(point.capitalize() for point in data["point"].values))
    return Chart([replace(panel, x=x)], rows)


def draw_unknown_faults(data: Dataset, theme: Theme) -> Chart:
    data, x = data.assign_coords(pilots=[0, 1]), Axis(names=("As designed", "Retuned on pilots"))
    bound = series.results(data, "fresh_regional_lb")
    error = np.degrees(1) * bound.where(np.isfinite(bound)).mean("draw") ** 0.5
    outage = 100 * series.results(data, "fresh_outage").mean("draw", skipna=False)
    errors = series.summarised(data, error, np.median, "root_regional_lb_deg")
    outages = series.summarised(data, outage, np.mean, "sinr_outage_percent")
    outage_axis = Axis("Users in outage (%)", limits=(-5, 105))
    panels = [
        Panel(side_by_side(series.scheme_curves(data, theme, rows)), x, y)
        for rows, y in ((errors, series.REGIONAL_AXIS), (outages, outage_axis))
    ]
    return Chart(panels, errors + outages, columns=2, height=0.5)


def _draws_remark(data: Dataset) -> str:
    return chart_remark(data, count(attribute(data, "options")["draws"], "fresh draw"))
