"""How many readings it takes to find the faults."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from faultyris.figures.declaration import Figure
from faultyris.figures.drawing import series
from faultyris.figures.drawing.chart import Axis, Chart, Curve, Panel
from faultyris.figures.drawing.theme import SERIES, Pen, Theme
from faultyris.study.diagnosis import DIAGNOSIS, METHODS, SNR_DB
from faultyris.study.requests import Point, Request
from faultyris.study.schema import Study

if TYPE_CHECKING:
    from xarray import Dataset

_PANELS = {"diagnosis_missed": "Faults missed", "diagnosis_false_alarms": "False alarms"}
_SIZES = (9, 6, 5, 3.5, 2.5)  # of the markers, which nest where curves agree
_QUANTITIES = ("faults_missed", "false_alarms")


def figures(study: Study) -> Iterator[Figure]:
    name, here = "diagnosis", [Point("", None, study.scenario)]
    variables = ("diagnosis_readings", *_PANELS)
    yield Figure(
        name,
        "Finding the faults",
        "Mean numbers of faults missed and of false alarms, from one-bit patterns read at an SNR "
        f"of {SNR_DB} dB on one link for each antenna. A log too short for any verdict misses "
        "every fault.",
        # A stage belongs to a scheme. This one reads only the trial's system.
        Request(name, DIAGNOSIS, variables, here, ["naive"], study.extensions.trials),
        draw,
        wide=True,
        order=9,
    )


def draw(data: Dataset, theme: Theme) -> Chart:
    tally = series.Tally(data)
    cell = (tally.points[0], next(iter(tally.labels)))
    counts = series.results(data, "diagnosis_readings").max(["point", "scheme", "trial"]).values
    pens = [replace(Pen.of(look), size=size) for look, size in zip(SERIES, _SIZES, strict=False)]
    x = Axis("Readings (patterns)", log=True, ticks=tuple(counts[np.isfinite(counts)]) or None)
    panels = []
    for (name, label), quantity in zip(_PANELS.items(), _QUANTITIES, strict=True):
        values, curves = tally.cells(series.results(data, name))[cell], []
        for method, pen, own in zip(METHODS, pens, values, strict=False):
            rows = [
                tally.estimated(
                    *cell, quantity, np.mean, samples, readings=count, label=method.label
                )
                for count, samples in zip(counts, own, strict=True)
                if np.isfinite(samples).any() or np.isnan(own).all()
            ]
            curves.append(Curve(rows, pen, x="readings"))
        top = max(1, np.nan_to_num(values).max())
        panels.append(
            Panel(curves, x, Axis(f"{label} (elements)", limits=(-0.05 * top, 1.1 * top)))
        )
    legend = [(method.label, pen) for method, pen in zip(METHODS, pens, strict=True)]
    return Chart(panels, legend, series.rows_of(*panels), columns=2)
