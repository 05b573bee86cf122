"""What an estimator really does: where it settles, and its error against T."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from faultyris.arrays import Array
from faultyris.figures.declaration import Figure
from faultyris.figures.drawing import series
from faultyris.figures.drawing.chart import Axis, Chart, Curve, Panel, Row
from faultyris.figures.drawing.remarks import count, run_remark
from faultyris.figures.drawing.theme import BLACK, DASHED, DOTTED, GREY, PALE, Pen, Theme
from faultyris.study.experiments import ESTIMATOR, TRACKING
from faultyris.study.points import extension_scenario
from faultyris.study.requests import Point, Request
from faultyris.study.schema import Study
from faultyris.study.summary import attribute

if TYPE_CHECKING:
    from xarray import Dataset

_COLUMNS = 4
_RECORDED = ("snapshots", "mse", "mse_error", "aware_mse", "lb", "mcrb", "crb")
#: By their column of the CSV.
_LINES = {
    "fault_aware_rmse_deg": ("RMSE, faults known", Pen(BLACK, "x", None, size=3)),
    "root_lb_deg": ("√LB", Pen(BLACK)),
    "root_mcrb_deg": ("√MCRB", Pen(GREY, dashes=DASHED)),
    "root_crb_deg": ("√CRB, faults known", Pen(GREY, dashes=DOTTED)),
}
_THRESHOLD = Pen(PALE, width=2.5)


def figures(study: Study) -> Iterator[Figure]:
    settings, here = study.extensions, [Point("", None, extension_scenario(study))]
    schemes = study.with_custom(settings.schemes)
    name, variables = "estimate_vs_truth", ("true_offset", "estimated_offset")
    yield Figure(
        name,
        "Where the estimate settles",
        "Where the estimate settles, in the median, as the target moves from the design angle. A "
        "useful design follows the diagonal.",
        Request(name, TRACKING, variables, here, schemes, settings.trials),
        draw_tracking,
        wide=True,
        order=2,
    )
    name = "rmse_vs_snapshots"
    recorded = (*(f"estimator_{each}" for each in _RECORDED), "threshold_snapshots")
    options = {"runs": settings.estimator_runs, "snapshots": sorted(settings.estimator_snapshots)}
    trials = settings.estimator_trials
    yield Figure(
        name,
        "A real estimator against the bounds",
        "The root-mean-square error (RMSE) of maximum likelihood on simulated echoes, with two "
        "standard errors, beside the bounds. Left of the predicted threshold they mean nothing.",
        Request(name, ESTIMATOR, recorded, here, schemes, trials, options=options),
        draw_rmse,
        _runs_remark,
        wide=True,
        order=3,
    )


def draw_tracking(data: Dataset, theme: Theme) -> Chart:
    tally, pens = series.Tally(data), theme.pens(data)
    true = series.results(data, "true_offset").max(["point", "scheme", "trial"]).values
    reach = 1.15 * float(np.nan_to_num(true, nan=1).max())
    panels, rows = [], []
    for angle in data["angle"].values.tolist():
        settled = tally.cells(series.results(data, "estimated_offset").sel(angle=angle))
        quantity, outside = f"estimated_{angle}_offset_deg", []
        curves: list[Curve] = []
        for (point, scheme), cell in settled.items():
            own = [
                tally.estimated(point, scheme, quantity, np.median, samples, true_offset_deg=offset)
                for offset, samples in zip(true, cell, strict=True)
            ]
            rows += own
            if np.mean([max(-row["low"], row["high"]) > 2 * reach for row in own]) > 0.5:
                outside.append(tally.labels[scheme])
            else:
                marked = (len(curves) % 4, 4)  # the useful designs all lie on one line
                curves.append(Curve(own, pens[scheme], x="true_offset_deg", marked=marked))
        x = Axis(f"True offset in {angle} (degrees)", limits=(-reach, reach))
        y = replace(x, label=f"Estimated offset in {angle} (degrees)")
        note = f"Off the scale: {', '.join(outside)}" * bool(outside)
        panels.append(Panel(curves, x, y, height=0.66, note=note))
    return Chart(panels, series.scheme_keys(data, theme), rows, columns=2)


def draw_rmse(data: Dataset, theme: Theme) -> Chart:
    tally, point, panels = series.Tally(data), data["point"].item(), []
    rows: list[Row] = []
    x, y = Axis(series.SNAPSHOTS_AXIS, log=True), Axis("Angle error (degrees)", log=True)
    for scheme, pen in theme.pens(data).items():
        label = tally.labels[scheme]
        about: Row = {"scheme": scheme, "label": label, **tally.counts(point, scheme)}
        panel = Panel([], x, y, label, height=0.4, note="No result")
        own = _rmse_rows(data.sel(point=point, scheme=scheme), about) if about["ok"] else [about]
        if about["ok"]:
            curves = [Curve(own, line, "snapshots", c, None) for c, (_, line) in _LINES.items()]
            bars = ("rmse_low_deg", "rmse_high_deg")
            rmse = Curve(own, replace(pen, dashes=None), "snapshots", "rmse_deg", bars)
            panel = replace(
                panel, curves=[*curves[1:], rmse, curves[0]], note="All below threshold"
            )
            if (threshold := own[0]["threshold_snapshots"]) <= own[-1]["snapshots"]:
                panel = replace(panel, thresholds=[(threshold, _THRESHOLD)], note="")
        panels.append(panel)
        rows += own
    legend = [("RMSE", Pen(GREY, "o", None)), *_LINES.values(), ("Predicted threshold", _THRESHOLD)]
    lines = -(-len(panels) // _COLUMNS)
    return Chart(panels, legend, rows, columns=-(-len(panels) // lines), shared_y=True)


def _rmse_rows(data: Dataset, about: Row) -> list[Row]:
    """For each T, pooled over the trials of one scheme that have a result."""
    done = data.sel(trial=data["status"] == "ok")

    def pooled(name: str) -> Array:
        return done[f"estimator_{name}"].mean("trial", skipna=False).values

    variance = (done["estimator_mse_error"] ** 2).sum("trial", skipna=False).values
    mse, spread = pooled("mse"), 2 * np.sqrt(variance) / done.sizes["trial"]
    squares = {"rmse": mse, "rmse_low": np.maximum(mse - spread, 0), "rmse_high": mse + spread}
    squares["fault_aware_rmse"] = pooled("aware_mse")
    squares |= {f"root_{name}": pooled(name) for name in ("lb", "mcrb", "crb")}
    threshold = float(done["threshold_snapshots"].max())
    return [
        {"snapshots": length, **about, "threshold_snapshots": threshold}
        | {f"{name}_deg": np.degrees(np.sqrt(square[index])) for name, square in squares.items()}
        for index, length in enumerate(pooled("snapshots"))
    ]


def _runs_remark(data: Dataset) -> str:
    runs = count(attribute(data, "options")["runs"], "noise draw")
    return run_remark(data, f"{runs} at every T")
