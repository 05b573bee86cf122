"""The report's first screen. All of it comes from the run's own config and data."""

import math
from dataclasses import dataclass

from faultyris.bounds.threshold import LEAST_SLOPE
from faultyris.claims import formatting
from faultyris.claims.scores import Score, ranked
from faultyris.claims.selection import Summaries
from faultyris.scenario.settings import Settings
from faultyris.schemes.registry import built_in_schemes
from faultyris.study.loading import load_study
from faultyris.study.schema import Study

# These change none of the numbers that the claims are about.
_HARMLESS = (
    "style",
    "published",
    "trials_per_job",
    "custom_schemes",
    "custom_metrics",
    "custom_figures",
)


def departures(study: Study) -> list[str]:
    """The keys in which a study differs from the paper preset, which alone judges the paper."""
    own, papers = (
        Settings.from_mapping(each.model_dump(), "").values
        for each in (study, load_study(preset="paper"))
    )
    missing = object()
    differing = [key for key in own | papers if own.get(key, missing) != papers.get(key, missing)]
    # A sweep goes by its name alone.
    names = [key[:2] if key[0] == "sweeps" else key for key in differing if key[0] not in _HARMLESS]
    ordered = sorted(dict.fromkeys(names), key=lambda key: key[0] != "scenario")
    return [".".join(key) for key in ordered]


@dataclass(frozen=True)
class Option:
    """A scheme that a user might choose."""

    label: str
    error: str  #: the root of its regional LB
    remarks: list[str]
    #: It serves every user, and follows the target better than a guess does, at this T.
    usable: bool


def options(summaries: Summaries, snapshots: int) -> list[Option]:
    """The schemes for a faulty surface: the usable ones first, and then by their angle error."""
    ideal = {name for name, scheme in built_in_schemes().items() if scheme.fault_free}
    found = [_option(each, snapshots) for each in ranked(summaries) if each.scheme not in ideal]
    return sorted(found, key=lambda option: not option.usable)


def _option(score: Score, snapshots: int) -> Option:
    if math.isnan(score.regional_lb):
        return Option(score.label, formatting.MISSING, ["no trial gave a design"], False)
    faults = {
        f"serves {formatting.figure(100 * score.served, '%')} of the users": score.served < 1,
        "no better than not measuring": score.regional_lb >= score.prior_error,
        "T is too small for its bound": score.threshold > snapshots,
        f"lags the target (slope {formatting.decimals(score.slope)})": score.slope < LEAST_SLOPE,
    }
    remarks = [remark for remark, applies in faults.items() if applies]
    usable = not remarks
    if score.scheme == "fault-aware":
        remarks.append("the receiver must know the faults")
    return Option(score.label, formatting.root_degrees(score.regional_lb), remarks, usable)
