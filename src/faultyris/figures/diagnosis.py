"""How many readings it takes to find the faults."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from xarray import Dataset

from faultyris.figures.declaration import Figure
from faultyris.figures.drawing import series
from faultyris.figures.drawing.chart import Axis, Chart, Curve, Panel
from faultyris.figures.drawing.theme import Theme, series_pen
from faultyris.study.diagnosis import DIAGNOSIS, METHODS, SNR_DB
from faultyris.study.requests import Point, Request
from faultyris.study.schema import Study

#: By variable: its name in the CSV, and its axis.
_PANELS = {
    "diagnosis_missed": ("faults_missed", "Faults missed"),
    "diagnosis_false_alarms": ("false_alarms", "False alarms"),
}
_SIZES = (6.5, 5, 4.5, 3.2, 2.5)  # of the markers, which nest where curves agree


def figures(study: Study) -> Iterator[Figure]:
    name, here = "diagnosis", [Point("", None, study.scenario)]
    variables = ("diagnosis_readings", *_PANELS)
    yield Figure(
        name,
        "Finding the faults",
        "Mean numbers of (a) faults missed and (b) false alarms, from one-bit patterns read at an "
        f"SNR of {SNR_DB} dB on one link for each antenna. A log too short for any verdict misses "
        "every fault.",
        # A stage belongs to a scheme. This one reads only the trial's system.
        Request(name, DIAGNOSIS, variables, here, ["naive"], study.extensions.trials),
        draw,
        wide=True,
        order=9,
    )


def draw(data: Dataset, theme: Theme) -> Chart:
    counts = series.results(data, "diagnosis_readings").max(["point", "scheme", "trial"]).values
    x = Axis("Readings (patterns)", log=True, ticks=tuple(counts[np.isfinite(counts)]) or None)
    names = [method.label for method in METHODS][: data.sizes["method"]]
    data = data.assign_coords(method=names, log_length=counts)
    data = data.rename(method="label", log_length="readings")
    panels = []
    for name, (quantity, label) in _PANELS.items():
        values, curves = series.results(data, name), []
        rows = series.summarised(data, values, np.mean, quantity)
        for index, own in enumerate(series.grouped(rows, "label")):
            tried = [row for row in own if np.isfinite(row["value"])] or own
            pen = replace(series_pen(index), size=_SIZES[index])
            curves.append(Curve(tried, pen, own[0]["label"], x="readings"))
        top = max(1, np.nan_to_num([row["high"] for row in rows]).max())
        panels.append(Panel(curves, x, Axis(label, limits=(-0.07 * top, 1.07 * top))))
    return Chart(panels, [row for panel in panels for row in panel.rows], columns=2, height=0.5)
