"""The tables of the report and of the docs, as rows of text."""

import math
import re
from collections import defaultdict
from collections.abc import Callable
from pathlib import PurePosixPath
from typing import Any

from xarray import Dataset

from faultyris.claims.causes import try_causes
from faultyris.claims.formatting import decimals, figure, root_degrees, snapshots
from faultyris.claims.scores import PAPERS_MODEL, beam_error, gain_fall, over_perfect, ranked
from faultyris.claims.selection import NotInRunError, Summaries, labels, median, select
from faultyris.claims.verdicts import VERDICTS, Finding
from faultyris.study.summary import attribute, counts, scenario_of

Table = list[dict[str, str]]

#: Always listed, so that a count of none shows.
STOP_REASONS = ("converged", "no step accepted", "solver failed", "iteration limit")
# This ends the name of a sweep's folder, which in older summaries lies below that of the stage.
_DIGEST = re.compile(r"-[0-9a-f]+$")


def or_nan(measure: Callable[..., float], *arguments: Any, **where: Any) -> float:
    """The measure, or NaN if the run lacks what it reads."""
    try:
        return measure(*arguments, **where)
    except NotInRunError:
        return math.nan


def claim_records(findings: list[Finding]) -> list[dict[str, Any]]:
    """For figures/claims.csv."""
    return [
        {
            "id": each.claim.id,
            "where": each.claim.where,
            "claim": each.claim.claim,
            "paper": each.claim.stated,
            "ours": each.ours.value,
            "low": each.ours.low,
            "high": each.ours.high,
            "with_medians": each.with_medians,
            "verdict": each.verdict,
            "note": each.note,
        }
        for each in findings
    ]


def spread(finding: Finding) -> str:
    return f"[{figure(finding.ours.low)}, {figure(finding.ours.high)}]"


def claims(findings: list[Finding]) -> Table:
    def ours(each: Finding) -> str:
        value = figure(each.ours.value, each.claim.unit)
        return value if math.isnan(each.ours.value) else f"{value} {spread(each)}"

    return [
        {
            "Section": each.claim.where,
            "Claim": each.claim.claim,
            "Paper": each.claim.stated,
            "Ours [95%]": ours(each),
            "With medians": figure(each.with_medians, each.claim.unit),
            "Verdict": each.verdict,
            "Cause": each.note,
        }
        for each in findings
    ]


def tally(findings: list[Finding]) -> Table:
    found = [each.verdict for each in findings]
    return [{name.capitalize(): str(found.count(name)) for name in VERDICTS}]


def ranking(summaries: Summaries) -> Table:
    """Medians at the scenario's own point, under the paper's model, by three measures."""
    data = summaries["model_checks"].sel(point=PAPERS_MODEL)
    length = snapshots(scenario_of(data).sensing.snapshots)

    def over_ub(scheme: str, variable: str, yardstick: str) -> str:
        if "perfect" not in labels(data, "scheme"):
            return figure(math.nan)
        ratio = data[variable].sel(scheme=scheme) / data[yardstick].sel(scheme="perfect")
        return figure(median(ratio))

    return [
        {
            "Scheme": each.label,
            "MCRB / UB": over_ub(each.scheme, "mcrb", "mcrb"),
            "Calibrated / UB": over_ub(each.scheme, "calibrated_mcrb", "mcrb"),
            "Regional LB / UB": over_ub(each.scheme, "regional_lb", "regional_lb"),
            f"√(regional LB), T = {length}": root_degrees(each.regional_lb),
            "Slope": decimals(each.slope),
            "Bias": decimals(each.bias, "°"),
            "Users served": figure(100 * each.served, "%"),
        }
        for each in ranked(summaries)
    ]


def causes_tried(summaries: Summaries) -> Table:
    """Each cause that the run could test, whether or not the test supports it."""
    return [
        {
            "Cause": each.cause.cause,
            "Test": each.cause.test,
            "Needs": each.cause.needs,
            "Measured": each.result,
            "Supported": "yes" if each.supported else "no",
        }
        for each in try_causes(summaries)
        if not math.isnan(each.measured.value)
    ]


def causes(summaries: Summaries) -> Table:
    """The scenario's own point under changes that might explain a claim that fails."""
    data = summaries["causes"]
    schemes = labels(data.drop_sel(scheme="perfect"), "scheme")

    def ratios(point: str, scheme: str) -> str:
        mean = data["mcrb"].sel(point=point).mean("trial")
        of_means = float(mean.sel(scheme=scheme) / mean.sel(scheme="perfect"))
        typical = over_perfect(summaries, "causes", "mcrb", point=point, scheme=scheme)
        return f"{figure(of_means)} ({figure(typical)})"

    def rounds(point: str) -> float:
        history = select(summaries, "causes_rounds", "mcrb_history", point=point, scheme="proposed")
        lengths = history.notnull().sum("round")
        return median(lengths.where(lengths > 0) - 1)

    return [
        {"Change": label}
        | {f"{name} / UB": ratios(point, scheme) for scheme, name in schemes.items()}
        | {
            "Beam error": figure(or_nan(beam_error, summaries, "causes_peaks", point), "°"),
            "Fall of gain": figure(or_nan(gain_fall, summaries, "causes_peaks", point)),
            "Rounds": figure(or_nan(rounds, point)),
        }
        for point, label in labels(data, "point").items()
    ]


def trial_counts(summaries: Summaries) -> Table:
    return [{"Data": name} | _counted(data) for name, data in summaries.items()]


def _counted(data: Dataset) -> dict[str, str]:
    found = counts(data).sum("point")
    broken = {
        label: int(found["violating"].sel(scheme=scheme))
        for scheme, label in labels(data, "scheme").items()
    }
    sizes = (data.sizes[name] for name in ("point", "scheme", "trial"))
    return {
        "Points × schemes × trials": " × ".join(map(str, sizes)),
        "Infeasible": str(int(found["infeasible"].sum())),
        "Failed": str(int(found["failed"].sum())),
        "Designs that break a constraint": ", ".join(f"{k} {n}" for k, n in broken.items() if n),
        "First cause": str(next(iter(data["cause"].values[(data["status"] != "ok").values]), "")),
    }


def stops(summaries: Summaries) -> Table:
    """How many trials of each iterative scheme ended for each reason, over all points."""
    rows = []
    for name, data in summaries.items():
        for scheme, label in labels(data, "scheme").items() if "stop_count" in data else ():
            total = data["stop_count"].sel(scheme=scheme).sum("point")
            found = {str(each): int(total.sel(reason=each)) for each in total["reason"].values}
            listed = {reason.capitalize(): found.pop(reason, 0) for reason in STOP_REASONS}
            if any(listed.values()):
                other = ", ".join(f"{reason} {count}" for reason, count in found.items() if count)
                cells = {reason: str(count) for reason, count in listed.items()}
                rows.append({"Data": name, "Scheme": label} | cells | {"Other": other})
    return rows


def run_time(summaries: Summaries) -> Table:
    """Seconds in the numerical code, with each job counted once."""
    jobs = {path: s for data in summaries.values() for path, s in attribute(data, "jobs").items()}
    stages: dict[str, list[float]] = defaultdict(list)
    for path, seconds in jobs.items():
        _, *folders, _ = PurePosixPath(path).parts
        stage = next(folder for folder in folders if not _DIGEST.search(folder))
        stages[stage].append(seconds)
    stages["all"] = list(jobs.values())
    return [
        {"Stage": stage, "Jobs": str(len(each)), "Core-minutes": f"{sum(each) / 60:.1f}"}
        for stage, each in stages.items()
    ]
