"""The claims, and the rule that judges them.

A claim of a *value* gives the paper's number, and `no_effect`, the number without the effect.

- reproduced: ours is within 10% of the paper's effect, or our interval holds the paper's number
  and not `no_effect`;
- same trend: our whole interval lies on the paper's side of `no_effect`;
- not reproduced: neither.

A claim of an *order* gives a bound, `above` or `below`.

- reproduced: our whole interval keeps the bound;
- same trend: our value keeps it, but the interval does not;
- not reproduced: neither.

A claim is not comparable if it rests on something that the paper does not give, if the run lacks
its points, or if the run's scenario is not the paper's.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from ruamel.yaml import YAML

from faultyris.claims.measures import Measures, NotInRunError
from faultyris.scenario.schema import Scenario
from faultyris.study.statistics import Estimate, interval
from faultyris.study.summary import SummaryFile

CLOSE = 0.1
VERDICTS = REPRODUCED, SAME_TREND, NOT_REPRODUCED, NOT_COMPARABLE = (
    "reproduced",
    "same trend",
    "not reproduced",
    "not comparable",
)


@dataclass(frozen=True)
class Claim:
    id: str
    where: str
    claim: str
    measure: str  #: a method of `Measures`
    arguments: dict[str, Any]
    unit: str = ""
    paper: float | None = None
    no_effect: float = 0.0
    above: float | None = None
    below: float | None = None
    incomparable: str = ""  #: why it cannot be compared, if so
    cause: str = ""  #: the likely cause, shown unless the claim is reproduced

    @property
    def stated(self) -> str:
        if self.paper is not None:
            return f"{self.paper:.7g}{self.unit}"
        bounds = ((">", self.above), ("<", self.below))
        return ", ".join(f"{sign} {at:g}{self.unit}" for sign, at in bounds if at is not None)


@dataclass(frozen=True)
class Finding:
    claim: Claim
    ours: Estimate  #: with means over trials, as in the paper
    with_medians: float
    verdict: str
    note: str


def load_claims() -> list[Claim]:
    listed = YAML(typ="safe", pure=True).load(Path(__file__).with_name("claims.yaml"))
    return [Claim(**entry) for entry in listed["claims"]]


def verdict(claim: Claim, ours: Estimate) -> str:
    if claim.incomparable or math.isnan(ours.value):
        return NOT_COMPARABLE
    if claim.paper is None:
        low = -math.inf if claim.above is None else claim.above
        high = math.inf if claim.below is None else claim.below
        if low < ours.low and ours.high < high:
            return REPRODUCED
        return SAME_TREND if low < ours.value < high else NOT_REPRODUCED
    effect = claim.paper - claim.no_effect
    same_side = (
        min((ours.low - claim.no_effect) * effect, (ours.high - claim.no_effect) * effect) > 0
    )
    close = abs(ours.value - claim.paper) <= CLOSE * abs(effect)
    if close or (same_side and ours.low <= claim.paper <= ours.high):
        return REPRODUCED
    return SAME_TREND if same_side else NOT_REPRODUCED


def judge(summaries: Mapping[str, SummaryFile]) -> list[Finding]:
    by_mean, by_median = Measures(summaries, np.nanmean), Measures(summaries, np.nanmedian)
    as_in_paper = _is_the_papers(summaries["causes"].scenario)
    findings = []
    for claim in load_claims():
        note = claim.incomparable
        try:
            with np.errstate(divide="ignore", invalid="ignore"):
                values, medians = (
                    getattr(each, claim.measure)(**claim.arguments) for each in (by_mean, by_median)
                )
        except NotInRunError:
            values = medians = np.array([np.nan])
            note = "This run lacks the points that the claim is about."
        ours = interval(values[0], values[1:])
        found = verdict(claim, ours)
        if not as_in_paper:
            found, note = NOT_COMPARABLE, "This run's scenario is not the paper's."
        elif found in (SAME_TREND, NOT_REPRODUCED):
            note = claim.cause
        findings.append(Finding(claim, ours, float(medians[0]), found, note))
    return findings


def _is_the_papers(scenario: Scenario) -> bool:
    """Apart from what the paper leaves open."""
    open_points: Any = {"seed": True, "solver": True, "scatterer": True, "evaluation": True}
    open_points["sensing"] = {"snapshots", "angle_uncertainty_deg"}
    return scenario.model_dump(exclude=open_points) == Scenario().model_dump(exclude=open_points)
