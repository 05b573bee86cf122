"""Medians over trials at the scenario's own point, which the report and the docs share."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from xarray import DataArray

from faultyris.claims.measures import pointing_error
from faultyris.claims.selection import Summaries, labels, median, median_bound, select

#: The point of the summary `model_checks` at which nothing is changed.
PAPERS_MODEL = "paper's model"


@dataclass(frozen=True)
class Score:
    """How well one scheme measures the target's angles, at the T of the extensions."""

    scheme: str
    label: str
    regional_lb: float  #: in rad²
    prior_error: float  #: of the prior alone, with no sensing, in rad²
    slope: float  #: the mean of the two angles' own
    bias: float  #: in degrees
    threshold: float  #: the T from which an estimator follows the bounds
    served: float  #: the mean share of users; a trial with no design serves none


def at_papers_model(summaries: Summaries, variable: str, **where: Any) -> DataArray:
    """A variable of `model_checks`, under the paper's model."""
    return select(summaries, "model_checks", variable, point=PAPERS_MODEL, **where)


def score(summaries: Summaries, scheme: str) -> Score:
    def of(variable: str, **where: Any) -> DataArray:
        return at_papers_model(summaries, variable, scheme=scheme, **where)

    along = [of("slope", angle=angle, angle_2=angle) for angle in ("elevation", "azimuth")]
    return Score(
        scheme,
        select(summaries, "model_checks", "scheme_label", scheme=scheme).item(),
        median_bound(of("regional_lb")),
        median(of("prior_error")),
        median((along[0] + along[1]) / 2),
        median(of("bias")),
        median(of("threshold_snapshots")),
        float(of("served_share").fillna(0).mean()),
    )


def ranked(summaries: Summaries) -> list[Score]:
    """By the regional LB, best first; a scheme with no result is last."""
    scores = [score(summaries, scheme) for scheme in labels(summaries["model_checks"], "scheme")]
    return sorted(scores, key=lambda each: (np.isnan(each.regional_lb), each.regional_lb))


def over_perfect(summaries: Summaries, source: str, variable: str, **where: Any) -> float:
    """The median ratio of a scheme's variable to that of `perfect` in the same trial."""
    yardstick = select(summaries, source, variable, **where | {"scheme": "perfect"})
    return median(select(summaries, source, variable, **where) / yardstick)


def beam_error(summaries: Summaries, source: str, point: Any) -> float:
    """Degrees from the peak of the beam of `proposed` to the target. T does not enter."""
    peak, target = (
        select(summaries, source, name, point=point, scheme="proposed")
        for name in ("peak_angles", "target_angles")
    )
    return median(pointing_error(peak, target))


def gain_fall(summaries: Summaries, source: str, point: Any) -> float:
    """The gain of `perfect` towards the target, over that of `proposed`."""
    gain = select(summaries, source, "gain_at_target", point=point)
    return median(gain.sel(scheme="perfect") / gain.sel(scheme="proposed"))
