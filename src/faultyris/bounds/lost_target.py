"""Where in the region a design's receiver takes a distant peak for the target."""

from dataclasses import dataclass

import numpy as np

from faultyris.bounds.evaluation import Receiver
from faultyris.model.region import scoring_targets


@dataclass(frozen=True)
class LostTarget:
    """Without any noise, how often the estimate is more than a beamwidth from the target.

    Attributes:
        share: of the region, by the rule that scores the regional LB.
        at_centre: whether that is so for a target at the design angle.
        furthest: the largest error at any of those angles, in radians.
    """

    share: float
    at_centre: bool
    furthest: float


def lost_target(receiver: Receiver) -> LostTarget:
    """Fit the noise-free echo of a target at the design angle, and at each scoring node.

    Examples:
        >>> import faultyris
        >>> result = faultyris.design(faultyris.load_scenario(), "naive")
        >>> lost_target(Receiver(result.system, result.design)).at_centre
        False
    """
    system = receiver.system
    targets, weights = scoring_targets(system)
    true_angles = np.vstack([system.target_angles, targets])
    estimates, _ = receiver.pseudo_true(true_angles)
    lost = ~receiver.search.within_beam(estimates, true_angles)
    furthest = np.linalg.norm(estimates - true_angles, axis=1).max()
    return LostTarget(float(weights @ lost[1:]), bool(lost[0]), float(furthest))
