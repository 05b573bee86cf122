"""The numbers that the paper's text states, on our own axes.

A star stands only at a point for which the paper gives a number, and an average over a sweep is a
line. Only what does not depend on the paper's unknown T is marked as it stands: ratios, rates and
angles.
"""

from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from faultyris.figures.drawing.chart import Curve, Row
from faultyris.figures.drawing.theme import BLACK, PALE, LegendEntry, Pen
from faultyris.scenario.schema import Scenario
from faultyris.study.paper import STATED, is_comparable
from faultyris.study.schema import PAPER_SWEEPS, Study

STAR = Pen(BLACK, "*", None, size=8, hollow=True)
STAR_ENTRY: LegendEntry = ("The paper's text", STAR)
CONVERGED_ENTRY: LegendEntry = ("The paper's text: converged", Pen(PALE, width=2.5))

_FAULTS = "mcrb_vs_faults"
_RATIO = "root_mcrb_over_perfect"
_AVERAGE = Pen(BLACK, dashes=(12, 3), width=0.5)
#: The loss (X − UB)/X in percent, averaged over a sweep. An improvement, eqs. (54) and (55), is
#: a baseline's loss less that of `proposed`.
_LOSSES = {
    f"mcrb_vs_{sweep}": {
        "proposed": STATED[f"{sweep}-loss"],
        "naive": STATED[f"{sweep}-loss"] + STATED[f"{sweep}-over-naive"],
        "random": STATED[f"{sweep}-loss"] + STATED[f"{sweep}-over-random"],
    }
    for sweep in ("elements", "power")
} | {"mcrb_vs_users": {s: STATED[f"users-loss-{s}"] for s in ("proposed", "naive", "random")}}

#: The peak's fall from that without faults, as a ratio of powers, by the label of the point.
FAULT_FREE_BEAM = "F = 0, R = 150"
PEAK_GAINS = {
    "F = 20, R = 150": 1 - STATED["f20-gain"] / 100,
    "F = 40, R = 150": 1 / STATED["f40-gain"],
    "F = 60, R = 150": 1 / STATED["f60-gain"],
}
#: Degrees from the peak to the target. The text gives no signs.
POINTING_ERRORS = {
    "F = 40, R = 150": STATED["f40-azimuth"],
    "F = 60, R = 150": float(np.hypot(STATED["f60-elevation"], STATED["f60-azimuth"])),
    "F = 40, R = 80": STATED["r80-offset"],
    "F = 40, R = 100": STATED["r80-offset"],
}
#: The same in one angle, by the pattern of the faults.
PATTERN_ERRORS = {
    "elevation": {name: STATED[f"{name}-elevation"] for name in ("block", "rows", "columns")},
    "azimuth": {"columns": STATED["columns-azimuth"]},
}

Marks = tuple[list[Curve], list[LegendEntry]]


def apply_to(study: Study) -> bool:
    """Whether the paper's numbers are set beside this study's."""
    return study.system is None and is_comparable(study.scenario)


def star(color: str) -> Pen:
    return replace(STAR, color=color)


def ratio_marks(sweep: str | None, means: list[Row], pens: dict[str, Pen]) -> Marks:
    """For an axis of the root of the MCRB over the perfect surface's.

    Args:
        sweep: the name of the paper's sweep; None marks nothing.
        means: our mean MCRB, for each scheme and point.
        pens: by scheme.
    """
    if sweep == _FAULTS:
        return _gap_marks(means, pens)
    curves = []
    for scheme, loss in _LOSSES.get(sweep or "", {}).items():
        ours = [row for row in means if row["scheme"] == scheme]
        if [row["point"] for row in ours] == _papers_points(sweep):  # else it is another average
            rows = [_row(row, _RATIO, (1 - loss / 100) ** -0.5) for row in ours]
            curves.append(Curve(rows, replace(_AVERAGE, color=pens[scheme].color), interval=None))
    return curves, [("The paper's average over the sweep", _AVERAGE)] * bool(curves)


def _papers_points(sweep: Any) -> list[float]:
    per_value = Scenario().ris.rows if PAPER_SWEEPS[sweep]["key"] == "ris.columns" else 1
    values: Any = PAPER_SWEEPS[sweep]["values"]
    return [per_value * value for value in values]


def _gap_marks(means: list[Row], pens: dict[str, Pen]) -> Marks:
    """The text gives gaps X − UB at an unknown T, so one of the four has to fix their scale."""
    ours = {(row["scheme"], row["point"]): row for row in means}
    if not {("naive", 20), ("perfect", 20)} <= set(ours):
        return [], []
    gap = ours["naive", 20]["value"] - ours["perfect", 20]["value"]
    if not 0 < gap < np.inf:
        return [], []
    scale, curves = gap / STATED["gap-naive-20"], []
    for scheme, faults in product(("proposed", "naive"), (20, 140)):
        if row := ours.get((scheme, faults)):
            ratio = 1 + scale * STATED[f"gap-{scheme}-{faults}"] / ours["perfect", faults]["value"]
            curves.append(Curve([_row(row, _RATIO, ratio**0.5)], star(pens[scheme].color)))
    return curves, [("The paper's text, scaled to meet Naive at $F$ = 20", STAR)]


def served_marks(sweep: str | None, ours: list[Row], pens: dict[str, Pen]) -> Marks:
    """For an axis of the users served, in percent. The arguments are those of `ratio_marks`."""
    if sweep != _FAULTS:
        return [], []
    faults = _papers_points(sweep)
    rates = {
        "perfect": dict.fromkeys(faults, STATED["served-ub"]),
        "proposed": dict.fromkeys(faults, STATED["served-to-100"])
        | {count: STATED[f"served-{count}"] for count in (120, 140)},
        "naive": dict.fromkeys(faults[1:], STATED["served-naive"]),
        "random": dict.fromkeys(faults[1:], STATED["served-random"]),
    }
    curves = []
    for scheme, rate in rates.items():
        stated = [row for row in ours if row["scheme"] == scheme and row["point"] in rate]
        if rows := [_row(row, row["quantity"], rate[row["point"]]) for row in stated]:
            # Two schemes share each rate, so the first one's stars are larger.
            size = 12 if scheme in ("perfect", "naive") else 7
            curves.append(Curve(rows, replace(star(pens[scheme].color), size=size)))
    return curves, [STAR_ENTRY] * bool(curves)


def _row(ours: Row, quantity: str, value: float) -> Row:
    where = {name: ours[name] for name in ("point", "scheme", "label")}
    return where | {"quantity": quantity, "statistic": "paper", "value": value}
