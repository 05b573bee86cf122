"""The numbers that the paper's text states, as stars on our own axes.

Only what does not depend on the paper's unknown T is marked as it stands: ratios, rates and angles.
"""

from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any

import numpy as np

from faultyris.figures.drawing.chart import Curve, Key, Row
from faultyris.figures.drawing.theme import BLACK, PALE, SOLID, Pen
from faultyris.scenario.schema import Scenario
from faultyris.study.paper import STATED
from faultyris.study.schema import PAPER_SWEEPS

STAR = Pen(BLACK, "*", None, size=8, hollow=True)
STAR_KEY: Key = ("The paper's text", STAR)
CONVERGED_KEY: Key = ("The paper's text: converged", Pen(PALE, width=2.5))

_FAULTS = "mcrb_vs_faults"
_LINE = replace(STAR, dashes=SOLID, width=0.4)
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


@dataclass(frozen=True)
class Marks:
    """What a chart gains from the paper's text."""

    curves: list[Curve] = field(default_factory=list)
    key: Key = STAR_KEY

    @property
    def keys(self) -> list[Key]:
        return [self.key] * bool(self.curves)

    @property
    def rows(self) -> list[Row]:
        return [row for curve in self.curves for row in curve.rows]


def ratio_marks(sweep: str | None, means: dict[str, list[Row]], pens: dict[str, Pen]) -> Marks:
    """For an axis of the root of the MCRB over the perfect surface's.

    Args:
        sweep: the name of the paper's sweep; None marks nothing.
        means: our mean MCRB at each point, by scheme.
        pens: by scheme.
    """
    if sweep == _FAULTS:
        return _gap_marks(means, pens)
    if sweep not in _LOSSES:
        return Marks()
    curves = []
    for scheme, loss in _LOSSES[sweep].items():
        ours = means.get(scheme, [])
        if [row["point"] for row in ours] == _papers_points(sweep):  # else it is another average
            ratio = (1 - loss / 100) ** -0.5
            first, second, *_, last = ours
            between = first | {"point": (first["point"] + second["point"]) / 2}
            rows = [_row(row, "root_mcrb_over_perfect", ratio) for row in (first, between, last)]
            pen = replace(_LINE, color=pens[scheme].color)
            curves.append(Curve(rows, pen, interval=None, marked=(1, 3)))
    return Marks(curves, ("The paper's average over the sweep", _LINE))


def _papers_points(sweep: str) -> list[float]:
    per_value = Scenario().ris.rows if PAPER_SWEEPS[sweep]["key"] == "ris.columns" else 1
    values: Any = PAPER_SWEEPS[sweep]["values"]
    return [per_value * value for value in values]


def _gap_marks(means: dict[str, list[Row]], pens: dict[str, Pen]) -> Marks:
    """The text gives gaps X − UB at an unknown T, so one of the four has to fix their scale."""
    ours = {(scheme, row["point"]): row for scheme, rows in means.items() for row in rows}
    if not {("naive", 20), ("perfect", 20)} <= set(ours):
        return Marks()
    gap = ours["naive", 20]["value"] - ours["perfect", 20]["value"]
    if not 0 < gap < np.inf:
        return Marks()
    scale, curves = gap / STATED["gap-naive-20"], []
    for scheme, faults in product(("proposed", "naive"), (20, 140)):
        if row := ours.get((scheme, faults)):
            ratio = 1 + scale * STATED[f"gap-{scheme}-{faults}"] / ours["perfect", faults]["value"]
            rows = [_row(row, "root_mcrb_over_perfect", ratio**0.5)]
            curves.append(Curve(rows, star(pens[scheme].color), interval=None))
    return Marks(curves, ("The paper, scaled to meet Naive at F = 20", STAR))


def served_marks(sweep: str | None, ours: dict[str, list[Row]], pens: dict[str, Pen]) -> Marks:
    """For an axis of the users served, in percent. The arguments are those of `ratio_marks`."""
    if sweep != _FAULTS:
        return Marks()
    faults = _papers_points(sweep)
    rates = dict.fromkeys(faults, STATED["served-to-100"])
    rates |= {count: STATED[f"served-{count}"] for count in (120, 140)}
    # A rate that holds throughout is a line with one star, where no other marker stands.
    lines: dict[str, tuple[dict[Any, float], tuple[int, int]]] = {
        "perfect": (dict.fromkeys([0, 130, 140], STATED["served-ub"]), (1, 3)),
        "proposed": (rates, (0, 1)),
        "naive": (dict.fromkeys([20, 70, 140], STATED["served-naive"]), (1, 3)),
        "random": (dict.fromkeys([20, 90, 140], STATED["served-random"]), (1, 3)),
    }
    curves = []
    for scheme, (rate, marked) in lines.items():
        if scheme in ours:
            like = ours[scheme][0]
            rows = [_row(like | {"point": at}, like["quantity"], rate[at]) for at in rate]
            pen = replace(_LINE, color=pens[scheme].color)
            curves.append(Curve(rows, pen, interval=None, marked=marked))
    return Marks(curves, (STAR_KEY[0], _LINE))


def star(color: str) -> Pen:
    return replace(STAR, color=color)


def _row(ours: Row, quantity: str, value: float) -> Row:
    where = {name: ours[name] for name in ("point", "scheme", "label")}
    return where | {"quantity": quantity, "statistic": "paper", "value": value}
