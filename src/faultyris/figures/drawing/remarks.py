"""What a caption says of one run."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from faultyris.figures.drawing.theme import labels
from faultyris.study.statistics import LEAST_TRIALS
from faultyris.study.summary import violating

if TYPE_CHECKING:
    from xarray import Dataset

INTERVALS = "Bands and bars are 95% bootstrap intervals."
HOLLOW = "Their markers are hollow."
SUPERSCRIPTS = "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"
_RAISED = str.maketrans("-0123456789", SUPERSCRIPTS)


def count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def scientific(value: float, digits: int = 6) -> str:
    """With a power of ten from 10⁴ up."""
    value = float(f"{value:.{digits}g}")
    if value < 1e4:
        return f"{value:g}"
    mantissa, exponent = f"{value:e}".split("e")
    factor = "" if float(mantissa) == 1 else f"{float(mantissa):g}×"
    return f"{factor}10{str(int(exponent)).translate(_RAISED)}"


def run_remark(data: Dataset, each_with: str = "", spread: str = "") -> str:
    """The number of trials, T, and the trials that have no result or break a constraint."""
    trials = count(data.sizes["trial"], "trial") + " at each point" * (data.sizes["point"] > 1)
    opening = f"From {trials}" + f", each with {each_with}" * bool(each_with) + _snapshots(data)
    return " ".join(filter(None, [f"{opening}.", spread, lost_trials(data)]))


def trials_remark(data: Dataset, each_with: str = "") -> str:
    """`run_remark`, for a chart: with how it shows the spread of the trials."""
    done, spread = (data["status"] == "ok").sum("trial"), []
    if (done >= LEAST_TRIALS).any():
        spread.append(INTERVALS)
    if ((done > 1) & (done < LEAST_TRIALS)).any():
        spread.append(f"Dots are single trials: under {LEAST_TRIALS} are too few for an interval.")
    return run_remark(data, each_with, " ".join(spread))


def marked_trials_remark(data: Dataset) -> str:
    """`trials_remark`, for a chart that marks those trials: what its marks mean."""
    remark = trials_remark(data)
    if violating(data).any():
        remark += f" {HOLLOW}"
    if (data["status"] != "ok").any():
        remark += " At the top, ×n counts a point's trials that have no result."
    return remark


def bounds_remark(data: Dataset) -> str:
    """`marked_trials_remark`, and `threshold_remark`."""
    return f"{marked_trials_remark(data)} {threshold_remark(data)}".strip()


def threshold_remark(data: Dataset) -> str:
    """Warns of bounds that no estimator reaches: all of them, or most at a scheme's point."""
    thresholds = data["threshold_snapshots"].where(data["status"] == "ok")
    least = np.min(thresholds.values, initial=np.inf, where=thresholds.notnull().values)
    if data["point_snapshots"].max() < least < np.inf:
        needed = scientific(least, 2)
        return f"Compare ratios only: as errors, these bounds need T well above {needed}."
    below = 2 * (thresholds > data["point_snapshots"]).sum("trial") > thresholds.count("trial")
    names = [name for scheme, name in labels(data).items() if below.sel(scheme=scheme).any()]
    where = " at some points" * (data.sizes["point"] > 1)
    return f"T is below the estimator's threshold{where} for {', '.join(names)}." * bool(names)


def lost_trials(data: Dataset) -> str:
    """Empty if every trial has a result that keeps its constraints."""
    kinds = {
        "Infeasible trials": data["status"] == "infeasible",
        "Failed trials": data["status"] == "failed",
        "Trials that break a constraint": violating(data),
    }
    total, sentences = data.sizes["point"] * data.sizes["trial"], []
    for kind, found in kinds.items():
        numbers = zip(labels(data).values(), found.sum(["point", "trial"]).values, strict=True)
        if parts := [f"{number} of {total} for {label}" for label, number in numbers if number]:
            sentences.append(f"{kind}: {'; '.join(parts)}.")
    return " ".join(sentences)


def _snapshots(data: Dataset) -> str:
    """Empty if T is what the figure varies."""
    lengths = set(data["point_snapshots"].values.tolist())
    varies = len(lengths) > 1 or "estimator_snapshots" in data
    return "" if varies else f"; T = {scientific(lengths.pop())} snapshots"
