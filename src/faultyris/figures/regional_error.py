"""The error over the target's region: against faults, against paths, and under other models."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from xarray import Dataset

from faultyris.errors import InputError
from faultyris.figures.declaration import Figure
from faultyris.figures.drawing import series
from faultyris.figures.drawing.captions import bounds_remark, joined
from faultyris.figures.drawing.chart import Axis, Chart, Panel, Row
from faultyris.figures.drawing.quantities import FAULTS, KEY_NAMES
from faultyris.figures.drawing.theme import DOTTED, Pen, Theme
from faultyris.study.points import changed, extension_scenario, fault_points, points_along
from faultyris.study.requests import Point, Request
from faultyris.study.schema import Study
from faultyris.study.stages import EVALUATION, REGIONAL
from faultyris.study.statistics import estimate

_PATHS = "channel.bs_ris_paths"
_MEDIAN = "The median error over the region in which the target may be"


def figures(study: Study) -> Iterator[Figure]:
    base, trials = extension_scenario(study), study.extensions.trials
    schemes = study.with_custom(study.extensions.schemes)
    name, points = "regional_lb", fault_points(base, study.extensions.fault_counts)
    figure = Figure(
        name,
        "The error on a target that has moved",
        f"{_MEDIAN}. Above the horizontal line, guessing its centre does better than sensing.",
        Request(name, EVALUATION, REGIONAL, points, schemes, trials, FAULTS.plain),
        draw_by_faults,
        bounds_remark,
        order=1,
    )
    yield figure
    yield figure.detail(f"{_MEDIAN}, beside the MCRB at its centre.", draw_beside_mcrb)
    name = "model_checks"
    yield Figure(
        name,
        "Checks of the model",
        "The median error under the exact echo, with the cross terms that the paper's Remark 1 "
        "drops, and with phases rounded afterwards and the beamformers solved again.",
        Request(name, EVALUATION, REGIONAL, list(_checks(study)), schemes, trials),
        draw_model_checks,
        bounds_remark,
        wide=True,
        order=5,
    )
    if base.channel.file or base.channel.calibration or not study.extensions.path_counts:
        return  # a file's paths cannot be varied
    name, points = "few_paths", points_along(base, _PATHS, study.extensions.path_counts)
    schemes, axis = ["naive", "regional", "fault-aware"], KEY_NAMES[_PATHS].plain
    yield Figure(
        name,
        "Channels with few paths",
        f"{_MEDIAN}, through a BS–RIS channel of a few paths, with {base.users.count} users.",
        Request(name, EVALUATION, REGIONAL, points, schemes, trials, axis, _PATHS),
        draw_by_paths,
        _paths_remark,
        order=5.7,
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


def draw_by_faults(data: Dataset, theme: Theme) -> Chart:
    panel, rows = _errors(data, theme, FAULTS.label)
    return Chart([panel], rows + series.median_errors(data, "mcrb"), height=0.7)


def draw_beside_mcrb(data: Dataset, theme: Theme) -> Chart:
    y, mcrb = Axis("Root of the bound (degrees)", log=True), series.median_errors(data, "mcrb")
    regional, rows = _errors(data, theme, FAULTS.label)
    nominal = series.scheme_panel(data, theme, mcrb, FAULTS.label, y)
    panels = [
        replace(regional, y=y, title="Regional LB: the error on a target that has moved"),
        replace(nominal, title="MCRB: what the paper measures"),
    ]
    return Chart(panels, rows + mcrb, columns=2, height=0.7, shared_y=True)


def draw_model_checks(data: Dataset, theme: Theme) -> Chart:
    panel, rows = _errors(data, theme, "")
    x = Axis(names=tuple(point.capitalize() for point in data["point"].values))
    return Chart([replace(panel, x=x)], rows)


def draw_by_paths(data: Dataset, theme: Theme) -> Chart:
    panel, rows = _errors(data, theme, KEY_NAMES[_PATHS].label)
    x = replace(panel.x, log=True, ticks=tuple(data["point"].values.tolist()))
    return Chart([replace(panel, x=x)], rows)


def _errors(data: Dataset, theme: Theme, x_label: str) -> tuple[Panel, list[Row]]:
    """Each scheme's error, under that of not sensing at all; and the rows of the CSV."""
    rows = series.median_errors(data, "regional_lb")
    prior = estimate(series.root_deg(data, "prior_error").values.ravel(), np.median).value
    levels = {prior: ("No sensing", Pen(dashes=DOTTED))} if np.isfinite(prior) else {}
    panel = series.scheme_panel(data, theme, rows, x_label, series.REGIONAL_AXIS)
    prior_row = {"quantity": "root_prior_error_deg", "value": prior}
    return replace(panel, levels=levels), [*rows, prior_row]


def _paths_remark(data: Dataset) -> str:
    impossible = (data["status"] == "infeasible").all(["scheme", "trial"])
    counts = " or ".join(f"{count:g}" for count in data["point"].values[impossible.values])
    none = f"No trial has a design where the number of paths is {counts}."
    return joined(none * bool(counts), bounds_remark(data))
