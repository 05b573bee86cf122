"""What an estimator really does: where it settles, and its error against T."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from xarray import Dataset

from faultyris.arrays import Array
from faultyris.figures.declaration import Figure
from faultyris.figures.drawing import series
from faultyris.figures.drawing.captions import count, joined, lost_trials, run_remark
from faultyris.figures.drawing.chart import Axis, Chart, Curve, Panel, Row
from faultyris.figures.drawing.quantities import KEY_NAMES
from faultyris.figures.drawing.theme import BLACK, DASHED, DOTTED, GREY, PALE, Pen, Theme, labels
from faultyris.study.experiments import ESTIMATOR, TRACKING
from faultyris.study.points import extension_scenario
from faultyris.study.requests import Point, Request
from faultyris.study.schema import Study
from faultyris.study.summary import attribute, counts

_COLUMNS = 4
_RECORDED = ("snapshots", "mse", "mse_error", "aware_mse", "lb", "mcrb", "crb")
#: By their column of the CSV.
_LINES = {
    "fault_aware_rmse_deg": ("RMSE, faults known", Pen(BLACK, "x", None, size=3)),
    "root_lb_deg": ("Root LB", Pen(BLACK)),
    "root_mcrb_deg": ("Root MCRB", Pen(GREY, dashes=DASHED)),
    "root_crb_deg": ("Root CRB, faults known", Pen(GREY, dashes=DOTTED)),
}
_THRESHOLD = ("Predicted threshold", Pen(PALE, width=2.5))
_SNAPSHOTS_AXIS = Axis(KEY_NAMES["sensing.snapshots"].label, log=True)
_ERROR_AXIS = Axis("Angle error (degrees)", log=True)


def figures(study: Study) -> Iterator[Figure]:
    settings, here = study.extensions, [Point("", None, extension_scenario(study))]
    schemes = study.with_custom(settings.schemes)
    name, variables = "estimate_vs_truth", ("true_offset", "estimated_offset")
    yield Figure(
        name,
        "Where the estimate settles",
        "Where the estimate settles, in the median, as the target moves from the design angle in "
        "(a) elevation and (b) azimuth. A useful design follows the diagonal.",
        Request(name, TRACKING, variables, here, schemes, settings.trials),
        draw_tracking,
        wide=True,
        order=2,
    )
    name = "rmse_vs_snapshots"
    recorded = (*(f"estimator_{each}" for each in _RECORDED), "threshold_snapshots")
    options = {"runs": settings.estimator_runs, "snapshots": sorted(settings.estimator_snapshots)}
    trials = settings.estimator_trials
    figure = Figure(
        name,
        "A real estimator against the bounds",
        "Markers are the root-mean-square error (RMSE) of maximum likelihood on simulated echoes, "
        "with two standard errors. Lines are the root of the LB.",
        Request(name, ESTIMATOR, recorded, here, schemes, trials, options=options),
        draw_rmse,
        _runs_remark,
        order=3,
    )
    yield figure
    yield figure.detail(
        "The root-mean-square error (RMSE) of maximum likelihood on simulated echoes, with two "
        "standard errors, beside the bounds. Left of the predicted threshold they mean nothing.",
        draw_rmse_detail,
    )


def draw_tracking(data: Dataset, theme: Theme) -> Chart:
    true = series.results(data, "true_offset").max(["point", "scheme", "trial"]).values
    reach = 1.15 * float(np.nan_to_num(true, nan=1).max())
    data = data.assign_coords(offset=true).rename(offset="true_offset_deg")
    panels, rows, lost = [], [], {}
    for angle in data["angle"].values.tolist():
        settled = series.results(data, "estimated_offset").sel(angle=angle)
        own = series.summarised(data, settled, np.median, f"estimated_{angle}_offset_deg")
        curves: list[Curve] = []
        for curve in series.scheme_curves(data, theme, own, x="true_offset_deg"):
            if np.mean(np.abs(curve.ends).max(axis=0) > 2 * reach) > 0.5:
                lost[f"{curve.label} (off the scale)"] = curve.pen
            else:  # the useful designs all lie on one line, so their markers take turns
                curves.append(replace(curve, marked=(len(curves) % 4, 4)))
        x = Axis(f"True offset in {angle} (degrees)", limits=(-reach, reach))
        panels.append(Panel(curves, x, replace(x, label="Estimated offset (degrees)")))
        rows += own
    return Chart(panels, rows, columns=2, height=0.66, more_legend=list(lost.items()))


def draw_rmse(data: Dataset, theme: Theme) -> Chart:
    bounds, errors, legend = [], [], []
    for scheme, pen in theme.pens(data).items():
        rows = _rmse_rows(data, scheme)
        bounds.append(
            Curve(rows, replace(pen, marker="none"), "", "snapshots", "root_lb_deg", None)
        )
        errors.append(_rmse_curve(rows, pen))
        legend.append((labels(data)[scheme], pen))
    rows = [row for curve in errors for row in curve.rows]
    # A bound far above the errors says nothing, since no angle can be that far off.
    shown = np.concatenate([curve.column("rmse_deg") for curve in errors])
    limits = (np.nanmin(shown) / 2, 2 * np.nanmax(shown)) if (shown > 0).any() else None
    panel = Panel(bounds + errors, _SNAPSHOTS_AXIS, replace(_ERROR_AXIS, limits=limits))
    return Chart([panel], rows, height=0.7, more_legend=legend)


def draw_rmse_detail(data: Dataset, theme: Theme) -> Chart:
    panels, rows = [], []
    for scheme, pen in theme.pens(data).items():
        own = _rmse_rows(data, scheme)
        lines = [Curve(own, p, name, "snapshots", y, None) for y, (name, p) in _LINES.items()]
        curves = [*lines[1:], _rmse_curve(own, pen), lines[0]]
        threshold = own[0].get("threshold_snapshots", np.inf)
        marked = {threshold: _THRESHOLD} if threshold <= own[-1].get("snapshots", 0) else {}
        title = labels(data)[scheme]
        panels.append(Panel(curves, _SNAPSHOTS_AXIS, _ERROR_AXIS, title, thresholds=marked))
        rows += own
    columns = -(-len(panels) // -(-len(panels) // _COLUMNS))
    legend = [("RMSE", Pen(GREY, "o", None))]
    return Chart(panels, rows, columns, height=0.45, shared_y=True, more_legend=legend)


def _rmse_curve(rows: list[Row], pen: Pen) -> Curve:
    bars = ("rmse_low_deg", "rmse_high_deg")
    return Curve(rows, replace(pen, dashes=None), x="snapshots", y="rmse_deg", interval=bars)


def _rmse_rows(data: Dataset, scheme: str) -> list[Row]:
    """For each T, pooled over the trials of one scheme that have a result."""
    own = data.isel(point=0).sel(scheme=scheme)
    about: Row = {"scheme": scheme, "label": labels(data)[scheme]}
    about |= {str(name): int(number) for name, number in counts(own).items()}
    done = own.sel(trial=own["status"] == "ok")
    if not done.sizes["trial"]:
        return [about]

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
    return joined(run_remark(data, f"{runs} at every $T$"), lost_trials(data))
