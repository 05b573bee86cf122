"""The claims, and the rule that judges them.

A claim of a *value* gives the paper's number, and `no_effect`, the number without the effect. An
effect is the distance from `no_effect`. The first verdict that fits is given:

- reproduced: our effect is within 10% of the paper's; or it shows the same trend, and our interval
  holds the paper's number;
- same trend: our whole interval lies on the paper's side of `no_effect`, and our effect is within a
  factor of 2 of the paper's;
- direction only: the interval lies on that side, but the effect is further off;
- not reproduced.

A claim of an *order* gives a bound, `above` or `below`. It has no size, so no "same trend".

- reproduced: our whole interval keeps the bound;
- direction only: our value keeps it, but the interval does not;
- not reproduced.

A claim is not comparable if it rests on something that the paper does not give, if the run lacks
its points, or if the run's scenario is neither the paper's nor that of the preset `rayleigh`.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from ruamel.yaml import YAML

from faultyris.claims.causes import Outcome, try_causes
from faultyris.claims.measures import Measures, SingleDraws, measured
from faultyris.claims.selection import Summaries
from faultyris.study.paper import STATED, is_comparable, is_the_papers
from faultyris.study.statistics import Estimate
from faultyris.study.summary import scenario_of

CLOSE = 0.1  #: an effect within this share of the paper's reproduces it
SAME_SIZE = 2  #: one within this factor shows the same trend
#: The cause that is tried for each claim of a beam on its own: the paper shows a single draw. It
#: explains a claim if at least this share of our draws show what the paper's does.
ONE_DRAW, LEAST_SHARE_OF_DRAWS = "one-draw", 0.1
CAUSE_UNKNOWN = "No cause found."
HEADLINE = "average-gain"  #: the id of the claim that the abstract leads with
VERDICTS = REPRODUCED, SAME_TREND, DIRECTION_ONLY, NOT_REPRODUCED, NOT_COMPARABLE = (
    "reproduced",
    "same trend",
    "direction only",
    "not reproduced",
    "not comparable",
)
#: The rule in the words of the report and the docs.
RULE = [
    {
        "Verdict": REPRODUCED,
        "For a value": f"Our effect is within {CLOSE:.0%} of the paper's. Or the next row applies, "
        "and the paper's value lies in our interval.",
        "For an order": "Our whole interval keeps the bound.",
    },
    {
        "Verdict": SAME_TREND,
        "For a value": "Our whole interval shows an effect in the paper's direction, and our "
        f"effect is within a factor of {SAME_SIZE} of the paper's.",
        "For an order": "Not used, since an order has no size.",
    },
    {
        "Verdict": DIRECTION_ONLY,
        "For a value": "Our whole interval shows an effect in the paper's direction, but its size "
        "is further off.",
        "For an order": "Our value keeps the bound, but part of our interval does not.",
    },
    {
        "Verdict": NOT_REPRODUCED,
        "For a value": "Our interval reaches zero effect, or lies beyond it.",
        "For an order": "Our value breaks the bound.",
    },
    {
        "Verdict": NOT_COMPARABLE,
        "For a value": "The claim depends on something that the paper does not give, or on points "
        "that the run lacks.",
        "For an order": "The same.",
    },
]


@dataclass(frozen=True)
class Claim:
    id: str
    where: str  #: the paper's section
    claim: str
    measure: str  #: a method of `Measures`
    arguments: dict[str, Any]
    topic: str = ""  #: claims on one topic are summed up together
    figure: str = ""  #: ours that shows it
    unit: str = ""
    paper: float | None = None
    no_effect: float = 0.0
    above: float | None = None
    below: float | None = None
    incomparable: str = ""  #: why it cannot be compared, if so
    causes: Sequence[str] = ()  #: the ids of those in causes.yaml that were tried for it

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
    return [Claim(**entry, paper=STATED.get(entry["id"])) for entry in listed["claims"]]


def verdict(claim: Claim, ours: Estimate) -> str:
    """One of `VERDICTS`, by the rule at the top of this file."""
    if claim.incomparable or math.isnan(ours.value):
        return NOT_COMPARABLE
    if claim.paper is None:
        low = -math.inf if claim.above is None else claim.above
        high = math.inf if claim.below is None else claim.below
        if low < ours.low and ours.high < high:
            return REPRODUCED
        return DIRECTION_ONLY if low < ours.value < high else NOT_REPRODUCED

    effect = claim.paper - claim.no_effect
    share, *ends = ((each - claim.no_effect) / effect for each in (ours.value, ours.low, ours.high))
    if abs(ours.value - claim.paper) <= CLOSE * abs(effect):
        return REPRODUCED
    if not min(ends) > 0:
        return NOT_REPRODUCED
    if not 1 / SAME_SIZE <= share <= SAME_SIZE:
        return DIRECTION_ONLY
    return REPRODUCED if ours.low <= claim.paper <= ours.high else SAME_TREND


def judge(summaries: Summaries) -> list[Finding]:
    """Every claim, in the order of claims.yaml."""
    by_mean, by_median = Measures(summaries, np.nanmean), Measures(summaries, np.nanmedian)
    scenario = scenario_of(summaries["causes"])
    as_in_paper, comparable = is_the_papers(scenario), is_comparable(scenario)
    outcomes = {each.cause.id: each for each in try_causes(summaries)}
    findings = []
    for claim in load_claims():
        ours = measured(by_mean, claim.measure, claim.arguments)
        with_medians = measured(by_median, claim.measure, claim.arguments).value
        found = verdict(claim, ours) if comparable else NOT_COMPARABLE
        if not comparable:
            note = "This run's scenario is not the paper's."
        elif math.isnan(ours.value):
            note = "This run lacks the points that the claim is about, or has no result there."
        elif found in (REPRODUCED, NOT_COMPARABLE) or not as_in_paper:
            note = claim.incomparable
        else:
            note = _explanation(claim, outcomes, summaries)
        findings.append(Finding(claim, ours, with_medians, found, note))
    return findings


def share_of_single_draws(claim: Claim, summaries: Summaries) -> float:
    """The share of trials that, read alone as the paper reads its one, show all that it states."""
    with np.errstate(divide="ignore", invalid="ignore"):
        draws = getattr(SingleDraws(summaries), claim.measure)(**claim.arguments).values
    if claim.paper is None:
        return float(np.mean([verdict(claim, Estimate(x, x, x)) == REPRODUCED for x in draws]))
    return float(np.mean((draws - claim.no_effect) / (claim.paper - claim.no_effect) >= 1 - CLOSE))


def _explanation(claim: Claim, outcomes: dict[str, Outcome], summaries: Summaries) -> str:
    """The causes that this run supports, each with its evidence. No other cause is offered."""
    tried = [outcomes[name] for name in claim.causes if name != ONE_DRAW]
    supported = [each.evidence for each in tried if each.supported]
    if ONE_DRAW in claim.causes:
        share = share_of_single_draws(claim, summaries)
        if share >= LEAST_SHARE_OF_DRAWS:
            supported.append(f"The paper shows one draw; {share:.0%} of ours show as much.")
    return " ".join(supported) or CAUSE_UNKNOWN
