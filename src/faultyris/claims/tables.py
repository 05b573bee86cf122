"""The tables of the report and of the docs, as rows of text."""

import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from faultyris.arrays import Array
from faultyris.claims.verdicts import VERDICTS, Finding
from faultyris.study.statistics import estimate
from faultyris.study.summary import SummaryFile

Table = list[dict[str, str]]
Summaries = Mapping[str, SummaryFile]


def open_summaries(paths: Iterable[str | Path]) -> dict[str, SummaryFile]:
    return {Path(path).stem: SummaryFile(Path(path)) for path in paths}


def figure(value: float, unit: str = "") -> str:
    """Three significant digits."""
    if not math.isfinite(value):
        return "–" if math.isnan(value) else "∞"
    rounded = float(f"{value:.3g}")
    return (f"{rounded:,.0f}" if 1000 <= abs(rounded) < 1e7 else f"{rounded:.3g}") + unit


def _median(samples: Array) -> float:
    return estimate(samples, np.median).value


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


def claims(findings: list[Finding]) -> Table:
    def ours(each: Finding) -> str:
        value = figure(each.ours.value, each.claim.unit)
        spread = f" [{figure(each.ours.low)}, {figure(each.ours.high)}]"
        return value if math.isnan(each.ours.value) else value + spread

    return [
        {
            "Section": each.claim.where,
            "Claim": each.claim.claim,
            "Paper": each.claim.stated,
            "Ours [95%]": ours(each),
            "With medians": figure(each.with_medians, each.claim.unit),
            "Verdict": each.verdict,
            "Likely cause": each.note,
        }
        for each in findings
    ]


def tally(findings: list[Finding]) -> Table:
    found = [each.verdict for each in findings]
    return [{name.capitalize(): str(found.count(name)) for name in VERDICTS}]


def ranking(summaries: Summaries) -> Table:
    """Medians at the scenario's own point, under the paper's model, by three measures."""
    summary = summaries["model_checks"]
    mcrb, regional = summary["mcrb"][0], summary["regional_lb"][0]
    yardstick = summary.schemes.index("perfect") if "perfect" in summary.schemes else None
    if yardstick is None:
        return []
    slope = np.trace(summary["slope"][0], axis1=-2, axis2=-1) / 2
    order = np.argsort([_median(samples) for samples in regional], kind="stable")
    return [
        {
            "Scheme": summary.labels[s],
            "MCRB / UB": figure(_median(mcrb[s] / mcrb[yardstick])),
            "Calibrated / UB": figure(_median(summary["calibrated_mcrb"][0, s] / mcrb[yardstick])),
            "Regional LB / UB": figure(_median(regional[s] / regional[yardstick])),
            "√(regional LB)": figure(np.degrees(np.sqrt(_median(regional[s]))), "°"),
            "Slope": f"{_median(slope[s]):.2f}",
            "Bias": f"{_median(summary['bias'][0, s]):.2f}°",
            "Users served": figure(100 * np.nan_to_num(summary["served_share"][0, s]).mean(), "%"),
        }
        for s in order
    ]


def causes(summaries: Summaries) -> Table:
    """The scenario's own point under changes that might explain a claim that fails."""
    summary = summaries["causes"]
    mcrb = summary["mcrb"]
    rounds = (~np.isnan(summaries["causes_rounds"]["mcrb_history"])).sum(axis=-1) - 1.0

    def cell(p: int, s: int) -> str:
        mean = estimate(mcrb[p, s], np.mean).value / estimate(mcrb[p, 0], np.mean).value
        return f"{figure(mean)} ({figure(_median(mcrb[p, s] / mcrb[p, 0]))})"

    return [
        {"Change": point}
        | {f"{summary.labels[s]} / UB": cell(p, s) for s in range(1, len(summary.schemes))}
        | {
            "Bias of naive": figure(
                _median(summary["bias"][p, summary.schemes.index("naive")]), "°"
            )
        }
        | {"Rounds": figure(_median(rounds[p, 0]))}
        for p, point in enumerate(summary.points)
    ]


def trial_counts(summaries: Summaries) -> Table:
    return [
        {
            "Data": name,
            "Points × schemes × trials": " × ".join(map(str, summary.status.shape)),
            "Infeasible": str((summary.status == "infeasible").sum()),
            "Failed": str((summary.status == "failed").sum()),
            "Designs that break a constraint": _violations(summary),
            "First cause": next(iter(summary.causes[summary.status != "ok"]), ""),
        }
        for name, summary in summaries.items()
    ]


def _violations(summary: SummaryFile) -> str:
    counts = zip(summary.labels, summary.violating.sum(axis=(0, 2)), strict=True)
    return ", ".join(f"{label} {count}" for label, count in counts if count)


def run_time(summaries: Summaries) -> Table:
    """Seconds in the numerical code, with each job counted once."""
    jobs = {
        path: s for summary in summaries.values() for path, s in summary.attribute("jobs").items()
    }
    stages: dict[str, list[float]] = {}
    for path, seconds in jobs.items():
        stages.setdefault(Path(path).parts[1], []).append(seconds)
    stages["all"] = list(jobs.values())
    return [
        {"Stage": stage, "Jobs": str(len(each)), "Core-minutes": f"{sum(each) / 60:.1f}"}
        for stage, each in stages.items()
    ]
