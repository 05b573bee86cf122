"""What a caption says of one run."""

import numpy as np
from xarray import Dataset

from faultyris.figures.drawing.text import SUPERSCRIPTS
from faultyris.figures.drawing.theme import labels
from faultyris.study.statistics import LEAST_TRIALS
from faultyris.study.summary import violating

INTERVALS = "Bands and bars are 95% bootstrap intervals."
HOLLOW = "Points with such trials have hollow markers."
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


def joined(*sentences: str) -> str:
    return " ".join(filter(None, sentences))


def run_remark(data: Dataset, each_with: str = "") -> str:
    """The number of trials, and T unless that is what the figure varies."""
    trials = count(data.sizes["trial"], "trial") + " at each point" * (data.sizes["point"] > 1)
    lengths = set(data["point_snapshots"].values.tolist())
    varies = len(lengths) > 1 or "estimator_snapshots" in data
    snapshots = "" if varies else f"; $T$ = {scientific(lengths.pop())} snapshots"
    return f"From {trials}" + f", each with {each_with}" * bool(each_with) + f"{snapshots}."


def chart_remark(data: Dataset, each_with: str = "") -> str:
    """`run_remark`, what the bands are, and the trials that are lost or break a constraint."""
    lost = lost_trials(data)
    return joined(run_remark(data, each_with), INTERVALS, _too_few(data), lost, HOLLOW * bool(lost))


def bounds_remark(data: Dataset) -> str:
    """For a chart of bounds."""
    return joined(chart_remark(data), threshold_remark(data))


def table_note(data: Dataset) -> str:
    lost = lost_trials(data)
    brackets, daggers = "Brackets hold 95% bootstrap intervals.", r"Such points have a $\dagger$."
    return joined(run_remark(data), brackets, _too_few(data), lost, daggers * bool(lost))


def _too_few(data: Dataset) -> str:
    done = (data["status"] == "ok").sum("trial")
    is_short = bool(((done > 0) & (done < LEAST_TRIALS)).any())
    return f"Those of fewer than {LEAST_TRIALS} trials are too narrow." * is_short


def threshold_remark(data: Dataset) -> str:
    """Warns of bounds that no estimator reaches: all of them, or most at a scheme's point."""
    thresholds = data["threshold_snapshots"].where(data["status"] == "ok")
    least = np.min(thresholds.values, initial=np.inf, where=thresholds.notnull().values)
    if data["point_snapshots"].max() < least < np.inf:
        needed = scientific(least, 2)
        return f"Compare ratios only: as errors, these bounds need $T$ well above {needed}."
    below = 2 * (thresholds > data["point_snapshots"]).sum("trial") > thresholds.count("trial")
    names = [name for scheme, name in labels(data).items() if below.sel(scheme=scheme).any()]
    where = " at some points" * (data.sizes["point"] > 1)
    return f"$T$ is below the estimator's threshold{where} for {', '.join(names)}." * bool(names)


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
    return joined(*sentences)
